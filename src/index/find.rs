//! Finds a whole pattern: a jump over the symbols at one end, and then the layout's own way.

use std::ops::Range;

use super::count::Count;
use super::encode::with_room;
use super::locus::{Answers, Locus};
use crate::bits::accelerated;
use crate::ids::{Symbol, TrieNode};
use crate::sections::jump::Jump;
use crate::sections::{Sections, Span};

/// The steps to the right whose loads are started together.
const FORESEEN: usize = 12;

/// Whether a search is likely to find what it reads in the processor's cache.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cache {
    Warm,
    Cold,
}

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
    cache: Cache,
    on_guess: impl Fn(Span),
) -> Option<Span> {
    let (span, known) = jump.map_or((sections.shape.whole(), 0), |(jump, len)| (jump.span(), len));
    let found = match layout.searches_leftwards(pattern.len()) {
        true => layout.finish_leftwards(pattern, span, known),
        false => follow_all(sections, span, &pattern[known..], cache, on_guess),
    };
    // No pattern is as long as the trie, even in a damaged file.
    found.filter(|_| pattern.len() < sections.trie.len() as usize)
}

pub(super) fn find(
    sections: &Sections<'_>,
    layout: impl Answers,
    pattern: &[Symbol],
    cache: Cache,
) -> Option<Locus> {
    let span = accelerated(
        #[inline(always)]
        || after_jump(sections, layout, pattern, jump(sections, layout, pattern), cache, |_| ()),
    )?;
    Some(Locus::of_pattern(sections, span, pattern))
}

/// Searches for the whole pattern of `at`, with `front` put before it.
#[inline]
pub(super) fn find_with_front(
    sections: &Sections<'_>,
    layout: impl Answers,
    front: &[Symbol],
    at: Locus,
) -> Option<Locus> {
    find_again(sections, layout, front, at, 0..front.len() + at.len as usize)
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
        find(sections, layout, &room[kept], Cache::Warm)
    })
}

#[inline(always)]
pub(super) fn count(
    sections: &Sections<'_>,
    layout: impl Answers,
    pattern: &[Symbol],
    by: Count,
) -> Option<u64> {
    if let Some(count) = by.of_short(sections, pattern.iter().copied()) {
        return Some(count);
    }
    let jump = jump(sections, layout, pattern);
    if let Some((jump, len)) = jump
        && len == pattern.len()
        && let Some(count) = by.in_jump(sections, jump)
    {
        return Some(count);
    }
    let span = after_jump(sections, layout, pattern, jump, Cache::Cold, |guess| {
        by.prefetch(sections, guess)
    })?;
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
        let span =
            after_jump(sections, layout, key, jump(sections, layout, key), Cache::Cold, |_| ())?;
        layout.anchored_span(Locus::new(span, key.len() as u32))?
    } else {
        // Steps from the leaf `$` have a single match all the way, so each takes one rank.
        let end = sections.shape.first_target();
        follow_all(sections, Span { start: end - 1, end }, key, Cache::Cold, |guess| {
            layout.prefetch_path(guess.start)
        })?
    };
    Some(layout.some_path(span))
}

/// The span of a pattern with `symbols` added on its right. `on_guess` may hear a guess at it first.
#[inline(always)]
fn follow_all(
    Sections { links, .. }: &Sections<'_>,
    mut span: Span,
    symbols: &[Symbol],
    cache: Cache,
    on_guess: impl Fn(Span),
) -> Option<Span> {
    let mut parts = symbols.chunks(FORESEEN);
    while let Some(part) = parts.next() {
        if cache == Cache::Cold
            && let Some(guess) = links.foresee(span, part)
            && parts.len() == 0
        {
            on_guess(guess);
        }
        for &symbol in part {
            span = links.follow(span, symbol)?;
        }
    }
    Some(span)
}
