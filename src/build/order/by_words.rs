//! The direct sort: by a word of symbols, and then the ties by their next word, and so on.
//!
//! The nodes are dealt into buckets by their first bits. Runs of buckets are then sorted apart,
//! in the cache and on all threads. Where two neighbours' words differ, their XOR gives the LCP.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::super::job::Job;
use super::super::parallel;
use super::super::radix::{self, Item, exclusive_sums};
use super::{Order, Packing};
use crate::bits::{Lane, Scratch, prefetch, width_of};

const MAX_BUCKET_BITS: u32 = 16;
/// A task takes whole buckets until it has this many nodes.
const TASK_LEN: u32 = 1 << 14;
/// How many nodes ahead their words are fetched.
const AHEAD: usize = 24;

/// A node's first word, and the ancestor whose first word is its second.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C, packed(4))]
struct Hop {
    word: u64,
    next: u32,
}

/// A part of the [`Order`] that holds whole buckets.
struct Task<'a, L> {
    nodes: &'a mut [u32],
    shared: &'a mut [u32],
    splits: &'a mut [[L; 2]],
}

#[derive(Default)]
struct Workspace {
    items: Vec<Item>,
    spare: Vec<Item>,
    groups: Vec<Range<usize>>,
    ties: Vec<Range<usize>>,
}

impl Workspace {
    /// The most bytes for each node of a task: two items, and half a range in each list.
    const PER_NODE: u64 = (2 * size_of::<Item>() + size_of::<Range<usize>>()) as u64;
}

struct Sorter<'a> {
    hops: &'a [Hop],
    packing: Packing,
    bucket_shift: u32,
    /// The words that may still be read.
    budget: AtomicU64,
}

/// Returns `None` if the job's budget of steps runs out, or too little memory is spare.
pub(super) fn sort<L: Lane>(job: &Job<L>, packing: Packing) -> Option<Order<L>> {
    let &Job { ref labels, ref depths, budget, threads, spare, .. } = job;
    let len = labels.len();
    let hops = hops(labels, depths, packing);
    let bucket_bits = width_of(len as u64 / 64).clamp(1, MAX_BUCKET_BITS);
    let sorter = Sorter {
        hops: &hops,
        packing,
        bucket_shift: 64 - bucket_bits,
        budget: (budget * len as u64).into(),
    };

    let mut order = Order {
        nodes: Scratch::zeroed(len),
        shared: Scratch::zeroed(len),
        splits: Scratch::zeroed(len),
    };
    let (nodes, shared, splits) = (&mut *order.nodes, &mut *order.shared, &mut *order.splits);
    let mut next = vec![0; 1 << bucket_bits];
    sorter.hops.iter().for_each(|hop| next[sorter.bucket(hop.word)] += 1);
    exclusive_sums(&mut next);
    for (node, hop) in (0..).zip(sorter.hops) {
        let slot = &mut next[sorter.bucket(hop.word)];
        nodes[*slot as usize] = node;
        *slot += 1;
    }

    let mut borders = vec![0];
    for end in next {
        let start = borders[borders.len() - 1];
        if end - start >= TASK_LEN || (end > start && end as usize == len) {
            borders.push(end);
        }
    }
    // Only as many threads as have room for the largest task.
    let largest = borders.array_windows().map(|[start, end]| end - start).max().unwrap_or(1);
    let threads = (spare / (Workspace::PER_NODE * u64::from(largest))).min(threads as u64) as usize;
    if threads == 0 {
        return None;
    }
    let mut rest = (&mut *nodes, &mut *shared, &mut *splits);
    let tasks = borders.windows(2).map(|border| {
        let part = ..(border[1] - border[0]) as usize;
        Some(Task {
            nodes: rest.0.split_off_mut(part)?,
            shared: rest.1.split_off_mut(part)?,
            splits: rest.2.split_off_mut(part)?,
        })
    });
    parallel::for_each(threads, tasks.collect::<Option<_>>()?, |space, task| {
        sorter.run(task, space)
    });
    if sorter.budget.load(Relaxed) == 0 {
        return None;
    }
    for &border in &borders[1..borders.len() - 1] {
        let [low, high] =
            [border - 1, border].map(|rank| sorter.hops[nodes[rank as usize] as usize].word);
        (shared[border as usize], splits[border as usize]) = packing.split(low, high);
    }
    Some(order)
}

fn hops<L: Lane>(labels: &[L], depths: &[u32], packing: Packing) -> Scratch<Hop> {
    let mut hops = Scratch::<Hop>::zeroed(labels.len());
    let height = depths.iter().max().map_or(0, |&depth| depth as usize);
    // The word and the number of each node on the path to the current one.
    let mut path = vec![(0, 0); height + 1];
    let nodes = hops.iter_mut().zip(labels).zip(depths).enumerate();
    for (node, ((hop, label), &depth)) in nodes.skip(1) {
        let word = packing.child(path[depth as usize - 1].0, label.value());
        path[depth as usize] = (word, node as u32);
        *hop = Hop { word, next: path[depth.saturating_sub(packing.len) as usize].1 };
    }
    hops
}

impl Sorter<'_> {
    #[inline]
    fn bucket(&self, word: u64) -> usize {
        (word >> self.bucket_shift) as usize
    }

    /// Takes `words` from the budget, and tells whether any is left.
    fn spend(&self, words: usize) -> bool {
        let update = self
            .budget
            .fetch_update(Relaxed, Relaxed, |left| Some(left.saturating_sub(words as u64)));
        update.is_ok_and(|left| left > words as u64)
    }

    fn run<L: Lane>(&self, task: Task<'_, L>, space: &mut Workspace) {
        let Workspace { items, spare, groups, ties } = space;
        if !self.spend(0) {
            return;
        }
        items.clear();
        items.extend(task.nodes.iter().enumerate().map(|(at, &id)| {
            prefetch(self.hops, task.nodes.get(at + AHEAD).map_or(0, |&node| node as usize));
            let Hop { word, next } = self.hops[id as usize];
            Item { word, id, extra: next }
        }));
        let mut start = 0;
        groups.clear();
        for bucket in items.chunk_by(|a, b| self.bucket(a.word) == self.bucket(b.word)) {
            groups.push(start..start + bucket.len());
            start += bucket.len();
        }
        groups.iter().for_each(|group| radix::sort(&mut items[group.clone()], spare));
        groups.clear();
        groups.push(0..items.len());

        // The strings of a group share `depth` symbols, and are in the order of their next word.
        let mut depth = 0;
        while !groups.is_empty() {
            ties.clear();
            for group in groups.iter() {
                let mut start = group.start;
                for at in group.start + 1..=group.end {
                    if at < group.end {
                        let (low, high) = (items[at - 1].word, items[at].word);
                        if low == high {
                            continue;
                        }
                        let (shared, split) = self.packing.split(low, high);
                        (task.shared[at], task.splits[at]) = (depth + shared, split);
                    }
                    if at - start > 1 {
                        ties.push(start..at);
                    }
                    start = at;
                }
            }
            if !self.spend(ties.iter().map(ExactSizeIterator::len).sum()) {
                return;
            }
            // Fetching for all the ties at once keeps many cache misses in flight.
            let mut ahead = ties.iter().cloned().flatten().skip(AHEAD);
            for at in ties.iter().cloned().flatten() {
                prefetch(self.hops, ahead.next().map_or(0, |ahead| items[ahead].extra as usize));
                let item = &mut items[at];
                let hop = self.hops[item.extra as usize];
                (item.word, item.extra) = (hop.word, hop.next);
            }
            ties.iter().for_each(|tie| radix::sort(&mut items[tie.clone()], spare));
            std::mem::swap(groups, ties);
            depth += self.packing.len;
        }
        task.nodes.iter_mut().zip(items).for_each(|(node, item)| *node = item.id);
    }
}
