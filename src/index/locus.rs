//! The seam: what a layout must answer, about a pattern that it holds as a [`Locus`].
//!
//! The cursor is a thin shell over this, and every search is built on the cursor.

use std::ops::Range;

use crate::ids::{Symbol, TrieNode};
use crate::sections::trie::Trie;
use crate::sections::{Sections, Span};

/// Where a pattern stands in one layout.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Locus {
    pub(super) span: Span,
    /// The pattern's length.
    pub(super) len: u32,
    pub(super) is_anchored: bool,
    /// What the layout remembers to make a step to the left cheaper, such as an [`Agreed`].
    pub(super) memo: u64,
}

impl Locus {
    #[inline]
    pub(super) fn new(span: Span, len: u32) -> Self {
        Self { span, len, is_anchored: false, memo: 0 }
    }

    /// The length after a step. No pattern is as long as the trie, even in a damaged file.
    #[inline]
    pub(super) fn grown(self, sections: &Sections<'_>) -> Option<u32> {
        Some(self.len.saturating_add(1)).filter(|&len| len < sections.trie.len())
    }
}

/// Symbols that are known to stand to the left of every match. A step to the right only selects
/// among the matches, so this outlives it.
#[derive(Clone, Copy)]
pub(super) struct Agreed {
    /// How many there are. The start of a key may cut them short.
    pub(super) len: u32,
    /// A trie node at which they end.
    pub(super) end: TrieNode,
}

impl Agreed {
    #[inline]
    pub(super) fn from_memo(memo: u64) -> Option<Self> {
        Some(Self { len: memo as u32, end: TrieNode((memo >> 32) as u32) }).filter(|it| it.len > 0)
    }

    /// The memo that is left once the pattern has taken the nearest symbol, if that is `symbol`.
    #[inline]
    pub(super) fn take(self, trie: &Trie<'_>, symbol: Symbol) -> Option<u64> {
        let (label, above) = (trie.label(self.end), trie.climb(self.end, 1)?);
        (label == symbol).then_some(u64::from(above.0) << 32 | u64::from(self.len - 1))
    }
}

/// The questions that each layout answers in its own way. `None` means that no key holds the result.
pub(crate) trait Answers: Copy {
    /// Whether a search for a pattern this long starts from its end, and goes to the left.
    fn searches_leftwards(self, len: usize) -> bool;

    /// The span of `pattern`, given that of the `known` symbols from which the search starts.
    fn finish_search(self, pattern: &[Symbol], span: Span, known: usize) -> Option<Span>;

    /// The locus of a pattern whose span is known.
    fn locus(self, pattern: &[Symbol], span: Span) -> Locus;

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

    /// The trie node where some match ends.
    fn some_path(self, span: Span) -> TrieNode;

    /// Writes the paths that lie in a part of a span, and gives their number. `room` has a place
    /// for each of `part`.
    fn paths(self, part: Range<u32>, room: &mut [TrieNode]) -> usize;
}
