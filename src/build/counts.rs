//! Computes the sums behind the counts in one backward pass over the places.

use std::mem::take;
use std::ops::AddAssign;

use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::job::reserve;
use crate::bits::{BitSet, Scratch, prefetch};
use crate::error::Result;
use crate::ids::TreeNode;
use crate::sections::Shape;
use crate::sections::counts::CountsWriter;
use crate::sections::tree::Tree;

/// How many places ahead their amounts are fetched.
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
        *total = take(&mut waiting[depth as usize + 1]);
        if keys.get(node) {
            *total += amounts.next_back().unwrap_or_default();
        }
        waiting[depth as usize] += *total;
    }
    totals
}

/// What each trie node brings to the sums.
pub(super) struct Amounts<'a, T> {
    /// The total of the keys in its subtree.
    pub(super) below: &'a [T],
    /// The length of the longest suffix of its string that also ends higher on its path.
    pub(super) repeats: &'a [u32],
    pub(super) height: u32,
    /// The memory that the repeats may take.
    pub(super) spare: u64,
}

impl<T: Amount> Amounts<'_, T> {
    #[inline]
    fn prefetch(&self, node: u32) {
        prefetch(self.below, node as usize);
        prefetch(self.repeats, node as usize);
    }

    /// Adds the amount of `node`, and leaves its repeat to wait for the tree node of that depth.
    /// Going backwards, that ancestor of its leaf is the next of its depth to be complete.
    #[inline]
    fn add(&self, node: u32, writer: &mut CountsWriter, waiting: &mut [u64]) {
        let amount = self.below[node as usize].into();
        writer.add(amount);
        // The root of the trie has no ancestor to repeat.
        waiting[self.repeats[node as usize] as usize] += if node == 0 { 0 } else { amount };
    }

    /// The sums of the full layout. An inner node's repeats lie at its first child.
    pub(super) fn of_tree(&self, tree: &Tree<'_>, shape: Shape) -> Result<CountsWriter> {
        let (mut writer, mut waiting) =
            (CountsWriter::new(shape), vec![0; self.height as usize + 1]);
        for node in (0..tree.len()).rev() {
            let ahead = tree.record(TreeNode(node.saturating_sub(AHEAD)));
            self.prefetch(ahead.leaf().map_or(0, |leaf| leaf.0));
            let record = tree.record(TreeNode(node));
            if let Some(leaf) = record.leaf() {
                self.add(leaf.0, &mut writer, &mut waiting);
            } else {
                writer.add(0);
                writer
                    .repeat(node + 1, take(&mut waiting[tree.depth(record).unwrap_or(0) as usize]));
                reserve(writer.bytes_of_repeats(), self.spare)?;
            }
        }
        Ok(writer)
    }

    /// The sums of the compact layout. An inner node's repeats lie at the first leaf of its last
    /// child. `shared` has the depth of each leaf's common ancestor with the leaf before.
    pub(super) fn of_leaves(
        &self,
        leaves: &[u32],
        shared: &[u32],
        shape: Shape,
    ) -> Result<CountsWriter> {
        let (mut writer, mut waiting) =
            (CountsWriter::new(shape), vec![0; self.height as usize + 1]);
        // The inner nodes that are not complete: each one's depth, and the place of its repeats.
        let mut open: Vec<(u32, u32)> = Vec::new();
        for leaf in (1..shape.places).rev() {
            self.prefetch(leaves[leaf.saturating_sub(AHEAD) as usize]);
            self.add(leaves[leaf as usize], &mut writer, &mut waiting);
            let depth = shared[leaf as usize];
            while let Some((deeper, place)) = open.pop_if(|node| node.0 > depth) {
                writer.repeat(place, take(&mut waiting[deeper as usize]));
                reserve(writer.bytes_of_repeats(), self.spare)?;
            }
            if open.last().is_none_or(|node| node.0 < depth) {
                open.push((depth, leaf));
            }
        }
        self.add(0, &mut writer, &mut waiting);
        // The trie's root shares nothing with the next leaf, so only the tree's root is left.
        if let Some((_, place)) = open.pop() {
            writer.repeat(place, waiting[0]);
        }
        Ok(writer)
    }
}
