//! The compact layout: a pattern is the range of the leaves at which it ends.
//!
//! A step to the right follows the leaves' W-links. With no tree to go down, a step to the left
//! searches for the longer pattern afresh, and so does a drop. A pattern that fits a word is kept
//! in the locus's memo for that, and a longer one is read back from the trie. Where all the matches
//! of a long pattern agree on what stands to their left, a step there is one comparison.

use std::ops::Range;

use super::encode::with_room;
use super::find::{Cache, find, find_again, find_with_front};
use super::locus::{Answers, Locus};
use super::memo::Agreed;
use crate::bits::accelerated;
use crate::ids::{Symbol, TrieNode};
use crate::sections::samples::Samples;
use crate::sections::{CompactSections, Sections, Span};

/// The leaves whose trie nodes are found together.
const GROUP: usize = 64;

/// The sections of an index that has the compact layout.
#[derive(Clone, Copy)]
pub(super) struct Compact<'i> {
    sections: &'i Sections<'i>,
    samples: &'i Samples<'i>,
}

impl<'i> Compact<'i> {
    #[inline]
    pub(super) fn new(sections: &'i Sections<'i>, own: &'i CompactSections<'i>) -> Self {
        Self { sections, samples: &own.samples }
    }

    fn locate<const N: usize>(self, first: u32, nodes: &mut [TrieNode]) {
        let Sections { links, trie, .. } = self.sections;
        accelerated(
            #[inline(always)]
            || self.samples.locate::<N>((links, trie), first, nodes),
        );
    }

    fn node_of(self, leaf: u32) -> TrieNode {
        let mut node = [TrieNode::ROOT];
        self.locate::<1>(leaf, &mut node);
        node[0]
    }

    /// The labels from `node` up to the root.
    fn upward(self, node: TrieNode) -> impl Iterator<Item = Symbol> {
        let trie = &self.sections.trie;
        let nodes = std::iter::successors(Some(node), |&node| trie.climb(node, 1));
        nodes.take_while(|&node| node != TrieNode::ROOT).map(|node| trie.label(node))
    }

    /// The symbols that stand to the left of all the matches of a long pattern, if there are any.
    /// They agree as far as the first and the last do. It reads less than a search would.
    fn agreement(self, at: Locus) -> Option<Agreed> {
        if at.memo.has_pattern() {
            return None;
        }
        let before = |leaf| self.sections.trie.climb(self.node_of(leaf), at.len);
        let end = before(at.span.start)?;
        if at.span.len() == 1 {
            return Some(Agreed { len: u32::MAX, end });
        }
        let pairs = self.upward(end).zip(self.upward(before(at.span.end - 1)?));
        let len = pairs.take(at.len as usize).take_while(|(a, b)| a == b).count() as u32;
        (len > 0).then_some(Agreed { len, end })
    }

    /// The longest suffix of `text` that some key holds, given that none of `too_long` symbols is.
    ///
    /// A search takes time in proportion to its length. So the lengths double from `start` on, or
    /// the cuts do if the answer is in the upper half, and then the gap is halved.
    fn fitting_suffix(self, text: &[Symbol], mut too_long: usize, start: usize) -> Locus {
        let (mut best, most) = (Locus::new(self.sections.shape.whole(), 0), too_long);
        let mut len = start;
        while best.len as usize + 1 < too_long {
            len = len.clamp(best.len as usize + 1, too_long - 1);
            let suffix = &text[text.len() - len..];
            let is_known = suffix.iter().all(|symbol| symbol.0 < self.sections.shape.sigma);
            match is_known.then(|| find(self.sections, self, suffix, Cache::Warm)).flatten() {
                Some(found) => best = found,
                None => too_long = len,
            }
            let (fits, middle) = (best.len as usize, (best.len as usize).midpoint(too_long));
            let (twice_the_length, twice_the_cut) =
                (2 * fits, (2 * too_long).saturating_sub(most + 1));
            len = match fits > most / 2 {
                true => middle.max(twice_the_cut),
                false => middle.min(twice_the_length.max(start)),
            };
        }
        best
    }
}

impl Answers for Compact<'_> {
    #[inline]
    fn extend_right(self, at: Locus, symbol: Symbol) -> Option<Locus> {
        at.follow(self.sections, symbol)
    }

    fn prepend(self, mut at: Locus, mut symbols: &[Symbol]) -> Option<Locus> {
        while let Some((&symbol, earlier)) = symbols.split_last() {
            let Some(agreed) = at.memo.agreed().or_else(|| self.agreement(at)) else {
                return find_with_front(self.sections, self, symbols, at);
            };
            let memo = agreed.take(&self.sections.trie, symbol)?;
            (at, symbols) = (Locus { len: at.grown(self.sections)?, memo, ..at }, earlier);
        }
        Some(at)
    }

    /// The leaves are in the order of what stands to the left, so the first that is left tells the
    /// next symbol.
    fn next_left(self, at: Locus, rest: &mut Range<u32>) -> Option<(Symbol, Locus)> {
        let trie = &self.sections.trie;
        with_room(at.grown(self.sections)? as usize, |longer| {
            // Only the first leaf can be a match at the start of a key.
            let _ = rest.take(2).find(|&leaf| trie.labels_above(self.node_of(leaf), longer))?;
            let found = match at.span.len() {
                1 => Locus::of_pattern(self.sections, at.span, longer),
                _ => find(self.sections, self, longer, Cache::Warm)?,
            };
            rest.start = rest.start.max(found.span.end);
            Some((longer[0], found))
        })
    }

    /// All the matches agree as far as the first and the last do.
    fn left_maximal(self, at: Locus) -> Locus {
        let upward = |leaf| self.upward(self.node_of(leaf));
        let pairs = upward(at.span.start).zip(upward(at.span.end - 1));
        let mut pattern = Vec::from_iter(pairs.map_while(|(a, b)| (a == b).then_some(a)));
        pattern.reverse();
        if pattern.len() > at.len as usize {
            Locus::of_pattern(self.sections, at.span, &pattern)
        } else {
            at
        }
    }

    /// The start of a key sorts first.
    fn anchored_span(self, at: Locus) -> Option<Span> {
        let first = Span { start: at.span.start, end: at.span.start + 1 };
        (self.sections.trie.depth(self.node_of(first.start)) == at.len).then_some(first)
    }

    fn drop_left(self, at: Locus) -> Option<Locus> {
        find_again(self.sections, self, &[], at, 1..at.len as usize)
    }

    fn drop_right(self, at: Locus) -> Option<Locus> {
        let shorter = find_again(self.sections, self, &[], at, 0..at.len as usize - 1)?;
        let Span { start, end } = shorter.span;
        let span = Span { start, end: if at.is_anchored { start + 1 } else { end } };
        Some(Locus { span, is_anchored: at.is_anchored, ..shorter })
    }

    fn longest_suffix(self, text: &[Symbol]) -> Locus {
        self.fitting_suffix(text, text.len() + 1, self.sections.jumps.longest() + 1)
    }

    fn refit(self, _: Locus, text: &[Symbol]) -> Locus {
        self.fitting_suffix(text, text.len(), text.len() / 2 + 1)
    }

    fn ancestor(self, node: TrieNode, distance: u32) -> Option<TrieNode> {
        self.sections.trie.climb(node, distance)
    }

    #[inline]
    fn path_count(self, span: Span) -> u32 {
        span.len()
    }

    fn place_of_leaf(self, rank: u32) -> Option<u32> {
        (rank < self.sections.shape.places).then_some(rank)
    }

    #[inline]
    fn prefetch_path(self, place: u32) {
        self.samples.prefetch(place);
    }

    fn some_path(self, span: Span) -> TrieNode {
        self.node_of(span.start)
    }

    fn paths(self, part: Range<u32>, room: &mut [TrieNode]) -> usize {
        match &mut room[..part.len()] {
            [only] => *only = self.node_of(part.start),
            nodes => {
                for (first, group) in part.clone().step_by(GROUP).zip(nodes.chunks_mut(GROUP)) {
                    self.locate::<GROUP>(first, group);
                }
            }
        }
        part.len()
    }
}
