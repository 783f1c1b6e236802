//! Counts many patterns side by side.
//!
//! A search is a chain of cache misses. Here each link of the chain is a pass over a whole batch,
//! which starts the loads that the next pass needs, so that the misses of different patterns overlap.

use std::iter::Fuse;
use std::ops::Range;

use super::Full;
use crate::alphabet::Anchor;
use crate::bits::accelerated;
use crate::ids::{Symbol, TrieNode};
use crate::index::count::Count;
use crate::index::locus::Locus;
use crate::sections::Sections;
use crate::sections::Span;
use crate::sections::jump::{Grams, Jump, Probe};
use crate::sections::tree::Descent;
use crate::sections::trie::Segment;

/// Enough patterns to keep the memory busy, and few enough that their lines stay in the cache.
const BATCH: usize = 64;
/// A pattern that is counted at once takes no place in a batch. About this many are read ahead.
const READ_AHEAD: usize = 1024;
/// The patterns whose short grams are fetched together.
const GROUP: usize = 32;

/// An iterator over the counts of `patterns`.
pub(in crate::index) struct Batches<'i, P> {
    patterns: Fuse<P>,
    batch: Box<Batch<'i>>,
    unread: Range<usize>,
}

impl<'i, P: Iterator> Batches<'i, P> {
    pub(in crate::index) fn new(full: Full<'i>, patterns: P, by: Count) -> Self {
        let batch = Box::new(Batch {
            full,
            by,
            symbols: Vec::new(),
            counts: Vec::new(),
            searches: std::array::from_fn(|_| Search::default()),
            probing: Roll::EMPTY,
            landed: Roll::EMPTY,
            among_tables: Roll::EMPTY,
            checking: Roll::EMPTY,
        });
        Self { patterns: patterns.fuse(), batch, unread: 0..0 }
    }
}

impl<P: Iterator<Item: AsRef<[u8]>>> Batches<'_, P> {
    #[inline(never)]
    fn refill(&mut self) {
        let Self { patterns, batch, .. } = self;
        batch.counts.clear();
        accelerated(
            #[inline(always)]
            || {
                let (sections, by, mut used) = (batch.full.sections, batch.by, 0);
                let mut group = Vec::with_capacity(GROUP);
                while batch.counts.len() < READ_AHEAD {
                    for pattern in patterns.take(GROUP.min(BATCH - batch.probing.len)) {
                        let probe = by.probe(sections, pattern.as_ref()).inspect(Probe::prefetch);
                        group.push((pattern, probe));
                    }
                    if group.is_empty() {
                        break;
                    }
                    for (pattern, probe) in group.drain(..) {
                        let known = probe.and_then(Probe::occurrences);
                        batch.counts.push(known.unwrap_or(0));
                        if known.is_none() {
                            used = batch.start(pattern.as_ref(), used);
                        }
                    }
                }
            },
        );
        batch.run();
        self.unread = 0..batch.counts.len();
    }
}

impl<P: Iterator<Item: AsRef<[u8]>>> Iterator for Batches<'_, P> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        if self.unread.is_empty() {
            self.refill();
        }
        self.unread.next().map(|number| self.batch.counts[number])
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ((least, most), unread) = (self.patterns.size_hint(), self.unread.len());
        (least.saturating_add(unread), most.and_then(|most| most.checked_add(unread)))
    }
}

/// The numbers of the searches that are at one stage. It changes without a branch.
struct Roll {
    numbers: [u8; BATCH],
    len: usize,
}

impl Roll {
    const EMPTY: Self = Self { numbers: [0; BATCH], len: 0 };

    /// Each search is offered at most once, so there is always room.
    #[inline(always)]
    fn push_if(&mut self, number: usize, condition: bool) {
        self.numbers[self.len % BATCH] = number as u8;
        self.len += usize::from(condition);
    }

    #[inline(always)]
    fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        for at in 0..std::mem::take(&mut self.len) {
            let number = usize::from(self.numbers[at % BATCH]) % BATCH;
            self.push_if(number, keep(number));
        }
    }

    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = usize> {
        self.numbers[..self.len].iter().map(|&number| usize::from(number) % BATCH)
    }
}

/// The search for one pattern.
#[derive(Default)]
struct Search {
    /// Where its symbols are.
    pattern: Range<usize>,
    /// Its place among the counts.
    place: usize,
    grams: Grams,
    is_guess: bool,
    has_failed: bool,
    descent: Descent,
    span: Span,
    /// How far the check against the trie has come, and the symbols that it has left.
    node: u32,
    segment: Segment,
    unchecked: usize,
}

struct Batch<'i> {
    full: Full<'i>,
    by: Count,
    symbols: Vec<Symbol>,
    counts: Vec<u64>,
    searches: [Search; BATCH],
    probing: Roll,
    /// All the searches that the jump table has not answered by itself.
    landed: Roll,
    among_tables: Roll,
    checking: Roll,
}

impl Batch<'_> {
    /// Starts the search for the last count. Its pattern is encoded after the first `used` symbols,
    /// and the result is how many are used then.
    #[inline(always)]
    fn start(&mut self, text: &[u8], used: usize) -> usize {
        let Sections { symbols, jumps, .. } = self.full.sections;
        let number = self.probing.len;
        let search = &mut self.searches[number % BATCH];
        if self.symbols.len() < used + text.len() {
            self.symbols.resize(used + text.len(), Symbol(0));
        }
        let len = symbols.encode_quickly(text, &mut self.symbols[used..]).or_else(|| {
            self.symbols.truncate(used);
            self.full.sections.encode(text, Anchor::None, &mut self.symbols)?;
            Some(self.symbols.len() - used)
        });
        let Some(len) = len else { return used };
        search.pattern = used..used + len;
        search.place = self.counts.len() - 1;
        jumps.read(&self.symbols[used..used + len], &mut search.grams);
        jumps.prefetch(&search.grams);
        self.probing.push_if(number, true);
        used + len
    }

    #[inline(never)]
    fn run(&mut self) {
        accelerated(
            #[inline(always)]
            || {
                self.jump();
                self.descend();
                self.check();
                self.count();
            },
        );
    }

    /// Tries a shorter gram in each round.
    #[inline(always)]
    fn jump(&mut self) {
        let Self { full, by, counts, searches, probing, landed, among_tables, .. } = self;
        let (tree, jumps) = (full.tree, &full.sections.jumps);
        while probing.len > 0 {
            probing.retain(
                #[inline(always)]
                |number| {
                    let search = &mut searches[number];
                    let jump = jumps.take(&mut search.grams);
                    if let Some(count) = jump.and_then(|jump| by.known(jump, search.pattern.len()))
                    {
                        counts[search.place] = count;
                        return false;
                    }
                    if jump.is_none() && !search.grams.is_empty() {
                        jumps.prefetch(&search.grams);
                        return true;
                    }
                    (search.is_guess, search.has_failed) =
                        (jump.is_some_and(|jump| jump.is_guess()), false);
                    search.descent = jump.map_or_else(|| tree.descent(), Jump::descent);
                    search.descent.prefetch(tree);
                    landed.push_if(number, true);
                    among_tables.push_if(number, search.descent.is_among_tables());
                    false
                },
            );
        }
    }

    /// Reads a child table in each round, and then the small subtrees.
    #[inline(always)]
    fn descend(&mut self) {
        let Self { full, by, symbols, searches, landed, among_tables, checking, .. } = self;
        let Full { sections, tree, trie, .. } = *full;
        while among_tables.len > 0 {
            among_tables.retain(
                #[inline(always)]
                |number| {
                    let Search { pattern, descent, has_failed, .. } = &mut searches[number];
                    *has_failed = descent.step(tree, &symbols[pattern.clone()]).is_none();
                    descent.prefetch(tree);
                    descent.is_among_tables() && !*has_failed
                },
            );
        }
        for number in landed.iter() {
            let search = &mut searches[number];
            let pattern = &symbols[search.pattern.clone()];
            let found = if search.has_failed { None } else { search.descent.finish(tree, pattern) };
            let Some((span, is_certain)) = found else {
                search.has_failed = true;
                continue;
            };
            by.for_each_read(sections, span, |sums, at| sums.prefetch_block(at));
            search.span = span;
            if !is_certain {
                (search.node, search.unchecked) = (tree.witness(span).0, pattern.len());
                trie.prefetch(TrieNode(search.node), search.unchecked);
                checking.push_if(number, true);
            }
        }
    }

    /// Compares with the trie, a segment in each round.
    #[inline(always)]
    fn check(&mut self) {
        let Self { full, by, symbols, searches, landed, checking, .. } = self;
        let Full { sections, trie, .. } = *full;
        for search in landed.iter().map(|number| &searches[number]) {
            by.for_each_read(sections, search.span, |sums, at| sums.prefetch_distance(at));
        }
        while checking.len > 0 {
            checking.retain(
                #[inline(always)]
                |number| {
                    let search = &mut searches[number];
                    let symbols = &symbols[..search.pattern.start + search.unchecked];
                    let Some((segment, rest)) =
                        trie.compare(TrieNode(search.node), symbols, search.unchecked)
                    else {
                        search.has_failed = true;
                        return false;
                    };
                    (search.segment, search.unchecked) = (segment, rest);
                    trie.prefetch_above(std::hint::select_unpredictable(
                        rest == 0,
                        Segment::default(),
                        segment,
                    ));
                    rest != 0
                },
            );
            checking.retain(
                #[inline(always)]
                |number| {
                    let search = &mut searches[number];
                    let parent = trie.above(search.segment);
                    (search.node, search.has_failed) =
                        (parent.map_or(0, |parent| parent.0), parent.is_none());
                    trie.prefetch(TrieNode(search.node), search.unchecked);
                    parent.is_some()
                },
            );
        }
    }

    #[inline(always)]
    fn count(&mut self) {
        let Self { full, by, symbols, counts, searches, landed, .. } = self;
        landed.retain(
            #[inline(always)]
            |number| {
                let search = &mut searches[number];
                let pattern = &symbols[search.pattern.clone()];
                let span = match (search.has_failed, search.is_guess) {
                    (false, _) => Some(search.span),
                    (true, true) => full.find_surely(pattern),
                    (true, false) => None,
                };
                counts[search.place] = span.map_or(0, |span| {
                    by.of(full.sections, *full, Locus::new(span, pattern.len() as u32))
                });
                false
            },
        );
    }
}
