//! The seam: what a layout must answer, about a pattern that it holds as a [`Locus`].
//!
//! The cursor is a thin shell over this, and every search is built on the cursor.

use std::ops::Range;

use super::memo::Memo;
use crate::bits::accelerated;
use crate::ids::{Symbol, TrieNode};
use crate::sections::{Sections, Span};

/// Where a pattern stands in one layout.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Locus {
    pub(super) span: Span,
    /// The pattern's length.
    pub(super) len: u32,
    pub(super) is_anchored: bool,
    pub(super) memo: Memo,
}

impl Locus {
    #[inline]
    pub(super) fn new(span: Span, len: u32) -> Self {
        Self {
            span,
            len,
            is_anchored: false,
            memo: if len == 0 { Memo::EMPTY_PATTERN } else { Memo::NONE },
        }
    }

    /// The locus of a pattern whose span is known.
    #[inline]
    pub(super) fn of_pattern(sections: &Sections<'_>, span: Span, pattern: &[Symbol]) -> Self {
        Self {
            memo: Memo::of_pattern(sections.shape, pattern),
            ..Self::new(span, pattern.len() as u32)
        }
    }

    /// A step to the right, which is the same in both layouts.
    #[inline]
    pub(super) fn follow(self, sections: &Sections<'_>, symbol: Symbol) -> Option<Self> {
        let len = self.grown(sections).filter(|_| symbol.0 < sections.shape.sigma)?;
        let longer = Self { len, memo: self.memo.appended(sections.shape, len, symbol), ..self };
        longer.looked_up(sections).or_else(|| {
            let span = accelerated(
                #[inline(always)]
                || sections.links.follow(self.span, symbol),
            )?;
            Some(Self { span, ..longer })
        })
    }

    /// A step to the left, if the jump table has its result.
    #[inline]
    pub(super) fn jump_left(self, sections: &Sections<'_>, symbol: Symbol) -> Option<Self> {
        let len = self.grown(sections).filter(|_| symbol.0 < sections.shape.sigma)?;
        let memo = self.memo.prepended(sections.shape, len, symbol);
        Self { len, memo, ..self }.looked_up(sections)
    }

    /// This, with the span that the jump table has for the memo's pattern.
    #[inline]
    fn looked_up(self, sections: &Sections<'_>) -> Option<Self> {
        let symbols = self.memo.packed().filter(|_| !self.is_anchored)?;
        Some(Self { span: sections.jumps.packed(symbols, self.len)?.span(), ..self })
    }

    /// The length after a step. No pattern is as long as the trie, even in a damaged file.
    #[inline]
    pub(super) fn grown(self, sections: &Sections<'_>) -> Option<u32> {
        Some(self.len.saturating_add(1)).filter(|&len| len < sections.trie.len())
    }
}

/// The questions that each layout answers in its own way. `None` means that no key holds the result.
pub(crate) trait Answers: Copy {
    /// Whether a search for a pattern this long starts from its end, and goes to the left.
    /// Only a layout with a tree can do that.
    #[inline]
    fn searches_leftwards(self, _len: usize) -> bool {
        false
    }

    /// The span of such a pattern, given that of its last `known` symbols.
    fn finish_leftwards(self, _pattern: &[Symbol], _span: Span, _known: usize) -> Option<Span> {
        None
    }

    fn extend_right(self, at: Locus, symbol: Symbol) -> Option<Locus>;

    /// `at` is not anchored.
    fn prepend(self, at: Locus, symbols: &[Symbol]) -> Option<Locus>;

    /// The next extension to the left. `rest` starts as the span, and keeps what is left of it.
    fn next_left(self, at: Locus, rest: &mut Range<u32>) -> Option<(Symbol, Locus)>;

    /// Grows the pattern on the left for as long as all its matches agree.
    fn left_maximal(self, at: Locus) -> Locus;

    /// The span of the match at the start of a key.
    fn anchored_span(self, at: Locus) -> Option<Span>;

    /// `at` is not empty.
    fn drop_left(self, at: Locus) -> Option<Locus>;

    /// `at` is not empty.
    fn drop_right(self, at: Locus) -> Option<Locus>;

    /// The longest suffix of `text` that some key holds.
    fn longest_suffix(self, text: &[Symbol]) -> Locus;

    /// The same for a `text` that no key holds, where `at` is all of it but the last symbol.
    fn refit(self, at: Locus, text: &[Symbol]) -> Locus;

    /// The trie node that is `distance` levels above `node`.
    fn ancestor(self, node: TrieNode, distance: u32) -> Option<TrieNode>;

    fn path_count(self, span: Span) -> u32;

    /// The place of the leaf that has `rank` leaves before it.
    fn place_of_leaf(self, rank: u32) -> Option<u32>;

    /// Starts to load what [`some_path`](Self::some_path) reads for a span near `place`.
    fn prefetch_path(self, place: u32);

    /// The trie node where some match ends.
    fn some_path(self, span: Span) -> TrieNode;

    /// Writes the paths that lie in a part of a span, and gives their number. `room` has a place
    /// for each of `part`.
    fn paths(self, part: Range<u32>, room: &mut [TrieNode]) -> usize;
}
