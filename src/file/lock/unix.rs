//! A lock file on Unix.
//!
//! The writer that creates it holds it, since an exclusive creation is atomic on every file system.
//! The rest serves to tell whether that writer lives. It keeps a `flock` on the file, which ends
//! with its process. Some mounts do not show that to other machines, so it also changes the file
//! every second.

use std::fs::{self, File, Permissions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant, SystemTime};

use crate::file::interrupt::Unbroken;
use crate::file::owner::{self, Attempt};
use crate::file::system;

const BEAT: Duration = Duration::from_secs(1);
/// A holder that has not changed its file for so long is dead, unless its `flock` shows.
const SILENCE: Duration = Duration::from_secs(10);
/// The same for a file that is still empty. Its maker would notice the loss, and start over.
const SILENCE_IF_EMPTY: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_millis(50);

#[derive(Debug)]
pub(super) struct LockFile {
    path: PathBuf,
    file: Arc<File>,
    /// The start of the file, which no other holder writes.
    signature: String,
    is_locked: bool,
    /// The thread that changes the file, and what it waits on. Only `drop` touches them, so no
    /// panic can show them half changed, and the public types that hold a lock stay unwind safe.
    heart: AssertUnwindSafe<Option<(Sender<()>, JoinHandle<()>)>>,
}

impl LockFile {
    pub(super) fn take(path: &Path) -> io::Result<Self> {
        let (mut last, mut since, mut pause) = (None, Instant::now(), Duration::from_millis(1));
        loop {
            let create = || File::options().read(true).write(true).create_new(true).open(path);
            match Self::claim(path, create) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                outcome => return outcome,
            }
            let look = Look::at(path, None)?;
            if look != last {
                (last, since) = (look, Instant::now());
            }
            if let Some(look) = &last
                && let Some(lock) = Self::take_over(path, look, since.elapsed())?
            {
                return Ok(lock);
            }
            thread::sleep(pause);
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    /// Signs the file that `open` gives. `AlreadyExists` means that another writer has it.
    fn claim(path: &Path, open: impl FnOnce() -> io::Result<File>) -> io::Result<Self> {
        let taken = || io::Error::from(io::ErrorKind::AlreadyExists);
        let mut unbroken = Unbroken::start();
        let file = open()?;
        // Any user who may replace the index must be able to test the lock, which NFS allows only
        // on a file that is open for writing. Some file systems have one mode for all.
        let _ = file.set_permissions(Permissions::from_mode(0o666));
        let is_locked = match owner::try_lock(&file) {
            Attempt::Held => return Err(taken()),
            attempt => attempt == Attempt::Taken,
        };
        let token = RandomState::new().hash_one(std::process::id());
        let signature = format!("{}{token:016x}\n", owner::line(is_locked));
        let sign = || {
            file.write_all_at(signature.as_bytes(), 0)?;
            // Closing a descriptor sends the bytes to an NFS server, and costs a disk no sync.
            drop(file.try_clone()?);
            is_signed(path, &file, &signature)
        };
        match sign() {
            Ok(true) => unbroken.add_lock_file(path),
            Ok(false) => return Err(taken()),
            Err(error) => {
                let _ = fs::remove_file(path);
                return Err(error);
            }
        }
        let file = Arc::new(file);
        let heart = AssertUnwindSafe(start_heart(Arc::clone(&file), signature.len() as u64));
        Ok(Self { path: path.to_owned(), file, signature, is_locked, heart })
    }

    /// Removes the file if its holder is dead. If this user may not, as in `/tmp`, the file serves again.
    fn take_over(path: &Path, look: &Look, silence: Duration) -> io::Result<Option<Self>> {
        let is_silent = silence >= look.patience();
        let is_local = look.text.as_deref().is_some_and(owner::is_this_machine);
        if !is_silent && !is_local {
            return Ok(None);
        }
        let file = open_existing(path, true).ok();
        let is_dead = match file.as_ref().map(owner::try_lock) {
            Some(Attempt::Held) => false,
            Some(Attempt::Taken) => is_silent || owner::excludes_others(path),
            _ => is_silent,
        };
        // The lock may be free because its holder has left, and the name may be the next one's by now.
        if !is_dead || Look::at(path, file.as_ref())?.as_ref() != Some(look) {
            return Ok(None);
        }
        let Err(refusal) = fs::remove_file(path) else { return Ok(None) };
        match file {
            _ if refusal.kind() == io::ErrorKind::NotFound => Ok(None),
            // Another name could be that of a file which must not be written to.
            Some(file) if file.metadata()?.nlink() == 1 => match Self::claim(path, || Ok(file)) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(None),
                outcome => outcome.map(Some),
            },
            _ => Err(in_the_way(path, refusal.kind())),
        }
    }

    pub(super) fn is_locked(&self) -> bool {
        self.is_locked
    }

    pub(super) fn is_mine(&self) -> io::Result<bool> {
        is_signed(&self.path, &self.file, &self.signature)
    }
}

impl Drop for LockFile {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.heart.take() {
            drop(stop);
            let _ = thread.join();
        }
        let mut unbroken = Unbroken::start();
        if self.is_mine().unwrap_or(false) {
            let _ = fs::remove_file(&self.path);
        }
        unbroken.forget_lock_file(&self.path);
        // A forked child may have the file open still.
        let _ = self.file.unlock();
    }
}

/// Counts the seconds in `file`, at `offset`. Without a thread, the `flock` has to do.
fn start_heart(file: Arc<File>, offset: u64) -> Option<(Sender<()>, JoinHandle<()>)> {
    let (stop, stopped) = mpsc::channel();
    let beat = move || {
        let mut beats = 0u64;
        while stopped.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
            beats += 1;
            let _ = file.write_all_at(format!("{beats}\n").as_bytes(), offset);
            let _ = system::sync_file(&file);
        }
    };
    Some((stop, thread::Builder::new().spawn(beat).ok()?))
}

/// What a waiter sees of another's file. It compares two looks, and never two machines' clocks.
#[derive(PartialEq, Eq)]
struct Look {
    /// Absent if this user may not read it.
    text: Option<Vec<u8>>,
    modified: Option<SystemTime>,
}

impl Look {
    fn at(path: &Path, held: Option<&File>) -> io::Result<Option<Self>> {
        match fs::symlink_metadata(path) {
            Ok(metadata) if metadata.is_file() => {
                Ok(Some(Self { text: read(path, held).ok(), modified: metadata.modified().ok() }))
            }
            Ok(_) => Err(in_the_way(path, io::ErrorKind::InvalidData)),
            Err(error) if is_gone(&error) => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn patience(&self) -> Duration {
        if self.text.as_ref().is_some_and(Vec::is_empty) { SILENCE_IF_EMPTY } else { SILENCE }
    }
}

fn open_existing(path: &Path, is_for_writing: bool) -> io::Result<File> {
    let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK;
    File::options().read(true).write(is_for_writing).custom_flags(flags).open(path)
}

/// Opens the file anew, which makes NFS ask its server. On SMB a lock keeps out all other
/// descriptors, so there it reads through the one that is `held`, if that is the same file.
fn read(path: &Path, held: Option<&File>) -> io::Result<Vec<u8>> {
    const MOST: usize = 1024;
    let mut text = Vec::new();
    let outcome =
        open_existing(path, false).and_then(|it| it.take(MOST as u64).read_to_end(&mut text));
    match (outcome, held) {
        (Err(error), Some(held)) if error.kind() == io::ErrorKind::PermissionDenied => {
            let (named, own) = (fs::symlink_metadata(path)?, held.metadata()?);
            if (named.dev(), named.ino()) != (own.dev(), own.ino()) {
                return Err(io::ErrorKind::NotFound.into());
            }
            text.resize(MOST, 0);
            let len = held.read_at(&mut text, 0)?;
            text.truncate(len);
            Ok(text)
        }
        (outcome, _) => outcome.map(|_| text),
    }
}

fn is_signed(path: &Path, held: &File, signature: &str) -> io::Result<bool> {
    match read(path, Some(held)) {
        Err(error) if is_gone(&error) => Ok(false),
        outcome => Ok(outcome?.starts_with(signature.as_bytes())),
    }
}

fn is_gone(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::StaleNetworkFileHandle)
}

fn in_the_way(path: &Path, kind: io::ErrorKind) -> io::Error {
    io::Error::new(kind, format!("{} is in the way; remove it", path.display()))
}
