//! Every rule of a query with every other, against a test of each piece of each key.

use std::ops::Range;

use ambitrie::shards::ShardedIndex;
use ambitrie::{Alphabet, Anchor, Count, Query, Syntax};
use fastrand::Rng;
use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index as Pick, select};
use unicode_normalization::UnicodeNormalization;

use super::search::check;
use super::{Records, try_on};

/// A key or pattern, as the text of each symbol.
type Text = Vec<String>;
/// A hit: its symbols, its pattern, whether it is reversed, and its distance.
type Found = (Range<usize>, usize, bool, usize);

#[derive(Clone, Debug)]
struct Rules {
    anchor: Anchor,
    syntax: Syntax,
    ignore_case: bool,
    smart_case: bool,
    ignore_accents: bool,
    words: bool,
    basename: bool,
    swaps: bool,
    iupac: bool,
    both_strands: bool,
}

/// A piece of some key, where one symbol may be replaced and two may be swapped.
type Cut = ([Pick; 2], usize, Option<[Pick; 2]>, Option<Pick>);

#[derive(Clone, Debug)]
struct Plan {
    rules: Rules,
    all: Vec<Cut>,
    any: Option<Vec<Cut>>,
    none: Vec<Cut>,
}

fn plan(is_dna: bool, longest: usize, syntaxes: &'static [Syntax]) -> impl Strategy<Value = Plan> {
    let anchor = prop_oneof![Just(Anchor::None), super::strategies::anchor()];
    let rules =
        (anchor, select(syntaxes), [weighted(0.3); 8]).prop_map(move |(anchor, syntax, on)| {
            Rules {
                anchor: if syntax == Syntax::Glob { Anchor::None } else { anchor },
                syntax,
                ignore_case: on[0],
                smart_case: on[1],
                ignore_accents: !is_dna && (on[2] || on[6]),
                words: on[3] && syntax != Syntax::Glob && (!is_dna || on[2]),
                basename: on[4] && !is_dna,
                swaps: !on[5] && matches!(syntax, Syntax::Fuzzy(_)),
                iupac: is_dna && !on[6],
                both_strands: is_dna && on[7],
            }
        });
    let cut =
        || (any::<[Pick; 2]>(), 0..=longest, any::<Option<[Pick; 2]>>(), any::<Option<Pick>>());
    let all = prop_oneof![3 => vec(cut(), 1), 1 => vec(cut(), 0..3)];
    let any = proptest::option::weighted(0.3, prop_oneof![vec(cut(), 0..4), vec(cut(), 12)]);
    let none = prop_oneof![12 => vec(cut(), 0), 4 => vec(cut(), 1..3), 1 => vec(cut(), 12)];
    (rules, all, any, none).prop_map(|(rules, all, any, none)| Plan { rules, all, any, none })
}

/// The complement of `A` in a pattern that may be DNA or RNA.
const EITHER: &str = "?";

fn bases(code: &str) -> &str {
    match code {
        "T" | "U" | EITHER => "TU",
        "R" => "RAG",
        "Y" => "YCTU",
        "N" => "NACGTURY",
        other => other,
    }
}

fn other_strand(pattern: &Text) -> Text {
    let has = |base: &str| pattern.iter().any(|it| it == base);
    let complements = match (has("T"), has("U")) {
        (true, _) => "TGCAAYRN-",
        (_, true) => "UGCAAYRN-",
        _ => "?GCAAYRN-",
    };
    let complement = |base: &String| complements["ACGTURYN-".find(base).unwrap()..][..1].to_owned();
    pattern.iter().rev().map(complement).collect()
}

struct Corpus {
    alphabet: Alphabet,
    letters: Vec<String>,
    keys: Vec<Text>,
}

impl Corpus {
    fn is_split(&self) -> bool {
        !self.alphabet.separator().is_empty()
    }

    fn bytes(&self, text: &Text) -> Vec<u8> {
        text.join(if self.is_split() { "/" } else { "" }).into_bytes()
    }

    fn pattern(&self, &([key, start], len, replaced, swapped): &Cut, anchor: Anchor) -> Text {
        let key = key.get(&self.keys);
        let len = len.min(key.len());
        let start =
            if anchor.pins_end() { key.len() - len } else { start.index(key.len() - len + 1) };
        let mut pattern =
            key[if anchor.pins_start() { 0..len } else { start..start + len }].to_vec();
        if let Some([at, letter]) = replaced.filter(|_| len > 0) {
            *at.get_mut(&mut pattern) = letter.get(&self.letters).clone();
        }
        if let Some(at) = swapped.filter(|_| len > 3).map(|at| at.index(len - 1)) {
            pattern.swap(at, at + 1);
        }
        pattern
    }

    /// What is compared of `text`, each part with the place of its symbol.
    fn parts(&self, text: &Text, rules: &Rules) -> Vec<(String, usize)> {
        let parts = |symbol: &String| {
            let bare = symbol.nfd().filter(|c| !('\u{300}'..'\u{370}').contains(c)).nfc();
            match (rules.ignore_accents, self.is_split()) {
                (false, _) => vec![symbol.clone()],
                (true, true) => vec![bare.collect()],
                (true, false) => bare.map(String::from).collect(),
            }
        };
        let placed = |(at, symbol)| parts(symbol).into_iter().map(move |part| (part, at));
        text.iter().enumerate().flat_map(placed).collect()
    }

    /// Without accents, a pattern is sought composed and decomposed.
    fn forms(&self, pattern: &Text, rules: &Rules) -> Vec<Text> {
        if !rules.ignore_accents || self.is_split() {
            return vec![pattern.clone()];
        }
        let bare = String::from_iter(self.parts(pattern, rules).into_iter().map(|(part, _)| part));
        let mut forms =
            vec![bare.nfc().map(String::from).collect(), bare.nfd().map(String::from).collect()];
        forms.dedup();
        forms
    }

    /// Every piece of `key` that is near enough to `pattern`, with its distance.
    fn pieces(&self, pattern: &Text, key: &Text, rules: &Rules) -> Vec<(Range<usize>, usize)> {
        let folds = rules.ignore_case;
        let folded = |(part, at): (String, _)| (if folds { part.to_uppercase() } else { part }, at);
        let parts = |text| Vec::from_iter(self.parts(text, rules).into_iter().map(folded));
        let (pattern, mut seen) = (parts(pattern), parts(key));
        if rules.basename {
            let slash = seen.iter().rposition(|(part, _)| part == "/").map_or(0, |at| at + 1);
            seen.drain(..if self.is_split() { seen.len().saturating_sub(1) } else { slash });
        }
        let same = |row: usize, at: usize| match rules.iupac || pattern[row].0 == EITHER {
            true => bases(&pattern[row].0).contains(&seen[at].0),
            false => pattern[row].0 == seen[at].0,
        };
        let is_word = |at: usize| {
            let is_word = |(part, _): &(String, _)| !["/", "-"].contains(&&**part);
            rules.words && !self.is_split() && seen.get(at).is_some_and(is_word)
        };
        let (limit, gap) = match rules.syntax {
            Syntax::Fuzzy(limit) => (limit, 1),
            Syntax::Mismatches(limit) => (limit, 100),
            _ => (0, 100),
        };
        let place = |at: usize| seen.get(at).map_or(key.len(), |&(_, place)| place);
        let mut pieces = Vec::new();
        for start in 0..=if rules.anchor.pins_start() { 0 } else { seen.len() } {
            let mut table = vec![Vec::from_iter((0..=pattern.len()).map(|row| row * gap))];
            for end in start..=seen.len().min(start + pattern.len() + limit) {
                let len = end - start;
                if len > 0 {
                    table.push(vec![len * gap]);
                    for row in 1..=pattern.len() {
                        let replaced =
                            table[len - 1][row - 1] + usize::from(!same(row - 1, end - 1));
                        let mut best =
                            replaced.min(table[len - 1][row].min(table[len][row - 1]) + gap);
                        if rules.swaps
                            && row > 1
                            && len > 1
                            && same(row - 1, end - 2)
                            && same(row - 2, end - 1)
                        {
                            best = best.min(table[len - 2][row - 2] + 1);
                        }
                        table[len].push(best);
                    }
                }
                let fits = !(is_word(start.wrapping_sub(1))
                    || is_word(end)
                    || rules.anchor.pins_end() && end < seen.len());
                if fits && table[len][pattern.len()] <= limit {
                    let last =
                        if len == 0 { place(start) } else { place(end).max(place(end - 1) + 1) };
                    pieces.push((place(start)..last, table[len][pattern.len()]));
                }
            }
        }
        pieces
    }

    /// The pieces of `key` that any of `patterns` matches. Their numbers start at `first`.
    fn hits(&self, patterns: &[Text], first: usize, key: &Text, rules: &Rules) -> Vec<Found> {
        let mut hits = Vec::new();
        for (at, pattern) in
            patterns.iter().enumerate().filter(|(at, it)| !patterns[..*at].contains(it))
        {
            let other = rules.both_strands.then(|| (other_strand(pattern), true));
            let forms = self.forms(pattern, rules).into_iter().map(|form| (form, false));
            for (strand, is_reverse) in forms.chain(other) {
                let anchor = match (rules.anchor, is_reverse) {
                    (Anchor::Prefix, true) => Anchor::Suffix,
                    (Anchor::Suffix, true) => Anchor::Prefix,
                    (anchor, _) => anchor,
                };
                let has_upper_case = pattern.concat().chars().any(char::is_uppercase);
                let ignore_case = rules.ignore_case || rules.smart_case && !has_upper_case;
                let rules = Rules { anchor, ignore_case, ..rules.clone() };
                let pieces = self.pieces(&strand, key, &rules).into_iter();
                hits.extend(
                    pieces.map(|(piece, distance)| (piece, first + at, is_reverse, distance)),
                );
            }
        }
        hits
    }

    fn query(&self, rules: &Rules, all: &[Text], any: Option<&[Text]>, none: &[Text]) -> Query {
        let written = |patterns: &[Text]| {
            let star: &[u8] = if rules.syntax == Syntax::Glob { b"*" } else { b"" };
            Vec::from_iter(patterns.iter().map(|it| [star, &self.bytes(it), star].concat()))
        };
        any.into_iter()
            .fold(Query::all(written(all)), |query, any| query.and_any(written(any)))
            .and_none(written(none))
            .with_anchor(rules.anchor)
            .with_syntax(rules.syntax)
            .with_ignore_case(rules.ignore_case)
            .with_smart_case(rules.smart_case)
            .with_ignore_accents(rules.ignore_accents)
            .with_whole_words(rules.words)
            .with_basename(rules.basename)
            .with_swaps(rules.swaps)
            .with_iupac(rules.iupac)
            .with_both_strands(rules.both_strands)
    }

    fn check(&self, index: &ShardedIndex, Plan { rules, all, any, none }: &Plan) {
        let cut =
            |cuts: &Vec<Cut>| Vec::from_iter(cuts.iter().map(|it| self.pattern(it, rules.anchor)));
        let (all, any, none) = (cut(all), any.as_ref().map(cut), cut(none));
        let query = self.query(rules, &all, any.as_deref(), &none);
        let clauses = Vec::from_iter(all.chunks(1).chain(any.as_deref()).enumerate());

        // For each key that matches: its id, its distance and its hits.
        let mut expected = Vec::new();
        for (id, key) in self.keys.iter().enumerate() {
            let hits =
                clauses.iter().map(|&(first, patterns)| self.hits(patterns, first, key, rules));
            let hits = Vec::from_iter(hits);
            if hits.iter().all(|it| !it.is_empty()) && self.hits(&none, 0, key, rules).is_empty() {
                let distance = hits.iter().filter_map(|it| it.iter().map(|hit| hit.3).min()).max();
                expected.push((id, distance.unwrap_or(0), hits.concat()));
            }
        }
        check(index, &query, &Vec::from_iter(expected.iter().map(|it| it.0)));

        let search = index.search(&query).unwrap();
        let (mut hits, mut occurrences) = (search.hits().peekable(), 0);
        let has_one_length = matches!(rules.syntax, Syntax::Plain | Syntax::Mismatches(_));
        for (id, distance, mut pieces) in expected {
            let key = index.key(id).unwrap();
            assert_eq!(search.distance(key).unwrap_or(0), distance, "{query:?}");
            let text = key.to_bytes();
            assert!(search.highlights(key).iter().all(|range| range.end <= text.len()));
            let own = std::iter::from_fn(|| hits.next_if(|(key, _)| key.id() == id));
            let own = Vec::from_iter(
                own.map(|(_, it)| (it.symbols, it.pattern, it.is_reverse, it.distance)),
            );
            pieces.sort_by_key(|(piece, pattern, is_reverse, distance)| {
                (piece.start, piece.end, *pattern, *is_reverse, *distance)
            });
            pieces.dedup_by_key(|(piece, pattern, is_reverse, _)| {
                (piece.clone(), *pattern, *is_reverse)
            });
            occurrences += pieces.len() as u64 * key.weight();
            assert_eq!(own.is_empty(), clauses.is_empty(), "{query:?}");
            if has_one_length && !rules.ignore_accents {
                assert_eq!(own, pieces, "{query:?}");
            } else if rules.syntax != Syntax::Glob {
                assert!(
                    own.iter().all(|hit| pieces.contains(hit)),
                    "{query:?}: {own:?} in {pieces:?}"
                );
                let nearest = |hits: &[Found]| hits.iter().map(|hit| hit.3).min();
                assert_eq!(nearest(&own), nearest(&pieces), "{query:?}");
            }
        }
        assert!(hits.next().is_none(), "{query:?}");
        if has_one_length && all.len() == 1 && any.is_none() {
            assert_eq!(search.count(Count::Occurrences).unwrap(), occurrences, "{query:?}");
        }
    }
}

/// Tries so many `plans` on random keys of `letters`, which are given with spaces between them.
fn try_plans(
    alphabet: Alphabet,
    letters: &str,
    (count, max_len): (usize, usize),
    cases: u32,
    plans: impl Strategy<Value = Plan>,
) {
    let mut random = Rng::with_seed(count as u64);
    let letters = Vec::from_iter(letters.split(' ').map(String::from));
    let mut keys: Vec<Text> = Vec::new();
    for _ in 0..count {
        let mut key = random.choice(&keys).cloned().unwrap_or_default();
        key.truncate(random.usize(..=max_len / 2));
        let len = random.usize(key.len()..=max_len);
        key.resize_with(len, || random.choice(&letters).unwrap().clone());
        keys.push(key);
    }
    keys.sort();
    keys.dedup();
    let corpus = Corpus { alphabet: alphabet.clone(), letters, keys };
    let list = corpus.keys.iter().map(|key| (corpus.bytes(key), random.u64(1..5))).collect();
    let indexes = Records { alphabet, list }.in_every_kind();
    try_on(&indexes, cases, &plans, |index, plan| corpus.check(index, plan));
}

const DISTANCES: &[Syntax] = {
    use Syntax::{Fuzzy, Mismatches, Plain};
    &[Plain, Plain, Fuzzy(1), Fuzzy(1), Fuzzy(2), Mismatches(1), Mismatches(2)]
};

/// No key has a bare `e`, and the last three letters make up the syllable before them.
const NAMES: &str = "a a A á \u{301} é É b / / - - _ 한 \u{1112} \u{1161} \u{11ab}";

#[test]
fn the_rules_for_names_go_together() {
    try_plans(Alphabet::chars(), NAMES, (80, 9), 150, plan(false, 5, DISTANCES));
}

#[test]
fn so_they_do_in_globs_and_regexes() {
    let plans = plan(false, 4, &[Syntax::Regex, Syntax::Regex, Syntax::Glob]);
    try_plans(Alphabet::chars(), NAMES, (70, 9), 50, plans);
}

#[test]
fn so_they_do_on_tokens() {
    let alphabet = Alphabet::tokens().with_delimiter("/").unwrap();
    try_plans(alphabet, "a A á a\u{301} é É bé be b", (60, 6), 60, plan(false, 4, DISTANCES));
}

/// Here the cursors have enough paths to branch, so that strings grow into whole matches.
#[test]
fn the_rules_for_primers_go_together() {
    let letters = "A C G T A C G T A C G T A C G T A C G T U N R Y -";
    try_plans(Alphabet::bytes(), letters, (40, 50), 60, plan(true, 14, DISTANCES));
    try_plans(Alphabet::chars(), "A T", (200, 22), 30, plan(true, 14, DISTANCES));
}

#[test]
fn so_they_do_in_long_patterns() {
    let plans =
        plan(true, 100, DISTANCES).prop_map(|plan| Plan { any: None, none: Vec::new(), ..plan });
    try_plans(Alphabet::bytes(), "A C G T N", (4, 130), 15, plans);
}
