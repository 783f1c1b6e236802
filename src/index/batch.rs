//! Counts many patterns side by side.
//!
//! A search is a chain of cache misses. Here each link of the chain is a pass over a whole batch,
//! which starts the loads that the next pass needs, so that the misses of different patterns overlap.

use std::iter::Fuse;
use std::ops::Range;

use super::Count;
use super::dispatch::with_layout;
use super::full::{Descents, Full};
use super::locus::{Answers, Locus};
use super::roll::{BATCH, Roll, Search};
use crate::alphabet::Anchor;
use crate::bits::accelerated;
use crate::ids::Symbol;
use crate::sections::links::Step;
use crate::sections::{Own, Sections};

/// An iterator over the counts of `patterns`.
pub(super) struct Batches<'i, P> {
    patterns: Fuse<P>,
    batch: Box<Batch<'i>>,
    unread: Range<usize>,
}

impl<'i, P: Iterator> Batches<'i, P> {
    pub(super) fn new(sections: &'i Sections<'i>, patterns: P, by: Count) -> Self {
        let batch = Box::new(Batch {
            sections,
            by,
            symbols: Vec::new(),
            used: 0,
            counts: [0; BATCH],
            searches: std::array::from_fn(|_| Search::default()),
            steps: [Default::default(); BATCH],
            probing: Roll::EMPTY,
            stepping: Roll::EMPTY,
            descending: Roll::EMPTY,
            found: Roll::EMPTY,
            descents: Descents::default(),
        });
        Self { patterns: patterns.fuse(), batch, unread: 0..0 }
    }
}

impl<P: Iterator<Item: AsRef<[u8]>>> Batches<'_, P> {
    #[inline(never)]
    fn refill(&mut self) {
        let Self { patterns, batch, unread } = self;
        *unread = 0..0;
        accelerated(
            #[inline(always)]
            || {
                for pattern in patterns.by_ref().take(BATCH) {
                    batch.admit(unread.end, pattern.as_ref());
                    unread.end += 1;
                }
            },
        );
        self.batch.run();
    }
}

impl<P: Iterator<Item: AsRef<[u8]>>> Iterator for Batches<'_, P> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        if self.unread.is_empty() {
            self.refill();
        }
        self.unread.next().map(|number| self.batch.counts[number % BATCH])
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let ((least, most), unread) = (self.patterns.size_hint(), self.unread.len());
        (least.saturating_add(unread), most.and_then(|most| most.checked_add(unread)))
    }
}

struct Batch<'i> {
    sections: &'i Sections<'i>,
    by: Count,
    /// The first `used` are those of the patterns, one after another.
    symbols: Vec<Symbol>,
    used: usize,
    counts: [u64; BATCH],
    searches: [Search; BATCH],
    /// For each search that goes to the right: its next step, and where that step's symbol is.
    steps: [(Step<'i>, usize); BATCH],
    probing: Roll,
    stepping: Roll,
    descending: Roll,
    found: Roll,
    descents: Descents,
}

impl Batch<'_> {
    /// Encodes a pattern, and starts its jump.
    #[inline(always)]
    fn admit(&mut self, number: usize, text: &[u8]) {
        let (sections, start) = (self.sections, self.used);
        // These lookups overlap without help.
        let bytewise = text.iter().map(|&byte| sections.symbols.of_byte(byte));
        let count = self.by.of_short(sections, bytewise);
        self.counts[number % BATCH] = count.unwrap_or(0);
        if count.is_some() {
            return;
        }
        if self.symbols.len() < start + text.len() {
            self.symbols.resize(start + text.len(), Symbol(0));
        }
        let len = sections.symbols.encode_quickly(text, &mut self.symbols[start..]).or_else(|| {
            self.symbols.truncate(start);
            sections.encode(text, Anchor::None, &mut self.symbols)?;
            Some(self.symbols.len() - start)
        });
        let Some(len) = len else { return };
        self.used += len;
        let leftwards = with_layout!(sections, |layout| layout.searches_leftwards(len));
        let search = &mut self.searches[number % BATCH];
        search.pattern = start..self.used;
        search.probe = sections.jumps.probe(&self.symbols[start..self.used], leftwards);
        sections.jumps.prefetch(search.probe);
        self.probing.push_if(number, true);
    }

    fn run(&mut self) {
        let sections = self.sections;
        accelerated(
            #[inline(always)]
            || {
                self.jump();
                self.step();
                if let Own::Full(own) = &sections.own {
                    let Self { symbols, searches, descending, found, by, .. } = self;
                    let patterns = (&symbols[..], searches);
                    self.descents.run(Full::new(sections, own), patterns, descending, found, *by);
                }
                with_layout!(sections, |layout| self.count(layout));
            },
        );
        self.used = 0;
    }

    /// Tries a shorter gram in each round.
    #[inline(always)]
    fn jump(&mut self) {
        let &mut Self { sections, by, .. } = self;
        let Self { symbols, counts, searches, steps, probing, stepping, descending, found, .. } =
            self;
        let jumps = &sections.jumps;
        while !probing.is_empty() {
            probing.retain(
                #[inline(always)]
                |number| {
                    let search = &mut searches[number];
                    let jump = jumps.get(search.probe).filter(|_| search.probe.len > 0);
                    if jump.is_none() && search.probe.len > 0 {
                        search.probe = jumps.shorten(search.probe);
                        jumps.prefetch(search.probe);
                        return true;
                    }
                    let next = search.pattern.start + search.probe.len as usize;
                    search.span = jump.map_or(sections.shape.whole(), |jump| jump.span());
                    if search.probe.is_suffix {
                        descending.push_if(number, true);
                    } else if next < search.pattern.end {
                        steps[number].1 = next;
                        sections.links.start_step(&mut steps[number].0, search.span, symbols[next]);
                        stepping.push_if(number, true);
                    } else if let Some(count) = jump.and_then(|jump| by.in_jump(sections, jump)) {
                        counts[number] = count;
                    } else {
                        by.prefetch(sections, search.span);
                        found.push_if(number, true);
                    }
                    false
                },
            );
        }
    }

    /// Takes a step to the right in each round.
    #[inline(always)]
    fn step(&mut self) {
        let &mut Self { sections, by, .. } = self;
        let Self { symbols, searches, steps, stepping, found, .. } = self;
        let (links, symbols) = (&sections.links, &symbols[..]);
        while !stepping.is_empty() {
            for number in stepping.iter() {
                steps[number].0.read_macro_table(searches[number].span);
            }
            stepping.retain(
                #[inline(always)]
                |number| {
                    let (Search { pattern, span, .. }, (step, at)) =
                        (&mut searches[number], &mut steps[number]);
                    let Some(longer) = links.finish_step(step, *span) else { return false };
                    (*span, *at) = (longer, *at + 1);
                    if *at < pattern.end {
                        links.start_step(step, longer, symbols[*at]);
                        return true;
                    }
                    by.prefetch(sections, longer);
                    found.push_if(number, true);
                    false
                },
            );
        }
    }

    #[inline(always)]
    fn count(&mut self, layout: impl Answers) {
        for number in self.found.drain() {
            let Search { pattern, span, .. } = &self.searches[number];
            let at = Locus::new(*span, pattern.len() as u32);
            self.counts[number] = self.by.of(self.sections, layout, at);
        }
    }
}
