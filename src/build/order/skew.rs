//! The skew algorithm on a trie, with LCPs, in O(n) time for any integer alphabet.
//!
//! The nodes fall into three classes by depth modulo 3. The two smaller classes form the *sample*.
//! Labeled with the names of their upward triples, they are again a trie, at most two thirds the
//! size, and are sorted by recursion. Any two nodes reach the sample together within two steps up,
//! so the sample's ranks order the rest, and range minima of its LCPs give all LCPs.
//!
//! Here a label is a symbol plus 1. The root has label 0 and is its own parent, so every string
//! goes on with zeros, and no two are equal.

use super::super::radix::{self, Item, invert};
use super::super::range_min::RangeMin;
use super::{Order, split_pair};
use crate::bits::Lane;

/// In place of a rank: the node is not in the sample.
const SKIPPED: u32 = u32::MAX;

struct Sorted {
    nodes: Vec<u32>,
    shared: Vec<u32>,
}

pub(super) fn sort<L: Lane>(labels: &[L], depths: &[u32]) -> Order<L> {
    let mut labels: Vec<u32> = labels.iter().map(|label| label.value() + 1).collect();
    labels[0] = 0;
    let Sorted { nodes, shared } = sort_level(&labels, depths);
    let mut ranks = vec![0; nodes.len()];
    invert(&nodes, &mut ranks);
    let mut splits = vec![[L::new(0); 2]; nodes.len()];
    for (split, stops) in splits.iter_mut().zip(stops(depths, &ranks, &shared)).skip(1) {
        *split = split_pair(labels[stops[0] as usize], labels[stops[1] as usize]);
    }
    Order { nodes: nodes.into(), shared: shared.into(), splits: splits.into() }
}

/// For each rank, the ancestors `shared[rank]` levels above the node before it and above its own.
fn stops(depths: &[u32], ranks: &[u32], shared: &[u32]) -> Vec<[u32; 2]> {
    let mut stops = vec![[0; 2]; shared.len()];
    let mut path = Vec::new();
    for (node, (&depth, &rank)) in (0..).zip(depths.iter().zip(ranks)) {
        path.truncate(depth as usize);
        path.push(node);
        if rank != SKIPPED {
            let rank = rank as usize;
            stops[rank][1] = path[(depth - shared[rank]) as usize];
            if let Some(&next) = shared.get(rank + 1) {
                stops[rank + 1][0] = path[(depth - next) as usize];
            }
        }
    }
    stops
}

/// The recursion is at most log₁.₅ n deep.
fn sort_level(labels: &[u32], depths: &[u32]) -> Sorted {
    if labels.len() == 1 {
        return Sorted { nodes: vec![0], shared: vec![0] };
    }
    let level = Level::new(labels, depths);
    let (sample, ranks) = level.sort_sample();

    // The parent of a skipped node is in the sample.
    let item = |node: usize| {
        let word = u64::from(labels[node]) << 32 | u64::from(ranks[level.parents[node] as usize]);
        Item { word, id: node as u32, extra: 0 }
    };
    let mut items: Vec<Item> =
        (0..labels.len()).filter(|&node| ranks[node] == SKIPPED).map(item).collect();
    radix::sort(&mut items, &mut Vec::new());

    let mut nodes = Vec::with_capacity(labels.len());
    let mut skipped = items.into_iter().map(|item| item.id).peekable();
    for &node in &sample.nodes {
        while let Some(before) =
            skipped.next_if(|&other| level.compare(&ranks, other, node).is_less())
        {
            nodes.push(before);
        }
        nodes.push(node);
    }
    nodes.extend(skipped);

    let minima = RangeMin::new(&sample.shared);
    let shared = nodes.windows(2).map(|pair| match level.compare(&ranks, pair[0], pair[1]) {
        Comparison { steps, sampled: true, keys: [low, high] } => {
            steps + minima.min(low as usize + 1..high as usize + 1)
        }
        Comparison { steps, .. } => steps,
    });
    Sorted { shared: [0].into_iter().chain(shared).collect(), nodes }
}

struct Level<'a> {
    labels: &'a [u32],
    depths: &'a [u32],
    parents: Vec<u32>,
}

/// Two nodes after `steps` equal labels: both in the sample, with their ranks as `keys`, or with
/// different labels as `keys`.
struct Comparison {
    steps: u32,
    sampled: bool,
    keys: [u32; 2],
}

impl Comparison {
    fn is_less(&self) -> bool {
        self.keys[0] < self.keys[1]
    }
}

impl<'a> Level<'a> {
    fn new(labels: &'a [u32], depths: &'a [u32]) -> Self {
        let mut path = Vec::new();
        let parent = |(node, &depth): (u32, &u32)| {
            path.truncate(depth as usize);
            path.push(node);
            path[depth.saturating_sub(1) as usize]
        };
        Self { labels, depths, parents: (0..).zip(depths).map(parent).collect() }
    }

    /// The first three labels of the upward string of `node`.
    fn triple(&self, node: u32) -> [u32; 3] {
        let parent = self.parents[node as usize];
        [node, parent, self.parents[parent as usize]].map(|node| self.labels[node as usize])
    }

    #[inline]
    fn compare(&self, ranks: &[u32], a: u32, b: u32) -> Comparison {
        let (mut nodes, mut steps) = ([a, b], 0);
        loop {
            let keys = nodes.map(|node| ranks[node as usize]);
            if !keys.contains(&SKIPPED) {
                return Comparison { steps, sampled: true, keys };
            }
            let keys = nodes.map(|node| self.labels[node as usize]);
            if keys[0] != keys[1] {
                return Comparison { steps, sampled: false, keys };
            }
            nodes = nodes.map(|node| self.parents[node as usize]);
            steps += 1;
        }
    }

    /// The root and then each of the two smaller classes, which is the reduced trie's preorder.
    fn sample(&self) -> Vec<u32> {
        let mut sizes = [0; 3];
        self.depths[1..].iter().for_each(|&depth| sizes[depth as usize % 3] += 1);
        let largest = (0..3).max_by_key(|&class| sizes[class as usize]).unwrap_or(0);
        let mut sample = vec![0];
        for class in (0..3).filter(|&class| class != largest) {
            sample.extend(
                (1..self.depths.len() as u32)
                    .filter(|&node| self.depths[node as usize] % 3 == class),
            );
        }
        sample
    }

    /// Numbers the distinct triples of `sample` in order. Also returns how many there are.
    fn name_triples(&self, sample: &[u32]) -> (Vec<u32>, usize) {
        let item = |(id, &node): (u32, &u32)| {
            let [first, second, third] = self.triple(node);
            Item { word: u64::from(first) << 32 | u64::from(second), id, extra: third }
        };
        let mut items: Vec<Item> = (0..).zip(sample).map(item).collect();
        let mut spare = Vec::new();
        radix::sort(&mut items, &mut spare);
        let (mut names, mut count) = (vec![0; sample.len()], 0);
        for pair in items.chunk_by_mut(|a, b| a.word == b.word) {
            pair.iter_mut().for_each(|item| item.word = item.extra.into());
            radix::sort(pair, &mut spare);
            for triple in pair.chunk_by(|a, b| a.word == b.word) {
                triple.iter().for_each(|item| names[item.id as usize] = count);
                count += 1;
            }
        }
        (names, count as usize)
    }

    /// Sorts the sample, and returns each node's rank in it too.
    fn sort_sample(&self) -> (Sorted, Vec<u32>) {
        let sample = self.sample();
        let (names, distinct) = self.name_triples(&sample);
        let mut sorted = if distinct == sample.len() {
            let mut nodes = vec![0; distinct];
            invert(&names, &mut nodes);
            Sorted { nodes, shared: vec![0; distinct] }
        } else {
            let depths: Vec<u32> =
                sample.iter().map(|&node| self.depths[node as usize].div_ceil(3)).collect();
            sort_level(&names, &depths)
        };
        // Freed before the next arrays are made, to lower the peak.
        drop(names);
        let mut ranks = vec![SKIPPED; self.labels.len()];
        for (rank, node) in (0..).zip(&mut sorted.nodes) {
            *node = sample[*node as usize];
            ranks[*node as usize] = rank;
        }
        // Whole triples become symbols, and the first triples that differ may share two more.
        sorted.shared.iter_mut().for_each(|shared| *shared *= 3);
        let stops = stops(self.depths, &ranks, &sorted.shared);
        for (shared, stops) in sorted.shared.iter_mut().zip(stops).skip(1) {
            let [low, high] = stops.map(|node| self.triple(node));
            *shared += low.iter().zip(high).take_while(|&(&a, b)| a == b).count() as u32;
        }
        (sorted, ranks)
    }
}
