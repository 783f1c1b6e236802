//! The counts of all the shortest patterns, so that one which is not here does not occur.
//!
//! The patterns are numbered by length and then in order. A bit for each tells whether it occurs,
//! and the counts of those that do follow in the same order. A lookup takes no branch, so the
//! processor overlaps one pattern's cache misses with the next one's.

use std::hint::select_unpredictable;

use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::Shape;
use crate::bits::{BitSet, Parse, RankBits, take};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::Symbol;

const SHORT: &str = "jump.short";
pub(crate) const NAMES: &[&str] = &[SHORT];

/// No more lengths than this are stored, which only a tiny alphabet could reach.
const MOST_SYMBOLS: usize = 32;

/// The counts of one pattern.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(crate) struct Tally {
    keys: U32,
    /// `u32::MAX` if they do not fit below that.
    occurrences: U32,
}

impl Tally {
    const ABSENT: Self = Self { keys: U32::ZERO, occurrences: U32::ZERO };

    pub(crate) fn new(keys: u64, occurrences: u64) -> Self {
        let [keys, occurrences] =
            [keys, occurrences].map(|it| u32::try_from(it).unwrap_or(u32::MAX).into());
        Self { keys, occurrences }
    }

    #[inline(always)]
    pub(crate) fn keys(&self) -> u64 {
        self.keys.get().into()
    }

    #[inline(always)]
    pub(crate) fn occurrences(&self) -> Option<u64> {
        (self.occurrences != u32::MAX).then(|| self.occurrences.get().into())
    }
}

/// The number of a pattern with one more symbol on its right. That of the empty pattern is 0.
#[inline(always)]
pub(crate) fn append(shape: Shape, number: u32, symbol: Symbol) -> u32 {
    number.wrapping_mul(shape.sigma).wrapping_add(symbol.0).wrapping_add(1)
}

/// How many patterns have up to `len` symbols, if that is few enough to try them all in O(n) time.
pub(crate) fn pattern_count(shape: Shape, len: usize) -> Option<u32> {
    let longer = |count: u32, _| count.checked_mul(shape.sigma)?.checked_add(1);
    let count = (len <= MOST_SYMBOLS).then(|| (0..len).try_fold(1, longer))??;
    (count <= shape.places).then_some(count)
}

/// The bytes that it takes to store so many of so many patterns.
pub(crate) fn bytes(tallies: usize, patterns: u32) -> usize {
    tallies * size_of::<Tally>() + patterns as usize * 3 / 16
}

/// Encodes the number and the counts of each pattern of 1 to `longest` symbols that occurs.
pub(crate) fn encode(shape: Shape, longest: usize, tallies: &[(u32, Tally)]) -> Section {
    let mut bytes = Vec::new();
    if let Some(count) = pattern_count(shape, longest).filter(|_| longest > 0) {
        let mut occurs = BitSet::new(count as usize);
        tallies.iter().for_each(|&(number, _)| occurs.set(number as usize));
        bytes.extend([longest, tallies.len()].map(|it| U32::new(it as u32)).as_bytes());
        tallies.iter().for_each(|(_, tally)| bytes.extend_from_slice(tally.as_bytes()));
        bytes.extend(occurs.to_rank_bits());
    }
    (SHORT, bytes)
}

/// The counts, read in place.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shorts<'a> {
    longest: usize,
    occurs: RankBits<'a>,
    tallies: &'a [Tally],
}

impl<'a> Shorts<'a> {
    pub(crate) fn open(file: &impl Source<'a>, shape: Shape) -> Result<Self> {
        if shape.version == 1 {
            return Ok(Self::default());
        }
        file.parse(SHORT, |mut bytes: &[u8]| {
            if bytes.is_empty() {
                return Some(Self::default());
            }
            let [longest, len] = *take::<U32>(&mut bytes, 2)?.first_chunk()?;
            let (longest, tallies) = (longest.get() as usize, take(&mut bytes, len.get().into())?);
            let occurs = RankBits::parse(&mut bytes)?;
            let is_sound = bytes.is_empty() && pattern_count(shape, longest) == Some(occurs.len());
            is_sound.then_some(Self { longest, occurs, tallies })
        })
    }

    /// Every pattern of up to this many symbols is known.
    #[inline(always)]
    pub(crate) fn longest(&self) -> usize {
        self.longest
    }

    /// The counts of `pattern`, if it is short. A symbol with its top bit set leaves them open.
    #[inline(always)]
    pub(crate) fn get(
        &self,
        shape: Shape,
        pattern: impl ExactSizeIterator<Item = Symbol>,
    ) -> Option<&'a Tally> {
        if !(1..=self.longest).contains(&pattern.len()) {
            return None;
        }
        let (mut number, mut all) = (0, 0);
        for symbol in pattern {
            (number, all) = (append(shape, number, symbol), all | symbol.0);
        }
        (all >> 31 == 0).then(|| self.tally(number))
    }

    #[inline(always)]
    fn tally(&self, number: u32) -> &'a Tally {
        let next = self.tallies.get(self.occurs.rank(number) as usize).unwrap_or(&Tally::ABSENT);
        select_unpredictable(self.occurs.get(number), next, &Tally::ABSENT)
    }

    /// One more than the greatest number of a pattern.
    pub(crate) fn numbers(&self) -> u32 {
        self.occurs.len()
    }

    /// The pattern that has this number, if it occurs, and its counts.
    pub(crate) fn entry(&self, shape: Shape, number: u32) -> Option<(Vec<Symbol>, Tally)> {
        let (mut pattern, mut rest) = (Vec::new(), self.occurs.get(number).then_some(number)?);
        while let Some(before) = rest.checked_sub(1) {
            pattern.insert(0, Symbol(before.checked_rem(shape.sigma)?));
            rest = before / shape.sigma;
        }
        Some((pattern, *self.tally(number)))
    }
}
