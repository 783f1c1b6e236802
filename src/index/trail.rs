//! The way from one trie node to the next: up to their common ancestor, then down in runs.

use std::ops::Range;

use super::Trie;
use crate::ids::{Symbol, TrieNode};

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
    /// [`walk`](Self::walk) passes the nodes that follow them.
    #[inline(always)]
    pub(crate) fn move_to(&mut self, trie: Trie<'_>, node: TrieNode) -> usize {
        let trie = &trie.sections.trie;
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
    pub(super) fn next_run(&mut self) -> Option<Range<u32>> {
        self.runs.pop()
    }

    /// Calls `step` with each label on the way down. If that gives a verdict, the way ends there,
    /// and the verdict comes back with its node.
    #[inline(always)]
    pub(crate) fn walk<T>(
        &mut self,
        trie: Trie<'_>,
        mut step: impl FnMut(Symbol) -> Option<T>,
    ) -> Option<(T, TrieNode)> {
        while let Some(run) = self.next_run() {
            for node in run.map(TrieNode) {
                if let Some(verdict) = step(trie.sections.trie.label(node)) {
                    self.node = node.0;
                    return Some((verdict, node));
                }
            }
        }
        None
    }

    /// Goes back to the root, so that the next way starts there.
    pub(crate) fn reset(&mut self) {
        self.node = 0;
    }
}
