//! The file that is written before it takes an index's place.
//!
//! On Linux it has no name until it is whole, so not even `SIGKILL` leaves part of one behind.
//! Elsewhere, and on file systems that lack `O_TMPFILE`, it has a name from the start.
//!
//! `tempfile` removes that name on every way out. The file is opened and renamed here, since that
//! crate's unnamed files cannot be given a name, and its named ones go by absolute paths, which fail
//! where the user may not search a folder above the current one.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

use tempfile::TempPath;

use super::Lock;
use crate::error::Result;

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
