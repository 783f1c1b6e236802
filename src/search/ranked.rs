//! The best keys of a query first: the nearest, then the heaviest, then the earliest.
//!
//! It takes the distances in turn, so a larger one is searched only once the nearer keys have run
//! out. Within one distance, it merges the shards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::FusedIterator;

use super::best_first::BestFirst;
use super::plan::Search;
use super::query::Query;
use crate::error::Result;
use crate::ids::TrieNode;
use crate::index::{Cursor, Index, Key, debug_fields};

/// Each distance up to this is searched by itself. A larger one reads most keys anyway, so all of
/// those are searched at once.
const LAST_LONE_DISTANCE: usize = 3;

/// A key that waits. The greatest is the next to be given.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    distance: Reverse<usize>,
    weight: u64,
    shard: Reverse<usize>,
    node: Reverse<TrieNode>,
}

/// The ranking over any number of shards.
#[derive(Clone)]
pub(crate) struct Ranking<'i> {
    shards: &'i [Index<'i>],
    query: Query,
    /// The least distance that has not been searched.
    next_distance: usize,
    /// For each shard: the keys of the present distance that are not in `heap` yet.
    streams: Vec<Option<BestFirst<'i>>>,
    heap: BinaryHeap<Waiting>,
    /// The shard whose key was given last. Its next is found only when that is needed.
    drained: Option<usize>,
}

impl<'i> Ranking<'i> {
    pub(crate) fn of_query(shards: &'i [Index<'i>], query: &Query) -> Result<Self> {
        let nearest = query.within(0);
        let searches = shards.iter().map(|shard| shard.search(&nearest).map(Some));
        Ok(Self::new(shards, query.clone(), searches.collect::<Result<_>>()?))
    }

    /// `cursors` has one for each shard that holds the pattern, with that shard's number.
    pub(crate) fn of_cursors(shards: &'i [Index<'i>], cursors: &[(usize, Cursor<'i>)]) -> Self {
        let mut searches = vec![None; shards.len()];
        for &(shard, cursor) in cursors {
            searches[shard] = Some(Search::of_cursor(&shards[shard], cursor));
        }
        Self::new(shards, Query::default(), searches)
    }

    fn new(shards: &'i [Index<'i>], query: Query, nearest: Vec<Option<Search<'i>>>) -> Self {
        let (streams, heap) = Default::default();
        let mut ranking = Self { shards, query, next_distance: 0, streams, heap, drained: None };
        ranking.start(nearest);
        ranking
    }

    /// Starts on the next distance, given its search in each shard.
    fn start(&mut self, searches: Vec<Option<Search<'i>>>) {
        self.streams = searches.into_iter().map(|search| search.map(BestFirst::new)).collect();
        self.next_distance += 1;
        (0..self.shards.len()).for_each(|shard| self.advance(shard));
    }

    /// Puts the next key of `shard` in the heap. Those that are nearer have been given already.
    fn advance(&mut self, shard: usize) {
        let distance = self.next_distance - 1;
        let Some(Some(stream)) = self.streams.get_mut(shard) else { return };
        while let Some(key) = stream.next() {
            if distance == 0 || stream.search.distance(key) == Some(distance) {
                return self.heap.push(Waiting::new(distance, shard, key));
            }
        }
    }

    /// Fills the heap with more distant keys, or gives `None` if all distances are done.
    fn widen(&mut self) -> Option<()> {
        let least = self.next_distance;
        if least > self.query.most_distance() || least == usize::MAX {
            return None;
        }
        // The nearest search passed the same checks, so these cannot fail.
        if least <= LAST_LONE_DISTANCE {
            let query = self.query.within(least);
            self.start(self.shards.iter().map(|shard| shard.search(&query).ok()).collect());
            return Some(());
        }
        (self.streams, self.next_distance) = (Vec::new(), usize::MAX);
        for (shard, index) in self.shards.iter().enumerate() {
            let search = index.search(&self.query).ok()?;
            let keys = search
                .keys()
                .map(|key| Waiting::new(search.distance(key).unwrap_or(0), shard, key));
            self.heap.extend(keys.filter(|key| key.distance.0 >= least));
        }
        Some(())
    }
}

impl Waiting {
    fn new(distance: usize, shard: usize, key: Key<'_>) -> Self {
        Self {
            distance: Reverse(distance),
            weight: key.weight(),
            shard: Reverse(shard),
            node: Reverse(key.node()),
        }
    }
}

impl<'i> Iterator for Ranking<'i> {
    /// A shard's number, its key, and the key's distance.
    type Item = (usize, Key<'i>, usize);

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(shard) = self.drained.take() {
            self.advance(shard);
        }
        while self.heap.is_empty() {
            self.widen()?;
        }
        let Waiting { distance: Reverse(distance), shard: Reverse(shard), node, .. } =
            self.heap.pop()?;
        self.drained = Some(shard);
        Some((shard, self.shards[shard].trie().key_at(node.0)?, distance))
    }
}

/// The keys that match a query, best first, each with its distance. See [`Index::ranked`].
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Ranked<'i>(Ranking<'i>);

debug_fields!(Ranked);

impl Index<'_> {
    /// The keys that match `query`, best first: by rising distance, then by falling weight, then
    /// in key order. Each comes with its [distance](Search::distance), which is 0 if the query
    /// allows none. Take as many as you need.
    ///
    /// For one plain pattern, anchored or not, each key takes O(log n) time for each of its
    /// matches, however many keys match. Other queries check such keys one by one, and read all
    /// their matches if many fail. A larger distance is searched only once it is needed. An index
    /// without weights, or of format version 1, first gathers all the paths of the pattern.
    ///
    /// ```
    /// let mut builder = ambitrie::Builder::default();
    /// for (word, uses) in [("field", 90), ("fiend", 7), ("shield", 40), ("yield", 55)] {
    ///     builder.add_record(word, uses, None)?;
    /// }
    /// let index = builder.into_index()?;
    /// let best = index.ranked(&ambitrie::Query::new("iel"))?.take(2);
    /// assert!(best.map(|(key, _)| key.to_bytes()).eq([b"field", b"yield"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`search`](Self::search).
    pub fn ranked(&self, query: &Query) -> Result<Ranked<'_>> {
        Ranking::of_query(std::slice::from_ref(self), query).map(Ranked)
    }
}

impl<'i> Iterator for Ranked<'i> {
    type Item = (Key<'i>, usize);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(|(_, key, distance)| (key, distance))
    }
}

impl FusedIterator for Ranked<'_> {}
