//! Counts the children and W-links of every tree node, in two sequential passes: O(n) in all.
//!
//! The nodes with an a-link are the ancestors of P_a, and P_a has the shape of the subtree under
//! the root's a-edge. In any tree, the sum of 1 − children over a subtree is 1. So if each node adds
//! 1 − its children at its suffix link, the sum over a subtree of STree(BT) counts each symbol once
//! for which that subtree's root has a link. This reads no trie node and needs no LCA.

use crate::bits::Scratch;
use crate::ids::TreeNode;
use crate::index::Full;

/// What the census knows of a tree node.
#[derive(Clone, Copy)]
pub(super) struct Profile {
    pub(super) node: TreeNode,
    /// The string depth of the parent.
    above: u32,
    pub(super) children: u32,
    /// Its W-links, hard and soft. The root's include the one by `$`.
    pub(super) links: u32,
    /// Whether its strings have an occurrence that ends at a leaf of the trie.
    pub(super) ends_at_leaf: bool,
}

impl Profile {
    /// Whether the node's strings are right-maximal. The root's is, as every trie has a leaf.
    pub(super) fn is_closed(&self) -> bool {
        self.links > 1 || self.ends_at_leaf
    }

    /// The number of strings whose locus is the node or the edge above it.
    pub(super) fn strings(&self, full: Full<'_>) -> u32 {
        depth(full, self.node).saturating_sub(self.above).max(1)
    }
}

/// The length of the string of `node`. No string is longer than the trie, even in a damaged file.
pub(super) fn depth(full: Full<'_>, node: TreeNode) -> u32 {
    full.depth(node).min(full.trie.len())
}

/// Calls `visit` for each tree node, after its children. Takes 4 bytes of memory for each node.
pub(super) fn take(full: Full<'_>, mut visit: impl FnMut(Profile)) {
    struct Open {
        profile: Profile,
        end: u32,
        depth: u32,
    }

    let tree = full.tree;
    let shares = link_shares(full);
    let shares = &*shares;
    let mut close = |open: &mut Vec<Open>, profile: Profile| {
        if let Some(Open { profile: parent, .. }) = open.last_mut() {
            parent.children += 1;
            parent.links = parent.links.wrapping_add(profile.links);
            parent.ends_at_leaf |= profile.ends_at_leaf;
        }
        visit(profile);
    };
    let mut open: Vec<Open> = Vec::new();
    for (node, &links) in (0..).map(TreeNode).zip(shares) {
        while let Some(done) = open.pop_if(|last| last.end <= node.0) {
            close(&mut open, done.profile);
        }
        let above = open.last().map_or(0, |parent| parent.depth);
        let profile = Profile { node, above, children: 0, links, ends_at_leaf: false };
        match tree.depth(tree.record(node)) {
            Some(depth) => open.push(Open { profile, end: tree.span(node).end, depth }),
            None => close(&mut open, Profile { ends_at_leaf: links == 0, ..profile }),
        }
    }
    while let Some(done) = open.pop() {
        close(&mut open, done.profile);
    }
}

/// For each node, its number of W-links less the sum of its children's, modulo 2³².
fn link_shares(full: Full<'_>) -> Scratch<u32> {
    let tree = full.tree;
    let mut scratch = Scratch::<u32>::zeroed(tree.len() as usize);
    let shares = &mut *scratch;
    // The root's link by `$`.
    shares[0] = 1;
    // The end and the suffix link of each inner node on the path, the root left out.
    let mut open: Vec<(u32, TreeNode)> = Vec::new();
    for node in (0..tree.len()).map(TreeNode) {
        let Some((link, _)) = full.suffix_link(node) else { continue };
        while open.pop_if(|&mut (end, _)| end <= node.0).is_some() {}
        shares[link.get()] = shares[link.get()].wrapping_add(1);
        if let Some(&(_, of_parent)) = open.last() {
            shares[of_parent.get()] = shares[of_parent.get()].wrapping_sub(1);
        }
        let end = tree.span(node).end;
        if end > node.0 + 1 {
            open.push((end, link));
        }
    }
    scratch
}
