//! A bit vector with ranks that stores only its words that are not zero.
//!
//! A *group* marks which of 64 words are stored. So the ones cost 10 bytes for each word that has
//! any, which is little where they come in clusters. A rank takes two dependent loads, of which the
//! first is from a small table, and no branch.

use zerocopy::little_endian::{U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::wire::take;
use super::{prefetch, select_in_word};

/// The bits that a group covers.
const GROUP: u32 = 64 * 64;

#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Group {
    marks: U64,
    /// The stored words before the group, and the ones.
    words: U32,
    rank: U32,
}

#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Word {
    bits: U64,
    /// The ones before the word, modulo 2¹⁶.
    rank: U16,
}

/// The end lies in a group, so that it has a rank too. One more group has the totals.
fn group_count(len: u32) -> usize {
    (len / GROUP) as usize + 2
}

/// Where the word of some position is, or else the next that is stored.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spot {
    /// Twice the word's number, plus 1 if it is the position's own.
    pub(crate) word: u32,
    /// The rank of its group.
    pub(crate) base: u32,
}

/// The bits, read in place.
#[derive(Clone, Copy)]
pub(crate) struct SparseBits<'a> {
    groups: &'a [Group],
    /// One of zeros follows the last.
    words: &'a [Word],
}

impl<'a> SparseBits<'a> {
    /// The size of `len` bits whose ones lie in so many words. It keeps the next groups aligned.
    fn bytes(len: u32, words: usize) -> usize {
        (group_count(len) * size_of::<Group>() + (words + 1) * size_of::<Word>())
            .next_multiple_of(size_of::<Group>())
    }

    /// Appends the encoding of `len` bits, given the positions of the ones in order.
    pub(crate) fn encode(len: u32, ones: impl Iterator<Item = u32>, bytes: &mut Vec<u8>) {
        let (mut groups, mut words) = (Vec::<Group>::new(), Vec::<Word>::new());
        let mut rank = 0;
        let start = |words: &[Word], rank: u32| Group {
            marks: 0.into(),
            words: (words.len() as u32).into(),
            rank: rank.into(),
        };
        for one in ones {
            let (group, mark) = ((one / GROUP) as usize, 1 << (one / 64 % 64));
            groups.resize(group + 1, start(&words, rank));
            if groups[group].marks.get() & mark == 0 {
                groups[group].marks |= mark;
                words.push(Word { bits: 0.into(), rank: (rank as u16).into() });
            }
            let last = words.len() - 1;
            words[last].bits |= 1 << (one % 64);
            rank += 1;
        }
        groups.resize(group_count(len), start(&words, rank));
        let end = bytes.len() + Self::bytes(len, words.len());
        words.push(Word { bits: 0.into(), rank: (rank as u16).into() });
        bytes.extend_from_slice(groups.as_bytes());
        bytes.extend_from_slice(words.as_bytes());
        bytes.resize(end, 0);
    }

    /// Reads `len` bits from the front of `bytes`.
    pub(crate) fn parse(bytes: &mut &'a [u8], len: u32) -> Option<Self> {
        let mut rest = *bytes;
        let groups: &[Group] = take(&mut rest, group_count(len) as u64)?;
        let count = groups.last()?.words.get();
        let words = take(&mut rest, u64::from(count) + 1)?;
        *bytes = bytes.get(Self::bytes(len, count as usize)..)?;
        Some(Self { groups, words })
    }

    /// Starts to load what [`spot`](Self::spot) reads.
    #[inline(always)]
    pub(crate) fn prefetch_spot(&self, index: u32) {
        prefetch(self.groups, (index / GROUP) as usize);
    }

    /// The first half of a rank, which reads a group.
    #[inline(always)]
    pub(crate) fn spot(&self, index: u32) -> Spot {
        let Some(group) = self.groups.get((index / GROUP) as usize) else { return Spot::default() };
        let (marks, mark) = (group.marks.get(), index / 64 % 64);
        let word = group.words.get().wrapping_add((marks & ((1 << mark) - 1)).count_ones());
        Spot { word: word << 1 | (marks >> mark & 1) as u32, base: group.rank.get() }
    }

    /// Starts to load what [`word_at`](Self::word_at) reads.
    #[inline(always)]
    pub(crate) fn prefetch_word(&self, spot: Spot) {
        let start = (spot.word >> 1) as usize * size_of::<Word>();
        prefetch(self.words.as_bytes(), start);
        prefetch(self.words.as_bytes(), start + size_of::<Word>() - 1);
    }

    /// The word at `spot`, and the number of ones before it.
    #[inline(always)]
    fn word_at(&self, spot: Spot) -> (u64, u32) {
        let Some(word) = self.words.get((spot.word >> 1) as usize) else { return (0, 0) };
        let within = word.rank.get().wrapping_sub(spot.base as u16);
        (
            word.bits.get() & u64::from(spot.word & 1).wrapping_neg(),
            spot.base.wrapping_add(within.into()),
        )
    }

    /// The second half: the number of ones before `index`, whose spot this is.
    #[inline(always)]
    pub(crate) fn rank_at(&self, spot: Spot, index: u32) -> u32 {
        let (bits, rank) = self.word_at(spot);
        rank.wrapping_add((bits & ((1 << (index % 64)) - 1)).count_ones())
    }

    /// Guesses the rank of `index` from its group alone, and starts to load the word that tells it.
    /// The guess takes the group's stored words to have equally many ones.
    #[inline(always)]
    pub(crate) fn foresee(&self, index: u32) -> Option<u32> {
        let [group, next] = self.groups.get((index / GROUP) as usize..)?.first_chunk()?;
        let (first, marks) = (group.words.get(), group.marks.get());
        let passed = (marks & ((1 << (index / 64 % 64)) - 1)).count_ones();
        let start = first.wrapping_add(passed) as usize * size_of::<Word>();
        prefetch(self.words.as_bytes(), start.wrapping_sub(16));
        prefetch(self.words.as_bytes(), start + 32);
        let ones = next.rank.get().wrapping_sub(group.rank.get());
        let share = (2 * passed + 1) * u32::from(RECIPROCALS[marks.count_ones() as usize]);
        Some(group.rank.get().wrapping_add(ones.wrapping_mul(share) >> 16))
    }

    /// The position of the one that has `rank` ones before it, if that is in the four words from
    /// position `start` on.
    #[inline(always)]
    pub(crate) fn select_near(&self, start: u32, rank: u32) -> Option<u32> {
        let word = |number: u32| self.word_at(self.spot(start.wrapping_add(64 * number)));
        let number = (1..4).filter(|&number| word(number).1 <= rank).count() as u32;
        let (bits, before) = word(number);
        Some(start.wrapping_add(64 * number + select_in_word(bits, rank.wrapping_sub(before))?))
    }
}

/// 2¹⁵ / n, for a group of n stored words.
const RECIPROCALS: [u16; 65] = {
    let (mut table, mut words) = ([0; 65], 1);
    while words <= 64 {
        table[words] = ((1 << 15) / words) as u16;
        words += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_and_selects_agree_with_the_list_of_ones() {
        let mut random = fastrand::Rng::with_seed(3);
        for (len, gap) in [(0, 1), (64, 1), (4096, 3), (9000, 90), (300_000, 4), (300_000, 9000)] {
            let ones = Vec::from_iter((0..len).filter(|_| random.u32(..gap) == 0));
            let mut bytes = Vec::new();
            SparseBits::encode(len, ones.iter().copied(), &mut bytes);
            let mut rest = &bytes[..];
            let bits = SparseBits::parse(&mut rest, len).unwrap();
            assert!(rest.is_empty());
            for index in 0..=len {
                let rank = ones.partition_point(|&one| one < index) as u32;
                assert_eq!(bits.rank_at(bits.spot(index), index), rank);
            }
            for (rank, &one) in (0..).zip(&ones) {
                assert_eq!(bits.select_near(one / 256 * 256, rank), Some(one));
            }
        }
    }
}
