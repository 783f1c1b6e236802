//! Runs a query on one index.
//!
//! Each pattern becomes a *term*: the places where the index says that it may match, and a way to
//! check a key. A [`Clause`] is some terms of which any will do. The rarest clause supplies the
//! keys, and the others only check them.

use std::ops::Range;
use std::sync::Arc;

use super::clause::Clause;
use super::lens::Lens;
use super::matches::Matches;
use super::query::{Query, Syntax};
use super::seeds::Seeds;
use crate::error::{ErrorKind, Result};
use crate::ids::TrieNode;
use crate::index::{Count, Cursor, Heaviest, Index, Key, Keys, debug_fields};

/// A [`Query`] that is looked up in an index, ready to list or count its keys.
///
/// ```
/// use ambitrie::{Count, Query};
///
/// # let mut builder = ambitrie::Builder::default();
/// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = builder.into_index()?;
/// let search = index.search(&Query::all(["ban", "ana"]))?;
/// assert!(search.keys().map(|key| key.to_bytes()).eq([b"banana", b"cabana"]));
/// assert_eq!(search.count(Count::Keys)?, 2);
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone)]
pub struct Search<'i> {
    pub(super) lens: Arc<Lens<'i>>,
    syntax: Syntax,
    /// Whether it is one pattern or none, which a key must just hold.
    is_literal: bool,
    /// Those that must match. The rarest comes first.
    pub(super) clauses: Vec<Arc<Clause<'i>>>,
    unwanted: Option<Arc<Clause<'i>>>,
    /// Those of the first clause.
    seeds: Seeds<'i>,
}

debug_fields!(Search, syntax);

impl Index<'_> {
    /// Looks up the patterns of `query`. No key is read until the result is asked for some.
    ///
    /// A plain pattern takes the time of [`find`](Self::find), and ignoring case multiplies that by
    /// the number of spellings that the keys have for it. The other kinds also look up the pieces
    /// that a match must hold.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let search = index.search(&ambitrie::Query::new("nk"))?;
    /// assert_eq!(search.keys().next().unwrap().to_bytes(), b"bank");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// - [`ErrorKind::BadQuery`] for rules that have no meaning together, such as a glob with an
    ///   anchor, or none for the alphabet, such as ignoring the case of integers.
    /// - [`ErrorKind::BadExpression`] for a glob or regex that is malformed or too large.
    /// - [`ErrorKind::BadSymbol`] if the alphabet is of integers and a piece of a pattern is none,
    ///   or if a pattern for both strands has a letter that is no base or code.
    pub fn search(&self, query: &Query) -> Result<Search<'_>> {
        query.check(self.alphabet())?;
        let lens = Arc::new(Lens::new(self, query));
        let clause = |patterns: &[Box<[u8]>], first: usize, limit: usize| {
            let numbered = patterns.iter().enumerate().map(|(at, text)| (first + at, &**text));
            Clause::new(&lens, query, numbered, limit).map(Arc::new)
        };
        let (mut clauses, mut first) = (Vec::new(), 0);
        for patterns in &query.wanted {
            let clause = clause(patterns, first, query.most_distance())?;
            clauses.push((clause.seeds(&lens), clause));
            first += patterns.len();
        }
        if clauses.len() > 1 {
            clauses.sort_by_cached_key(|(seeds, _)| seeds.most_keys());
        }
        let (seeds, clauses): (Vec<_>, Vec<_>) = clauses.into_iter().unzip();
        let unwanted = (!query.unwanted.is_empty())
            .then(|| clause(&query.unwanted, 0, query.syntax.limit().unwrap_or(0)));
        Ok(Search {
            syntax: query.syntax,
            is_literal: query.is_literal() && clauses.len() <= 1,
            clauses,
            unwanted: unwanted.transpose()?,
            seeds: seeds.into_iter().next().unwrap_or_else(|| Seeds::everything(self)),
            lens,
        })
    }
}

impl<'i> Search<'i> {
    /// The keys that match, each once, in key order.
    ///
    /// The call gathers and sorts the paths of the rarest pattern. The keys below them are then
    /// found, and checked against the rest of the query, lazily.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let search = index.search(&ambitrie::Query::new("ana"))?;
    /// assert!(search.keys().map(|key| key.to_bytes()).eq([b"banana", b"cabana"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn keys(&self) -> Matches<'i> {
        let mut matches = Matches::of_seeds(&self.seeds, || self.clauses[0].filter(true));
        let filter = |(clause, wants_match): (&Arc<Clause<'i>>, _)| {
            clause.filter_for(self.seeds.most_keys(), &self.lens, wants_match)
        };
        matches.filters.extend(self.conditions().skip(self.clauses.len().min(1)).map(filter));
        matches
    }

    /// Any `limit` of the keys that match, or all if there are no more, in key order.
    ///
    /// It reads only about as many paths as lead to those keys. So for one plain pattern, ten keys
    /// of a million cost what ten of ten do, which is not so for `keys().take(10)`.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # (0..1000).try_for_each(|number| builder.add(number.to_string()))?;
    /// # let index = builder.into_index()?;
    /// let search = index.search(&ambitrie::Query::new("7"))?;
    /// assert_eq!(search.any_keys(10).count(), 10);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn any_keys(&self, limit: usize) -> Matches<'i> {
        // Paths can nest, and keys can fail their checks. Each round takes four times as many
        // paths, so all the rounds cost little more than the last.
        let mut paths = limit;
        while paths < self.seeds.most_paths() / 8 {
            let keys = self.checked(self.seeds.some_keys(paths)).take(limit);
            let nodes: Vec<TrieNode> = keys.map(Key::node).collect();
            if nodes.len() == limit {
                return Matches::new(self.index().trie().keys_at_each(nodes), Vec::new());
            }
            paths *= 4;
        }
        let mut matches = self.keys();
        matches.left = limit;
        matches
    }

    /// Each clause, and whether a key must match it or must not.
    fn conditions(&self) -> impl Iterator<Item = (&Arc<Clause<'i>>, bool)> {
        let wanted = self.clauses.iter().map(|clause| (clause, true));
        wanted.chain(self.unwanted.iter().map(|clause| (clause, false)))
    }

    /// Those that match of a few of the seeds' `keys`.
    fn checked(&self, keys: Keys<'i>) -> Matches<'i> {
        let is_first_proven = self.seeds.are_exact() && !self.clauses.is_empty();
        let unproven = self.conditions().skip(is_first_proven.into());
        Matches::new(
            keys,
            unproven.map(|(clause, wants_match)| clause.filter(wants_match)).collect(),
        )
    }

    /// Whether the keys of the seeds are just those that match.
    fn is_proven(&self) -> bool {
        self.seeds.are_exact() && self.clauses.len() <= 1 && self.unwanted.is_none()
    }

    /// Counts the keys that match, their weight, or the matches of one pattern.
    ///
    /// One plain pattern with one spelling takes O(1) time, unless it is anchored to the end of the
    /// key: then each of its paths is read. Other queries go through their [`keys`](Self::keys).
    ///
    /// ```
    /// use ambitrie::{Count, Query};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.search(&Query::new("ana"))?.count(Count::Occurrences)?, 3);
    /// assert!(index.search(&Query::all(["ana", "b"]))?.count(Count::Occurrences).is_err());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadQuery`] for [`Count::Occurrences`] unless there is one pattern to match, which
    /// is plain or has [mismatches](Syntax::Mismatches). The same for [`Count::Paths`], which also
    /// takes no rule but an anchor and case.
    pub fn count(&self, by: Count) -> Result<u64> {
        let is_one_pattern = match &self.clauses[..] {
            [only] => only.terms.iter().all(|term| term.pattern == 0),
            _ => false,
        };
        let has_one_length = matches!(self.syntax, Syntax::Plain | Syntax::Mismatches(_));
        let problem = match by {
            _ if self.is_literal => return Ok(self.seeds.count(by)),
            Count::Keys | Count::Weight if self.is_proven() => return Ok(self.seeds.count(by)),
            Count::Keys | Count::Weight => return Ok(super::seeds::total(self.keys(), by)),
            Count::Occurrences if is_one_pattern && has_one_length => {
                return Ok(super::seeds::total(self.hits().map(|(key, _)| key), Count::Weight));
            }
            Count::Occurrences => {
                "occurrences are counted for one pattern only, plain or with mismatches; \
                count keys or weight"
            }
            _ => "paths are counted for one plain pattern only; count keys or weight",
        };
        Err(ErrorKind::BadQuery { problem }.into())
    }

    /// How many [edits](Syntax::Fuzzy) or [mismatches](Syntax::Mismatches) it takes to match `key`:
    /// the least for each pattern, and of those the most, or the least where any will do. Any other
    /// search gives `None`, and so may a key that does not match.
    ///
    /// Takes O(⌈m / 64⌉) time for each symbol of the key, and up to O(m) with further rules.
    ///
    /// ```
    /// use ambitrie::{Query, Syntax};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let search = index.search(&Query::new("nana").with_syntax(Syntax::Fuzzy(1)))?;
    /// assert!(search.keys().map(|key| search.distance(key)).eq([Some(0), Some(1)]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn distance(&self, key: Key<'_>) -> Option<usize> {
        self.syntax.limit()?;
        let view = self.lens.view(key.node());
        self.clauses.iter().try_fold(0, |most, clause| {
            let terms = clause.terms_for(key.node());
            Some(terms.filter_map(|term| term.edits()?.distance(&view.units)).min()?.max(most))
        })
    }

    /// The ranges of bytes that match in the [printed](Key::to_bytes) `key`, sorted by their start.
    /// They may overlap, and none is empty.
    ///
    /// A plain pattern gives all its matches, as does one with mismatches. A regex gives those that
    /// do not overlap, a fuzzy pattern its nearest pieces, and a glob none. The key is read once for
    /// each pattern.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # builder.add("banana")?;
    /// # let index = builder.into_index()?;
    /// let search = index.search(&ambitrie::Query::all(["ana", "b"]))?;
    /// assert_eq!(search.highlights(index.get("banana").unwrap()), [0..1, 1..4, 3..6]);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn highlights(&self, key: Key<'_>) -> Vec<Range<usize>> {
        let (mut speller, view) = (self.index().speller(), self.lens.view(key.node()));
        speller.spell(key.node());
        let terms = self.clauses.iter().flat_map(|clause| clause.terms_for(key.node()));
        let mut ranges = Vec::from_iter(terms.flat_map(|term| term.highlights(&view, &speller)));
        ranges.retain(|range| !range.is_empty());
        ranges.sort_unstable_by_key(|range| (range.start, range.end));
        ranges.dedup();
        ranges
    }
}

/// What ranking needs.
impl<'i> Search<'i> {
    /// The search for the keys of `cursor`.
    pub(super) fn of_cursor(index: &'i Index<'i>, cursor: Cursor<'i>) -> Self {
        Self {
            lens: Arc::new(Lens::new(index, &Query::default())),
            syntax: Syntax::Plain,
            is_literal: true,
            clauses: Vec::new(),
            unwanted: None,
            seeds: Seeds::exact(index, vec![cursor], false),
        }
    }

    pub(super) fn index(&self) -> &'i Index<'i> {
        self.lens.index
    }

    /// The keys that may match, best first, and a bound on their number.
    pub(super) fn candidates_by_weight(&self) -> Option<(Heaviest<'i>, u64)> {
        Some((self.seeds.heaviest()?, self.seeds.most_keys()))
    }

    /// Whether one of those keys does match.
    pub(super) fn accepts_candidate(&self, key: Key<'_>) -> bool {
        let alone = || self.index().trie().keys_at_each(vec![key.node()]);
        self.is_proven() || self.checked(alone()).next().is_some()
    }
}
