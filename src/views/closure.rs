//! The next closed node of every tree node: the O(n) table behind the compacted views.
//!
//! A node is *closed* if its strings are right-maximal. Any other has one W-link, which is hard,
//! and following those leads to a closed node. Each hard link adds one letter, so the distance is
//! a difference of string depths and need not be stored.

use super::census::{self, Profile};
use crate::bits::Scratch;
use crate::ids::TreeNode;
use crate::index::Full;

/// Takes 4 bytes for each tree node.
pub(super) struct Closure {
    /// The next closed node plus 1, so that 0 means none yet.
    next: Scratch<u32>,
}

impl Closure {
    /// Builds the table in O(n) time, and shows `visit` each closed node on the way.
    pub(super) fn new(full: Full<'_>, mut visit: impl FnMut(Profile)) -> Self {
        let mut table = Scratch::<u32>::zeroed(full.tree.len() as usize);
        let next = &mut *table;
        census::take(full, |profile| {
            if profile.is_closed() {
                next[profile.node.get()] = profile.node.0 + 1;
                visit(profile);
            }
        });
        // A node that is not closed is the suffix link of exactly one node, so the chains that lead
        // back from the closed nodes cover each of them once.
        for closed in 0..full.tree.len() {
            if next[closed as usize] != closed + 1 {
                continue;
            }
            let mut node = TreeNode(closed);
            while let Some((link, _)) = full.suffix_link(node)
                && next[link.get()] == 0
            {
                next[link.get()] = closed + 1;
                node = link;
            }
        }
        Self { next: table }
    }

    /// The closed node that the strings of `node` reach on the right.
    pub(super) fn next(&self, node: TreeNode) -> TreeNode {
        self.next.get(node.get()).and_then(|next| next.checked_sub(1)).map_or(node, TreeNode)
    }
}
