//! Finds all hard W-links in one preorder pass over the tree.
//!
//! At the leaf of trie node p, the pass serves the nodes whose first leaf is a child of p. Those
//! of one label come in preorder, so one write position for each symbol finds them. The source of
//! such a node is the open node whose string is one symbol shorter.

use crate::bits::{Lane, Scratch, prefetch};
use crate::file::Section;
use crate::ids::{Symbol, TreeNode, TrieNode};
use crate::sections::links::LinksWriter;
use crate::sections::tree::Tree;

/// The tree nodes whose cache misses are taken together.
const BATCH: u32 = 512;

/// The labels of each trie node's children. One load gives an only child.
pub(super) struct Fans {
    /// For each node, [`Self::NONE`], a label with [`Self::LAST`], or a start in `lists`.
    heads: Scratch<u32>,
    /// Labels, with [`Self::LAST`] on the last of each list.
    lists: Vec<u32>,
}

impl Fans {
    const NONE: u32 = u32::MAX;
    const LAST: u32 = 1 << 31;

    pub(super) fn new<L: Lane>(labels: &[L], depths: &[u32]) -> Self {
        let mut fans = Self { heads: Scratch::zeroed(labels.len()), lists: Vec::new() };
        // Going backwards: the depth and the label of each node whose parent is still to come.
        let mut waiting: Vec<(u32, u32)> = Vec::new();
        for ((head, label), &depth) in fans.heads.iter_mut().zip(labels).zip(depths).rev() {
            let first =
                waiting.len() - waiting.iter().rev().take_while(|child| child.0 > depth).count();
            *head = match waiting[first..] {
                [] => Self::NONE,
                [(_, only)] => only | Self::LAST,
                [(_, last), ref others @ ..] => {
                    let start = fans.lists.len() as u32;
                    fans.lists
                        .extend(others.iter().map(|child| child.1).chain([last | Self::LAST]));
                    start
                }
            };
            waiting.truncate(first);
            waiting.push((depth, label.value()));
        }
        fans
    }
}

pub(super) fn encode(tree: &Tree<'_>, fans: Fans, sigma: u32, height: u32) -> [Section; 3] {
    let mut writer = LinksWriter::new(sigma, tree.len());
    let mut record_link = writer.recorder();
    let mut next_target: Vec<u32> =
        tree.children(tree.whole()).skip(1).map(|child| child.start).collect();
    // The latest inner node of each string depth. For the current node's ancestors, it is they.
    let mut open = vec![TreeNode::ROOT; height as usize + 1];
    let (heads, lists) = (&*fans.heads, &*fans.lists);
    for start in (0..tree.len()).step_by(BATCH as usize) {
        let batch = (start..tree.len().min(start.saturating_add(BATCH))).map(TreeNode);
        for TrieNode(leaf) in
            batch.clone().map(|node| tree.record(node).leaf().unwrap_or(TrieNode::ROOT))
        {
            prefetch(heads, leaf as usize);
        }
        for TrieNode(leaf) in
            batch.clone().map(|node| tree.record(node).leaf().unwrap_or(TrieNode::ROOT))
        {
            let head = heads[leaf as usize];
            prefetch(lists, if head < Fans::LAST { head as usize } else { 0 });
        }
        for node in batch {
            let record = tree.record(node);
            let Some(leaf) = record.leaf() else {
                open[tree.depth(record).unwrap_or(0) as usize] = node;
                continue;
            };
            let labels = match &heads[leaf.get()] {
                &Fans::NONE => continue,
                only @ Fans::LAST.. => std::slice::from_ref(only),
                &start => &lists[start as usize..],
            };
            for &label in labels {
                let symbol = Symbol(label & !Fans::LAST);
                let target = &mut next_target[symbol.get()];
                while let Some(depth) = tree.depth(tree.record(TreeNode(*target))) {
                    record_link(symbol, open[depth as usize - 1], TreeNode(*target));
                    *target += 1;
                }
                record_link(symbol, node, TreeNode(*target));
                *target += 1;
                if label >= Fans::LAST {
                    break;
                }
            }
        }
    }
    drop((record_link, fans));
    writer.finish()
}
