//! Hands a question to the layout of an index, by a branch and not by a table of functions.

/// Evaluates `$answer` with `$layout` bound to the [`Answers`](super::locus::Answers) of `$sections`.
macro_rules! with_layout {
    ($sections:expr, |$layout:ident| $answer:expr) => {{
        let sections = $sections;
        match &sections.own {
            $crate::sections::Own::Full(own) => {
                let $layout = $crate::index::full::Full::new(sections, own);
                $answer
            }
            $crate::sections::Own::Compact(own) => {
                let $layout = $crate::index::compact::Compact::new(sections, own);
                $answer
            }
        }
    }};
}
pub(super) use with_layout;
