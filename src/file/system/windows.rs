//! Replaces and removes files that are in use.
//!
//! Windows may refuse both for a file that is mapped, and before NTFS got POSIX semantics for any
//! that is open. It does let such a file be renamed, and be marked to go with its last reader.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, thread};

use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, ERROR_USER_MAPPED_FILE,
};
use windows_sys::Win32::Storage::FileSystem::{DELETE, FILE_FLAG_DELETE_ON_CLOSE};

use crate::file::folder;
use crate::file::interrupt::Unbroken;

/// If `to` is a file that cannot be replaced in one step, it is absent for a moment.
pub(crate) fn rename(from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
    let (from, to) = (from.as_ref(), to.as_ref());
    if same_file::is_same_file(from, to).unwrap_or(false) {
        return Ok(());
    }
    // A reader has a manifest open only briefly, and so has a virus scanner any new file.
    for pause in [1, 4, 16, 64] {
        match fs::rename(from, to) {
            Err(error) if is_in_use(&error) => thread::sleep(Duration::from_millis(pause)),
            outcome => return outcome,
        }
    }
    if !to.is_file() {
        return fs::rename(from, to);
    }
    let (aside, _unbroken) = (name_in(folder::parent(to)), Unbroken::start());
    super::replace_in_steps(from, to, &aside)?;
    // The new file is in place, whatever becomes of the old one.
    let _ = discard(&aside);
    Ok(())
}

/// A file that is in use waits for its last reader in the folder `refuge`.
pub(crate) fn remove_file(path: &Path, refuge: &Path) -> io::Result<()> {
    // Where it is, it would keep its name from being used again, and its folder from being removed.
    let (aside, _unbroken) = (name_in(refuge), Unbroken::start());
    fs::rename(path, &aside)?;
    discard(&aside)
}

fn discard(path: &Path) -> io::Result<()> {
    let mut options = File::options();
    options.access_mode(DELETE).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
    fs::remove_file(path).or_else(|_| options.open(path).map(drop))
}

fn name_in(refuge: &Path) -> PathBuf {
    refuge.join(folder::discarded_name(RandomState::new().hash_one(std::process::id())))
}

fn is_in_use(error: &io::Error) -> bool {
    let code = error.raw_os_error().map(i32::cast_unsigned);
    matches!(code, Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION | ERROR_USER_MAPPED_FILE))
}
