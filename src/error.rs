//! The errors of building, opening and searching an index or a catalog.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::message::{Message, Setting, message};

const CATALOG: &str = "a catalog";

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, and with which file.
///
/// Its message names the file, the cause, and the remedy if there is one.
///
/// ```
/// use ambitrie::{ErrorKind, Index};
///
/// let error = Index::from_bytes(b"banana\nband\n").unwrap_err();
/// assert!(matches!(error.kind(), ErrorKind::NotAnIndex { .. }));
/// ```
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    path: Option<PathBuf>,
    /// What failed, where the system's own words do not tell.
    step: Option<&'static str>,
    /// The kind's `remedy` with the setting that it takes.
    remedy: Option<Message>,
    /// What the file is called.
    subject: &'static str,
}

impl Error {
    /// The cause.
    #[must_use]
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The file concerned, if there is one.
    ///
    /// ```
    /// let error = ambitrie::Index::open("no such file").unwrap_err();
    /// assert_eq!(error.path(), Some("no such file".as_ref()));
    /// ```
    #[must_use]
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The message, with each [`Setting`] in it as `spell` writes it. That also gets the value
    /// that the message suggests, if there is one.
    ///
    /// ```
    /// let error = ambitrie::Index::from_bytes(b"banana\n").unwrap_err();
    /// assert!(error.to_string().ends_with("make one with `Builder`"));
    /// assert!(error.spelled(|setting, _| format!("the {}", setting.name())).ends_with("the builder"));
    /// ```
    #[must_use]
    pub fn spelled(&self, spell: impl Fn(Setting, Option<&str>) -> String) -> String {
        self.message().spelled(spell)
    }

    pub(crate) fn message(&self) -> Message {
        let path = self.path().map(|path| format!("{}: ", path.display())).unwrap_or_default();
        let step = self.0.step.map(|step| format!("{step}: ")).unwrap_or_default();
        message![path, step, self.kind().message(self.0.subject, self.0.remedy.as_ref())]
    }

    /// One file would hold more than `limit` of `what`.
    pub(crate) fn too_large(what: &'static str, limit: u64) -> Self {
        ErrorKind::TooLarge { what, limit, is_per_file: true }.into()
    }

    /// The file is a catalog where an index is due, or else the other way round.
    pub(crate) fn other_kind(is_catalog: bool) -> Self {
        match is_catalog {
            true => Self::from(ErrorKind::NotAnIndex { found: CATALOG, remedy: "open it as one" })
                .advising(message!["search it with ", Setting::Suggest]),
            false => Self::not_a_catalog("an index"),
        }
    }

    pub(crate) fn not_a_catalog(found: &'static str) -> Self {
        ErrorKind::NotACatalog { found }.into()
    }

    /// Whether a catalog was opened as an index.
    #[must_use]
    pub fn is_catalog(&self) -> bool {
        matches!(self.kind(), ErrorKind::NotAnIndex { found: CATALOG, .. })
    }

    /// This error, as one of a file that was opened as a catalog.
    pub(crate) fn of_catalog(mut self) -> Self {
        self.0.subject = "catalog";
        if let ErrorKind::NotAnIndex { found, .. } = self.0.kind {
            self.0.kind = ErrorKind::NotACatalog { found };
        }
        self
    }

    /// Words the kind's `remedy` in full, where that takes a setting.
    pub(crate) fn advising(mut self, remedy: Message) -> Self {
        self.0.remedy = Some(remedy);
        self
    }

    pub(crate) fn at(mut self, path: &Path) -> Self {
        self.0.path.get_or_insert_with(|| path.to_owned());
        self
    }

    /// Says which step an [`ErrorKind::Io`] comes from, unless that is known.
    pub(crate) fn during(mut self, step: &'static str) -> Self {
        if matches!(self.kind(), ErrorKind::Io(_)) {
            self.0.step.get_or_insert(step);
        }
        self
    }
}

/// The cause of an [`Error`].
#[derive(Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system refused to read or write.
    Io(io::Error),
    /// The file is something other than an index.
    #[non_exhaustive]
    NotAnIndex {
        /// What it is, such as "a folder".
        found: &'static str,
        /// What to do about it.
        remedy: &'static str,
    },
    /// The file is cut short or overlong.
    #[non_exhaustive]
    WrongLength {
        /// The length that the header calls for, in bytes.
        expected: u64,
        /// The file's length.
        found: u64,
    },
    /// The header or the table of sections is damaged.
    #[non_exhaustive]
    DamagedHeader {
        /// What is wrong with it.
        problem: &'static str,
    },
    /// The file has a format version that this release does not know.
    #[non_exhaustive]
    NewerVersion {
        /// The file's version.
        found: u32,
        /// The newest version that this release reads.
        supported: u32,
    },
    /// The file has a required section that this release does not know.
    #[non_exhaustive]
    UnknownSection {
        /// The section's name.
        section: String,
    },
    /// A section is missing, malformed, or fails its checksum.
    #[non_exhaustive]
    DamagedSection {
        /// The section's name.
        section: String,
        /// What is wrong with it.
        problem: &'static str,
    },
    /// An index cannot be written to this place.
    #[non_exhaustive]
    BadDestination {
        /// What is there, such as "a folder".
        found: &'static str,
        /// What to do about it.
        remedy: &'static str,
    },
    /// The manifest of a sharded index is missing or damaged.
    #[non_exhaustive]
    BadManifest {
        /// What is wrong with it, such as "is missing".
        problem: &'static str,
    },
    /// A shard is missing, is not the one that the manifest lists, or does not go with the others.
    #[non_exhaustive]
    BadShard {
        /// What is wrong with it, such as "is missing".
        problem: &'static str,
    },
    /// Something that cannot be split among shards needs more memory than the build may use.
    #[non_exhaustive]
    DoesNotFit {
        /// What it is, such as "a tree input".
        what: &'static str,
        /// The build's limit, in bytes.
        memory: u64,
    },
    /// A piece of a key or pattern is not a symbol of the alphabet's kind.
    #[non_exhaustive]
    BadSymbol {
        /// The piece, perhaps shortened.
        found: String,
        /// What it should be, such as "an unsigned 64-bit integer".
        expected: &'static str,
    },
    /// A query asks for things that have no meaning together, or none for the index's alphabet.
    #[non_exhaustive]
    BadQuery {
        /// What is wrong with it.
        problem: &'static str,
    },
    /// A glob or a regex is malformed, or too large.
    #[non_exhaustive]
    BadExpression {
        /// The expression, perhaps shortened.
        expression: String,
        /// What is wrong with it.
        problem: String,
    },
    /// Indexes cannot be joined, or an index cannot take the records that were read for it.
    #[non_exhaustive]
    CannotMerge {
        /// Why not, such as that the alphabets differ.
        problem: String,
    },
    /// A delimiter is empty or longer than 255 bytes.
    BadDelimiter,
    /// The parents given to the builder do not form a tree.
    #[non_exhaustive]
    BadTree {
        /// The position of a node at fault.
        node: usize,
        /// What is wrong with it.
        problem: &'static str,
    },
    /// The sum of weight × (length + 1) over all records passes 64 bits.
    WeightOverflow,
    /// The input passes a limit of the format.
    #[non_exhaustive]
    TooLarge {
        /// What there is too much of, such as "trie nodes".
        what: &'static str,
        /// The most that an index holds.
        limit: u64,
        /// Whether the limit is that of one file, which shards lift.
        is_per_file: bool,
    },
    /// The file is something other than a catalog.
    #[non_exhaustive]
    NotACatalog {
        /// What it is, such as "an index".
        found: &'static str,
    },
    /// A catalog cannot take a record.
    #[non_exhaustive]
    BadRecord {
        /// What is wrong with it, such as that its id has come before.
        problem: String,
    },
    /// A filter names a field that the catalog does not have.
    #[non_exhaustive]
    UnknownField {
        /// The name in the filter.
        name: String,
        /// The catalog's fields.
        fields: Vec<String>,
    },
    /// The text to look up in a catalog passes the limit.
    #[non_exhaustive]
    TextTooLong {
        /// The most characters that it may have.
        limit: usize,
    },
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self(Box::new(Details { kind, path: None, step: None, remedy: None, subject: "index" }))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        ErrorKind::Io(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(Setting::in_rust))
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message("index", None).spelled(Setting::in_rust))
    }
}

impl ErrorKind {
    fn message(&self, subject: &str, advice: Option<&Message>) -> Message {
        const AGAIN: &str = "copy or build it again";
        let upgrade =
            || format!("upgrade ambitrie, or build the {subject} again with this release");
        let advised = |remedy: &str| advice.cloned().unwrap_or_else(|| remedy.into());
        let text = match self {
            Self::Io(error) => error.to_string(),
            Self::NotAnIndex { found, remedy } => {
                return message!["this is ", *found, ", not an ambitrie index; ", advised(remedy)];
            }
            Self::WrongLength { expected, found } => {
                let state = if found < expected { "cut short" } else { "overlong" };
                format!("the {subject} is {state}: it has {found} bytes where {expected} are due; {AGAIN}")
            }
            Self::DamagedHeader { problem } => {
                format!("the {subject}'s header is damaged: {problem}; {AGAIN}")
            }
            Self::NewerVersion { found, supported } => format!(
                "the {subject} has format version {found}, newer than this release's {supported}; {}",
                upgrade()
            ),
            Self::UnknownSection { section } => {
                format!("the {subject} needs the unknown section {section:?}; {}", upgrade())
            }
            Self::DamagedSection { section, problem } => {
                format!("the {subject} is damaged in section {section}: {problem}; {AGAIN}")
            }
            Self::BadDestination { found, remedy } => {
                return message!["this is ", *found, "; ", advised(remedy)];
            }
            Self::BadManifest { problem } => {
                format!("the manifest {problem}; copy or build the index again")
            }
            Self::BadShard { problem } => {
                format!("this shard {problem}; copy or build the index again")
            }
            Self::DoesNotFit { what, memory } => {
                let cause = format!("{what} does not fit in {} MiB", memory >> 20);
                return message![cause, "; raise ", Setting::Memory];
            }
            Self::BadSymbol { found, expected } => format!("{found:?} is not {expected}"),
            Self::BadQuery { problem } => problem.to_string(),
            Self::BadExpression { expression, problem } => {
                format!("bad expression `{expression}`: {problem}")
            }
            Self::CannotMerge { problem } => format!("cannot merge: {problem}"),
            Self::BadDelimiter => "a delimiter must have 1 to 255 bytes".to_owned(),
            Self::BadTree { node, problem } => format!("node {node} {problem}"),
            Self::WeightOverflow => {
                "the weights overflow: the sum of weight × (length + 1) passes 64 bits; scale them down".to_owned()
            }
            Self::TooLarge { what, limit, is_per_file: false } => {
                format!("an index holds at most {limit} {what}; make them larger")
            }
            Self::TooLarge { what, limit, is_per_file: true } => {
                let cause = format!("an index file holds at most {limit} {what}");
                return message![cause, "; split it with ", Setting::Memory];
            }
            Self::NotACatalog { found } => {
                let cause = format!("this is {found}, not an ambitrie catalog");
                return message![cause, "; make one with ", Setting::Catalog];
            }
            Self::BadRecord { problem } => problem.clone(),
            Self::UnknownField { name, fields } if fields.is_empty() => {
                let cause = format!("the catalog has no field {name:?}, nor any other");
                return message![cause, "; build it with ", Setting::Field];
            }
            Self::UnknownField { name, fields } => {
                let fields = Vec::from_iter(fields.iter().map(|field| format!("{field:?}")));
                format!("the catalog has no field {name:?}; it has {}", fields.join(", "))
            }
            Self::TextTooLong { limit } => {
                format!("the text is longer than the limit of {limit} characters")
            }
        };
        text.into()
    }
}

impl std::error::Error for Error {}
