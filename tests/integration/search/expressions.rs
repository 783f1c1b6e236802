//! Regexes against the `regex` crate on each key, and globs against their definition.

use ambitrie::{Alphabet, AlphabetKind, Anchor, ErrorKind, Index, Normalization, Query, Syntax};
use fastrand::Rng;
use regex::bytes::RegexBuilder;

use super::{ANCHORS, check, found, index_of};

/// An index of each kind of alphabet, over a few characters and stray bytes.
fn indexes(random: &mut Rng) -> Vec<Index<'static>> {
    let text: [&[u8]; 12] =
        [b"a", b"a", b"b", b"b", b"B", b"1", b"/", b" ", b"\n", "é".as_bytes(), b"\xc3", b"\xff"];
    let digits: [&[u8]; 4] = [b"1", b"2", b"1 ", b"0 "];
    let delimited = |delimiter| Alphabet::tokens().with_delimiter(delimiter).unwrap();
    let alphabets = [
        Alphabet::chars(),
        Alphabet::bytes(),
        Alphabet::tokens(),
        delimited("/"),
        delimited("aa"),
        Alphabet::ints(),
    ];
    Vec::from_iter(alphabets.map(|alphabet| {
        let units = if alphabet.kind() == AlphabetKind::Ints { &digits[..] } else { &text };
        let mut key = |_| {
            Vec::from_iter((0..random.usize(..9)).map(|_| units[random.usize(..units.len())]))
                .concat()
        };
        index_of(alphabet, Vec::from_iter((0..500).map(&mut key)))
    }))
}

fn ids(index: &Index<'_>, matches: impl Fn(&[u8]) -> bool) -> Vec<usize> {
    index.keys().filter(|key| matches(&key.to_bytes())).map(|key| key.id().get()).collect()
}

fn random_regex(random: &mut Rng, depth: usize) -> String {
    const ATOMS: [&str; 22] = [
        "a",
        "b",
        "ab",
        "ba",
        "B",
        "1",
        "12",
        "/",
        " ",
        "é",
        ".",
        "[ab]",
        "[1/]",
        "[^a]",
        r"\d",
        "^",
        "$",
        r"\b",
        r"(?-u:\B)",
        r"(?-u:\xC3)",
        "(?m:^)",
        "(?i:b)",
    ];
    let piece = |random: &mut Rng| {
        let atom = match random.u8(..if depth == 0 { 1 } else { 5 }) {
            3 => random_regex(random, depth - 1),
            4 => format!("{}|{}", random_regex(random, depth - 1), random_regex(random, depth - 1)),
            _ => ATOMS[random.usize(..ATOMS.len())].to_owned(),
        };
        format!(
            "(?:{atom}){}",
            ["?", "*", "+", "{2}", "{1,2}"].get(random.usize(..16)).unwrap_or(&"")
        )
    };
    (0..random.usize(1..4)).map(|_| piece(random)).collect()
}

#[test]
fn regexes_agree_with_matching_each_key() {
    let mut random = Rng::with_seed(5);
    for index in indexes(&mut random) {
        let kind = index.alphabet().kind();
        for _ in 0..150 {
            let patterns = Vec::from_iter(
                (0..1 + random.usize(..5) / 4).map(|_| random_regex(&mut random, 2)),
            );
            let anchor = *ANCHORS.get(random.usize(..8)).unwrap_or(&Anchor::None);
            let ignores_case = kind != AlphabetKind::Ints && random.u8(..4) == 0;
            let regexes = Vec::from_iter(patterns.iter().map(|pattern| {
                let start = if anchor.pins_start() { "^" } else { "" };
                let end = if anchor.pins_end() { "$" } else { "" };
                let mut builder = RegexBuilder::new(&format!("{start}(?:{pattern}){end}"));
                builder
                    .unicode(kind != AlphabetKind::Bytes)
                    .case_insensitive(ignores_case)
                    .build()
                    .unwrap()
            }));
            let query = Query::all(&patterns).with_syntax(Syntax::Regex).with_anchor(anchor);
            let expected = ids(&index, |key| regexes.iter().all(|regex| regex.is_match(key)));
            check(&index, &query.with_ignore_case(ignores_case), &expected);
        }
    }
}

#[test]
fn long_alternations_find_the_same_keys_and_pieces() {
    let mut random = Rng::with_seed(8);
    for index in &indexes(&mut random)[..2] {
        for _ in 0..60 {
            let branch = |_| match random.u8(..8) {
                0 => random_regex(&mut random, 1),
                _ => (0..random.usize(2..6))
                    .map(|_| random.choice(['a', 'b', 'B', 'é']).unwrap())
                    .collect(),
            };
            let branches = Vec::from_iter((0..24).map(branch)).join("|");
            let [before, after] =
                [["", ""], ["^", "$"], ["(?i)", ""], ["", r"\b"]][random.usize(..4)];
            let pattern = format!("{before}({branches}){after}");
            let is_unicode = index.alphabet().kind() != AlphabetKind::Bytes;
            let regex = RegexBuilder::new(&pattern).unicode(is_unicode).build().unwrap();
            let query = Query::new(&pattern).with_syntax(Syntax::Regex);
            check(index, &query, &ids(index, |key| regex.is_match(key)));
            let search = index.search(&query).unwrap();
            for key in search.keys().step_by(5) {
                let text = key.to_bytes();
                let pieces =
                    regex.find_iter(&text).map(|it| it.range()).filter(|it| !it.is_empty());
                assert_eq!(search.highlights(key), Vec::from_iter(pieces), "{pattern}");
            }
        }
    }
}

/// A piece of a glob, and the characters or bytes that it takes. `None` is a star.
type Wildcard = (&'static [u8], Option<fn(&[u8]) -> bool>);

const WILDCARDS: [Wildcard; 14] = [
    (b"*", None),
    (b"*", None),
    (b"*", None),
    (b"?", Some(|_| true)),
    (b"a", Some(|unit| unit == b"a")),
    (b"\\b", Some(|unit| unit == b"b")),
    (b"/", Some(|unit| unit == b"/")),
    (b"1", Some(|unit| unit == b"1")),
    (b"\xc3", Some(|unit| unit == b"\xc3")),
    (b"[]a-b]", Some(|unit| unit == b"a" || unit == b"b")),
    (b"[!a/]", Some(|unit| unit != b"a" && unit != b"/")),
    (b"[^\xff]", Some(|unit| unit != b"\xff")),
    (b"[\xff ]", Some(|unit| unit == b"\xff" || unit == b" ")),
    (b"[[:digit:]B-]", Some(|unit| unit[0].is_ascii_digit() || unit == b"B")),
];

fn glob_matches(glob: &[Wildcard], units: &[Vec<u8>]) -> bool {
    match glob {
        [] => units.is_empty(),
        [(_, None), rest @ ..] => (0..=units.len()).any(|at| glob_matches(rest, &units[at..])),
        [(_, Some(takes)), rest @ ..] => {
            units.first().is_some_and(|unit| takes(unit)) && glob_matches(rest, &units[1..])
        }
    }
}

#[test]
fn globs_agree_with_their_definition() {
    let mut random = Rng::with_seed(6);
    for index in indexes(&mut random) {
        let is_bytes = index.alphabet().kind() == AlphabetKind::Bytes;
        let rules = if is_bytes { Alphabet::bytes() } else { Alphabet::chars() };
        for _ in 0..100 {
            let glob =
                Vec::from_iter((0..random.usize(..6)).map(|_| random.choice(WILDCARDS).unwrap()));
            let text = Vec::from_iter(glob.iter().map(|wildcard| wildcard.0)).concat();
            let expected = ids(&index, |key| {
                let mut units = Vec::new();
                rules.split(key, Anchor::Exact, |label| units.push(label.to_bytes())).unwrap();
                glob_matches(&glob, &units)
            });
            check(&index, &Query::new(text).with_syntax(Syntax::Glob), &expected);
        }
    }
}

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
    let expected = ids(&index, |key| key[key.len() - 201] == b'a');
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
