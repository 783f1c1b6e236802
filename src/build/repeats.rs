//! For each trie node, the length of the longest suffix of its string that also ends at a proper
//! ancestor. Patterns up to that length have matched higher on the same path.
//!
//! The direct method compares a node with its ancestors of the same label, a word at a time. That
//! is fastest on real keys and quadratic on deep tries, so it runs under a budget of O(n) steps.
//! The general method takes the node's two neighbours, in sorted order, among its ancestors. A
//! neighbour costs at most six words of a 64-ary tree: the one step that is not strictly O(1).

use hashbrown::HashMap;

use super::order::{Order, Packing};
use super::radix::invert;
use super::range_min::RangeMin;
use crate::bits::{Lane, Scratch};

/// The general method keeps the words of this many nodes of a path, so that they stay in the cache.
const KEPT_WORDS: usize = 1 << 15;

/// Returns `None` if it would take more than about `allowance` comparisons for each node. Only an
/// eighth is granted in advance, so that a trie which is deep throughout wastes little.
pub(super) fn direct<L: Lane>(
    labels: &[L],
    depths: &[u32],
    sigma: u32,
    allowance: u64,
) -> Option<Scratch<u32>> {
    let packing = Packing::new(sigma);
    let mut budget = allowance * labels.len() as u64 / 8;
    let mut storage = Scratch::zeroed(labels.len());
    // The label and the word of each node on the path.
    let mut path = vec![(0, 0)];
    // For each label, the word and the depth of each node on the path that has it.
    let mut namesakes: Vec<Vec<(u64, u32)>> = vec![Vec::new(); sigma as usize];
    for ((repeat, label), &depth) in storage.iter_mut().zip(labels).zip(depths).skip(1) {
        for (label, _) in path.drain(depth as usize..) {
            namesakes[label].pop();
        }
        let word = packing.child(path[depth as usize - 1].1, label.value());
        path.push((label.value() as usize, word));
        let others = &mut namesakes[label.value() as usize];
        budget = (budget + allowance).checked_sub(others.len() as u64)?;
        let closest =
            others.iter().fold(u64::MAX, |closest, &(other, _)| closest.min(other ^ word));
        *repeat = packing.shared(closest);
        if closest == 0 {
            for &(_, other_depth) in others.iter().filter(|&&(other, _)| other == word) {
                let (mut shared, mut difference) = (0, 0);
                while difference == 0 {
                    budget = budget.checked_sub(1)?;
                    shared += packing.len;
                    difference =
                        path[(depth - shared) as usize].1 ^ path[(other_depth - shared) as usize].1;
                }
                *repeat = (shared + packing.shared(difference)).max(*repeat);
            }
        }
        others.push((word, depth));
    }
    Some(storage)
}

pub(super) fn general<L: Lane>(
    order: &Order<L>,
    labels: &[L],
    depths: &[u32],
    sigma: u32,
) -> Scratch<u32> {
    let packing = Packing::new(sigma);
    let mut storage = Scratch::zeroed(depths.len());
    // Each slot holds its node's rank until the node's turn comes.
    let slots = &mut *storage;
    invert(&order.nodes, slots);
    let minima = RangeMin::new(&order.shared);
    let mut ancestors = RankSet::new(depths.len());
    // The ranks on the path, and the words of the first few by rank.
    let (mut path, mut words) = (Vec::new(), HashMap::<u32, u64>::new());
    for ((slot, label), &depth) in slots.iter_mut().zip(labels).zip(depths) {
        for rank in path.drain(depth as usize..) {
            ancestors.remove(rank as usize);
            words.remove(&rank);
        }
        let word = match path.last() {
            Some(parent) if path.len() < KEPT_WORDS => {
                Some(packing.child(words[parent], label.value()))
            }
            Some(_) => None,
            None => Some(0),
        };
        let rank = *slot as usize;
        path.push(*slot);
        words.extend(word.map(|word| (*slot, word)));
        // Words that differ spare the range minimum its cache misses.
        let shared =
            |other: usize| match word.and_then(|word| Some(word ^ words.get(&(other as u32))?)) {
                Some(difference @ 1..) => packing.shared(difference),
                _ => minima.min(rank.min(other) + 1..rank.max(other) + 1),
            };
        let neighbours = [ancestors.neighbour::<false>(rank), ancestors.neighbour::<true>(rank)];
        *slot = neighbours.into_iter().flatten().map(shared).max().unwrap_or(0);
        ancestors.insert(rank);
    }
    storage
}

/// A set of ranks as a 64-ary tree. A bit tells whether a word of the level below has any.
struct RankSet {
    levels: Vec<Vec<u64>>,
}

impl RankSet {
    fn new(len: usize) -> Self {
        let words = std::iter::successors(Some(len.div_ceil(64)), |&words| {
            (words > 1).then(|| words.div_ceil(64))
        });
        Self { levels: words.map(|words| vec![0; words]).collect() }
    }

    fn insert(&mut self, mut index: usize) {
        for level in &mut self.levels {
            level[index / 64] |= 1 << (index % 64);
            index /= 64;
        }
    }

    fn remove(&mut self, mut index: usize) {
        for level in &mut self.levels {
            level[index / 64] &= !(1 << (index % 64));
            index /= 64;
            if level[index] != 0 {
                break;
            }
        }
    }

    /// The nearest member after `index`, or before it.
    fn neighbour<const AFTER: bool>(&self, mut index: usize) -> Option<usize> {
        let nearest = |word: u64| if AFTER { word.trailing_zeros() } else { word.ilog2() } as usize;
        for (height, level) in self.levels.iter().enumerate() {
            let side = if AFTER { !1 << (index % 64) } else { (1 << (index % 64)) - 1 };
            index /= 64;
            if level[index] & side != 0 {
                let found = index * 64 + nearest(level[index] & side);
                let lower = self.levels[..height].iter().rev();
                return Some(lower.fold(found, |index, level| index * 64 + nearest(level[index])));
            }
        }
        None
    }
}
