//! The files of `format-spec/frozen`, which every release must read, and their answers.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use ambitrie::shards::ShardedIndex;
use ambitrie::{Cursor, Index, Layout, Side};
use serde_json::{Value, json};

use crate::oracle::COUNTS;

const NAMES: [&str; 4] = ["chars", "bytes", "tokens", "ints"];

/// Each format version, with each of its layouts.
const FORMATS: [(u32, Layout); 3] = [(1, Layout::Full), (2, Layout::Full), (2, Layout::Compact)];

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("format-spec/frozen").join(name)
}

fn open(name: &str, (version, layout): (u32, Layout)) -> Index<'static> {
    let file = match version {
        1 => format!("{name}.ambi"),
        _ => format!("version-{version}/{name}.{layout}.ambi"),
    };
    let index = Index::open(path(&file)).unwrap();
    assert_eq!((index.format_version(), index.layout()), (version, layout));
    index
}

/// Every file, with the name of its answers.
fn files() -> impl Iterator<Item = (&'static str, Index<'static>)> {
    FORMATS.into_iter().flat_map(|format| NAMES.map(|name| (name, open(name, format))))
}

/// Opens a folder, and verifies it.
fn open_shards(name: &str, count: usize, format: (u32, Layout)) -> ShardedIndex {
    let index = ShardedIndex::open(path(name)).unwrap();
    let formats = index.shards().iter().map(|shard| (shard.format_version(), shard.layout()));
    assert_eq!(formats.collect::<Vec<_>>(), vec![format; count]);
    index.verify_deep().unwrap();
    index
}

/// The answers that have this field.
fn answers(name: &str, field: &str) -> Vec<Value> {
    let text = fs::read_to_string(path(&format!("{name}.jsonl"))).unwrap();
    let lines = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let answers: Vec<_> = lines.filter(|line| line.get(field).is_some()).collect();
    assert!(answers.len() > 10);
    answers
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn unhex(text: &Value) -> Vec<u8> {
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap();
    text.as_str().unwrap().as_bytes().chunks(2).map(byte).collect()
}

#[test]
fn each_file_passes_deep_verification_and_lists_its_records() {
    for (name, index) in files() {
        assert_eq!(index.alphabet().kind().to_string(), name);
        index.verify_deep().unwrap();
        let records = index.keys().map(|key| {
            assert_eq!(index.get(key.to_bytes()).map(|found| found.id()), Some(key.id()));
            let values: Vec<_> = key.values().map(hex).collect();
            json!({ "key": hex(&key.to_bytes()), "weight": key.weight(), "values": values })
        });
        assert_eq!(records.collect::<Vec<_>>(), answers(name, "key"), "{:?}", index.path());
    }
}

#[test]
fn each_file_gives_its_answers_whole_and_from_either_end() {
    for (name, index) in files() {
        for answer in answers(name, "pattern") {
            let pattern = unhex(&answer["pattern"]);
            assert_eq!(json!(COUNTS.map(|by| index.count(&pattern, by))), answer["counts"]);
            let empty = index.cursor();
            let mut cursors =
                vec![index.find(&pattern), empty.append(&pattern), empty.prepend(&pattern)];
            // The pattern again, by way of a longer one.
            if let Some(found) = cursors[0] {
                let longer = |side| found.extensions(side).next().map(|(_, longer)| longer);
                cursors.extend(longer(Side::Left).map(Cursor::drop_left));
                cursors.extend(longer(Side::Right).map(Cursor::drop_right));
            }
            for cursor in cursors {
                let counts = COUNTS.map(|by| cursor.map_or(0, |cursor| cursor.count(by)));
                let matches = cursor.into_iter().flat_map(Cursor::locations).take(5);
                let first: Vec<_> = matches.map(|(key, offset)| (key.id().get(), offset)).collect();
                let found =
                    json!({ "pattern": hex(&pattern), "counts": counts, "first_matches": first });
                assert_eq!(found, answer, "{:?}", index.path());
            }
        }
    }
}

#[test]
fn each_file_finds_the_keys_in_a_text() {
    for (_, index) in files() {
        let keys = Vec::from_iter(index.keys().map(|key| key.to_bytes()));
        let symbols = |text: &[u8]| index.encode(text, ambitrie::Anchor::Exact).unwrap();
        let words = Vec::from_iter(keys.iter().map(|key| symbols(key)));
        let mut scanner = index.scanner(ambitrie::ScanOptions::default()).unwrap();
        for (text, word) in keys.iter().zip(&words).step_by(keys.len() / 10) {
            let found = scanner.finish(text).unwrap().map(|(at, key)| (at, key.id().get()));
            let expected = crate::suite::scan::occurrences(&words, word);
            assert_eq!(Vec::from_iter(found), expected, "{:?}", index.path());
        }
    }
}

#[test]
fn the_compact_shards_list_their_records_and_give_their_answers() {
    let index = open_shards("version-2/chars.shards", 3, (2, Layout::Compact));
    let records = index.keys().map(|key| {
        assert_eq!(index.get(key.to_bytes()).map(|found| found.id()), Some(key.id()));
        let values: Vec<_> = key.values().map(hex).collect();
        json!({ "key": hex(&key.to_bytes()), "weight": key.weight(), "values": values })
    });
    assert_eq!(records.collect::<Vec<_>>(), answers("chars", "key"));
    for answer in answers("chars", "pattern") {
        let (pattern, empty) = (unhex(&answer["pattern"]), index.cursor());
        assert_eq!(json!(COUNTS.map(|by| index.count(&pattern, by))), answer["counts"]);
        for cursor in [index.find(&pattern), empty.append(&pattern), empty.prepend(&pattern)] {
            let counts = COUNTS.map(|by| cursor.as_ref().map_or(0, |cursor| cursor.count(by)));
            let matches = cursor.iter().flat_map(|cursor| cursor.locations()).take(5);
            let first: Vec<_> = matches.map(|(key, offset)| (key.id(), offset)).collect();
            let found =
                json!({ "pattern": hex(&pattern), "counts": counts, "first_matches": first });
            assert_eq!(found, answer);
        }
    }
}

#[test]
fn the_shards_of_version_1_list_their_keys_and_count_across_their_border() {
    let index = open_shards("shards", 2, (1, Layout::Full));
    let keys: Vec<_> = index.keys().map(|key| key.to_bytes()).collect();
    assert_eq!(keys, ["banana", "band", "bank", "cabana"].map(str::as_bytes));
    assert_eq!(COUNTS.map(|by| index.count("an", by)), [4, 4, 5, 3]);
}

#[test]
fn the_files_of_each_version_put_rows_in_every_section() {
    let (mut listed, mut filled) = (BTreeSet::new(), BTreeSet::new());
    for (_, index) in files() {
        for section in index.sections() {
            // Which grams the jump table holds is the writer's choice, so one layout's will do.
            let layout = (!section.name.starts_with("jump.")).then(|| index.layout().to_string());
            let part = (index.format_version(), layout, section.name.to_owned());
            if index.section_rows(section.name).unwrap().range(0..u64::MAX).next().is_some() {
                filled.insert(part.clone());
            }
            listed.insert(part);
        }
    }
    assert_eq!(filled, listed);
    for optional in ["weights.sums", "values.text"] {
        assert_eq!(listed.iter().filter(|(.., name)| name == optional).count(), FORMATS.len());
    }
}
