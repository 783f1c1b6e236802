//! The error of reading an input, and the escaping that makes any text safe to show in a message.

use crate::message::{Message, Setting, message};
use std::fmt;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) type Result<T> = std::result::Result<T, Error>;

/// Why an input could not be read.
///
/// It displays as one line with the file, the line, the cause and the remedy, if there is one.
/// Remedies name methods of [`Reader`](super::Reader) or [`Alphabet`](crate::Alphabet), which
/// [`spelled`](Self::spelled) can replace. Control characters from the input are escaped.
///
/// ```
/// use ambitrie::input::{ErrorKind, Reader};
///
/// let mut builder = ambitrie::Builder::new(ambitrie::Alphabet::ints());
/// let error = Reader::new().read("series", &b"1 2\n3 x\n"[..], &mut builder).unwrap_err();
/// assert_eq!((error.path(), error.line()), (Some("series".as_ref()), Some(2)));
/// assert!(error.kind() == ErrorKind::Refused && error.refusal().is_some());
///
/// let error = Reader::new().read_file("no such file", &mut builder).unwrap_err();
/// assert_eq!(error.io_kind(), Some(std::io::ErrorKind::NotFound));
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: Message,
    path: Option<PathBuf>,
    line: Option<u64>,
    io_kind: Option<io::ErrorKind>,
    refusal: Option<Arc<crate::Error>>,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not open or read the input; see [`Error::io_kind`].
    Io,
    /// The input is a folder, an index, or an archive of a kind that is not unpacked.
    Unsupported,
    /// A compressed stream is cut off or damaged.
    Archive,
    /// The text is not in its encoding, or the encoding is unknown.
    Encoding,
    /// The text breaks the rules of its format.
    Malformed,
    /// A record is longer than the limit, or a compressor's window does not fit in memory.
    Limit,
    /// The settings contradict each other or do not fit the input.
    Settings,
    /// The builder refused a record; see [`Error::refusal`].
    Refused,
}

impl Error {
    /// Returns the class of this error.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Returns the input's path or name, unless the fault is in the settings alone.
    #[must_use]
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// Returns the line of the unpacked text, from 1. In the `nul` format, a record is a line.
    #[must_use]
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// Returns the system's reason for an [`ErrorKind::Io`].
    #[must_use]
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.0.io_kind
    }

    /// Returns the builder's reason for an [`ErrorKind::Refused`].
    #[must_use]
    pub fn refusal(&self) -> Option<&crate::Error> {
        self.0.refusal.as_deref()
    }

    /// The message, with each [`Setting`] in it as `spell` writes it. See
    /// [`ambitrie::Error::spelled`](crate::Error::spelled).
    #[must_use]
    pub fn spelled(&self, spell: impl Fn(Setting, Option<&str>) -> String) -> String {
        one_line(self.path(), self.line(), &self.0.message.spelled(spell))
    }

    pub(super) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            path: None,
            line: None,
            io_kind: None,
            refusal: None,
        }))
    }

    pub(super) fn malformed(line: u64, message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Malformed, message).at(line)
    }

    pub(super) fn settings(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Settings, message)
    }

    pub(super) fn refused(line: u64, refusal: crate::Error) -> Self {
        let remedy = match refusal.kind() {
            crate::ErrorKind::BadSymbol { found, .. } if found.contains([',', ';', '|']) => {
                message!["; name what stands between the integers with ", Setting::Delimiter]
            }
            crate::ErrorKind::BadSymbol { .. } => {
                message!["; shift and scale other numbers, or use ", Setting::Alphabet.to("tokens")]
            }
            _ => Message::default(),
        };
        let mut error = Self::new(ErrorKind::Refused, refusal.message().then(remedy)).at(line);
        error.0.refusal = Some(Arc::new(refusal));
        error
    }

    pub(super) fn folder() -> Self {
        Self::new(
            ErrorKind::Unsupported,
            message![
                "this is a folder; name the files in it, or index their paths with ",
                Setting::PathsInFolder
            ],
        )
    }

    /// Recovers an error that passed through a parser or decompressor inside an [`io::Error`].
    pub(super) fn inside(error: &io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().cloned()
    }

    pub(super) fn io(error: &io::Error) -> Self {
        Self::inside(error).unwrap_or_else(|| {
            if error.kind() == io::ErrorKind::IsADirectory {
                return Self::folder();
            }
            let mut wrapped = Self::new(ErrorKind::Io, format!("cannot read: {error}"));
            wrapped.0.io_kind = Some(error.kind());
            wrapped
        })
    }

    /// Adds a clause to the message.
    pub(super) fn and(mut self, clause: impl Into<Message>) -> Self {
        self.0.message = message![self.0.message, "; ", clause];
        self
    }

    pub(super) fn at(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(super) fn in_file(mut self, path: &Path) -> Self {
        self.0.path = Some(path.to_owned());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(Setting::in_rust))
    }
}

// The message holds its cause, so there is no `source` for a reporter to print a second time.
impl std::error::Error for Error {}

/// `PATH, line N: MESSAGE`, with every character that could steer a terminal escaped.
pub(super) fn one_line(path: Option<&Path>, line: Option<u64>, message: &str) -> String {
    let place = match (path, line) {
        (Some(path), Some(line)) => format!("{}, line {line}: ", path.display()),
        (Some(path), None) => format!("{}: ", path.display()),
        (None, _) => String::new(),
    };
    let mut text = String::new();
    for c in place.chars().chain(message.chars()) {
        let reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders { text.extend(c.escape_default()) } else { text.push(c) }
    }
    text
}

/// Returns the start of a piece of input in quotes, with stray bytes in hexadecimal.
pub(super) fn quote(text: impl AsRef<[u8]>) -> String {
    const SHOWN: usize = 60;
    let mut pieces = text.as_ref().utf8_chunks().flat_map(|chunk| {
        let stray = chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}"));
        chunk.valid().chars().map(String::from).chain(stray)
    });
    let shown: String = pieces.by_ref().take(SHOWN).collect();
    let more = if pieces.next().is_some() { "…" } else { "" };
    format!("\"{shown}{more}\"")
}
