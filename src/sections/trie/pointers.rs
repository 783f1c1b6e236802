//! The trie's shape in the full layout, where parent, depth and subtree end take O(1) time.
//!
//! Each head stores its parent and its depth. A subtree's end changes only where the trie forks, so
//! only forks store one.

use crate::bits::{BitSet, Packed, PackedWriter, RankBits, pack};
use crate::error::Result;
use crate::file::{Section, Source};

const SEGMENTS: &str = "trie.segments";
const FORKS: &str = "trie.forks";
const ENDS: &str = "trie.ends";
pub(crate) const NAMES: &[&str] = &[SEGMENTS, FORKS, ENDS];

pub(super) fn encode(depths: &[u32], heads: &BitSet) -> [Section; 3] {
    let len = depths.len();
    let height = depths.iter().max().map_or(0, |&depth| depth as usize);
    let mut forks = BitSet::new(len);
    let mut segments = Vec::new();
    // The latest node of each depth: the path to the current node, and what hung off it.
    let mut latest = vec![0u32; height + 1];
    for (node, &depth) in (0u32..).zip(depths) {
        let parent = latest[depth.saturating_sub(1) as usize];
        latest[depth as usize] = node;
        if heads.get(node as usize) {
            segments.push([node - parent, depth]);
            forks.set_if(parent as usize, node - parent > 1);
        }
    }
    // The last node of each word stores its end too, so that no lookup leaves its word.
    (63..len).step_by(64).chain([len - 1]).for_each(|node| forks.set(node));

    let mut row = forks.ones().count();
    let mut ends = PackedWriter::new(row, [len as u64]);
    // Going backwards, a node with children ends where its last child does.
    let mut last_child_end = vec![0u32; height + 2];
    for (node, &depth) in depths.iter().enumerate().rev() {
        let end = std::mem::take(&mut last_child_end[depth as usize + 1]).max(node as u32 + 1);
        last_child_end[depth as usize] = last_child_end[depth as usize].max(end);
        if forks.get(node) {
            row -= 1;
            ends.set(row, [end.into()]);
        }
    }
    [
        (SEGMENTS, pack(segments.iter().copied())),
        (FORKS, forks.to_rank_bits()),
        (ENDS, ends.finish()),
    ]
}

/// The pointers, read in place. A *row* is the number of a head.
#[derive(Clone, Copy)]
pub(super) struct Pointers<'a> {
    /// For each head: the distance back to its parent, and its depth.
    segments: Packed<'a, 2>,
    forks: RankBits<'a>,
    ends: Packed<'a>,
}

impl<'a> Pointers<'a> {
    pub(super) fn open(file: &impl Source<'a>, trie_nodes: u32) -> Result<Self> {
        Ok(Self {
            forks: file.parse_if(FORKS, |forks: &RankBits| forks.len() == trie_nodes)?,
            segments: file.parse(SEGMENTS, Some)?,
            ends: file.parse(ENDS, Some)?,
        })
    }

    /// How far before a head its parent is: at least 1.
    #[inline(always)]
    pub(super) fn distance(&self, row: u32) -> u32 {
        (self.segments.row(row)[0] as u32).max(1)
    }

    #[inline(always)]
    pub(super) fn depth(&self, row: u32) -> u32 {
        self.segments.row(row)[1] as u32
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, row: u32) {
        self.segments.prefetch_row(row);
    }

    #[inline]
    pub(super) fn subtree_end(&self, heads: &RankBits<'_>, node: u32) -> u32 {
        let to_fork = (self.forks.word(node).0 >> (node % 64)).trailing_zeros();
        let to_leaf = (heads.word(node).0 >> (node % 64) >> 1).trailing_zeros();
        match to_leaf < to_fork {
            true => node.saturating_add(to_leaf + 1),
            false => self.ends.get(self.forks.rank(node)) as u32,
        }
    }
}
