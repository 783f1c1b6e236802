//! The syntax of globs and regexes, their limits and their errors.

use ambitrie::{Alphabet, Anchor, ErrorKind, Index, Normalization, Query, Syntax};
use fastrand::Rng;

use super::{found, index_of};

#[test]
fn what_is_no_operator_in_a_glob_stands_for_itself() {
    let keys = ["a[b", "a*", "a\\", "(a|b)+.$", "{a,b}", "[]", "é"];
    let index = index_of(Alphabet::chars(), keys);
    for (glob, key) in
        ["a[b", "a\\*", "a\\", "(a|b)+.$", "{a,b}", "[[]]", "[à-ÿ]"].into_iter().zip(keys)
    {
        assert_eq!(found(&index, &Query::new(glob).with_syntax(Syntax::Glob)), [key]);
    }
}

#[test]
fn expressions_follow_the_rules_of_the_alphabet() {
    let search =
        |index: &Index<'_>, syntax, pattern| found(index, &Query::new(pattern).with_syntax(syntax));
    let upper = index_of(Alphabet::chars().with_uppercase(), ["acgt1", "acgtt"]);
    assert_eq!(search(&upper, Syntax::Regex, r"c[g]t\d"), ["ACGT1"]);
    assert_eq!(search(&upper, Syntax::Glob, "a*t"), ["ACGTT"]);
    let normal =
        index_of(Alphabet::chars().with_normalization(Normalization::Nfkc), ["café*", "cafés"]);
    assert_eq!(search(&normal, Syntax::Regex, "^cafe\u{301}＊"), ["café*"]);
    assert_eq!(search(&normal, Syntax::Glob, "?afe\u{301}＊"), ["café*"]);
    assert_eq!(search(&normal, Syntax::Regex, r"\p{Script = Latin}{ 5 }"), ["cafés"]);
}

#[test]
fn an_automaton_with_more_states_than_its_cache_holds_stays_right() {
    let mut random = Rng::with_seed(7);
    let stem = String::from_iter((0..50).map(|_| ['a', 'b'][random.usize(..2)]));
    let key =
        |_| stem.chars().chain((0..400).map(|_| ['a', 'b'][random.usize(..2)])).collect::<String>();
    let index = index_of(Alphabet::bytes(), (0..300).map(key));
    let matching = index.keys().filter(|key| key.to_bytes()[key.len() - 201] == b'a');
    let expected = Vec::from_iter(matching.map(|key| key.id().get()));
    let search = index.search(&Query::new("a.{200}$").with_syntax(Syntax::Regex)).unwrap();
    assert_eq!(Vec::from_iter(search.keys().map(|key| key.id().get())), expected);
}

#[test]
fn bad_expressions_are_refused_with_their_cause() {
    let index = index_of(Alphabet::chars(), ["a"]);
    let nested = "(".repeat(100_000);
    let cases: [(_, &[u8], _); 5] = [
        (Syntax::Regex, b"ab(c", "unclosed group, at character 3"),
        (Syntax::Regex, b"((a{1000}){1000}){1000}", "too large"),
        (Syntax::Regex, nested.as_bytes(), "(…`"),
        (Syntax::Regex, b"\xff", "not UTF-8"),
        (Syntax::Glob, b"[z-a]", "range"),
    ];
    for (syntax, pattern, cause) in cases {
        let error = index.search(&Query::new(pattern).with_syntax(syntax)).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::BadExpression { .. }));
        assert!(error.to_string().contains(cause), "{error}");
    }
    let anchored = Query::new("a").with_syntax(Syntax::Glob).with_anchor(Anchor::Prefix);
    assert!(matches!(index.search(&anchored).unwrap_err().kind(), ErrorKind::BadQuery { .. }));
}
