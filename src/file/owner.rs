//! Whether a lock that is free proves its owner dead.
//!
//! On some mounts each machine sees only its own locks. So an owner names its machine in the file
//! that it locks, and only that machine draws the conclusion.

use std::fs::{File, TryLockError};
use std::io::ErrorKind;
use std::path::Path;

/// The first line of an owner's file. It names no machine if the file could not be locked.
pub(super) fn line(is_locked: bool) -> String {
    format!("{}\n", if is_locked { machine() } else { String::new() })
}

pub(super) fn is_this_machine(text: &[u8]) -> bool {
    let line = line(true);
    line != "\n" && text.starts_with(line.as_bytes())
}

/// What came of asking for a lock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Attempt {
    Taken,
    /// Another has it.
    Held,
    Unsupported,
}

pub(super) fn try_lock(file: &File) -> Attempt {
    match file.try_lock() {
        Ok(()) => Attempt::Taken,
        Err(TryLockError::WouldBlock) => Attempt::Held,
        // So says SMB.
        Err(TryLockError::Error(error)) if error.kind() == ErrorKind::PermissionDenied => {
            Attempt::Held
        }
        Err(TryLockError::Error(_)) => Attempt::Unsupported,
    }
}

/// Whether the caller's lock on `path` keeps another from being taken. Some file systems grant all.
pub(super) fn excludes_others(path: &Path) -> bool {
    let file = File::options().write(true).open(path).or_else(|_| File::open(path));
    file.is_ok_and(|file| try_lock(&file) == Attempt::Held)
}

/// Linux has an id for each start of its kernel, which containers share, as they do its locks.
#[cfg(unix)]
fn machine() -> String {
    match std::fs::read_to_string("/proc/sys/kernel/random/boot_id") {
        Ok(id) => id.trim().to_owned(),
        Err(_) => rustix::system::uname().nodename().to_string_lossy().into_owned(),
    }
}

#[cfg(not(unix))]
fn machine() -> String {
    std::env::var("COMPUTERNAME").unwrap_or_default()
}
