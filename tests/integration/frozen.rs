//! The files of `format-spec/frozen`, which every release must read, and their answers.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use ambitrie::{Cursor, Index, Side};
use serde_json::{Value, json};

use crate::oracle::COUNTS;

const NAMES: [&str; 4] = ["chars", "bytes", "tokens", "ints"];

fn path(name: &str, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("format-spec/frozen/{name}.{extension}"))
}

fn open(name: &str) -> Index<'static> {
    Index::open(path(name, "ambi")).unwrap()
}

/// The answers that have this field.
fn answers(name: &str, field: &str) -> Vec<Value> {
    let text = fs::read_to_string(path(name, "jsonl")).unwrap();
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
    for name in NAMES {
        let index = open(name);
        assert_eq!((index.format_version(), &*index.alphabet().kind().to_string()), (1, name));
        index.verify_deep().unwrap();
        let records = index.keys().map(|key| {
            assert_eq!(index.get(key.to_bytes()).map(|found| found.id()), Some(key.id()));
            let values: Vec<_> = key.values().map(hex).collect();
            json!({ "key": hex(&key.to_bytes()), "weight": key.weight(), "values": values })
        });
        assert_eq!(records.collect::<Vec<_>>(), answers(name, "key"), "{name}");
    }
}

#[test]
fn each_file_gives_its_answers_whole_and_from_either_end() {
    for name in NAMES {
        let index = open(name);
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
                assert_eq!(found, answer, "{name}");
            }
        }
    }
}

#[test]
fn the_files_put_rows_in_every_section() {
    let (mut listed, mut filled) = (BTreeSet::new(), BTreeSet::new());
    for index in NAMES.map(open) {
        for section in index.sections() {
            let rows = index.section_rows(section.name).unwrap();
            listed.insert(section.name.to_owned());
            filled.extend(rows.range(0..u64::MAX).next().map(|_| section.name.to_owned()));
        }
    }
    assert_eq!(filled, listed);
    assert!(listed.contains("weights.sums") && listed.contains("values.text"));
}
