//! The reader of a sharded index: whole keys, and counts of whole patterns.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use either::Either;

use super::borders::{self, Extent};
use super::{ShardedKey, manifest, sort_key};
use crate::alphabet::{Alphabet, Label};
use crate::error::Result;
use crate::index::{Count, Index};
use crate::layout::Layout;

/// The patterns that one shard counts before the next takes its turn.
pub(super) const ROUND: usize = 4096;

/// An index in one file or in a folder of shards. Its answers do not depend on which.
///
/// It is `Send` and `Sync`, and has the guarantees of an [`Index`] on damaged files. In the costs
/// below, S is the number of shards. One shard takes the time of an [`Index`].
///
/// ```
/// use ambitrie::{Builder, Count, shards::ShardedIndex};
///
/// let mut builder = Builder::default();
/// builder.add("banana")?;
/// let index = ShardedIndex::from(builder.into_index()?);
/// index.verify()?;
/// assert_eq!((index.len(), index.labels().len(), index.trie_nodes()), (1, 3, 7));
/// assert_eq!(index.count("ana", Count::Occurrences), 2);
/// # Ok::<(), ambitrie::Error>(())
/// ```
pub struct ShardedIndex {
    /// There is at least one.
    pub(super) shards: Vec<Index<'static>>,
    /// The id of each shard's first key, and then the number of keys.
    pub(super) first_ids: Vec<usize>,
    is_folder: bool,
    /// Whether this is a part that other shards come before. `borders` then has that border too.
    is_later_part: bool,
    /// The sort key of the first key of each shard but the first.
    first_keys: OnceLock<Vec<Vec<u8>>>,
    borders: OnceLock<Option<Index<'static>>>,
}

impl From<Index<'static>> for ShardedIndex {
    fn from(index: Index<'static>) -> Self {
        Self::new(vec![index], false)
    }
}

impl fmt::Debug for ShardedIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardedIndex").field("shards", &self.shards).finish_non_exhaustive()
    }
}

impl ShardedIndex {
    pub(super) fn new(shards: Vec<Index<'static>>, is_folder: bool) -> Self {
        let mut first_ids = vec![0usize];
        for (number, shard) in shards.iter().enumerate() {
            first_ids.push(first_ids[number].saturating_add(shard.len()));
        }
        Self {
            shards,
            first_ids,
            is_folder,
            is_later_part: false,
            first_keys: OnceLock::new(),
            borders: OnceLock::new(),
        }
    }

    pub(super) fn later_part(shards: Vec<Index<'static>>, borders: Index<'static>) -> Self {
        Self { is_later_part: true, borders: Some(borders).into(), ..Self::new(shards, true) }
    }

    /// Whether the paths of so many shards can hold a node that another shard also counts.
    pub(super) fn can_share_nodes(&self, shards: usize) -> bool {
        shards > 1 || self.is_later_part
    }

    /// The shards in key order. There is at least one.
    #[must_use]
    pub fn shards(&self) -> &[Index<'static>] {
        &self.shards
    }

    /// Whether it was opened from a folder, even one with a single shard.
    #[must_use]
    pub fn is_folder(&self) -> bool {
        self.is_folder
    }

    /// A hash of the shards' checksums, in O(S) time. It tells whether two processes have opened
    /// the same index, but is no defence against forgery.
    ///
    /// ```
    /// # use ambitrie::{Builder, shards::ShardedIndex};
    /// let of = |key| {
    ///     let mut builder = Builder::default();
    ///     builder.add(key)?;
    ///     builder.into_index().map(|index| ShardedIndex::from(index).fingerprint())
    /// };
    /// assert_eq!(of("band")?, of("band")?);
    /// assert_ne!(of("band")?, of("bank")?);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn fingerprint(&self) -> u64 {
        manifest::fingerprint(&self.shards)
    }

    /// Checks every byte of every shard, and that each shard's keys follow the previous one's.
    ///
    /// # Errors
    ///
    /// Those of [`Index::verify`], and [`ErrorKind::BadShard`](crate::ErrorKind::BadShard).
    pub fn verify(&self) -> Result<()> {
        self.shards.iter().try_for_each(Index::verify)?;
        self.verify_borders()
    }

    /// Does what [`verify`](Self::verify) does, with [`Index::verify_deep`] on one shard at a time.
    ///
    /// # Errors
    ///
    /// As for [`verify`](Self::verify).
    pub fn verify_deep(&self) -> Result<()> {
        self.shards.iter().try_for_each(Index::verify_deep)?;
        self.verify_borders()
    }

    fn verify_borders(&self) -> Result<()> {
        if self.shards.len() == 1 {
            return Ok(());
        }
        let extents: Vec<_> = self.shards.iter().map(Extent::of).collect();
        let paths = self.shards.iter().map(|shard| shard.path().unwrap_or(Path::new("")));
        borders::check(&paths.zip(&extents).collect::<Vec<_>>())
    }

    /// The number of distinct keys.
    #[must_use]
    pub fn len(&self) -> usize {
        self.first_ids[self.shards.len()]
    }

    /// Whether there are no keys.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of nodes, the root included, in the one trie of all the keys. Takes O(S) time.
    #[must_use]
    pub fn trie_nodes(&self) -> u64 {
        self.cursor().count(Count::Paths).max(1)
    }

    /// Whether some key has a weight other than 1.
    #[must_use]
    pub fn has_weights(&self) -> bool {
        self.shards.iter().any(Index::has_weights)
    }

    /// Whether some key has a value.
    #[must_use]
    pub fn has_values(&self) -> bool {
        self.shards.iter().any(Index::has_values)
    }

    /// How the first shard is stored. A build gives all of them the same layout.
    #[must_use]
    pub fn layout(&self) -> Layout {
        self.shards[0].layout()
    }

    /// The rules by which keys were read, and patterns are.
    #[must_use]
    pub fn alphabet(&self) -> &Alphabet {
        self.shards[0].alphabet()
    }

    /// The distinct symbols of the keys, in order. Takes O(S σ) time.
    #[must_use]
    pub fn labels(&self) -> Vec<Label<'_>> {
        let mut labels = Vec::new();
        for shard in &self.shards {
            labels.extend(shard.symbols().map(|symbol| shard.label(symbol)));
            // This sort merges two sorted runs in linear time.
            labels.sort();
            labels.dedup();
        }
        labels
    }

    /// Looks up a whole key in the one shard that could hold it, in O(m log S + m log σ) time.
    /// [`key`](Self::key) is the inverse.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["bank", "banana", "band"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
    /// assert_eq!(index.get("band").unwrap().id(), 1);
    /// assert_eq!(index.key(1).unwrap().to_bytes(), b"band");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<ShardedKey<'_>> {
        // An unsettled key is not where its text sorts.
        if self.alphabet().may_be_unsettled(key.as_ref()) {
            let found = self.shards.iter().enumerate();
            let found = found.filter_map(|(at, it)| Some(ShardedKey::new(self, at, it.get(&key)?)));
            return found.min_by_key(|found| found.to_bytes() != key.as_ref());
        }
        let shard = match &self.shards[1..] {
            [] => 0,
            later => {
                let firsts = || later.iter().map(|shard| borders::sort_key_of(shard, 0)).collect();
                let wanted = sort_key(self.alphabet(), &key).ok()?;
                self.first_keys.get_or_init(firsts).partition_point(|first| *first <= wanted)
            }
        };
        Some(ShardedKey::new(self, shard, self.shards[shard].get(key)?))
    }

    /// The key with this rank in key order, in O(log S + log n) time.
    #[must_use]
    pub fn key(&self, id: usize) -> Option<ShardedKey<'_>> {
        let shard = self.first_ids[1..].partition_point(|&end| end <= id);
        let key = self.shards.get(shard)?.key(id - self.first_ids[shard])?;
        Some(ShardedKey::new(self, shard, key))
    }

    /// How often `pattern` occurs, in S times the time of [`Index::count`].
    ///
    /// The first count of [`Count::Paths`] also reads the keys at the shards' borders.
    #[must_use]
    pub fn count(&self, pattern: impl AsRef<[u8]>, by: Count) -> u64 {
        let twice = self.repeats(by).map_or(0, |index| index.count(&pattern, Count::Occurrences));
        total(self.shards.iter().map(|shard| shard.count(&pattern, by))).saturating_sub(twice)
    }

    /// The [`count`](Self::count) of each pattern, in order, by way of [`Index::count_many`].
    ///
    /// With several shards, it reads some thousands of patterns ahead.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
    /// assert!(index.count_many(["ban", "nd", "x"], ambitrie::Count::Keys).eq([4, 1, 0]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn count_many(
        &self,
        patterns: impl IntoIterator<Item: AsRef<[u8]>>,
        by: Count,
    ) -> impl Iterator<Item = u64> {
        if let [only] = &self.shards[..]
            && !self.is_later_part
        {
            return Either::Left(only.count_many(patterns, by));
        }
        let mut patterns = patterns.into_iter().fuse();
        let rounds = std::iter::from_fn(move || {
            let round: Vec<_> = patterns.by_ref().take(ROUND).collect();
            (!round.is_empty()).then(|| self.count_round(&round, by))
        });
        Either::Right(rounds.flatten())
    }

    fn count_round(&self, patterns: &[impl AsRef<[u8]>], by: Count) -> Vec<u64> {
        let mut sums = vec![0u64; patterns.len()];
        for shard in &self.shards {
            let counts = sums.iter_mut().zip(shard.count_many(patterns, by));
            counts.for_each(|(sum, count)| *sum = sum.saturating_add(count));
        }
        self.subtract_repeats(&mut sums, patterns, by);
        sums
    }

    /// Turns the sums of the shards' counts of `patterns` into the counts of the whole index.
    pub(super) fn subtract_repeats(
        &self,
        sums: &mut [u64],
        patterns: &[impl AsRef<[u8]>],
        by: Count,
    ) {
        if let Some(repeats) = self.repeats(by) {
            let counts = sums.iter_mut().zip(repeats.count_many(patterns, Count::Occurrences));
            counts.for_each(|(sum, count)| *sum = sum.saturating_sub(count));
        }
    }

    /// The index whose occurrences are what the shards together count too often, if they do.
    pub(super) fn repeats(&self, by: Count) -> Option<&Index<'static>> {
        if by != Count::Paths || !self.can_share_nodes(self.shards.len()) {
            return None;
        }
        // Only a damaged shard can make this fail, and its answers may be wrong.
        self.borders.get_or_init(|| borders::index(&self.shards).ok()).as_ref()
    }
}

pub(super) fn total(counts: impl Iterator<Item = u64>) -> u64 {
    counts.fold(0, u64::saturating_add)
}
