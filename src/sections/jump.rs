//! The jump table: the spans and the counts of the commonest short patterns, its *grams*.
//!
//! A search starts from a gram that begins or ends its pattern, and a gram's own count reads nothing
//! else. The table is a cache, so a gram that it lacks may still occur. It is one hash table for
//! all lengths, and a bucket is one cache line.
//!
//! A gram's *key* is a 1 and then its symbols. Keys are hashed one to one, and a bucket's hashes lie
//! within 2³² of each other, so the low 32 bits of a hash tell its gram exactly.

use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::{Shape, Span};
use crate::bits::{Scratch, low_bits, prefetch, take};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::Symbol;

const TABLE: &str = "jump.table";
pub(crate) const NAMES: &[&str] = &[TABLE];

const SLOTS: usize = 3;

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Bucket {
    checks: [U32; SLOTS],
    zero: U32,
    /// The empty ones come last, and are all zeros.
    slots: [Jump; SLOTS],
}

/// What the table holds of one gram.
#[derive(
    Clone, Copy, Default, PartialEq, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned,
)]
#[repr(C)]
pub(crate) struct Jump {
    start: U32,
    end: U32,
    keys: U32,
    /// 0 if they do not fit.
    occurrences: U32,
}

impl Jump {
    pub(crate) fn new(span: Span, keys: u64, occurrences: u64) -> Self {
        let [keys, occurrences] =
            [keys, occurrences].map(|it| u32::try_from(it).unwrap_or(0).into());
        Self { start: span.start.into(), end: span.end.into(), keys, occurrences }
    }

    #[inline(always)]
    pub(crate) fn span(&self) -> Span {
        Span { start: self.start.get(), end: self.end.get() }
    }

    #[inline(always)]
    pub(crate) fn keys(&self) -> u64 {
        self.keys.get().into()
    }

    #[inline(always)]
    pub(crate) fn occurrences(&self) -> Option<u64> {
        Some(self.occurrences.get().into()).filter(|&count| count != 0)
    }
}

/// How grams become keys, and keys buckets.
#[derive(Clone, Copy)]
pub(crate) struct Hashing {
    symbol_bits: u32,
    buckets: u64,
    /// A key and its hash have 64 bits less this.
    spare_bits: u32,
    /// Odd, and moved up past the spare bits.
    factor: u64,
}

impl Hashing {
    /// The key of the empty gram.
    pub(crate) const EMPTY: u64 = 1;

    fn new(shape: Shape, buckets: u64) -> Self {
        let spare_bits = 32 - buckets.max(1).ilog2();
        let factor = (0x9e37_79b9_7f4a_7c15 >> spare_bits | 1) << spare_bits;
        Self { symbol_bits: shape.symbol_bits(), buckets, spare_bits, factor }
    }

    /// The length of the longest gram that has a key.
    pub(crate) fn longest(&self) -> usize {
        ((63 - self.spare_bits) / self.symbol_bits) as usize
    }

    /// The key of a gram with one more symbol on its right.
    #[inline(always)]
    pub(crate) fn append(&self, key: u64, symbol: Symbol) -> u64 {
        key << self.symbol_bits | u64::from(symbol.0)
    }

    /// The bucket of a key, and its check.
    #[inline(always)]
    fn place(&self, key: u64) -> (usize, u32) {
        let hash = key.wrapping_mul(self.factor);
        let bucket = (u128::from(hash) * u128::from(self.buckets)) >> 64;
        (bucket as usize, (hash >> self.spare_bits) as u32)
    }

    /// The gram that has this place, if there is one.
    fn gram(&self, bucket: usize, check: u32) -> Option<Vec<Symbol>> {
        let bits = 64 - self.spare_bits;
        let least = ((bucket as u128) << bits).div_ceil(self.buckets.into()) as u64;
        let hash = least.wrapping_add(check.wrapping_sub(least as u32).into());
        // Each of Newton's steps doubles the right bits of the inverse.
        let odd = self.factor >> self.spare_bits;
        let inverse =
            (0..5).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))));
        let key = hash.wrapping_mul(inverse) & low_bits(bits);
        let gram_bits = key.checked_ilog2()?;
        let symbol =
            |at| Symbol((key >> (at * self.symbol_bits) & low_bits(self.symbol_bits)) as u32);
        (gram_bits.is_multiple_of(self.symbol_bits) && self.place(key) == (bucket, check))
            .then(|| (0..gram_bits / self.symbol_bits).rev().map(symbol).collect())
    }
}

pub(crate) struct JumpsWriter {
    hashing: Hashing,
    buckets: Scratch<Bucket>,
}

impl JumpsWriter {
    /// The number of grams that a table of `bytes` bytes has room for.
    pub(crate) fn capacity(bytes: usize) -> usize {
        bytes / size_of::<Bucket>() * SLOTS
    }

    pub(crate) fn hashing(shape: Shape, grams: usize) -> Hashing {
        Hashing::new(shape, grams.div_ceil(SLOTS) as u64)
    }

    /// A table with room for so many grams.
    pub(crate) fn new(shape: Shape, grams: usize) -> Self {
        let hashing = Self::hashing(shape, grams);
        Self { hashing, buckets: Scratch::zeroed(hashing.buckets as usize) }
    }

    /// Starts to load what [`insert`](Self::insert) reads.
    pub(crate) fn prefetch(&self, key: u64) {
        prefetch(&self.buckets, self.hashing.place(key).0);
    }

    /// A full bucket keeps its commonest grams.
    pub(crate) fn insert(&mut self, key: u64, jump: Jump) {
        let (bucket, check) = self.hashing.place(key);
        let Bucket { checks, slots, .. } = &mut self.buckets[bucket];
        let worth = |it: &Jump| if it.end == 0 { 0 } else { it.occurrences().unwrap_or(u64::MAX) };
        let least = (0..SLOTS).min_by_key(|&at| worth(&slots[at])).expect("there are slots");
        if worth(&slots[least]) < worth(&jump) {
            (checks[least], slots[least]) = (check.into(), jump);
        }
    }

    /// No gram has more than `longest` symbols.
    pub(crate) fn finish(self, longest: usize) -> Section {
        (TABLE, [self.buckets.as_bytes(), &(longest as u32).to_le_bytes()].concat())
    }
}

/// A search for the longest gram of the table that starts or ends some symbols.
#[derive(Clone, Copy, Default)]
pub(crate) struct Probe {
    key: u64,
    /// The length of the gram to try next.
    pub(crate) len: u32,
    /// Whether the grams end the symbols instead.
    pub(crate) is_suffix: bool,
}

/// The table, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Jumps<'a> {
    hashing: Hashing,
    buckets: &'a [Bucket],
    longest: usize,
    places: u32,
}

impl<'a> Jumps<'a> {
    pub(crate) fn open(file: &impl Source<'a>, shape: Shape) -> Result<Self> {
        let table = |buckets: &'a [Bucket], longest| {
            let hashing = Hashing::new(shape, buckets.len() as u64);
            (longest <= hashing.longest()).then_some(Self {
                hashing,
                buckets,
                longest,
                places: shape.places,
            })
        };
        // Version 1 has a table of another kind. It is only a cache, and is not read.
        if shape.version == 1 {
            return file.parse(TABLE, |_: &[u8]| table(&[], 0));
        }
        file.parse(TABLE, |mut bytes: &[u8]| {
            let count = u32::try_from(bytes.len() / size_of::<Bucket>()).ok()?;
            let buckets = take(&mut bytes, count.into())?;
            table(buckets, u32::from_le_bytes(bytes.try_into().ok()?) as usize)
        })
    }

    /// No gram is longer than this.
    #[inline(always)]
    pub(crate) fn longest(&self) -> usize {
        self.longest
    }

    /// Starts with as many of `symbols` as a gram may have. They must be of this alphabet.
    #[inline(always)]
    pub(crate) fn probe(&self, symbols: &[Symbol], is_suffix: bool) -> Probe {
        let len = symbols.len().min(self.longest);
        let gram = if is_suffix { &symbols[symbols.len() - len..] } else { &symbols[..len] };
        let key = gram.iter().fold(Hashing::EMPTY, |key, &symbol| self.hashing.append(key, symbol));
        Probe { key, len: len as u32, is_suffix }
    }

    /// The entry of the gram that is all of `symbols`. One with its top bit set is in no gram.
    #[inline(always)]
    pub(crate) fn whole(&self, symbols: impl ExactSizeIterator<Item = Symbol>) -> Option<&'a Jump> {
        if symbols.len() > self.longest {
            return None;
        }
        let (mut key, mut all, len) = (Hashing::EMPTY, 0, symbols.len() as u32);
        for symbol in symbols {
            (key, all) = (self.hashing.append(key, symbol), all | symbol.0);
        }
        let probe = Probe { key, len, is_suffix: false };
        // A search goes on from there if this gram has no entry.
        self.prefetch(self.shorten(probe));
        (all >> 31 == 0).then(|| self.get(probe))?
    }

    /// The entry of the gram of `len` symbols that are packed as in a key.
    #[inline(always)]
    pub(crate) fn packed(&self, symbols: u64, len: u32) -> Option<&'a Jump> {
        let key = || Hashing::EMPTY << (len * self.hashing.symbol_bits) | symbols;
        (len as usize <= self.longest)
            .then(|| self.get(Probe { key: key(), len, is_suffix: false }))?
    }

    /// The next gram to try. Long ones shrink by a quarter, so that few are tried.
    #[inline(always)]
    pub(crate) fn shorten(&self, probe: Probe) -> Probe {
        let (len, bits) =
            (probe.len.saturating_sub((probe.len / 4).max(1)), self.hashing.symbol_bits);
        let key = match probe.is_suffix {
            true => Hashing::EMPTY << (len * bits) | probe.key & low_bits(len * bits),
            false => probe.key >> ((probe.len - len) * bits),
        };
        Probe { key, len, ..probe }
    }

    /// Starts to load what [`get`](Self::get) reads.
    #[inline(always)]
    pub(crate) fn prefetch(&self, probe: Probe) {
        prefetch(self.buckets, self.hashing.place(probe.key).0);
    }

    /// The entry of the probe's gram. Its span is never empty, and lies among the places.
    #[inline(always)]
    pub(crate) fn get(&self, probe: Probe) -> Option<&'a Jump> {
        let (bucket, check) = self.hashing.place(probe.key);
        let Bucket { checks, slots, .. } = self.buckets.get(bucket)?;
        // The slot is chosen without a branch.
        let pick = |at, later| std::hint::select_unpredictable(checks[at] == check, at, later);
        let at = pick(0, pick(1, 2));
        let Span { start, end } = slots[at].span();
        (checks[at] == check && start < end && end <= self.places).then_some(&slots[at])
    }

    /// Tries ever shorter grams, and gives the first that has an entry, with its length.
    #[inline(always)]
    pub(crate) fn first_hit(&self, mut probe: Probe) -> Option<(&'a Jump, usize)> {
        let shorter = self.shorten(probe);
        self.prefetch(shorter);
        self.prefetch(self.shorten(shorter));
        while probe.len > 0 {
            if let Some(jump) = self.get(probe) {
                return Some((jump, probe.len as usize));
            }
            probe = self.shorten(probe);
        }
        None
    }

    pub(crate) fn bucket_count(&self) -> u64 {
        self.buckets.len() as u64
    }

    /// The grams of one bucket with their entries, or `None` if it is malformed.
    pub(crate) fn entries(&self, bucket: usize) -> Option<Vec<(Vec<Symbol>, Jump)>> {
        let Bucket { checks, zero, slots } = self.buckets.get(bucket)?;
        let used = slots.iter().take_while(|slot| slot.end != 0).count();
        let unused = [checks[used..].as_bytes(), slots[used..].as_bytes(), zero.as_bytes()];
        let entry = |at: usize| {
            let gram = self.hashing.gram(bucket, checks[at].get())?;
            (1..=self.longest).contains(&gram.len()).then_some((gram, slots[at]))
        };
        unused.concat().iter().all(|&byte| byte == 0).then(|| (0..used).map(entry).collect())?
    }
}
