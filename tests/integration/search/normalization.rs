//! Keys find themselves under every rule of an alphabet, and expressions keep their meaning.

use ambitrie::Normalization::{Nfc, Nfkc};
use ambitrie::{Alphabet, Anchor, Builder, Count, Index, Label, Query, Syntax};
use fastrand::Rng;

use super::{ANCHORS, found, index_of};

/// Characters that the rules change, what they become, and what they can join.
const ATOMS: &str = "iiIİ\u{307}\u{307}\u{301}\u{323}\u{338}eéxXｘkK\u{212a};\u{37e}/／、､·\u{387}= \u{a0}´ﬁｶﾞ*\u{1100}\u{1161}";
const DELIMITERS: [&str; 13] =
    ["/", ";", "X", "x", "K", "XX", "=", "、", "／", "·", "é", "\u{301}", "I"];

fn alphabets() -> impl Iterator<Item = Alphabet> {
    let delimited = DELIMITERS.map(|it| Alphabet::tokens().with_delimiter(it).unwrap());
    let kinds = [Alphabet::chars(), Alphabet::bytes(), Alphabet::tokens()].into_iter();
    let cases = kinds.chain(delimited).flat_map(|it| [it.clone().with_uppercase(), it]);
    cases.flat_map(|it| {
        [it.clone().with_normalization(Nfc), it.clone().with_normalization(Nfkc), it]
    })
}

fn random_texts(random: &mut Rng) -> Vec<String> {
    let atoms = Vec::from_iter(ATOMS.chars());
    let text = |_| (0..random.usize(..7)).map(|_| atoms[random.usize(..atoms.len())]).collect();
    (0..150).map(text).collect()
}

/// Checks the ways to look for the printed key, apart from expressions.
#[track_caller]
fn check_finds(index: &Index<'_>, pattern: &str, key: &str) {
    let place = format!("{pattern:?} for {key:?} in [{}]", index.alphabet());
    assert_eq!(index.get(pattern).map(|it| it.to_bytes()), Some(key.into()), "{place}");
    for anchor in ANCHORS {
        let query = Query::new(pattern).with_anchor(anchor);
        assert!(found(index, &query).iter().any(|it| it == key), "{anchor:?} {place}");
    }
    let keys = found(index, &Query::new(pattern)).len() as u64;
    assert_eq!(index.count(pattern, Count::Keys), keys, "{place}");
    assert!(index.count_many([pattern], Count::Keys).eq([keys]), "{place}");
}

#[test]
fn every_stored_key_finds_itself() {
    let mut random = Rng::with_seed(11);
    for alphabet in alphabets() {
        let texts = random_texts(&mut random);
        let index = index_of(alphabet.clone(), &texts);
        assert!(texts.iter().all(|text| index.get(text).is_some()), "{alphabet}");
        let keys = found(&index, &Query::default());
        assert_eq!(found(&index_of(alphabet.clone(), &keys), &Query::default()), keys);
        for (key, stored) in keys.iter().zip(index.keys()) {
            check_finds(&index, key, key);
            let pieces = index.overlaps(key, 1).unwrap();
            assert!(
                pieces.iter().all(|it| it.cursor.len() == stored.len()),
                "{key:?} in [{alphabet}]"
            );
        }
        for key in keys.iter().step_by(6) {
            let glob = key.replace('*', r"\*");
            let regex = format!("^{}$", regex::escape(key));
            for (syntax, pattern) in [(Syntax::Glob, glob), (Syntax::Regex, regex)] {
                let query = Query::new(pattern).with_syntax(syntax);
                assert!(found(&index, &query).contains(key), "{syntax:?} {key:?} in [{alphabet}]");
            }
        }
    }
}

/// Labels are converted one by one, which stores what one pass over a text did in release 1.
#[test]
fn unsettled_keys_find_themselves_and_are_found_by_their_source() {
    let mut builder = Builder::new(Alphabet::chars().with_uppercase().with_normalization(Nfc));
    for key in ["ti\u{307}s", "tİs", "ai\u{307}", "İ"] {
        builder.add_labels(key.chars().map(Label::Char), 1, None).unwrap();
    }
    let chars = builder.into_index().unwrap();
    for key in found(&chars, &Query::default()) {
        check_finds(&chars, &key, &key);
        assert!(found(&chars, &Query::new(&key).with_syntax(Syntax::Glob)).contains(&key));
    }
    check_finds(&chars, "ti\u{307}s", "TI\u{307}S");
    assert_eq!(found(&chars, &Query::new("I\u{307}").with_anchor(Anchor::Exact)), ["İ"]);

    for (delimiter, form, source) in [(";", Nfc, "\u{37e}"), ("、", Nfkc, "､")] {
        let alphabet = Alphabet::tokens().with_delimiter(delimiter).unwrap();
        let mut builder = Builder::new(alphabet.with_normalization(form));
        let keys = [vec!["a#b", "c"], vec!["a", "b", "d"], vec!["#e"], vec!["", "f#", "g#h#i"]];
        for key in &keys {
            let tokens = Vec::from_iter(key.iter().map(|token| token.replace('#', source)));
            builder.add_labels(tokens.iter().map(Label::from), 1, None).unwrap();
        }
        let tokens = builder.into_index().unwrap();
        for key in keys.map(|key| key.join(delimiter)) {
            let printed = key.replace('#', delimiter);
            check_finds(&tokens, &printed, &printed);
            check_finds(&tokens, &key.replace('#', source), &printed);
        }
    }
}

#[test]
fn only_the_literals_of_an_expression_are_normalized() {
    let keys =
        ["12", "ab", "afb", "afib", "afifib", "caf", "cafe", "café", "すし", "アイス", "ガス"];
    let index = index_of(Alphabet::chars().with_normalization(Nfkc), keys);
    let cases: [(_, _, &[&str]); 19] = [
        (Syntax::Regex, "^[゠-ヿ]+$", &["アイス", "ガス"]),
        (Syntax::Glob, "[゠-ヿ]*", &["アイス", "ガス"]),
        (Syntax::Regex, "^aﬁ?b$", &["ab", "afib"]),
        (Syntax::Regex, r"^a\u{FB01}{2}b$", &["afifib"]),
        (Syntax::Regex, "^a[ﬁf]b$", &["afb", "afib"]),
        (Syntax::Glob, "a[ﬁ]b", &["afib"]),
        (Syntax::Regex, "^[０-９]+$", &["12"]),
        (Syntax::Glob, "[!ａ-ｚ]?", &["12", "すし", "ガス"]),
        (Syntax::Regex, "^[ｦ-ﾟ]{3}$", &["アイス"]),
        (Syntax::Regex, r"^[^\x00-\x7F]{2}$", &["すし", "ガス"]),
        (Syntax::Regex, "[ª-ſ]", &["café"]),
        (Syntax::Regex, r"\xB9\xB2", &["12"]),
        (Syntax::Regex, r"(?-u:\xC3\xA9)|(?-u)\xB9$", &["café", "アイス", "ガス"]),
        (Syntax::Regex, "^cafe\u{301}?$", &["caf", "café"]),
        (Syntax::Regex, r"^cafe\u{301}$", &["café"]),
        (Syntax::Glob, "caf[a\u{300}-u\u{308}]", &["café"]),
        (Syntax::Regex, "^ｶﾞ+ｽ$", &["ガス"]),
        (Syntax::Regex, "\\d\u{307}?$", &["12"]),
        (Syntax::Regex, "(?x) ^ ａ  ｂ $ # ）", &["ab"]),
    ];
    for (syntax, pattern, expected) in cases {
        assert_eq!(found(&index, &Query::new(pattern).with_syntax(syntax)), expected, "{pattern}");
    }
}
