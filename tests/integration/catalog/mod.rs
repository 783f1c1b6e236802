//! Catalogs: random ones against brute force, and the cases that users meet.

mod cases;
#[cfg(feature = "cli")]
mod command;
mod frozen;
#[cfg(feature = "cli")]
mod joins;
mod model;

use ambitrie::catalog::{Catalog, Id, Options, Record};
use fastrand::Rng;

use crate::oracle::LAYOUTS;
use model::{Entry, Model, fold};

const LETTERS: [&str; 3] = ["ab", "abce", "aabbcdeéA1北"];
const GAPS: [&str; 6] = [" ", " ", " ", "-", "+ ", "'"];
const GROUPS: [&str; 8] = ["a", "a", "a", "a", "b", "b", "c", ""];

fn letter(random: &mut Rng, letters: &str) -> char {
    random.choice(Vec::from_iter(letters.chars())).unwrap()
}

fn name(random: &mut Rng, letters: &str) -> String {
    let mut name = String::new();
    for _ in 0..random.usize(1..=4) {
        let letters = if random.u8(..12) == 0 { "12" } else { letters };
        name.extend((0..random.usize(1..=6)).map(|_| letter(random, letters)));
        name += random.choice(GAPS).unwrap();
    }
    if random.u8(..8) == 0 { name } else { name.trim_end_matches([' ', '-', '+', '\'']).into() }
}

/// Some names come again, as they are or in another spelling.
fn model(random: &mut Rng, letters: &str, records: usize) -> Model {
    let weights: &[f64] =
        random.choice([&[1.0][..], &[0.0, 0.25, 3.0], &[0.0, 1.0, 7.0, 900.0, 5e4, 3e7]]).unwrap();
    let mut seen: Vec<String> = Vec::new();
    let mut draw = |random: &mut Rng| {
        let new = match (random.choice(&seen), random.u8(..16)) {
            (Some(old), 0) => old.clone(),
            (Some(old), 1) => old.to_uppercase(),
            (Some(old), 2) => format!("{old}+"),
            _ => name(random, letters),
        };
        seen.push(new.clone());
        new
    };
    let entries = Vec::from_iter((0..records).map(|_| Entry {
        names: (0..random.choice([1, 1, 2, 4]).unwrap()).map(|_| draw(random)).collect(),
        weight: *random.choice(weights).unwrap(),
        group: random.choice(GROUPS).unwrap().into(),
    }));
    Model { entries, is_any_order: random.bool() }
}

/// A name, or words of one record's names, perhaps cut and with typos.
fn text(random: &mut Rng, model: &Model, letters: &str) -> String {
    let Some(Entry { names, .. }) = random.choice(&model.entries) else { return "a".into() };
    let mut text = random.choice(names).unwrap().clone();
    if random.u8(..3) == 0 {
        let mut words = Vec::from_iter(names.iter().flat_map(|name| name.split(' ')));
        random.shuffle(&mut words);
        text = words[..words.len().min(random.usize(2..5))].join(" ");
    }
    let mut chars = Vec::from_iter(text.chars());
    chars.drain(..if random.u8(..5) == 0 { random.usize(..=chars.len()) } else { 0 });
    chars.truncate(if random.bool() { random.usize(..=chars.len()) } else { usize::MAX });
    for _ in 0..random.choice([0, 0, 1, 1, 2, 3]).unwrap() {
        let at = random.usize(..=chars.len());
        match random.u8(..4) {
            0 if at < chars.len() => _ = chars.remove(at),
            1 if at + 1 < chars.len() => chars.swap(at, at + 1),
            2 if at < chars.len() => chars[at] = 'z',
            _ => chars.insert(at, letter(random, letters)),
        }
    }
    Some(String::from_iter(chars)).filter(|text| !fold(text).is_empty()).unwrap_or_default()
}

fn number(record: Record<'_>) -> usize {
    let Id::Integer(number) = record.id() else { panic!("{record:?} has no number") };
    number as usize
}

/// A text, the groups that pass, the most typos, and the most records.
struct Lookup {
    text: String,
    groups: Vec<&'static str>,
    fuzzy: Option<usize>,
    top: usize,
}

impl Lookup {
    fn options(&self) -> Options {
        let options =
            self.fuzzy.into_iter().fold(Options::new().with_top(self.top), Options::with_fuzzy);
        self.groups.iter().fold(options, |options, group| options.with_filter("group", [*group]))
    }
}

/// The number of each record, and its typos.
type Found = Vec<(usize, usize)>;

/// Holds `ours` to `expected` on both layouts, and returns how many answers had each number of typos.
fn compare(
    ours: fn(&Catalog<'_>, &Lookup) -> Found,
    expected: fn(&Model, &str, &[&str], Option<usize>) -> Found,
) -> [usize; 4] {
    let mut seen = [0; 4];
    for seed in 0..90 {
        let (random, letters) = (&mut Rng::with_seed(seed), LETTERS[seed as usize % 3]);
        // The largest are past the size at which a walk sorts its records in a list.
        let records = if seed < 3 { 2100 } else { random.choice([0, 1, 5, 30, 120]).unwrap() };
        let model = model(random, if seed < 3 { "abcdefghij" } else { letters }, records);
        let catalogs = LAYOUTS.map(|layout| model.catalog(layout));
        catalogs.iter().for_each(|catalog| catalog.verify_deep().unwrap());
        for _ in 0..if seed < 3 { 15 } else { 40 } {
            let lookup = Lookup {
                text: text(random, &model, letters),
                groups: random.choice([vec![], vec![], vec!["c"], vec!["b", "", "x"]]).unwrap(),
                fuzzy: (random.u8(..4) == 0).then(|| random.usize(..6)),
                top: random.choice([1, 3, 10, 200]).unwrap(),
            };
            let Lookup { text, groups, fuzzy, top } = &lookup;
            let mut expected = expected(&model, text, groups, *fuzzy);
            expected.truncate(*top);
            for catalog in &catalogs {
                assert_eq!(
                    ours(catalog, &lookup),
                    expected,
                    "seed {seed}: {text:?} {groups:?} {fuzzy:?}"
                );
            }
            expected.iter().for_each(|&(_, typos)| seen[typos.min(3)] += 1);
        }
    }
    seen
}

#[test]
fn suggest_ranks_as_the_manual_says() {
    let ours = |catalog: &Catalog<'_>, lookup: &Lookup| {
        let found = catalog.suggest(&lookup.text, &lookup.options()).unwrap();
        for it in &found {
            assert!(
                it.matched == it.record.name()
                    || it.record.aliases().any(|alias| alias == it.matched)
            );
            assert!(it.highlights.is_sorted_by(|a, b| a.end <= b.start));
            // With no typo, what is lit is some of the typed words, in any order.
            let lit =
                Vec::from_iter(it.highlights.iter().map(|range| fold(&it.matched[range.clone()])));
            let typed = fold(&lookup.text);
            let is_typed = |part: &Vec<char>| typed.windows(part.len()).any(|piece| piece == part);
            assert!(
                it.typos > 0 || lit.iter().all(is_typed) && lit.is_empty() == typed.is_empty(),
                "{it:?}"
            );
        }
        found.iter().map(|it| (number(it.record), it.typos)).collect()
    };
    assert!(compare(ours, Model::suggest).iter().all(|&answers| answers > 100));
}

#[test]
fn nearest_is_exact_with_its_ties() {
    let ours = |catalog: &Catalog<'_>, lookup: &Lookup| {
        let found = catalog.nearest(&lookup.text, &lookup.options()).unwrap();
        found.iter().map(|it| (number(it.record), it.distance)).collect()
    };
    assert!(compare(ours, Model::nearest).iter().all(|&answers| answers > 100));
}
