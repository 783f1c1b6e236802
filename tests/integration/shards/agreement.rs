//! Every query of a sharded index, against the single index and the brute-force oracle.

use std::collections::BTreeSet;

use ambitrie::shards::{ShardedCursor, ShardedIndex};
use ambitrie::{Alphabet, Anchor, Count, Cursor, Index, Label, Query, Side, Syntax};
use fastrand::Rng;

use crate::keysets;
use crate::oracle::{COUNTS, Oracle, Word};

/// Calls `check` with many key sets, each as a single index and cut into a few shards.
fn for_each_set(mut check: impl FnMut(&Oracle, &Index<'_>, &ShardedIndex, &mut Rng)) {
    let folder = tempfile::tempdir().unwrap();
    let cased = (0..20).map(|seed| {
        let keys = keysets::random_keys(&mut Rng::with_seed(seed), 3, 30, 7);
        let letters = |key: Word| key.iter().map(|&at| u32::from(b"aAb"[at as usize])).collect();
        Oracle::new(ambitrie::AlphabetKind::Chars, keys.into_iter().map(letters))
    });
    let sets = keysets::edge_cases().chain(keysets::bad_shapes(6)).chain(cased);
    for (seed, oracle) in (0..).zip(sets.chain((0..60).map(keysets::small))) {
        let mut random = Rng::with_seed(seed);
        let shards = random.usize(2..7);
        let mut builder = super::builder(folder.path(), Alphabet::new(oracle.kind), shards);
        for (key, &weight) in oracle.keys.iter().rev() {
            builder.add_record(oracle.text(key), weight, None).unwrap();
        }
        let summary = builder.write().unwrap();
        assert_eq!(summary.shards, shards.min(oracle.keys.len()).max(1));
        assert_eq!(
            (summary.keys, summary.trie_nodes),
            (oracle.keys.len(), oracle.prefixes().len() as u64)
        );
        check(&oracle, &oracle.index(), &ShardedIndex::open(&folder).unwrap(), &mut random);
    }
}

/// A piece of some key, or a few joined, which may occur in none.
fn pattern(oracle: &Oracle, random: &mut Rng, pieces: usize) -> Word {
    let mut pattern = Word::new();
    for _ in 0..random.usize(1..=pieces) {
        let Some(key) = random.choice(oracle.keys.keys()) else { return vec![0x61] };
        let start = if random.bool() { 0 } else { random.usize(..=key.len()) };
        pattern.extend(&key[start..random.usize(start..=key.len())]);
    }
    pattern
}

#[test]
fn keys_and_ids_are_those_of_the_single_index() {
    for_each_set(|oracle, single, index, random| {
        index.verify_deep().unwrap();
        assert_eq!((index.len(), index.has_weights()), (single.len(), single.has_weights()));
        assert_eq!(index.trie_nodes(), oracle.prefixes().len() as u64);
        assert!(single.symbols().map(|symbol| single.label(symbol)).eq(index.labels()));
        let (mut speller, mut listed) = (index.speller(), index.keys());
        for (id, (word, &weight)) in oracle.keys.iter().enumerate() {
            let text = oracle.text(word);
            for key in [listed.next(), index.key(id), index.get(&text)].map(Option::unwrap) {
                assert_eq!((key.id(), key.weight(), speller.spell(key)), (id, weight, &text[..]));
                let labels = key.labels().into_iter().map(Label::to_bytes);
                assert!(labels.eq(word.iter().map(|&symbol| oracle.text(&[symbol]))));
            }
        }
        assert!(listed.next().is_none() && index.key(index.len()).is_none());
        for word in (0..20).map(|_| pattern(oracle, random, 2)) {
            assert_eq!(index.get(oracle.text(&word)).is_some(), oracle.keys.contains_key(&word));
        }
    });
}

#[test]
fn counts_are_exact_one_by_one_and_in_batches() {
    for_each_set(|oracle, single, index, random| {
        let words = Vec::from_iter((0..30).map(|_| pattern(oracle, random, 2)));
        let texts = Vec::from_iter(words.iter().map(|word| oracle.text(word)));
        for by in COUNTS {
            let expected = Vec::from_iter(single.count_many(&texts, by));
            assert_eq!(Vec::from_iter(texts.iter().map(|text| index.count(text, by))), expected);
            assert_eq!(Vec::from_iter(index.count_many(&texts, by)), expected);
        }
        for (word, text) in words.iter().zip(&texts) {
            let matches = oracle.matches(word, false);
            let paths: BTreeSet<_> =
                matches.iter().map(|(_, key, at)| &key[..at + word.len()]).collect();
            assert_eq!(index.count(text, Count::Paths), paths.len() as u64, "{word:?}");
        }
    });
}

#[test]
fn a_batch_may_span_many_rounds() {
    let folder = tempfile::tempdir().unwrap();
    super::write(folder.path(), &["banana", "band", "bank", "cabana"], 3);
    let index = ShardedIndex::open(&folder).unwrap();
    let patterns = ["an", "x", "ban"].into_iter().cycle().take(10_000);
    assert!(
        index.count_many(patterns, Count::Paths).eq([3, 0, 2].into_iter().cycle().take(10_000))
    );
}

#[track_caller]
fn check_cursor(single: &Index<'_>, expected: Cursor<'_>, cursor: &ShardedCursor<'_>) {
    assert_eq!((cursor.len(), cursor.to_bytes()), (expected.len(), expected.to_bytes()));
    assert_eq!(COUNTS.map(|by| cursor.count(by)), COUNTS.map(|by| expected.count(by)));
    assert!(cursor.keys().map(|key| key.id()).eq(expected.keys().map(|key| key.id().get())));
    let located = expected.locations().map(|(key, offset)| (key.id().get(), offset));
    assert!(cursor.locations().map(|(key, offset)| (key.id(), offset)).eq(located));
    for side in [Side::Left, Side::Right] {
        for (by, limit) in COUNTS.into_iter().flat_map(|by| [(by, 2), (by, usize::MAX)]) {
            let context = expected.context(side, by, limit).into_iter();
            let labeled =
                Vec::from_iter(context.map(|(symbol, count)| (single.label(symbol), count)));
            assert_eq!(cursor.context(side, by, limit), labeled, "{side:?} {by:?}");
        }
    }
}

#[test]
fn a_random_walk_stays_with_the_single_cursor() {
    for_each_set(|oracle, single, index, random| {
        let (mut expected, mut cursor) = (single.cursor(), index.cursor());
        for _ in 0..100 {
            let Some(symbol) = random.choice(single.symbols()) else { break };
            let (label, text) = (single.label(symbol), oracle.text(&pattern(oracle, random, 1)));
            let next = match random.u8(..12) {
                0..2 => (expected.extend_left(symbol), cursor.extend_left(label)),
                2..4 => (expected.extend_right(symbol), cursor.extend_right(label)),
                4..6 => (expected.drop_left(), cursor.drop_left()),
                6..8 => (expected.drop_right(), cursor.drop_right()),
                8 => (expected.append(&text), cursor.append(&text)),
                9 => (expected.prepend(&text), cursor.prepend(&text)),
                10 => (expected.anchor_start(), cursor.anchor_start()),
                _ => (single.find(&text), index.find(&text)),
            };
            assert_eq!(next.0.is_some(), next.1.is_some());
            if let (Some(one), Some(many)) = next {
                (expected, cursor) = (one, many);
            }
            check_cursor(single, expected, &cursor);
        }
    });
}

fn query(oracle: &Oracle, random: &mut Rng) -> Query {
    let patterns = (0..[0, 1, 1, 1, 1, 2][random.usize(..6)])
        .map(|_| oracle.text(&pattern(oracle, random, 1)));
    let query = Query::all(Vec::from_iter(patterns));
    let query = query.with_anchor(
        [Anchor::None, Anchor::Prefix, Anchor::Suffix, Anchor::Exact][random.usize(..4)],
    );
    #[cfg(feature = "regex")]
    let query = query.with_ignore_case(random.bool());
    query.with_syntax(match random.u8(..8) {
        0 | 1 => Syntax::Fuzzy(random.usize(..3)),
        #[cfg(feature = "regex")]
        2 => Syntax::Glob,
        #[cfg(feature = "regex")]
        3 => Syntax::Regex,
        _ => Syntax::Plain,
    })
}

#[test]
fn searches_agree_and_so_do_their_refusals() {
    let message = |error: ambitrie::Error| error.to_string();
    for_each_set(|oracle, single, index, random| {
        for _ in 0..40 {
            let query = query(oracle, random);
            let (expected, search) = match (single.search(&query), index.search(&query)) {
                (Ok(expected), Ok(search)) => (expected, search),
                (one, many) => {
                    assert_eq!(one.err().map(message), many.err().map(message));
                    continue;
                }
            };
            for by in COUNTS {
                let counts =
                    [expected.count(by), search.count(by)].map(|count| count.map_err(message));
                assert_eq!(counts[0], counts[1], "{query:?} {by:?}");
            }
            let wanted = expected
                .keys()
                .map(|key| (key.id().get(), expected.distance(key), expected.highlights(key)));
            let found =
                search.keys().map(|key| (key.id(), search.distance(key), search.highlights(key)));
            assert_eq!(Vec::from_iter(found), Vec::from_iter(wanted), "{query:?}");

            let all = Vec::from_iter(search.keys().map(|key| key.id()));
            let limit = random.usize(..=all.len() + 1);
            let some = Vec::from_iter(search.any_keys(limit).map(|key| key.id()));
            assert_eq!(some.len(), limit.min(all.len()));
            assert!(some.is_sorted_by(|a, b| a < b) && some.iter().all(|id| all.contains(id)));
        }
    });
}

#[test]
fn overlaps_agree_however_the_text_is_cut() {
    for_each_set(|oracle, single, index, random| {
        let min_len = random.usize(..5);
        let mut scanner = index.overlap_scanner(min_len);
        for _ in 0..10 {
            let text = oracle.text(&pattern(oracle, random, 8));
            let expected = single.overlaps(&text, min_len).unwrap().into_iter();
            let expected =
                Vec::from_iter(expected.map(|piece| (piece.offset, piece.cursor.to_bytes())));
            // The scanner is fit for the next text after an error too.
            let _ = scanner.finish("1 x");
            let mut pieces = Vec::new();
            for part in text.chunks(random.usize(1..30)) {
                pieces.extend_from_slice(scanner.feed(part).unwrap());
            }
            pieces.extend_from_slice(scanner.finish("").unwrap());
            for pieces in [pieces, index.overlaps(&text, min_len).unwrap()] {
                let found = pieces.iter().map(|piece| (piece.offset(), piece.to_bytes()));
                assert_eq!(Vec::from_iter(found), expected);
            }
        }
    });
}
