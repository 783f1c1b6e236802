//! A bit vector that counts the ones before any position.
//!
//! Each word is stored beside the count before it: 1.5 bits per bit, and one cache miss per rank.

use std::ops::Range;

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::wire::{Parse, low_bits, take, take_u64};

/// A bit vector under construction.
#[derive(Clone, Default)]
pub(crate) struct BitSet {
    words: Vec<u64>,
    len: usize,
}

impl BitSet {
    /// `len` zeros. There is always a word for the position `len`.
    pub(crate) fn new(len: usize) -> Self {
        Self { words: vec![0; len / 64 + 1], len }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize) {
        self.set_if(index, true);
    }

    #[inline]
    pub(crate) fn set_if(&mut self, index: usize, condition: bool) {
        self.words[index / 64] |= u64::from(condition) << (index % 64);
    }

    pub(crate) fn set_range(&mut self, mut range: Range<usize>) {
        while !range.is_empty() {
            let count = range.len().min(64 - range.start % 64);
            self.words[range.start / 64] |= low_bits(count as u32) << (range.start % 64);
            range.start += count;
        }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> bool {
        self.words[index / 64] >> (index % 64) & 1 == 1
    }

    /// The positions of the ones, in order.
    pub(crate) fn ones(&self) -> impl Iterator<Item = usize> + Clone {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || {
                let bit = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
                rest &= rest - 1;
                Some(index * 64 + bit)
            })
        })
    }

    /// Encodes the bits for [`RankBits`].
    pub(crate) fn to_rank_bits(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(8 + self.words.len() * size_of::<Block>());
        bytes.extend((self.len as u64).to_le_bytes());
        let mut rank = 0;
        for &word in &self.words {
            bytes.extend(Block { bits: word.into(), rank: U32::new(rank) }.as_bytes());
            rank += word.count_ones();
        }
        bytes
    }
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Block {
    bits: U64,
    rank: U32,
}

/// A view of fewer than 2³² bits, with their ranks.
#[derive(Clone, Copy, Default)]
pub(crate) struct RankBits<'a> {
    blocks: &'a [Block],
    len: u32,
}

impl<'a> Parse<'a> for RankBits<'a> {
    fn parse(bytes: &mut &'a [u8]) -> Option<Self> {
        let len = take_u64(bytes)?;
        Some(Self { blocks: take(bytes, len / 64 + 1)?, len: len.try_into().ok()? })
    }
}

impl RankBits<'_> {
    pub(crate) fn len(&self) -> u32 {
        self.len
    }

    /// The word that holds position `index`, and the number of ones before that word.
    #[inline(always)]
    pub(crate) fn word(&self, index: u32) -> (u64, u32) {
        let block = self.blocks.get(index as usize / 64);
        block.map_or((0, 0), |block| (block.bits.get(), block.rank.get()))
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, index: u32) {
        super::prefetch(self.blocks, index as usize / 64);
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: u32) -> bool {
        self.word(index).0 >> (index % 64) & 1 == 1
    }

    /// The number of ones before `index`, which may equal the length.
    #[inline(always)]
    pub(crate) fn rank(&self, index: u32) -> u32 {
        let (bits, rank) = self.word(index);
        rank.wrapping_add((bits & ((1 << (index % 64)) - 1)).count_ones())
    }

    /// The first one in `from..end`, in time proportional to its distance in words.
    #[inline]
    pub(crate) fn next_one(&self, mut from: u32, end: u32) -> Option<u32> {
        let end = end.min(self.len);
        while from < end {
            let rest = self.word(from).0 >> (from % 64);
            if rest != 0 {
                return Some(from + rest.trailing_zeros()).filter(|&found| found < end);
            }
            from = (from | 63).checked_add(1)?;
        }
        None
    }

    /// The position of the one that has `rank` ones before it, in O(log n) time.
    pub(crate) fn select(&self, rank: u32) -> Option<u32> {
        let index = self.blocks.partition_point(|block| block.rank.get() <= rank).checked_sub(1)?;
        let block = &self.blocks[index];
        let bit = select_in_word(block.bits.get(), rank.checked_sub(block.rank.get())?)?;
        Some(index as u32 * 64 + bit).filter(|&found| found < self.len)
    }
}

/// The position in `word` of the one that has `rank` ones before it.
#[inline]
pub(crate) fn select_in_word(word: u64, rank: u32) -> Option<u32> {
    const ONES: u64 = 0x0101_0101_0101_0101;
    // Each byte gets the number of ones up to its end. This takes no branch and no popcount.
    let pairs = word - (word >> 1 & (0x55 * ONES));
    let nibbles = (pairs & (0x33 * ONES)) + (pairs >> 2 & (0x33 * ONES));
    let totals = ((nibbles + (nibbles >> 4)) & (0x0f * ONES)).wrapping_mul(ONES);
    if u64::from(rank) >= totals >> 56 {
        return None;
    }
    let is_beyond_rank = ((totals | (0x80 * ONES)) - u64::from(rank + 1) * ONES) & (0x80 * ONES);
    let shift = is_beyond_rank.trailing_zeros() - 7;
    let before = (totals << 8 >> shift) as u8;
    let within = SELECT_IN_BYTE[usize::from((word >> shift) as u8)];
    Some(shift + (within >> (4 * (rank - u32::from(before))) & 7))
}

/// For each byte, the positions of its ones in four bits each.
const SELECT_IN_BYTE: [u32; 256] = {
    let (mut table, mut byte) = ([0; 256], 1usize);
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 4 | byte.trailing_zeros();
        byte += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rank_and_select_agree_with_counting() {
        let mut random = fastrand::Rng::with_seed(2);
        for (len, one_in) in [(0, 1), (63, 2), (64, 1), (65, 2), (1000, 3), (3000, 200)] {
            let ones: Vec<u32> = (0..len).filter(|_| random.u32(..one_in) == 0).collect();
            let mut set = BitSet::new(len as usize);
            ones.iter().for_each(|&one| set.set(one as usize));
            assert!(set.ones().eq(ones.iter().map(|&one| one as usize)));
            let bytes = set.to_rank_bits();
            let bits = RankBits::parse(&mut &bytes[..]).unwrap();
            for index in 0..=len {
                let rank = ones.partition_point(|&one| one < index);
                assert_eq!(bits.rank(index) as usize, rank);
                assert_eq!(bits.next_one(index, len), ones.get(rank).copied());
                assert_eq!(bits.select(index), ones.get(index as usize).copied());
            }
        }
    }
}
