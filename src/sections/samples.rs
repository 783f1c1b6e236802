//! From a leaf of the compact layout to its trie node, in O(1) steps: a sampled suffix array.
//!
//! Only some leaves store their trie node. From any other, suffix links lead up the trie to one
//! that does, and tell the symbols by which to come down again. Every fourth level of the trie is
//! sampled, so the way up is short. So is any node with many earlier siblings, so the way down is.

use super::links::Links;
use super::trie::Trie;
use crate::bits::{BitSet, Packed, PackedWriter, RankBits};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::{Symbol, TrieNode};

const MARKS: &str = "samples.marks";
const NODES: &str = "samples.nodes";
pub(crate) const NAMES: &[&str] = &[MARKS, NODES];

/// The trie levels from one that is sampled to the next.
const STRIDE: usize = 4;
/// The children of a node after this many are sampled.
const EARLY_CHILDREN: usize = 8;

/// `leaves` has the trie node of each leaf, and `depths` the depth of each trie node.
pub(crate) fn encode(leaves: &[u32], depths: &[u32]) -> [Section; 2] {
    // Keys of one length can have most of their nodes on one level, so the levels are chosen.
    let mut sizes = [0; STRIDE];
    depths[1..].iter().for_each(|&depth| sizes[depth as usize % STRIDE] += 1);
    let first_level = (0..STRIDE).min_by_key(|&level| sizes[level]).unwrap_or(0);

    let mut is_sampled = BitSet::new(depths.len());
    // For each node on the path: how many children its parent has had so far.
    let mut siblings: Vec<usize> = Vec::new();
    for (node, depth) in depths.iter().map(|&depth| depth as usize).enumerate() {
        siblings.resize(depth + 1, 0);
        siblings[depth] += 1;
        is_sampled.set_if(
            node,
            node == 0 || depth % STRIDE == first_level || siblings[depth] > EARLY_CHILDREN,
        );
    }
    let mut marks = BitSet::new(leaves.len());
    for (leaf, &node) in leaves.iter().enumerate() {
        marks.set_if(leaf, is_sampled.get(node as usize));
    }
    let mut nodes = PackedWriter::new(marks.ones().count(), [leaves.len() as u64 - 1]);
    marks.ones().enumerate().for_each(|(row, leaf)| nodes.set(row, [leaves[leaf].into()]));
    [(MARKS, marks.to_rank_bits()), (NODES, nodes.finish())]
}

/// The way up from a leaf.
#[derive(Clone, Copy)]
struct Ascent {
    leaf: u32,
    passed: [Symbol; STRIDE - 1],
    steps: usize,
}

/// The samples, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Samples<'a> {
    marks: RankBits<'a>,
    nodes: Packed<'a>,
}

impl<'a> Samples<'a> {
    pub(crate) fn open(file: &impl Source<'a>, trie_nodes: u32) -> Result<Self> {
        let marks = file.parse_if(MARKS, |marks: &RankBits| marks.len() == trie_nodes)?;
        Ok(Self { marks, nodes: file.parse(NODES, Some)? })
    }

    #[inline]
    pub(crate) fn prefetch(&self, leaf: u32) {
        self.marks.prefetch(leaf);
    }

    /// Writes the trie nodes of up to `N` leaves, from `first` on. All of them take each step
    /// together, so that their cache misses overlap.
    #[inline(always)]
    pub(crate) fn locate<const N: usize>(
        &self,
        (links, trie): (&Links<'_>, &Trie<'_>),
        first: u32,
        nodes: &mut [TrieNode],
    ) {
        let start =
            |at| Ascent { leaf: first + at as u32, passed: [Symbol(0); STRIDE - 1], steps: 0 };
        let ascents = &mut std::array::from_fn::<_, N, _>(start)[..nodes.len()];
        for step in 0..STRIDE - 1 {
            for ascent in ascents.iter_mut() {
                if !self.marks.get(ascent.leaf)
                    && let Some((parent, symbol)) = links.suffix_link(ascent.leaf)
                {
                    (ascent.leaf, ascent.passed[step], ascent.steps) = (parent, symbol, step + 1);
                    self.marks.prefetch(parent);
                }
            }
        }
        for (node, ascent) in nodes.iter_mut().zip(&*ascents) {
            let sample = self.nodes.get(self.marks.rank(ascent.leaf));
            *node = TrieNode((sample as u32).min(trie.len() - 1));
            trie.prefetch(*node, 0);
        }
        for (node, ascent) in nodes.iter_mut().zip(&*ascents) {
            for &symbol in ascent.passed[..ascent.steps].iter().rev() {
                *node = trie.early_child(*node, symbol, EARLY_CHILDREN);
            }
        }
    }
}
