//! Fuzzy patterns at their limits.

use ambitrie::{Alphabet, AlphabetKind, ErrorKind, Query, Syntax};
use fastrand::Rng;

use super::{ANCHORS, index_of};
use crate::keysets::random_keys;
use crate::oracle::{COUNTS, Oracle, Word};
use crate::suite::indexes_of;
use crate::suite::search::{check, distance};

#[test]
fn patterns_far_longer_than_the_keys_agree_with_brute_force() {
    let mut random = Rng::with_seed(4);
    let oracle = Oracle::new(AlphabetKind::Bytes, random_keys(&mut random, 5, 60, 24));
    let indexes = indexes_of(&oracle);
    let symbols = Vec::from_iter(oracle.keys.keys().flatten().copied());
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
        for (_, index) in &indexes {
            check(index, &query, &ids);
            let search = index.search(&query).unwrap();
            assert!(
                search
                    .keys()
                    .map(|key| search.distance(key).unwrap())
                    .eq(distances.iter().copied())
            );
        }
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
