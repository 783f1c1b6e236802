//! The sharded cursor: a cursor in each shard that holds the pattern.
//!
//! Growing can only lose shards. Shrinking can win them back, so it looks the shorter pattern up
//! in those that had dropped out.

use super::index::total;
use super::keys::Source;
use super::{ShardedIndex, ShardedKeys, ShardedLocations, ShardedRanked};
use crate::alphabet::Label;
use crate::index::{Count, Cursor, Index, Side, debug_fields};
use crate::search::Ranking;
use crate::search::most_frequent;

/// A pattern that occurs in a [`ShardedIndex`], ready to be changed at either end.
///
/// A step takes the time of a [`Cursor`]'s step in each shard that holds the pattern, and one
/// allocation.
///
/// ```
/// use ambitrie::{Count, Side};
///
/// # let mut builder = ambitrie::Builder::default();
/// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
/// let aban = index.cursor().append("an").and_then(|an| an.prepend("ab")).unwrap();
/// assert_eq!(aban.count(Count::Keys), 1);
/// assert!(aban.extend_right('d').is_none());
///
/// let band = aban.shorten(Side::Left).and_then(|ban| ban.extend(Side::Right, 'd')).unwrap();
/// assert_eq!(band.to_bytes(), b"band");
/// assert!(band.in_shards().map(|(_, cursor)| cursor.count(Count::Keys)).eq([1]));
/// assert!(band.keys().map(|key| key.id()).eq([1]));
/// assert!(band.locations().map(|(_, offset)| offset).eq([0]));
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone)]
pub struct ShardedCursor<'i> {
    index: &'i ShardedIndex,
    /// By shard. There is at least one.
    parts: Vec<(usize, Cursor<'i>)>,
}

debug_fields!(ShardedCursor, parts);

impl ShardedIndex {
    /// The cursor of the empty pattern, which every key holds.
    #[must_use]
    pub fn cursor(&self) -> ShardedCursor<'_> {
        let parts = self.shards.iter().map(Index::cursor).enumerate().collect();
        ShardedCursor { index: self, parts }
    }

    /// The cursor of `pattern`, or `None` if no key holds it. Takes S times the time of
    /// [`Index::find`].
    #[must_use]
    pub fn find(&self, pattern: impl AsRef<[u8]>) -> Option<ShardedCursor<'_>> {
        ShardedCursor::of(self, self.shards.iter().map(|shard| shard.find(&pattern)).enumerate())
    }
}

impl<'i> ShardedCursor<'i> {
    fn of(
        index: &'i ShardedIndex,
        cursors: impl Iterator<Item = (usize, Option<Cursor<'i>>)>,
    ) -> Option<Self> {
        let parts: Vec<_> = cursors.filter_map(|(shard, cursor)| Some((shard, cursor?))).collect();
        (!parts.is_empty()).then_some(Self { index, parts })
    }

    fn step(&self, step: impl Fn(Cursor<'i>) -> Option<Cursor<'i>>) -> Option<Self> {
        Self::of(self.index, self.parts.iter().map(|&(shard, cursor)| (shard, step(cursor))))
    }

    /// The pattern's length, in symbols.
    #[must_use]
    pub fn len(&self) -> usize {
        self.parts[0].1.len()
    }

    /// Whether the pattern is empty.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each shard that holds the pattern, in key order, with the pattern's cursor in it.
    pub fn in_shards(&self) -> impl ExactSizeIterator<Item = (&'i Index<'static>, Cursor<'i>)> {
        self.parts.iter().map(|&(shard, cursor)| (&self.index.shards[shard], cursor))
    }

    /// Adds a symbol to the right of the pattern, or returns `None` if no key holds the result.
    #[must_use]
    pub fn extend_right<'l>(&self, label: impl Into<Label<'l>>) -> Option<Self> {
        self.extend(Side::Right, label)
    }

    /// Adds a symbol to the left of the pattern, or returns `None` if no key holds the result.
    #[must_use]
    pub fn extend_left<'l>(&self, label: impl Into<Label<'l>>) -> Option<Self> {
        self.extend(Side::Left, label)
    }

    /// [`extend_left`](Self::extend_left) or [`extend_right`](Self::extend_right), by `side`.
    #[must_use]
    pub fn extend<'l>(&self, side: Side, label: impl Into<Label<'l>>) -> Option<Self> {
        let add = |label: Label<'_>| {
            self.step(|cursor| {
                let symbol = cursor.symbol_table().find(label)?;
                match side {
                    Side::Left => cursor.extend_left(symbol),
                    Side::Right => cursor.extend_right(symbol),
                }
            })
        };
        self.index.alphabet().with_label(label.into(), add).ok()?
    }

    /// Adds all of `text` to the right of the pattern, or returns `None` if no key holds the result.
    #[must_use]
    pub fn append(&self, text: impl AsRef<[u8]>) -> Option<Self> {
        self.step(|cursor| cursor.append(&text))
    }

    /// Adds all of `text` to the left of the pattern, or returns `None` if no key holds the result.
    #[must_use]
    pub fn prepend(&self, text: impl AsRef<[u8]>) -> Option<Self> {
        self.step(|cursor| cursor.prepend(&text))
    }

    /// Keeps only the matches at the start of a key, as [`Cursor::anchor_start`] does.
    #[must_use]
    pub fn anchor_start(&self) -> Option<Self> {
        self.step(Cursor::anchor_start)
    }

    /// Whether the pattern is [anchored](Self::anchor_start) to the start of a key.
    #[must_use]
    pub fn is_anchored(&self) -> bool {
        self.parts[0].1.is_anchored()
    }

    /// Removes the pattern's first symbol, or returns `None` if it is empty.
    ///
    /// Each shard that does not hold the pattern adds the time of [`Index::find`].
    #[must_use]
    pub fn drop_left(&self) -> Option<Self> {
        self.step(Cursor::drop_left)?.in_all_shards()
    }

    /// Removes the pattern's last symbol, or returns `None` if it is empty.
    ///
    /// Each shard that does not hold the pattern adds the time of [`Index::find`].
    #[must_use]
    pub fn drop_right(&self) -> Option<Self> {
        self.step(Cursor::drop_right)?.in_all_shards()
    }

    /// [`drop_left`](Self::drop_left) or [`drop_right`](Self::drop_right), by `side`.
    #[must_use]
    pub fn shorten(&self, side: Side) -> Option<Self> {
        if side == Side::Left { self.drop_left() } else { self.drop_right() }
    }

    fn in_all_shards(self) -> Option<Self> {
        if self.parts.len() == self.index.shards.len() {
            return Some(self);
        }
        let (labels, is_anchored) = (self.labels(), self.is_anchored());
        let mut known = self.parts.into_iter().peekable();
        let cursors = self.index.shards.iter().enumerate().map(|(number, shard)| {
            let cursor = known.next_if(|part| part.0 == number).map(|part| part.1);
            (number, cursor.or_else(|| find(shard, &labels, is_anchored)))
        });
        Self::of(self.index, cursors)
    }

    /// How often the pattern occurs, in O(S) time. [`Count::Paths`] adds the time of
    /// [`Index::find`].
    #[must_use]
    pub fn count(&self, by: Count) -> u64 {
        let twice = self.repeats(by).map_or(0, |cursor| cursor.count(Count::Occurrences));
        total(self.parts.iter().map(|(_, cursor)| cursor.count(by))).saturating_sub(twice)
    }

    /// The pattern in the index of what the shards count too often.
    fn repeats(&self, by: Count) -> Option<Cursor<'i>> {
        if !self.index.can_share_nodes(self.parts.len()) {
            return None;
        }
        find(self.index.repeats(by)?, &self.labels(), self.is_anchored())
    }

    /// The keys that hold the pattern, each once, in key order. Each shard's come as from
    /// [`Cursor::keys`], when their turn comes.
    pub fn keys(&self) -> ShardedKeys<'i> {
        let sources = self.parts.iter().map(|&(shard, cursor)| (shard, Source::Pattern(cursor)));
        ShardedKeys::new(self.index, sources, None)
    }

    /// The keys that hold the pattern, by falling weight, at the cost of
    /// [`ShardedIndex::ranked`]. Every distance is 0.
    pub fn ranked(&self) -> ShardedRanked<'i> {
        let ranking = Ranking::of_cursors(self.index.shards(), &self.parts);
        ShardedRanked { index: self.index, ranking }
    }

    /// Each match in each key, as the key and the match's offset in symbols, by key and then offset.
    pub fn locations(&self) -> ShardedLocations<'i> {
        ShardedLocations::new(self.index, self.parts.clone())
    }

    /// The `limit` symbols that stand most often on `side` of the pattern, each with the count of
    /// the pattern extended by it. They come by falling count, and then in symbol order.
    ///
    /// Takes the time of each shard's [`extensions`](Cursor::extensions), and of merging them.
    ///
    /// ```
    /// use ambitrie::{Count, Label, Side};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
    /// let before = index.find("an").unwrap().context(Side::Left, Count::Keys, 10);
    /// assert_eq!(before, [(Label::Char('b'), 4), (Label::Char('n'), 1)]);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn context(&self, side: Side, by: Count, limit: usize) -> Vec<(Label<'i>, u64)> {
        let labeled =
            |cursor: Cursor<'i>, (symbol, count)| (cursor.symbol_table().label(symbol), count);
        if let [(_, only)] = self.parts[..]
            && self.repeats(by).is_none()
        {
            let context = only.context(side, by, limit).into_iter();
            return context.map(|entry| labeled(only, entry)).collect();
        }
        let counts_of = |cursor: Cursor<'i>, by| {
            let extensions = cursor.extensions(side);
            extensions.map(move |(symbol, longer)| labeled(cursor, (symbol, longer.count(by))))
        };
        let mut sums = hashbrown::HashMap::<_, u64>::new();
        for (label, count) in self.parts.iter().flat_map(|&(_, cursor)| counts_of(cursor, by)) {
            let sum = sums.entry(label).or_default();
            *sum = sum.saturating_add(count);
        }
        let repeats = self.repeats(by).into_iter();
        for (label, count) in repeats.flat_map(|cursor| counts_of(cursor, Count::Occurrences)) {
            sums.entry(label).and_modify(|sum| *sum = sum.saturating_sub(count));
        }
        most_frequent(Vec::from_iter(sums), limit)
    }

    /// The pattern's symbols, in O(m) time.
    #[must_use]
    pub fn labels(&self) -> Vec<Label<'i>> {
        labels(self.parts[0].1)
    }

    /// The pattern as text, printed as keys are.
    #[must_use]
    pub fn to_bytes(&self) -> Vec<u8> {
        self.parts[0].1.to_bytes()
    }
}

pub(super) fn labels(cursor: Cursor<'_>) -> Vec<Label<'_>> {
    cursor.to_symbols().into_iter().map(|symbol| cursor.symbol_table().label(symbol)).collect()
}

/// The cursor of `labels`, which are in the alphabet's own form.
fn find<'i>(shard: &'i Index<'_>, labels: &[Label<'_>], is_anchored: bool) -> Option<Cursor<'i>> {
    let symbols = labels.iter().map(|&label| shard.symbol_table().find(label));
    let cursor = shard.find_symbols(&symbols.collect::<Option<Vec<_>>>()?)?;
    if is_anchored { cursor.anchor_start() } else { Some(cursor) }
}
