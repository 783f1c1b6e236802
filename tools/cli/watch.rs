//! Opens the command's index, and notices if another program changes it in place.
//!
//! A read past the last page of a truncated file raises `SIGBUS`. But the rest of that page reads
//! as zeros, and a file that is copied over shows its new bytes. So the file is also looked at
//! before answers are printed, with one system call for each file.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use ambitrie::Index;
use ambitrie::shards::ShardedIndex;

use crate::output::escape;

/// Enough to hold the header, whose checksum covers those of all sections.
const HEAD: usize = 64;

static WATCHED: OnceLock<Vec<Watched>> = OnceLock::new();

struct Watched {
    path: PathBuf,
    /// A single file is held open, so that a rebuild at the same path is not taken for a change.
    /// Shards could be too many for that, and a rebuild gives other contents another name.
    file: Option<File>,
    opened: Metadata,
    head: [u8; HEAD],
}

pub fn open(path: &Path) -> ambitrie::Result<ShardedIndex> {
    #[cfg(unix)]
    crate::signals::report_bus_error(format!(
        "ambitrie: {}\n",
        message(path, "the index was truncated while it was open, or its disk failed")
    ));
    let index = ShardedIndex::open(path)?;
    let watched = index.shards().iter().filter_map(|shard| Watched::new(shard, index.is_folder()));
    WATCHED.get_or_init(|| watched.collect());
    Ok(index)
}

/// Describes the change, if the index is no longer as it was opened.
pub fn change() -> Option<String> {
    WATCHED.get()?.iter().find_map(|watched| Some(message(&watched.path, watched.change()?)))
}

impl Watched {
    fn new(index: &Index<'_>, is_shard: bool) -> Option<Self> {
        let path = index.path()?;
        let file = if is_shard { None } else { Some(File::open(path).ok()?) };
        let opened = metadata(file.as_ref(), path).ok()?;
        Some(Self { path: path.to_owned(), file, opened, head: *index.as_bytes().first_chunk()? })
    }

    fn change(&self) -> Option<&'static str> {
        let now = metadata(self.file.as_ref(), &self.path).ok()?;
        if now.len() < self.opened.len() {
            return Some("the index was truncated while it was open");
        }
        (now.modified().ok() != self.opened.modified().ok() && self.has_another_head())
            .then_some("the index was overwritten while it was open")
    }

    /// Tells a new file's bytes from a mere `touch`.
    fn has_another_head(&self) -> bool {
        let differs = |mut file: &File| {
            let mut head = [0; HEAD];
            file.rewind().and_then(|()| file.read_exact(&mut head)).is_err() || head != self.head
        };
        self.file
            .as_ref()
            .map_or_else(|| File::open(&self.path).is_ok_and(|file| differs(&file)), differs)
    }
}

fn metadata(file: Option<&File>, path: &Path) -> io::Result<Metadata> {
    file.map_or_else(|| fs::metadata(path), File::metadata)
}

fn message(path: &Path, cause: &str) -> String {
    let path = escape(path.as_os_str().as_encoded_bytes());
    format!("{path}: {cause}; replace an index with `ambitrie build` or `mv`, never in place")
}
