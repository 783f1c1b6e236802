//! Queries against brute force.

#[cfg(feature = "regex")]
mod case;
#[cfg(feature = "cli")]
mod command;
mod edits;
#[cfg(feature = "regex")]
mod expressions;
#[cfg(feature = "cli")]
mod letters;
#[cfg(feature = "regex")]
mod normalization;
#[cfg(feature = "cli")]
mod primers;
#[cfg(feature = "cli")]
mod rules;

use std::hint::black_box;

use ambitrie::{Alphabet, Anchor, Builder, Count, Index, Query, Syntax};

use crate::damage::{each_opened, samples};

const ANCHORS: [Anchor; 4] = [Anchor::None, Anchor::Prefix, Anchor::Suffix, Anchor::Exact];

fn index_of(alphabet: Alphabet, keys: impl IntoIterator<Item: AsRef<[u8]>>) -> Index<'static> {
    let mut builder = Builder::new(alphabet);
    keys.into_iter().for_each(|key| builder.add(key).unwrap());
    builder.into_index().unwrap()
}

/// The keys that match, with stray bytes escaped.
#[track_caller]
fn found(index: &Index<'_>, query: &Query) -> Vec<String> {
    let text =
        |key: Vec<u8>| String::from_utf8(key.clone()).unwrap_or(key.escape_ascii().to_string());
    index.search(query).unwrap().keys().map(|key| text(key.to_bytes())).collect()
}

#[test]
fn a_pattern_keeps_its_empty_tokens_only_at_an_anchored_end() {
    let keys = ["/usr/lib", "/usr/lib/", "opt/usr/lib", "usr"];
    let index = index_of(Alphabet::tokens().with_delimiter("/").unwrap(), keys);
    let search = |pattern, anchor| found(&index, &Query::new(pattern).with_anchor(anchor));
    assert_eq!(search("/usr/", Anchor::None), keys);
    assert_eq!(search("/usr/", Anchor::Prefix), keys[..2]);
    assert_eq!(search("/lib/", Anchor::Suffix), ["/usr/lib/"]);
    assert_eq!(search("/usr/lib", Anchor::Exact), ["/usr/lib"]);
}

#[test]
fn queries_and_their_results_cross_threads() {
    let index = index_of(Alphabet::chars(), ["banana", "band", "bank"]);
    let search = index.search(&Query::all(["an", "ba"])).unwrap();
    let keys = search.keys();
    let counts = std::thread::scope(|scope| {
        scope.spawn(|| (keys.count(), search.keys().count())).join().unwrap()
    });
    assert_eq!(counts, (3, 3));
}

#[test]
fn searches_survive_every_changed_byte() {
    let texts = ["\0\u{1}\0\u{2}", "t0000001 t0000002 some"];
    for (bytes, text) in samples().zip(texts.into_iter().flat_map(|text| [text; 2])) {
        let queries = [
            Query::all([text, &text[..1]]),
            Query::new(&text[..1]).with_anchor(Anchor::Suffix),
            Query::new(text).with_syntax(Syntax::Fuzzy(1)),
            Query::new(text).with_syntax(Syntax::Fuzzy(2)).with_anchor(Anchor::Exact),
            Query::any([text, &text[..1]]).and_none([text]).with_syntax(Syntax::Mismatches(1)),
            #[cfg(feature = "regex")]
            Query::new(text).with_ignore_accents(true).with_whole_words(true),
            #[cfg(feature = "regex")]
            Query::new(text).with_ignore_case(true),
            #[cfg(feature = "regex")]
            Query::new("[\0t].*[\u{1}2]$").with_syntax(Syntax::Regex),
        ];
        let sound = Index::from_bytes(&bytes).unwrap();
        queries.iter().for_each(|query| drop(sound.search(query).unwrap()));
        let mut turns = queries.iter().chain([&queries[2]]).cycle();
        each_opened(&bytes, |index| {
            for search in turns.by_ref().take(2).flat_map(|query| index.search(query)) {
                black_box(search.count(Count::Weight).unwrap());
                black_box(search.hits().take(2).count());
                for key in search.any_keys(2) {
                    let len = key.to_bytes().len();
                    assert!(search.highlights(key).iter().all(|range| range.end <= len));
                    black_box(search.distance(key));
                }
            }
        });
    }
}
