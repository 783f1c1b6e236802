//! Finds a whole pattern: a jump over the symbols at one end, and then the layout's own way.

use std::ops::Range;

use super::count::Count;
use super::encode::with_room;
use super::locus::{Answers, Locus};
use crate::bits::accelerated;
use crate::ids::{Symbol, TrieNode};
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
    Some(Locus::of_pattern(sections, span, pattern))
}

/// Searches for the `kept` part of the pattern of `at`, with `front` put before the pattern.
pub(super) fn find_again(
    sections: &Sections<'_>,
    layout: impl Answers,
    front: &[Symbol],
    at: Locus,
    kept: Range<usize>,
) -> Option<Locus> {
    if front.iter().any(|symbol| symbol.0 >= sections.shape.sigma) {
        return None;
    }
    with_room(front.len() + at.len as usize, |room| {
        let (new, old) = room.split_at_mut(front.len());
        new.copy_from_slice(front);
        if at.memo.has_pattern() {
            at.memo.spell(sections.shape, old);
        } else {
            sections.trie.labels_above(layout.some_path(at.span), old);
        }
        find(sections, layout, &room[kept])
    })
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

/// The trie node whose string is `key`.
#[inline(always)]
pub(super) fn trie_node(
    sections: &Sections<'_>,
    layout: impl Answers,
    key: &[Symbol],
) -> Option<TrieNode> {
    let span = if layout.searches_leftwards(key.len()) {
        let span = after_jump(sections, layout, key, jump(sections, layout, key))?;
        layout.anchored_span(Locus::new(span, key.len() as u32))?
    } else {
        // Steps from the leaf `$` have a single match all the way, so each takes one rank.
        let end = sections.shape.first_target();
        follow_all(sections, Span { start: end - 1, end }, key)?
    };
    Some(layout.some_path(span))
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
