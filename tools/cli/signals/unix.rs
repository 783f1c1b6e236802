//! The signal handlers. A query sets one, with one system call, and no thread waits for a signal.
//!
//! A handler reads only values that are set once, and makes only calls that POSIX lists as
//! async-signal-safe.

use std::ffi::{CStr, CString, c_int};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::{mem, ptr};

use rustix::fs::{AtFlags, Mode, OFlags};

/// What ends a build from outside, and the abort that follows a failed allocation.
const FATAL: [c_int; 6] =
    [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGXCPU, libc::SIGABRT];

const ABORTED: &str =
    "ambitrie: the build was aborted; if memory ran out, build shards within less, with --memory\n";

static LAST_WORDS: OnceLock<String> = OnceLock::new();
static LAST_ACT: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();
static TEMPORARY: OnceLock<CString> = OnceLock::new();
/// While signals are put off, the last that came, or 0. Otherwise [`AT_ONCE`].
static PUT_OFF: AtomicI32 = AtomicI32::new(AT_ONCE);
const AT_ONCE: c_int = -1;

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
            ambitrie::prepare_to_exit();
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

/// Makes a destination whose temporary file or folder is removed if a signal ends the process.
/// Call it before any thread is started.
pub fn guard<D>(
    make: impl FnOnce() -> ambitrie::Result<D>,
    temporary_path: fn(&D) -> &Path,
) -> ambitrie::Result<D> {
    // Signals wait, because checking a destination makes a file before its name is known here.
    let mask = set_mask(libc::SIG_BLOCK, &set_of(&FATAL));
    let destination = make();
    if let Ok(destination) = &destination
        && let Ok(path) = CString::new(temporary_path(destination).as_os_str().as_bytes())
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

/// Makes the signals that end a build wait for [`resume`], on whichever thread they arrive.
pub fn put_off() {
    PUT_OFF.store(0, Ordering::SeqCst);
}

pub fn resume() {
    if let signal @ 1.. = PUT_OFF.swap(AT_ONCE, Ordering::SeqCst) {
        remove_and_die(signal);
    }
}

/// Ends the process by `signal` itself, so that a shell stops the script that ran it.
extern "C" fn remove_and_die(signal: c_int) {
    let note = |state| (state != AT_ONCE).then_some(signal);
    if PUT_OFF.fetch_update(Ordering::SeqCst, Ordering::SeqCst, note).is_ok() {
        return;
    }
    // SAFETY: each call is async-signal-safe, and the path and the advice live for good.
    unsafe {
        if signal == libc::SIGABRT {
            libc::write(libc::STDERR_FILENO, ABORTED.as_ptr().cast(), ABORTED.len());
        }
        if let Some(path) = TEMPORARY.get()
            && libc::unlink(path.as_ptr()) != 0
        {
            remove_folder(path);
        }
        ambitrie::prepare_to_exit();
        libc::signal(signal, libc::SIG_DFL);
        set_mask(libc::SIG_UNBLOCK, &set_of(&[signal]));
        libc::raise(signal);
        // The first process of a container outlives that.
        libc::_exit(128 + signal);
    }
}

/// Removes a folder of files by bare system calls, with no allocation.
fn remove_folder(path: &CStr) {
    // If the signal came to another thread, the main one may still add a file.
    for _ in 0..4 {
        let flags = OFlags::DIRECTORY | OFlags::NOFOLLOW;
        let Ok(folder) = rustix::fs::open(path, flags, Mode::empty()) else { return };
        list(&folder, |name| _ = rustix::fs::unlinkat(&folder, name, AtFlags::empty()));
        let _ = rustix::fs::rmdir(path);
    }
}

#[cfg(target_os = "linux")]
fn list(folder: &OwnedFd, mut visit: impl FnMut(&CStr)) {
    let mut buffer = [mem::MaybeUninit::uninit(); 2048];
    let mut entries = rustix::fs::RawDir::new(folder, &mut buffer);
    while let Some(Ok(entry)) = entries.next() {
        visit(entry.file_name());
    }
}

#[cfg(target_os = "macos")]
fn list(folder: &OwnedFd, mut visit: impl FnMut(&CStr)) {
    use std::os::fd::AsRawFd;

    /// An entry has its length, the set of its attributes, and here the distance to its name.
    const NAME: usize = size_of::<u32>() + size_of::<libc::attribute_set_t>();
    #[repr(align(8))]
    struct Buffer([u8; 4096]);

    let number = |entry: &[u8], at| Some(u32::from_ne_bytes(*entry.get(at..)?.first_chunk()?));
    loop {
        let mut buffer = Buffer([0; _]);
        // SAFETY: the list is plain data, for which zeros are valid, and the length is the buffer's.
        let count = unsafe {
            let mut wanted: libc::attrlist = mem::zeroed();
            wanted.bitmapcount = libc::ATTR_BIT_MAP_COUNT;
            wanted.commonattr = libc::ATTR_CMN_RETURNED_ATTRS | libc::ATTR_CMN_NAME;
            let (wanted, start) = ((&raw mut wanted).cast(), buffer.0.as_mut_ptr().cast());
            libc::getattrlistbulk(folder.as_raw_fd(), wanted, start, buffer.0.len(), 0)
        };
        if count <= 0 {
            return;
        }
        let mut rest = &buffer.0[..];
        for _ in 0..count {
            let len = number(rest, 0).unwrap_or(0) as usize;
            let Some((entry, after)) = rest.split_at_checked(len) else { return };
            let text = number(entry, NAME).and_then(|offset| entry.get(NAME + offset as usize..));
            let Some(Ok(name)) = text.map(CStr::from_bytes_until_nul) else { return };
            visit(name);
            rest = after;
        }
    }
}

/// No portable call lists a folder in a handler, so the next sharded build there removes it.
#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn list(_: &OwnedFd, _: impl FnMut(&CStr)) {}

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
