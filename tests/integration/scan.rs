//! `ambitrie scan`, and scans of long texts.

use std::collections::HashSet;

use ambitrie::{Builder, ScanOptions};
use serde_json::json;

use crate::command::Sandbox;

const KEYS: &str = "he\nshe\nhers\nhis\nżó\nhe\n";

#[test]
fn keys_come_by_line_offset_and_length() {
    let sandbox = Sandbox::with_index(KEYS, &[]);
    let scan = |flags: &[&str]| {
        sandbox.pipe("ushers\r\n\nżó-he, żhe HIS\ns\nhe", &[&["scan", "i"], flags].concat()).text()
    };
    let every = "1\t1\tshe\n1\t2\the\n1\t2\thers\n3\t0\tżó\n3\t3\the\n3\t8\the\n5\t0\the\n";
    assert_eq!(scan(&[]), every);
    assert_eq!(scan(&["--longest"]), "1\t1\tshe\n3\t0\tżó\n3\t3\the\n3\t8\the\n5\t0\the\n");
    assert_eq!(
        scan(&["-wi", "--weights"]),
        "3\t0\tżó\t1\n3\t3\the\t2\n3\t11\this\t1\n5\t0\the\t2\n"
    );
    sandbox.pipe("h\ne\n", &["scan", "i"]).finds_nothing();
    sandbox.run(&["scan", "i", "absent.txt"]).fails_with(&["absent.txt"]);
}

#[test]
fn the_longest_matches_in_long_lines_are_those_of_brute_force() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut lines = |count, lens: std::ops::Range<usize>| -> String {
        let mut line = || {
            let len = random.usize(lens.clone());
            (0..len).map(|_| random.char('a'..='e')).chain(['\n']).collect::<String>()
        };
        (0..count).map(|_| line()).collect()
    };
    let (keys, text) = (lines(300, 3..8), lines(3, 0..200_000));
    let (set, mut expected) = (HashSet::<_>::from_iter(keys.lines()), String::new());
    for (line, number) in text.lines().zip(1..) {
        let mut at = 0;
        while at < line.len() {
            let key =
                (1..8).rev().filter_map(|len| line.get(at..at + len)).find(|it| set.contains(it));
            expected.extend(key.map(|key| format!("{number}\t{at}\t{key}\n")));
            at += key.map_or(1, str::len);
        }
    }
    for flags in [&[][..], &["--layout", "compact", "--shards", "3"]] {
        let found =
            Sandbox::with_index(&keys, flags).pipe(&text, &["scan", "i", "--longest"]).text();
        assert!(found == expected && found.len() > 1000);
    }
}

#[test]
fn a_word_ends_where_the_script_changes_and_anywhere_in_chinese() {
    let sandbox = Sandbox::with_index("Java\n程序\nジャバ\n서울\nกร\n", &[]);
    let text = "我用Java和JavaScript写程序\nジャバスクリプトとジャバは\nJava를 서울에\nกรุง\n";
    let found = "1\t2\tJava\n1\t18\t程序\n2\t9\tジャバ\n3\t0\tJava\n";
    assert_eq!(sandbox.pipe(text, &["scan", "i", "-w"]).text(), found);
}

#[test]
fn offsets_are_those_of_the_text_before_it_is_normalized() {
    for (flags, text, offset) in [
        (&["--normalize", "nfc"][..], "cafe\u{301} \u{1112}\u{1161}\u{11ab} tea", 10),
        (&["--normalize", "nfkc"], "ﬁ…ｶﾞ ｔｅａ", 5),
        (&["--normalize", "nfkc", "--alphabet", "tokens"], "a´b  c tea", 2),
        (&["--normalize", "nfkc", "--delimiter", "/"], "a／b/tea", 1),
    ] {
        let found = Sandbox::with_index("tea\n", flags).pipe(text, &["scan", "i"]).text();
        assert_eq!(found, format!("1\t{offset}\ttea\n"), "{text}");
    }
}

#[test]
fn values_come_on_a_line_each_or_as_json() {
    let flags = ["--format", "table", "--separator", ",", "--key", "k", "--value", "v"];
    let sandbox = Sandbox::with_index("k,v\na\\b,one\na\\b,two\n", &flags);
    let scan = |flags: &[&str]| sandbox.pipe("xa\\b\n", &[&["scan", "i"], flags].concat());
    assert_eq!(scan(&["--values", "--escape"]).text(), "1\t1\ta\\\\b\tone\n1\t1\ta\\\\b\ttwo\n");
    assert_eq!(scan(&["--json"]).json(), [json!({ "line": 1, "offset": 1, "key": "a\\b" })]);
    assert_eq!(
        scan(&["--json", "--weights", "--values"]).json(),
        [json!({ "line": 1, "offset": 1, "key": "a\\b", "weight": 2, "values": ["one", "two"] })]
    );
}

#[test]
fn integers_have_no_case_and_a_bad_one_is_named() {
    let sandbox = Sandbox::with_index("7 8\n", &["--alphabet", "ints"]);
    assert_eq!(sandbox.pipe("77 07 8\n", &["scan", "i"]).text(), "1\t1\t7 8\n");
    sandbox.pipe("7 8\n", &["scan", "i", "-i"]).fails_with(&["-i", "no case"]);
    sandbox.pipe("1\n7 x\n", &["scan", "i"]).fails_with(&["line 2", "\"x\""]);
}

#[test]
fn a_key_is_found_though_the_steps_to_it_are_forgotten_on_the_way() {
    let mut random = fastrand::Rng::with_seed(2);
    let key: String = (0..250_000).map(|_| random.lowercase()).collect();
    let mut builder = Builder::default();
    builder.add(format!("<{key}")).unwrap();
    let index = builder.into_index().unwrap();
    let mut scanner = index.scanner(ScanOptions::default()).unwrap();
    let found = scanner.finish(format!("<{key}<<{key}")).unwrap().map(|(offset, _)| offset);
    assert!(found.eq([0, 250_002]));
}

#[test]
fn an_endless_line_takes_bounded_memory() {
    let mut builder = Builder::default();
    ["a", "aa", "aaab"].iter().for_each(|key| builder.add(key).unwrap());
    let index = builder.into_index().unwrap();
    let (mut scanner, mut found) = (index.scanner(ScanOptions::default()).unwrap(), 0);
    let used = allocation_counter::measure(|| {
        (0..1000).for_each(|_| found += scanner.feed([b'a'; 500]).unwrap().count());
        found += scanner.finish("").unwrap().count();
    });
    assert_eq!(found, 999_999);
    assert!(used.bytes_max < 30_000, "{used:?}");
}
