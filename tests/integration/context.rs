//! Extensions and contexts against the oracle.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::hint::black_box;

use ambitrie::{Cursor, Index, Side};
use fastrand::Rng;

use crate::damage::{each_change, samples};
use crate::keysets;
use crate::oracle::{COUNTS, Oracle, Word};

const SIDES: [Side; 2] = [Side::Left, Side::Right];

/// For each symbol on `side` of the pattern, the four counts of the pattern extended by it.
fn beside(oracle: &Oracle, pattern: &[u32], anchored: bool, side: Side) -> BTreeMap<u32, [u64; 4]> {
    let mut groups: BTreeMap<u32, Vec<(&Word, usize)>> = BTreeMap::new();
    for (_, key, at) in oracle.matches(pattern, anchored) {
        let (place, end) = match side {
            Side::Left => (at.checked_sub(1), at + pattern.len()),
            Side::Right => (Some(at + pattern.len()), at + pattern.len() + 1),
        };
        if let Some(&symbol) = place.and_then(|place| key.get(place)) {
            groups.entry(symbol).or_default().push((key, end));
        }
    }
    let counts = |matches: Vec<(&Word, usize)>| {
        let keys: BTreeSet<_> = matches.iter().map(|&(key, _)| key).collect();
        let paths: BTreeSet<_> = matches.iter().map(|&(key, end)| &key[..end]).collect();
        [
            keys.len() as u64,
            keys.iter().map(|&key| oracle.keys[key]).sum(),
            matches.iter().map(|&(key, _)| oracle.keys[key]).sum(),
            paths.len() as u64,
        ]
    };
    groups.into_iter().map(|(symbol, matches)| (symbol, counts(matches))).collect()
}

fn check(oracle: &Oracle, index: &Index<'_>, pattern: &[u32], cursor: Cursor<'_>) {
    let symbol = |number| oracle.symbol(index, number).unwrap();
    for side in SIDES {
        let expected = beside(oracle, pattern, cursor.is_anchored(), side);
        let found: Vec<_> = cursor.extensions(side).collect();
        let symbols = found.iter().map(|&(symbol, _)| symbol);
        assert!(symbols.eq(expected.keys().copied().map(symbol)), "{side:?} of {pattern:?}");
        for (&number, &(_, longer)) in expected.keys().zip(&found).take(2) {
            let extended = match side {
                Side::Left => [&[number], pattern].concat(),
                Side::Right => [pattern, &[number]].concat(),
            };
            oracle.check(index, &extended, cursor.is_anchored(), Some(longer));
        }
        for (column, by) in COUNTS.into_iter().enumerate() {
            let mut ranked: Vec<_> =
                expected.iter().map(|(&number, counts)| (symbol(number), counts[column])).collect();
            ranked.sort_by_key(|&(_, count)| Reverse(count));
            for limit in [0, 1, 3, usize::MAX] {
                let kept = &ranked[..limit.min(ranked.len())];
                assert_eq!(cursor.context(side, by, limit), kept, "{side:?} of {pattern:?}");
            }
        }
    }
}

/// Checks the empty pattern and some pieces of the keys, free and anchored.
fn check_pieces(oracle: &Oracle, pieces: usize, seed: u64) {
    let index = oracle.index();
    let mut random = Rng::with_seed(seed);
    let keys: Vec<_> = oracle.keys.keys().collect();
    let pieces = (0..pieces).filter_map(|_| {
        let key = random.choice(&keys)?;
        let start = random.usize(..=key.len());
        let most = [1, 3, key.len()][random.usize(..3)].min(key.len() - start);
        Some(&key[start..start + random.usize(most.min(1)..=most)])
    });
    for pattern in pieces.chain([&[][..]]).collect::<BTreeSet<_>>() {
        let cursor = index.find(oracle.text(pattern)).unwrap();
        for cursor in [Some(cursor), cursor.anchor_start()].into_iter().flatten() {
            check(oracle, &index, pattern, cursor);
        }
    }
}

#[test]
fn small_key_sets_agree_with_brute_force() {
    (0..300).for_each(|seed| check_pieces(&keysets::small(seed), 12, seed));
}

#[test]
fn large_alphabets_and_odd_shapes_agree_with_brute_force() {
    let oracles = keysets::large().chain(keysets::bad_shapes(40)).chain(keysets::edge_cases());
    oracles.for_each(|oracle| check_pieces(&oracle, 12, 1));
}

#[test]
fn damage_gives_no_more_extensions_than_there_are_nodes() {
    for bytes in samples() {
        each_change(&bytes, |_, changed| {
            let Ok(index) = Index::from_bytes(changed) else { return };
            for side in SIDES {
                let mut cursor = index.cursor();
                for _ in 0..6 {
                    let context = black_box(cursor.context(side, COUNTS[1], usize::MAX));
                    assert!(context.len() <= index.suffix_tree().nodes().len());
                    cursor = cursor.extensions(side).last().map_or(cursor, |(_, longer)| longer);
                }
            }
        });
    }
}
