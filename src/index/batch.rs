//! Counts many patterns side by side.
//!
//! A search is a chain of cache misses. Here each link of the chain is a pass over a whole batch,
//! which starts the loads that the next pass needs, so that the misses of different patterns overlap.

use std::ops::Range;

use super::find::find_surely;
use super::{Count, Cursor};
use crate::alphabet::Anchor;
use crate::ids::{Symbol, TrieNode};
use crate::sections::Sections;
use crate::sections::jump::Grams;
use crate::sections::tree::{Descent, Span};
use crate::sections::trie::Segment;

/// Enough patterns to keep the memory busy, and few enough that their lines stay in the first cache.
const BATCH: usize = 32;

/// The search for one pattern.
#[derive(Clone, Default)]
struct Search {
    /// Where its symbols are.
    pattern: Range<usize>,
    grams: Grams,
    is_guess: bool,
    descent: Descent,
    /// Its span, unless it has failed or its count is known already.
    span: Option<Span>,
}

/// A comparison with the trie that is under way.
#[derive(Clone, Copy)]
struct Check {
    search: usize,
    node: TrieNode,
    segment: Segment,
    /// How many symbols are still to be compared.
    left: usize,
}

/// An iterator over the counts of `patterns`.
pub(super) struct Batches<'i, P> {
    patterns: std::iter::Fuse<P>,
    batch: Batch<'i>,
    unread: Range<usize>,
}

impl<'i, P: Iterator> Batches<'i, P> {
    pub(super) fn new(index: &'i Sections<'i>, patterns: P, by: Count) -> Self {
        let batch = Batch {
            index,
            by,
            symbols: Vec::new(),
            searches: std::array::from_fn(|_| Search::default()),
            counts: [0; BATCH],
            open: Vec::with_capacity(BATCH),
            active: Vec::with_capacity(BATCH),
            checks: Vec::with_capacity(BATCH),
        };
        Self { patterns: patterns.fuse(), batch, unread: 0..0 }
    }
}

impl<P: Iterator<Item: AsRef<[u8]>>> Iterator for Batches<'_, P> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        if self.unread.is_empty() {
            let (mut len, mut used) = (0, 0);
            for pattern in self.patterns.by_ref().take(BATCH) {
                used = self.batch.start(len, pattern.as_ref(), used);
                len += 1;
            }
            self.batch.run();
            self.unread = 0..len;
        }
        self.unread.next().map(|search| self.batch.counts[search])
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ((least, most), unread) = (self.patterns.size_hint(), self.unread.len());
        (least.saturating_add(unread), most.and_then(|most| most.checked_add(unread)))
    }
}

struct Batch<'i> {
    index: &'i Sections<'i>,
    by: Count,
    symbols: Vec<Symbol>,
    searches: [Search; BATCH],
    counts: [u64; BATCH],
    /// The searches whose counts are not known yet.
    open: Vec<usize>,
    /// Those of them that are still among the child tables.
    active: Vec<usize>,
    checks: Vec<Check>,
}

impl Batch<'_> {
    /// Encodes a pattern after the first `used` symbols, and returns how many are used then.
    #[inline]
    fn start(&mut self, number: usize, text: &[u8], used: usize) -> usize {
        let Sections { symbols, jumps, .. } = self.index;
        self.counts[number] = 0;
        if self.symbols.len() < used + text.len() {
            self.symbols.resize(used + text.len(), Symbol(0));
        }
        let len = symbols.encode_quickly(text, &mut self.symbols[used..]).or_else(|| {
            self.symbols.truncate(used);
            symbols
                .encode(text, Anchor::None, &mut self.symbols)
                .map(|()| self.symbols.len() - used)
        });
        let Some(len) = len else { return used };
        let search = &mut self.searches[number];
        search.pattern = used..used + len;
        search.grams = jumps.grams(&self.symbols[used..used + len]);
        jumps.prefetch(&search.grams);
        self.open.push(number);
        used + len
    }

    fn run(&mut self) {
        self.jump();
        self.descend();
        self.check();
        self.count();
    }

    fn jump(&mut self) {
        let Self {
            index: Sections { tree, jumps, .. },
            by,
            symbols,
            searches,
            counts,
            open,
            active,
            ..
        } = self;
        open.retain(|&number| {
            let search = &mut searches[number];
            let jump = jumps.longest(&search.grams);
            if let Some(count) =
                jump.and_then(|jump| by.known(jump, &symbols[search.pattern.clone()]))
            {
                counts[number] = count;
                return false;
            }
            search.is_guess = jump.is_some_and(|jump| jump.is_guess());
            search.descent = jump.map_or_else(|| tree.descent(), |jump| jump.descent());
            search.descent.prefetch(tree);
            search.span = Some(Span::default());
            if search.descent.is_among_tables() {
                active.push(number);
            }
            true
        });
    }

    fn descend(&mut self) {
        let Self { index, by, symbols, searches, open, active, checks, .. } = self;
        let Sections { tree, trie, .. } = index;
        while !active.is_empty() {
            active.retain(|&number| {
                let Search { pattern, descent, span, .. } = &mut searches[number];
                if descent.step(tree, &symbols[pattern.clone()]).is_none() {
                    *span = None;
                    return false;
                }
                descent.prefetch(tree);
                descent.is_among_tables()
            });
        }
        for &number in &*open {
            let Search { pattern, descent, span, .. } = &mut searches[number];
            let found = span.and_then(|_| descent.finish(tree, &symbols[pattern.clone()]));
            *span = found.map(|(span, _)| span);
            let Some((span, is_certain)) = found else { continue };
            by.for_each_read(index, span, |sums, at| sums.prefetch_block(at));
            if !is_certain {
                let node = tree.witness(span);
                trie.prefetch(node);
                checks.push(Check {
                    search: number,
                    node,
                    segment: Segment::default(),
                    left: pattern.len(),
                });
            }
        }
    }

    /// Compares with the trie, a segment in each round.
    fn check(&mut self) {
        let Self { index, by, symbols, searches, open, checks, .. } = self;
        let trie = &index.trie;
        for span in open.iter().filter_map(|&number| searches[number].span) {
            by.for_each_read(index, span, |sums, at| sums.prefetch_distance(at));
        }
        while !checks.is_empty() {
            checks.retain_mut(|check| {
                let search = &mut searches[check.search];
                let pattern = &symbols[search.pattern.start..][..check.left];
                let Some((segment, rest)) = trie.compare(check.node, pattern) else {
                    search.span = None;
                    return false;
                };
                (check.segment, check.left) = (segment, rest.len());
                trie.prefetch_above(segment);
                !rest.is_empty()
            });
            checks.retain_mut(|check| {
                let Some(parent) = trie.above(check.segment) else {
                    searches[check.search].span = None;
                    return false;
                };
                check.node = parent;
                trie.prefetch(parent);
                true
            });
        }
    }

    fn count(&mut self) {
        let Self { index, by, symbols, searches, counts, open, .. } = self;
        for number in open.drain(..) {
            let search = &searches[number];
            let pattern = &symbols[search.pattern.clone()];
            let span =
                search.span.or_else(|| search.is_guess.then(|| find_surely(index, pattern))?);
            counts[number] =
                span.map_or(0, |span| Cursor::new(index, span, pattern.len() as u32).count(*by));
        }
    }
}
