//! Where an index's bytes live: in a map, in a vector, or with the caller.

use std::fs::{self, File, FileType};
use std::ops::Deref;
use std::path::Path;

use memmap2::Mmap;

use crate::error::{Error, ErrorKind, Result};
use crate::message::{Setting, message};

/// The sizes of file that get huge pages. Each first touch reads megabytes, which is wasted on a
/// file that may never fit in memory.
#[cfg(target_os = "linux")]
const HUGE_PAGES_PAY: std::ops::RangeInclusive<usize> = 4 << 20..=1 << 30;

pub(crate) enum Storage<'a> {
    Mapped(Mmap),
    Owned(Vec<u8>),
    Borrowed(&'a [u8]),
}

impl Storage<'_> {
    pub(crate) fn map(path: &Path) -> Result<Self> {
        // Look before opening: opening a pipe waits for a writer.
        if let Some(found) = irregular(fs::metadata(path)?.file_type()) {
            let refusal = |remedy| Error::from(ErrorKind::NotAnIndex { found, remedy });
            if path.join(super::folder::MANIFEST).exists() {
                return Err(refusal(
                    "name one of its shards, or open them all as a `ShardedIndex`",
                ));
            }
            let advice = message!["name the regular file that ", Setting::Builder, " wrote"];
            return Err(refusal("name a regular file").advising(advice));
        }
        Self::map_file(&File::open(path)?)
    }

    pub(crate) fn map_file(file: &File) -> Result<Self> {
        // SAFETY: the map is read-only, and the builder replaces a file by renaming, never in
        // place. Another program that rewrites the file is a hazard that `Index::open` documents.
        let map = unsafe { Mmap::map(file) };
        let map = map.map_err(|error| Error::from(error).during("cannot map the file"))?;
        // Only advice. What is not cached yet is then read into huge pages, as a build leaves it.
        #[cfg(target_os = "linux")]
        if HUGE_PAGES_PAY.contains(&map.len()) {
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(Self::Mapped(map))
    }

    /// Takes the pages that have been read out of this process's resident memory.
    pub(crate) fn release(&self) {
        #[cfg(unix)]
        if let Self::Mapped(map) = self {
            // SAFETY: the map is a shared and read-only one of a file, so a page that is dropped
            // reads the same when it comes back.
            let _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        }
    }
}

impl Deref for Storage<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Owned(bytes) => bytes,
            Self::Borrowed(bytes) => bytes,
        }
    }
}

/// What a file of this type is, unless it is a regular one.
pub(crate) fn irregular(file_type: FileType) -> Option<&'static str> {
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_fifo(&file_type) {
        return Some("a pipe");
    }
    if file_type.is_dir() {
        return Some("a folder");
    }
    (!file_type.is_file()).then_some("a device or socket")
}
