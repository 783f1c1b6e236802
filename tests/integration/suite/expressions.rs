//! Regexes against the `regex` crate on each key, and globs against their definition.

use std::sync::LazyLock;

use ambitrie::shards::ShardedIndex;
use ambitrie::{Alphabet, AlphabetKind, Anchor, Query, Syntax};
use fastrand::Rng;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use regex::bytes::RegexBuilder;

use super::search::check;
use super::strategies::anchor;
use super::{Indexes, Records, try_on};

/// Keys in each kind of alphabet, over a few characters and stray bytes.
static SETS: LazyLock<Vec<Indexes>> = LazyLock::new(|| {
    let mut random = Rng::with_seed(5);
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
        let list = (0..500).map(|number| (key(number), 1)).collect();
        Records { alphabet, list }.in_every_kind()
    }))
});

fn ids(index: &ShardedIndex, matches: impl Fn(&[u8]) -> bool) -> Vec<usize> {
    index.keys().filter(|key| matches(&key.to_bytes())).map(|key| key.id()).collect()
}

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

/// Up to three atoms or groups, some of them repeated. Groups nest `depth` deep.
fn regex(depth: usize) -> BoxedStrategy<String> {
    let mut atom = select(&ATOMS).prop_map(str::to_owned).boxed();
    if depth > 0 {
        let group = vec(regex(depth - 1), 1..3).prop_map(|branches| branches.join("|"));
        atom = prop_oneof![3 => atom, 2 => group].boxed();
    }
    let repeat = prop_oneof![2 => Just(""), 1 => select(&["?", "*", "+", "{2}", "{1,2}"])];
    let piece = (atom, repeat).prop_map(|(atom, repeat)| format!("(?:{atom}){repeat}"));
    vec(piece, 1..4).prop_map(|pieces| pieces.concat()).boxed()
}

#[test]
fn regexes_agree_with_matching_each_key() {
    let patterns = prop_oneof![4 => vec(regex(2), 1), 1 => vec(regex(2), 2)];
    let queries = (patterns, prop_oneof![Just(Anchor::None), anchor()], prop::bool::weighted(0.25));
    for indexes in &*SETS {
        try_on(indexes, 100, &queries, |index, &(ref patterns, anchor, ignores_case)| {
            let kind = index.alphabet().kind();
            let ignores_case = ignores_case && kind != AlphabetKind::Ints;
            let regexes = Vec::from_iter(patterns.iter().map(|pattern| {
                let start = if anchor.pins_start() { "^" } else { "" };
                let end = if anchor.pins_end() { "$" } else { "" };
                let mut builder = RegexBuilder::new(&format!("{start}(?:{pattern}){end}"));
                builder.unicode(kind != AlphabetKind::Bytes).case_insensitive(ignores_case);
                builder.build().unwrap()
            }));
            let query = Query::all(patterns).with_syntax(Syntax::Regex).with_anchor(anchor);
            let expected = ids(index, |key| regexes.iter().all(|regex| regex.is_match(key)));
            check(index, &query.with_ignore_case(ignores_case), &expected);
        });
    }
}

#[test]
fn long_alternations_find_the_same_keys_and_pieces() {
    let word = vec(select(&['a', 'b', 'B', 'é']), 2..6).prop_map(String::from_iter);
    let branches = vec(prop_oneof![7 => word, 1 => regex(1)], 24);
    let around = select(&[["", ""], ["^", "$"], ["(?i)", ""], ["", r"\b"]]);
    let patterns = (branches, around)
        .prop_map(|(branches, [before, after])| format!("{before}({}){after}", branches.join("|")));
    for indexes in &SETS[..2] {
        try_on(indexes, 50, &patterns, |index, pattern| {
            let is_unicode = index.alphabet().kind() != AlphabetKind::Bytes;
            let regex = RegexBuilder::new(pattern).unicode(is_unicode).build().unwrap();
            let query = Query::new(pattern).with_syntax(Syntax::Regex);
            check(index, &query, &ids(index, |key| regex.is_match(key)));
            let search = index.search(&query).unwrap();
            for key in search.keys().step_by(5) {
                let text = key.to_bytes();
                let pieces =
                    regex.find_iter(&text).map(|it| it.range()).filter(|it| !it.is_empty());
                assert_eq!(search.highlights(key), Vec::from_iter(pieces), "{pattern}");
            }
        });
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
    for indexes in &*SETS {
        try_on(indexes, 100, &vec(select(&WILDCARDS), 0..6), |index, glob| {
            let is_bytes = index.alphabet().kind() == AlphabetKind::Bytes;
            let rules = if is_bytes { Alphabet::bytes() } else { Alphabet::chars() };
            let text = Vec::from_iter(glob.iter().map(|wildcard| wildcard.0)).concat();
            let expected = ids(index, |key| {
                let mut units = Vec::new();
                rules.split(key, Anchor::Exact, |label| units.push(label.to_bytes())).unwrap();
                glob_matches(glob, &units)
            });
            check(index, &Query::new(text).with_syntax(Syntax::Glob), &expected);
        });
    }
}
