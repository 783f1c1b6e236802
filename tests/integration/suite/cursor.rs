//! Walks of a cursor, and all that it tells on the way: counts, keys, locations, paths and contexts.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use ambitrie::shards::{ShardedCursor, ShardedIndex};
use ambitrie::{Label, Side};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index as Pick;

use super::strategies::{Piece, piece, side, some_symbol};
use crate::oracle::{COUNTS, Match, Oracle, Word};

#[derive(Clone, Debug)]
enum Step {
    Drop(Side),
    /// Adds the symbol beside some match, so that the pattern gets long.
    Follow(Side, Pick),
    Try(Side, Pick),
    AddText(Side, Piece),
    Anchor,
    Find(Piece),
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        5 => side().prop_map(Step::Drop),
        8 => (side(), any::<Pick>()).prop_map(|(side, pick)| Step::Follow(side, pick)),
        2 => (side(), any::<Pick>()).prop_map(|(side, pick)| Step::Try(side, pick)),
        2 => (side(), piece(0)).prop_map(|(side, piece)| Step::AddText(side, piece)),
        1 => Just(Step::Anchor),
        2 => piece(1).prop_map(Step::Find),
    ]
}

/// A cursor, and what it should stand for.
struct Place<'a> {
    cursor: ShardedCursor<'a>,
    pattern: Word,
    matches: Vec<Match<'a>>,
}

fn joined(pattern: &[u32], side: Side, more: &[u32]) -> Word {
    if side == Side::Left { [more, pattern].concat() } else { [pattern, more].concat() }
}

/// The symbol on `side` of a match of `len` symbols.
fn beside((_, key, at): Match<'_>, len: usize, side: Side) -> Option<u32> {
    key.get(if side == Side::Left { at.checked_sub(1)? } else { at + len }).copied()
}

/// Takes `step`, checks whether that is possible, and returns the new place if it is.
fn take<'a>(
    oracle: &'a Oracle,
    index: &'a ShardedIndex,
    Place { cursor, pattern, matches }: &Place<'a>,
    step: &Step,
) -> Option<Place<'a>> {
    let mut is_anchored = cursor.is_anchored();
    let extend = |side, symbol| {
        (cursor.extend(side, &oracle.text(&[symbol])), joined(pattern, side, &[symbol]))
    };
    let (next, tried) = match *step {
        Step::Drop(side) if pattern.is_empty() => {
            assert!(cursor.shorten(side).is_none());
            return None;
        }
        Step::Drop(Side::Left) => {
            is_anchored = false;
            (cursor.drop_left(), pattern[1..].to_vec())
        }
        Step::Drop(Side::Right) => (cursor.drop_right(), pattern[..pattern.len() - 1].to_vec()),
        Step::Follow(side, pick) => {
            let chosen = *matches.get(pick.index(matches.len().max(1)))?;
            extend(side, beside(chosen, pattern.len(), side)?)
        }
        Step::Try(side, pick) => extend(side, some_symbol(oracle, pick)),
        Step::AddText(side, ref piece) => {
            let more = piece.of(oracle);
            let text = oracle.text(&more);
            let next = if side == Side::Left { cursor.prepend(text) } else { cursor.append(text) };
            (next, joined(pattern, side, &more))
        }
        Step::Anchor => {
            is_anchored = true;
            (cursor.anchor_start(), pattern.clone())
        }
        Step::Find(ref piece) => {
            is_anchored = false;
            (index.find(oracle.text(&piece.of(oracle))), piece.of(oracle))
        }
    };
    let grows_left = tried.len() > pattern.len()
        && matches!(step, Step::Try(Side::Left, _) | Step::AddText(Side::Left, _));
    if is_anchored && grows_left {
        assert!(next.is_none(), "{tried:?} grew past the start of the key");
        return None;
    }
    let matches = oracle.matches(&tried, is_anchored);
    assert_eq!(next.is_some(), !matches.is_empty() || tried.is_empty(), "{tried:?}");
    let cursor = next?;
    assert_eq!(cursor.is_anchored(), is_anchored, "{tried:?}");
    Some(Place { cursor, pattern: tried, matches })
}

fn check_matches(oracle: &Oracle, Place { cursor, pattern, matches }: &Place<'_>) {
    assert_eq!((cursor.len(), cursor.to_bytes()), (pattern.len(), oracle.text(pattern)));
    let counts = oracle.counts(matches, pattern.len());
    assert_eq!(COUNTS.map(|by| cursor.count(by)), counts, "counts of {pattern:?}");

    let located = cursor.locations().map(|(key, offset)| (key.id(), offset));
    assert!(located.eq(matches.iter().map(|&(id, _, at)| (id, at))), "locations of {pattern:?}");
    let mut ids = Vec::from_iter(matches.iter().map(|&(id, ..)| id));
    ids.dedup();
    assert!(cursor.keys().map(|key| key.id()).eq(ids), "keys of {pattern:?}");

    // Spelling takes the longest, so a frequent pattern's paths are only counted.
    let mut spelled = BTreeSet::new();
    for (shard, own) in cursor.in_shards() {
        let ends = BTreeSet::from_iter(own.paths());
        assert_eq!([ends.len(), own.paths().count()], [own.count(COUNTS[3]) as usize; 2]);
        let mut speller = shard.speller();
        spelled.extend(ends.into_iter().take(50).map(|end| speller.spell(end).to_vec()));
    }
    if matches.len() <= 50 {
        let paths = matches.iter().map(|(_, key, at)| oracle.text(&key[..at + pattern.len()]));
        assert_eq!(spelled, paths.collect(), "paths of {pattern:?}");
    }
}

fn check_contexts(oracle: &Oracle, Place { cursor, pattern, matches }: &Place<'_>) {
    for side in [Side::Left, Side::Right] {
        let mut longer = BTreeMap::<u32, Vec<Match<'_>>>::new();
        for &(id, key, at) in matches {
            if let Some(symbol) = beside((id, key, at), pattern.len(), side) {
                longer.entry(symbol).or_default().push((
                    id,
                    key,
                    at - usize::from(side == Side::Left),
                ));
            }
        }
        let expected = Vec::from_iter(longer.iter().map(|(&symbol, matches)| {
            (oracle.text(&[symbol]), oracle.counts(matches, pattern.len() + 1))
        }));
        for (column, by) in COUNTS.into_iter().enumerate() {
            let mut ranked =
                Vec::from_iter(expected.iter().map(|(it, counts)| (it, counts[column])));
            ranked.sort_by_key(|&(_, count)| Reverse(count));
            for limit in [0, 2, usize::MAX] {
                let context = cursor.context(side, by, limit).into_iter();
                let found = context.map(|(label, count)| (Label::to_bytes(label), count));
                let kept = ranked.iter().take(limit).map(|&(label, count)| (label.clone(), count));
                assert_eq!(Vec::from_iter(found), Vec::from_iter(kept), "{side:?} of {pattern:?}");
            }
        }
        for (_, own) in cursor.in_shards() {
            assert!(own.extensions(side).map(|(symbol, _)| symbol).is_sorted_by(|a, b| a < b));
            for (symbol, listed) in own.extensions(side).take(3) {
                let left = side == Side::Left;
                let stepped = if left { own.extend_left(symbol) } else { own.extend_right(symbol) };
                let stepped = stepped.unwrap();
                assert_eq!(
                    (listed.to_bytes(), listed.is_anchored()),
                    (stepped.to_bytes(), stepped.is_anchored())
                );
                assert!(listed.paths().eq(stepped.paths()), "{side:?} of {pattern:?}");
            }
        }
    }
}

/// A place with more matches than this is slow to check. Only the large sets have any.
const CROWD: usize = 3000;

/// Checks each place that `steps` lead to from the empty pattern, that one included. Of the crowded
/// places, it checks only the first and one that is not empty.
fn walk(oracle: &Oracle, index: &ShardedIndex, steps: &[Step], check: fn(&Oracle, &Place<'_>)) {
    let matches = oracle.matches(&[], false);
    let mut place = Place { cursor: index.cursor(), pattern: Word::new(), matches };
    check(oracle, &place);
    let mut has_seen_crowd = false;
    for step in steps {
        if let Some(next) = take(oracle, index, &place, step) {
            if next.matches.len() <= CROWD {
                check(oracle, &next);
            } else if !has_seen_crowd && !next.pattern.is_empty() {
                check(oracle, &next);
                has_seen_crowd = true;
            }
            place = next;
        }
    }
}

#[test]
fn every_step_gives_the_matches_of_its_pattern() {
    super::try_everywhere(2, vec(step(), 0..150), |oracle, index, steps| {
        walk(oracle, index, steps, check_matches);
    });
}

#[test]
fn contexts_rank_the_symbols_beside_the_matches() {
    super::try_everywhere(1, vec(step(), 0..30), |oracle, index, steps| {
        walk(oracle, index, steps, check_contexts);
    });
}
