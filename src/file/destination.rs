//! Puts a file in place whole or not at all: write beside it, sync, rename, sync the folder.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::eager::Eager;
use super::folder::{self, NAME_A_FILE, parent};
use super::storage::irregular;
use super::temporary::{self, Temporary};
use super::{Lock, staging};
use crate::error::{Error, ErrorKind, Result};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// A place that an index can be written to, checked before the long work starts.
///
/// ```
/// use ambitrie::{Builder, Destination};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.ambi");
/// let destination = Destination::new(&path)?;
/// let mut builder = Builder::default();
/// builder.add("banana")?;
/// builder.write_to(destination)?;
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Debug)]
pub struct Destination {
    /// The path as it was given, for messages.
    path: PathBuf,
    /// The path with any symbolic links at its end followed.
    target: PathBuf,
    temporary: PathBuf,
}

impl Destination {
    /// Checks that `path` is a regular file, a sharded index or nothing, in a folder that takes
    /// new files. A symbolic link is followed.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadDestination`] for a pipe, a device, one shard or a folder that holds
    /// anything but a sharded index, and [`ErrorKind::Io`] if no file can be made beside it or put in its place.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::check(path).map_err(|error| error.at(path))
    }

    fn check(path: &Path) -> Result<Self> {
        let old = folder::despite_swaps(|| replaceable(path))?;
        let target = follow_links(path);
        // `Path` overlooks a final `/` or `/.`, and the system does not.
        let text = target.as_os_str().as_encoded_bytes();
        if !target.file_name().is_some_and(|name| text.ends_with(name.as_encoded_bytes())) {
            return Err(ErrorKind::BadDestination {
                found: "a folder's name",
                remedy: NAME_A_FILE,
            }
            .into());
        }
        folder::check_is_no_part(&target)?;
        staging::sweep(parent(&target));
        let temporary = parent(&target).join(temporary::name());
        let trial = Temporary::create(&temporary, None)
            .map_err(|error| Error::from(error).during("cannot make a file in its folder"))?;
        if let Some(old) = old {
            check_owner(&trial.file.metadata()?, &old, &fs::metadata(parent(&target))?)?;
        }
        drop(trial);
        Ok(Self { path: path.to_owned(), target, temporary })
    }

    /// The name that the new file has before it takes its place.
    ///
    /// Errors and panics remove that file. A program that may end by a signal should remove it in
    /// its handler. On most Linux file systems the name exists only between two system calls.
    /// An old folder of shards has this name while it is being removed.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("words.ambi");
    /// let destination = ambitrie::Destination::new(&path)?;
    /// assert_eq!(destination.temporary_path().parent(), path.parent());
    /// assert!(!destination.temporary_path().exists());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn temporary_path(&self) -> &Path {
        &self.temporary
    }

    /// Lets `write` fill a new file, and puts that in place. After an error the old file stays,
    /// unless only the folder's sync failed.
    pub(crate) fn replace<T>(self, write: impl FnOnce(Eager<'_>) -> Result<T>) -> Result<T> {
        let attempt = || -> Result<T> {
            let old = folder::despite_swaps(|| replaceable(&self.target))?;
            let mut new = Temporary::create(&self.temporary, old.as_ref())?;
            let result = write(Eager(&mut new.file))?;
            super::system::sync_file(&new.file)?;
            new.rename(&self.target, Lock::take(&self.target)?)?;
            Ok(result)
        };
        let result =
            attempt().map_err(|error| error.during("cannot write the index").at(&self.path))?;
        folder::sync_after_rename(parent(&self.target)).map_err(|error| error.at(&self.path))?;
        Ok(result)
    }
}

/// `path` with any symbolic links at its end followed, even if they lead to nothing yet.
pub(crate) fn follow_links(path: &Path) -> PathBuf {
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(link) = fs::read_link(&target) else { break };
        target = parent(&target).join(link);
    }
    target
}

/// The regular file at `path`, or the manifest of the shards there, if there is either. A rename
/// would replace a device just as readily.
fn replaceable(path: &Path) -> Result<Option<Metadata>> {
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => {
            folder::check_dispensable(path)?;
            Ok(fs::metadata(path.join(folder::MANIFEST)).ok())
        }
        Ok(metadata) => match irregular(metadata.file_type()) {
            Some(found) => Err(ErrorKind::BadDestination { found, remedy: NAME_A_FILE }.into()),
            None => Ok(Some(metadata)),
        },
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error.into()),
    }
}

/// In a sticky folder such as `/tmp`, anyone may make a file but few may replace one.
#[cfg(unix)]
fn check_owner(new: &Metadata, old: &Metadata, folder: &Metadata) -> Result<()> {
    use std::os::unix::fs::MetadataExt;

    if folder.mode() & 0o1000 != 0 && ![0, old.uid(), folder.uid()].contains(&new.uid()) {
        let denied = io::Error::from(io::ErrorKind::PermissionDenied);
        return Err(Error::from(denied).during("cannot replace another user's file in this folder"));
    }
    Ok(())
}

#[cfg(not(unix))]
fn check_owner(_: &Metadata, _: &Metadata, _: &Metadata) -> Result<()> {
    Ok(())
}
