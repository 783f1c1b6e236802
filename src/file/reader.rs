//! Reads the header and the table of sections, and checks the checksums.

use zerocopy::FromBytes;

use super::header::{
    ALIGN, Entry, FORMAT_VERSION, Header, MAGIC, MAX_SECTIONS, OPTIONAL, table_end,
};
use super::source::{Source, damaged_section};
use crate::bits::take;
use crate::error::{Error, ErrorKind, Result};
use crate::message::{Setting, message};

/// One entry of an index's table of sections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SectionInfo<'a> {
    /// The name, which starts with the section's group, as in `trie.labels`.
    pub name: &'a str,
    /// Where the section starts in the file.
    pub offset: u64,
    /// Its length, without padding.
    pub bytes: u64,
    /// The CRC-32 that the table records for it.
    pub crc32: u32,
    /// Whether a reader that does not know the section may skip it.
    pub optional: bool,
}

impl<'a> SectionInfo<'a> {
    pub(super) fn of(entry: &'a Entry) -> Self {
        Self {
            name: entry.name().unwrap_or("?"),
            offset: entry.offset.get(),
            bytes: entry.len.get(),
            crc32: entry.crc32.get(),
            optional: entry.flags.get() & OPTIONAL != 0,
        }
    }
}

/// A file whose header is sound, and whose sections lie in order and fill it.
#[derive(Clone, Copy)]
pub(crate) struct Container<'a> {
    bytes: &'a [u8],
    version: u32,
    table: &'a [Entry],
}

impl<'a> Container<'a> {
    pub(crate) fn open(bytes: &'a [u8]) -> Result<Self> {
        let found = bytes.len() as u64;
        let damaged = |problem| Error::from(ErrorKind::DamagedHeader { problem });
        let needs = |expected| Error::from(ErrorKind::WrongLength { expected, found });
        if bytes.is_empty() || !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
            let is_ours = bytes.starts_with(&MAGIC[..5]) || is_sound_but_for_its_marks(bytes);
            return Err(if is_ours {
                damaged("its magic number has changed")
            } else {
                foreign(bytes)
            });
        }
        let (header, mut rest) = Header::ref_from_prefix(bytes).map_err(|_| needs(table_end(0)))?;
        let (version, count, file_len) =
            (header.version.get(), header.section_count.get(), header.file_len.get());
        if version > FORMAT_VERSION && !is_sound_but_for_its_marks(bytes) {
            return Err(
                ErrorKind::NewerVersion { found: version, supported: FORMAT_VERSION }.into()
            );
        }
        if count > MAX_SECTIONS || table_end(count as usize) > file_len {
            return Err(damaged("its number of sections is impossible"));
        }
        let table = take::<Entry>(&mut rest, count.into()).ok_or_else(|| needs(file_len))?;
        if header.checksum(table) != header.crc32.get() {
            return Err(damaged("its checksum does not match"));
        }
        if version == 0 || header.reserved != 0 {
            return Err(damaged("a field has an impossible value"));
        }
        if file_len != found {
            return Err(needs(file_len));
        }
        let mut end = table_end(table.len());
        for entry in table {
            if entry.name().is_none() || entry.flags.get() & !OPTIONAL != 0 {
                return Err(damaged("a section's name or flags are malformed"));
            }
            let offset = end.next_multiple_of(ALIGN);
            end = offset.saturating_add(entry.len.get());
            if entry.offset != offset || end > file_len {
                return Err(damaged("a section is out of place"));
            }
        }
        if end != file_len {
            return Err(damaged("its sections do not fill the file"));
        }
        Ok(Self { bytes, version, table })
    }

    pub(crate) fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    pub(crate) fn version(&self) -> u32 {
        self.version
    }

    /// The header's checksum, which covers those of all the sections.
    pub(crate) fn crc32(&self) -> u32 {
        Header::ref_from_prefix(self.bytes).map_or(0, |(header, _)| header.crc32.get())
    }

    pub(crate) fn sections(&self) -> impl ExactSizeIterator<Item = SectionInfo<'a>> + use<'a> {
        self.table.iter().map(SectionInfo::of)
    }

    fn slice(&self, offset: u64, len: u64) -> &'a [u8] {
        self.bytes.get(offset as usize..offset.saturating_add(len) as usize).unwrap_or_default()
    }

    /// Checks every byte after the table: each section's checksum, and the zeros before it.
    pub(crate) fn verify(&self) -> Result<()> {
        self.verify_with(|| ())
    }

    /// Like [`verify`](Self::verify), and calls `pause` after each few megabytes.
    pub(crate) fn verify_with(&self, pause: impl Fn()) -> Result<()> {
        let mut end = table_end(self.table.len());
        for section in self.sections() {
            if self.slice(end, section.offset.saturating_sub(end)).iter().any(|&byte| byte != 0) {
                return Err(damaged_section(section.name, "the padding before it is not zero"));
            }
            let mut hasher = crc32fast::Hasher::new();
            for chunk in self.slice(section.offset, section.bytes).chunks(4 << 20) {
                hasher.update(chunk);
                pause();
            }
            if hasher.finalize() != section.crc32 {
                return Err(damaged_section(section.name, "its checksum does not match"));
            }
            end = section.offset.saturating_add(section.bytes);
        }
        Ok(())
    }
}

impl<'a> Source<'a> for Container<'a> {
    fn find(&self, name: &str) -> Option<&'a [u8]> {
        let is_named = |entry: &&Entry| {
            // A name ends with its field, or with a zero.
            matches!(entry.name.strip_prefix(name.as_bytes()), Some([] | [0, ..]))
        };
        let entry = self.table.iter().find(is_named)?;
        Some(self.slice(entry.offset.get(), entry.len.get()))
    }
}

/// Whether the header's checksum would match with this release's magic number and a version that it reads. That
/// tells damage in those fields from a foreign or newer file.
fn is_sound_but_for_its_marks(bytes: &[u8]) -> bool {
    let Ok((header, mut rest)) = Header::ref_from_prefix(bytes) else { return false };
    let mended = |version: u32| Header { magic: MAGIC, version: version.into(), ..header.clone() };
    take::<Entry>(&mut rest, header.section_count.get().min(MAX_SECTIONS).into()).is_some_and(
        |table| {
            (1..=FORMAT_VERSION)
                .any(|version| mended(version).checksum(table) == header.crc32.get())
        },
    )
}

fn foreign(bytes: &[u8]) -> Error {
    const BUILD: &str = "make one";
    let is_text = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    let (found, remedy) = match bytes {
        [] => ("an empty file", BUILD),
        [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            ("a compressed file", "unpack it if it holds one, or make one")
        }
        _ if bytes.iter().take(256).all(is_text) => ("a text file", BUILD),
        _ => ("another kind of file", BUILD),
    };
    Error::from(ErrorKind::NotAnIndex { found, remedy }).advising(message![
        remedy,
        " with ",
        Setting::Builder
    ])
}
