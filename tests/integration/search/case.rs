//! Ignoring case, against classes written out from Unicode's CaseFolding.txt.

use ambitrie::{Alphabet, Count, ErrorKind, Query, Syntax};
use fastrand::Rng;

use super::edits::distance;
use super::{ANCHORS, check, found, index_of};

/// Each string is one class. The dotted and dotless i fold to nothing else.
const CLASSES: [&str; 10] = ["sSſ", "kK\u{212a}", "σςΣ", "iI", "İ", "ı", "ßẞ", "ǆǅǄ", "𐐀𐐨", "_"];

fn fold(text: &str) -> Vec<usize> {
    text.chars().map(|c| CLASSES.iter().position(|class| class.contains(c)).unwrap()).collect()
}

#[test]
fn characters_and_tokens_fold_under_any_anchor_and_edits() {
    let mut random = Rng::with_seed(4);
    for round in 0..40 {
        let classes = random.choose_multiple(CLASSES, 3).concat();
        let chars = Vec::from_iter(classes.chars());
        let (alphabet, separator, longest) =
            if round % 2 == 0 { (Alphabet::chars(), "", 1) } else { (Alphabet::tokens(), " ", 2) };
        let mut word = |symbols: usize| -> Vec<String> {
            let len = random.usize(1..=symbols);
            let mut symbol = |_| {
                (0..random.usize(1..=longest)).map(|_| chars[random.usize(..chars.len())]).collect()
            };
            (0..len).map(&mut symbol).collect()
        };
        let index = index_of(alphabet, Vec::from_iter((0..200).map(|_| word(7).join(separator))));
        let keys = Vec::from_iter(found(&index, &Query::default()).iter().map(|key| {
            let symbols = key.split(separator).filter(|symbol| !symbol.is_empty());
            Vec::from_iter(symbols.map(fold))
        }));
        for (anchor, limit) in ANCHORS.into_iter().cycle().zip([0, 0, 0, 1, 2].repeat(4)) {
            let pattern = word(3 + limit);
            let folded = Vec::from_iter(pattern.iter().map(|symbol| fold(symbol)));
            let matches = |&id: &usize| distance(&folded, &keys[id], anchor, Vec::eq) <= limit;
            let syntax = if limit == 0 { Syntax::Plain } else { Syntax::Fuzzy(limit) };
            let query = Query::new(pattern.join(separator)).with_anchor(anchor).with_syntax(syntax);
            let expected = Vec::from_iter((0..keys.len()).filter(matches));
            check(&index, &query.with_ignore_case(true), &expected);
        }
    }
}

#[test]
fn every_spelling_is_counted_and_lies_in_the_stored_key() {
    let index = index_of(Alphabet::chars(), ["ſsS", "ſsS", "ſs"]);
    let search = index.search(&Query::new("SS").with_ignore_case(true)).unwrap();
    assert_eq!([Count::Occurrences, Count::Paths].map(|by| search.count(by).unwrap()), [5, 2]);
    assert_eq!(search.highlights(index.get("ſsS").unwrap()), [0..3, 2..4]);
}

#[test]
fn bytes_fold_ascii_only_and_stray_bytes_not_at_all() {
    let keys = [&b"K\xc9"[..], b"k\xc9", b"k\xe9", "\u{212a}".as_bytes()];
    for syntax in [Syntax::Plain, Syntax::Glob, Syntax::Fuzzy(0)] {
        let query = Query::new(b"k\xc9").with_ignore_case(true).with_syntax(syntax);
        for alphabet in [Alphabet::bytes(), Alphabet::chars(), Alphabet::tokens()] {
            assert_eq!(found(&index_of(alphabet, keys), &query), [r"K\xc9", r"k\xc9"]);
        }
    }
    let query = Query::new("k").with_ignore_case(true);
    assert_eq!(found(&index_of(Alphabet::bytes(), keys), &query).len(), 3);
}

#[test]
fn integers_have_no_case() {
    let index = index_of(Alphabet::ints(), ["1 2"]);
    let error = index.search(&Query::new("1").with_ignore_case(true)).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::BadQuery { .. }));
}
