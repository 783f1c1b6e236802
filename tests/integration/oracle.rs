//! The independent answer: records in a sorted map, searched by brute force.

use std::collections::{BTreeMap, BTreeSet};

use ambitrie::{Alphabet, AlphabetKind, Builder, Count, Cursor, Index, Label, Layout, Symbol};

/// A key or pattern. The same numbers serve as characters, bytes, tokens or integers.
pub type Word = Vec<u32>;

pub const COUNTS: [Count; 4] = [Count::Keys, Count::Weight, Count::Occurrences, Count::Paths];

pub const LAYOUTS: [Layout; 2] = [Layout::Full, Layout::Compact];

/// A match: its key's id, its key and its offset.
pub type Match<'o> = (usize, &'o Word, usize);

#[derive(Debug)]
pub struct Oracle {
    pub kind: AlphabetKind,
    /// Each key's total weight.
    pub keys: BTreeMap<Word, u64>,
    /// The records in the order given.
    pub records: Vec<(Word, u64)>,
}

impl Oracle {
    pub fn new(kind: AlphabetKind, keys: impl IntoIterator<Item = Word>) -> Self {
        Self::weighted(kind, keys.into_iter().map(|key| (key, 1)))
    }

    pub fn weighted(kind: AlphabetKind, records: impl IntoIterator<Item = (Word, u64)>) -> Self {
        let records: Vec<_> = records.into_iter().collect();
        let mut keys = BTreeMap::new();
        for (key, weight) in &records {
            *keys.entry(key.clone()).or_default() += weight;
        }
        Self { kind, keys, records }
    }

    /// An oracle of characters.
    pub fn of(keys: &[&str]) -> Self {
        Self::new(AlphabetKind::Chars, keys.iter().map(|key| word(key)))
    }

    /// How `word` is written. Every kind sorts as the numbers do.
    pub fn text(&self, word: &[u32]) -> Vec<u8> {
        let joined = |piece: fn(&u32) -> String| {
            word.iter().map(piece).collect::<Vec<_>>().join(" ").into_bytes()
        };
        match self.kind {
            AlphabetKind::Bytes => word.iter().map(|&byte| u8::try_from(byte).unwrap()).collect(),
            AlphabetKind::Chars => {
                word.iter().map(|&c| char::from_u32(c).unwrap()).collect::<String>().into_bytes()
            }
            AlphabetKind::Tokens => joined(|token| format!("t{token:07}")),
            _ => joined(u32::to_string),
        }
    }

    pub fn symbol(&self, index: &Index<'_>, number: u32) -> Option<Symbol> {
        index.symbol(Label::Token(&self.text(&[number])))
    }

    pub fn builder(&self) -> Builder {
        let mut builder = Builder::new(Alphabet::new(self.kind));
        for (key, weight) in &self.records {
            builder.add_record(self.text(key), *weight, None).unwrap();
        }
        builder
    }

    pub fn index(&self) -> Index<'static> {
        self.index_in(Layout::Full)
    }

    pub fn index_in(&self, layout: Layout) -> Index<'static> {
        let mut builder = self.builder();
        builder.set_layout(layout);
        builder.into_index().unwrap()
    }

    /// The trie's nodes in preorder.
    pub fn prefixes(&self) -> Vec<&[u32]> {
        let prefixes = self.keys.keys().flat_map(|key| (1..=key.len()).map(|len| &key[..len]));
        prefixes.chain([&[][..]]).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The matches by key, and then by offset.
    pub fn matches(&self, pattern: &[u32], anchored: bool) -> Vec<Match<'_>> {
        let mut matches = Vec::new();
        for (id, key) in self.keys.keys().enumerate() {
            let offsets = (0..=if anchored { 0 } else { key.len() })
                .filter(|&at| key[at..].starts_with(pattern));
            matches.extend(offsets.map(|offset| (id, key, offset)));
        }
        matches
    }

    /// The four [`COUNTS`] of some matches of `len` symbols, which come by key.
    pub fn counts(&self, matches: &[Match<'_>], len: usize) -> [u64; 4] {
        let mut counts = [0; 4];
        for own in matches.chunk_by(|a, b| a.0 == b.0) {
            let weight = self.keys[own[0].1];
            counts[0] += 1;
            counts[1] += weight;
            counts[2] += weight * own.len() as u64;
        }
        let paths = BTreeSet::from_iter(matches.iter().map(|(_, key, at)| &key[..at + len]));
        counts[3] = paths.len() as u64;
        counts
    }

    /// Checks everything that a cursor tells about `pattern`, or that there is rightly none.
    #[track_caller]
    pub fn check(
        &self,
        index: &Index<'_>,
        pattern: &[u32],
        anchored: bool,
        cursor: Option<Cursor<'_>>,
    ) {
        let matches = self.matches(pattern, anchored);
        let Some(cursor) = cursor else {
            return assert!(matches.is_empty() && !pattern.is_empty(), "{pattern:?} was not found");
        };
        assert!(!matches.is_empty() || pattern.is_empty(), "{pattern:?} was found");
        assert_eq!((cursor.len(), cursor.is_anchored()), (pattern.len(), anchored));
        assert_eq!(cursor.to_bytes(), self.text(pattern));

        let keys: BTreeSet<_> = matches.iter().map(|&(id, key, _)| (id, key)).collect();
        let paths: BTreeSet<_> =
            matches.iter().map(|(_, key, at)| &key[..at + pattern.len()]).collect();
        let counts = self.counts(&matches, pattern.len());
        assert_eq!(COUNTS.map(|by| cursor.count(by)), counts, "counts of {pattern:?}");

        let located = cursor.locations().map(|(key, offset)| (key.id().get(), offset));
        assert!(
            located.eq(matches.iter().map(|&(id, _, offset)| (id, offset))),
            "locations of {pattern:?}"
        );
        assert!(
            cursor.keys().map(|key| key.id().get()).eq(keys.iter().map(|key| key.0)),
            "keys of {pattern:?}"
        );

        // Spelling takes the longest, so a few of each stand for all.
        let mut speller = index.speller();
        for (key, (_, expected)) in cursor.keys().zip(keys).take(8) {
            assert_eq!(speller.spell(key.node()), self.text(expected));
        }
        let ends: BTreeSet<_> = cursor.paths().collect();
        assert_eq!((cursor.paths().count(), ends.len()), (paths.len(), paths.len()));
        for (&end, expected) in ends.iter().zip(paths).rev().take(8) {
            assert_eq!(speller.spell(end), self.text(expected));
        }
    }
}

pub fn word(text: &str) -> Word {
    text.chars().map(u32::from).collect()
}
