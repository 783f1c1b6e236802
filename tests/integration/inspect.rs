//! Sections as rows, and the survey of a damaged file.

use std::collections::BTreeMap;
use std::hint::black_box;

use ambitrie::inspect::{Cell, Condition, Survey};
use ambitrie::{AlphabetKind, Count, Index, Layout};
use fastrand::Rng;

use crate::oracle::{LAYOUTS, Oracle};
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
fn sample(layout: Layout) -> (Oracle, Index<'static>) {
    let mut keys = keysets::random_keys(&mut Rng::with_seed(3), 4, 500, 30);
    // The links by 4 are a column of bytes, and those by 5 and 6 are in the macro table.
    let scattered = Vec::from_iter(keys.iter().step_by(3).map(|key| [key, &[4][..]].concat()));
    keys.extend(scattered.into_iter().chain([keysets::fibonacci(1500), vec![0, 5, 6, 5]]));
    keys.iter_mut().flatten().for_each(|c| *c += u32::from(b'a'));
    let oracle = Oracle::weighted(AlphabetKind::Chars, keys.into_iter().zip(2..));
    let mut builder = oracle.builder();
    builder.set_layout(layout);
    for value in ["one", "", "three"] {
        builder
            .add_record(oracle.text(oracle.keys.keys().nth(2).unwrap()), 0, Some(value.as_bytes()))
            .unwrap();
    }
    (oracle, builder.into_index().unwrap())
}

#[test]
fn every_section_is_decoded_and_a_range_selects_by_position() {
    for layout in LAYOUTS {
        let (_, index) = sample(layout);
        for section in index.sections() {
            let (name, decoded) = (section.name, index.section_rows(section.name).unwrap());
            assert!(!decoded.columns().contains(&"hex"), "{name}");
            assert!(!rows(&index, name).is_empty() || name.starts_with("jump."), "{name}");
            let is_within = |row: &Vec<Cell>| matches!(row[0], Cell::Number(1..40));
            assert!(decoded.range(1..40).all(|row| is_within(&row)), "{name}");
            let parts = [0..1, 1..40, 40..u64::MAX].map(|range| decoded.range(range).count());
            assert_eq!(parts.iter().sum::<usize>(), rows(&index, name).len(), "{name}");
        }
        let labels = index.section_rows("trie.labels").unwrap();
        assert!(labels.range(3..6).map(|row| row[0].clone()).eq([3, 4, 5].map(Cell::Number)));
        assert!(index.section_rows("trie").is_none());
    }
}

#[test]
fn the_rows_of_the_trie_and_the_records_give_back_the_input() {
    for layout in LAYOUTS {
        let (oracle, index) = sample(layout);
        let prefixes = oracle.prefixes();
        let labels = rows(&index, "trie.labels");
        let last = |prefix: &&[u32]| oracle.text(&prefix[prefix.len() - 1..]);
        assert!(labels.iter().map(|row| text(row, "label")).eq(prefixes[1..].iter().map(last)));
        let is_full = layout == Layout::Full;
        for row in &rows(&index, if is_full { "trie.segments" } else { "trie.depths" })[1..] {
            let head = prefixes[number(row, "head")];
            assert_eq!(number(row, "depth"), head.len());
            assert_eq!(prefixes[number(row, "parent")], &head[..head.len() - 1]);
        }
        for row in if is_full { rows(&index, "trie.ends") } else { Vec::new() } {
            let node = number(&row, "node");
            let below =
                prefixes[node..].iter().take_while(|other| other.starts_with(prefixes[node]));
            assert_eq!(number(&row, "subtree_end"), node + below.count());
        }
        let (keys, weights) = (rows(&index, "trie.keys"), rows(&index, "weights.sums"));
        assert!(
            keys.iter()
                .map(|row| text(row, "key"))
                .eq(oracle.keys.keys().map(|key| oracle.text(key)))
        );
        assert!(
            weights
                .iter()
                .map(|row| number(row, "weight") as u64)
                .eq(oracle.keys.values().copied())
        );
        assert!(rows(&index, "values.text").iter().map(|row| text(row, "text")).eq([
            &b"one"[..],
            b"",
            b"three"
        ]));
        assert_eq!(number(&rows(&index, "values.lists")[2], "values"), 3);
    }
}

#[test]
fn the_macro_table_shows_the_links_that_the_papers_procedure_finds() {
    let (_, index) = sample(Layout::Full);
    let tree = index.suffix_tree();
    let (table, entries) = (rows(&index, "macro.table"), rows(&index, "micro.entries"));
    assert_eq!(
        table.len(),
        tree.nodes().len().div_ceil(tree.micro_tree_len()) * index.symbols().len()
    );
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
fn the_sections_of_the_links_share_out_the_entries() {
    for layout in LAYOUTS {
        let (_, index) = sample(layout);
        let entries = rows(&index, "micro.entries");
        let by = |labels: &'static [u8]| {
            entries.iter().filter(move |entry| labels.contains(&text(entry, "label")[0]))
        };
        let link = |row: &Row| (number(row, "source"), number(row, "target"));
        for (name, labels) in [("micro.bits", &b"abcd"[..]), ("micro.bytes", b"e")] {
            assert!(rows(&index, name).iter().map(link).eq(by(labels).map(link)), "{name}");
        }
        for row in rows(&index, "macro.starts") {
            let before = by(b"e").filter(|it| number(it, "source") < number(&row, "macro_node"));
            assert_eq!((text(&row, "label"), number(&row, "rank")), (&b"e"[..], before.count()));
        }
        let columns = rows(&index, "macro.columns");
        assert_eq!(columns.len(), 5);
        for (row, label) in columns.iter().zip(b"abcde".chunks(1)) {
            assert_eq!(number(row, "entries"), by(label).count());
            assert_eq!(number(row, "first_target"), number(by(label).next().unwrap(), "target"));
        }
    }
}

#[test]
fn the_rows_of_a_compact_file_are_those_of_the_sorted_upward_strings() {
    let (oracle, index) = sample(Layout::Compact);
    let prefixes = oracle.prefixes();
    let mut leaves = prefixes.clone();
    leaves.sort_by(|a, b| a.iter().rev().cmp(b.iter().rev()));

    let entries = rows(&index, "micro.entries");
    assert_eq!(entries.len(), leaves.len() - 1);
    for row in entries {
        let (last, parent) = leaves[number(&row, "target")].split_last().unwrap();
        assert_eq!(leaves[number(&row, "source")], parent);
        assert_eq!(text(&row, "label"), oracle.text(&[*last]));
    }
    let (marks, nodes) = (rows(&index, "samples.marks"), rows(&index, "samples.nodes"));
    let size = |&level: &usize| prefixes[1..].iter().filter(|it| it.len() % 4 == level).count();
    let level = (0..4).min_by_key(size).unwrap();
    let sampled = || leaves.iter().copied().filter(|it| it.is_empty() || it.len() % 4 == level);
    assert!(marks.iter().map(|row| leaves[number(row, "leaf")]).eq(sampled()));
    assert!(nodes.iter().map(|row| prefixes[number(row, "trie_node")]).eq(sampled()));

    let least = prefixes.chunks(64).filter_map(|block| block.iter().map(|it| it.len()).min());
    assert!(rows(&index, "trie.minima").iter().map(|row| number(row, "least_depth")).eq(least));
    let below = |leaf: &&[u32]| oracle.keys.keys().filter(|key| key.starts_with(leaf)).count();
    let added = rows(&index, "counts.added");
    assert!(added.iter().map(|row| number(row, "own")).eq(leaves.iter().map(below)));
    // Each key holds the empty pattern once for each symbol, and once more.
    let repeats: usize = rows(&index, "counts.repeated").iter().map(|row| number(row, "own")).sum();
    assert_eq!(repeats, oracle.keys.keys().map(Vec::len).sum::<usize>());
}

#[test]
fn whatever_the_jump_table_holds_agrees_with_brute_force() {
    for layout in LAYOUTS {
        let (oracle, index) = sample(layout);
        let [short, longer] = ["jump.short", "jump.table"].map(|name| rows(&index, name));
        assert!(!short.is_empty());
        for row in short.iter().chain(&longer).step_by(7) {
            let gram = Vec::from_iter(text(row, "gram").iter().map(|&byte| u32::from(byte)));
            let counts = oracle.counts(&oracle.matches(&gram, false), gram.len());
            let [keys, _, occurrences, paths] = counts.map(|count| count as usize);
            let shown = ["length", "keys", "occurrences"].map(|column| number(row, column));
            assert_eq!(shown, [gram.len(), keys, occurrences]);
            if !row.contains_key("node") {
                continue;
            }
            let start = match layout {
                Layout::Full => index.find(text(row, "gram")).unwrap().node().get(),
                _ => number(row, "end") - paths,
            };
            assert_eq!(number(row, "node"), start);
        }
    }
}

#[test]
fn the_counts_of_a_subtree_agree_with_brute_force() {
    let (oracle, index) = sample(Layout::Full);
    let [added, repeated] = ["counts.added", "counts.repeated"].map(|name| rows(&index, name));
    for (key, len) in oracle.keys.keys().zip((0..9).cycle()) {
        let gram = &key[key.len().saturating_sub(len)..];
        let (matches, cursor) =
            (oracle.matches(gram, false), index.find(oracle.text(gram)).unwrap());
        let node = cursor.node().get();
        assert_eq!(number(&added[node], "subtree"), matches.len());
        let keys = (matches.len() - number(&repeated[node], "subtree")) as u64;
        assert_eq!([keys, cursor.count(Count::Keys)], [oracle.counts(&matches, gram.len())[0]; 2]);
    }
}

#[test]
fn a_survey_marks_just_the_changed_section_and_rows_survive_the_change() {
    for bytes in damage::tokens_samples() {
        let sound = Index::from_bytes(&bytes).unwrap();
        let table_end = 32 + 48 * sound.sections().len();
        damage::each_change(&bytes, |at, changed| {
            let Ok(survey) = Survey::from_bytes(changed) else { return assert!(at < 12) };
            let bad: Vec<_> =
                survey.sections().filter(|&(_, state)| state != Condition::Sound).collect();
            if at < table_end {
                return;
            }
            let hit = sound
                .sections()
                .find(|section| (at as u64) < section.offset + section.bytes)
                .unwrap();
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
}

#[test]
fn a_survey_shows_what_is_left_of_a_short_file() {
    for bytes in damage::chars_samples() {
        let sound = Index::from_bytes(&bytes).unwrap();
        for len in 0..bytes.len() as u64 {
            let Ok(survey) = Survey::from_bytes(&bytes[..len as usize]) else {
                assert!(len < 32);
                continue;
            };
            let expected =
                sound.sections().take((len as usize - 32) / 48).map(|section| match len {
                    _ if section.bytes == 0 || len >= section.offset + section.bytes => {
                        (section, Condition::Sound)
                    }
                    _ if len > section.offset => (section, Condition::CutShort),
                    _ => (section, Condition::Missing),
                });
            assert!(survey.sections().eq(expected), "{len}");
        }
    }
}
