//! The temporary folder in which a sharded index is made.
//!
//! Its owner holds a lock on a file inside. So the folder of a build that was killed can be told
//! from that of one that runs, and the next build removes it.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

use super::folder::{self, Contents};

const LOCK: &str = ".lock";

/// Dropping it removes the folder, with all that it holds.
#[derive(Debug)]
pub(crate) struct Staging {
    path: PathBuf,
    lock: Option<File>,
}

impl Staging {
    /// Makes a folder from which files can be renamed to `target`, or into it if it is a folder.
    pub(crate) fn create(target: &Path) -> io::Result<Self> {
        let name = folder::staging_name(RandomState::new().hash_one(std::process::id()));
        let is_folder = target.is_dir();
        let beside = folder::parent(target).join(&name);
        sweep(folder::parent(target));
        let path = if is_folder { target.join(&name) } else { beside.clone() };
        fs::create_dir(&path)?;
        let mut staging = Self { path, lock: None };
        // The move fails if `target` is a mount point, or its parent takes no new files.
        if is_folder && fs::rename(&staging.path, &beside).is_ok() {
            staging.path = beside;
        } else if is_folder {
            sweep(target);
        }
        // The file gets its name once it is locked, or a sweep could come between the two.
        let unnamed = staging.path.join(".unlocked");
        let lock = File::create_new(&unnamed)?;
        if lock.try_lock().is_ok() {
            fs::rename(unnamed, staging.path.join(LOCK))?;
        }
        staging.lock = Some(lock);
        Ok(staging)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // NFS keeps a file that is open under another name, and so keeps its folder.
        self.lock = None;
        // A straggler in another process may add a file while the rest are removed.
        for _ in 0..3 {
            if fs::remove_dir_all(&self.path).is_ok() {
                break;
            }
        }
    }
}

/// Removes the temporary folders in `folder` whose builds are dead.
fn sweep(folder: &Path) {
    for name in Contents::of(folder).unwrap_or_default().stagings {
        let lock = folder.join(&name).join(LOCK);
        let open = || File::options().write(true).open(&lock);
        if lock.is_file() && open().is_ok_and(|lock| lock.try_lock().is_ok()) {
            let _ = fs::remove_dir_all(folder.join(name));
        }
    }
}
