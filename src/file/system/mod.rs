//! The calls on files that differ from system to system, each made to act as it does on Linux.

#[cfg(windows)]
mod windows;

#[cfg(not(windows))]
pub(crate) use std::fs::rename;
use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::interrupt::Unbroken;
#[cfg(windows)]
pub(crate) use windows::{remove_file, rename};

/// Only Windows needs a `refuge` for a file that is in use.
#[cfg(not(windows))]
pub(crate) fn remove_file(path: &Path, _refuge: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

/// Swaps a file and a folder. Where the system cannot do that in one step, `target` is absent for
/// a moment.
pub(super) fn exchange(new: &Path, target: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        use rustix::io::Errno;

        match renameat_with(CWD, new, CWD, target, RenameFlags::EXCHANGE) {
            Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => {}
            outcome => return Ok(outcome?),
        }
    }
    let aside = new.with_added_extension("old");
    let _unbroken = Unbroken::start();
    replace_in_steps(new, target, &aside)?;
    fs::rename(&aside, new)
}

/// Puts the folder `new` in the place of the file `target`. The old file may end up at `new`.
pub(crate) fn replace_by_folder(new: &Path, target: &Path) -> io::Result<()> {
    // On Windows, an old file that is in use would keep the folder that it ends up in.
    if cfg!(windows) { rename(new, target) } else { exchange(new, target) }
}

/// Moves `target` to `aside` and `new` to `target`, or else leaves both.
fn replace_in_steps(new: &Path, target: &Path, aside: &Path) -> io::Result<()> {
    fs::rename(target, aside)?;
    fs::rename(new, target).inspect_err(|_| _ = fs::rename(aside, target))
}

/// Returns once the file is on the disk.
pub(crate) fn sync_file(file: &File) -> io::Result<()> {
    let outcome = file.sync_all();
    // That is `F_FULLFSYNC` on macOS, which network shares refuse.
    #[cfg(target_vendor = "apple")]
    if let Err(error) = &outcome
        && matches!(error.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY | libc::EINVAL))
    {
        return Ok(rustix::fs::fsync(file)?);
    }
    outcome
}

/// Does nothing where a folder cannot be opened, or is of a kind that has no sync.
#[cfg(not(windows))]
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};

    match File::open(folder).and_then(|folder| sync_file(&folder)) {
        Err(error) if matches!(error.kind(), PermissionDenied | InvalidInput | Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

/// Windows documents no sync for a folder. NTFS has one, so it is tried.
#[cfg(windows)]
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;

    let flags = windows_sys::Win32::Storage::FileSystem::FILE_FLAG_BACKUP_SEMANTICS;
    let _ = File::options().write(true).custom_flags(flags).open(folder).map(|it| it.sync_all());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_replacement_in_steps_moves_both_or_neither() {
        let root = tempfile::tempdir().unwrap();
        let [new, target, aside] = ["new", "target", "aside"].map(|name| root.path().join(name));
        fs::create_dir(&target).unwrap();
        assert!(replace_in_steps(&new, &target, &aside).is_err());
        assert!(target.is_dir() && !aside.exists());
        fs::write(&new, "").unwrap();
        replace_in_steps(&new, &target, &aside).unwrap();
        assert!(aside.is_dir() && target.is_file() && !new.exists());
    }
}
