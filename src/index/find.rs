//! Finds a whole pattern: a jump over the symbols at one end, and then the layout's own way.

use super::count::Count;
use super::locus::{Answers, Locus};
use crate::bits::accelerated;
use crate::ids::Symbol;
use crate::sections::jump::Jump;
use crate::sections::{Sections, Span};

/// The entry of the gram from which a search for `pattern` starts, and that gram's length.
#[inline(always)]
fn jump<'i>(
    sections: &Sections<'i>,
    layout: impl Answers,
    pattern: &[Symbol],
) -> Option<(&'i Jump, usize)> {
    let jumps = &sections.jumps;
    jumps.first_hit(jumps.probe(pattern, layout.searches_leftwards(pattern.len())))
}

#[inline(always)]
fn after_jump(
    sections: &Sections<'_>,
    layout: impl Answers,
    pattern: &[Symbol],
    jump: Option<(&Jump, usize)>,
) -> Option<Span> {
    let (span, known) = jump.map_or((sections.shape.whole(), 0), |(jump, len)| (jump.span(), len));
    // No pattern is as long as the trie, even in a damaged file.
    layout
        .finish_search(pattern, span, known)
        .filter(|_| pattern.len() < sections.trie.len() as usize)
}

pub(super) fn find(
    sections: &Sections<'_>,
    layout: impl Answers,
    pattern: &[Symbol],
) -> Option<Locus> {
    let span = accelerated(
        #[inline(always)]
        || after_jump(sections, layout, pattern, jump(sections, layout, pattern)),
    )?;
    Some(layout.locus(pattern, span))
}

#[inline(always)]
pub(super) fn count(
    sections: &Sections<'_>,
    layout: impl Answers,
    pattern: &[Symbol],
    by: Count,
) -> Option<u64> {
    let jump = jump(sections, layout, pattern);
    if let Some((jump, len)) = jump
        && len == pattern.len()
        && let Some(count) = by.in_jump(sections, jump)
    {
        return Some(count);
    }
    let span = after_jump(sections, layout, pattern, jump)?;
    Some(by.of(sections, layout, Locus::new(span, pattern.len() as u32)))
}

/// The span of a pattern with `symbols` added on its right.
#[inline(always)]
pub(super) fn follow_all(
    sections: &Sections<'_>,
    mut span: Span,
    symbols: &[Symbol],
) -> Option<Span> {
    for &symbol in symbols {
        span = sections.links.follow(span, symbol)?;
    }
    Some(span)
}
