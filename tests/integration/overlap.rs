//! Overlaps in long texts, in alphabets with rules, and in damaged files.

use std::hint::black_box;

use ambitrie::{Alphabet, AlphabetKind, Anchor, Builder, Index, Normalization, Overlap};
use fastrand::Rng;

use crate::damage::{each_opened, samples};
use crate::keysets;
use crate::oracle::{LAYOUTS, Oracle, Word};
use crate::suite::overlaps::maximal_pieces;

fn places(pieces: &[Overlap<'_>]) -> Vec<(u64, usize)> {
    pieces.iter().map(|piece| (piece.offset, piece.cursor.len())).collect()
}

/// Pieces of the keys run together, with now and then a symbol that they may lack.
fn patchwork(keys: &[&[u32]], random: &mut Rng) -> Word {
    let mut text = Word::new();
    for _ in 0..random.usize(..8) {
        match random.choice(keys).filter(|_| random.u8(..6) > 0) {
            Some(key) => {
                let start = random.usize(..=key.len());
                text.extend(key[start..random.usize(start..=key.len())].iter().take(30));
            }
            None => text.push(random.u32(0x61..0x68)),
        }
    }
    text
}

#[test]
fn a_long_text_gives_the_same_pieces_for_every_least_length() {
    for layout in LAYOUTS {
        let mut random = Rng::with_seed(3);
        let oracle = Oracle::new(AlphabetKind::Bytes, keysets::random_keys(&mut random, 3, 6, 60));
        let (index, keys) =
            (oracle.index_in(layout), Vec::from_iter(oracle.keys.keys().map(Vec::as_slice)));
        let text: Word = (0..600).flat_map(|_| patchwork(&keys, &mut random)).collect();
        let mut expected = maximal_pieces(&keys, &text, 1);
        assert!(text.len() > 10_000 && expected.iter().any(|&(_, len)| len >= 30));
        for min_len in (1..40).chain([usize::MAX]) {
            expected.retain(|&(_, len)| len >= min_len);
            assert_eq!(places(&index.overlaps(oracle.text(&text), min_len).unwrap()), expected);
        }
    }
}

/// After each piece, most of the match still fits, and at many lengths.
#[test]
fn long_periodic_matches_are_right_in_each_layout() {
    for len in [200, 20_000] {
        let periods = [vec![0], vec![0, 1], vec![0, 0, 1, 0, 1], keysets::fibonacci(len / 3)];
        for period in periods {
            let run = |len| Word::from_iter(period.iter().copied().cycle().take(len));
            let keys = [run(len), [run(len / 4), vec![2], run(len / 2)].concat()];
            // Too long for the first key, then into the second, then through a foreign symbol.
            let parts = [run(len + 9), vec![2], run(len / 2 + 7), vec![3], run(len - 1), vec![2]];
            let (oracle, text) = (Oracle::new(AlphabetKind::Bytes, keys.clone()), parts.concat());
            let indexes = LAYOUTS.map(|layout| oracle.index_in(layout));
            for min_len in [1, 30, len / 2] {
                let [full, compact] = indexes
                    .each_ref()
                    .map(|index| places(&index.overlaps(oracle.text(&text), min_len).unwrap()));
                assert_eq!((compact[0], &compact), ((0, len), &full));
                if len == 200 {
                    assert_eq!(compact, maximal_pieces(&[&keys[0], &keys[1]], &text, min_len));
                }
            }
        }
    }
}

#[test]
fn parts_may_be_cut_anywhere_in_any_alphabet() {
    let alphabets = [
        Alphabet::chars(),
        Alphabet::chars().with_uppercase().with_normalization(Normalization::Nfc),
        Alphabet::bytes(),
        Alphabet::tokens().with_normalization(Normalization::Nfc),
        Alphabet::tokens().with_delimiter("/").unwrap(),
        Alphabet::tokens().with_delimiter("//").unwrap(),
        Alphabet::tokens().with_delimiter("/e/").unwrap(),
    ];
    let atoms =
        ["e", "E", "/", "/", " ", "\u{301}", "\u{323}", "é", "\u{3000}", "\u{1100}", "\u{1161}"];
    let atoms = [&atoms.map(str::as_bytes)[..], &[b"\xe4", b"\x80"]].concat();
    for (seed, alphabet) in (0..400).zip(alphabets.iter().cycle()) {
        let mut random = Rng::with_seed(seed);
        let texts: Vec<Vec<u8>> = (0..12)
            .map(|_| {
                (0..random.usize(..14))
                    .flat_map(|_| atoms[random.usize(..atoms.len())])
                    .copied()
                    .collect()
            })
            .collect();
        let split = |text: &Vec<u8>| {
            let mut labels = Vec::new();
            alphabet.split(text, Anchor::Exact, |label| labels.push(label.to_bytes())).unwrap();
            labels
        };
        let mut builder = Builder::new(alphabet.clone());
        builder.set_layout(LAYOUTS[seed as usize % 2]);
        texts[..6].iter().for_each(|key| builder.add(key).unwrap());
        let index = builder.into_index().unwrap();
        let keys: Vec<_> = texts[..6].iter().map(split).collect();
        let keys: Vec<_> = keys.iter().map(Vec::as_slice).collect();

        let min_len = random.usize(1..5);
        let mut scanner = index.overlap_scanner(min_len);
        for text in &texts {
            let (mut rest, mut pieces) = (&text[..], Vec::new());
            while let Some(part) = rest.split_off(..random.usize(..4)) {
                pieces.extend_from_slice(scanner.feed(part).unwrap());
            }
            pieces.extend_from_slice(scanner.finish(rest).unwrap());
            let expected = maximal_pieces(&keys, &split(text), min_len);
            assert_eq!(places(&pieces), expected, "{alphabet}: {}", text.escape_ascii());
        }
    }
}

#[test]
fn a_bad_integer_ends_the_text() {
    let mut builder = Builder::new(Alphabet::ints());
    builder.add("1 2 3").unwrap();
    let index = builder.into_index().unwrap();
    let mut scanner = index.overlap_scanner(1);
    assert!(scanner.feed("1 two 3").unwrap_err().to_string().contains("two"));
    assert_eq!(places(scanner.finish("02 3").unwrap()), [(0, 2)]);
}

#[test]
fn damage_gives_only_pieces_that_lie_within_the_text() {
    for bytes in samples() {
        let sound = Index::from_bytes(&bytes).unwrap();
        let keys: Vec<_> = sound.keys().take(3).map(|key| key.to_bytes()).collect();
        let text = keys.join(sound.alphabet().separator());
        each_opened(&bytes, |index| {
            for piece in [1, 9].map(|min| index.overlaps(&text, min).unwrap_or_default()).concat() {
                assert!(piece.offset as usize + piece.cursor.len() <= text.len());
                black_box(piece.cursor.to_bytes());
            }
        });
    }
}
