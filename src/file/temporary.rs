//! The file that is written before it takes an index's place.
//!
//! On Linux it has no name until it is whole, so not even `SIGKILL` leaves part of one behind.
//! Elsewhere, and on file systems that lack `O_TMPFILE`, it has a name from the start. That tells its
//! machine, and its writer holds a lock on it, so a later build can remove that of a killed one.
//!
//! `tempfile` removes that name on every way out. The file is opened and renamed here, since that
//! crate's unnamed files cannot be given a name, and its named ones go by absolute paths, which fail
//! where the user may not search a folder above the current one.

use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::Path;
use std::time::Duration;

use tempfile::TempPath;

use super::owner::{self, Attempt};
use super::{Lock, folder};
use crate::error::Result;

/// A file that has not changed for so long has no writer, on whatever machine.
const ABANDONED: Duration = Duration::from_secs(24 * 60 * 60);
/// An empty file may be about to be locked, unless it is so old.
const SETTLED: Duration = Duration::from_secs(60);

fn own_prefix() -> String {
    format!(".ambitrie-{:08x}", crc32fast::hash(owner::line(true).as_bytes()))
}

pub(super) fn name() -> String {
    format!("{}{:08x}.tmp", own_prefix(), RandomState::new().hash_one(std::process::id()) as u32)
}

pub(super) fn is_name(name: &str) -> bool {
    folder::is_tagged(name, ".tmp")
}

/// Removes the temporary file `name` if its writer is known to be dead.
pub(super) fn clear(folder: &Path, name: &str) -> io::Result<()> {
    let path = folder.join(name);
    let metadata = fs::symlink_metadata(&path)?;
    let age = metadata.modified()?.elapsed().unwrap_or_default();
    let is_local =
        cfg!(unix) && name.starts_with(&own_prefix()) && (metadata.len() > 0 || age > SETTLED);
    if !metadata.is_file() || !(is_local || age > ABANDONED) {
        return Ok(());
    }
    // It has the old file's mode, which may be read-only.
    let file = File::options().write(true).open(&path).or_else(|_| File::open(&path))?;
    let is_dead = match owner::try_lock(&file) {
        Attempt::Held => false,
        Attempt::Taken => age > ABANDONED || owner::excludes_others(&path),
        Attempt::Unsupported => age > ABANDONED,
    };
    if is_dead { fs::remove_file(path) } else { Ok(()) }
}

/// Dropping it removes the file.
pub(super) struct Temporary<'a> {
    pub(super) file: File,
    path: &'a Path,
    /// Present while the file is at `path`.
    name: Option<TempPath>,
}

impl<'a> Temporary<'a> {
    /// Makes a file for the name `path`. Its mode is that of `old`, or else follows the umask.
    pub(super) fn create(path: &'a Path, old: Option<&Metadata>) -> io::Result<Self> {
        let mut options = File::options();
        options.write(true);
        #[cfg(unix)]
        if old.is_some() {
            // Nobody else may open it before it has the old file's group and mode.
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let temporary = match unnamed::create(path, options.clone()) {
            Some(file) => Self { file, path, name: None },
            None => {
                let file = options.create_new(true).open(path)?;
                Self { file, path, name: Some(TempPath::try_from_path(path)?) }
            }
        };
        // On Windows a lock would keep the first readers out.
        if cfg!(unix) {
            owner::try_lock(&temporary.file);
        }
        if let Some(old) = old {
            inherit(&temporary.file, old)?;
        }
        Ok(temporary)
    }

    /// Puts the file in the place of `target`, in one step.
    pub(super) fn rename(self, target: &Path, mut lock: Lock) -> Result<()> {
        lock.check()?;
        let mut name = match self.name {
            Some(name) => name,
            None => {
                // A link cannot replace a file, so the temporary name serves for a moment.
                unnamed::link(&self.file, self.path)?;
                TempPath::try_from_path(self.path)?
            }
        };
        super::folder::put_file(self.path, target, &mut lock)?;
        name.disable_cleanup(true);
        Ok(())
    }
}

/// Gives `file` the group, mode and owner of `old`, as far as this user may.
#[cfg(unix)]
pub(crate) fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    // Only a member may choose a group, and only root an owner.
    let _ = fchown(file, None, Some(old.gid()));
    // A file system with one mode for all files may refuse to set it.
    if file.metadata()?.permissions() != old.permissions() {
        file.set_permissions(old.permissions())?;
    }
    let _ = fchown(file, Some(old.uid()), None);
    Ok(())
}

#[cfg(not(unix))]
pub(crate) fn inherit(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::{File, OpenOptions};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, OFlags, linkat};

    /// A file in the folder of `path`, if the system can make one and name it later.
    pub(super) fn create(path: &Path, mut options: OpenOptions) -> Option<File> {
        let file = options.custom_flags(OFlags::TMPFILE.bits() as i32).open(path.parent()?).ok()?;
        handle(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::{File, OpenOptions};
    use std::io;
    use std::path::Path;

    pub(super) fn create(_: &Path, _: OpenOptions) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
