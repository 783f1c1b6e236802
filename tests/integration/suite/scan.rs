//! The keys that start a text or occur in it, whole and in parts.

use ambitrie::shards::ShardedIndex;
use ambitrie::{Anchor, ScanOptions};
use proptest::collection::vec;

use super::strategies::{anchor, piece};
use crate::oracle::Word;

/// An offset, and the id of the key that occurs there.
type Found = Vec<(u64, usize)>;

/// Each of `keys` at each place in `text`, by offset, length and id.
pub fn occurrences<T: PartialEq>(keys: &[Vec<T>], text: &[T]) -> Found {
    let pairs = (0..text.len()).flat_map(|at| (0..keys.len()).map(move |id| (at, id)));
    let occurs = |&(at, id): &(usize, usize)| {
        keys[id].first() == Some(&text[at]) && text[at..].starts_with(&keys[id])
    };
    let mut found = Vec::from_iter(pairs.filter(occurs).map(|(at, id)| (at as u64, id)));
    found.sort_by_key(|&(at, id)| (at, keys[id].len()));
    found
}

/// Of keys that are as long, it takes one that is `spelled` as in the text.
fn leftmost_longest<T>(keys: &[Vec<T>], mut found: Found, spelled: &Found) -> Found {
    found.sort_by_key(|it| (it.0, std::cmp::Reverse(keys[it.1].len()), !spelled.contains(it)));
    let mut end = 0;
    found.retain(|&(at, id)| {
        let is_kept = at >= end;
        if is_kept {
            end = at + keys[id].len() as u64;
        }
        is_kept
    });
    found
}

/// `every` is all that `options` find in `text`.
fn check<T>(
    index: &ShardedIndex,
    options: ScanOptions,
    keys: &[Vec<T>],
    (text, part_len): (&[u8], usize),
    every: Found,
    spelled: &Found,
) {
    for (longest, expected) in
        [(true, leftmost_longest(keys, every.clone(), spelled)), (false, every)]
    {
        let options = options.with_longest(longest);
        let mut scanner = index.scanner(options).unwrap();
        // The scanner is fit for the next text, even after an error or with matches left over.
        let _ = scanner.finish(text).unwrap().next();
        let _ = scanner.finish("1 x");
        let mut in_parts = Vec::new();
        for part in text.chunks(part_len) {
            in_parts.extend(scanner.feed(part).unwrap().take(part_len));
        }
        in_parts.extend(scanner.finish("").unwrap());
        for found in [in_parts, Vec::from_iter(scanner.finish(text).unwrap())] {
            let found = Vec::from_iter(found.iter().map(|(at, key)| (*at, key.id())));
            assert_eq!(found, expected, "{options:?}");
        }
        if let [only] = index.shards() {
            let mut scanner = only.scanner(options).unwrap();
            let found = scanner.finish(text).unwrap().map(|(at, key)| (at, key.id().get()));
            assert_eq!(Vec::from_iter(found), expected, "{options:?}");
        }
    }
}

#[test]
fn a_scan_finds_every_key_however_the_text_is_cut() {
    let texts = (vec((piece(1), anchor()), 0..5), 1..30usize);
    super::try_everywhere(4, texts, |oracle, index, (pieces, part_len)| {
        let keys = Vec::from_iter(oracle.keys.keys().cloned());
        // Half of the pieces are whole keys.
        let cut = |anchor: Anchor| if anchor.pins_end() { Anchor::Exact } else { anchor };
        let pieces = pieces.iter().map(|(piece, anchor)| piece.at(oracle, cut(*anchor)));
        let word: Word = pieces.flatten().take(120).collect();
        let text = oracle.text(&word);
        check(
            index,
            ScanOptions::default(),
            &keys,
            (&text, *part_len),
            occurrences(&keys, &word),
            &Found::new(),
        );

        let prefixes = index.prefixes_of(&text).unwrap().into_iter().map(|key| key.id());
        let expected = (0..keys.len()).filter(|&id| word.starts_with(&keys[id]));
        assert_eq!(Vec::from_iter(prefixes), Vec::from_iter(expected));
    });
}

#[cfg(feature = "regex")]
#[test]
fn a_scan_ignores_case_and_keeps_whole_words() {
    use ambitrie::{Alphabet, AlphabetKind, Normalization};

    // Each atom, what it folds to, and whether it is a word character.
    let atoms = [
        ("k", "k", true),
        ("K", "k", true),
        ("\u{212a}", "k", true),
        ("ς", "σ", true),
        ("Σ", "σ", true),
        ("_", "_", true),
        ("\u{323}", "\u{323}", true),
        (" ", " ", false),
        ("—", "—", false),
    ];
    let alphabets = [
        Alphabet::chars(),
        Alphabet::bytes(),
        Alphabet::tokens(),
        Alphabet::tokens().with_delimiter("—").unwrap(),
        Alphabet::tokens().with_normalization(Normalization::Nfkc).with_uppercase(),
    ];
    for (seed, alphabet) in (0..60).zip(alphabets.iter().cycle()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut draw = |most: usize| -> Vec<u8> {
            let len = random.usize(..most);
            (0..len).flat_map(|_| atoms[random.usize(..atoms.len())].0.bytes()).collect()
        };
        let list = Vec::from_iter((0..150).map(|_| (draw(5), 1)));
        let is_bytes = alphabet.kind() == AlphabetKind::Bytes;
        let fold = |label: Vec<u8>| match is_bytes {
            true => label.to_ascii_lowercase(),
            false => {
                let text = String::from_utf8(label).unwrap().replace('Ḳ', "ḳ");
                atoms.iter().fold(text, |text, atom| text.replace(atom.0, atom.1)).into_bytes()
            }
        };
        let is_word = |label: &Vec<u8>| {
            let is_token = alphabet.kind() == AlphabetKind::Tokens;
            !is_token && atoms.iter().any(|atom| atom.2 && atom.0.as_bytes() == label)
        };
        let indexes = super::Records { alphabet: alphabet.clone(), list }.in_every_kind();
        for (ignores_case, wants_words) in [(true, false), (false, true), (true, true)] {
            let split = |text: &[u8], folds: bool| {
                let mut labels = Vec::new();
                alphabet.split(text, Anchor::Exact, |label| labels.push(label.to_bytes())).unwrap();
                Vec::from_iter(labels.into_iter().map(|it| if folds { fold(it) } else { it }))
            };
            let keys = indexes[0].1.keys().map(|key| split(&key.to_bytes(), ignores_case));
            let (keys, text) = (Vec::from_iter(keys), draw(80));
            let (labels, mut every) =
                (split(&text, false), occurrences(&keys, &split(&text, ignores_case)));
            every.retain(|&(at, id)| {
                let beside = [(at as usize).wrapping_sub(1), at as usize + keys[id].len()];
                !wants_words || !beside.iter().any(|&at| labels.get(at).is_some_and(is_word))
            });
            let stored =
                Vec::from_iter(indexes[0].1.keys().map(|key| split(&key.to_bytes(), false)));
            let spelled = occurrences(&stored, &labels);
            let options = ScanOptions::default().with_ignore_case(ignores_case);
            for (_, index) in &indexes {
                let (options, part_len) = (options.with_whole_words(wants_words), seed % 4 + 1);
                check(index, options, &keys, (&text, part_len as usize), every.clone(), &spelled);
            }
        }
    }
}
