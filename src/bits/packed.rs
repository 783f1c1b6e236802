//! Rows of `F` unsigned fields, each field as wide as its largest value needs.
//!
//! A row costs the sum of its widths in bits, and one cache miss to read.

use super::wire::{Parse, low_bits, prefetch, read_bits, take, take_u64};

/// The widest field that one unaligned load can read at any bit position.
pub(super) const MAX_WIDTH: u32 = 56;
const HEADER: usize = 16;

/// The number of bits that `max` and every smaller value fit in.
pub(crate) fn width_of(max: impl Into<u64>) -> u32 {
    u64::BITS - max.into().leading_zeros()
}

/// The bytes that hold `rows` rows. A spare word at the end keeps every load in bounds.
fn data_len(rows: u64, row_width: u32) -> Option<u64> {
    Some(rows.checked_mul(row_width.into())?.div_ceil(64) * 8 + 8)
}

/// A view of packed rows.
#[derive(Clone, Copy)]
pub(crate) struct Packed<'a, const F: usize = 1> {
    data: &'a [u8],
    len: u64,
    row_width: u64,
    shifts: [u32; F],
    masks: [u64; F],
}

impl<'a, const F: usize> Parse<'a> for Packed<'a, F> {
    fn parse(bytes: &mut &'a [u8]) -> Option<Self> {
        let len = take_u64(bytes)?;
        let widths = take_u64(bytes)?.to_le_bytes().map(u32::from);
        let (used, unused) = widths.split_at(F);
        // No width is 0, so the file's size bounds the number of rows.
        if used.iter().any(|width| !(1..=MAX_WIDTH).contains(width))
            || unused.iter().any(|&width| width != 0)
        {
            return None;
        }
        let row_width = used.iter().sum();
        Some(Self {
            data: take(bytes, data_len(len, row_width)?)?,
            len,
            row_width: row_width.into(),
            shifts: std::array::from_fn(|field| used[..field].iter().sum()),
            masks: std::array::from_fn(|field| low_bits(used[field])),
        })
    }
}

impl<const F: usize> Packed<'_, F> {
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// Whether the bits after the last row are 0.
    pub(crate) fn is_tidy(&self) -> bool {
        let used = self.len * self.row_width;
        let mut spare = self.data[(used / 8) as usize..].iter();
        spare.next().is_some_and(|byte| byte >> (used % 8) == 0) && spare.all(|&byte| byte == 0)
    }

    /// Whether this is tidy and has the rows of `other`, at any widths.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let has_same_rows = || (0..self.len).all(|index| self.row(index) == other.row(index));
        self.len == other.len && self.is_tidy() && has_same_rows()
    }

    #[inline(always)]
    pub(crate) fn row(&self, index: impl Into<u64>) -> [u64; F] {
        let bit = index.into().wrapping_mul(self.row_width);
        if F == 1 {
            return [read_bits(self.data, bit) & self.masks[0]; F];
        }
        if self.row_width <= MAX_WIDTH.into() {
            let row = read_bits(self.data, bit);
            return std::array::from_fn(|field| (row >> self.shifts[field]) & self.masks[field]);
        }
        std::array::from_fn(|field| {
            read_bits(self.data, bit.wrapping_add(self.shifts[field].into())) & self.masks[field]
        })
    }

    #[inline(always)]
    pub(crate) fn prefetch_row(&self, index: impl Into<u64>) {
        prefetch(self.data, (index.into().wrapping_mul(self.row_width) / 8) as usize);
    }

    /// Starts to load the rows `first..=last`.
    #[inline(always)]
    pub(crate) fn prefetch(&self, first: u32, last: u32) {
        // A section starts on a cache line, and its rows after the header.
        let line = |row: u32| ((u64::from(row) * self.row_width / 8) as usize + HEADER) / 64;
        for line in line(first)..line(last) + 1 {
            prefetch(self.data, (line * 64).wrapping_sub(HEADER));
        }
    }
}

impl Packed<'_> {
    #[inline(always)]
    pub(crate) fn get(&self, index: impl Into<u64>) -> u64 {
        self.row(index)[0]
    }
}

/// Writes a known number of rows, each once, in any order.
pub(crate) struct PackedWriter<const F: usize> {
    bytes: Vec<u8>,
    widths: [u32; F],
    row_width: u64,
}

impl<const F: usize> PackedWriter<F> {
    /// Makes room for `len` rows whose fields do not exceed `max`.
    pub(crate) fn new(len: usize, max: [u64; F]) -> Self {
        let widths = max.map(|max| width_of(max).max(1));
        assert!(widths.iter().all(|&width| width <= MAX_WIDTH));
        let row_width = widths.iter().sum();
        let data_len = data_len(len as u64, row_width).expect("the rows fit in memory");
        let mut bytes = vec![0; HEADER + data_len as usize];
        bytes[..8].copy_from_slice(&(len as u64).to_le_bytes());
        bytes[8..8 + F].copy_from_slice(&widths.map(|width| width as u8));
        Self { bytes, widths, row_width: row_width.into() }
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize, row: [u64; F]) {
        let (words, _) = self.bytes[HEADER..].as_chunks_mut();
        let mut bit = index as u64 * self.row_width;
        for (value, width) in row.into_iter().zip(self.widths) {
            debug_assert!(width_of(value) <= width);
            write_bits(words, bit, value);
            bit += u64::from(width);
        }
    }

    pub(crate) fn finish(self) -> Vec<u8> {
        self.bytes
    }
}

/// ORs `value` in at position `bit`. Whole words keep the processor's store forwarding at work.
#[inline(always)]
pub(super) fn write_bits(words: &mut [[u8; 8]], bit: u64, value: u64) {
    let (word, shift) = ((bit / 64) as usize, (bit % 64) as u32);
    for (word, part) in
        words[word..word + 2].iter_mut().zip([value << shift, value >> 1 >> (63 - shift)])
    {
        *word = (u64::from_le_bytes(*word) | part).to_le_bytes();
    }
}

/// Packs `rows` in two passes: the first finds the widths.
pub(crate) fn pack<T: Into<u64>, const F: usize>(
    rows: impl Iterator<Item = [T; F]> + Clone,
) -> Vec<u8> {
    let rows = rows.map(|row| row.map(Into::into));
    let (len, max) = rows.clone().fold((0, [0; F]), |(len, max), row| {
        (len + 1, std::array::from_fn(|field| max[field] | row[field]))
    });
    let mut writer = PackedWriter::new(len, max);
    rows.enumerate().for_each(|(index, row)| writer.set(index, row));
    writer.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_come_back_at_every_width() {
        let mut random = fastrand::Rng::with_seed(1);
        for width in 0..=MAX_WIDTH {
            for len in [0, 1, 63, 64, 65] {
                let rows: Vec<[u64; 2]> =
                    (0..len).map(|_| [random.u64(..) & low_bits(width), random.u64(..9)]).collect();
                let bytes = pack(rows.iter().copied());
                let packed = Packed::<2>::parse(&mut &bytes[..]).unwrap();
                let read: Vec<_> = (0..packed.len()).map(|index| packed.row(index)).collect();
                assert_eq!(read, rows);
                assert!(Packed::<2>::parse(&mut &bytes[..bytes.len() - 1]).is_none());
            }
        }
    }
}
