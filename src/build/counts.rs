//! Computes the sums behind the counts in one backward pass over the tree.

use std::ops::AddAssign;

use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::bits::{BitSet, Scratch, prefetch};
use crate::ids::TreeNode;
use crate::sections::counts::CountsWriter;
use crate::sections::tree::Tree;

/// How many tree nodes ahead their amounts are fetched.
const AHEAD: u32 = 48;

/// A number of keys, or a weight.
pub(super) trait Amount:
    Copy + Default + AddAssign + Into<u64> + FromBytes + IntoBytes + Immutable
{
}

impl Amount for u32 {}
impl Amount for u64 {}

/// For each trie node, the total of `amounts` over the keys in its subtree.
pub(super) fn below<T: Amount>(
    depths: &[u32],
    height: u32,
    keys: &BitSet,
    mut amounts: impl DoubleEndedIterator<Item = T>,
) -> Scratch<T> {
    let mut totals = Scratch::zeroed(depths.len());
    // Going backwards: the total of the nodes of each depth whose parent is still to come.
    let mut waiting = vec![T::default(); height as usize + 2];
    for (node, (total, &depth)) in totals.iter_mut().zip(depths).enumerate().rev() {
        *total = std::mem::take(&mut waiting[depth as usize + 1]);
        if keys.get(node) {
            *total += amounts.next_back().unwrap_or_default();
        }
        waiting[depth as usize] += *total;
    }
    totals
}

/// `below` and `repeats` have an entry for each trie node.
pub(super) fn sums<T: Amount>(
    tree: &Tree<'_>,
    below: &[T],
    repeats: &[u32],
    height: u32,
) -> CountsWriter {
    let mut writer = CountsWriter::new();
    // Going backwards, a leaf's ancestor of some string depth is the next inner node of that depth.
    let mut waiting = vec![0u64; height as usize + 1];
    for node in (0..tree.len()).rev() {
        let ahead =
            tree.record(TreeNode(node.saturating_sub(AHEAD))).leaf().map_or(0, |leaf| leaf.get());
        prefetch(below, ahead);
        prefetch(repeats, ahead);
        let record = tree.record(TreeNode(node));
        if let Some(leaf) = record.leaf() {
            let amount = below[leaf.get()].into();
            // The root of the trie has no ancestor to repeat.
            waiting[repeats[leaf.get()] as usize] += if leaf.get() == 0 { 0 } else { amount };
            writer.push(amount, 0);
        } else {
            writer.push(0, std::mem::take(&mut waiting[tree.depth(record).unwrap_or(0) as usize]));
        }
    }
    writer
}
