//! The best key of any range of blocks, in O(log n) time.
//!
//! The lowest level has a row for each block: its best key's *standing*, from 0 for the best of all,
//! and that key's id. Each higher level has a row for each 16 below: the least standing, and its
//! block.

use std::ops::Range;

use crate::bits::{Packed, pack};
use crate::error::Result;
use crate::file::Source;
use crate::ids::KeyId;

const FAN: u32 = 16;

/// The number of rows of each level, up to one that has no more than [`FAN`].
fn level_lens(blocks: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(blocks), |&len| (len > FAN).then(|| len.div_ceil(FAN)))
}

/// `rows` are those of the lowest level.
pub(super) fn encode(mut rows: Vec<[u32; 2]>) -> Vec<u8> {
    let mut level = Vec::from_iter(rows.iter().zip(0..).map(|(row, block)| [row[0], block]));
    for _ in level_lens(rows.len() as u32).skip(1) {
        level =
            level.chunks(FAN as usize).filter_map(|group| group.iter().min()).copied().collect();
        rows.extend_from_slice(&level);
    }
    pack(rows.iter().copied())
}

/// The best key of a block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Champion {
    pub(crate) standing: u32,
    pub(crate) block: u32,
    pub(crate) key: KeyId,
}

/// A pyramid, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Pyramid<'a> {
    rows: Packed<'a, 2>,
    blocks: u32,
}

impl<'a> Pyramid<'a> {
    pub(super) fn open(file: &impl Source<'a>, name: &str, blocks: u32) -> Result<Self> {
        let len = u64::from(level_lens(blocks).sum::<u32>());
        Ok(Self { rows: file.parse_if(name, |rows: &Packed<2>| rows.len() == len)?, blocks })
    }

    pub(crate) fn of_block(&self, block: u32) -> Champion {
        let [standing, key] = self.rows.row(block).map(|field| field as u32);
        Champion { standing, block, key: KeyId(key) }
    }

    /// The best of `blocks`, unless there are none. Its block is among them.
    pub(crate) fn of_blocks(&self, blocks: Range<u32>) -> Option<Champion> {
        let Range { mut start, mut end } = blocks.start..blocks.end.min(self.blocks);
        let last = end.checked_sub(1).filter(|&last| last >= start)?;
        let (mut best, mut first_row) = ((u64::MAX, 0), 0);
        for len in level_lens(self.blocks) {
            // The whole groups are left to the level above.
            let groups = start.div_ceil(FAN)..end / FAN;
            let is_top = groups.is_empty() || len <= FAN;
            let skipped = if is_top { end..end } else { groups.start * FAN..groups.end * FAN };
            for row in (start..skipped.start).chain(skipped.end..end) {
                let [standing, block] = self.rows.row(first_row + row);
                best = best.min((standing, if first_row == 0 { row } else { block as u32 }));
            }
            if is_top {
                break;
            }
            (start, end, first_row) = (groups.start, groups.end, first_row + len);
        }
        Some(self.of_block(best.1.clamp(blocks.start, last)))
    }
}
