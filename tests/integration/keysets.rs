//! Seeded key sets, and the shapes that break careless code.

use ambitrie::AlphabetKind::{self, Bytes, Chars, Ints, Tokens};
use ambitrie::{Alphabet, Normalization};
use fastrand::Rng;

use crate::oracle::{Oracle, Word};

/// Random keys that share prefixes and repeat pieces of each other, as real ones do.
pub fn random_keys(random: &mut Rng, sigma: u32, keys: usize, max_len: usize) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    for _ in 0..keys {
        let mut word = Word::new();
        let len = random.usize(..=max_len);
        while word.len() < len {
            match random.choice(&words).filter(|_| random.u8(..4) == 0) {
                Some(other) => {
                    let start = if word.is_empty() { 0 } else { random.usize(..=other.len()) };
                    word.extend(&other[start..random.usize(start..=other.len())]);
                }
                None => word.push(random.u32(..sigma)),
            }
        }
        word.truncate(len);
        words.push(word);
    }
    words
}

/// A few short keys, of any kind of alphabet, with or without weights.
pub fn small(seed: u64) -> Oracle {
    let mut random = Rng::with_seed(seed);
    let kind = [Chars, Bytes, Tokens, Ints][random.usize(..4)];
    let (sigma, count) = ([1, 2, 2, 3, 5, 40][random.usize(..6)], random.usize(..12));
    let mut keys = random_keys(&mut random, sigma, count, 9);
    if kind == Chars {
        // Characters of every length in UTF-8.
        keys.iter_mut()
            .flatten()
            .for_each(|c| *c += [0x61, 0x100, 0x4e00, 0x1f600][*c as usize % 4]);
    }
    let weights = [&[1][..], &[1], &[0, 1, 2], &[1, 1 << 40]][random.usize(..4)];
    Oracle::weighted(
        kind,
        keys.into_iter().map(|key| (key, weights[random.usize(..weights.len())])),
    )
}

/// Tries that span many micro trees and use every table, with symbols of 1, 2 and 4 bytes.
pub fn large() -> impl Iterator<Item = Oracle> {
    let plans: [(AlphabetKind, u32, usize, usize); 6] = [
        (Bytes, 2, 60, 400),
        (Chars, 4, 1500, 30),
        (Bytes, 256, 2500, 12),
        (Tokens, 700, 2500, 14),
        (Chars, 9000, 6000, 12),
        (Ints, 1 << 22, 30_000, 12),
    ];
    plans.into_iter().map(|(kind, sigma, keys, max_len)| {
        Oracle::new(kind, random_keys(&mut Rng::with_seed(sigma.into()), sigma, keys, max_len))
    })
}

pub fn fibonacci(len: usize) -> Word {
    let (mut shorter, mut word) = (vec![0], vec![0, 1]);
    while word.len() < len {
        (word, shorter) = ([&word[..], &shorter].concat(), word);
    }
    word[..len].to_vec()
}

/// aⁿ, aⁿb, a Fibonacci word, the caterpillar and its mirror, the broom and a star.
pub fn bad_shapes(n: usize) -> impl Iterator<Item = Oracle> {
    let run = |len: usize, of: u32, then: &[u32]| [&vec![of; len], then].concat();
    let shapes = [
        vec![run(4 * n, 0, &[])],
        vec![run(4 * n, 0, &[1])],
        vec![fibonacci(8 * n)],
        (0..n).map(|len| run(len, 0, &[1])).collect(),
        (0..n).map(|len| run(len, 1, &[0])).collect(),
        (1..=n as u32).map(|leaf| run(n, 0, &[leaf])).collect(),
        (0..4 * n as u32).map(|leaf| vec![leaf]).collect(),
    ];
    shapes.into_iter().map(|keys| Oracle::new(Ints, keys))
}

/// The empty set, the empty key, one key, and keys that are prefixes of others.
pub fn edge_cases() -> impl Iterator<Item = Oracle> {
    let sets: [&[&str]; 8] =
        [&[], &[""], &["a"], &["", "a"], &["ab", "abab", "a"], &["ab", "cd"], &["bbaba"], &["ca"]];
    sets.into_iter().map(Oracle::of)
}

/// Each kind of alphabet, and some with rules.
pub fn alphabets() -> [Alphabet; 7] {
    let delimited = Alphabet::tokens().with_delimiter("/").unwrap();
    // Upper case after NFC gives text that a second NFC would change again.
    let strict = |alphabet: &Alphabet| {
        alphabet.clone().with_normalization(Normalization::Nfc).with_uppercase()
    };
    [
        strict(&Alphabet::chars()),
        strict(&delimited),
        delimited,
        Alphabet::chars(),
        Alphabet::bytes(),
        Alphabet::tokens(),
        Alphabet::ints(),
    ]
}
