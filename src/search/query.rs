//! What to look for, apart from any index.

use crate::alphabet::{Alphabet, Anchor};
use crate::error::{ErrorKind, Result};

/// How the patterns of a [`Query`] are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// A pattern stands for itself.
    #[default]
    Plain,
    /// Some piece of the key is within this many insertions, deletions and substitutions of
    /// symbols. An anchor pins that piece, so [`Anchor::Exact`] makes it a spelling lookup.
    Fuzzy(usize),
    /// `*`, `?`, `[…]` and `[!…]` over the whole printed key. `*` crosses `/`, and `\` makes the
    /// next character plain. Needs the feature `regex`.
    #[cfg(feature = "regex")]
    Glob,
    /// The syntax of the `regex` crate, anywhere in the printed key. On an alphabet of bytes,
    /// Unicode mode starts off. Needs the feature `regex`.
    #[cfg(feature = "regex")]
    Regex,
}

/// Patterns that a key must all match, and the rules for matching them.
///
/// A query is a plain value that belongs to no index. [`Index::search`](crate::Index::search)
/// runs it on any.
///
/// ```
/// use ambitrie::{Anchor, Count, Query, Syntax};
///
/// # let mut builder = ambitrie::Builder::default();
/// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = builder.into_index()?;
/// let count = |query| index.search(&query)?.count(Count::Keys);
/// assert_eq!(count(Query::all(["ban", "ana"]))?, 2);
/// assert_eq!(count(Query::new("ban").with_anchor(Anchor::Prefix))?, 3);
/// assert_eq!(count(Query::new("bang").with_anchor(Anchor::Exact).with_syntax(Syntax::Fuzzy(1)))?, 2);
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Query {
    pub(super) patterns: Vec<Box<[u8]>>,
    pub(super) anchor: Anchor,
    pub(super) syntax: Syntax,
    pub(super) ignores_case: bool,
}

impl Query {
    /// The keys that hold `pattern`.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.search(&ambitrie::Query::new("ana"))?.keys().count(), 2);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn new(pattern: impl AsRef<[u8]>) -> Self {
        Self::all([pattern])
    }

    /// The keys that hold all of `patterns`, in any order. With no pattern, that is every key.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.search(&ambitrie::Query::all(["ana", "c"]))?.keys().count(), 1);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn all(patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        let patterns = patterns.into_iter().map(|pattern| pattern.as_ref().into()).collect();
        Self { patterns, ..Self::default() }
    }

    /// Pins the match of every pattern to the start of the key, to its end, or to both.
    ///
    /// ```
    /// use ambitrie::{Anchor, Query};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("bana").with_anchor(Anchor::Suffix);
    /// assert!(index.search(&query)?.keys().map(|key| key.to_bytes()).eq([b"cabana"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn with_anchor(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    /// Reads every pattern in this syntax.
    ///
    /// ```
    /// use ambitrie::{Query, Syntax};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("cavana").with_syntax(Syntax::Fuzzy(1));
    /// assert!(index.search(&query)?.keys().map(|key| key.to_bytes()).eq([b"cabana"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn with_syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Ignores case, by Unicode's simple case folding. An alphabet of bytes folds ASCII only.
    /// Needs the feature `regex`, which brings the folding table.
    ///
    /// ```
    /// use ambitrie::{Count, Query, Syntax};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["ΟΔΟΣ", "οδος", "Οδοί"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let count = |query: Query| index.search(&query.with_ignore_case(true))?.count(Count::Keys);
    /// assert_eq!(count(Query::new("οδοσ"))?, 2);
    /// assert_eq!(count(Query::new("οδο?").with_syntax(Syntax::Glob))?, 3);
    /// assert_eq!(count(Query::new("δο[^σ]$").with_syntax(Syntax::Regex))?, 1);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[cfg(feature = "regex")]
    #[must_use]
    pub fn with_ignore_case(self, ignores_case: bool) -> Self {
        Self { ignores_case, ..self }
    }

    /// The largest distance that a key may have.
    pub(super) fn most_distance(&self) -> usize {
        if let Syntax::Fuzzy(limit) = self.syntax { limit } else { 0 }
    }

    /// The query for those of its keys whose distance is at most `distance`.
    pub(super) fn within(&self, distance: usize) -> Self {
        match self.syntax {
            Syntax::Fuzzy(limit) => self.clone().with_syntax(Syntax::Fuzzy(limit.min(distance))),
            _ => self.clone(),
        }
    }

    /// Whether every match ends a key.
    pub(crate) fn ends_keys(&self) -> bool {
        self.anchor.pins_end() && !self.patterns.is_empty()
    }

    /// Refuses the rules that have no meaning together, or none for `alphabet`.
    pub(super) fn check(&self, alphabet: &Alphabet) -> Result<()> {
        let problem = match self.syntax {
            #[cfg(feature = "regex")]
            Syntax::Glob if self.anchor != Anchor::None => {
                "a glob covers the whole key, so it takes no anchor"
            }
            _ if self.ignores_case && alphabet.kind() == crate::AlphabetKind::Ints => {
                "integers have no case to ignore"
            }
            _ => return Ok(()),
        };
        Err(ErrorKind::BadQuery { problem }.into())
    }
}
