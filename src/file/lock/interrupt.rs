//! The lock files that this process holds, listed where a signal handler can remove them.

use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{mem, ptr};

static HELD: Mutex<Vec<CString>> = Mutex::new(Vec::new());

/// The list, while a file is made or removed. This thread takes no signal meanwhile, and a
/// handler on another waits, so the list is true whenever a handler reads it.
pub(super) struct Held {
    // Fields are dropped in order: the list is free before a signal comes.
    paths: MutexGuard<'static, Vec<CString>>,
    _signals: Blocked,
}

impl Held {
    pub(super) fn edit() -> Self {
        let signals = Blocked::new();
        Self { paths: HELD.lock().unwrap_or_else(PoisonError::into_inner), _signals: signals }
    }

    pub(super) fn insert(&mut self, path: &Path) {
        self.paths.extend(CString::new(path.as_os_str().as_bytes()));
    }

    pub(super) fn remove(&mut self, path: &Path) {
        self.paths.retain(|held| held.as_bytes() != path.as_os_str().as_bytes());
    }
}

/// Holds back all signals from this thread, and keeps the mask from before.
struct Blocked(libc::sigset_t);

impl Blocked {
    fn new() -> Self {
        // SAFETY: a set is plain data, for which zeros are valid.
        unsafe {
            let (mut all, mut before) = (mem::zeroed(), mem::zeroed());
            libc::sigfillset(&mut all);
            libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut before);
            Self(before)
        }
    }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        // SAFETY: the set is valid, and the old one is not asked for.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, ptr::null_mut()) };
    }
}

/// For the command's signal handlers, and no part of the API: a lock file that stays blocks nobody.
///
/// Removes this process's lock files, with no allocation. The process must then end, as it can take
/// and release no further lock.
#[doc(hidden)]
pub fn remove_lock_files() {
    // The wait has an end, since `abort` gets past the mask of a thread that has the list.
    for _ in 0..1000 {
        if let Ok(paths) = HELD.try_lock() {
            for path in paths.iter() {
                // SAFETY: the path ends with NUL.
                unsafe { libc::unlink(path.as_ptr()) };
            }
            return mem::forget(paths);
        }
        // SAFETY: with no descriptors, `poll` only sleeps, here for a millisecond.
        unsafe { libc::poll(ptr::null_mut(), 0, 1) };
    }
}
