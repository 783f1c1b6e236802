//! An integer of 1, 2 or 4 bytes, as it lies in the file.

use zerocopy::little_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

/// The size of one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LaneWidth {
    One = 1,
    Two = 2,
    Four = 4,
}

impl LaneWidth {
    /// The narrowest width for values below `limit`.
    pub(crate) fn below(limit: u64) -> Self {
        match limit {
            ..=0x100 => Self::One,
            0x101..=0x1_0000 => Self::Two,
            _ => Self::Four,
        }
    }

    /// Writes `values` at this width.
    pub(crate) fn encode(self, values: impl IntoIterator<Item = u32>) -> Vec<u8> {
        let mut bytes = Vec::new();
        values
            .into_iter()
            .for_each(|it| bytes.extend_from_slice(&it.to_le_bytes()[..self.bytes()]));
        bytes
    }

    pub(crate) fn bytes(self) -> usize {
        self as usize
    }
}

/// An element as it lies in the file.
pub(crate) trait Lane:
    Copy + Eq + Send + Sync + FromBytes + IntoBytes + Immutable + KnownLayout + Unaligned
{
    /// Keeps the low bits of `value`.
    fn new(value: u32) -> Self;
    fn value(self) -> u32;
}

impl Lane for u8 {
    #[inline(always)]
    fn new(value: u32) -> Self {
        value as u8
    }

    #[inline(always)]
    fn value(self) -> u32 {
        self.into()
    }
}

impl Lane for U16 {
    #[inline(always)]
    fn new(value: u32) -> Self {
        (value as u16).into()
    }

    #[inline(always)]
    fn value(self) -> u32 {
        self.get().into()
    }
}

impl Lane for U32 {
    #[inline(always)]
    fn new(value: u32) -> Self {
        value.into()
    }

    #[inline(always)]
    fn value(self) -> u32 {
        self.get()
    }
}
