//! Unicode's tables. They come with the feature `regex`, as do the rules of a query that need them.

pub(crate) use tables::*;

use crate::alphabet::Label;

/// Whether `label` is a word character. Tokens have a separator between them, so none is.
#[inline]
pub(super) fn is_word(label: Label<'_>) -> bool {
    match label {
        Label::Char(c) => is_word_char(c),
        Label::Byte(byte) => byte.is_ascii_alphanumeric() || byte == b'_',
        _ => false,
    }
}

#[cfg(feature = "regex")]
mod tables {
    use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

    /// The characters that fold as `c` does, in order.
    pub(crate) fn cases(c: char) -> Vec<char> {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
        class.case_fold_simple();
        class.iter().flat_map(|range| range.start()..=range.end()).collect()
    }

    /// Whether `\w` matches `c`.
    pub(crate) fn is_word_char(c: char) -> bool {
        if c.is_ascii() {
            return regex_syntax::is_word_byte(c as u8);
        }
        regex_syntax::is_word_character(c)
    }
}

#[cfg(not(feature = "regex"))]
mod tables {
    const UNSET: &str = "without the feature `regex`, no query has a rule that needs a table";

    pub(crate) fn cases(_: char) -> Vec<char> {
        unreachable!("{UNSET}")
    }

    pub(crate) fn is_word_char(_: char) -> bool {
        unreachable!("{UNSET}")
    }
}
