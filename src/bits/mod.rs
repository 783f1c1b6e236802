//! Compact arrays over borrowed bytes, each with its writer.
//!
//! Nothing here knows of tries. Every read is bounds-checked, and a read that falls outside its
//! array gives 0, so the callers stay safe on damaged files without checking each access.

mod bisect;
mod cpu;
mod lane;
mod lanes;
mod monotone;
mod packed;
mod rank;
mod scratch;
mod select;
mod simd;
mod sparse;
mod sums;
mod wire;

pub(crate) use bisect::first_not;
pub(crate) use cpu::accelerated;
pub(crate) use lane::{Lane, LaneWidth};
pub(crate) use lanes::Lanes;
pub(crate) use monotone::{Monotone, MonotoneWriter};
pub(crate) use packed::{Packed, PackedWriter, pack, width_of};
pub(crate) use rank::{BitSet, RankBits, select_in_word};
pub(crate) use scratch::Scratch;
pub(crate) use select::SelectBits;
pub(crate) use simd::{WINDOW, leading_below};
pub(crate) use sparse::{SparseBits, Spot};
pub(crate) use sums::{SmallSums, SmallSumsWriter, SparseSums};
pub(crate) use wire::{Parse, low_bits, prefetch, read_u32, take, window};
