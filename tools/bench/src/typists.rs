//! Records to search, and simulated people who each type one name into a search box.

use anyhow::{Context, Result};
use fastrand::Rng;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use crate::corpus::Corpus;

/// A typo needs a name of so many letters, as no search forgives one in a shorter.
const LEAST_FOR_A_TYPO: usize = 5;
/// Nobody types more than this of a long name.
const MOST_TYPED: usize = 80;

/// A line of a corpus of records, which is JSON Lines.
pub struct Record {
    pub id: u64,
    pub name: String,
    pub weight: Option<f64>,
    pub group: String,
}

pub fn records(corpus: &Corpus) -> Result<Vec<Record>> {
    let record = |line| {
        let record: Value = serde_json::from_str(line).ok()?;
        Some(Record {
            id: record["id"].as_u64()?,
            name: record["name"].as_str()?.to_owned(),
            weight: record["weight"].as_f64(),
            group: record["group"].as_str()?.to_owned(),
        })
    };
    corpus.lines().map(|line| record(line).with_context(|| format!("bad record {line}"))).collect()
}

/// The flags with which `catalog` reads such a corpus.
pub fn flags(records: &[Record]) -> Vec<&'static str> {
    let mut flags = vec!["--format", "json", "--key", "name", "--id", "id"];
    flags.extend(["--alias", "aliases", "--field", "group"]);
    flags.extend(records[0].weight.map(|_| ["--weight", "weight"]).into_iter().flatten());
    flags
}

/// A name as people type it: in lower case, and with no accents on Latin letters.
pub fn plain(name: &str) -> String {
    let is_accent = |c: &char| ('\u{300}'..='\u{36f}').contains(c);
    name.nfd().filter(|c| !is_accent(c)).nfc().collect::<String>().to_lowercase()
}

pub struct Typist<'r> {
    pub wants: &'r Record,
    pub text: String,
    pub has_typo: bool,
}

impl Typist<'_> {
    /// What the box holds after each key.
    pub fn keystrokes(&self) -> impl Iterator<Item = &str> {
        self.text.char_indices().map(|(at, c)| &self.text[..at + c.len_utf8()])
    }
}

/// A third of them make a typo. Each draws a record by the square root of its weight.
pub fn typists(records: &[Record], count: usize, seed: u64) -> Vec<Typist<'_>> {
    let mut random = Rng::with_seed(seed);
    let mut sum = 0.0;
    let sums = Vec::from_iter(records.iter().map(|record| {
        sum += record.weight.unwrap_or(1.0).max(1.0).sqrt();
        sum
    }));
    let mut typists = Vec::new();
    while typists.len() < count {
        let goal = random.f64() * sum;
        let wants = &records[sums.partition_point(|&sum| sum < goal)];
        let (text, has_typo) = (plain(&wants.name), typists.len() % 3 == 2);
        let text = if has_typo { with_typo(&text, &mut random) } else { Some(text) };
        let text = text.filter(|text| text.chars().count() <= MOST_TYPED);
        typists.extend(text.map(|text| Typist { wants, text, has_typo }));
    }
    typists
}

/// Drops, adds, changes or swaps a letter anywhere, the first included.
pub fn with_typo(text: &str, random: &mut Rng) -> Option<String> {
    let mut chars = Vec::from_iter(text.chars());
    let letters = Vec::from_iter((0..chars.len()).filter(|&at| chars[at].is_alphabetic()));
    if letters.len() < LEAST_FOR_A_TYPO {
        return None;
    }
    let at = letters[random.usize(..letters.len())];
    match random.u8(..4) {
        0 => _ = chars.remove(at),
        1 => chars.insert(at, random.lowercase()),
        2 if at + 1 < chars.len() => chars.swap(at, at + 1),
        _ => chars[at] = random.lowercase(),
    }
    Some(String::from_iter(chars)).filter(|typed| typed != text)
}
