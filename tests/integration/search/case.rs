//! Ignoring case: counts, highlights, and the alphabets that fold less.

use ambitrie::{Alphabet, Count, ErrorKind, Query, Syntax};

use super::{found, index_of};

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
