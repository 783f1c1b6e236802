//! Whole patterns: a jump, a blind descent of the tree, and one check against the trie.

use super::Full;
use crate::alphabet::Anchor;
use crate::bits::{Monotone, accelerated};
use crate::ids::Symbol;
use crate::index::count::Count;
use crate::index::encode::with_symbols;
use crate::index::locus::Locus;
use crate::sections::jump::{Jump, Probe};
use crate::sections::{Sections, Span};

impl Full<'_> {
    /// The span of `pattern`, by a descent from `jump`. `on_span` hears of it before it is checked.
    #[inline(always)]
    fn descend(
        self,
        jump: Option<Jump>,
        pattern: &[Symbol],
        on_span: impl Fn(Span),
    ) -> Option<Span> {
        let Self { tree, trie, .. } = self;
        let mut descent = jump.map_or_else(|| tree.descent(), Jump::descent);
        descent.prefetch(tree);
        while descent.is_among_tables() {
            descent.step(tree, pattern)?;
            descent.prefetch(tree);
        }
        let (span, is_certain) = descent.finish(tree, pattern)?;
        if is_certain {
            return Some(span);
        }
        let witness = tree.witness(span);
        trie.prefetch(witness, pattern.len());
        on_span(span);
        trie.ends_with(witness, pattern).then_some(span)
    }

    /// The span of `pattern`, by no guess.
    #[inline(never)]
    pub(super) fn find_surely(self, pattern: &[Symbol]) -> Option<Span> {
        let jumps = &self.sections.jumps;
        self.descend(jumps.longest(jumps.exact_end(pattern)), pattern, |_| ())
    }

    #[inline(always)]
    fn find_from(
        self,
        jump: Option<Jump>,
        pattern: &[Symbol],
        on_span: impl Fn(Span),
    ) -> Option<Span> {
        self.descend(jump, pattern, on_span)
            .or_else(|| jump.filter(Jump::is_guess).and_then(|_| self.find_surely(pattern)))
    }

    pub(super) fn find_span(self, pattern: &[Symbol]) -> Option<Span> {
        self.find_from(self.sections.jumps.longest(pattern), pattern, |_| ())
    }

    #[inline]
    pub(in crate::index) fn count(self, text: &[u8], by: Count) -> u64 {
        by.probe(self.sections, text).and_then(Probe::occurrences).unwrap_or_else(|| {
            accelerated(
                #[inline(always)]
                || {
                    with_symbols(
                        self.sections,
                        text,
                        Anchor::None,
                        #[inline(always)]
                        |pattern| self.count_symbols(pattern, by),
                    )
                    .unwrap_or(0)
                },
            )
        })
    }

    #[inline(always)]
    fn count_symbols(self, pattern: &[Symbol], by: Count) -> Option<u64> {
        let jump = self.sections.jumps.longest(pattern);
        if let Some(count) = jump.and_then(|jump| by.known(jump, pattern.len())) {
            return Some(count);
        }
        // The count's cache misses overlap with those of the check.
        let prefetch =
            |span| by.for_each_read(self.sections, span, |sums, at| sums.prefetch_distance(at));
        let span = self.find_from(jump, pattern, prefetch)?;
        Some(by.of(self.sections, self, Locus::new(span, pattern.len() as u32)))
    }
}

impl Count {
    /// Where the jump table may hold this count, if `text` is a short gram, a byte to a symbol. That
    /// spares the shortest searches all other work.
    #[inline(always)]
    pub(super) fn probe<'a>(self, sections: &Sections<'a>, text: &[u8]) -> Option<Probe<'a>> {
        #[inline(always)]
        fn unrolled<'a, const LEN: usize>(
            sections: &Sections<'a>,
            text: &[u8],
        ) -> Option<Probe<'a>> {
            sections
                .jumps
                .probe(text.first_chunk::<LEN>()?.map(|byte| sections.symbols.of_byte(byte)))
        }
        match text.len() {
            _ if self != Self::Occurrences => None,
            1 => unrolled::<1>(sections, text),
            2 => unrolled::<2>(sections, text),
            3 => unrolled::<3>(sections, text),
            4 => unrolled::<4>(sections, text),
            5 => unrolled::<5>(sections, text),
            6 => unrolled::<6>(sections, text),
            7 => unrolled::<7>(sections, text),
            8 => unrolled::<8>(sections, text),
            _ => None,
        }
    }

    /// The count of a pattern of `len` symbols, if its entry in the jump table holds it.
    #[inline(always)]
    pub(super) fn known(self, jump: Jump, len: usize) -> Option<u64> {
        jump.occurrences(len).filter(|_| self == Self::Occurrences)
    }

    /// Calls `visit` with each sum that this count of `span` reads, and each place in it.
    #[inline(always)]
    pub(super) fn for_each_read<'a>(
        self,
        sections: &Sections<'a>,
        span: Span,
        visit: impl Fn(&Monotone<'a>, u32),
    ) {
        match self {
            Self::Keys => sections.key_counts.for_each_read(span, true, visit),
            Self::Weight => sections.weight_counts.for_each_read(span, true, visit),
            Self::Occurrences => sections.weight_counts.for_each_read(span, false, visit),
            Self::Paths => {}
        }
    }
}
