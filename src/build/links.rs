//! Finds all hard W-links in one pass over the places in order.
//!
//! The leaf of trie node p links to the leaf of each child of p. In the full layout the pass also
//! serves there the inner nodes whose first leaf is such a child. Those of one label come in
//! preorder, so one position for each symbol finds them. The source of such a node is the open node
//! whose string is one symbol shorter.

use crate::bits::{Lane, Scratch, prefetch};
use crate::file::Section;
use crate::ids::{Symbol, TreeNode};
use crate::sections::Shape;
use crate::sections::links::LinksWriter;
use crate::sections::tree::Tree;

/// The places whose cache misses are taken together.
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

    /// Starts to load the labels below some trie nodes.
    #[inline]
    fn prefetch(&self, nodes: impl Iterator<Item = u32> + Clone) {
        let heads = &*self.heads;
        nodes.clone().for_each(|node| prefetch(heads, node as usize));
        for head in nodes.map(|node| heads[node as usize]) {
            prefetch(&self.lists, if head < Self::LAST { head as usize } else { 0 });
        }
    }

    /// Calls `visit` with the label of each child of `node`.
    #[inline]
    fn for_each(&self, node: u32, mut visit: impl FnMut(Symbol)) {
        let labels = match &self.heads[node as usize] {
            &Self::NONE => return,
            only @ Self::LAST.. => std::slice::from_ref(only),
            &start => &self.lists[start as usize..],
        };
        for &label in labels {
            visit(Symbol(label & !Self::LAST));
            if label >= Self::LAST {
                break;
            }
        }
    }
}

/// The links of the full layout.
pub(super) fn of_tree(tree: &Tree<'_>, fans: Fans, shape: Shape, height: u32) -> Vec<Section> {
    let spans = || tree.children(shape.whole()).skip(1);
    let mut writer = LinksWriter::new(shape, &Vec::from_iter(spans().map(|span| span.len())));
    let mut next_target = Vec::from_iter(spans().map(|span| span.start));
    // The latest inner node of each string depth. For the current node's ancestors, it is they.
    let mut open = vec![0; height as usize + 1];
    for start in (0..tree.len()).step_by(BATCH as usize) {
        let batch = start..tree.len().min(start.saturating_add(BATCH));
        fans.prefetch(
            batch.clone().map(|node| tree.record(TreeNode(node)).leaf().map_or(0, |it| it.0)),
        );
        for node in batch {
            let record = tree.record(TreeNode(node));
            let Some(leaf) = record.leaf() else {
                open[tree.depth(record).unwrap_or(0) as usize] = node;
                continue;
            };
            fans.for_each(leaf.0, |symbol| {
                let target = &mut next_target[symbol.get()];
                while let Some(depth) = tree.depth(tree.record(TreeNode(*target))) {
                    writer.push(symbol, open[depth as usize - 1]);
                    *target += 1;
                }
                writer.push(symbol, node);
                *target += 1;
            });
        }
    }
    drop(fans);
    writer.finish()
}

/// The links of the compact layout. `leaves` has the trie node of each leaf.
pub(super) fn of_leaves<L: Lane>(
    leaves: &[u32],
    labels: &[L],
    fans: Fans,
    shape: Shape,
) -> Vec<Section> {
    let mut counts = vec![0; shape.sigma as usize];
    labels[1..].iter().for_each(|label| counts[label.value() as usize] += 1);
    let mut writer = LinksWriter::new(shape, &counts);
    for (first, batch) in (0..).step_by(BATCH as usize).zip(leaves.chunks(BATCH as usize)) {
        fans.prefetch(batch.iter().copied());
        for (leaf, &node) in (first..).zip(batch) {
            fans.for_each(node, |symbol| writer.push(symbol, leaf));
        }
    }
    drop(fans);
    writer.finish()
}
