//! A system that is neither Unix nor Windows, such as WebAssembly, has no lock.

use std::io;
use std::path::Path;

#[derive(Debug)]
pub(super) struct LockFile;

impl LockFile {
    pub(super) fn take(_: &Path) -> io::Result<Self> {
        Ok(Self)
    }

    pub(super) fn is_locked(&self) -> bool {
        false
    }

    pub(super) fn is_mine(&self) -> io::Result<bool> {
        Ok(true)
    }
}
