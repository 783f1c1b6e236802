//! `dump` and `sizes`, through the real binary.

use serde_json::json;

use crate::command::{Sandbox, WORDS};
use crate::oracle::LAYOUTS;

const SUBJECTS: [(&str, &str, &str); 6] = [
    ("stree-ft", "forward", "suffix_tree"),
    ("stree-bt", "backward", "suffix_tree"),
    ("dawg-ft", "forward", "dawg"),
    ("dawg-bt", "backward", "dawg"),
    ("cdawg-ft", "forward", "cdawg"),
    ("cdawg-bt", "backward", "cdawg"),
];

/// The nodes and the arrows of a drawing.
fn elements(dot: &str) -> [u64; 2] {
    let lines = dot.lines().filter(|line| line.starts_with("  s"));
    let (arrows, nodes): (Vec<_>, Vec<_>) = lines.partition(|line| line.contains(" -> s"));
    [nodes.len() as u64, arrows.len() as u64]
}

#[test]
fn sizes_prints_the_table() {
    // The trie `$a` has the substrings ε, $, a and $a. Only `a` is not left-maximal, and only `$`
    // is not right-maximal.
    let one = Sandbox::with_index("a\n", &[]);
    let side = json!({
        "suffix_tree": { "nodes": 3, "edges": 2 },
        "dawg": { "nodes": 3, "edges": 3 },
        "cdawg": { "nodes": 2, "edges": 2 },
        "suffix_array": 2,
    });
    let expected = json!({ "n": 3, "forward": side, "backward": side });
    assert_eq!(one.run(&["sizes", "i", "--json"]).json(), [expected]);
    let table = one.run(&["sizes", "i"]).text();
    let row = table.lines().find(|line| line.starts_with("DAWG(FT)")).unwrap();
    assert!(
        row.split("  ")
            .map(str::trim)
            .filter(|cell| !cell.is_empty())
            .take(6)
            .eq(["DAWG(FT)", "3", "2n − 3", "3", "O(σn)", "48 B"])
    );
}

#[test]
fn a_drawing_has_the_size_that_is_counted_and_is_refused_beyond_the_limit() {
    let words = Sandbox::with_index(WORDS, &[]);
    let sizes = words.run(&["sizes", "i", "--json"]).json().remove(0);
    for (subject, direction, structure) in SUBJECTS {
        let dot = |flags: &[&str]| words.run(&[&["dump", "i", "--dot", subject], flags].concat());
        let [nodes, edges] = elements(&dot(&["--no-links"]).text());
        assert_eq!(json!({ "nodes": nodes, "edges": edges }), sizes[direction][structure]);
        let size: u64 = elements(&dot(&[]).text()).iter().sum();
        assert!(size > nodes + edges);
        dot(&["--max-size", &size.to_string()]).text();
        dot(&["--max-size", &(size - 1).to_string()]).fails_with(&[&format!("--max-size {size}")]);
    }
    assert_eq!(words.run(&["dump", "i", "--dot", "trie"]).text().matches(" -> ").count(), 14);
    let long = Sandbox::with_index("ab".repeat(300), &[]);
    long.run(&["dump", "i", "--dot", "trie"]).fails_with(&["i: ", "1,201", "1,000"]);
    let dot = long.run(&["dump", "i", "--dot", "dawg-ft", "--max-size", "9999"]).text();
    assert_eq!(dot.matches("peripheries=2").count(), elements(&dot)[0].div_ceil(256) as usize);
    assert!(dot.contains("\"$abababa…abababab (601)\""));
}

#[test]
fn labels_stay_text_in_a_drawing() {
    let key = b"a\"];x \\N <b> &lt; \x1b\xff $";
    let dot = Sandbox::with_index(key, &["--alphabet", "tokens"])
        .run(&["dump", "i", "--dot", "dawg-ft"])
        .text();
    for label in [r#"a\"];x"#, r"\\N", "<b>", "&amp;lt;", r"\\u{1b}\\xff", "$", "⊢"] {
        assert!(dot.contains(&format!("[label=\"{label}\"")), "{label} in {dot}");
    }
}

#[test]
fn a_section_prints_as_rows() {
    let words = Sandbox::with_index(WORDS, &[]);
    let section = |flags: &[&str]| words.run(&[&["dump", "i", "--section"], flags].concat());
    let keys = |range| section(&["trie.keys", "--range", range]);
    assert_eq!(keys("7..9").text(), "node\tid\tkey\n7\t1\tband\n8\t2\tbank\n");
    assert_eq!(
        ["..7", "7", "7..", ".."].map(|range| keys(range).text().lines().count()),
        [2, 2, 4, 5]
    );
    keys("15..").fails_with(&["i: ", "0..15"]);
    keys("9..7").fails_with(&["ends before"]);
    keys("1-3").fails_with(&["5..9"]);
    section(&["trie"]).fails_with(&["i: ", "no section", "trie.labels"]);
    let links = section(&["macro.table", "--json"]).json();
    let kinds =
        links.iter().map(|row| format!("{} {}", row["label"], row["link"]).replace('"', ""));
    assert!(kinds.eq(["a hard", "b hard", "c soft", "d soft", "k soft", "n soft"]));
}

#[test]
fn the_size_tree_adds_up() {
    for layout in LAYOUTS {
        let words = Sandbox::with_index(WORDS, &["--layout", &layout.to_string()]);
        let tree = words.run(&["dump", "i"]).text();
        let sum = |prefixes: &[&str]| -> u64 {
            let lines =
                tree.lines().filter(|line| prefixes.iter().any(|start| line.starts_with(start)));
            let bytes = |line: &str| {
                line.split(' ').find_map(|cell| cell.replace(',', "").parse::<u64>().ok())
            };
            lines.filter_map(bytes).sum()
        };
        let file = std::fs::metadata(words.path("i")).unwrap().len();
        assert_eq!([sum(&["file"]), sum(&["├", "└"]), sum(&["│", "└"])], [file; 3]);
    }
}

#[test]
fn a_damaged_file_is_shown_as_far_as_it_goes() {
    let words = Sandbox::with_index(WORDS, &[]);
    let sound = std::fs::read(words.path("i")).unwrap();
    let dump = words.run(&["dump", "i", "--json"]).json().remove(0);
    let sections = dump["sections"].as_array().unwrap();
    let labels = sections.iter().find(|section| section["name"] == "trie.labels").unwrap();
    let at = labels["offset"].as_u64().unwrap() as usize + 3;
    let shown = |bytes: &[u8], flags: &[&str], cause: &str| {
        words.write("bad", bytes);
        let ran = words.run(&[&["dump", "bad"], flags].concat());
        let text = String::from_utf8(ran.stdout.clone()).unwrap();
        ran.fails_with(&["bad: ", cause]);
        text
    };
    let flipped = |at: usize| [&sound[..at], &[sound[at] ^ 1], &sound[at + 1..]].concat();
    let marked = |text: &str| {
        Vec::from_iter(text.lines().filter(|line| line.contains("DAMAGED:")).map(str::to_owned))
    };

    let text = shown(&flipped(at), &[], "trie.labels");
    assert!(
        matches!(&marked(&text)[..], [line] if line.contains("trie.labels") && line.contains("bad checksum"))
    );
    assert!(text.contains("trie nodes  15"));
    assert_eq!(shown(&flipped(at), &["--verify"], "trie.labels"), "");
    assert_eq!(shown(&flipped(at), &["--section", "trie.labels"], "checksum").lines().count(), 15);
    assert!(shown(&flipped(at), &["--dot", "trie"], "checksum").starts_with("digraph"));

    let text = shown(&flipped(28), &[], "header is damaged");
    assert!(marked(&text).is_empty() && text.contains("DAMAGED ") && text.contains("stree.nodes"));

    let text = shown(&sound[..at], &[], "cut short");
    assert!(
        marked(&text)
            .iter()
            .any(|line| line.contains("trie.labels") && line.ends_with("cut short"))
    );
    let hex = shown(&sound[..at], &["--section", "trie.labels"], "cut short");
    assert!(hex.starts_with("row\toffset\thex\n0\t0\t") && hex.ends_with(" 01 00\n"), "{hex}");
    let json: serde_json::Value =
        serde_json::from_str(&shown(&sound[..at], &["--json"], "cut short")).unwrap();
    assert!(json["keys"].is_null() && json["damage"].is_string());
    assert_eq!(json["sections"][sections.len() - 1]["condition"], "missing");
}

#[test]
fn a_compact_file_names_its_layout_and_has_the_same_sizes_and_drawings() {
    let [full, compact] =
        LAYOUTS.map(|layout| Sandbox::with_index(WORDS, &["--layout", &layout.to_string()]));
    let drawings = SUBJECTS.map(|(subject, ..)| ["dump", "i", "--dot", subject]);
    let others: [&[&str]; 3] =
        [&["dump", "i", "--dot", "trie"], &["dump", "i", "--keys"], &["sizes", "i", "--json"]];
    for args in drawings.iter().map(|args| &args[..]).chain(others) {
        assert_eq!(compact.run(args).text(), full.run(args).text(), "{args:?}");
    }
    let dump = compact.run(&["dump", "i", "--json"]).json().remove(0);
    assert_eq!(json!([dump["layout"], dump["tree_nodes"]]), json!(["compact", null]));
    let text = compact.run(&["dump", "i"]).text();
    assert!(text.contains("layout      compact") && !text.contains("tree nodes"), "{text}");
    for section in dump["sections"].as_array().unwrap() {
        let rows = compact.run(&["dump", "i", "--section", section["name"].as_str().unwrap()]);
        assert!(!rows.text().starts_with("row\toffset\thex"), "{section}");
    }
    compact.run(&["dump", "i", "--section", "stree.nodes"]).fails_with(&["samples.nodes"]);
}
