//! Sums over any range of a list of amounts, in O(1) time, for lists whose amounts are mostly small
//! or mostly zero. The few large amounts are kept aside, and most short ranges never read them.

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::monotone::{Monotone, MonotoneWriter};
use super::rank::{BitSet, RankBits};
use super::wire::{Parse, prefetch, take};

/// An amount is stored as at most this, and what exceeds it is kept aside.
const CAP: u64 = 7;
/// The capped amounts of a range this long add up to less than 2³².
const SAFE_LEN: u32 = 1 << 29;

/// 64 amounts in half a cache line.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Block {
    /// The sum of the capped amounts before the block, modulo 2³².
    sum: U32,
    /// How many amounts before the block reach the cap.
    large: U32,
    /// Word j has bit j of each capped amount.
    planes: [U64; 3],
}

impl Block {
    /// The same two totals as the block starts with, up to the amounts that `mask` selects.
    #[inline(always)]
    fn totals(&self, mask: u64) -> (u32, u32) {
        let [ones, twos, fours] = self.planes.map(|plane| plane.get() & mask);
        let sum = ones.count_ones() + 2 * twos.count_ones() + 4 * fours.count_ones();
        let large = (ones & twos & fours).count_ones();
        (self.sum.get().wrapping_add(sum), self.large.get().wrapping_add(large))
    }
}

/// Amounts that are mostly below 7, in 4 bits each.
#[derive(Clone, Copy)]
pub(crate) struct SmallSums<'a> {
    blocks: &'a [Block],
    excess: Monotone<'a>,
}

impl<'a> SmallSums<'a> {
    /// Reads `bytes` if they hold just `len` amounts.
    pub(crate) fn exact(mut bytes: &'a [u8], len: u32) -> Option<Self> {
        let blocks = take(&mut bytes, u64::from(len / 64) + 1)?;
        let excess = Monotone::parse(&mut bytes)?;
        bytes.is_empty().then_some(Self { blocks, excess })
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, index: u32) {
        prefetch(self.blocks, index as usize / 64);
    }

    #[inline(always)]
    fn totals(&self, index: u32) -> (u32, u32) {
        let block = self.blocks.get(index as usize / 64);
        block.map_or((0, 0), |block| block.totals((1 << (index % 64)) - 1))
    }

    /// The sum of the amounts in `start..end`.
    #[inline(always)]
    pub(crate) fn between(&self, start: u32, end: u32) -> u64 {
        if end.saturating_sub(start) > SAFE_LEN {
            return self.between_halves(start, end);
        }
        let ((before, first_large), (after, end_large)) = (self.totals(start), self.totals(end));
        let capped = u64::from(after.wrapping_sub(before));
        match first_large == end_large {
            true => capped,
            false => capped.wrapping_add(self.excess.between(first_large, end_large)),
        }
    }

    #[cold]
    fn between_halves(&self, start: u32, end: u32) -> u64 {
        let middle = start.midpoint(end);
        self.between(start, middle).wrapping_add(self.between(middle, end))
    }
}

pub(crate) struct SmallSumsWriter {
    bytes: Vec<u8>,
    block: Block,
    len: usize,
    excess: MonotoneWriter,
}

impl SmallSumsWriter {
    pub(crate) fn new() -> Self {
        Self { bytes: Vec::new(), block: Block::default(), len: 0, excess: MonotoneWriter::new() }
    }

    #[inline]
    pub(crate) fn add(&mut self, amount: u64) {
        for (bit, plane) in self.block.planes.iter_mut().enumerate() {
            *plane |= (amount.min(CAP) >> bit & 1) << (self.len % 64);
        }
        if amount >= CAP {
            self.excess.add(amount - CAP);
        }
        self.len += 1;
        if self.len.is_multiple_of(64) {
            self.bytes.extend_from_slice(self.block.as_bytes());
            let (sum, large) = self.block.totals(u64::MAX);
            self.block = Block { sum: sum.into(), large: large.into(), ..Block::default() };
        }
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.bytes.extend_from_slice(self.block.as_bytes());
        self.bytes.extend(self.excess.finish());
        self.bytes
    }
}

/// Amounts that are mostly 0, in 1.5 bits each.
#[derive(Clone, Copy)]
pub(crate) struct SparseSums<'a> {
    is_nonzero: RankBits<'a>,
    nonzero: Monotone<'a>,
}

impl<'a> Parse<'a> for SparseSums<'a> {
    fn parse(bytes: &mut &'a [u8]) -> Option<Self> {
        Some(Self { is_nonzero: RankBits::parse(bytes)?, nonzero: Monotone::parse(bytes)? })
    }
}

impl SparseSums<'_> {
    /// Encodes `len` amounts, given each that is not 0 with its place, in any order.
    pub(crate) fn encode(len: u32, amounts: &[(u32, u64)]) -> Vec<u8> {
        let mut places = BitSet::new(len as usize);
        amounts.iter().for_each(|&(place, _)| places.set(place as usize));
        let mut bytes = places.to_rank_bits();
        let places = RankBits::parse(&mut &bytes[..]).expect("they were just encoded");
        let mut in_order = vec![0; amounts.len()];
        amounts.iter().for_each(|&(place, amount)| in_order[places.rank(place) as usize] = amount);
        bytes.extend(MonotoneWriter::sums(in_order));
        bytes
    }

    pub(crate) fn len(&self) -> u32 {
        self.is_nonzero.len()
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, index: u32) {
        self.is_nonzero.prefetch(index);
    }

    /// The sum of the amounts in `start..end`.
    #[inline(always)]
    pub(crate) fn between(&self, start: u32, end: u32) -> u64 {
        let (first, end) = (self.is_nonzero.rank(start), self.is_nonzero.rank(end));
        if first == end { 0 } else { self.nonzero.between(first, end) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_range_has_the_sum_of_its_amounts() {
        let mut random = fastrand::Rng::with_seed(5);
        for len in [0, 1, 63, 64, 65, 200] {
            let amount = |_| random.u64(..) % [1, 3, 9, 1 << 50][random.usize(..4)];
            let amounts: Vec<u64> = (0..len).map(amount).collect();
            let mut writer = SmallSumsWriter::new();
            amounts.iter().for_each(|&amount| writer.add(amount));
            let mut listed = Vec::from_iter((0..).zip(amounts.clone()).filter(|it| it.1 != 0));
            listed.reverse();
            let (small, sparse) = (writer.finish(), SparseSums::encode(len, &listed));
            let small = SmallSums::exact(&small, len).unwrap();
            let sparse = SparseSums::parse(&mut &sparse[..]).unwrap();
            for (start, end) in (0..=len).flat_map(|end| (0..=end).map(move |start| (start, end))) {
                let sum: u64 = amounts[start as usize..end as usize].iter().sum();
                assert_eq!((small.between(start, end), sparse.between(start, end)), (sum, sum));
                assert_eq!(small.between_halves(start, end), sum);
            }
        }
    }
}
