//! Key sets, and patterns that fit any key set. Both shrink towards the short and the plain.

use ambitrie::AlphabetKind::{Bytes, Chars, Ints, Tokens};
use ambitrie::{Anchor, Side};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index as Pick, select};

use crate::oracle::{Oracle, Word};

/// A few short keys that share prefixes, in any kind of alphabet, with or without weights.
pub fn small_set() -> impl Strategy<Value = Oracle> {
    let kind = select(&[Bytes, Chars, Tokens, Ints]);
    let sigma = select(&[1u32, 2, 2, 3, 5, 40]);
    let weights = select(&[[1u64; 3], [1; 3], [1, 0, 2], [1, 1, 1 << 40]]);
    let record = (any::<[Pick; 2]>(), vec(0..120u32, 0..9), 0..3usize);
    (kind, sigma, weights, vec(record, 0..12)).prop_map(|(kind, sigma, weights, plans)| {
        // Characters have every length in UTF-8.
        let symbol = |number: u32| match number % sigma {
            c if kind == Chars => c + [0x61, 0x100, 0x4e00, 0x1f600][c as usize % 4],
            other => other,
        };
        let mut records: Vec<(Word, u64)> = Vec::new();
        for ([earlier, kept], tail, weight) in plans {
            let stem = records.get(earlier.index(2 * records.len() + 1));
            let mut key = stem.map_or(Word::new(), |(stem, _)| stem.clone());
            key.truncate(kept.index(key.len() + 1));
            key.extend(tail.into_iter().map(symbol));
            records.push((key, weights[weight]));
        }
        Oracle::weighted(kind, records)
    })
}

pub fn anchor() -> impl Strategy<Value = Anchor> {
    select(&[Anchor::None, Anchor::Prefix, Anchor::Suffix, Anchor::Exact])
}

pub fn side() -> impl Strategy<Value = Side> {
    select(&[Side::Left, Side::Right])
}

/// How to cut a pattern from some key, and edit it.
#[derive(Clone, Debug)]
pub struct Piece {
    key: Pick,
    start: Pick,
    len: Pick,
    max_len: usize,
    /// A place, how many symbols go there, and the one that comes.
    edits: Vec<(Pick, usize, Option<Pick>)>,
}

pub fn piece(max_edits: usize) -> impl Strategy<Value = Piece> {
    let edit = (any::<Pick>(), 0..2usize, any::<Option<Pick>>());
    (any::<[Pick; 3]>(), select(&[3, 12, 140, usize::MAX]), vec(edit, 0..=max_edits))
        .prop_map(|([key, start, len], max_len, edits)| Piece { key, start, len, max_len, edits })
}

impl Piece {
    pub fn of(&self, oracle: &Oracle) -> Word {
        self.at(oracle, Anchor::None)
    }

    /// The pattern, cut where `anchor` would find it.
    pub fn at(&self, oracle: &Oracle, anchor: Anchor) -> Word {
        let key = some_key(oracle, self.key);
        let len = self.len.index(key.len().min(self.max_len) + 1);
        let mut word = match anchor {
            Anchor::Exact => key,
            Anchor::Prefix => &key[..len],
            Anchor::Suffix => &key[key.len() - len..],
            _ => &key[self.start.index(key.len() - len + 1)..][..len],
        }
        .to_vec();
        for &(place, removed, added) in &self.edits {
            let at = place.index(word.len() + 1);
            word.splice(at..word.len().min(at + removed), added.map(|it| some_symbol(oracle, it)));
        }
        word
    }
}

fn some_key(oracle: &Oracle, pick: Pick) -> &[u32] {
    oracle.records.get(pick.index(oracle.records.len().max(1))).map_or(&[], |(key, _)| key)
}

/// A symbol of some key, or now and then one that no key may have.
pub fn some_symbol(oracle: &Oracle, pick: Pick) -> u32 {
    let key = some_key(oracle, pick);
    key.get(pick.index(1 << 30) % (key.len() + 1)).copied().unwrap_or(0x7f)
}
