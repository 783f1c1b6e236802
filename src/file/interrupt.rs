//! What a signal's handler must know of the writes under way: the lock files that this process
//! holds, and whether it is between two renames that belong together.

use std::ffi::CString;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

static LOCK_FILES: Mutex<Vec<CString>> = Mutex::new(Vec::new());
/// The first use of a mutex allocates on macOS, which a handler must not.
static IS_USED: AtomicBool = AtomicBool::new(false);

/// A few system calls that no handler comes between. This thread takes no signal meanwhile, and a
/// handler on another waits. A thread is in one at a time.
pub(super) struct Unbroken {
    // Fields are dropped in order: the list is free before a signal comes.
    #[cfg_attr(not(unix), expect(dead_code))]
    lock_files: MutexGuard<'static, Vec<CString>>,
    #[cfg(unix)]
    _signals: unix::Blocked,
}

impl Unbroken {
    pub(super) fn start() -> Self {
        let unbroken = Self {
            #[cfg(unix)]
            _signals: unix::Blocked::new(),
            lock_files: LOCK_FILES.lock().unwrap_or_else(PoisonError::into_inner),
        };
        IS_USED.store(true, Ordering::SeqCst);
        unbroken
    }
}

/// For the command's signal handlers, and no part of the API.
///
/// Waits until no index is halfway replaced, and removes this process's lock files, with no
/// allocation. The process must then end, as its writers go no further.
#[doc(hidden)]
pub fn prepare_to_exit() {
    if !IS_USED.load(Ordering::SeqCst) {
        return;
    }
    // The wait has an end, since `abort` gets past the mask of a thread that has the list.
    for _ in 0..5000 {
        if let Ok(lock_files) = LOCK_FILES.try_lock() {
            #[cfg(unix)]
            for path in lock_files.iter() {
                let _ = rustix::fs::unlink(path);
            }
            return std::mem::forget(lock_files);
        }
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
}

#[cfg(unix)]
mod unix {
    use std::ffi::CString;
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;
    use std::{mem, ptr};

    impl super::Unbroken {
        pub(in crate::file) fn add_lock_file(&mut self, path: &Path) {
            self.lock_files.extend(CString::new(path.as_os_str().as_bytes()));
        }

        pub(in crate::file) fn forget_lock_file(&mut self, path: &Path) {
            self.lock_files.retain(|held| held.as_bytes() != path.as_os_str().as_bytes());
        }
    }

    /// Holds back all signals from this thread, and keeps the mask from before.
    pub(super) struct Blocked(libc::sigset_t);

    impl Blocked {
        pub(super) fn new() -> Self {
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
}
