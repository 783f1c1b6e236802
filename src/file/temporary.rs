//! The file that is written before it takes an index's place.
//!
//! On Linux it has no name until it is whole, so not even `SIGKILL` leaves part of one behind.
//! Elsewhere, and on file systems that lack `O_TMPFILE`, it has a name from the start.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;

use crate::error::Result;

/// Dropping it removes the file.
pub(super) struct Temporary<'a> {
    pub(super) file: File,
    path: &'a Path,
    is_named: bool,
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
            Some(file) => Self { file, path, is_named: false },
            None => Self { file: options.create_new(true).open(path)?, path, is_named: true },
        };
        if let Some(old) = old {
            inherit(&temporary.file, old)?;
        }
        Ok(temporary)
    }

    /// Syncs the file and puts it in the place of `target`, in one step.
    pub(super) fn rename(mut self, target: &Path) -> Result<()> {
        self.file.sync_all()?;
        if !self.is_named {
            // A link cannot replace a file, so the temporary name serves for a moment.
            unnamed::link(&self.file, self.path)?;
            self.is_named = true;
        }
        if let Err(error) = fs::rename(self.path, target) {
            if error.kind() != io::ErrorKind::IsADirectory && !target.is_dir() {
                return Err(error.into());
            }
            super::folder::replace_by_file(self.path, target)?;
        }
        self.is_named = false;
        Ok(())
    }
}

impl Drop for Temporary<'_> {
    fn drop(&mut self) {
        if self.is_named {
            let _ = fs::remove_file(self.path);
        }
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
