//! Reads as much of the header and the table as there is, for a look at a damaged file.

use std::fmt;
use std::path::Path;

use zerocopy::FromBytes;

use super::header::{ALIGN, Entry, Header, MAX_SECTIONS, table_end};
use super::{Container, SectionInfo, Storage};
use crate::error::{ErrorKind, Result};

/// The header and the sections of a file that may be too damaged to open as an index.
///
/// ```
/// use ambitrie::inspect::{Condition, Survey};
///
/// # let mut builder = ambitrie::Builder::default();
/// # builder.add("banana")?;
/// let bytes = builder.into_bytes()?;
/// let survey = Survey::from_bytes(&bytes[..bytes.len() - 1])?;
/// let bad = survey.sections().filter(|&(_, condition)| condition != Condition::Sound);
/// assert!(bad.map(|(_, condition)| condition).eq([Condition::CutShort]));
/// # Ok::<(), ambitrie::Error>(())
/// ```
pub struct Survey<'a> {
    storage: Storage<'a>,
    header: Header,
}

/// What a [`Survey`] finds of one section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// Its bytes match their checksum.
    Sound,
    /// Its bytes do not match their checksum.
    BadChecksum,
    /// Its bytes are right, but the padding before them is not zero.
    BadPadding,
    /// The file ends within it.
    CutShort,
    /// The file ends before it.
    Missing,
}

impl Survey<'static> {
    /// Maps the file at `path`, in O(1) time. It must not change while it is open.
    ///
    /// ```
    /// use ambitrie::inspect::{Condition, Survey};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("words.ambi");
    /// # ambitrie::Builder::default().write(&path)?;
    /// let survey = Survey::open(&path)?;
    /// assert_eq!(survey.format_version(), ambitrie::FORMAT_VERSION);
    /// assert!(survey.as_bytes().starts_with(&ambitrie::MAGIC));
    /// assert!(survey.sections().all(|(_, condition)| condition == Condition::Sound));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`], and those of [`from_bytes`](Self::from_bytes).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Storage::map(path).and_then(Self::new).map_err(|error| error.at(path))
    }
}

impl<'a> Survey<'a> {
    /// Borrows the bytes of a file, in O(1) time.
    ///
    /// # Errors
    ///
    /// If the bytes are no index, are of a newer format, or end within the fixed header.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        Self::new(Storage::Borrowed(bytes))
    }

    fn new(storage: Storage<'a>) -> Result<Self> {
        let header = Header::read_from_prefix(&storage).ok().map(|(header, _)| header);
        let is_foreign = |kind: &ErrorKind| {
            matches!(kind, ErrorKind::NotAnIndex { .. } | ErrorKind::NewerVersion { .. })
        };
        match Container::open(&storage) {
            Err(error) if header.is_none() || is_foreign(error.kind()) => Err(error),
            _ => Ok(Self { header: header.expect("a sound container has a header"), storage }),
        }
    }

    /// The whole file.
    #[must_use]
    pub fn as_bytes(&self) -> &[u8] {
        &self.storage
    }

    /// The format version that the header states.
    #[must_use]
    pub fn format_version(&self) -> u32 {
        self.header.version.get()
    }

    /// The sections that the table lists, each with its condition. Each item reads its section.
    ///
    /// If the table itself is damaged, so are the entries. A malformed name shows as `?`.
    pub fn sections(&self) -> impl Iterator<Item = (SectionInfo<'_>, Condition)> {
        let mut end = table_end(self.header.section_count.get() as usize);
        self.listed().map(move |section| {
            let bytes = self.bytes_of(section);
            let padding = (self.storage.get(end as usize..section.offset as usize))
                .filter(|padding| (padding.len() as u64) < ALIGN);
            end = section.offset.saturating_add(section.bytes);
            let condition = if bytes.is_empty() && section.bytes > 0 {
                Condition::Missing
            } else if (bytes.len() as u64) < section.bytes {
                Condition::CutShort
            } else if crc32fast::hash(bytes) != section.crc32 {
                Condition::BadChecksum
            } else if padding.unwrap_or_default().iter().any(|&byte| byte != 0) {
                Condition::BadPadding
            } else {
                Condition::Sound
            };
            (section, condition)
        })
    }

    /// As much of the first section called `name` as the file has.
    pub(crate) fn find(&self, name: &str) -> Option<&[u8]> {
        self.listed().find(|section| section.name == name).map(|section| self.bytes_of(section))
    }

    fn listed(&self) -> impl Iterator<Item = SectionInfo<'_>> {
        let count = self.header.section_count.get().min(MAX_SECTIONS) as usize;
        let entries = self.storage[size_of::<Header>()..].chunks_exact(size_of::<Entry>());
        // A damaged count runs on into the sections, whose bytes look like no entry.
        let is_plausible = |entry: &&Entry| {
            let offset = entry.offset.get();
            entry.name().is_some() || (offset > 0 && offset.is_multiple_of(ALIGN))
        };
        let entries = entries.take(count).filter_map(|bytes| Entry::ref_from_bytes(bytes).ok());
        entries.take_while(is_plausible).map(SectionInfo::of)
    }

    fn bytes_of(&self, section: SectionInfo<'_>) -> &[u8] {
        let within = |offset: u64| offset.min(self.storage.len() as u64) as usize;
        &self.storage[within(section.offset)..within(section.offset.saturating_add(section.bytes))]
    }
}

impl fmt::Debug for Survey<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Survey").field("bytes", &self.storage.len()).finish_non_exhaustive()
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sound => "sound",
            Self::BadChecksum => "bad checksum",
            Self::BadPadding => "bad padding",
            Self::CutShort => "cut short",
            Self::Missing => "missing",
        })
    }
}
