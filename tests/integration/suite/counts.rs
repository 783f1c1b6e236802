//! Counts of whole patterns, singly and in batches.

use std::num::NonZeroUsize;

use ambitrie::shards::ShardedIndex;
use proptest::collection::vec;

use super::strategies::piece;
use crate::oracle::{COUNTS, Oracle, Word};

const THREADS: NonZeroUsize = NonZeroUsize::new(3).unwrap();

/// Checks all the counts against a cursor, which takes no jump, and the first few by brute force.
pub fn check(oracle: &Oracle, index: &ShardedIndex, patterns: &[Word]) {
    let texts = Vec::from_iter(patterns.iter().map(|pattern| oracle.text(pattern)));
    let cursors = Vec::from_iter(texts.iter().map(|text| index.cursor().append(text)));
    for (pattern, text) in patterns.iter().zip(&texts).take(4) {
        let expected = oracle.counts(&oracle.matches(pattern, false), pattern.len());
        assert_eq!(COUNTS.map(|by| index.count(text, by)), expected, "{pattern:?}");
    }
    for by in COUNTS {
        let counts = cursors.iter().map(|cursor| cursor.as_ref().map_or(0, |it| it.count(by)));
        let expected = Vec::from_iter(counts);
        assert_eq!(Vec::from_iter(texts.iter().map(|text| index.count(text, by))), expected);
        assert_eq!(Vec::from_iter(index.count_many(&texts, by)), expected);
        assert_eq!(index.par_count_many(&texts, by, THREADS), expected);
    }
}

#[test]
fn counts_agree_singly_and_in_batches() {
    super::try_everywhere(2, vec(piece(1), 0..100), |oracle, index, pieces| {
        check(oracle, index, &Vec::from_iter(pieces.iter().map(|piece| piece.of(oracle))));
    });
}

/// These reach most of a jump table.
#[test]
fn long_batches_agree() {
    for (oracle, indexes) in &*super::FIXED_SETS {
        super::try_on(indexes, 1, &vec(piece(1), 2000), |index, pieces| {
            check(oracle, index, &Vec::from_iter(pieces.iter().map(|piece| piece.of(oracle))));
        });
    }
}
