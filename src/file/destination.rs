//! Puts a file in place whole or not at all: write beside it, sync, rename, sync the folder.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::storage::irregular;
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
}

impl Destination {
    /// Checks that `path` is a regular file or none, in a folder that takes new files.
    /// A symbolic link is followed.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadDestination`] for a folder, pipe or device, and [`ErrorKind::Io`] if no
    /// file can be made beside it.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::check(path).map_err(|error| error.at(path))
    }

    fn check(path: &Path) -> Result<Self> {
        let found = match fs::metadata(path) {
            Ok(metadata) => irregular(metadata.file_type()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let last = path.as_os_str().as_encoded_bytes().last();
                last.is_none_or(|&byte| std::path::is_separator(byte.into()))
                    .then_some("a folder's name")
            }
            Err(error) => return Err(error.into()),
        };
        if let Some(found) = found {
            return Err(ErrorKind::BadDestination { found }.into());
        }
        let mut destination = Self { path: path.to_owned(), target: path.to_owned() };
        for _ in 0..MAX_LINKS {
            let Ok(link) = fs::read_link(&destination.target) else { break };
            destination.target = destination.folder().join(link);
        }
        destination.temporary()?;
        Ok(destination)
    }

    fn folder(&self) -> &Path {
        self.target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."))
    }

    fn temporary(&self) -> io::Result<NamedTempFile> {
        // Opening the file ourselves lets the umask decide its mode, and keeps the temporary
        // name out of the error message.
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        tempfile::Builder::new().prefix(".ambitrie-").suffix(".tmp").make_in(self.folder(), create)
    }

    /// Lets `write` fill a new file, and puts that in place. After an error the old file stays.
    pub(crate) fn replace<T>(self, write: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
        let attempt = || {
            let mut file = self.temporary()?;
            if let Ok(old) = fs::metadata(&self.target) {
                file.as_file().set_permissions(old.permissions())?;
            }
            let result = write(file.as_file_mut())?;
            file.as_file().sync_all()?;
            file.persist(&self.target).map_err(|error| error.error)?;
            #[cfg(unix)]
            File::open(self.folder())?.sync_all()?;
            Ok(result)
        };
        attempt().map_err(|error: Error| error.at(&self.path))
    }
}
