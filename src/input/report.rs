//! What reading one input found: its records, its skipped rows, and a warning of each kind.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use super::error::one_line;
use crate::message::{Message, Setting};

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
    pub(super) skipped: BTreeMap<Skipped, u64>,
    pub(super) warnings: Vec<Warning>,
}

impl Report {
    /// Returns the number of records that the builder was given, before equal keys merge.
    #[must_use]
    pub fn records(&self) -> u64 {
        self.records
    }

    /// Returns each reason for which rows gave no record, and the number of those rows.
    ///
    /// ```
    /// use ambitrie::input::{Reader, Skipped};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// let report = Reader::new().read("menu.txt", &b"tea\n\n\nmilk\n"[..], &mut builder)?;
    /// assert!(report.skipped().eq([(Skipped::Empty, 2)]));
    /// # Ok::<(), ambitrie::input::Error>(())
    /// ```
    pub fn skipped(&self) -> impl Iterator<Item = (Skipped, u64)> + '_ {
        self.skipped.iter().map(|(&reason, &rows)| (reason, rows))
    }

    /// Returns the first warning of each kind, in the order in which they arose.
    #[must_use]
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Why a row gave no record. It displays as words that follow a count, as in "3 above the header".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Skipped {
    /// It is a title or a preamble.
    AboveHeader,
    /// It is the header again, as where exports were joined.
    RepeatedHeader,
    /// It is a comment, or a rule or row count that a database's client drew around a table.
    Comment,
    /// Its key is empty, or in JSON also missing or `null`.
    NoKey,
    /// It has nothing in it.
    Empty,
    /// It is a record of a catalog whose name and aliases are all blank.
    NoName,
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::AboveHeader => "above the header",
            Self::RepeatedHeader => "repeating the header",
            Self::Comment => "with only a comment or a rule",
            Self::NoKey => "without a key",
            Self::Empty => "empty",
            Self::NoName => "without a name",
        })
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
    pub(super) message: Message,
}

/// The class of a [`Warning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// A key or value is not UTF-8. It is kept byte for byte.
    NotUtf8,
    /// The text has no byte-order mark so that it is UTF-16, or the order of its bytes, is a guess.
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
    /// A BGZF file lacks its end block, so it may be cut off.
    NoEndBlock,
    /// A carriage return stands where the file's other line ends do not lead one to expect it.
    StrayCarriageReturn,
    /// A row that was taken for a table's header may be none, or the other way round.
    DoubtfulHeader,
    /// Another separator may be the one that a table's author meant.
    DoubtfulSeparator,
    /// A JSON record has no field for the key. It is skipped.
    MissingField,
    /// A JSON string has an escape of half a surrogate pair. It becomes U+FFFD.
    HalfSurrogate,
    /// A sample count has a fraction. It is rounded to the nearest whole number.
    RoundedCount,
    /// Folded stacks have two counts, as in a differential profile. The second is the weight.
    TwoCounts,
    /// A record of a catalog has no name and no alias. It is skipped.
    NoName,
    /// A record of a catalog has no letter or digit in its name. It is kept.
    OnlySigns,
    /// A line or row looks like a comment. It is kept.
    DoubtfulComment,
    /// A key ends with a space. It is kept.
    TrailingSpace,
    /// Cells look as if they had backslash escapes. They are kept as they are.
    DoubtfulEscapes,
    /// Quotes in a table with tabs are around both a tab and a line end. They are taken as text.
    DoubtfulQuotes,
    /// A key may be the first word of a phrase, or a count may be a part of the key.
    DoubtfulCounts,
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

    /// The message, with each [`Setting`] in it as `spell` writes it. See
    /// [`ambitrie::Error::spelled`](crate::Error::spelled).
    #[must_use]
    pub fn spelled(&self, spell: impl Fn(Setting, Option<&str>) -> String) -> String {
        one_line(Some(&self.path), Some(self.line), &self.message.spelled(spell))
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(Setting::in_rust))
    }
}
