//! Arrays of 1-, 2- or 4-byte integers: the widths that SIMD can compare.

use std::ops::Range;

use zerocopy::FromBytes;
use zerocopy::little_endian::{U16, U32};

use super::lane::{Lane, LaneWidth};
use super::simd::{self, WINDOW};

/// An array whose width is known at run time, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<'a> {
    bytes: &'a [u8],
    width: LaneWidth,
}

/// Runs `$body` with `$values` bound to the elements of `$lanes` as a slice of their own type.
macro_rules! typed {
    ($lanes:expr, |$values:ident| $body:expr) => {
        match $lanes.width {
            LaneWidth::One => {
                let $values = $lanes.bytes;
                $body
            }
            LaneWidth::Two => {
                let $values = cast::<U16>($lanes.bytes);
                $body
            }
            LaneWidth::Four => {
                let $values = cast::<U32>($lanes.bytes);
                $body
            }
        }
    };
}

#[inline(always)]
fn cast<L: Lane>(bytes: &[u8]) -> &[L] {
    <[L]>::ref_from_prefix(bytes).map_or(&[], |(values, _)| values)
}

impl<'a> Lanes<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8], width: LaneWidth) -> Self {
        Self { bytes, width }
    }

    /// Views `bytes` if they hold exactly `len` elements.
    pub(crate) fn exact(bytes: &'a [u8], width: LaneWidth, len: u32) -> Option<Self> {
        (bytes.len() as u64 == u64::from(len) * width as u64).then_some(Self { bytes, width })
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: u32) -> u32 {
        typed!(self, |values| values.get(index as usize).map_or(0, |value| value.value()))
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, index: u32) {
        super::prefetch(self.bytes, (index as usize).wrapping_mul(self.width.bytes()));
    }

    /// Calls `visit` with each element of `range`.
    #[inline(always)]
    pub(crate) fn for_each(&self, range: Range<u32>, mut visit: impl FnMut(u32)) {
        typed!(self, |values| {
            let values = values.get(range.start as usize..range.end as usize).unwrap_or_default();
            values.iter().for_each(|value| visit(value.value()));
        });
    }

    /// Whether the `len` elements before `end` are the last `len` of `expected`, by `value`.
    ///
    /// It is fastest if `expected` has [`WINDOW`] more before those.
    #[inline(always)]
    pub(crate) fn ends_with<T: Copy>(
        &self,
        end: u32,
        mut expected: &[T],
        mut len: usize,
        value: impl Fn(T) -> u32,
    ) -> bool {
        typed!(self, |values| {
            let Some(mut values) = values.get(..end as usize) else { return false };
            // Whole windows take no branch on a short `len`.
            while let Some((rest, ours)) = values.split_last_chunk()
                && let Some((expected_rest, theirs)) = expected.split_last_chunk()
            {
                let shared = simd::shared_suffix(ours, &theirs.map(&value));
                if len <= WINDOW || shared < WINDOW {
                    return shared >= len;
                }
                (values, expected, len) = (rest, expected_rest, len - WINDOW);
            }
            let mut pairs = values.iter().rev().zip(expected.iter().rev()).take(len);
            pairs.len() == len && pairs.all(|(a, &b)| a.value() == value(b))
        })
    }

    /// The first of `range` whose element is at most `bound`, by a scan.
    #[inline]
    pub(crate) fn first_at_most(&self, range: Range<u32>, bound: u32) -> Option<u32> {
        let found = typed!(self, |values| {
            let values = values.get(range.start as usize..range.end as usize)?;
            values.iter().position(|value| value.value() <= bound)
        });
        Some(range.start + found? as u32)
    }

    /// The last of `range` whose element is at most `bound`, by a scan.
    #[inline]
    pub(crate) fn last_at_most(&self, range: Range<u32>, bound: u32) -> Option<u32> {
        let found = typed!(self, |values| {
            let values = values.get(range.start as usize..range.end as usize)?;
            values.iter().rposition(|value| value.value() <= bound)
        });
        Some(range.start + found? as u32)
    }

    /// The number of elements below `bound` in `range`, whose elements are sorted.
    ///
    /// Takes O(log len) time. `bound` must fit the width.
    #[inline(always)]
    pub(crate) fn count_below(&self, range: Range<u32>, bound: u32) -> u32 {
        typed!(self, |values| simd::count_below(
            values,
            range.start as usize..range.end as usize,
            bound
        )) as u32
    }
}
