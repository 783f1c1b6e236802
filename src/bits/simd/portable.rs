//! The searches in plain code, and the binary search that the vector ones start with.

// Each processor uses its own part of this.
#![allow(dead_code)]

use std::ops::Range;

use super::WINDOW;
use crate::bits::Lane;

/// The most bytes that are compared whole.
const SCAN_BYTES: usize = 256;

/// The number of elements of `values[range]` below `bound`, or 0 if the range is out of bounds.
///
/// The vector versions may load elements past the range, and ignore them.
#[inline]
pub(crate) fn count_below<L: Lane>(values: &[L], range: Range<usize>, bound: u32) -> usize {
    values.get(range).map_or(0, |slice| slice.partition_point(|value| value.value() < bound))
}

/// The number of bytes at the front of `bytes` that are below `bound`.
#[inline(always)]
pub(crate) fn leading_below(bytes: &[u8; 64], bound: u8) -> u32 {
    bytes.iter().take_while(|&&byte| byte < bound).count() as u32
}

/// The number of elements at the end of two windows that are equal.
#[inline(always)]
pub(crate) fn shared_suffix<L: Lane>(values: &[L; WINDOW], others: &[u32; WINDOW]) -> usize {
    values.iter().zip(others).rev().take_while(|&(value, &other)| value.value() == other).count()
}

/// The part of a sorted `slice`, of at most [`SCAN_BYTES`], where the elements below `bound` end.
/// It comes after the number of elements before it.
#[inline(always)]
pub(super) fn narrow<L: Lane>(mut slice: &[L], bound: u32) -> (usize, &[L]) {
    let mut skipped = 0;
    while size_of_val(slice) > SCAN_BYTES {
        let (low, high) = slice.split_at(slice.len() / 2);
        let go_high = high[0].value() < bound;
        skipped += if go_high { low.len() } else { 0 };
        slice = if go_high { high } else { low };
    }
    (skipped, slice)
}
