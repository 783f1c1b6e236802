//! Opens a file or a folder of shards, while a build may be replacing it.
//!
//! A build removes the old shards once the new manifest is in place. A reader that is caught
//! between the two fails, sees that the path has changed, and starts over.

use std::fs;
use std::io;
use std::path::Path;
use std::time::SystemTime;

use super::ShardedIndex;
use super::manifest::{self, Entry};
use crate::error::{Error, ErrorKind, Result};
use crate::file::folder::MANIFEST;
use crate::index::Index;

/// Each attempt but the last was overtaken by a whole commit.
const ATTEMPTS: usize = 100;

impl ShardedIndex {
    /// Maps the index file, or all the shards of the folder, at `path`, in O(S) time.
    ///
    /// Building a new index at the same path is safe, even during this call: the result is wholly
    /// the old index or wholly the new. As with [`Index::open`], no file may be changed in place.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("words.ambi");
    /// ambitrie::Builder::default().write(&path)?;
    /// let index = ambitrie::shards::ShardedIndex::open(&path)?;
    /// assert!(index.is_empty() && !index.is_folder());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadManifest`], [`ErrorKind::BadShard`] for a shard that is missing or is not
    /// the one that the manifest lists, and those of [`Index::open`]. Each names the file at fault.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), |_| ())
    }

    /// Like [`open`](Self::open), and calls `opened` with each shard before it opens the next.
    pub(super) fn open_with(path: &Path, opened: fn(&Index<'_>)) -> Result<Self> {
        until_settled(path, |is_folder| match is_folder {
            true => Ok(Self::new(open_listed(path, &manifest::read(path)?, opened)?, true)),
            false => Index::open(path).inspect(opened).map(Self::from),
        })
    }
}

/// Calls `open` again for as long as it fails while `path` changes. It learns if that is a folder.
pub(super) fn until_settled<T>(path: &Path, open: impl Fn(bool) -> Result<T>) -> Result<T> {
    let mut before = Stamp::of(path);
    for _ in 1..ATTEMPTS {
        let error = match open(before.is_folder) {
            Ok(opened) => return Ok(opened),
            Err(error) => error,
        };
        let after = Stamp::of(path);
        if after == before {
            return Err(error);
        }
        before = after;
    }
    open(before.is_folder)
}

pub(super) fn open_listed(
    folder: &Path,
    entries: &[Entry],
    opened: fn(&Index<'_>),
) -> Result<Vec<Index<'static>>> {
    let mut shards: Vec<Index<'static>> = Vec::new();
    for entry in entries {
        let path = folder.join(&entry.name);
        let shard = open_shard(&path)?;
        if Entry::new(entry.name.clone(), &shard) != *entry {
            return Err(bad_shard(&path, "is stale or foreign: the manifest lists other contents"));
        }
        if shards.first().is_some_and(|first| first.alphabet() != shard.alphabet()) {
            return Err(bad_shard(&path, OTHER_ALPHABET));
        }
        opened(&shard);
        shards.push(shard);
    }
    Ok(shards)
}

pub(super) const OTHER_ALPHABET: &str = "has another alphabet than the first";

pub(super) fn open_shard(path: &Path) -> Result<Index<'static>> {
    Index::open(path).map_err(|error| match error.kind() {
        ErrorKind::Io(cause) if cause.kind() == io::ErrorKind::NotFound => {
            bad_shard(path, "is missing")
        }
        ErrorKind::NotAnIndex { .. } => bad_shard(path, "is foreign: it is no index file"),
        _ => error,
    })
}

pub(super) fn bad_shard(path: &Path, problem: &'static str) -> Error {
    Error::from(ErrorKind::BadShard { problem }).at(path)
}

/// What tells one build's file or manifest from the next one's.
#[derive(PartialEq, Eq)]
struct Stamp {
    is_folder: bool,
    modified: Option<SystemTime>,
    #[cfg(unix)]
    inode: Option<u64>,
}

impl Stamp {
    fn of(path: &Path) -> Self {
        let own = fs::metadata(path).ok();
        let is_folder = own.as_ref().is_some_and(fs::Metadata::is_dir);
        // The folder stands in for a manifest that it lacks, as it may have just been swapped out.
        let manifest = is_folder.then(|| fs::metadata(path.join(MANIFEST)).ok()).flatten();
        let metadata = manifest.or(own);
        Self {
            is_folder,
            modified: metadata.as_ref().and_then(|metadata| metadata.modified().ok()),
            #[cfg(unix)]
            inode: metadata.as_ref().map(std::os::unix::fs::MetadataExt::ino),
        }
    }
}
