//! All byte-level reading: little-endian loads that give 0 out of bounds, and parsing.

use zerocopy::{FromBytes, Immutable, KnownLayout, Unaligned};

/// A structure that is viewed in place, in time that does not depend on its size.
pub(crate) trait Parse<'a>: Sized {
    /// Views the front of `bytes` and advances past it, or returns `None` if it is malformed.
    fn parse(bytes: &mut &'a [u8]) -> Option<Self>;
}

impl<'a> Parse<'a> for &'a [u8] {
    fn parse(bytes: &mut &'a [u8]) -> Option<Self> {
        Some(std::mem::take(bytes))
    }
}

impl<'a, A: Parse<'a>, B: Parse<'a>> Parse<'a> for (A, B) {
    fn parse(bytes: &mut &'a [u8]) -> Option<Self> {
        Some((A::parse(bytes)?, B::parse(bytes)?))
    }
}

/// Takes `count` values off the front of `bytes`.
pub(crate) fn take<'a, T>(bytes: &mut &'a [u8], count: u64) -> Option<&'a [T]>
where
    T: FromBytes + Immutable + KnownLayout + Unaligned,
{
    let (values, rest) = <[T]>::ref_from_prefix_with_elems(bytes, count.try_into().ok()?).ok()?;
    *bytes = rest;
    Some(values)
}

/// Takes one 64-bit integer off the front of `bytes`.
pub(crate) fn take_u64(bytes: &mut &[u8]) -> Option<u64> {
    let (value, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(u64::from_le_bytes(*value))
}

/// The `N` bytes from offset `at`.
#[inline(always)]
pub(crate) fn window<const N: usize>(bytes: &[u8], at: usize) -> Option<&[u8; N]> {
    bytes.get(at..at.wrapping_add(N))?.try_into().ok()
}

#[inline(always)]
pub(crate) fn read_u32(bytes: &[u8], at: usize) -> u32 {
    window(bytes, at).map_or(0, |value| u32::from_le_bytes(*value))
}

/// The bits from position `bit` up. At least 57 of them are valid, and all 64 at a byte boundary.
#[inline(always)]
pub(crate) fn read_bits(bytes: &[u8], bit: u64) -> u64 {
    window(bytes, (bit / 8) as usize).map_or(0, |value| u64::from_le_bytes(*value) >> (bit % 8))
}

/// A word whose lowest `width` bits are set.
#[inline(always)]
pub(crate) fn low_bits(width: u32) -> u64 {
    1u64.unbounded_shl(width).wrapping_sub(1)
}

/// Starts to load the cache line of `values[at]`, so that its miss overlaps with other work.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch neither reads nor faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().wrapping_add(at).cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch neither reads nor faults, whatever the address, and changes no register.
    unsafe {
        std::arch::asm!(
            "prfm pldl1keep, [{address}]",
            address = in(reg) values.as_ptr().wrapping_add(at),
            options(nostack, preserves_flags, readonly),
        );
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = (values, at);
}
