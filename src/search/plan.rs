//! Runs a query on one index.
//!
//! Each pattern becomes a [`Term`]: the places where the index says that it may match, and a way
//! to check a key. The rarest term supplies the keys, and the others only check them.

use std::iter::FusedIterator;
use std::ops::Range;

use super::filter::Filter;
use super::query::{Query, Syntax};
use super::seeds::Seeds;
use super::term::Term;
use crate::alphabet::Anchor;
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
    index: &'i Index<'i>,
    syntax: Syntax,
    /// The rarest comes first.
    terms: Vec<Term<'i>>,
    /// Those of the first term.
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
    /// - [`ErrorKind::BadQuery`] for a glob with an anchor, and for ignoring the case of integers.
    /// - [`ErrorKind::BadExpression`] for a glob or regex that is malformed or too large.
    /// - [`ErrorKind::BadSymbol`] if the alphabet is of integers and a piece of a pattern is none.
    pub fn search(&self, query: &Query) -> Result<Search<'_>> {
        query.check(self.alphabet())?;
        let terms = query.patterns.iter().map(|pattern| Term::new(self, query, pattern));
        let mut terms = terms.collect::<Result<Vec<_>>>()?;
        if terms.len() > 1 {
            terms.sort_by_cached_key(|(_, seeds)| seeds.most_keys());
        }
        let (terms, seeds): (Vec<_>, Vec<_>) = terms.into_iter().unzip();
        let seeds = seeds.into_iter().next().unwrap_or_else(|| Seeds::everything(self));
        Ok(Search { index: self, syntax: query.syntax, terms, seeds })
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
        self.checked(self.seeds.keys())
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
                let keys = self.index.trie().keys_at_each(nodes);
                return Matches { keys, filters: Vec::new(), left: limit };
            }
            paths *= 4;
        }
        Matches { left: limit, ..self.keys() }
    }

    fn checked(&self, keys: Keys<'i>) -> Matches<'i> {
        let unproven = self.terms.iter().skip(self.seeds.are_exact().into());
        Matches {
            keys,
            filters: unproven.filter_map(|term| term.filter(self.index.trie())).collect(),
            left: usize::MAX,
        }
    }

    /// Counts the keys that match, their weight, or the matches of one plain pattern.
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
    /// [`ErrorKind::BadQuery`] for [`Count::Occurrences`] and [`Count::Paths`] if there are several
    /// patterns, or the syntax is not [`Syntax::Plain`].
    pub fn count(&self, by: Count) -> Result<u64> {
        let is_single = self.terms.len() <= 1;
        if !(matches!(by, Count::Keys | Count::Weight) || is_single && self.syntax == Syntax::Plain)
        {
            let problem = "occurrences and paths are counted for one plain pattern only; \
                count keys or weight";
            return Err(ErrorKind::BadQuery { problem }.into());
        }
        Ok(match is_single && self.seeds.are_exact() {
            true => self.seeds.count(by),
            false => super::seeds::total(self.keys(), by),
        })
    }

    /// How many edits a [fuzzy](Syntax::Fuzzy) search needs to match `key`: the least for each
    /// pattern, and of those the most. Any other search gives `None`.
    ///
    /// Takes O(⌈m / 64⌉) time for each symbol of the key.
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
        matches!(self.syntax, Syntax::Fuzzy(_))
            .then(|| self.terms.iter().filter_map(|term| term.distance(key)).max().unwrap_or(0))
    }

    /// The ranges of bytes that match in the [printed](Key::to_bytes) `key`, sorted by their start.
    /// They may overlap, and none is empty.
    ///
    /// A plain pattern gives all its matches, a regex those that do not overlap, a fuzzy pattern
    /// its nearest pieces, and a glob none. The key is read once for each pattern.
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
        let mut speller = self.index.speller();
        speller.spell(key.node());
        let mut ranges: Vec<_> =
            self.terms.iter().flat_map(|term| term.highlights(key, &speller)).collect();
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
        let seeds = Seeds::exact(index, vec![cursor], Anchor::None);
        Self { index, syntax: Syntax::Plain, terms: Vec::new(), seeds }
    }

    pub(super) fn index(&self) -> &'i Index<'i> {
        self.index
    }

    /// The keys that may match, best first, and a bound on their number.
    pub(super) fn candidates_by_weight(&self) -> Option<(Heaviest<'i>, u64)> {
        Some((self.seeds.heaviest()?, self.seeds.most_keys()))
    }

    /// Whether one of those keys does match.
    pub(super) fn accepts_candidate(&self, key: Key<'_>) -> bool {
        let is_proven = self.seeds.are_exact() && self.terms.len() <= 1;
        is_proven || self.checked(self.index.trie().keys_at_each(vec![key.node()])).next().is_some()
    }
}

/// The keys that match a query, in key order. See [`Search::keys`].
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Matches<'i> {
    keys: Keys<'i>,
    filters: Vec<Filter<'i>>,
    /// How many more may be given.
    left: usize,
}

debug_fields!(Matches, keys);

impl<'i> Iterator for Matches<'i> {
    type Item = Key<'i>;

    #[inline]
    fn next(&mut self) -> Option<Key<'i>> {
        self.left = self.left.checked_sub(1)?;
        loop {
            let key = self.keys.next()?;
            match self.filters.iter_mut().find_map(|filter| filter.rejects_until(key.node())) {
                Some(end) => self.keys.skip_to(end),
                None => return Some(key),
            }
        }
    }
}

impl FusedIterator for Matches<'_> {}
