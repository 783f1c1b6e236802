//! Counts of whole patterns that take the rare paths through the jump table.

use ambitrie::{Alphabet, AlphabetKind, Builder, Count, Normalization};
use fastrand::Rng;

use crate::oracle::{Oracle, Word};
use crate::{keysets, suite};

fn check(oracle: &Oracle, patterns: &[Word]) {
    for (_, index) in suite::indexes_of(oracle) {
        suite::counts::check(oracle, &index, patterns);
    }
}

/// Pieces of the keys of up to 140 symbols. Every other one has a symbol changed.
fn pieces(oracle: &Oracle, count: usize) -> Vec<Word> {
    let mut random = Rng::with_seed(count as u64);
    let keys: Vec<_> = oracle.keys.keys().filter(|key| !key.is_empty()).collect();
    let piece = |number| {
        let (key, other) = (random.choice(&keys)?, random.choice(&keys)?);
        let len = random.usize(..=key.len().min(140));
        let mut piece = key[random.usize(..=key.len() - len)..][..len].to_vec();
        if number % 2 == 0 && len > 0 {
            piece[random.usize(..len)] = other[0];
        }
        Some(piece)
    };
    (0..count).filter_map(piece).chain([Word::new()]).collect()
}

/// Long stretches of these are counted at once, and the few that hold `x` are in no key.
#[test]
fn short_grams_agree_whether_or_not_the_index_has_their_bytes() {
    let mut random = Rng::with_seed(1);
    let mut word = |len: usize, one_in: u32| -> Word {
        let symbol = |_| if random.u32(..one_in) == 0 { b'x' } else { random.u8(b'a'..=b'd') };
        (0..len).map(symbol).map(Into::into).collect()
    };
    let oracle = Oracle::new(AlphabetKind::Bytes, Vec::from_iter((0..2000).map(|_| word(20, !0))));
    for one_in in [4, 2000] {
        check(&oracle, &Vec::from_iter((0..3000).map(|number| word(1 + number % 8, one_in))));
    }
}

/// With 8-bit symbols, a gram folds to the same key when two symbols 8 apart change places.
#[test]
fn grams_with_one_key_are_told_apart() {
    let gram: Word = (1..=12).collect();
    let swapped = |at: usize| {
        let mut gram = gram.clone();
        gram.swap(at, at + 8);
        gram
    };
    let in_context = |gram: Word, times| (0..times).map(move |x| [&[x, x], &gram[..]].concat());
    let keys = in_context(gram.clone(), 256).chain(in_context(swapped(0), 40));
    // Many keys that end alike make the subtree above the grams large enough to be worth a guess.
    let keys = keys.chain(in_context([&[99], &gram[1..]].concat(), 30));
    let oracle = Oracle::new(AlphabetKind::Bytes, keys);
    let grams = [gram.clone(), swapped(0), swapped(1), swapped(2)];
    check(&oracle, &grams);
    check(&oracle, &grams.map(|gram| [&[7], &gram[..]].concat()));
}

#[test]
fn counts_too_large_for_an_entry_are_exact() {
    for weight in [1 << 22, 1 << 23, 1 << 30, 1 << 31, 1 << 40] {
        let keys = keysets::random_keys(&mut Rng::with_seed(1), 3, 300, 12);
        let oracle =
            Oracle::weighted(AlphabetKind::Bytes, keys.into_iter().map(|key| (key, weight)));
        check(&oracle, &pieces(&oracle, 300));
    }
}

#[test]
fn patterns_follow_the_rules_of_the_alphabet() {
    let count = |alphabet, key: &[u8], pattern: &[u8]| {
        let mut builder = Builder::new(alphabet);
        builder.add(key).unwrap();
        let index = builder.into_index().unwrap();
        let count = index.count(pattern, Count::Occurrences);
        assert!(index.count_many([pattern; 3], Count::Occurrences).eq([count; 3]));
        count
    };
    assert_eq!(count(Alphabet::chars().with_uppercase(), b"acGT", b"Acgt"), 1);
    assert_eq!(count(Alphabet::chars(), "żółż".as_bytes(), "ż".as_bytes()), 2);
    assert_eq!(count(Alphabet::chars(), "żółż".as_bytes(), b"\xc5"), 0);
    assert_eq!(count(Alphabet::chars(), b"a\xc5a\xc5", b"a\xc5"), 2);
    assert_eq!(count(Alphabet::bytes(), "żółż".as_bytes(), b"\xc5"), 3);
    let composed = Alphabet::chars().with_normalization(Normalization::Nfc);
    assert_eq!(count(composed, "é e q\u{301}".as_bytes(), "e\u{301}".as_bytes()), 1);
}
