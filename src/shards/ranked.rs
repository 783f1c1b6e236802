//! The best keys of all the shards, best first.

use std::iter::FusedIterator;

use super::{ShardedIndex, ShardedKey};
use crate::error::Result;
use crate::index::debug_fields;
use crate::search::{Query, Ranking};

/// Keys, best first, each with its distance. See [`ShardedIndex::ranked`].
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct ShardedRanked<'i> {
    pub(super) index: &'i ShardedIndex,
    pub(super) ranking: Ranking<'i>,
}

debug_fields!(ShardedRanked);

impl ShardedIndex {
    /// The keys that match `query`, best first, as [`Index::ranked`](crate::Index::ranked) gives
    /// them. The first costs a search in each shard, and a later one costs what it does in a file.
    ///
    /// # Errors
    ///
    /// As for [`search`](Self::search).
    pub fn ranked(&self, query: &Query) -> Result<ShardedRanked<'_>> {
        Ok(ShardedRanked { index: self, ranking: Ranking::of_query(self.shards(), query)? })
    }
}

impl<'i> Iterator for ShardedRanked<'i> {
    type Item = (ShardedKey<'i>, usize);

    fn next(&mut self) -> Option<Self::Item> {
        let (shard, key, distance) = self.ranking.next()?;
        Some((ShardedKey::new(self.index, shard, key), distance))
    }
}

impl FusedIterator for ShardedRanked<'_> {}
