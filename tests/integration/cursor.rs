//! Cursors and whole patterns against the oracle.

use std::collections::BTreeSet;

use ambitrie::{Cursor, Index};
use fastrand::Rng;

use crate::keysets;
use crate::oracle::{Oracle, Word};

/// Takes random steps of every kind, and checks the cursor after each.
fn wander(oracle: &Oracle, steps: usize, seed: u64) {
    let index = oracle.index();
    let mut random = Rng::with_seed(seed);
    let symbols: Vec<u32> = oracle.keys.keys().flatten().copied().collect();
    let (mut cursor, mut pattern) = (index.cursor(), Word::new());
    oracle.check(&index, &pattern, false, Some(cursor));
    for _ in 0..steps {
        // Mostly take the symbol beside some match, so that the pattern gets long.
        let matches = oracle.matches(&pattern, cursor.is_anchored());
        let beside = random.choice(&matches).filter(|_| random.u8(..5) > 0);
        let left = beside.and_then(|&(_, key, at)| key.get(at.checked_sub(1)?));
        let right = beside.and_then(|&(_, key, at)| key.get(at + pattern.len()));
        let any = random.choice(&symbols);
        let symbol = |number: u32| oracle.symbol(&index, number).unwrap();
        let mut anchored = cursor.is_anchored();
        let (next, tried) = match (random.u8(..16), left.or(any), right.or(any), &pattern[..]) {
            (0..5, Some(&left), ..) if anchored => {
                assert!(cursor.extend_left(symbol(left)).is_none());
                continue;
            }
            (0..5, Some(&left), ..) => {
                (cursor.extend_left(symbol(left)), [&[left], &pattern[..]].concat())
            }
            (5..10, _, Some(&right), _) => {
                (cursor.extend_right(symbol(right)), [&pattern[..], &[right]].concat())
            }
            (10..12, .., [_, rest @ ..]) => {
                anchored = false;
                (cursor.drop_left(), rest.to_vec())
            }
            (12..15, .., [rest @ .., _]) => (cursor.drop_right(), rest.to_vec()),
            (15, ..) if !pattern.is_empty() => {
                anchored = true;
                (cursor.anchor_start(), pattern.clone())
            }
            _ => continue,
        };
        oracle.check(&index, &tried, anchored, next);
        if !anchored {
            assert_eq!(index.find(oracle.text(&tried)).map(Cursor::node), next.map(Cursor::node));
        }
        if let Some(next) = next {
            (cursor, pattern) = (next, tried);
        }
        if pattern.is_empty() {
            cursor = index.cursor();
        }
    }
}

/// Looks up pieces of the keys, as they are and with one symbol changed, and shrinks them.
fn find_pieces(oracle: &Oracle, count: usize) {
    let index = oracle.index();
    let mut random = Rng::with_seed(count as u64);
    let keys: Vec<_> = oracle.keys.keys().filter(|key| !key.is_empty()).collect();
    for _ in 0..count {
        let (Some(key), Some(other)) = (random.choice(&keys), random.choice(&keys)) else { return };
        let start = random.usize(..key.len());
        let mut piece = key[start..random.usize(start + 1..=key.len())].to_vec();
        let whole = index.find(oracle.text(&piece));
        oracle.check(&index, &piece, false, whole);
        oracle.check(&index, &piece[1..], false, whole.unwrap().drop_left());
        oracle.check(&index, &piece[..piece.len() - 1], false, whole.unwrap().drop_right());

        let at = random.usize(..piece.len());
        piece[at] = other[random.usize(..other.len())];
        let changed = index.find(oracle.text(&piece));
        oracle.check(&index, &piece, false, changed);
        let grown = index
            .cursor()
            .append(oracle.text(&piece[at..]))
            .and_then(|right| right.prepend(oracle.text(&piece[..at])));
        assert_eq!(grown.map(Cursor::node), changed.map(Cursor::node));
    }
}

#[test]
fn small_tries_agree_with_brute_force() {
    for seed in 0..600 {
        let oracle = keysets::small(seed);
        wander(&oracle, 100, seed);
        find_pieces(&oracle, 10);
    }
}

#[test]
fn large_tries_agree_with_brute_force() {
    for oracle in keysets::large() {
        wander(&oracle, 200, 1);
        find_pieces(&oracle, 60);
    }
}

#[test]
fn bad_shapes_agree_with_brute_force() {
    for oracle in keysets::bad_shapes(80) {
        wander(&oracle, 100, 2);
        find_pieces(&oracle, 30);
    }
}

#[test]
fn edge_cases_agree_with_brute_force() {
    for oracle in keysets::edge_cases() {
        wander(&oracle, 500, 3);
        find_pieces(&oracle, 30);
    }
}

/// Each pattern of up to five symbols that can be reached is reached in every possible order.
#[test]
fn every_order_of_extension_gives_the_same_cursor() {
    for oracle in keysets::edge_cases().chain((0..60).map(keysets::small)) {
        let index = oracle.index();
        let alphabet: BTreeSet<u32> = oracle.keys.keys().flatten().copied().collect();
        let mut pending = vec![(index.cursor(), Word::new())];
        while let Some((cursor, pattern)) = pending.pop() {
            for &number in alphabet.iter().take(4) {
                let symbol = oracle.symbol(&index, number).unwrap();
                let left = (cursor.extend_left(symbol), [&[number], &pattern[..]].concat());
                let right = (cursor.extend_right(symbol), [&pattern[..], &[number]].concat());
                for (next, grown) in [left, right] {
                    oracle.check(&index, &grown, false, next);
                    pending.extend(next.filter(|_| grown.len() < 5).map(|next| (next, grown)));
                }
            }
        }
    }
}

#[test]
fn keys_have_dense_ids_both_ways() {
    for oracle in keysets::edge_cases().chain((0..100).map(keysets::small)).chain(keysets::large())
    {
        let index = oracle.index();
        assert_eq!(index.len(), oracle.keys.len());
        assert!(index.key(index.len()).is_none());
        for (id, (word, &weight)) in oracle.keys.iter().enumerate() {
            let key = index.get(oracle.text(word)).unwrap();
            assert_eq!((key.id().get(), key.len(), key.weight()), (id, word.len(), weight));
            assert_eq!(index.key(id).unwrap().to_bytes(), oracle.text(word));
            for part in [word.get(1..), word.get(..word.len() / 2)].into_iter().flatten() {
                assert_eq!(index.get(oracle.text(part)).is_some(), oracle.keys.contains_key(part));
            }
        }
    }
}

#[test]
fn the_empty_pattern_cannot_shrink() {
    let index = Oracle::of(&["a"]).index();
    assert!(index.cursor().drop_left().is_none() && index.cursor().drop_right().is_none());
}

#[test]
fn an_index_is_shared_between_threads_and_a_cursor_is_small() {
    fn shareable<T: Send + Sync>() {}
    shareable::<Index<'_>>();
    shareable::<Cursor<'_>>();
    assert!(size_of::<Option<Cursor<'_>>>() <= 32);
}
