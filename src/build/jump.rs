//! Chooses the grams of the jump table: those that occur most often, as many as it has room for.
//!
//! One preorder pass offers each node's grams. The bar rises as the room fills, and the pass skips
//! any subtree that is below it.

use std::ops::RangeInclusive;

use super::parallel;
use crate::file::Section;
use crate::ids::{TreeNode, TrieNode};
use crate::sections::Span;
use crate::sections::counts::Counts;
use crate::sections::jump::{
    JumpsWriter, LENGTHS, LEVELS, LONGEST, exact_levels, levels_within, short_levels,
};
use crate::sections::tree::Tree;
use crate::sections::trie::Trie;

/// The table fills the index up to this many tenths of a byte for each trie node.
const INDEX_TENTHS: u64 = 198;
/// But it takes at least and at most this many.
const TABLE_TENTHS: RangeInclusive<u64> = 30..=50;
/// A gram that occurs less often than this gets no entry, unless it is short.
const MIN_OCCURRENCES: u64 = 2;
/// A short gram counts this many times: its entry spares nearly all the work of a search.
const SHORT_FACTOR: u64 = 4;
/// A guess that starts from a subtree of at most this many nodes would save no cache miss.
const NEAR: u32 = 16;
/// The grams whose cache misses are taken together.
const BATCH: usize = 64;
/// The grams that a thread takes at a time.
const TASK: usize = 1 << 13;
/// How many grams ahead their buckets are fetched.
const AHEAD: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Gram {
    node: TreeNode,
    worth: u16,
    level: u8,
}

/// Orders grams by their occurrences for each symbol, roughly: a short gram serves more patterns.
fn worth(occurrences: u64, level: usize) -> u16 {
    let share = occurrences as f32 * (LONGEST as f32 / f32::from(LENGTHS[level]));
    // The exponent and three bits of the mantissa.
    let class = (share.to_bits() >> 20).saturating_sub(127 << 3);
    (class as usize * LEVELS + LEVELS - 1 - level) as u16
}

/// The worthiest of the grams so far, in the order in which they came.
struct Selection {
    grams: Vec<Gram>,
    capacity: usize,
    /// How many grams have each worth.
    tally: Vec<u32>,
    bar: u16,
    above_bar: usize,
}

impl Selection {
    fn new(capacity: usize, most_occurrences: u64) -> Self {
        let tally = vec![0; usize::from(worth(most_occurrences, 0)) + 1];
        Self { grams: Vec::new(), capacity, tally, bar: 0, above_bar: 0 }
    }

    fn offer(&mut self, gram: Gram) {
        if gram.worth < self.bar {
            return;
        }
        self.grams.push(gram);
        self.tally[usize::from(gram.worth)] += 1;
        self.above_bar += 1;
        while self.above_bar > self.capacity {
            self.above_bar -= self.tally[usize::from(self.bar)] as usize;
            self.bar += 1;
        }
        if self.grams.len() > 2 * self.capacity {
            self.prune();
        }
    }

    fn prune(&mut self) {
        self.grams.retain(|gram| gram.worth >= self.bar);
    }
}

/// `spent` is the size of the other sections.
pub(super) fn choose(
    (trie, tree, counts): (&Trie<'_>, &Tree<'_>, &Counts<'_>),
    sigma: u32,
    spent: u64,
) -> Vec<Gram> {
    let bytes = |tenths: u64| tenths * u64::from(trie.len()) / 10;
    let room = bytes(INDEX_TENTHS).saturating_sub(spent);
    let room = room.clamp(bytes(*TABLE_TENTHS.start()), bytes(*TABLE_TENTHS.end()));
    let (exact_levels, short_levels) = (exact_levels(sigma), short_levels(sigma));
    let favoured = |occurrences: u64, level| {
        occurrences.saturating_mul(if level < short_levels { SHORT_FACTOR } else { 1 })
    };
    let most = favoured(counts.every_match(tree.whole()), 0);
    let mut selection = Selection::new(JumpsWriter::capacity(room as usize), most);
    // For each ancestor: its span, and the first level whose grams are longer than its string.
    let mut path: Vec<(Span, usize)> = vec![(tree.whole(), 0)];
    let mut next = 1;
    while next < tree.len() {
        let node = TreeNode(next);
        while path.pop_if(|(span, _)| span.end <= next).is_some() {}
        let (parent, first) = path[path.len() - 1];
        let (span, record) = (tree.span(node), tree.record(node));
        next = span.end;
        let occurrences = counts.every_match(span);
        let worth = |level| {
            let occurrences = favoured(occurrences, level);
            (occurrences >= MIN_OCCURRENCES).then(|| worth(occurrences, level))
        };
        if worth(first) < Some(selection.bar) || record.edge().is_none() {
            continue;
        }
        let depth = tree.depth(record).unwrap_or_else(|| trie.depth(tree.witness(span)));
        let end = levels_within(depth as usize);
        let is_useful =
            |&level: &usize| level < exact_levels || level == first && parent.len() > NEAR;
        for level in (first..end).filter(is_useful) {
            let Some(worth) = worth(level) else { break };
            selection.offer(Gram { node, worth, level: level as u8 });
        }
        if end < LEVELS && (end < exact_levels || span.len() > NEAR) {
            path.push((span, end));
            next = node.0 + 1;
        }
    }
    selection.prune();
    selection.grams
}

/// The climb that reads a gram from the trie.
struct Climb {
    node: TrieNode,
    left: u32,
}

/// Folds each gram into its key. All of them climb by one segment in each round.
fn read_keys(
    trie: &Trie<'_>,
    tree: &Tree<'_>,
    writer: &JumpsWriter,
    grams: &[Gram],
    keys: &mut [u64],
) {
    let start = |(gram, key): (&Gram, _)| {
        let (node, len) = (tree.witness(tree.span(gram.node)), LENGTHS[usize::from(gram.level)]);
        trie.prefetch(node, len.into());
        (Climb { node, left: len.into() }, key)
    };
    let mut climbs: Vec<(Climb, &mut u64)> = grams.iter().zip(keys).map(start).collect();
    while !climbs.is_empty() {
        climbs.retain_mut(|(Climb { node, left }, key)| {
            let segment = trie.segment(*node);
            let run = (node.0 - segment.head + 1).min(*left);
            **key = (0..run)
                .fold(**key, |key, up| writer.prepend(key, trie.label(TrieNode(node.0 - up))));
            *left -= run;
            trie.prefetch_above(segment);
            *left > 0
        });
        for (Climb { node, left }, _) in &mut climbs {
            *node = trie.above(trie.segment(*node)).expect("the gram fits below the root");
            trie.prefetch(*node, *left as usize);
        }
    }
}

pub(super) fn encode(
    grams: &[Gram],
    (trie, tree, counts): (&Trie<'_>, &Tree<'_>, &Counts<'_>),
    sigma: u32,
    threads: usize,
) -> Section {
    let mut sizes = [0; LEVELS];
    grams.iter().for_each(|gram| sizes[usize::from(gram.level)] += 1);
    let mut writer = JumpsWriter::new(sigma, sizes);
    let mut keys = vec![0; grams.len()];
    let tasks = grams.chunks(TASK).zip(keys.chunks_mut(TASK)).collect();
    parallel::for_each(threads, tasks, |(), (grams, keys): (&[Gram], &mut [u64])| {
        for (grams, keys) in grams.chunks(BATCH).zip(keys.chunks_mut(BATCH)) {
            read_keys(trie, tree, &writer, grams, keys);
        }
    });
    for (at, (gram, &key)) in grams.iter().zip(&keys).enumerate() {
        if let Some(ahead) = grams.get(at + AHEAD) {
            writer.prefetch(ahead.level.into(), keys[at + AHEAD]);
        }
        let occurrences = counts.every_match(tree.span(gram.node));
        writer.insert(gram.level.into(), key, tree.landing(gram.node), occurrences);
    }
    writer.finish()
}
