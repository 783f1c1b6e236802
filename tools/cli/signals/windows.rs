//! Ctrl-C, Ctrl-Break and the closing of the console, during a build.
//!
//! Windows runs the handler on a new thread, so it may allocate and wait. The build goes on
//! meanwhile.

use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use windows_sys::Win32::Foundation::{FALSE, TRUE};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::core::BOOL;

struct State {
    temporary: Option<PathBuf>,
    is_put_off: bool,
    is_ending: bool,
}

static STATE: Mutex<State> =
    Mutex::new(State { temporary: None, is_put_off: false, is_ending: false });
static CHANGED: Condvar = Condvar::new();

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes a destination whose temporary file or folder is removed if the user ends the process.
pub fn guard<D>(
    make: impl FnOnce() -> ambitrie::Result<D>,
    temporary_path: fn(&D) -> &Path,
) -> ambitrie::Result<D> {
    // The handler waits, because checking a destination makes a file before its name is known here.
    let mut state = state();
    // SAFETY: the handler is a function, and so lives for good.
    unsafe { SetConsoleCtrlHandler(Some(remove), TRUE) };
    let destination = make()?;
    state.temporary = Some(temporary_path(&destination).to_owned());
    Ok(destination)
}

/// Makes the handler wait for [`resume`].
pub fn put_off() {
    state().is_put_off = true;
}

/// Never returns if the process is ending, so that no error of the removal's making is reported.
pub fn resume() {
    let mut state = state();
    state.is_put_off = false;
    CHANGED.notify_all();
    drop(CHANGED.wait_while(state, |state| state.is_ending));
}

extern "system" fn remove(_: u32) -> BOOL {
    let mut state = state();
    state.is_ending = true;
    let state = CHANGED.wait_while(state, |state| state.is_put_off);
    let state = state.unwrap_or_else(PoisonError::into_inner);
    ambitrie::prepare_to_exit();
    if let Some(path) = &state.temporary {
        // The build may add a file while the rest are removed.
        for _ in 0..4 {
            let _ = fs::remove_file(path).or_else(|_| remove_folder(path));
        }
    }
    // The next handler is the system's, which ends the process with the status of a Ctrl-C.
    FALSE
}

fn remove_folder(folder: &Path) -> io::Result<()> {
    // On some file systems an open file keeps its folder until the process ends, so each moves out.
    for entry in fs::read_dir(folder)?.flatten().filter(|entry| entry.path().is_file()) {
        let outside = folder.with_added_extension(entry.file_name());
        let _ = fs::rename(entry.path(), &outside).and_then(|()| fs::remove_file(outside));
    }
    fs::remove_dir_all(folder)
}
