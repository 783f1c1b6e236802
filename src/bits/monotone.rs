//! A non-decreasing sequence of 64-bit integers, such as prefix sums.
//!
//! Each block of 64 values stores its first, and the distances from that at the width the block
//! needs. A value costs that width plus 1.5 bits, and two dependent loads to read.

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::packed::{MAX_WIDTH, width_of, write_bits};
use super::wire::{Parse, low_bits, read_bits, take, take_u64};

const BLOCK: usize = 64;

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Block {
    first: U64,
    /// Where the distances start, in words. A block of width w takes w words, so the next block's
    /// start gives this one's width.
    start: U32,
}

/// The sequence, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Monotone<'a> {
    blocks: &'a [Block],
    distances: &'a [u8],
    len: u64,
}

impl<'a> Parse<'a> for Monotone<'a> {
    fn parse(bytes: &mut &'a [u8]) -> Option<Self> {
        let (len, words) = (take_u64(bytes)?, take_u64(bytes)?);
        let distances = take(bytes, words.checked_mul(8)?)?;
        Some(Self { blocks: take(bytes, len.div_ceil(BLOCK as u64) + 1)?, distances, len })
    }
}

impl Monotone<'_> {
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// The first value of the block of `index`, and the position and width of its distance.
    #[inline(always)]
    fn locate(&self, index: u32) -> (u64, u64, u32) {
        let block = index as usize / BLOCK;
        let Some([block, next]) = self.blocks.get(block..block + 2) else { return (0, 0, 0) };
        let width = next.start.get().wrapping_sub(block.start.get());
        let bit =
            u64::from(block.start.get()) * 64 + u64::from(index % BLOCK as u32) * u64::from(width);
        (block.first.get(), bit, width)
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: u32) -> u64 {
        let (first, bit, width) = self.locate(index);
        first.wrapping_add(read_bits(self.distances, bit) & low_bits(width))
    }

    /// The largest difference of neighbours from `start` to `end`, and where it first starts.
    pub(crate) fn largest_step(&self, start: u32, end: u32) -> (u64, u32) {
        let (mut largest, mut before, mut index) = ((0, start), self.get(start), start);
        while index < end {
            // The values of one block are found from each other's places.
            let (first, mut bit, width) = self.locate(index + 1);
            let last = end.min((index + 1) | (BLOCK as u32 - 1));
            while index < last {
                let value = first.wrapping_add(read_bits(self.distances, bit) & low_bits(width));
                if value.wrapping_sub(before) > largest.0 {
                    largest = (value.wrapping_sub(before), index);
                }
                (before, bit, index) = (value, bit + u64::from(width), index + 1);
            }
        }
        largest
    }

    /// The value at `end` less the value at `start`.
    #[inline(always)]
    pub(crate) fn between(&self, start: u32, end: u32) -> u64 {
        self.get(end).wrapping_sub(self.get(start))
    }
}

/// Writes the prefix sums of the amounts it is given, starting with 0.
pub(crate) struct MonotoneWriter {
    bytes: Vec<u8>,
    blocks: Vec<Block>,
    pending: [u64; BLOCK],
    len: usize,
    sum: u64,
}

impl MonotoneWriter {
    const HEADER: usize = 16;

    pub(crate) fn new() -> Self {
        Self {
            bytes: vec![0; Self::HEADER],
            blocks: Vec::new(),
            pending: [0; BLOCK],
            len: 1,
            sum: 0,
        }
    }

    /// Encodes the prefix sums of `amounts`.
    pub(crate) fn sums(amounts: impl IntoIterator<Item = u64>) -> Vec<u8> {
        let mut writer = Self::new();
        amounts.into_iter().for_each(|amount| writer.add(amount));
        writer.finish()
    }

    #[inline]
    pub(crate) fn add(&mut self, amount: u64) {
        if self.len.is_multiple_of(BLOCK) {
            self.flush(BLOCK);
        }
        self.sum += amount;
        self.pending[self.len % BLOCK] = self.sum;
        self.len += 1;
    }

    fn words(&self) -> usize {
        (self.bytes.len() - Self::HEADER) / 8
    }

    fn flush(&mut self, count: usize) {
        let first = self.pending[0];
        self.blocks.push(Block { first: first.into(), start: U32::new(self.words() as u32) });
        let width = match width_of(self.sum - first) {
            0 => return,
            width @ ..=MAX_WIDTH => width,
            _ => 64,
        };
        let mut words = [[0; 8]; BLOCK + 1];
        for (index, value) in self.pending[..count].iter().enumerate() {
            write_bits(&mut words, index as u64 * u64::from(width), value - first);
        }
        self.bytes.extend_from_slice(words[..width as usize].as_flattened());
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.flush((self.len - 1) % BLOCK + 1);
        self.blocks.push(Block { first: self.sum.into(), start: U32::new(self.words() as u32) });
        self.bytes.extend([0; 8]);
        let header = [self.len, self.words()].map(|value| (value as u64).to_le_bytes());
        self.bytes[..Self::HEADER].copy_from_slice(header.as_flattened());
        self.bytes.extend_from_slice(self.blocks.as_bytes());
        self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_come_back_at_every_width() {
        let mut random = fastrand::Rng::with_seed(4);
        for width in 0..=56 {
            for len in [0, 62, 63, 64, 127, 200] {
                let amounts: Vec<u64> =
                    (0..len).map(|_| random.u64(..) & low_bits(width)).collect();
                let bytes = MonotoneWriter::sums(amounts.iter().copied());
                let sums = Monotone::parse(&mut &bytes[..]).unwrap();
                assert_eq!(sums.len(), len as u64 + 1);
                for end in 0..=len {
                    assert_eq!(sums.get(end as u32), amounts[..end].iter().sum());
                }
            }
        }
    }
}
