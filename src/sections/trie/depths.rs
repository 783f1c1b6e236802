//! The trie's shape in the compact layout: just the depth of each head.
//!
//! In preorder, a node's ancestor of depth d is the last node before it that is no deeper than d,
//! and its subtree ends at the next node that is no deeper than itself. Both are searches for a
//! small depth. A pyramid of minima guides them: its lowest *level* has the least depth of each 64
//! nodes, and each higher level the least of each 64 below. A search scans at most two groups of 64
//! on each of at most six levels, and most end within their own 64 nodes.

use std::ops::Range;

use crate::bits::{BitSet, LaneWidth, Lanes, RankBits, select_in_word};
use crate::error::Result;
use crate::file::{Section, Source};

const DEPTHS: &str = "trie.depths";
const MINIMA: &str = "trie.minima";
pub(crate) const NAMES: &[&str] = &[DEPTHS, MINIMA];

const FAN: u32 = 64;
/// Enough for 2³¹ nodes to come down to one value.
const LEVELS: usize = 6;

/// Where each level starts among the minima, and where the last ends.
fn level_starts(trie_nodes: u32) -> [u32; LEVELS + 1] {
    let (mut starts, mut len) = ([0; LEVELS + 1], trie_nodes);
    for level in 0..LEVELS {
        len = len.div_ceil(FAN);
        starts[level + 1] = starts[level] + len;
    }
    starts
}

pub(super) fn encode(depths: &[u32], heads: &BitSet) -> [Section; 2] {
    let of_heads = heads.ones().map(|head| depths[head]);
    let width = LaneWidth::below(u64::from(of_heads.clone().max().unwrap_or(0)) + 1);
    let least = |values: &[u32]| -> Vec<u32> {
        values.chunks(FAN as usize).filter_map(|group| group.iter().copied().min()).collect()
    };
    let levels = std::iter::successors(Some(least(depths)), |level| Some(least(level)));
    [(DEPTHS, width.encode(of_heads)), (MINIMA, width.encode(levels.take(LEVELS).flatten()))]
}

/// The depths, read in place. A *row* is the number of a head, and a *block* is 64 nodes.
#[derive(Clone, Copy)]
pub(super) struct Depths<'a> {
    heads: RankBits<'a>,
    depths: Lanes<'a>,
    minima: Lanes<'a>,
    starts: [u32; LEVELS + 1],
}

impl<'a> Depths<'a> {
    pub(super) fn open(file: &impl Source<'a>, heads: RankBits<'a>) -> Result<Self> {
        let starts = level_starts(heads.len());
        let (minima, width) = file.parse(MINIMA, |bytes| {
            let mut widths = [LaneWidth::One, LaneWidth::Two, LaneWidth::Four].into_iter();
            widths.find_map(|width| Some((Lanes::exact(bytes, width, starts[LEVELS])?, width)))
        })?;
        let depths = file.parse(DEPTHS, |bytes| Some(Lanes::new(bytes, width)))?;
        Ok(Self { heads, depths, minima, starts })
    }

    #[inline(always)]
    pub(super) fn of_head(&self, row: u32) -> u32 {
        self.depths.get(row)
    }

    /// Finds a head of `block`: `find` picks among the rows of those that `mask` selects, which
    /// must be neighbours. Gives its node and its row.
    #[inline(always)]
    fn head_in(
        &self,
        block: u32,
        mask: u64,
        find: impl Fn(Range<u32>) -> Option<u32>,
    ) -> Option<(u32, u32)> {
        let start = block.checked_mul(FAN)?;
        let (bits, rank) = self.heads.word(start);
        let first = rank.checked_add((bits & !mask & mask.wrapping_sub(1)).count_ones())?;
        let row = find(first..first.checked_add((bits & mask).count_ones())?)?;
        Some((start + select_in_word(bits, row - rank)?, row))
    }

    /// The nearest block after or before `block` that has a depth of at most `bound`.
    fn nearest_block(&self, block: u32, bound: u32, is_forward: bool) -> Option<u32> {
        let find = |level: usize, range: Range<u32>| {
            let (start, end) = (self.starts[level], self.starts[level + 1]);
            let range = start + range.start..end.min(start + range.end);
            let found = match is_forward {
                true => self.minima.first_at_most(range, bound),
                false => self.minima.last_at_most(range, bound),
            };
            Some(found? - start)
        };
        let (top, found) = (0..LEVELS).find_map(|level| {
            let own = block >> (FAN.ilog2() * level as u32);
            let group = own / FAN * FAN;
            Some((level, find(level, if is_forward { own + 1..group + FAN } else { group..own })?))
        })?;
        (0..top).try_rfold(found, |above, level| find(level, above * FAN..(above + 1) * FAN))
    }

    /// The node of depth `goal` on the path to `node`, which is at least that deep. The result is
    /// never after `node`.
    #[inline]
    pub(super) fn ancestor(&self, node: u32, goal: u32) -> u32 {
        let last = |rows| self.depths.last_at_most(rows, goal);
        let found = self
            .head_in(node / FAN, u64::MAX >> (63 - node % FAN), last)
            .or_else(|| self.head_in(self.nearest_block(node / FAN, goal, false)?, u64::MAX, last));
        found.map_or(0, |(head, row)| head.saturating_add(goal - self.of_head(row)).min(node))
    }

    /// The first node after `node` whose depth is at most `bound`, or else the number of nodes.
    #[inline]
    pub(super) fn next_at_most(&self, node: u32, bound: u32) -> u32 {
        let first = |rows| self.depths.first_at_most(rows, bound);
        let found = self.head_in(node / FAN, !1 << (node % FAN), first).or_else(|| {
            self.head_in(self.nearest_block(node / FAN, bound, true)?, u64::MAX, first)
        });
        found.map_or(self.heads.len(), |(head, _)| head)
    }
}
