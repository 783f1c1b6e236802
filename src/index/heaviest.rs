//! The keys of some cursors, best first, in time that follows how many are taken.
//!
//! A heap holds *parts* of the matches, each under its best key. Taking a part yields that key, and
//! puts back the smaller parts that are left around it. A key that matches twice comes out twice in
//! a row, and is skipped the second time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::dispatch::with_layout;
use super::locus::Answers;
use super::{Cursor, Index, Key, Paths};
use crate::ids::{KeyId, TrieNode};
use crate::sections::best::{Best, Champion, END_BLOCK, KEY_BLOCK, LEAF_BLOCK, Pyramid};
use crate::sections::{Sections, Span};

/// Greater is better.
type Merit = (u64, Reverse<KeyId>);

/// Some of the matches: `start..end` of what the kind names, where the best is at `best`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part {
    kind: Kind,
    start: u32,
    best: u32,
    end: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Keys,
    /// Leaves within one block. Each stands for the keys below it, of which the best leaf has these.
    Leaves {
        keys: (u32, u32),
    },
    LeafBlocks,
    /// Blocks of leaves that stand for the keys that end at them.
    EndBlocks,
}

#[derive(Clone)]
pub(crate) struct Heaviest<'i> {
    sections: &'i Sections<'i>,
    best: &'i Best<'i>,
    heap: BinaryHeap<(Merit, Part)>,
    /// The last part that was taken. It is split only if another key is asked for.
    taken: Option<(Merit, Part)>,
}

/// The whole blocks in `range`, and what is left before and after them.
fn cut(range: Range<u32>, block: u32) -> (Range<u32>, [Range<u32>; 2]) {
    let blocks = range.start.div_ceil(block)..range.end / block;
    let first_border = (blocks.start * block).min(range.end);
    let last_border = (blocks.end * block).max(first_border);
    (blocks, [range.start..first_border, last_border..range.end])
}

impl<'i> Heaviest<'i> {
    /// The keys that hold the pattern of one of `cursors`, or that end with it. Gives `None` if
    /// there is no cursor, or the index has no tables for this.
    pub(crate) fn new(cursors: &[Cursor<'i>], must_end: bool) -> Option<Self> {
        let sections = cursors.first()?.sections;
        let mut new =
            Self { sections, best: sections.best.as_ref()?, heap: BinaryHeap::new(), taken: None };
        for cursor in cursors {
            let Span { start, end } = cursor.at.span;
            let [start, end] = [start, end].map(|end| {
                with_layout!(sections, |layout| layout.path_count(Span { start: 0, end }))
                    .min(sections.trie.len())
            });
            if cursor.is_empty() && !cursor.is_anchored() {
                new.push_keys(0..sections.trie.key_count());
            } else if must_end {
                let (blocks, rest) = cut(start..end, END_BLOCK);
                new.push_blocks(Kind::EndBlocks, blocks);
                rest.into_iter().for_each(|leaves| new.push_ends(leaves));
            } else {
                let (blocks, rest) = cut(start..end, LEAF_BLOCK);
                new.push_blocks(Kind::LeafBlocks, blocks);
                rest.into_iter().for_each(|leaves| new.push_leaves(leaves));
            }
        }
        Some(new)
    }

    /// The keys whose ids are in `ranges`, which share none. Gives `None` if the index has no
    /// tables for this.
    pub(crate) fn of_ids(index: &'i Index<'i>, ranges: &[Range<u32>]) -> Option<Self> {
        let (sections, heap) = (index.as_sections(), BinaryHeap::with_capacity(ranges.len() + 16));
        let mut new = Self { sections, best: sections.best.as_ref()?, heap, taken: None };
        ranges.iter().for_each(|keys| new.push_keys(keys.clone()));
        Some(new)
    }

    fn merit(&self, key: KeyId) -> Merit {
        (self.sections.records.weight(key), Reverse(key))
    }

    /// The merit of the best of `keys`, which is among them.
    fn best_of(&self, keys: Range<u32>) -> Option<Merit> {
        if keys.len() <= 1 {
            return keys.map(|key| self.merit(KeyId(key))).next();
        }
        let (blocks, rest) = cut(keys.clone(), KEY_BLOCK);
        let middle = self.best.keys.of_blocks(blocks);
        let mut best = middle.filter(|it| keys.contains(&it.key.0)).map(|it| self.merit(it.key));
        for part in rest.into_iter().filter(|part| !part.is_empty()) {
            // The block's own best key often settles the matter.
            let champion = self.best.keys.of_block(part.start / KEY_BLOCK);
            if middle.is_some_and(|middle| middle.standing < champion.standing) {
                continue;
            } else if part.contains(&champion.key.0) {
                best = best.max(Some(self.merit(champion.key)));
            } else {
                let (weight, key) = self.sections.records.heaviest(part);
                best = best.max(Some((weight, Reverse(key))));
            }
        }
        best
    }

    fn push_keys(&mut self, keys: Range<u32>) {
        if let Some(merit @ (_, Reverse(KeyId(best)))) = self.best_of(keys.clone()) {
            self.heap
                .push((merit, Part { kind: Kind::Keys, start: keys.start, best, end: keys.end }));
        }
    }

    /// The places from the first of `leaves` to the last.
    fn places(&self, leaves: Range<u32>) -> Option<Span> {
        let place = |leaf| with_layout!(self.sections, |layout| layout.place_of_leaf(leaf));
        let start = place(leaves.start).filter(|_| !leaves.is_empty())?;
        let last = if leaves.len() == 1 { start } else { place(leaves.end - 1)? };
        Some(Span { start, end: last.max(start) + 1 })
    }

    /// The best of `leaves`, which lie in one block, and the keys below it.
    fn part_of_leaves(&self, leaves: Range<u32>) -> Option<(Part, Range<u32>)> {
        let (trie, best) = (&self.sections.trie, self.best.best_leaf(leaves.clone()));
        let place = self.places(best..leaves.end.min(best + 1))?;
        let node = with_layout!(self.sections, |layout| layout.some_path(place));
        let [first, end] = [node, TrieNode(trie.subtree_end(node))]
            .map(|it| trie.key_id(it).0.min(trie.key_count()));
        let kind = Kind::Leaves { keys: (first, end) };
        Some((Part { kind, start: leaves.start, best, end: leaves.end }, first..end))
    }

    fn push_leaves(&mut self, leaves: Range<u32>) {
        if let Some((part, keys)) = self.part_of_leaves(leaves)
            && let Some(merit) = self.best_of(keys)
        {
            self.heap.push((merit, part));
        }
    }

    fn push_ends(&mut self, leaves: Range<u32>) {
        let (sections, most) = (self.sections, leaves.len());
        let Some(Span { start, end }) = self.places(leaves) else { return };
        let mut nodes = Vec::with_capacity(most);
        Paths::among(sections, start..end).for_each(|node| nodes.push(node));
        for node in nodes.into_iter().take(most).filter(|&node| sections.trie.is_key(node)) {
            let key @ KeyId(id) = sections.trie.key_id(node);
            let part = Part { kind: Kind::Keys, start: id, best: id, end: id };
            self.heap.push((self.merit(key), part));
        }
    }

    fn push_blocks(&mut self, kind: Kind, blocks: Range<u32>) {
        let pyramid: &Pyramid<'_> =
            if kind == Kind::EndBlocks { &self.best.ends } else { &self.best.leaves };
        if let Some(Champion { standing, block, key }) = pyramid.of_blocks(blocks.clone())
            && standing < self.sections.trie.key_count()
        {
            let part = Part { kind, start: blocks.start, best: block, end: blocks.end };
            self.heap.push((self.merit(key), part));
        }
    }

    /// Puts back all of `part` but its best key, `given`. Each new part is smaller.
    fn split(&mut self, given: KeyId, Part { kind, start, best, end }: Part) {
        let sides = [start..best, best.saturating_add(1)..end];
        let leaves_of =
            |block: u32| best * block..((best + 1) * block).min(self.sections.trie.len());
        match kind {
            Kind::Keys => sides.into_iter().for_each(|keys| self.push_keys(keys)),
            Kind::Leaves { keys: (first, end) } => {
                self.push_keys(first..given.0.min(end));
                self.push_keys(given.0.saturating_add(1).max(first)..end);
                sides.into_iter().for_each(|leaves| self.push_leaves(leaves));
            }
            Kind::LeafBlocks => {
                if let Some((leaves, _)) = self.part_of_leaves(leaves_of(LEAF_BLOCK)) {
                    self.split(given, leaves);
                }
                sides.into_iter().for_each(|blocks| self.push_blocks(kind, blocks));
            }
            Kind::EndBlocks => {
                self.push_ends(leaves_of(END_BLOCK));
                sides.into_iter().for_each(|blocks| self.push_blocks(kind, blocks));
            }
        }
    }

    /// The next key's id, which is quicker to give than the key.
    pub(crate) fn next_id(&mut self) -> Option<KeyId> {
        let last = self.taken.map(|(merit, _)| merit);
        loop {
            if let Some(((_, Reverse(given)), part)) = self.taken.take() {
                self.split(given, part);
            }
            let (merit, part) = self.heap.pop()?;
            // Only in a damaged file can a part be better than the key before.
            if last.is_some_and(|last| merit > last) {
                continue;
            }
            self.taken = Some((merit, part));
            if Some(merit) != last {
                return Some(merit.1.0);
            }
        }
    }
}

impl<'i> Iterator for Heaviest<'i> {
    type Item = Key<'i>;

    fn next(&mut self) -> Option<Key<'i>> {
        let sections = self.sections;
        let node =
            std::iter::from_fn(|| self.next_id()).find_map(|id| sections.trie.key_node(id))?;
        Some(Key { sections, node })
    }
}
