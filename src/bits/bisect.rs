//! Binary search over numbers, for arrays that are no slices.

use std::ops::Range;

/// The first of `range` for which `holds` does not, given that it holds for a prefix of the range.
#[inline]
pub(crate) fn first_not(mut range: Range<u32>, holds: impl Fn(u32) -> bool) -> u32 {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        range = if holds(middle) { middle + 1..range.end } else { range.start..middle };
    }
    range.start
}
