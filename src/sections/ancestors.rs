//! Level ancestors in the trie, in O(1) time and O(n) space.
//!
//! The *skeleton* is the nodes whose depth is a multiple of [`STRIDE`] and whose height is at least
//! that: at most n / `STRIDE` of them. A query climbs by segments to the skeleton, jumps within it,
//! and climbs the rest. The skeleton has the structure of Bender and Farach-Colton. In its small
//! subtrees, a node's ancestors are the bits of one word. The rest is cut into long paths, each
//! extended upward to a *ladder*, and only the lowest node of each path has jump pointers.

use super::trie::Trie;
use crate::bits::{BitSet, Packed, RankBits, pack, select_in_word, width_of};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::TrieNode;

const MARKS: &str = "la.marks";
const NODES: &str = "la.nodes";
const JUMPS: &str = "la.jumps";
const LADDERS: &str = "la.ladders";
pub(crate) const NAMES: &[&str] = &[MARKS, NODES, JUMPS, LADDERS];

/// The trie levels between two levels of the skeleton.
const STRIDE: u32 = 32;
/// The most skeleton nodes in a small subtree.
const SMALL: u32 = 32;

/// A node of the skeleton while it is built. Other nodes are named by their place in preorder.
#[derive(Clone, Copy, Default)]
struct Bone {
    trie_node: u32,
    level: u32,
    parent: usize,
    size: u32,
    /// The lowest node of the long path through this node, if its subtree is not small.
    foot: usize,
    /// This node's place in its own ladder.
    rung: u32,
    /// Bit j is set if the node j places earlier is an ancestor with a small subtree.
    near: u32,
    /// For a foot, where its jump pointers start.
    jumps: u32,
}

/// Encodes the tables for the trie whose nodes have these depths, in preorder.
pub(crate) fn encode(depths: &[u32]) -> [Section; 4] {
    let marks = mark_skeleton(depths);
    let mut bones = link_skeleton(&marks, depths);
    let is_big = |bones: &[Bone], index: usize| index == 0 || bones[index].size > SMALL;

    for index in (1..bones.len()).rev() {
        let Bone { parent, size, foot, .. } = bones[index];
        bones[parent].size += size;
        if is_big(&bones, index) && bones[foot].level > bones[bones[parent].foot].level {
            bones[parent].foot = foot;
        }
    }

    // A ladder lists a long path from its foot up, and then as many nodes again.
    let mut ladders: Vec<u32> = Vec::new();
    for foot in 0..bones.len() {
        if !is_big(&bones, foot) || bones[foot].foot != foot {
            continue;
        }
        let (mut index, mut spare) = (foot, 0);
        loop {
            if bones[index].foot == foot {
                bones[index].rung = ladders.len() as u32;
                spare += 1;
            } else {
                spare -= 1;
            }
            ladders.push(bones[index].trie_node);
            if index == 0 || spare == 0 {
                break;
            }
            index = bones[index].parent;
        }
    }

    let mut jumps = Vec::new();
    let mut path_rungs = Vec::new();
    for index in 0..bones.len() {
        let Bone { level, parent, foot, rung, .. } = bones[index];
        if !is_big(&bones, index) {
            bones[index].near = bones[parent].near.unbounded_shl((index - parent) as u32) | 1;
            bones[index].foot = bones[parent].foot;
            continue;
        }
        path_rungs.truncate(level as usize);
        path_rungs.push(rung);
        if foot == index {
            bones[index].jumps = jumps.len() as u32;
            jumps.push(level);
            jumps.extend(
                (0..=width_of(level))
                    .map(|power| path_rungs[(level - jump_length(power)) as usize]),
            );
        }
    }
    [
        (MARKS, marks.to_rank_bits()),
        (NODES, pack(bones.iter().map(|bone| [bone.trie_node, bone.near, bones[bone.foot].jumps]))),
        (JUMPS, pack(jumps.iter().map(|&jump| [jump]))),
        (LADDERS, pack(ladders.iter().map(|&node| [node]))),
    ]
}

/// The jump pointers lead 0, 1, 2, 4, 8, … levels up.
fn jump_length(power: u32) -> u32 {
    (1u64 << power >> 1) as u32
}

fn mark_skeleton(depths: &[u32]) -> BitSet {
    let mut marks = BitSet::new(depths.len());
    // A node is marked when the first node `STRIDE` levels below it comes by.
    let mut path = Vec::new();
    for (node, &depth) in
        depths.iter().enumerate().filter(|(_, depth)| depth.is_multiple_of(STRIDE))
    {
        path.truncate((depth / STRIDE) as usize);
        if let Some(&above) = path.last() {
            marks.set(above);
        }
        path.push(node);
    }
    marks
}

fn link_skeleton(marks: &BitSet, depths: &[u32]) -> Vec<Bone> {
    let mut path = Vec::new();
    let bone = |(index, node): (usize, usize)| {
        let level = depths[node] / STRIDE;
        path.truncate(level as usize);
        let parent = path.last().copied().unwrap_or(0);
        path.push(index);
        Bone { trie_node: node as u32, level, parent, size: 1, foot: index, ..Bone::default() }
    };
    marks.ones().enumerate().map(bone).collect()
}

/// The level-ancestor tables, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Ancestors<'a> {
    marks: RankBits<'a>,
    /// For each skeleton node: its trie node, its near ancestors, and the start of its jumps.
    nodes: Packed<'a, 3>,
    jumps: Packed<'a>,
    ladders: Packed<'a>,
}

impl<'a> Ancestors<'a> {
    pub(crate) fn open(file: &impl Source<'a>, trie_nodes: u32) -> Result<Self> {
        Ok(Self {
            marks: file.parse_if(MARKS, |marks: &RankBits| marks.len() == trie_nodes)?,
            nodes: file.parse(NODES, Some)?,
            jumps: file.parse(JUMPS, Some)?,
            ladders: file.parse(LADDERS, Some)?,
        })
    }

    /// The ancestor `distance` levels above `node`, or `None` if that is above the root.
    #[inline]
    pub(crate) fn ancestor(
        &self,
        trie: &Trie<'_>,
        node: TrieNode,
        distance: u32,
    ) -> Option<TrieNode> {
        if distance < 2 * STRIDE {
            return trie.climb(node, distance);
        }
        let depth = trie.depth(node);
        let goal = depth.checked_sub(distance)?;
        let (low, high) = (depth / STRIDE - 1, goal.div_ceil(STRIDE));
        let entry = trie.climb(node, depth - low * STRIDE)?;
        let exit = self.within_skeleton(self.marks.rank(entry.0), low - high, high)?;
        trie.climb(exit, high * STRIDE - goal)
    }

    /// The skeleton's node on level `goal`, which is `levels` above its node `index`.
    fn within_skeleton(&self, index: u32, levels: u32, goal: u32) -> Option<TrieNode> {
        let [_, near, jumps] = self.nodes.row(index);
        let node = match select_in_word(near, levels) {
            Some(back) => self.nodes.row(index.checked_sub(back)?)[0],
            None => {
                let above_foot = (self.jumps.get(jumps) as u32).checked_sub(goal)?;
                let power = width_of(above_foot);
                let rung = self.jumps.get(jumps + 1 + u64::from(power));
                self.ladders.get(rung + u64::from(above_foot - jump_length(power)))
            }
        };
        Some(TrieNode(node as u32))
    }
}
