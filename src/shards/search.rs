//! Runs a query on every shard.

use std::ops::Range;

use super::index::total;
use super::keys::Source;
use super::{ShardedIndex, ShardedKey, ShardedKeys};
use crate::error::Result;
use crate::index::{Count, debug_fields};
use crate::search::{Hit, Query, Search};

/// A [`Query`] that is looked up in a [`ShardedIndex`], ready to list or count its keys.
///
/// ```
/// use ambitrie::{Count, Query, Syntax};
///
/// # let mut builder = ambitrie::Builder::default();
/// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
/// let search = index.search(&Query::new("nana").with_syntax(Syntax::Fuzzy(1)))?;
/// assert_eq!(search.count(Count::Keys)?, 2);
/// assert!(search.keys().map(|key| search.distance(key)).eq([Some(0), Some(1)]));
/// assert_eq!(search.any_keys(1).count(), 1);
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone)]
pub struct ShardedSearch<'i> {
    index: &'i ShardedIndex,
    searches: Vec<Search<'i>>,
    /// The query, if one of its paths can lie in several shards.
    repeatable: Option<Query>,
}

debug_fields!(ShardedSearch, searches);

impl ShardedIndex {
    /// Looks up the patterns of `query`, in S times the time of [`Index::search`](crate::Index::search).
    ///
    /// # Errors
    ///
    /// Those of [`Index::search`](crate::Index::search).
    pub fn search(&self, query: &Query) -> Result<ShardedSearch<'_>> {
        let searches =
            self.shards.iter().map(|shard| shard.search(query)).collect::<Result<_>>()?;
        let repeatable = self.can_repeat(query).then(|| query.clone());
        Ok(ShardedSearch { index: self, searches, repeatable })
    }

    /// Whether a path of `query` can lie in several shards. A node ends a key in one at most.
    fn can_repeat(&self, query: &Query) -> bool {
        self.can_share_nodes(self.shards.len()) && !query.ends_keys()
    }

    /// Turns the sum of the shards' counts of `query` into the count of the whole index.
    pub(super) fn without_repeats(&self, sum: u64, query: &Query, by: Count) -> Result<u64> {
        if self.can_repeat(query)
            && let Some(repeats) = self.repeats(by)
        {
            return Ok(sum.saturating_sub(repeats.search(query)?.count(Count::Occurrences)?));
        }
        Ok(sum)
    }

    /// About how many scattered trie nodes a [`search`](Self::search) can read before it gives its
    /// first keys, or between two of them. It tells whether a search is worth a thread of its own.
    ///
    /// Takes the time of a [`count`](Self::count) of each pattern. Releases may differ in the figure.
    ///
    /// ```
    /// use ambitrie::{Query, Syntax};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
    /// let plain = Query::new("nk");
    /// assert!(index.search_cost(&plain) < index.search_cost(&plain.with_syntax(Syntax::Fuzzy(1))));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[doc(hidden)]
    #[must_use]
    pub fn search_cost(&self, query: &Query) -> u64 {
        total(self.shards.iter().map(|shard| query.cost(shard)))
    }
}

impl<'i> ShardedSearch<'i> {
    /// The keys that match, each once, in key order. Each shard's come as from [`Search::keys`],
    /// when their turn comes.
    pub fn keys(&self) -> ShardedKeys<'i> {
        self.listed(None)
    }

    /// Any `limit` of the keys that match, or all if there are no more, in key order.
    ///
    /// It asks the shards in turn for their [`Search::any_keys`], so which keys come depends on
    /// where the index is cut.
    pub fn any_keys(&self, limit: usize) -> ShardedKeys<'i> {
        self.listed(Some(limit))
    }

    fn listed(&self, limit: Option<usize>) -> ShardedKeys<'i> {
        let sources = self.searches.iter().cloned().map(Source::Search).enumerate();
        ShardedKeys::new(self.index, sources, limit)
    }

    /// Each match in each key. Each shard's come as from [`Search::hits`], when their turn comes.
    pub fn hits(&self) -> impl Iterator<Item = (ShardedKey<'i>, Hit)> + use<'i> {
        let index = self.index;
        self.searches.clone().into_iter().enumerate().flat_map(move |(shard, search)| {
            search.hits().map(move |(key, hit)| (ShardedKey::new(index, shard, key), hit))
        })
    }

    /// Counts the keys that match, their weight, or the matches of one pattern, in the time
    /// of each shard's [`Search::count`].
    ///
    /// # Errors
    ///
    /// Those of [`Search::count`].
    pub fn count(&self, by: Count) -> Result<u64> {
        let mut sum = 0u64;
        for search in &self.searches {
            sum = sum.saturating_add(search.count(by)?);
        }
        match &self.repeatable {
            Some(query) => self.index.without_repeats(sum, query, by),
            None => Ok(sum),
        }
    }

    /// How many edits or mismatches it takes to match `key`. See [`Search::distance`].
    #[must_use]
    pub fn distance(&self, key: ShardedKey<'_>) -> Option<usize> {
        self.searches.get(key.shard())?.distance(key.in_shard())
    }

    /// The ranges of bytes that match in the printed `key`. See [`Search::highlights`].
    #[must_use]
    pub fn highlights(&self, key: ShardedKey<'_>) -> Vec<Range<usize>> {
        self.searches
            .get(key.shard())
            .map_or(Vec::new(), |search| search.highlights(key.in_shard()))
    }
}
