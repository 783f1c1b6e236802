//! On 64-bit Arm, NEON takes slices of every length. Each such target with `std` has it.
//!
//! NEON cannot gather one bit from each byte of a register. So comparisons are added up, or reduced
//! to their least position, or narrowed to four bits for each byte.

use std::arch::aarch64::*;
use std::ops::Range;

use zerocopy::{IntoBytes, transmute};

use super::{WINDOW, portable};
use crate::bits::{Lane, window};

const _: () = assert!(cfg!(target_feature = "neon"));

#[inline(always)]
pub(crate) fn count_below<L: Lane>(values: &[L], range: Range<usize>, bound: u32) -> usize {
    // SAFETY: the target has NEON, as asserted above.
    unsafe { count_below_neon(values, range, bound) }
}

#[inline(always)]
pub(crate) fn leading_below(bytes: &[u8; 64], bound: u8) -> u32 {
    // SAFETY: the target has NEON, as asserted above.
    unsafe { leading_below_neon(bytes, bound) }
}

#[inline(always)]
pub(crate) fn shared_suffix<L: Lane>(values: &[L; WINDOW], others: &[u32; WINDOW]) -> usize {
    // SAFETY: the target has NEON, as asserted above.
    unsafe { shared_suffix_neon(values, others) }
}

#[inline]
#[target_feature(enable = "neon")]
fn count_below_neon<L: Lane>(values: &[L], range: Range<usize>, bound: u32) -> usize {
    let Some(slice) = values.get(range.clone()) else { return 0 };
    let (skipped, slice) = portable::narrow(slice, bound);
    let (chunks, rest) = slice.as_bytes().as_chunks::<16>();
    let rest_start = (range.start + skipped) * size_of::<L>() + size_of_val(chunks);
    let Some(last) = window(values.as_bytes(), rest_start) else {
        return portable::count_below(values, range, bound);
    };
    let mut bytes_below =
        (nibbles(below::<L>(last, bound)).trailing_ones() as usize / 4).min(rest.len());
    if !chunks.is_empty() {
        // A comparison that holds is -1. There are at most 16 chunks, so no sum wraps.
        let add = |sums, chunk| vsubq_u8(sums, below::<L>(chunk, bound));
        bytes_below += usize::from(vaddlvq_u8(chunks.iter().fold(vdupq_n_u8(0), add)));
    }
    skipped + bytes_below / size_of::<L>()
}

#[inline]
#[target_feature(enable = "neon")]
fn leading_below_neon(bytes: &[u8; 64], bound: u8) -> u32 {
    let positions: [u8; 64] = std::array::from_fn(|at| at as u8);
    let positions: [uint8x16_t; 4] = transmute!(positions);
    let mut least = vdupq_n_u8(64);
    for (chunk, positions) in bytes.as_chunks().0.iter().zip(positions) {
        // The position of a byte that is below the bound becomes 255.
        least = vminq_u8(least, vorrq_u8(positions, below::<u8>(chunk, bound.into())));
    }
    vminvq_u8(least).into()
}

#[inline]
#[target_feature(enable = "neon")]
fn shared_suffix_neon<L: Lane>(values: &[L; WINDOW], others: &[u32; WINDOW]) -> usize {
    let others: [uint32x4_t; 4] = transmute!(*others);
    let equal = if let Ok(&bytes) = <&[u8; WINDOW]>::try_from(values.as_bytes()) {
        // Nothing is cut off: the other window holds symbols of the same alphabet.
        vceqq_u8(transmute!(bytes), low_bytes(others))
    } else {
        let values: [uint32x4_t; 4] = transmute!(values.map(L::value));
        low_bytes(std::array::from_fn(|at| vceqq_u32(values[at], others[at])))
    };
    nibbles(equal).leading_ones() as usize / 4
}

/// Ones in all the bytes of each element that is below `bound`, and zeros in the others.
#[inline]
#[target_feature(enable = "neon")]
fn below<L: Lane>(bytes: &[u8; 16], bound: u32) -> uint8x16_t {
    match size_of::<L>() {
        1 => vcltq_u8(transmute!(*bytes), vdupq_n_u8(bound as u8)),
        2 => transmute!(vcltq_u16(transmute!(*bytes), vdupq_n_u16(bound as u16))),
        _ => transmute!(vcltq_u32(transmute!(*bytes), vdupq_n_u32(bound))),
    }
}

/// Four bits for each byte of a comparison, with the first byte's lowest.
#[inline]
#[target_feature(enable = "neon")]
fn nibbles(comparison: uint8x16_t) -> u64 {
    transmute!(vshrn_n_u16::<4>(transmute!(comparison)))
}

#[inline]
#[target_feature(enable = "neon")]
fn low_bytes(words: [uint32x4_t; 4]) -> uint8x16_t {
    let [a, b, c, d]: [uint16x8_t; 4] = transmute!(words);
    vuzp1q_u8(transmute!(vuzp1q_u16(a, b)), transmute!(vuzp1q_u16(c, d)))
}
