//! For each trie node, the length of the longest suffix of its string that also ends at a proper
//! ancestor. Patterns up to that length have matched higher on the same path.
//!
//! The direct method compares a node with the ancestors that end with the same few symbols, a word
//! at a time. That is fastest on real keys and quadratic on deep tries that repeat themselves, so
//! it runs under a budget of O(n) steps.
//! The general method takes the node's two neighbours, in sorted order, among its ancestors. A
//! neighbour costs at most six words of a 64-ary tree: the one step that is not strictly O(1).

use std::hint::select_unpredictable;

use hashbrown::HashMap;

use super::order::{Order, Packing};
use super::radix::invert;
use super::range_min::RangeMin;
use crate::bits::{Lane, Scratch, width_of};

/// The general method keeps the words of this many nodes of a path, so that they stay in the cache.
const KEPT_WORDS: usize = 1 << 15;

/// The direct method files the ancestors under as many last symbols as fit in these bits.
const GRAM_BITS: u32 = 18;

/// A node on the path. The root has depth 0 and a word that no other has, so it stands for none.
#[derive(Clone, Copy, Default)]
struct Ancestor {
    word: u64,
    /// The depth of the nearest node above that ends with the same gram.
    namesake: u32,
}

/// Returns `None` if it would take more than about `allowance` comparisons for each node. Only an
/// eighth is granted in advance, so that a trie which is deep throughout wastes little.
pub(super) fn direct<L: Lane>(
    labels: &[L],
    depths: &[u32],
    sigma: u32,
    allowance: u64,
) -> Option<Scratch<u32>> {
    let (packing, len) = (Packing::new(sigma), labels.len() as u64);
    let mut budget = allowance * len / 8;
    let mut storage = Scratch::zeroed(labels.len());
    let gram_bits = (GRAM_BITS.min(width_of(len)) / packing.width).max(1) * packing.width;
    let gram = |word: u64, bits: u32| (word >> (u64::BITS - bits)) as usize;
    // For each gram, the depth of the lowest node on the path that ends with it.
    let mut lowest = vec![0; 1 << gram_bits];
    // For each shorter one, after a 1 bit, that of the highest. It is stale if there is none.
    let mut highest = vec![0; 2 << (gram_bits - packing.width)];
    let mut path = vec![Ancestor::default()];
    for ((repeat, label), &depth) in storage.iter_mut().zip(labels).zip(depths).skip(1) {
        for left in path.drain(depth as usize..).rev() {
            lowest[gram(left.word, gram_bits)] = left.namesake;
        }
        let word = packing.child(path[depth as usize - 1].word, label.value());
        let mut other = std::mem::replace(&mut lowest[gram(word, gram_bits)], depth);
        path.push(Ancestor { word, namesake: other });

        let mut closest = word;
        for bits in (packing.width..gram_bits).step_by(packing.width as usize) {
            let slot = &mut highest[1 << bits | gram(word, bits)];
            let above = select_unpredictable(*slot < depth, *slot, 0);
            let difference = path[above as usize].word ^ word;
            *slot = select_unpredictable(gram(difference, bits) == 0, above, depth);
            closest = closest.min(difference);
        }
        *repeat = packing.shared(closest);
        budget += allowance;
        while other != 0 {
            let mut shared = 0;
            let difference = loop {
                budget = budget.checked_sub(1)?;
                match path[(depth - shared) as usize].word ^ path[(other - shared) as usize].word {
                    0 => shared += packing.len,
                    difference => break difference,
                }
            };
            *repeat = (shared + packing.shared(difference)).max(*repeat);
            other = path[other as usize].namesake;
        }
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
