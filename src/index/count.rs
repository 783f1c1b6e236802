//! The four counts of a pattern, each in O(1) time.

use super::locus::{Answers, Locus};
use crate::ids::Symbol;
use crate::sections::jump::Jump;
use crate::sections::{Sections, Span};

/// A way to count a pattern's matches.
///
/// The examples are for the pattern `an` and the records `banana banana band bank cabana`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Count {
    /// The distinct keys that hold the pattern: 4.
    #[default]
    Keys,
    /// The total weight of those keys: 5.
    Weight,
    /// Every match in every record, overlaps included, times its weight: 7.
    Occurrences,
    /// The trie nodes where a match ends, which is the paper's `occ`: 3, for `ban`, `banan` and
    /// `caban`.
    Paths,
}

impl Count {
    /// This count, if it is among those that a table holds.
    #[inline(always)]
    fn among(self, sections: &Sections<'_>, keys: u64, occurrences: Option<u64>) -> Option<u64> {
        match self {
            Self::Keys => Some(keys),
            Self::Weight if !sections.records.has_weights() => Some(keys),
            Self::Occurrences => occurrences,
            Self::Weight | Self::Paths => None,
        }
    }

    /// This count of a gram, if its entry in the jump table holds it.
    #[inline(always)]
    pub(super) fn in_jump(self, sections: &Sections<'_>, jump: &Jump) -> Option<u64> {
        self.among(sections, jump.keys(), jump.occurrences())
    }

    /// This count of a pattern, if that is short and its tally holds it.
    #[inline(always)]
    pub(super) fn of_short(
        self,
        sections: &Sections<'_>,
        pattern: impl ExactSizeIterator<Item = Symbol>,
    ) -> Option<u64> {
        let tally = sections.shorts.get(sections.shape, pattern)?;
        self.among(sections, tally.keys(), tally.occurrences())
    }

    /// Starts to load what [`of`](Self::of) reads.
    #[inline(always)]
    pub(super) fn prefetch(self, sections: &Sections<'_>, span: Span) {
        match self {
            Self::Keys => sections.key_counts.prefetch(span, true),
            Self::Weight => sections.weight_counts.prefetch(span, true),
            Self::Occurrences => sections.weight_counts.prefetch(span, false),
            Self::Paths => {}
        }
    }

    #[inline(always)]
    pub(super) fn of(self, sections: &Sections<'_>, layout: impl Answers, at: Locus) -> u64 {
        match self {
            Self::Keys => sections.key_counts.once(at.span),
            Self::Weight => sections.weight_counts.once(at.span),
            Self::Occurrences => sections.weight_counts.every_match(at.span),
            // An index of no keys still has a root, but no match ends there.
            Self::Paths if at.len == 0 && sections.trie.key_count() == 0 => 0,
            Self::Paths => layout.path_count(at.span).into(),
        }
    }
}
