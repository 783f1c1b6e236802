//! The lock that lets one writer at a time replace an index, among threads, processes and machines.
//!
//! It is a file beside the index. A folder of shards has a second one inside, since a user may be
//! able to change the folder and not its parent. Whoever swaps a file and a folder has both.
//! `format-spec/shards.md` specifies them.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(unix, windows)), path = "none.rs")]
mod file;

use std::io;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use super::folder::{self, INNER_LOCK};
use crate::error::{Error, Result};
use file::LockFile;

const STEP: &str = "cannot lock the index against other writers";

/// Dropping it lets the next writer in.
#[derive(Debug)]
pub(crate) struct Lock {
    inside: Option<Box<LockFile>>,
    beside: Option<Box<LockFile>>,
}

impl Lock {
    /// Waits for as long as another writer of `target` lives.
    pub(crate) fn take(target: &Path) -> Result<Self> {
        Self::take_files(target).map_err(|error| Error::from(error).during(STEP))
    }

    fn take_files(target: &Path) -> io::Result<Self> {
        use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem};

        let take = |path: &Path| LockFile::take(path).map(Box::new);
        loop {
            let beside = take(&folder::parent(target).join(name_beside(target)));
            if !target.is_dir() {
                return Ok(Self { inside: None, beside: Some(beside?) });
            }
            let beside = match beside {
                Err(error) if matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem) => None,
                outcome => Some(outcome?),
            };
            match take(&target.join(INNER_LOCK)) {
                // The writer before has put a file in the folder's place.
                Err(_) if !target.is_dir() => {}
                outcome => return Ok(Self { inside: Some(outcome?), beside }),
            }
        }
    }

    /// The lock that `slot` holds, or else a new one.
    pub(crate) fn take_from(slot: &mut Option<Self>, target: &Path) -> Result<Self> {
        slot.take().map_or_else(|| Self::take(target), Ok)
    }

    /// Fails on a file system without locks. There a writer that is suspended looks dead, which
    /// is a fair risk for the moment of a commit only.
    pub(crate) fn for_long(self) -> Result<Self> {
        if self.files().all(LockFile::is_locked) {
            return Ok(self);
        }
        let cause = "its file system has no locks; change a copy elsewhere, or build it anew";
        Err(Error::from(io::Error::new(io::ErrorKind::Unsupported, cause)).during(STEP))
    }

    /// Fails if another writer took this one for dead. Call it before each step that cannot be undone.
    pub(crate) fn check(&self) -> io::Result<()> {
        for file in self.files() {
            if !file.is_mine()? {
                return Err(io::Error::other("another writer has taken over its lock; try again"));
            }
        }
        Ok(())
    }

    /// Lets go of the file inside a folder that is on its way out.
    pub(super) fn leave_folder(&mut self) {
        self.inside = None;
    }

    fn files(&self) -> impl Iterator<Item = &LockFile> {
        self.inside.iter().chain(&self.beside).map(Box::as_ref)
    }
}

/// A hash keeps the name short. Names that some file systems take for the same get the same.
fn name_beside(target: &Path) -> String {
    let name = target.file_name().unwrap_or_default().to_string_lossy();
    let folded: String = name.nfd().flat_map(char::to_lowercase).collect();
    format!(".ambitrie-{:08x}.lock", crc32fast::hash(folded.as_bytes()))
}

#[cfg(test)]
mod tests {
    use std::{fs, thread};

    use super::*;

    #[test]
    fn threads_take_turns_and_leave_no_file() {
        let root = tempfile::tempdir().unwrap();
        let [counter, file, folder] = ["n", "file", "folder"].map(|name| root.path().join(name));
        fs::create_dir(&folder).unwrap();
        for target in [&file, &folder] {
            fs::write(&counter, [0]).unwrap();
            let add_one = || {
                let lock = Lock::take(target).unwrap().for_long().unwrap();
                let count = fs::read(&counter).unwrap()[0];
                thread::yield_now();
                fs::write(&counter, [count + 1]).unwrap();
                lock.check().unwrap();
            };
            thread::scope(|scope| {
                for _ in 0..4 {
                    scope.spawn(|| (0..50).for_each(|_| add_one()));
                }
            });
            assert_eq!(fs::read(&counter).unwrap(), [200]);
        }
        assert_eq!([root.path(), &folder].map(|it| fs::read_dir(it).unwrap().count()), [2, 0]);
    }

    #[test]
    fn spellings_of_one_name_share_a_lock() {
        let name = |target: &str| name_beside(target.as_ref());
        assert_eq!(name("a/Caf\u{e9}"), name("b/cafe\u{301}"));
        assert_ne!(name("a"), name("b"));
    }
}
