//! The signal handlers. A query sets one, with one system call, and no thread waits for a signal.
//!
//! A handler reads only values that are set once, and makes only calls that POSIX lists as
//! async-signal-safe.

use std::ffi::{CString, c_int};
use std::os::unix::ffi::OsStrExt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{mem, ptr};

use ambitrie::Destination;

/// What ends a build from outside, and the abort that follows a failed allocation.
const FATAL: [c_int; 6] =
    [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGXCPU, libc::SIGABRT];

static LAST_WORDS: OnceLock<String> = OnceLock::new();
static LAST_ACT: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();
static TEMPORARY: OnceLock<CString> = OnceLock::new();

/// Makes a read of a mapped page that is gone print `line` and exit with 2.
pub fn report_bus_error(line: String) {
    extern "C" fn report(_: c_int) {
        static IS_REPORTED: AtomicBool = AtomicBool::new(false);
        // A second thread returns to its fault, again and again until the first has exited.
        if let Some(line) = LAST_WORDS.get()
            && !IS_REPORTED.swap(true, Ordering::Relaxed)
        {
            if let Some(act) = LAST_ACT.get() {
                act();
            }
            // SAFETY: both calls are async-signal-safe, and `line` lives for good.
            unsafe {
                libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len());
                libc::_exit(2);
            }
        }
    }
    LAST_WORDS.get_or_init(|| line);
    // SAFETY: `report` is async-signal-safe.
    unsafe { libc::signal(libc::SIGBUS, report as extern "C" fn(c_int) as libc::sighandler_t) };
}

/// Has `act` run before that line is printed.
///
/// # Safety
///
/// `act` must be async-signal-safe.
pub unsafe fn before_bus_error(act: impl Fn() + Send + Sync + 'static) {
    LAST_ACT.get_or_init(|| Box::new(act));
}

/// Makes a destination whose temporary file is removed if a signal ends the process.
/// Call it before any thread is started.
pub fn guard(
    make: impl FnOnce() -> ambitrie::Result<Destination>,
) -> ambitrie::Result<Destination> {
    // Signals wait, because checking a destination makes a file before its name is known here.
    let mask = set_mask(libc::SIG_BLOCK, &set_of(&FATAL));
    let destination = make();
    if let Ok(destination) = &destination
        && let Ok(path) = CString::new(destination.temporary_path().as_os_str().as_bytes())
    {
        TEMPORARY.get_or_init(|| path);
    }
    // SAFETY: `remove_and_die` is async-signal-safe.
    unsafe {
        for signal in FATAL {
            let handler = remove_and_die as extern "C" fn(c_int) as libc::sighandler_t;
            // What the caller ignores, as `nohup` does, stays ignored.
            if libc::signal(signal, handler) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
        // A write past `ulimit -f` then fails like any other.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    set_mask(libc::SIG_SETMASK, &mask);
    destination
}

/// Ends the process by `signal` itself, so that a shell stops the script that ran it.
extern "C" fn remove_and_die(signal: c_int) {
    // SAFETY: each call is async-signal-safe, and the path lives for good.
    unsafe {
        if let Some(path) = TEMPORARY.get() {
            libc::unlink(path.as_ptr());
        }
        libc::signal(signal, libc::SIG_DFL);
        set_mask(libc::SIG_UNBLOCK, &set_of(&[signal]));
        libc::raise(signal);
        // The first process of a container outlives that.
        libc::_exit(128 + signal);
    }
}

fn set_of(signals: &[c_int]) -> libc::sigset_t {
    // SAFETY: a set is plain data, for which zeros are valid.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&mut set);
        signals.iter().for_each(|&signal| _ = libc::sigaddset(&mut set, signal));
        set
    }
}

/// Changes which signals this thread holds back, and returns those that it did.
fn set_mask(how: c_int, set: &libc::sigset_t) -> libc::sigset_t {
    let mut old = set_of(&[]);
    // SAFETY: both pointers are to valid sets.
    unsafe { libc::pthread_sigmask(how, ptr::from_ref(set), &mut old) };
    old
}
