//! Where a word of a text may start and end.

use unicode_normalization::char::is_combining_mark;

use crate::alphabet::Label;
use crate::alphabet::fold::{is_jamo, is_unspaced};
use crate::search::unicode::is_word;

/// How a symbol holds on to its neighbours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Glue {
    /// It is no word character, or words do not matter.
    None,
    /// Of a script that has spaces between its words.
    Spaced,
    /// These two hold on only to their own kind.
    Katakana,
    Hangul,
    /// A letter of a script without spaces, so any may start or end a word.
    Loose,
    /// A mark on such a letter.
    Mark,
}

impl Glue {
    pub(super) fn of(label: Label<'_>) -> Self {
        match label {
            _ if !is_word(label) => Self::None,
            Label::Char('ァ'..='ヿ' | 'ｦ'..='ﾟ') => Self::Katakana,
            Label::Char(c) if is_jamo(c) || ('가'..='힣').contains(&c) => Self::Hangul,
            Label::Char(c) if is_unspaced(c) && is_combining_mark(c) => Self::Mark,
            Label::Char(c) if is_unspaced(c) || c == '々' => Self::Loose,
            _ => Self::Spaced,
        }
    }

    /// Whether a match may have this as its first or last symbol, with `neighbour` beside it.
    #[inline]
    pub(super) fn parts_from(self, neighbour: Self) -> bool {
        match neighbour {
            Self::None | Self::Loose | Self::Mark => true,
            Self::Spaced => !matches!(self, Self::None | Self::Spaced),
            Self::Katakana | Self::Hangul => self != neighbour,
        }
    }

    /// Whether a match may end with this, if `next` follows.
    #[inline]
    pub(super) fn ends_before(self, next: Self) -> bool {
        next != Self::Mark && self.parts_from(next)
    }
}
