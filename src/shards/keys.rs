//! The keys of a sharded index, and their iterators.
//!
//! Shards hold ranges of keys, so key order is each shard's keys in turn. No shard is read before
//! its turn.

use std::iter::FusedIterator;
use std::ops::Range;
use std::vec;

use either::Either;

use super::ShardedIndex;
use crate::alphabet::Label;
use crate::index::{Cursor, Index, Key, Keys, Locations, Speller, debug_fields};
use crate::search::{Matches, Search};

/// A key of a [`ShardedIndex`], with its weight and values.
///
/// ```
/// # let mut builder = ambitrie::Builder::default();
/// builder.add_record("ACGT", 3, Some(b"read-1"))?;
/// let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
/// let key = index.get("ACGT").unwrap();
/// assert_eq!((key.id(), key.len(), key.weight(), key.shard()), (0, 4, 3, 0));
/// assert!(key.values().eq([b"read-1"]));
/// assert_eq!(key.in_shard().node().get(), 4);
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct ShardedKey<'i> {
    index: &'i ShardedIndex,
    shard: usize,
    key: Key<'i>,
}

debug_fields!(ShardedKey, shard, key);

impl<'i> ShardedKey<'i> {
    pub(super) fn new(index: &'i ShardedIndex, shard: usize, key: Key<'i>) -> Self {
        Self { index, shard, key }
    }

    /// The key's rank among all the keys, in O(1) time.
    #[must_use]
    pub fn id(self) -> usize {
        self.index.first_ids[self.shard].saturating_add(self.key.id().get())
    }

    /// The position in [`ShardedIndex::shards`] of the shard that holds it.
    #[must_use]
    pub fn shard(self) -> usize {
        self.shard
    }

    /// The key as that shard knows it.
    #[must_use]
    pub fn in_shard(self) -> Key<'i> {
        self.key
    }

    /// The key's length in symbols, in O(1) time.
    #[must_use]
    pub fn len(self) -> usize {
        self.key.len()
    }

    /// Whether this is the empty key.
    #[must_use]
    pub fn is_empty(self) -> bool {
        self.key.is_empty()
    }

    /// The total weight of the key's records, in O(1) time.
    #[must_use]
    pub fn weight(self) -> u64 {
        self.key.weight()
    }

    /// The values of the key's records, in the order in which they were added.
    pub fn values(self) -> impl ExactSizeIterator<Item = &'i [u8]> + Clone {
        self.key.values()
    }

    /// The key's symbols, in O(1) time each.
    #[must_use]
    pub fn labels(self) -> Vec<Label<'i>> {
        labels(&self.index.shards[self.shard], self.key).collect()
    }

    /// The key as text. For many keys, a [`ShardedSpeller`] is faster.
    #[must_use]
    pub fn to_bytes(self) -> Vec<u8> {
        self.key.to_bytes()
    }
}

/// The labels of `key` from its start, so that a comparison reads no more than it needs.
pub(super) fn labels<'i>(shard: &'i Index<'_>, key: Key<'i>) -> impl Iterator<Item = Label<'i>> {
    let trie = shard.trie();
    let distances = (0..key.len().min(trie.nodes().len())).rev();
    distances.map_while(move |up| Some(shard.label(trie.label(trie.ancestor(key.node(), up)?)?)))
}

impl ShardedIndex {
    /// All the keys, in key order.
    pub fn keys(&self) -> ShardedKeys<'_> {
        self.cursor().keys()
    }

    /// A buffer for turning keys into text.
    #[must_use]
    pub fn speller(&self) -> ShardedSpeller<'_> {
        ShardedSpeller { index: self, shard: 0, speller: self.shards[0].speller() }
    }
}

/// Keys in key order, each once.
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct ShardedKeys<'i> {
    index: &'i ShardedIndex,
    shard: usize,
    current: Option<Either<Keys<'i>, Matches<'i>>>,
    later: vec::IntoIter<(usize, Source<'i>)>,
    /// How many more may be given, if any of them will do.
    left: Option<usize>,
}

debug_fields!(ShardedKeys, shard);

#[derive(Clone)]
pub(super) enum Source<'i> {
    Pattern(Cursor<'i>),
    Search(Search<'i>),
}

impl<'i> ShardedKeys<'i> {
    pub(super) fn new(
        index: &'i ShardedIndex,
        sources: impl Iterator<Item = (usize, Source<'i>)>,
        limit: Option<usize>,
    ) -> Self {
        let later = Vec::from_iter(sources).into_iter();
        Self { index, shard: 0, current: None, later, left: limit }
    }

    #[cold]
    fn start_next_shard(&mut self) -> Option<()> {
        self.current = None;
        let (shard, source) = self.later.next().filter(|_| self.left != Some(0))?;
        self.shard = shard;
        self.current = Some(match (source, self.left) {
            (Source::Pattern(cursor), _) => Either::Left(cursor.keys()),
            (Source::Search(search), None) => Either::Right(search.keys()),
            (Source::Search(search), Some(left)) => Either::Right(search.any_keys(left)),
        });
        Some(())
    }
}

impl<'i> Iterator for ShardedKeys<'i> {
    type Item = ShardedKey<'i>;

    #[inline]
    fn next(&mut self) -> Option<ShardedKey<'i>> {
        loop {
            if let Some(key) = self.current.as_mut().and_then(Iterator::next) {
                self.left = self.left.map(|left| left.saturating_sub(1));
                return Some(ShardedKey::new(self.index, self.shard, key));
            }
            self.start_next_shard()?;
        }
    }
}

impl FusedIterator for ShardedKeys<'_> {}

/// Each match in each key, with its offset. See [`ShardedCursor::locations`](super::ShardedCursor::locations).
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct ShardedLocations<'i> {
    index: &'i ShardedIndex,
    current: Option<(usize, Locations<'i>)>,
    later: vec::IntoIter<(usize, Cursor<'i>)>,
}

debug_fields!(ShardedLocations, current);

impl<'i> ShardedLocations<'i> {
    pub(super) fn new(index: &'i ShardedIndex, cursors: Vec<(usize, Cursor<'i>)>) -> Self {
        Self { index, current: None, later: cursors.into_iter() }
    }
}

impl<'i> Iterator for ShardedLocations<'i> {
    type Item = (ShardedKey<'i>, usize);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some((shard, locations)) = &mut self.current
                && let Some((key, offset)) = locations.next()
            {
                return Some((ShardedKey::new(self.index, *shard, key), offset));
            }
            let (shard, cursor) = self.later.next()?;
            self.current = Some((shard, cursor.locations()));
        }
    }
}

impl FusedIterator for ShardedLocations<'_> {}

/// Spells out keys in a buffer that it reuses, at the cost of a [`Speller`].
///
/// ```
/// # let mut builder = ambitrie::Builder::default();
/// # builder.add("żółw")?;
/// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
/// let mut speller = index.speller();
/// assert_eq!(speller.spell(index.key(0).unwrap()), "żółw".as_bytes());
/// assert_eq!(&speller.text()[speller.byte_range(1..3)], "ół".as_bytes());
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone)]
pub struct ShardedSpeller<'i> {
    index: &'i ShardedIndex,
    shard: usize,
    speller: Speller<'i>,
}

debug_fields!(ShardedSpeller, shard, speller);

impl ShardedSpeller<'_> {
    /// The text of `key`.
    #[inline]
    pub fn spell(&mut self, key: ShardedKey<'_>) -> &[u8] {
        if key.shard != self.shard
            && let Some(shard) = self.index.shards.get(key.shard)
        {
            (self.shard, self.speller) = (key.shard, shard.speller());
        }
        self.speller.spell(key.key.node())
    }

    /// The key spelled last.
    #[must_use]
    #[inline]
    pub fn text(&self) -> &[u8] {
        self.speller.text()
    }

    /// Where some symbols of the key spelled last lie in its text. `symbols` is cut to fit.
    #[must_use]
    pub fn byte_range(&self, symbols: Range<usize>) -> Range<usize> {
        self.speller.byte_range(symbols)
    }
}
