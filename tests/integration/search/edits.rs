//! Anchors, several patterns and fuzzy patterns, against the textbook's table of distances.

use ambitrie::{Alphabet, AlphabetKind, Anchor, Count, ErrorKind, Index, Query, Syntax};
use fastrand::Rng;

use super::{ANCHORS, check, index_of};
use crate::keysets::{self, random_keys};
use crate::oracle::{COUNTS, Oracle, Word};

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

/// A piece of a key, where `anchor` would find it, with up to `edits` edits.
fn pattern(random: &mut Rng, oracle: &Oracle, anchor: Anchor, edits: usize) -> Word {
    let key = |random: &mut Rng| random.choice(oracle.keys.keys()).cloned().unwrap_or_default();
    let mut word = key(random);
    if !anchor.pins_end() {
        word.truncate(random.usize(word.len() / 2..=word.len()));
    }
    if !anchor.pins_start() {
        word.drain(..random.usize(..=word.len()));
    }
    for _ in 0..random.usize(..=edits) {
        let (at, donor) = (random.usize(..=word.len()), key(random));
        let new = random.choice(donor.into_iter().chain([0x7f]).collect::<Vec<_>>());
        let (removed, added) = [(1, None), (0, new), (1, new)][random.usize(..3)];
        word.splice(at..word.len().min(at + removed), added);
    }
    word
}

fn check_random_query(random: &mut Rng, oracle: &Oracle, index: &Index<'_>, limits: &[usize]) {
    let (anchor, limit) = (ANCHORS[random.usize(..4)], limits[random.usize(..limits.len())]);
    let count = [1, 1, 1, 2, 3][random.usize(..5)];
    let patterns =
        Vec::from_iter((0..count).map(|_| pattern(random, oracle, anchor, limit.min(9) + 1)));
    let query = Query::all(patterns.iter().map(|word| oracle.text(word))).with_anchor(anchor);
    let distances = Vec::from_iter(oracle.keys.keys().map(|key| {
        patterns.iter().map(|pattern| distance(pattern, key, anchor, u32::eq)).max().unwrap()
    }));
    let within = |limit| Vec::from_iter((0..distances.len()).filter(|&id| distances[id] <= limit));
    check(index, &query, &within(0));
    if let [pattern] = &patterns[..] {
        let mut matches = oracle.matches(pattern, anchor.pins_start());
        matches.retain(|&(_, key, at)| !anchor.pins_end() || at + pattern.len() == key.len());
        let mut ends =
            Vec::from_iter(matches.iter().map(|&(_, key, at)| &key[..at + pattern.len()]));
        ends.sort();
        ends.dedup();
        let search = index.search(&query).unwrap();
        assert_eq!(
            [Count::Occurrences, Count::Paths].map(|by| search.count(by).unwrap()),
            [matches.iter().map(|&(_, key, _)| oracle.keys[key]).sum(), ends.len() as u64],
            "{query:?}"
        );
    }
    let query = query.with_syntax(Syntax::Fuzzy(limit));
    check(index, &query, &within(limit));
    let search = index.search(&query).unwrap();
    for key in search.keys().take(5) {
        assert_eq!(search.distance(key), Some(distances[key.id().get()]), "{query:?}");
        if let ([pattern], AlphabetKind::Bytes) = (&patterns[..], oracle.kind) {
            for range in search.highlights(key) {
                let piece =
                    distance(&oracle.text(pattern), &key.to_bytes()[range], Anchor::Exact, u8::eq);
                assert_eq!(Some(piece), search.distance(key), "{query:?}");
            }
        }
    }
}

fn check_random_queries(oracle: &Oracle, seed: u64, count: usize, limits: &[usize]) {
    let (mut random, index) = (Rng::with_seed(seed), oracle.index());
    (0..count).for_each(|_| check_random_query(&mut random, oracle, &index, limits));
}

#[test]
fn small_sets_agree_with_brute_force() {
    for (oracle, seed) in (0..150).map(keysets::small).chain(keysets::edge_cases()).zip(0..) {
        check_random_queries(&oracle, seed, 30, &[0, 1, 1, 2, 3, usize::MAX]);
    }
}

/// Here the cursors have enough paths to branch, on both sides.
#[test]
fn dense_sets_agree_with_brute_force() {
    for (sigma, max_len) in [(2, 22), (3, 16), (5, 12)] {
        let keys = random_keys(&mut Rng::with_seed(sigma.into()), sigma, 1200, max_len);
        check_random_queries(&Oracle::new(AlphabetKind::Bytes, keys), 1, 200, &[1, 2, 3, 4]);
    }
}

#[test]
fn large_sets_and_bad_shapes_agree_with_brute_force() {
    for oracle in keysets::large().chain(keysets::bad_shapes(70)) {
        check_random_queries(&oracle, 2, 10, &[1, 2, 5]);
    }
}

#[test]
fn patterns_of_many_blocks_agree_with_brute_force() {
    for max_len in [200, 1500] {
        let keys = random_keys(&mut Rng::with_seed(3), 3, 8, max_len);
        check_random_queries(&Oracle::new(AlphabetKind::Bytes, keys), 3, 30, &[2, 9, 70, 200]);
    }
}

#[test]
fn patterns_far_longer_than_the_keys_agree_with_brute_force() {
    let mut random = Rng::with_seed(4);
    let oracle = Oracle::new(AlphabetKind::Bytes, random_keys(&mut random, 5, 60, 24));
    let (index, symbols) = (oracle.index(), Vec::from_iter(oracle.keys.keys().flatten().copied()));
    for anchor in ANCHORS.repeat(10) {
        // Long runs, so that a key's symbols are not all found in order.
        let mut pattern = Word::new();
        while pattern.len() < 520 {
            pattern.extend(vec![*random.choice(&symbols).unwrap(); 1 << random.u8(..10)]);
        }
        let limit = pattern.len() - random.usize(..14);
        let distances = oracle.keys.keys().map(|key| distance(&pattern, key, anchor, u32::eq));
        let near = distances.enumerate().filter(|&(_, distance)| distance <= limit);
        let (ids, distances): (Vec<_>, Vec<_>) = near.unzip();
        let query = Query::new(oracle.text(&pattern)).with_anchor(anchor);
        let query = query.with_syntax(Syntax::Fuzzy(limit));
        check(&index, &query, &ids);
        let search = index.search(&query).unwrap();
        assert!(search.keys().map(|key| search.distance(key).unwrap()).eq(distances));
    }
}

#[test]
fn only_one_plain_pattern_has_occurrences_and_paths() {
    let index = index_of(Alphabet::chars(), ["banana"]);
    for query in [Query::all(["a", "b"]), Query::new("a").with_syntax(Syntax::Fuzzy(0))] {
        let search = index.search(&query).unwrap();
        let is_refused =
            |by| search.count(by).is_err_and(|e| matches!(e.kind(), ErrorKind::BadQuery { .. }));
        assert_eq!(COUNTS.map(is_refused), [false, false, true, true]);
    }
}
