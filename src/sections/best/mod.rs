//! Where the best keys are, so that the best matches of a pattern are found without reading the rest.
//!
//! One key is *better* than another if it is heavier, or as heavy and earlier. Three lists are cut
//! into blocks, and each has a [pyramid] over the best keys of its blocks:
//!
//! | list | an element stands for |
//! |---|---|
//! | the keys | itself |
//! | the leaves | the best key at or below its trie node |
//! | the *ends*: the leaves again | the key that ends at its trie node, if one does |
//!
//! A leaf's key is slow to find, so each block of leaves also stores the shape of its Cartesian
//! tree, which tells the place of the best of any range. All this takes under 4 bits for each node,
//! and only an index with weights has it.

mod pyramid;

use std::ops::Range;

pub(crate) use pyramid::{Champion, Pyramid};
use zerocopy::little_endian::U128;

use crate::bits::take;
use crate::error::Result;
use crate::file::{Section, Source};

const KEYS: &str = "best.keys";
const LEAVES: &str = "best.leaves";
const ENDS: &str = "best.ends";
const SHAPES: &str = "best.shapes";
pub(crate) const NAMES: &[&str] = &[KEYS, LEAVES, ENDS, SHAPES];

pub(crate) const KEY_BLOCK: u32 = 64;
pub(crate) const LEAF_BLOCK: u32 = 64;
pub(crate) const END_BLOCK: u32 = 128;

/// Takes the standings of the leaves in order. The number of keys stands for no key.
pub(crate) struct BestWriter<'k> {
    /// The id of each standing.
    ids: &'k [u32],
    leaves: Vec<u32>,
    ends: Vec<u32>,
    shapes: Vec<u8>,
}

impl<'k> BestWriter<'k> {
    pub(crate) fn new(ids: &'k [u32]) -> Self {
        Self { ids, leaves: Vec::new(), ends: Vec::new(), shapes: Vec::new() }
    }

    /// Takes [`END_BLOCK`] leaves, or the last: the standing below each, and the least that ends at
    /// any of them.
    pub(crate) fn push(&mut self, below: &[u32], ending: u32) {
        self.ends.push(ending);
        for block in below.chunks(LEAF_BLOCK as usize) {
            // Each leaf takes the worse ones off a stack, a 0 for each, and goes on it with a 1.
            let (mut stack, mut height) = ([0; LEAF_BLOCK as usize], 0);
            let (mut shape, mut bit) = (0u128, 0);
            for &standing in block {
                while height > 0 && stack[height - 1] > standing {
                    (height, bit) = (height - 1, bit + 1);
                }
                (stack[height], shape) = (standing, shape | 1 << bit);
                (height, bit) = (height + 1, bit + 1);
            }
            self.leaves.push(stack[0]);
            self.shapes.extend(shape.to_le_bytes());
        }
    }

    /// `standings` has the standing of each key.
    pub(crate) fn finish(self, standings: &[u32]) -> [Section; 4] {
        let row =
            |&standing: &u32| [standing, self.ids.get(standing as usize).copied().unwrap_or(0)];
        let keys = standings.chunks(KEY_BLOCK as usize).filter_map(|block| block.iter().min());
        [
            (KEYS, pyramid::encode(keys.map(row).collect())),
            (LEAVES, pyramid::encode(self.leaves.iter().map(row).collect())),
            (ENDS, pyramid::encode(self.ends.iter().map(row).collect())),
            (SHAPES, self.shapes),
        ]
    }
}

/// The tables, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Best<'a> {
    pub(crate) keys: Pyramid<'a>,
    pub(crate) leaves: Pyramid<'a>,
    pub(crate) ends: Pyramid<'a>,
    shapes: &'a [U128],
}

impl<'a> Best<'a> {
    pub(crate) fn open(file: &impl Source<'a>, keys: u32, leaves: u32) -> Result<Self> {
        let blocks = leaves.div_ceil(LEAF_BLOCK);
        let shapes =
            |mut bytes: &'a [u8]| take(&mut bytes, blocks.into()).filter(|_| bytes.is_empty());
        Ok(Self {
            keys: Pyramid::open(file, KEYS, keys.div_ceil(KEY_BLOCK))?,
            leaves: Pyramid::open(file, LEAVES, blocks)?,
            ends: Pyramid::open(file, ENDS, leaves.div_ceil(END_BLOCK))?,
            shapes: file.parse(SHAPES, shapes)?,
        })
    }

    /// The height of the stack once each leaf of a block is on it.
    pub(crate) fn heights(&self, block: u32) -> impl Iterator<Item = i32> {
        let mut shape = self.shapes.get(block as usize).map_or(0, |shape| shape.get());
        (0..LEAF_BLOCK as i32).map_while(move |pushed| {
            let bit = (shape != 0).then(|| shape.trailing_zeros() as i32)?;
            shape &= shape - 1;
            Some(2 * pushed + 1 - bit)
        })
    }

    /// The best of `leaves`, which lie in one block: the last of those that are lowest on the stack.
    pub(crate) fn best_leaf(&self, leaves: Range<u32>) -> u32 {
        let block = leaves.start / LEAF_BLOCK;
        let mut best = (i32::MAX, leaves.start);
        for (leaf, height) in (block * LEAF_BLOCK..leaves.end).zip(self.heights(block)) {
            if leaf >= leaves.start && height <= best.0 {
                best = (height, leaf);
            }
        }
        best.1
    }
}
