//! Opens the command's index or catalog, and notices if another program changes it in place.
//!
//! A read past the last page of a truncated file raises `SIGBUS`. But the rest of that page reads
//! as zeros, and a file that is copied over shows its new bytes. So the file is also looked at
//! before answers are printed, with one system call for each file.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use ambitrie::Index;
use ambitrie::catalog::Catalog;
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

/// What a file turns out to be.
pub enum Opened {
    Index(ShardedIndex),
    Catalog(Box<Catalog<'static>>),
}

pub fn open(path: &Path) -> ambitrie::Result<ShardedIndex> {
    expect_bus_error(path);
    let index = ShardedIndex::open(path)?;
    let watch =
        |shard: &Index<'_>| Watched::new(shard.path()?, shard.as_bytes(), index.is_folder());
    WATCHED.get_or_init(|| index.shards().iter().filter_map(watch).collect());
    Ok(index)
}

/// Opens a catalog without checking its checksums.
pub fn open_catalog(path: &Path) -> ambitrie::Result<Catalog<'static>> {
    expect_bus_error(path);
    let catalog = Catalog::open_unverified(path)?;
    WATCHED.get_or_init(|| Vec::from_iter(Watched::new(path, catalog.as_bytes(), false)));
    Ok(catalog)
}

pub fn open_either(path: &Path) -> ambitrie::Result<Opened> {
    match open(path) {
        Err(error) if error.is_catalog() => Ok(Opened::Catalog(Box::new(open_catalog(path)?))),
        index => index.map(Opened::Index),
    }
}

#[cfg_attr(not(unix), expect(unused_variables))]
fn expect_bus_error(path: &Path) {
    #[cfg(unix)]
    crate::signals::report_bus_error(format!(
        "ambitrie: {}\n",
        message(path, "the index was truncated while it was open, or its disk failed")
    ));
}

/// Describes the change, if the index is no longer as it was opened.
pub fn change() -> Option<String> {
    WATCHED.get()?.iter().find_map(|watched| Some(message(&watched.path, watched.change()?)))
}

impl Watched {
    fn new(path: &Path, bytes: &[u8], is_shard: bool) -> Option<Self> {
        let file = if is_shard { None } else { Some(File::open(path).ok()?) };
        let opened = metadata(file.as_ref(), path).ok()?;
        Some(Self { path: path.to_owned(), file, opened, head: *bytes.first_chunk()? })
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
