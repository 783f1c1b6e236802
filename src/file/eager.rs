//! A file whose bytes start for the disk as they are written, so that its final sync has little
//! left to wait for.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

pub(crate) struct Eager<'f>(pub(crate) &'f mut File);

impl Write for Eager<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes)?;
        // Only advice: it does not wait, and the final sync reports any failure.
        #[cfg(target_os = "linux")]
        // SAFETY: the call takes no pointer, and the descriptor is open.
        unsafe {
            use std::os::fd::AsRawFd;
            libc::sync_file_range(self.0.as_raw_fd(), 0, 0, libc::SYNC_FILE_RANGE_WRITE);
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Seek for Eager<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}
