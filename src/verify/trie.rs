//! Reads the trie back into the builder's form, and checks all that the builder relies on.

use super::require;
use crate::bits::{BitSet, RankBits};
use crate::build::Outline;
use crate::error::Result;
use crate::file::{Container, Source};
use crate::ids::TrieNode;
use crate::layout::Layout;
use crate::sections::Sections;

const LABELS: &str = "trie.labels";
const HEADS: &str = "trie.heads";
const KEYS: &str = "trie.keys";

/// The outline has no weights yet.
pub(crate) fn read(sections: &Sections<'_>) -> Result<Outline> {
    let depths = read_depths(sections)?;
    let labels = read_labels(sections, &depths)?;
    let keys = read_bits(&sections.file, KEYS)?;
    // An index of no keys has its root all the same.
    let is_leaf = |&node: &usize| depths.get(node + 1).is_none_or(|&next| next <= depths[node]);
    let leaves_are_keys = (1..depths.len()).filter(is_leaf).all(|leaf| keys.get(leaf));
    require(leaves_are_keys, KEYS, "a leaf of the trie ends no key")?;
    Ok(Outline { labels, depths, keys, weights: Vec::new() })
}

fn read_bits(file: &Container<'_>, name: &str) -> Result<BitSet> {
    let stored: RankBits<'_> = file.parse(name, Some)?;
    let mut bits = BitSet::new(stored.len() as usize);
    (0..stored.len()).for_each(|at| bits.set_if(at as usize, stored.get(at)));
    require(file.find(name) == Some(&bits.to_rank_bits()), name, "its bits and ranks disagree")?;
    Ok(bits)
}

/// The rest of the trie's shape follows from the depths, and is checked by making it again.
fn read_depths(Sections { file, trie, shape, .. }: &Sections<'_>) -> Result<Vec<u32>> {
    let heads = read_bits(file, HEADS)?;
    let starts_each_word = (0..heads.len()).step_by(64).all(|node| heads.get(node));
    require(starts_each_word, HEADS, "a multiple of 64 is no head")?;

    let depths = Vec::from_iter((0..trie.len()).map(|node| trie.depth(TrieNode(node))));
    let is_tree = depths.array_windows().all(|&[before, depth]| (1..=before + 1).contains(&depth));
    let source = if shape.layout == Layout::Full { "trie.segments" } else { "trie.depths" };
    require(is_tree, source, "its depths form no tree in preorder")?;
    Ok(depths)
}

fn read_labels(Sections { symbols, trie, .. }: &Sections<'_>, depths: &[u32]) -> Result<Vec<u32>> {
    let mut labels = Vec::with_capacity(depths.len());
    labels.push(0);
    let mut used = BitSet::new(symbols.len() as usize);
    // The labels on the path to the node before.
    let mut path = Vec::new();
    for (node, &depth) in (0..).map(TrieNode).zip(depths).skip(1) {
        let (label, level) = (trie.label(node).0, depth as usize - 1);
        require(label < symbols.len(), LABELS, "a label is not in the alphabet")?;
        let follows_sibling = path.get(level).is_none_or(|&sibling| sibling < label);
        require(follows_sibling, LABELS, "a node's children are out of order")?;
        path.truncate(level);
        path.push(label);
        used.set(label as usize);
        labels.push(label);
    }
    require(used.ones().count() == used.len(), LABELS, "a symbol of the alphabet labels no node")?;
    Ok(labels)
}
