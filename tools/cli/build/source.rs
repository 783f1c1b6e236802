//! One input of a build: a file, or standard input.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use ambitrie::input::check_file;
use anyhow::{Context, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source<'a> {
    Stdin,
    File(&'a Path),
}

impl<'a> Source<'a> {
    pub fn new(path: &'a Path) -> Self {
        if path.as_os_str() == "-" { Self::Stdin } else { Self::File(path) }
    }

    pub fn name(self) -> &'a Path {
        match self {
            Self::Stdin => Path::new("stdin"),
            Self::File(path) => path,
        }
    }

    /// Checks that it is there, and gives its size if that is known.
    pub fn size(self) -> Result<Option<u64>> {
        match self {
            Self::Stdin => Ok(None),
            Self::File(path) => Ok(check_file(path)?),
        }
    }

    pub fn is_keyboard(self) -> bool {
        self == Self::Stdin && io::stdin().is_terminal()
    }

    pub fn open(self) -> Result<Box<dyn Read>> {
        Ok(match self {
            Self::Stdin => Box::new(io::stdin().lock()),
            Self::File(path) => Box::new(
                File::open(path).with_context(|| format!("{}: cannot read", path.display()))?,
            ),
        })
    }

    /// Whether this is the file at `other`, under whatever name or link.
    #[cfg(unix)]
    pub fn is(self, other: &Path) -> bool {
        use std::os::fd::AsFd;
        use std::os::unix::fs::MetadataExt;

        let own = match self {
            Self::Stdin => {
                io::stdin().as_fd().try_clone_to_owned().and_then(|fd| File::from(fd).metadata())
            }
            Self::File(path) => path.metadata(),
        };
        matches!((own, other.metadata()), (Ok(a), Ok(b)) if (a.dev(), a.ino()) == (b.dev(), b.ino()))
    }

    /// Whether this is the file at `other`, under whatever name or link.
    #[cfg(windows)]
    pub fn is(self, other: &Path) -> bool {
        use same_file::Handle;

        let own = match self {
            Self::Stdin => Handle::stdin(),
            Self::File(path) => Handle::from_path(path),
        };
        matches!((own, Handle::from_path(other)), (Ok(a), Ok(b)) if a == b)
    }
}
