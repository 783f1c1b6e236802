//! The jump table: the tree nodes of the commonest q-grams, for a ladder of lengths q.
//!
//! A search looks up the grams that end its pattern, all at once, and descends from the longest
//! that it finds. The table is a cache of a fixed share of the file: a gram that it lacks may still
//! occur. Each level is a hash table whose buckets are one cache line.
//!
//! A gram that fits a word is its own key. A longer one is folded into a word, so its entry is a
//! *guess*: what follows from it stands if the final check against the trie passes.

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::tree::{Descent, Landing};
use crate::bits::{prefetch, take, width_of};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::Symbol;

const TABLE: &str = "jump.table";
pub(crate) const NAMES: &[&str] = &[TABLE];

/// The length of each level's grams.
pub(crate) const LENGTHS: [u8; LEVELS] = [1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 48, 64];
pub(crate) const LEVELS: usize = 14;
pub(crate) const LONGEST: usize = LENGTHS[LEVELS - 1] as usize;
/// The levels below this one are small, and seldom the longest hit: they are not prefetched.
const FIRST_PREFETCHED: usize = 3;

/// A gram of at most this many bits is *short*. There are few such, and the table has most of them.
const SHORT_BITS: u32 = 32;

/// For each length of a pattern, the number of levels whose grams fit in it.
const LEVELS_WITHIN: [u8; LONGEST + 1] = {
    let (mut table, mut len, mut levels) = ([0; LONGEST + 1], 1, 0);
    while len <= LONGEST {
        levels += (LENGTHS[levels] as usize == len) as usize;
        table[len] = levels as u8;
        len += 1;
    }
    table
};

/// The number of levels whose grams have at most `len` symbols.
#[inline(always)]
pub(crate) fn levels_within(len: usize) -> usize {
    LEVELS_WITHIN[len.min(LONGEST)].into()
}

/// The number of buckets of each level, and zeros up to a cache line.
type Header = [U32; 16];
type Bucket = [Slot; 4];

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Slot {
    key: U64,
    /// A child table's place, or a node that has none.
    target: U32,
    /// 0 in an empty slot. For a table: 1, and the occurrences above it. For a node: 0, its size
    /// in 8 bits, and the occurrences above that. Occurrences that do not fit are stored as 0.
    info: U32,
}

impl Slot {
    fn new(key: u64, landing: Landing, occurrences: u64) -> Self {
        let (target, low, shift) = match landing {
            Landing::Table(place) => (place, 1, 1),
            Landing::Small(node, size) => (node, u32::from(size) << 1, 9),
        };
        let stored = if occurrences >> (32 - shift) == 0 { occurrences as u32 } else { 0 };
        Self { key: key.into(), target: target.into(), info: (stored << shift | low).into() }
    }

    #[inline(always)]
    fn landing(self) -> Landing {
        match self.info.get() {
            info if info & 1 == 1 => Landing::Table(self.target.get()),
            info => Landing::Small(self.target.get(), (info >> 1) as u8),
        }
    }

    #[inline(always)]
    fn occurrences(self) -> Option<u32> {
        let info = self.info.get();
        Some(if info & 1 == 1 { info >> 1 } else { info >> 9 }).filter(|&count| count != 0)
    }
}

/// How grams become keys, and keys buckets.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    symbol_bits: u32,
    /// The number of levels whose grams fit a word.
    exact_levels: usize,
    /// The first bucket of each level, and their number.
    levels: [(u32, u32); LEVELS],
}

impl Layout {
    fn new(sigma: u32, buckets: [u32; LEVELS]) -> Self {
        let mut end = 0u32;
        Self {
            symbol_bits: symbol_bits(sigma),
            exact_levels: exact_levels(sigma),
            levels: buckets.map(|len| {
                end = end.wrapping_add(len);
                (end.wrapping_sub(len), len)
            }),
        }
    }

    /// The key of `gram`, whose symbols go in from the last to the first.
    #[inline(always)]
    fn fold(&self, gram: impl DoubleEndedIterator<Item = Symbol>) -> u64 {
        gram.rfold(0, |key, symbol| self.prepend(key, symbol))
    }

    #[inline(always)]
    fn prepend(&self, key: u64, symbol: Symbol) -> u64 {
        key.rotate_left(self.symbol_bits) ^ u64::from(symbol.0)
    }

    /// The bucket of `key`, unless the level is empty.
    #[inline(always)]
    fn bucket(&self, level: usize, key: u64) -> Option<usize> {
        let (first, len) = self.levels[level];
        let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        (len != 0).then(|| first as usize + ((hash * u64::from(len)) >> 32) as usize)
    }
}

fn symbol_bits(sigma: u32) -> u32 {
    width_of(sigma.saturating_sub(1)).max(1)
}

/// The number of levels whose entries are no guesses.
pub(crate) fn exact_levels(sigma: u32) -> usize {
    levels_within((u64::BITS / symbol_bits(sigma)) as usize)
}

/// The number of levels whose grams are short.
pub(crate) fn short_levels(sigma: u32) -> usize {
    levels_within((SHORT_BITS / symbol_bits(sigma)) as usize)
}

/// Takes the grams in any order. A full bucket keeps its commonest.
pub(crate) struct JumpsWriter {
    layout: Layout,
    bytes: Vec<u8>,
}

impl JumpsWriter {
    /// The number of grams that a table of `bytes` bytes has room for.
    pub(crate) fn capacity(bytes: usize) -> usize {
        bytes / size_of::<Bucket>() * 3
    }

    /// Makes room for the given number of grams on each level.
    pub(crate) fn new(sigma: u32, grams: [u32; LEVELS]) -> Self {
        let buckets = grams.map(|grams| grams.div_ceil(3));
        let len = size_of::<Header>() + buckets.iter().sum::<u32>() as usize * size_of::<Bucket>();
        let mut bytes = vec![0; len];
        bytes[..4 * LEVELS].copy_from_slice(buckets.map(U32::new).as_bytes());
        Self { layout: Layout::new(sigma, buckets), bytes }
    }

    /// The key of a gram with `symbol` put before it. The empty gram's key is 0.
    #[inline(always)]
    pub(crate) fn prepend(&self, key: u64, symbol: Symbol) -> u64 {
        self.layout.prepend(key, symbol)
    }

    /// Starts to load what [`insert`](Self::insert) reads.
    pub(crate) fn prefetch(&self, level: usize, key: u64) {
        prefetch(&self.bytes, self.offset(level, key));
    }

    fn offset(&self, level: usize, key: u64) -> usize {
        let bucket = self.layout.bucket(level, key).expect("the level has room");
        size_of::<Header>() + bucket * size_of::<Bucket>()
    }

    pub(crate) fn insert(&mut self, level: usize, key: u64, landing: Landing, occurrences: u64) {
        let offset = self.offset(level, key);
        let (bucket, _) = Bucket::mut_from_prefix(&mut self.bytes[offset..]).expect("it was made");
        let worth = |slot: &Slot| match slot.info.get() {
            0 => 0,
            _ => slot.occurrences().unwrap_or(u32::MAX),
        };
        let new = Slot::new(key, landing, occurrences);
        let least = bucket.iter_mut().min_by_key(|slot| worth(slot)).expect("it has slots");
        if worth(least) < worth(&new) {
            *least = new;
        }
    }

    pub(crate) fn finish(self) -> Section {
        (TABLE, self.bytes)
    }
}

/// The keys of the grams that end a pattern, from the shortest up.
#[derive(Clone, Copy, Default)]
pub(crate) struct Grams {
    keys: [u64; LEVELS],
    /// The number of those that are still to be looked up.
    len: usize,
}

impl Grams {
    /// Adds the gram of `LEVEL` to the one before it. With constant lengths the loop is unrolled.
    #[inline(always)]
    fn grow<const LEVEL: usize>(&mut self, layout: &Layout, pattern: &[Symbol]) -> Option<()> {
        let gram = pattern.get(pattern.len().checked_sub(LENGTHS[LEVEL].into())?..)?;
        let (key, known) = LEVEL.checked_sub(1).map_or((0, 0), |at| (self.keys[at], LENGTHS[at]));
        let front = &gram[..usize::from(LENGTHS[LEVEL] - known)];
        self.keys[LEVEL] = front.iter().rfold(key, |key, &symbol| layout.prepend(key, symbol));
        self.len = LEVEL + 1;
        Some(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }
}

/// An entry that was found.
#[derive(Clone, Copy)]
pub(crate) struct Jump {
    slot: Slot,
    /// The gram's length, or 0 for a guess.
    compared: u32,
}

impl Jump {
    #[inline(always)]
    pub(crate) fn is_guess(&self) -> bool {
        self.compared == 0
    }

    #[inline(always)]
    pub(crate) fn descent(self) -> Descent {
        Descent::new(self.slot.landing(), self.compared)
    }

    /// The occurrences of the pattern, if all its `len` symbols are the gram.
    #[inline(always)]
    pub(crate) fn occurrences(self, len: usize) -> Option<u64> {
        self.slot.occurrences().filter(|_| self.compared as usize == len).map(u64::from)
    }
}

/// A key, and the bucket that may hold it.
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    bucket: &'a Bucket,
    key: u64,
}

impl<'a> Probe<'a> {
    /// Starts to load the bucket.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        prefetch(self.bucket, 0);
    }

    #[inline(always)]
    fn slot(self) -> Option<Slot> {
        let Self { bucket, key } = self;
        // The slot is chosen without a branch. Empty slots come last.
        let pick =
            |found, slot: &'a Slot| std::hint::select_unpredictable(slot.key == key, slot, found);
        Some(*bucket.iter().rfold(&bucket[3], pick)).filter(|it| it.key == key && it.info != 0)
    }

    /// The occurrences of the key's gram, if the table holds them.
    #[inline(always)]
    pub(crate) fn occurrences(self) -> Option<u64> {
        self.slot()?.occurrences().map(u64::from)
    }
}

/// The table, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Jumps<'a> {
    layout: Layout,
    /// The levels of longer grams are empty.
    longest_gram: usize,
    buckets: &'a [Bucket],
}

impl<'a> Jumps<'a> {
    pub(crate) fn open(file: &impl Source<'a>, sigma: u32) -> Result<Self> {
        file.parse(TABLE, |mut bytes: &[u8]| {
            let (counts, spare) =
                take::<Header>(&mut bytes, 1)?[0].split_first_chunk::<LEVELS>()?;
            let buckets =
                take(&mut bytes, counts.iter().map(|&count| u64::from(count.get())).sum())?;
            let top = counts.iter().rposition(|&count| count != 0);
            (bytes.is_empty() && spare.iter().all(|&word| word == 0)).then(|| Self {
                layout: Layout::new(sigma, counts.map(U32::get)),
                longest_gram: top.map_or(0, |top| LENGTHS[top].into()),
                buckets,
            })
        })
    }

    pub(crate) fn bucket_count(&self) -> u64 {
        self.buckets.len() as u64
    }

    /// The entries of one bucket: each gram's length, its landing, and its occurrences if they fit.
    pub(crate) fn bucket_entries(
        &self,
        bucket: u32,
    ) -> impl Iterator<Item = (u8, Landing, Option<u32>)> {
        let holds = |&(first, len): &(u32, u32)| bucket.wrapping_sub(first) < len;
        let len = self.layout.levels.iter().position(holds).map_or(0, |level| LENGTHS[level]);
        let slots = self.buckets.get(bucket as usize).into_iter().flatten();
        slots
            .filter(|slot| slot.info != 0)
            .map(move |slot| (len, slot.landing(), slot.occurrences()))
    }

    /// Whether each slot is empty, or is the entry of a gram and lies in that gram's bucket.
    /// `gram_at` gives the gram of some length that has a landing, and its occurrences.
    pub(crate) fn is_sound(
        &self,
        gram_at: impl Fn(Landing, usize) -> Option<(Vec<Symbol>, u64)>,
    ) -> bool {
        let is_entry = |slot: &Slot, level: usize, bucket: usize| {
            gram_at(slot.landing(), LENGTHS[level].into()).is_some_and(|(gram, occurrences)| {
                let key = self.layout.fold(gram.into_iter());
                slot.as_bytes() == Slot::new(key, slot.landing(), occurrences).as_bytes()
                    && self.layout.bucket(level, key) == Some(bucket)
            })
        };
        let levels =
            (0..LEVELS).flat_map(|level| (0..self.layout.levels[level].1).map(move |_| level));
        self.buckets.iter().zip(levels).enumerate().all(|(bucket, (slots, level))| {
            let (used, empty) = slots.split_at(slots.iter().filter(|slot| slot.info != 0).count());
            empty.as_bytes().iter().all(|&byte| byte == 0)
                && used.iter().all(|slot| is_entry(slot, level, bucket))
        })
    }

    /// Sets `grams` to those that end `pattern`.
    #[inline(always)]
    pub(crate) fn read(&self, pattern: &[Symbol], grams: &mut Grams) {
        let pattern = &pattern[pattern.len().saturating_sub(self.longest_gram)..];
        macro_rules! grow {
            ($($level:literal)*) => { $(grams.grow::<$level>(&self.layout, pattern).is_some())&&* };
        }
        grams.len = 0;
        let _ = grow!(0 1 2 3 4 5 6 7 8 9 10 11 12 13);
    }

    /// The end of `pattern` whose grams are no guesses.
    pub(crate) fn exact_end<'p>(&self, pattern: &'p [Symbol]) -> &'p [Symbol] {
        &pattern[pattern.len().saturating_sub(LENGTHS[self.layout.exact_levels - 1].into())..]
    }

    /// The probe for a whole level's gram, if it is short. A symbol with its top bit set is in no
    /// gram.
    #[inline(always)]
    pub(crate) fn probe<const LEN: usize>(&self, gram: [Symbol; LEN]) -> Option<Probe<'a>> {
        let bits = self.layout.symbol_bits;
        if bits > SHORT_BITS / LEN as u32 {
            return None;
        }
        // The top bit spreads upward, beyond any short key.
        let key = gram.iter().rfold(0, |key, symbol| key << bits | symbol.0 as i32 as u64);
        self.probe_level(levels_within(LEN) - 1, key)
    }

    #[inline(always)]
    fn probe_level(&self, level: usize, key: u64) -> Option<Probe<'a>> {
        Some(Probe { bucket: self.buckets.get(self.layout.bucket(level, key)?)?, key })
    }

    /// Starts to load what [`take`](Self::take) reads.
    #[inline(always)]
    pub(crate) fn prefetch(&self, grams: &Grams) {
        self.prefetch_level(grams, grams.len.wrapping_sub(1));
    }

    #[inline(always)]
    fn prefetch_level(&self, grams: &Grams, level: usize) {
        if let Some(&key) = grams.keys.get(level) {
            prefetch(self.buckets, self.layout.bucket(level, key).unwrap_or(0));
        }
    }

    /// Removes the longest of `grams`, and gives its entry if it has one.
    #[inline(always)]
    pub(crate) fn take(&self, grams: &mut Grams) -> Option<Jump> {
        grams.len = grams.len.checked_sub(1)?;
        self.find(grams.len, *grams.keys.get(grams.len)?)
    }

    /// The entry of the longest gram that ends `pattern` and has one.
    #[inline(always)]
    pub(crate) fn longest(&self, pattern: &[Symbol]) -> Option<Jump> {
        let mut grams = Grams::default();
        self.read(pattern, &mut grams);
        for level in (FIRST_PREFETCHED..grams.len).rev() {
            self.prefetch_level(&grams, level);
        }
        while !grams.is_empty() {
            if let Some(jump) = self.take(&mut grams) {
                return Some(jump);
            }
        }
        None
    }

    #[inline(always)]
    fn find(&self, level: usize, key: u64) -> Option<Jump> {
        let slot = self.probe_level(level, key)?.slot()?;
        let compared = if level < self.layout.exact_levels { LENGTHS[level].into() } else { 0 };
        Some(Jump { slot, compared })
    }
}
