//! The way from one trie node to the next: up to their common ancestor, then down in runs.

use std::ops::Range;

use crate::ids::TrieNode;
use crate::sections::trie::Trie;

/// Follows the path to each of a series of nodes. In preorder, each costs one step for each segment
/// that it does not share with the one before.
#[derive(Clone, Default)]
pub(crate) struct Trail {
    /// The node that was reached last.
    node: u32,
    /// The runs of nodes still to be passed, the lowest first.
    runs: Vec<Range<u32>>,
}

impl Trail {
    /// Sets out for `node`, and returns how many symbols of the last path still hold.
    /// [`next_run`](Self::next_run) gives the nodes that follow them.
    #[inline(always)]
    pub(crate) fn move_to(&mut self, trie: &Trie<'_>, node: TrieNode) -> usize {
        let mut above = node.0.min(trie.len() - 1);
        // An ancestor of `node` that is not after the previous node is an ancestor of that too.
        let previous = if above >= self.node { self.node } else { 0 };
        self.node = above;
        self.runs.clear();
        loop {
            let segment = trie.segment(TrieNode(above));
            let start = segment.head.max(previous + 1);
            self.runs.push(start..above + 1);
            let parent = trie.above(segment).map_or(0, |parent| parent.0);
            if parent <= previous {
                let head_depth = trie.head_depth(segment).min(segment.head) as usize;
                return (head_depth + (start - segment.head) as usize).saturating_sub(1);
            }
            above = parent;
        }
    }

    /// The next nodes on the way down. Each is the parent of the one after it.
    #[inline(always)]
    pub(crate) fn next_run(&mut self) -> Option<Range<u32>> {
        self.runs.pop()
    }

    /// Ends the way early, at one of its nodes.
    #[inline]
    pub(crate) fn stop_at(&mut self, node: TrieNode) {
        self.node = node.0;
    }
}
