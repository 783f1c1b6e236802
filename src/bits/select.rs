//! A bit vector that finds its k-th one in O(1) time.
//!
//! The ones form groups of 256. A group that spans few words is scanned from its first one, and
//! the others list their positions. On dense vectors that costs about 0.1 bits per one.

use zerocopy::IntoBytes;
use zerocopy::little_endian::U64;

use super::packed::{Packed, pack};
use super::rank::{BitSet, select_in_word};
use super::wire::{Parse, take, take_u64};

const GROUP: usize = 256;
/// A group is scanned if its last one is less than this far from its first.
const SCAN_BITS: u64 = 8192;

/// A view of bits with their select tables.
#[derive(Clone, Copy)]
pub(crate) struct SelectBits<'a> {
    words: &'a [U64],
    len: u64,
    /// For each group: whether it is listed, and its start in `listed` or else its first one.
    groups: Packed<'a, 2>,
    listed: Packed<'a>,
}

impl<'a> Parse<'a> for SelectBits<'a> {
    fn parse(bytes: &mut &'a [u8]) -> Option<Self> {
        let len = take_u64(bytes)?;
        let words = take(bytes, len / 64 + 1)?;
        Some(Self { words, len, groups: Packed::parse(bytes)?, listed: Packed::parse(bytes)? })
    }
}

impl<'a> SelectBits<'a> {
    pub(crate) fn encode(bits: &BitSet) -> Vec<u8> {
        let (mut groups, mut listed) = (Vec::new(), Vec::new());
        // The position of a one, from a word not after its own and the ones before that word.
        let find = |(word, before): &mut (usize, u64), rank: u64| loop {
            match select_in_word(bits.words()[*word], (rank - *before) as u32) {
                Some(bit) => break *word as u64 * 64 + u64::from(bit),
                None => *before += u64::from(bits.words()[*word].count_ones()),
            }
            *word += 1;
        };
        let ones: u64 = bits.words().iter().map(|word| u64::from(word.count_ones())).sum();
        let mut reached = (0, 0);
        for start in (0..ones).step_by(GROUP) {
            let end = ones.min(start + GROUP as u64);
            let first = find(&mut reached, start);
            let mut from_first = reached;
            if find(&mut reached, end - 1) - first >= SCAN_BITS {
                groups.push([1, listed.len() as u64]);
                listed.extend((start..end).map(|rank| find(&mut from_first, rank)));
            } else {
                groups.push([0, first]);
            }
        }

        let mut bytes = (bits.len() as u64).to_le_bytes().to_vec();
        bytes.extend(bits.words().iter().flat_map(|word| word.to_le_bytes()));
        bytes.extend(pack(groups.iter().copied()));
        bytes.extend(pack(listed.iter().map(|&one| [one])));
        bytes
    }

    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// Whether this has the bits and the tables of `other`, at any widths.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        (self.len, self.words) == (other.len, other.words)
            && self.groups.is_like(&other.groups)
            && self.listed.is_like(&other.listed)
    }

    /// The bits, lowest first within each byte.
    pub(crate) fn bytes(&self) -> &'a [u8] {
        self.words.as_bytes()
    }

    /// The position of the one that has `rank` ones before it.
    #[inline]
    pub(crate) fn select(&self, rank: u32) -> u64 {
        let [is_listed, start] = self.groups.row(rank / GROUP as u32);
        let mut rest = rank % GROUP as u32;
        if is_listed != 0 {
            return self.listed.get(start + u64::from(rest));
        }
        let mut mask = u64::MAX << (start % 64);
        for index in start / 64..=(start + SCAN_BITS) / 64 {
            let word = self.words.get(index as usize).map_or(0, |word| word.get()) & mask;
            if rest < word.count_ones() {
                return index * 64 + u64::from(select_in_word(word, rest).unwrap_or(0));
            }
            rest -= word.count_ones();
            mask = u64::MAX;
        }
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn select_finds_ones_in_scanned_and_listed_groups() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut set = BitSet::new(200_000);
        for index in 0..set.len() {
            set.set_if(index, random.u32(..[1, 2, 31, 33, 300][index / 40_000]) == 0);
        }
        let bytes = SelectBits::encode(&set);
        let bits = SelectBits::parse(&mut &bytes[..]).unwrap();
        assert!(bits.listed.len() > 0 && bits.listed.len() < 5000);
        for (rank, one) in set.ones().enumerate() {
            assert_eq!(bits.select(rank as u32), one as u64);
        }
    }
}
