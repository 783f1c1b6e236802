//! On x86-64 one SSE2 register takes the short slices, and AVX2 takes the rest if the processor
//! has it.

use std::arch::x86_64::*;
use std::ops::Range;

use zerocopy::{IntoBytes, transmute};

use super::{WINDOW, portable};
use crate::bits::{Lane, window};

#[inline(always)]
pub(crate) fn count_below<L: Lane>(values: &[L], range: Range<usize>, bound: u32) -> usize {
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
    portable::count_below(values, range, bound)
}

#[inline(always)]
pub(crate) fn leading_below(bytes: &[u8; 64], bound: u8) -> u32 {
    // SAFETY: SSE2 is part of x86-64.
    unsafe { leading_below_sse2(bytes, bound) }
}

#[inline(always)]
pub(crate) fn shared_suffix<L: Lane>(values: &[L; WINDOW], others: &[u32; WINDOW]) -> usize {
    // SAFETY: SSE2 is part of x86-64.
    unsafe { shared_suffix_sse2(values, others) }
}

#[inline]
#[target_feature(enable = "sse2")]
fn shared_suffix_sse2<L: Lane>(values: &[L; WINDOW], others: &[u32; WINDOW]) -> usize {
    let narrow = |[a, b, c, d]: [__m128i; 4]| (_mm_packs_epi32(a, b), _mm_packs_epi32(c, d));
    let others: [__m128i; 4] = transmute!(*others);
    let equal = if let Ok(&bytes) = <&[u8; WINDOW]>::try_from(values.as_bytes()) {
        // Nothing saturates: the other window holds symbols of the same alphabet.
        let (low, high) = narrow(others);
        _mm_cmpeq_epi8(transmute!(bytes), _mm_packus_epi16(low, high))
    } else {
        let values: [__m128i; 4] = transmute!(values.map(L::value));
        let (low, high) = narrow(std::array::from_fn(|at| _mm_cmpeq_epi32(values[at], others[at])));
        _mm_packs_epi16(low, high)
    };
    (_mm_movemask_epi8(equal) as u16).leading_ones() as usize
}

#[inline]
#[target_feature(enable = "sse2")]
fn leading_below_sse2(bytes: &[u8; 64], bound: u8) -> u32 {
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
    let Some(slice) = values.get(range.clone()) else { return 0 };
    let (skipped, slice) = portable::narrow(slice, bound);
    let start = (range.start + skipped) * size_of::<L>();
    let len = size_of_val(slice);
    let Some(bytes) = values.as_bytes().get(start..start + len.next_multiple_of(32)) else {
        return portable::count_below(values, range, bound);
    };
    let mut bytes_below = 0;
    for (index, chunk) in bytes.as_chunks::<32>().0.iter().enumerate() {
        let chunk: __m256i = transmute!(*chunk);
        let not_below = match size_of::<L>() {
            1 => _mm256_cmpeq_epi8(_mm256_max_epu8(chunk, _mm256_set1_epi8(bound as i8)), chunk),
            2 => {
                _mm256_cmpeq_epi16(_mm256_max_epu16(chunk, _mm256_set1_epi16(bound as i16)), chunk)
            }
            _ => {
                _mm256_cmpeq_epi32(_mm256_max_epu32(chunk, _mm256_set1_epi32(bound as i32)), chunk)
            }
        };
        let below = _mm256_movemask_epi8(not_below).trailing_zeros() as usize;
        bytes_below += below.min(len - index * 32);
    }
    skipped + bytes_below / size_of::<L>()
}
