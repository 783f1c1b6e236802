//! Checks an index against brute force on the keys that it lists. The fuzz targets use this too.

use std::collections::BTreeSet;

use ambitrie::{Anchor, Count, Cursor, Index, Symbol};
use fastrand::Rng;

const COUNTS: [Count; 4] = [Count::Keys, Count::Weight, Count::Occurrences, Count::Paths];

/// Each key with its weight, by id.
type Records = [(Vec<Symbol>, u64)];

/// Walks a cursor at random, and looks up every pattern that it tries as a whole too.
pub fn check(index: &Index<'_>, random: &mut Rng) {
    let records = list(index);
    assert!(records.is_sorted_by(|a, b| a.0 < b.0) && records.len() == index.len());
    for symbol in index.symbols().filter(|_| index.alphabet().normalization().is_none()) {
        assert_eq!(index.symbol(index.label(symbol)), Some(symbol));
    }
    let (mut cursor, mut pattern) = (index.cursor(), Vec::new());
    check_pattern(index, &records, &pattern, Some(cursor));
    for _ in 0..40 {
        let Some(symbol) = random.choice(index.symbols()) else { return };
        let (tried, moved) = match (random.u8(..8), &pattern[..]) {
            (0, [_, rest @ ..]) => (rest.to_vec(), cursor.drop_left()),
            (1, [rest @ .., _]) => (rest.to_vec(), cursor.drop_right()),
            (2..5, _) => ([&[symbol], &pattern[..]].concat(), cursor.extend_left(symbol)),
            _ => ([&pattern[..], &[symbol]].concat(), cursor.extend_right(symbol)),
        };
        check_pattern(index, &records, &tried, moved);
        if let Some(moved) = moved {
            (cursor, pattern) = (moved, tried);
        }
    }
    for (key, _) in records.iter().take(8) {
        let piece = &key[random.usize(..=key.len())..];
        check_pattern(index, &records, piece, index.find_symbols(piece));
    }
}

fn list(index: &Index<'_>) -> Vec<(Vec<Symbol>, u64)> {
    let trie = index.trie();
    let record = |key: ambitrie::Key<'_>| {
        let upward = std::iter::successors(Some(key.node()), |&node| trie.parent(node));
        let mut symbols: Vec<_> = upward.filter_map(|node| trie.label(node)).collect();
        symbols.reverse();
        (symbols, key.weight())
    };
    index.keys().map(record).collect()
}

fn check_pattern(
    index: &Index<'_>,
    records: &Records,
    pattern: &[Symbol],
    cursor: Option<Cursor<'_>>,
) {
    let mut matches = Vec::new();
    for (id, (key, _)) in records.iter().enumerate() {
        let offsets = (0..=key.len()).filter(|&at| key[at..].starts_with(pattern));
        matches.extend(offsets.map(|at| (id, at)));
    }
    let ids: BTreeSet<_> = matches.iter().map(|&(id, _)| id).collect();
    let paths: BTreeSet<_> =
        matches.iter().map(|&(id, at)| &records[id].0[..at + pattern.len()]).collect();
    let counts = [
        ids.len() as u64,
        ids.iter().map(|&id| records[id].1).sum(),
        matches.iter().map(|&(id, _)| records[id].1).sum(),
        paths.len() as u64,
    ];
    for cursor in [cursor, index.find_symbols(pattern)] {
        assert_eq!(cursor.is_some(), pattern.is_empty() || !matches.is_empty(), "{pattern:?}");
        let Some(cursor) = cursor else { continue };
        assert_eq!(cursor.to_symbols(), pattern);
        assert_eq!(COUNTS.map(|by| cursor.count(by)), counts, "{pattern:?}");
        let located = cursor.locations().map(|(key, at)| (key.id().get(), at));
        assert!(located.eq(matches.iter().copied()), "{pattern:?}");
    }
    // A token may hold the delimiter, and then no text spells it.
    let labels: Vec<_> = pattern.iter().map(|&symbol| index.label(symbol).to_bytes()).collect();
    let text = labels.join(index.alphabet().separator());
    if index.encode(&text, Anchor::None).as_deref() == Some(pattern) {
        assert_eq!(COUNTS.map(|by| index.count(&text, by)), counts, "{pattern:?}");
        assert!(index.count_many([&text], Count::Occurrences).eq([counts[2]]), "{pattern:?}");
    }
}
