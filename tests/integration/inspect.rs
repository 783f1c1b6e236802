//! Sections as rows, and the survey of a damaged file.

use std::collections::BTreeMap;
use std::hint::black_box;

use ambitrie::inspect::{Cell, Condition, Survey};
use ambitrie::{AlphabetKind, Count, Index};
use fastrand::Rng;

use crate::oracle::Oracle;
use crate::{damage, keysets};

type Row = BTreeMap<String, Cell>;

fn rows(index: &Index<'_>, name: &str) -> Vec<Row> {
    let rows = index.section_rows(name).unwrap();
    let named = |row: Vec<Cell>| {
        assert_eq!(row.len(), rows.columns().len(), "{name}");
        rows.columns().iter().map(ToString::to_string).zip(row).collect()
    };
    rows.range(0..u64::MAX).map(named).collect()
}

fn number(row: &Row, column: &str) -> usize {
    let Cell::Number(number) = row[column] else { panic!("{column} of {row:?}") };
    number as usize
}

fn text<'r>(row: &'r Row, column: &str) -> &'r [u8] {
    let Cell::Text(text) = &row[column] else { panic!("{column} of {row:?}") };
    text
}

/// Large and deep enough to have rows in every section.
fn sample() -> (Oracle, Index<'static>) {
    let mut keys = keysets::random_keys(&mut Rng::with_seed(3), 4, 500, 30);
    keys.push(keysets::fibonacci(1500));
    keys.iter_mut().flatten().for_each(|c| *c += u32::from(b'a'));
    let oracle = Oracle::weighted(AlphabetKind::Chars, keys.into_iter().zip(2..));
    let mut builder = oracle.builder();
    for value in ["one", "", "three"] {
        builder
            .add_record(oracle.text(oracle.keys.keys().nth(2).unwrap()), 0, Some(value.as_bytes()))
            .unwrap();
    }
    (oracle, builder.into_index().unwrap())
}

#[test]
fn every_section_is_decoded_and_a_range_selects_by_position() {
    let (_, index) = sample();
    for section in index.sections() {
        let (name, decoded) = (section.name, index.section_rows(section.name).unwrap());
        assert!(!decoded.columns().contains(&"hex") && !rows(&index, name).is_empty(), "{name}");
        let is_within = |row: &Vec<Cell>| matches!(row[0], Cell::Number(1..40));
        assert!(decoded.range(1..40).eq(decoded.range(0..u64::MAX).filter(is_within)), "{name}");
    }
    assert!(index.section_rows("trie").is_none());
}

#[test]
fn the_rows_of_the_trie_and_the_records_give_back_the_input() {
    let (oracle, index) = sample();
    let prefixes = oracle.prefixes();
    let labels = rows(&index, "trie.labels");
    let last = |prefix: &&[u32]| oracle.text(&prefix[prefix.len() - 1..]);
    assert!(labels.iter().map(|row| text(row, "label")).eq(prefixes[1..].iter().map(last)));
    for row in &rows(&index, "trie.segments")[1..] {
        let head = prefixes[number(row, "head")];
        assert_eq!(number(row, "depth"), head.len());
        assert_eq!(prefixes[number(row, "parent")], &head[..head.len() - 1]);
    }
    for row in rows(&index, "trie.ends") {
        let node = number(&row, "node");
        let below = prefixes[node..].iter().take_while(|other| other.starts_with(prefixes[node]));
        assert_eq!(number(&row, "subtree_end"), node + below.count());
    }
    let (keys, weights) = (rows(&index, "trie.keys"), rows(&index, "weights.sums"));
    assert!(
        keys.iter().map(|row| text(row, "key")).eq(oracle.keys.keys().map(|key| oracle.text(key)))
    );
    assert!(
        weights.iter().map(|row| number(row, "weight") as u64).eq(oracle.keys.values().copied())
    );
    assert!(rows(&index, "values.text").iter().map(|row| text(row, "text")).eq([
        &b"one"[..],
        b"",
        b"three"
    ]));
    assert_eq!(number(&rows(&index, "values.lists")[2], "values"), 3);
}

#[test]
fn the_macro_table_shows_the_links_that_the_papers_procedure_finds() {
    let (_, index) = sample();
    let tree = index.suffix_tree();
    let (table, entries) = (rows(&index, "macro.table"), rows(&index, "micro.entries"));
    assert_eq!(table.len(), tree.nodes().len().div_ceil(tree.micro_tree_len()) * 4);
    for row in &table {
        let node = tree.node(number(row, "macro_node")).unwrap();
        let (link, _) = tree.weiner_link_by_lca(node, index.symbol(text(row, "label")).unwrap());
        let expected = link.map_or([Cell::Empty, Cell::Empty], |link| {
            let kind = if link.is_hard { "hard" } else { "soft" };
            [Cell::Word(kind.to_owned()), Cell::Number(link.target.get() as u64)]
        });
        assert_eq!([row["link"].clone(), row["target"].clone()], expected);
        let is_before =
            |entry: &&Row| entry["label"] == row["label"] && number(entry, "source") < node.get();
        assert_eq!(number(row, "rank"), entries.iter().filter(is_before).count());
    }
    for kind in ["hard", "soft"] {
        assert!(table.iter().any(|row| row["link"] == Cell::Word(kind.to_owned())));
    }
}

#[test]
fn the_jump_table_and_the_counts_agree_with_brute_force() {
    let (oracle, index) = sample();
    let [added, repeated] = ["counts.added", "counts.repeated"].map(|name| rows(&index, name));
    for row in rows(&index, "jump.table").iter().step_by(7) {
        let gram = Vec::from_iter(text(row, "gram").iter().map(|&byte| u32::from(byte)));
        let (matches, node) = (oracle.matches(&gram, false), number(row, "node"));
        let cursor = index.find(text(row, "gram")).unwrap();
        assert_eq!((number(row, "length"), node), (gram.len(), cursor.node().get()));
        let weight: u64 = matches.iter().map(|&(_, key, _)| oracle.keys[key]).sum();
        assert_eq!(number(row, "occurrences") as u64, weight);
        assert_eq!(number(&added[node], "subtree"), matches.len());
        let keys = matches.len() - number(&repeated[node], "subtree");
        assert_eq!(keys as u64, cursor.count(Count::Keys));
    }
}

#[test]
fn a_survey_marks_just_the_changed_section_and_rows_survive_the_change() {
    let [_, bytes] = damage::samples();
    let sound = Index::from_bytes(&bytes).unwrap();
    let table_end = 32 + 48 * sound.sections().len();
    damage::each_change(&bytes, |at, changed| {
        let Ok(survey) = Survey::from_bytes(changed) else { return assert!(at < 12) };
        let bad: Vec<_> =
            survey.sections().filter(|&(_, state)| state != Condition::Sound).collect();
        if at < table_end {
            return;
        }
        let hit =
            sound.sections().find(|section| (at as u64) < section.offset + section.bytes).unwrap();
        let is_inside = at as u64 >= hit.offset;
        assert_eq!(
            bad,
            [(hit, if is_inside { Condition::BadChecksum } else { Condition::BadPadding })]
        );
        if let (true, Ok(index)) = (is_inside, Index::from_bytes(changed)) {
            for section in index.sections() {
                black_box(index.section_rows(section.name).unwrap().range(0..u64::MAX).count());
            }
        }
    });
}

#[test]
fn a_survey_shows_what_is_left_of_a_short_file() {
    let [bytes, _] = damage::samples();
    let sound = Index::from_bytes(&bytes).unwrap();
    for len in 0..bytes.len() as u64 {
        let Ok(survey) = Survey::from_bytes(&bytes[..len as usize]) else {
            assert!(len < 32);
            continue;
        };
        let expected = sound.sections().take((len as usize - 32) / 48).map(|section| match len {
            _ if section.bytes == 0 || len >= section.offset + section.bytes => {
                (section, Condition::Sound)
            }
            _ if len > section.offset => (section, Condition::CutShort),
            _ => (section, Condition::Missing),
        });
        assert!(survey.sections().eq(expected), "{len}");
    }
}
