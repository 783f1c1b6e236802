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
    use std::sync::LazyLock;

    use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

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

    pub(crate) fn is_nonspacing_mark(c: char) -> bool {
        static MARKS: LazyLock<ClassUnicode> =
            LazyLock::new(|| match regex_syntax::parse(r"\p{Mn}").map(|hir| hir.into_kind()) {
                Ok(HirKind::Class(Class::Unicode(marks))) => marks,
                _ => unreachable!("a general category is a class"),
            });
        let marks = MARKS.ranges();
        let nearest = marks.get(marks.partition_point(|range| range.end() < c));
        nearest.is_some_and(|range| range.start() <= c)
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

    pub(crate) fn is_nonspacing_mark(_: char) -> bool {
        unreachable!("{UNSET}")
    }
}
