//! Counts the elements below a bound in a sorted slice of an array, and compares short windows.
//!
//! Binary search narrows a long slice to four cache lines. Those are compared whole, without a
//! branch on their contents, so their misses overlap. `x86` and `neon` each have the three functions
//! of `portable`, which says what they do and serves the other processors.

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use neon as native;
#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little")
)))]
use portable as native;
#[cfg(target_arch = "x86_64")]
use x86 as native;

pub(crate) use native::{count_below, leading_below, shared_suffix};

/// The elements that [`shared_suffix`] compares at once.
pub(crate) const WINDOW: usize = 16;

#[cfg(test)]
mod tests {
    use std::cmp::Ordering;

    use zerocopy::little_endian::{U16, U32};

    use super::*;
    use crate::bits::Lane;

    fn agrees_with_portable<L: Lane>(max: u32) {
        let mut random = fastrand::Rng::with_seed(max.into());
        for len in (0..70).chain([127, 128, 129, 255, 256, 257, 1000]) {
            for after in [0, 5, 40] {
                let start = random.usize(..9);
                let mut values: Vec<L> =
                    (0..start + len + after).map(|_| L::new(random.u32(..=max))).collect();
                let range = start..start + len;
                values[range.clone()].sort_by_key(|value| value.value());
                let near = values.iter().flat_map(|v| [v.value(), v.value().wrapping_add(1) & max]);
                for bound in near.chain([0, max / 2, max / 2 + 1, max]) {
                    let expected =
                        values[range.clone()].iter().filter(|v| v.value() < bound).count();
                    assert_eq!(portable::count_below(&values, range.clone(), bound), expected);
                    assert_eq!(count_below(&values, range.clone(), bound), expected);
                }
            }
        }
    }

    fn finds_the_last_difference<L: Lane>(max: u32) {
        let mut random = fastrand::Rng::with_seed(max.into());
        for bit in 0..=max.ilog2() {
            let mut others: [u32; WINDOW] = std::array::from_fn(|_| random.u32(..=max));
            let values = others.map(L::new);
            assert_eq!(shared_suffix(&values, &others), WINDOW);
            for at in 0..WINDOW {
                others[at] ^= 1 << bit;
                assert_eq!(shared_suffix(&values, &others), WINDOW - 1 - at);
                assert_eq!(portable::shared_suffix(&values, &others), WINDOW - 1 - at);
            }
        }
    }

    #[test]
    fn leading_bytes_end_at_the_first_that_is_not_below() {
        let mut random = fastrand::Rng::with_seed(1);
        for (bound, len) in (1..=u8::MAX).flat_map(|bound| (0..=64).map(move |len| (bound, len))) {
            let bytes = std::array::from_fn(|at| match at.cmp(&len) {
                Ordering::Less => random.u8(..bound),
                Ordering::Equal => [bound, random.u8(bound..)][random.usize(..2)],
                Ordering::Greater => random.u8(..),
            });
            assert_eq!(leading_below(&bytes, bound) as usize, len);
            assert_eq!(portable::leading_below(&bytes, bound) as usize, len);
            assert_eq!(leading_below(&bytes, 0), 0);
        }
    }

    /// A damaged file gives such slices.
    #[test]
    fn a_count_stays_within_a_range_that_is_unsorted_or_out_of_bounds() {
        let mut random = fastrand::Rng::with_seed(2);
        let values = Vec::from_iter((0..400).map(|_| U16::new(random.u16(..))));
        for _ in 0..10_000 {
            let range = random.usize(..420)..random.usize(..420);
            assert!(count_below(&values, range.clone(), random.u32(..1 << 16)) <= range.len());
        }
        assert_eq!(count_below(&values, usize::MAX - 3..usize::MAX, 9), 0);
    }

    #[test]
    fn windows_are_compared_at_every_width() {
        finds_the_last_difference::<u8>(0xff);
        finds_the_last_difference::<U16>(0xffff);
        finds_the_last_difference::<U32>(u32::MAX);
    }

    #[test]
    fn simd_equals_the_portable_search_at_every_width() {
        agrees_with_portable::<u8>(0xff);
        agrees_with_portable::<U16>(0xffff);
        agrees_with_portable::<U32>(u32::MAX);
    }
}
