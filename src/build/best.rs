//! Finds the best key below each trie node, for the tables of an index with weights.

use super::radix::{self, Item};
use crate::bits::{BitSet, Scratch, prefetch};
use crate::file::Section;
use crate::sections::best::{BestWriter, END_BLOCK};

/// How many leaves ahead their standings are fetched.
const AHEAD: usize = 32;

/// The keys from the best to the worst, and the standing of each key in that order.
fn standings(weights: &[u64]) -> (Vec<u32>, Vec<u32>) {
    let item = |(&weight, id): (&u64, u32)| Item { word: !weight, id, extra: 0 };
    let (mut items, mut spare) = (Vec::from_iter(weights.iter().zip(0..).map(item)), Vec::new());
    radix::sort(&mut items, &mut spare);
    for tied in items.chunk_by_mut(|a, b| a.word == b.word) {
        tied.iter_mut().for_each(|item| item.word = item.id.into());
        radix::sort(tied, &mut spare);
    }
    drop(spare);
    let mut standings = vec![0; items.len()];
    items.iter().zip(0..).for_each(|(item, standing)| standings[item.id as usize] = standing);
    (items.iter().map(|item| item.id).collect(), standings)
}

/// `leaves` has the trie node of each leaf.
pub(super) fn encode(
    leaves: &[u32],
    depths: &[u32],
    keys: &BitSet,
    weights: &[u64],
) -> [Section; 4] {
    let (ids, standings) = standings(weights);
    let none = ids.len() as u32;
    // For each trie node: the least standing at or below it, and its own.
    let mut storage = Scratch::<[u32; 2]>::zeroed(depths.len());
    let nodes = &mut *storage;
    // Going backwards: the least of the nodes of each depth whose parent is still to come.
    let mut waiting = vec![none; depths.iter().max().map_or(0, |&depth| depth as usize) + 2];
    let mut later_keys = standings.iter().copied();
    for (node, depth) in depths.iter().map(|&depth| depth as usize).enumerate().rev() {
        let own = if keys.get(node) { later_keys.next_back().unwrap_or(none) } else { none };
        let below = std::mem::replace(&mut waiting[depth + 1], none).min(own);
        (nodes[node], waiting[depth]) = ([below, own], waiting[depth].min(below));
    }

    let (mut writer, mut below) = (BestWriter::new(&ids), Vec::new());
    let mut ahead = leaves.iter().skip(AHEAD);
    for block in leaves.chunks(END_BLOCK as usize) {
        let mut ending = none;
        below.clear();
        for &node in block {
            prefetch(nodes, ahead.next().map_or(0, |&node| node as usize));
            below.push(nodes[node as usize][0]);
            ending = ending.min(nodes[node as usize][1]);
        }
        writer.push(&below, ending);
    }
    writer.finish(&standings)
}
