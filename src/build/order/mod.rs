//! Sorts the trie's nodes by their upward strings, and finds where neighbours first differ.
//!
//! Real keys are sorted fastest a word of symbols at a time. That is quadratic on very repetitive
//! tries, so it runs under a budget of O(n) steps, after which the linear skew algorithm starts
//! over. Both give the same result.

mod by_words;
mod skew;

use super::job::{Job, SPARE_FOR_ANY_SHAPE, reserve};
use crate::bits::{Lane, Scratch, width_of};
use crate::error::Result;

/// The suffix array of the backward trie, with its LCP array.
pub(super) struct Order<L> {
    /// The trie's nodes by upward string. The root is first.
    pub(super) nodes: Scratch<u32>,
    /// How many symbols each string shares with the one before it.
    pub(super) shared: Scratch<u32>,
    /// The symbol that follows the shared part, in the string before and in this one. If the string
    /// before ends there, with the paper's `$`, both are this one's.
    pub(super) splits: Scratch<[L; 2]>,
}

pub(super) fn sort<L: Lane>(job: &Job<L>) -> Result<Order<L>> {
    if let Some(order) = by_words::sort(job, Packing::new(job.sigma)) {
        return Ok(order);
    }
    reserve(SPARE_FOR_ANY_SHAPE * job.depths.len() as u64, job.spare)?;
    Ok(skew::sort(&job.labels, &job.depths))
}

/// How the first symbols of an upward string fill a word, from the top bit down. Each is stored
/// plus 1, and zeros follow the end of the string, so that words sort as their strings do.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    /// The bits of a symbol.
    pub(super) width: u32,
    /// The symbols in a word.
    pub(super) len: u32,
    mask: u64,
    /// ⌈2¹⁶ / width⌉, which divides any number of bits up to 64 exactly.
    reciprocal: u32,
}

impl Packing {
    pub(super) fn new(sigma: u32) -> Self {
        let width = width_of(sigma).max(1);
        let len = u64::BITS / width;
        Self {
            width,
            len,
            mask: u64::MAX << (u64::BITS - len * width),
            reciprocal: (1u32 << 16).div_ceil(width),
        }
    }

    /// The word of a node, given its label and its parent's word. The root's word is 0.
    #[inline]
    pub(super) fn child(self, parent: u64, label: u32) -> u64 {
        (u64::from(label + 1) << (u64::BITS - self.width) | parent >> self.width) & self.mask
    }

    /// The symbols that two words share, given their XOR.
    #[inline]
    pub(super) fn shared(self, difference: u64) -> u32 {
        (difference.leading_zeros() * self.reciprocal) >> 16
    }

    /// The symbols that two different words share, and the pair that follows, as in [`Order`].
    #[inline]
    fn split<L: Lane>(self, low: u64, high: u64) -> (u32, [L; 2]) {
        let shared = self.shared(low ^ high);
        let [low, high] = [low, high]
            .map(|word| (word << (shared * self.width) >> (u64::BITS - self.width)) as u32);
        (shared, split_pair(low, high))
    }
}

/// An entry of [`Order::splits`], from two symbols plus 1, or 0 for the end of a string.
#[inline]
fn split_pair<L: Lane>(low: u32, high: u32) -> [L; 2] {
    [if low == 0 { high } else { low }, high].map(|symbol| L::new(symbol - 1))
}
