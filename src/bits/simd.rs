//! Counts the elements below a bound in a sorted slice of an array, and compares short windows.
//!
//! Binary search narrows a long slice to four cache lines. Those are compared whole, without a
//! branch on their contents, so their misses overlap. On x86-64 one SSE2 register takes the short
//! slices, and AVX2 takes the rest if the processor has it. Other targets use the portable search.

use std::ops::Range;

use super::lane::Lane;

/// The elements that [`shared_suffix`] compares at once.
pub(crate) const WINDOW: usize = 16;

/// The number of elements of `values[range]` below `bound`, or 0 if the range is out of bounds.
///
/// The elements past the range may be loaded, and are ignored.
#[inline(always)]
pub(super) fn count_below<L: Lane>(values: &[L], range: Range<usize>, bound: u32) -> usize {
    #[cfg(target_arch = "x86_64")]
    return x86::count_below(values, range, bound);
    #[cfg(not(target_arch = "x86_64"))]
    portable(values, range, bound)
}

#[inline]
fn portable<L: Lane>(values: &[L], range: Range<usize>, bound: u32) -> usize {
    values.get(range).map_or(0, |slice| slice.partition_point(|value| value.value() < bound))
}

/// The number of bytes at the front of `bytes` that are below `bound`.
#[inline(always)]
pub(crate) fn leading_below(bytes: &[u8; 64], bound: u8) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE2 is part of x86-64.
    return unsafe { x86::leading_below(bytes, bound) };
    #[cfg(not(target_arch = "x86_64"))]
    return bytes.iter().take_while(|&&byte| byte < bound).count() as u32;
}

/// The number of elements at the end of two windows that are equal.
#[inline(always)]
pub(super) fn shared_suffix<L: Lane>(values: &[L; WINDOW], others: &[u32; WINDOW]) -> usize {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE2 is part of x86-64.
    return unsafe { x86::shared_suffix(values, others) };
    #[cfg(not(target_arch = "x86_64"))]
    values.iter().zip(others).rev().take_while(|&(value, &other)| value.value() == other).count()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::ops::Range;

    use zerocopy::{IntoBytes, transmute};

    use super::super::wire::window;
    use super::{Lane, WINDOW, portable};

    const SCAN_BYTES: usize = 256;

    #[inline(always)]
    pub(super) fn count_below<L: Lane>(values: &[L], range: Range<usize>, bound: u32) -> usize {
        let len = range.end.wrapping_sub(range.start);
        if len <= 16 / size_of::<L>()
            && let Some(bytes) = window(values.as_bytes(), range.start.wrapping_mul(size_of::<L>()))
        {
            // SAFETY: SSE2 is part of x86-64.
            return unsafe { sse2::<L>(bytes, bound) }.min(len);
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2, as just checked.
            return unsafe { avx2(values, range, bound) };
        }
        portable(values, range, bound)
    }

    #[inline]
    #[target_feature(enable = "sse2")]
    pub(super) fn shared_suffix<L: Lane>(values: &[L; WINDOW], others: &[u32; WINDOW]) -> usize {
        let narrow = |[a, b, c, d]: [__m128i; 4]| (_mm_packs_epi32(a, b), _mm_packs_epi32(c, d));
        let others: [__m128i; 4] = transmute!(*others);
        let equal = if let Ok(&bytes) = <&[u8; WINDOW]>::try_from(values.as_bytes()) {
            // Nothing saturates: the other window holds symbols of the same alphabet.
            let (low, high) = narrow(others);
            _mm_cmpeq_epi8(transmute!(bytes), _mm_packus_epi16(low, high))
        } else {
            let values: [__m128i; 4] = transmute!(values.map(L::value));
            let (low, high) =
                narrow(std::array::from_fn(|at| _mm_cmpeq_epi32(values[at], others[at])));
            _mm_packs_epi16(low, high)
        };
        (_mm_movemask_epi8(equal) as u16).leading_ones() as usize
    }

    #[inline]
    #[target_feature(enable = "sse2")]
    pub(super) fn leading_below(bytes: &[u8; 64], bound: u8) -> u32 {
        let (parts, bound): ([__m128i; 4], _) = (transmute!(*bytes), _mm_set1_epi8(bound as i8));
        let mut not_below = 0u64;
        for (at, part) in parts.into_iter().enumerate() {
            let mask = _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_max_epu8(part, bound), part));
            not_below |= u64::from(mask as u32) << (16 * at);
        }
        not_below.trailing_zeros()
    }

    /// The number of leading elements of `bytes` that are below `bound`.
    #[inline]
    #[target_feature(enable = "sse2")]
    fn sse2<L: Lane>(bytes: &[u8; 16], bound: u32) -> usize {
        let values: __m128i = transmute!(*bytes);
        // The comparisons are signed, so both sides have their top bit flipped.
        let below = match size_of::<L>() {
            1 => _mm_cmpgt_epi8(
                _mm_set1_epi8(bound as i8 ^ i8::MIN),
                _mm_xor_si128(values, _mm_set1_epi8(i8::MIN)),
            ),
            2 => _mm_cmpgt_epi16(
                _mm_set1_epi16(bound as i16 ^ i16::MIN),
                _mm_xor_si128(values, _mm_set1_epi16(i16::MIN)),
            ),
            _ => _mm_cmpgt_epi32(
                _mm_set1_epi32(bound as i32 ^ i32::MIN),
                _mm_xor_si128(values, _mm_set1_epi32(i32::MIN)),
            ),
        };
        _mm_movemask_epi8(below).trailing_ones() as usize / size_of::<L>()
    }

    #[target_feature(enable = "avx2")]
    fn avx2<L: Lane>(values: &[L], range: Range<usize>, bound: u32) -> usize {
        let Some(mut slice) = values.get(range.clone()) else { return 0 };
        let mut skipped = 0;
        while size_of_val(slice) > SCAN_BYTES {
            let (low, high) = slice.split_at(slice.len() / 2);
            let go_high = high[0].value() < bound;
            skipped += if go_high { low.len() } else { 0 };
            slice = if go_high { high } else { low };
        }
        let start = (range.start + skipped) * size_of::<L>();
        let len = size_of_val(slice);
        let Some(bytes) = values.as_bytes().get(start..start + len.next_multiple_of(32)) else {
            return portable(values, range, bound);
        };
        let mut bytes_below = 0;
        for (index, chunk) in bytes.as_chunks::<32>().0.iter().enumerate() {
            let chunk: __m256i = transmute!(*chunk);
            let not_below = match size_of::<L>() {
                1 => {
                    _mm256_cmpeq_epi8(_mm256_max_epu8(chunk, _mm256_set1_epi8(bound as i8)), chunk)
                }
                2 => _mm256_cmpeq_epi16(
                    _mm256_max_epu16(chunk, _mm256_set1_epi16(bound as i16)),
                    chunk,
                ),
                _ => _mm256_cmpeq_epi32(
                    _mm256_max_epu32(chunk, _mm256_set1_epi32(bound as i32)),
                    chunk,
                ),
            };
            let below = _mm256_movemask_epi8(not_below).trailing_zeros() as usize;
            bytes_below += below.min(len - index * 32);
        }
        skipped + bytes_below / size_of::<L>()
    }
}

#[cfg(test)]
mod tests {
    use zerocopy::little_endian::{U16, U32};

    use super::*;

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
                    assert_eq!(portable(&values, range.clone(), bound), expected);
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
            }
        }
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
