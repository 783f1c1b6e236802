//! What reading one input found: its number of records, and at most one warning of each kind.

use std::fmt;
use std::path::{Path, PathBuf};

use super::error::write_message;

/// The outcome of reading one input.
///
/// ```
/// use ambitrie::input::{Reader, WarningKind};
///
/// # let mut builder = ambitrie::Builder::default();
/// let report = Reader::new().read("menu.txt", &b"tea\ncaf\xe9\n"[..], &mut builder)?;
/// assert_eq!(report.records(), 2);
/// let warning = &report.warnings()[0];
/// assert_eq!((warning.kind(), warning.line()), (WarningKind::NotUtf8, 2));
/// assert_eq!(warning.path(), "menu.txt");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub(super) records: u64,
    pub(super) warnings: Vec<Warning>,
}

impl Report {
    /// Returns the number of records that the builder was given, before equal keys merge.
    #[must_use]
    pub fn records(&self) -> u64 {
        self.records
    }

    /// Returns the first warning of each kind, in the order in which they arose.
    #[must_use]
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Something in an input that may not have been read as its author meant.
///
/// It displays as one line in the manner of an [`Error`](super::Error).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub(super) kind: WarningKind,
    pub(super) path: PathBuf,
    pub(super) line: u64,
    pub(super) message: String,
}

/// The class of a [`Warning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// A key or value is not UTF-8. It is kept byte for byte.
    NotUtf8,
    /// The text has no byte-order mark and was read as UTF-16 because it looks like it.
    GuessedUtf16,
    /// A key has a decomposed accent, and the alphabet does not normalize. It is kept as it is.
    Decomposed,
    /// A key starts with a byte-order mark, as where files were joined. It is kept.
    InnerMark,
    /// The input was read as lines, for want of a setting, but looks like another format.
    OtherFormat,
    /// A row of a table has more or fewer cells than the header or the first row.
    UnevenRow,
    /// A row of a table is named as a total and weighs as much as all above it. It is kept.
    TotalRow,
    /// An XML document refers to an entity of its DTD, which is not expanded.
    UnexpandedEntity,
}

impl Warning {
    /// Returns the class of this warning.
    #[must_use]
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// Returns the input's path or name.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the first line that it applies to, from 1.
    #[must_use]
    pub fn line(&self) -> u64 {
        self.line
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_message(f, Some(&self.path), Some(self.line), &self.message)
    }
}
