//! What to look for, apart from any index.

use crate::alphabet::{Alphabet, AlphabetKind, Anchor};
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
    /// Some piece of the key, of the pattern's length, differs from it in at most this many places.
    Mismatches(usize),
}

impl Syntax {
    /// The most edits that it allows, if it measures a distance.
    pub(super) fn limit(self) -> Option<usize> {
        match self {
            Self::Fuzzy(limit) | Self::Mismatches(limit) => Some(limit),
            _ => None,
        }
    }

    fn is_expression(self) -> bool {
        self != Self::Plain && self.limit().is_none()
    }
}

/// Patterns that a key must match or must not, and the rules for matching all of them.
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
    /// A key must match some pattern of each list.
    pub(super) wanted: Vec<Vec<Box<[u8]>>>,
    pub(super) unwanted: Vec<Box<[u8]>>,
    pub(super) anchor: Anchor,
    pub(super) syntax: Syntax,
    /// A tighter limit than that of the syntax, for the wanted patterns alone.
    within: Option<usize>,
    pub(super) ignores_case: bool,
    pub(super) has_smart_case: bool,
    pub(super) ignores_accents: bool,
    pub(super) wants_words: bool,
    pub(super) in_basename: bool,
    pub(super) counts_swaps: bool,
    pub(super) reads_codes: bool,
    pub(super) reads_both_strands: bool,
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
        let wanted = patterns.into_iter().map(|pattern| vec![pattern.as_ref().into()]).collect();
        Self { wanted, ..Self::default() }
    }

    /// The keys that hold any of `patterns`. With no pattern, that is no key.
    ///
    /// Each pattern is looked up by itself, so a long list costs the sum of its searches.
    ///
    /// ```
    /// # use ambitrie::*;
    /// # let mut builder = Builder::default();
    /// let keys = ["banana", "band", "bank", "cabana"];
    /// # keys.iter().try_for_each(|key| builder.add(key))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::any(["nd", "nk"]);
    /// assert_eq!(index.search(&query)?.count(Count::Keys)?, 2);
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn any(patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        Self::default().and_any(patterns)
    }

    /// Keeps the keys that also hold [any](Self::any) of `patterns`.
    ///
    /// ```
    /// # use ambitrie::*;
    /// # let mut builder = Builder::default();
    /// let keys = ["banana", "band", "bank", "cabana"];
    /// # keys.iter().try_for_each(|key| builder.add(key))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("ana").and_any(["c", "d"]);
    /// assert_eq!(index.search(&query)?.count(Count::Keys)?, 1);
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn and_any(mut self, patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        self.wanted.push(patterns.into_iter().map(|pattern| pattern.as_ref().into()).collect());
        self
    }

    /// Leaves out the keys that match any of `patterns`, which are read as the others are. The keys
    /// that the others find are checked for them.
    ///
    /// ```
    /// # use ambitrie::*;
    /// # let mut builder = Builder::default();
    /// let keys = ["banana", "band", "bank", "cabana"];
    /// # keys.iter().try_for_each(|key| builder.add(key))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("ban").and_none(["ana", "k"]);
    /// assert_eq!(index.search(&query)?.count(Count::Keys)?, 1);
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn and_none(mut self, patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        self.unwanted.extend(patterns.into_iter().map(|pattern| pattern.as_ref().into()));
        self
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

    /// [Ignores case](Self::with_ignore_case) in each pattern that has no upper-case letter. Needs
    /// the feature `regex`.
    ///
    /// ```
    /// # use ambitrie::*;
    /// # let mut builder = Builder::default();
    /// let keys = ["README", "Readme", "readme"];
    /// # keys.iter().try_for_each(|key| builder.add(key))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::all(["read", "Re"]).with_smart_case(true);
    /// assert_eq!(index.search(&query)?.count(Count::Keys)?, 1);
    /// # Ok::<(), Error>(())
    /// ```
    #[cfg(feature = "regex")]
    #[must_use]
    pub fn with_smart_case(self, has_smart_case: bool) -> Self {
        Self { has_smart_case, ..self }
    }

    /// Matches as if patterns and keys were decomposed (NFD) and had no nonspacing marks. A search
    /// then starts by reading the index's distinct symbols. Needs the feature `regex`.
    ///
    /// ```
    /// # use ambitrie::*;
    /// # let mut builder = Builder::default();
    /// let keys = ["cafe", "caf\u{e9}", "cafe\u{301}"];
    /// # keys.iter().try_for_each(|key| builder.add(key))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("caf\u{e8}").with_ignore_accents(true);
    /// assert_eq!(index.search(&query)?.count(Count::Keys)?, 3);
    /// # Ok::<(), Error>(())
    /// ```
    #[cfg(feature = "regex")]
    #[must_use]
    pub fn with_ignore_accents(self, ignores_accents: bool) -> Self {
        Self { ignores_accents, ..self }
    }

    /// Admits only a match that has no word character (`\w`) beside it. That costs at most a
    /// check of the keys that hold the pattern. Needs the feature `regex`.
    ///
    /// ```
    /// # use ambitrie::*;
    /// # let mut builder = Builder::default();
    /// let keys = ["src/main.rs", "src/domain.rs", "src/main_test.rs"];
    /// # keys.iter().try_for_each(|key| builder.add(key))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("main").with_whole_words(true);
    /// assert_eq!(index.search(&query)?.count(Count::Keys)?, 1);
    /// # Ok::<(), Error>(())
    /// ```
    #[cfg(feature = "regex")]
    #[must_use]
    pub fn with_whole_words(self, wants_words: bool) -> Self {
        Self { wants_words, ..self }
    }

    /// Matches only in what follows a key's last `/`, and pins anchors to that part. The keys that
    /// hold the pattern are checked for that.
    ///
    /// ```
    /// # use ambitrie::*;
    /// # let mut builder = Builder::default();
    /// let keys = ["lib/a.so", "usr/libc.so", "usr/zlib"];
    /// # keys.iter().try_for_each(|key| builder.add(key))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("lib").with_basename(true).with_anchor(Anchor::Prefix);
    /// assert_eq!(index.search(&query)?.count(Count::Keys)?, 1);
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_basename(self, in_basename: bool) -> Self {
        Self { in_basename, ..self }
    }

    /// Makes a swap of two neighbours one edit of [`Syntax::Fuzzy`], if no other edit touches them.
    ///
    /// ```
    /// # use ambitrie::*;
    /// # let mut builder = Builder::default();
    /// let keys = ["field", "filed"];
    /// # keys.iter().try_for_each(|key| builder.add(key))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("feild").with_syntax(Syntax::Fuzzy(1)).with_swaps(true).with_anchor(Anchor::Exact);
    /// assert_eq!(index.search(&query)?.count(Count::Keys)?, 1);
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_swaps(self, counts_swaps: bool) -> Self {
        Self { counts_swaps, ..self }
    }

    /// Lets an IUPAC code in a pattern stand for any of its bases, and takes `U` and `T` for one
    /// base. A code in a key matches only itself and `N`.
    ///
    /// ```
    /// # use ambitrie::*;
    /// # let mut builder = Builder::default();
    /// let keys = ["GAT", "GCT", "GGU", "GNT"];
    /// # keys.iter().try_for_each(|key| builder.add(key))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("GRT").with_iupac(true);
    /// assert_eq!(index.search(&query)?.count(Count::Keys)?, 2);
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_iupac(self, reads_codes: bool) -> Self {
        Self { reads_codes, ..self }
    }

    /// Lets each pattern also match as its reverse complement, at twice the cost.
    ///
    /// ```
    /// # use ambitrie::*;
    /// # let mut builder = Builder::default();
    /// let keys = ["AAGG", "CCTT", "GGAA"];
    /// # keys.iter().try_for_each(|key| builder.add(key))?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("AAG").with_both_strands(true);
    /// assert_eq!(index.search(&query)?.count(Count::Keys)?, 2);
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_both_strands(self, reads_both_strands: bool) -> Self {
        Self { reads_both_strands, ..self }
    }

    /// Whether case is ignored in a pattern whose letters are those of `text`.
    pub(super) fn ignores_case_of(&self, alphabet: &Alphabet, text: &[u8]) -> bool {
        let has_upper_case = || match alphabet.kind() {
            AlphabetKind::Bytes => text.iter().any(u8::is_ascii_uppercase),
            _ => String::from_utf8_lossy(text).chars().any(char::is_uppercase),
        };
        self.ignores_case || self.has_smart_case && !has_upper_case()
    }

    /// The largest distance that a key may have.
    pub(super) fn most_distance(&self) -> usize {
        self.syntax.limit().unwrap_or(0).min(self.within.unwrap_or(usize::MAX))
    }

    /// The query for those of its keys whose distance is at most `distance`.
    pub(super) fn within(&self, distance: usize) -> Self {
        Self { within: Some(distance), ..self.clone() }
    }

    /// Whether every match ends a key.
    pub(crate) fn ends_keys(&self) -> bool {
        let pins_both = self.anchor == Anchor::Exact || !self.reads_both_strands;
        self.anchor.pins_end() && pins_both && !self.wanted.is_empty()
    }

    /// Whether a key must just hold each pattern, in some case.
    pub(super) fn is_literal(&self) -> bool {
        self.syntax == Syntax::Plain
            && self.wanted.iter().all(|patterns| patterns.len() == 1)
            && self.unwanted.is_empty()
            && !(self.ignores_accents || self.wants_words || self.in_basename)
            && !(self.reads_codes || self.reads_both_strands)
    }

    /// Refuses the rules that have no meaning together, or none for `alphabet`.
    pub(super) fn check(&self, alphabet: &Alphabet) -> Result<()> {
        let (kind, reads_bases) = (alphabet.kind(), self.reads_codes || self.reads_both_strands);
        let problem = match self.syntax {
            #[cfg(feature = "regex")]
            Syntax::Glob if self.anchor != Anchor::None => {
                "a glob covers the whole key, so it takes no anchor"
            }
            #[cfg(feature = "regex")]
            Syntax::Glob if self.wants_words => {
                "a glob covers the whole key, so it cannot match whole words in it"
            }
            _ if self.counts_swaps && !matches!(self.syntax, Syntax::Fuzzy(_)) => {
                "swaps are edits of a fuzzy search only"
            }
            _ if reads_bases && self.syntax.is_expression() => {
                "IUPAC codes and both strands do not go with a glob or a regex"
            }
            _ if reads_bases && alphabet.is_split() => {
                "IUPAC codes and both strands need an index of characters or bytes"
            }
            _ if (self.ignores_case || self.has_smart_case) && kind == AlphabetKind::Ints => {
                "integers have no case to ignore"
            }
            _ if self.ignores_accents
                && matches!(kind, AlphabetKind::Bytes | AlphabetKind::Ints) =>
            {
                "bytes and integers have no accents to ignore"
            }
            _ if self.in_basename && alphabet.is_split() && alphabet.separator() != b"/" => {
                "tokens and integers have a basename only if their delimiter is `/`"
            }
            _ => return Ok(()),
        };
        Err(ErrorKind::BadQuery { problem }.into())
    }
}
