//! A lock file on Windows: one that its holder shares with nobody, and that the system deletes when
//! it is closed, however the process ends. A file server enforces both for all its clients.

use std::fs::File;
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::thread;
use std::time::Duration;

use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::FILE_FLAG_DELETE_ON_CLOSE;

const PAUSE: Duration = Duration::from_millis(10);
/// Access to a name is also denied while its file is being deleted, so only so many refusals in a
/// row are believed.
const REFUSALS: u32 = 50;

#[derive(Debug)]
pub(super) struct LockFile {
    _file: File,
}

impl LockFile {
    pub(super) fn take(path: &Path) -> io::Result<Self> {
        let mut options = File::options();
        options.write(true).create(true).share_mode(0).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
        let mut refusals = 0;
        loop {
            match options.open(path) {
                Ok(file) => return Ok(Self { _file: file }),
                Err(error)
                    if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION.cast_signed()) =>
                {
                    refusals = 0
                }
                Err(error)
                    if error.kind() == io::ErrorKind::PermissionDenied && refusals < REFUSALS =>
                {
                    refusals += 1;
                }
                Err(error) => return Err(error),
            }
            thread::sleep(PAUSE);
        }
    }

    pub(super) fn is_locked(&self) -> bool {
        true
    }

    pub(super) fn is_mine(&self) -> io::Result<bool> {
        Ok(true)
    }
}
