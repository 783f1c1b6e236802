//! Opens the command's index, and notices if another program changes it in place.
//!
//! A read past the last page of a truncated file raises `SIGBUS`. But the rest of that page reads
//! as zeros, and a file that is copied over shows its new bytes. So the file is also looked at
//! before answers are printed, with one system call.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use ambitrie::Index;

use crate::output::escape;

/// Enough to hold the header, whose checksum covers those of all sections.
const HEAD: usize = 64;

static WATCHED: OnceLock<Watched> = OnceLock::new();

struct Watched {
    path: PathBuf,
    /// Held open, so that a rebuild at the same path is not taken for a change.
    file: File,
    len: u64,
    modified: Option<SystemTime>,
    head: [u8; HEAD],
}

pub fn open(path: &Path) -> ambitrie::Result<Index<'static>> {
    #[cfg(unix)]
    crate::signals::report_bus_error(format!(
        "ambitrie: {}\n",
        message(path, "the index was truncated while it was open, or its disk failed")
    ));
    let index = Index::open(path)?;
    if let Ok(file) = File::open(path)
        && let Ok(metadata) = file.metadata()
        && let Some(&head) = index.as_bytes().first_chunk()
    {
        let (len, modified) = (metadata.len(), metadata.modified().ok());
        WATCHED.get_or_init(|| Watched { path: path.to_owned(), file, len, modified, head });
    }
    Ok(index)
}

/// Describes the change, if the index is no longer as it was opened.
pub fn change() -> Option<String> {
    let watched = WATCHED.get()?;
    let now = watched.file.metadata().ok()?;
    let cause = if now.len() < watched.len {
        "the index was truncated while it was open"
    } else if now.modified().ok() != watched.modified && watched.has_another_head() {
        "the index was overwritten while it was open"
    } else {
        return None;
    };
    Some(message(&watched.path, cause))
}

impl Watched {
    /// Tells a new file's bytes from a mere `touch`.
    fn has_another_head(&self) -> bool {
        let (mut file, mut head) = (&self.file, [0; HEAD]);
        file.rewind().and_then(|()| file.read_exact(&mut head)).is_err() || head != self.head
    }
}

fn message(path: &Path, cause: &str) -> String {
    let path = escape(path.as_os_str().as_encoded_bytes());
    format!("{path}: {cause}; replace an index with `ambitrie build` or `mv`, never in place")
}
