//! Lowest common ancestors in the tree, in O(1) time, from its Euler tour.
//!
//! The tour is one bit a step: 1 enters a node and 0 leaves one. The *level* after a step is the
//! number of nodes entered and not yet left. Between the entries of two nodes, the least level is
//! that of their LCA. Blocks of steps store their minima, and a sparse table covers groups of
//! blocks. The node of a level is found by a scan back within one block or, if it was entered
//! before the block, in that block's list of *resumed* nodes. All this takes about 3 bits a node.

use std::ops::Range;

use super::tree::Tree;
use crate::bits::{BitSet, Packed, SelectBits, pack};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::TreeNode;

const TOUR: &str = "lca.tour";
const BLOCKS: &str = "lca.blocks";
const RESUMED: &str = "lca.resumed";
const SPARSE: &str = "lca.sparse";
pub(crate) const NAMES: &[&str] = &[TOUR, BLOCKS, RESUMED, SPARSE];

/// The steps in a block.
const BLOCK: u64 = 512;
/// The blocks in a group.
const GROUP: u64 = 16;

/// For each byte of steps: the least level after any of them, and the level after all, from 0.
const BYTE_LEVELS: [(i8, i8); 256] = {
    let mut table = [(i8::MAX, 0); 256];
    let mut step = 0;
    while step < 256 * 8 {
        let (min, level) = &mut table[step / 8];
        *level += if (step / 8) >> (step % 8) & 1 == 1 { 1 } else { -1 };
        if *level < *min {
            *min = *level;
        }
        step += 1;
    }
    table
};

pub(crate) fn encode(tree: &Tree<'_>) -> [Section; 4] {
    let mut tour = BitSet::new(2 * tree.len() as usize);
    // For each block: its level at the start, its least level, and the start of its resumed nodes.
    let mut blocks: Vec<[u32; 3]> = Vec::new();
    let mut resumed = Vec::new();
    let mut open: Vec<(u32, u32)> = Vec::new();
    let (mut next, mut min) = (0, 0);
    for step in 0..tour.len() {
        if (step as u64).is_multiple_of(BLOCK) {
            min = open.len() as u32;
            blocks.push([min, min, resumed.len() as u32]);
            resumed.extend(open.last().map(|&(node, _)| node));
        }
        if open.last().is_some_and(|&(_, end)| end == next) {
            open.pop();
            if (open.len() as u32) < min {
                min = open.len() as u32;
                blocks[step / BLOCK as usize][1] = min;
                resumed.extend(open.last().map(|&(node, _)| node));
            }
        } else {
            tour.set(step);
            open.push((next, tree.span(TreeNode(next)).end));
            next += 1;
        }
    }

    // Row k gives, for each group, a block with the least level in the 2^k groups from there.
    let lower = |a: u32, b: u32| if blocks[b as usize][1] < blocks[a as usize][1] { b } else { a };
    let groups = blocks.len() / GROUP as usize;
    let mut sparse: Vec<u32> = (0..groups as u32)
        .filter_map(|group| (group * GROUP as u32..(group + 1) * GROUP as u32).reduce(lower))
        .collect();
    for row in 0..groups.checked_ilog2().unwrap_or(0) as usize {
        for group in 0..groups {
            let other = (group + (1 << row)).min(groups - 1);
            sparse.push(lower(sparse[row * groups + group], sparse[row * groups + other]));
        }
    }
    [
        (TOUR, SelectBits::encode(&tour)),
        (BLOCKS, pack(blocks.iter().copied())),
        (RESUMED, pack(resumed.iter().map(|&node| [node]))),
        (SPARSE, pack(sparse.iter().map(|&block| [block]))),
    ]
}

/// The LCA tables, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Lca<'a> {
    tour: SelectBits<'a>,
    blocks: Packed<'a, 3>,
    resumed: Packed<'a>,
    sparse: Packed<'a>,
}

impl<'a> Lca<'a> {
    pub(crate) fn open(file: &impl Source<'a>, tree_nodes: u32) -> Result<Self> {
        let steps = 2 * u64::from(tree_nodes);
        Ok(Self {
            tour: file.parse_if(TOUR, |tour: &SelectBits| tour.len() == steps)?,
            blocks: file
                .parse_if(BLOCKS, |blocks: &Packed<3>| blocks.len() == steps.div_ceil(BLOCK))?,
            resumed: file.parse(RESUMED, Some)?,
            sparse: file.parse(SPARSE, Some)?,
        })
    }

    /// The parent of `node`, which is a smaller number. The root has none.
    pub(crate) fn parent(&self, node: TreeNode) -> Option<TreeNode> {
        Some(self.lca(TreeNode(node.0.checked_sub(1)?), node))
    }

    /// The lowest common ancestor of two nodes. It is no greater than either.
    pub(crate) fn lca(&self, a: TreeNode, b: TreeNode) -> TreeNode {
        let (first, last) = (a.min(b), a.max(b));
        if first == last {
            return first;
        }
        let from = self.tour.select(first.0);
        let to = self.tour.select(last.0).max(from);
        let (first_block, last_block) = (from / BLOCK, to / BLOCK);
        let level = 2 * i64::from(first.0) + 1 - from as i64;
        let near = self.least_level(from + 1..to.min((first_block + 1) * BLOCK), level);
        let far = (first_block < last_block).then(|| {
            let at_start = self.blocks.row(last_block)[0] as i64;
            let in_last = (self.least_level(last_block * BLOCK..to, at_start), last_block);
            self.lowest_block(first_block + 1..last_block)
                .map_or(in_last, |middle| middle.min(in_last))
        });
        let node = match far {
            Some((least, block)) if least <= near => self.resumed(block, least),
            _ => {
                self.scan_back(from, level, near).unwrap_or_else(|| self.resumed(first_block, near))
            }
        };
        TreeNode(node).min(first)
    }

    fn byte(&self, step: u64) -> u8 {
        self.tour.bytes().get((step / 8) as usize).copied().unwrap_or(0)
    }

    /// The change of level at `step`.
    fn change(&self, step: u64) -> i64 {
        i64::from(self.byte(step) >> (step % 8) & 1) * 2 - 1
    }

    /// The least of `level` and the levels that `steps` lead to from it.
    fn least_level(&self, steps: Range<u64>, mut level: i64) -> i64 {
        let (mut step, mut least) = (steps.start, level);
        while step < steps.end {
            // Up to a byte of steps, filled up with entries, which cannot lower the minimum.
            let count = (8 - step % 8).min(steps.end - step);
            let filled = self.byte(step) >> (step % 8) | 0xffu8.unbounded_shl(count as u32);
            let (min, change) = BYTE_LEVELS[usize::from(filled)];
            least = least.min(level + i64::from(min));
            level += i64::from(change) - (8 - count as i64);
            step += count;
        }
        least
    }

    /// The least level in `blocks`, and a block that has it.
    fn lowest_block(&self, blocks: Range<u64>) -> Option<(i64, u64)> {
        let with_min = |block: u64| (self.blocks.row(block)[1] as i64, block);
        let groups = blocks.start.div_ceil(GROUP)..blocks.end / GROUP;
        if groups.is_empty() {
            return blocks.map(with_min).min();
        }
        let row = (groups.end - groups.start).ilog2();
        let row_start = u64::from(row) * (self.blocks.len() / GROUP);
        let covering =
            [groups.start, groups.end - (1 << row)].map(|group| self.sparse.get(row_start + group));
        let edges = (blocks.start..groups.start * GROUP).chain(groups.end * GROUP..blocks.end);
        edges.chain(covering).map(with_min).min()
    }

    /// The node of level `goal` that is open after `step`, if it was entered in the same block.
    /// `level` is the level after `step`.
    fn scan_back(&self, step: u64, mut level: i64, goal: i64) -> Option<u32> {
        let mut next = step + 1;
        while next > step / BLOCK * BLOCK {
            if next.is_multiple_of(8) {
                let (min, change) = BYTE_LEVELS[usize::from(self.byte(next - 8))];
                let before = level - i64::from(change);
                if before + i64::from(min.min(0)) >= goal {
                    (next, level) = (next - 8, before);
                    continue;
                }
            }
            next -= 1;
            level -= self.change(next);
            if level < goal {
                return Some(((next as i64 + level) / 2) as u32);
            }
        }
        None
    }

    /// The node of `level` that is open at the start of `block`, which must come down to that level.
    fn resumed(&self, block: u64, level: i64) -> u32 {
        let [at_start, _, list] = self.blocks.row(block);
        self.resumed.get((list + at_start).wrapping_sub(level as u64)) as u32
    }
}
