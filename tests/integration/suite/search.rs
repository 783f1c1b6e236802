//! Anchors, several patterns, edits and case, against the textbook's table of distances.

use std::cmp::Reverse;

use ambitrie::shards::ShardedIndex;
use ambitrie::{AlphabetKind, Anchor, Count, Query, Syntax};
use fastrand::Rng;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::strategies::{Piece, anchor, piece};
use super::{indexes_of, try_everywhere, try_on};
use crate::keysets::random_keys;
use crate::oracle::{COUNTS, Oracle, Word};

/// Checks each way to list and count the keys of `query`, given their ids.
#[track_caller]
pub fn check(index: &ShardedIndex, query: &Query, expected: &[usize]) {
    let search = index.search(query).unwrap();
    assert_eq!(Vec::from_iter(search.keys().map(|key| key.id())), expected, "{query:?}");
    let weight = expected.iter().map(|&id| index.key(id).unwrap().weight()).sum();
    let counts = [Count::Keys, Count::Weight].map(|by| search.count(by).unwrap());
    assert_eq!(counts, [expected.len() as u64, weight], "{query:?}");
    let place = |&id: &usize| {
        let key = index.key(id).unwrap();
        (search.distance(key).unwrap_or(0), Reverse(key.weight()), id)
    };
    let mut best_first = Vec::from_iter(expected.iter().map(place));
    best_first.sort_unstable();
    let ranked = index.ranked(query).unwrap();
    let ranked = ranked.map(|(key, distance)| (distance, Reverse(key.weight()), key.id()));
    assert_eq!(Vec::from_iter(ranked), best_first, "{query:?}");
    for limit in [0, 1, 5, usize::MAX] {
        let some = Vec::from_iter(search.any_keys(limit).map(|key| key.id()));
        assert_eq!(some.len(), limit.min(expected.len()), "{query:?}");
        assert!(some.is_sorted_by(|a, b| a < b), "{query:?}");
        assert!(some.iter().all(|id| expected.binary_search(id).is_ok()), "{query:?}");
    }
}

/// The least distance from `pattern` to a piece of `key` that `anchor` admits.
pub fn distance<T>(
    pattern: &[T],
    key: &[T],
    anchor: Anchor,
    same: impl Fn(&T, &T) -> bool,
) -> usize {
    let mut row = Vec::from_iter((0..=key.len()).map(|at| at * usize::from(anchor.pins_start())));
    for wanted in pattern {
        let mut diagonal = row[0];
        row[0] += 1;
        for (at, symbol) in key.iter().enumerate() {
            let best =
                (diagonal + usize::from(!same(wanted, symbol))).min(row[at].min(row[at + 1]) + 1);
            diagonal = std::mem::replace(&mut row[at + 1], best);
        }
    }
    if anchor.pins_end() { row[key.len()] } else { row.into_iter().min().unwrap() }
}

/// Patterns, their anchor, and the edits that a fuzzy search allows them.
type Plan = (Vec<Piece>, Anchor, usize);

fn plan(limits: &'static [usize], max_edits: usize) -> impl Strategy<Value = Plan> {
    let pieces = prop_oneof![3 => vec(piece(max_edits), 1), 2 => vec(piece(max_edits), 0..4)];
    (pieces, anchor(), select(limits))
}

fn check_plan(oracle: &Oracle, index: &ShardedIndex, &(ref pieces, anchor, limit): &Plan) {
    let patterns = Vec::from_iter(pieces.iter().map(|piece| piece.at(oracle, anchor)));
    let plain = Query::all(patterns.iter().map(|word| oracle.text(word))).with_anchor(anchor);
    let fuzzy = plain.clone().with_syntax(Syntax::Fuzzy(limit));
    let distances = Vec::from_iter(oracle.keys.keys().map(|key| {
        patterns.iter().map(|pattern| distance(pattern, key, anchor, u32::eq)).max().unwrap_or(0)
    }));
    let within = |limit| Vec::from_iter((0..distances.len()).filter(|&id| distances[id] <= limit));
    check(index, &plain, &within(0));
    check(index, &fuzzy, &within(limit));

    let search = index.search(&plain).unwrap();
    if let [pattern] = &patterns[..] {
        let mut matches = oracle.matches(pattern, anchor.pins_start());
        matches.retain(|&(_, key, at)| !anchor.pins_end() || at + pattern.len() == key.len());
        let counts = COUNTS.map(|by| search.count(by).unwrap());
        assert_eq!(counts, oracle.counts(&matches, pattern.len()), "{plain:?}");
        for key in search.keys().take(5).filter(|_| !pattern.is_empty()) {
            let own = matches.iter().filter(|&&(id, ..)| id == key.id());
            let ends = own.map(|(_, key, at)| oracle.text(&key[..at + pattern.len()]).len());
            let ranges = ends.map(|end| end - oracle.text(pattern).len()..end);
            assert_eq!(search.highlights(key), Vec::from_iter(ranges), "{plain:?}");
        }
    } else if patterns.len() > 1 {
        assert!(search.count(Count::Paths).is_err(), "{plain:?}");
    }

    let search = index.search(&fuzzy).unwrap();
    for key in search.keys().take(5) {
        assert_eq!(search.distance(key), Some(distances[key.id()]), "{fuzzy:?}");
        if let ([pattern], AlphabetKind::Bytes) = (&patterns[..], oracle.kind) {
            for range in search.highlights(key) {
                let piece = &key.to_bytes()[range];
                let nearest = distance(&oracle.text(pattern), piece, Anchor::Exact, u8::eq);
                assert_eq!(nearest, distances[key.id()], "{fuzzy:?}");
            }
        }
    }
}

fn check_plans(keys: Vec<Word>, cases: u32, plans: impl Strategy<Value = Plan>) {
    let oracle = Oracle::new(AlphabetKind::Bytes, keys);
    try_on(&indexes_of(&oracle), cases, &plans, |index, plan| check_plan(&oracle, index, plan));
}

#[test]
fn plain_and_fuzzy_patterns_find_the_keys_that_are_near_enough() {
    try_everywhere(20, plan(&[0, 1, 1, 2, 3, 5, usize::MAX], 3), check_plan);
}

/// Here the cursors have enough paths to branch, on both sides.
#[test]
fn so_they_do_in_dense_sets() {
    for (sigma, max_len) in [(2, 22), (3, 16), (5, 12)] {
        let keys = random_keys(&mut Rng::with_seed(sigma.into()), sigma, 1200, max_len);
        check_plans(keys, 200, plan(&[1, 2, 3, 4], 4));
    }
}

/// There are enough keys for two levels of each table of best keys, and most weights are tied.
#[test]
fn the_heaviest_keys_come_first() {
    let mut random = Rng::with_seed(9);
    let keys = random_keys(&mut random, 3, 2500, 12);
    let weight = |key| (key, random.u64(..) >> [63, 62, 58, 30][random.usize(..4)]);
    let oracle = Oracle::weighted(AlphabetKind::Bytes, keys.into_iter().map(weight));
    try_on(&indexes_of(&oracle), 40, &plan(&[0, 0, 1], 1), |index, plan| {
        check_plan(&oracle, index, plan);
        let Some(pattern) = plan.0.first().map(|piece| oracle.text(&piece.at(&oracle, plan.1)))
        else {
            return;
        };
        let of_query = index.ranked(&Query::new(&pattern)).unwrap().map(|(key, _)| key.id());
        let of_cursor = index.find(&pattern).into_iter().flat_map(|cursor| cursor.ranked());
        assert!(of_cursor.map(|(key, _)| key.id()).eq(of_query));
    });
}

#[test]
fn so_do_patterns_of_many_blocks() {
    for max_len in [200, 1500] {
        let keys = random_keys(&mut Rng::with_seed(3), 3, 8, max_len);
        check_plans(keys, 40, plan(&[2, 9, 70, 200], 10));
    }
}

/// The classes of one letter in any case, from Unicode's CaseFolding.txt. The dotted and dotless i
/// fold to nothing else.
#[cfg(feature = "regex")]
const CLASSES: [&str; 10] = ["sSſ", "kK\u{212a}", "σςΣ", "iI", "İ", "ı", "ßẞ", "ǆǅǄ", "𐐀𐐨", "_"];

#[cfg(feature = "regex")]
#[test]
fn characters_and_tokens_fold_under_any_anchor_and_edits() {
    use ambitrie::Alphabet;

    let fold = |symbol: &str| -> Vec<_> {
        symbol.chars().map(|c| CLASSES.iter().position(|class| class.contains(c))).collect()
    };
    let mut random = Rng::with_seed(4);
    for (alphabet, separator, longest) in [(Alphabet::chars(), "", 1), (Alphabet::tokens(), " ", 2)]
    {
        for _ in 0..15 {
            let chars = Vec::from_iter(random.choose_multiple(CLASSES, 3).concat().chars());
            let mut word = || -> Vec<String> {
                let len = random.usize(1..8);
                let mut symbol = |_| {
                    random
                        .choose_multiple(&chars, longest)
                        .into_iter()
                        .take(random.usize(1..3))
                        .collect()
                };
                (0..len).map(&mut symbol).collect()
            };
            let mut keys = Vec::from_iter((0..200).map(|_| word()));
            let list = keys.iter().map(|key| (key.join(separator).into_bytes(), 1)).collect();
            let indexes = super::Records { alphabet: alphabet.clone(), list }.in_every_kind();
            keys.sort();
            keys.dedup();
            let keys = Vec::from_iter(
                keys.iter().map(|key| Vec::from_iter(key.iter().map(|it| fold(it)))),
            );

            let symbol = vec(select(chars), 1..=longest).prop_map(String::from_iter);
            let queries = (vec(symbol, 1..5), anchor(), select(&[0, 0, 0, 1, 2]));
            try_on(&indexes, 20, &queries, |index, &(ref pattern, anchor, limit)| {
                let folded = Vec::from_iter(pattern.iter().map(|symbol| fold(symbol)));
                let matches = |&id: &usize| distance(&folded, &keys[id], anchor, Vec::eq) <= limit;
                let syntax = if limit == 0 { Syntax::Plain } else { Syntax::Fuzzy(limit) };
                let query =
                    Query::new(pattern.join(separator)).with_anchor(anchor).with_syntax(syntax);
                let expected = Vec::from_iter((0..keys.len()).filter(matches));
                check(index, &query.with_ignore_case(true), &expected);
            });
        }
    }
}
