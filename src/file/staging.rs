//! The temporary folder in which a sharded index is made.
//!
//! Its owner holds a lock on a file inside, which names its machine. So the next build on that
//! machine can tell the folder of a build that was killed from that of one that runs, and removes it.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::folder::{self, Contents};
use super::{owner, temporary};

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
        // A sweep leaves the file alone while it is empty.
        let mut lock = File::create_new(staging.path.join(LOCK))?;
        let is_locked = lock.try_lock().is_ok();
        lock.write_all(owner::line(is_locked).as_bytes())?;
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
        remove(&self.path);
    }
}

fn remove(folder: &Path) {
    // A straggler in another process may add a file while the rest are removed.
    if !(0..3).any(|_| fs::remove_dir_all(folder).is_ok()) {
        // On NFS and on Windows, a file that is in use keeps its folder. A later sweep may do better.
        if let Ok(mut lock) = File::create_new(folder.join(LOCK)) {
            let _ = lock.write_all(owner::line(true).as_bytes());
        }
    }
}

/// Removes the temporary files and folders in `folder` whose builds are known to be dead. Returns
/// how many other folders have an owner.
pub(super) fn sweep(folder: &Path) -> usize {
    let (contents, mut owned) = (Contents::of(folder).unwrap_or_default(), 0);
    contents.temporaries.iter().for_each(|name| _ = temporary::clear(folder, name));
    for name in contents.stagings {
        let lock = folder.join(&name).join(LOCK);
        if !lock.is_file() {
            continue;
        }
        if is_dead(&lock).unwrap_or(false) {
            remove(&folder.join(name));
        } else {
            owned += 1;
        }
    }
    owned
}

fn is_dead(lock: &Path) -> io::Result<bool> {
    let (file, mut text) = (File::options().read(true).write(true).open(lock)?, Vec::new());
    (&file).take(1024).read_to_end(&mut text)?;
    Ok(owner::is_this_machine(&text) && file.try_lock().is_ok() && owner::excludes_others(lock))
}
