//! `catalog` and `suggest`, and what the other commands make of a catalog.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::command::{Ran, Sandbox};

const TABLE: &str =
    "id,name,also,people,land\n7,Munich,München|Minga,1.5e6,DE\n8,Munich,,0.5,US\n9,Ulm,,,DE\n";
const COLUMNS: &str =
    "--key name --id id --alias also --alias-separator | --weight people --field land";

fn make(sandbox: &Sandbox, input: impl AsRef<[u8]>, flags: &str) -> Ran {
    sandbox.pipe(input, &Vec::from_iter("catalog -o c".split(' ').chain(flags.split_whitespace())))
}

pub fn towns() -> Sandbox {
    let sandbox = Sandbox::new();
    assert!(make(&sandbox, TABLE, COLUMNS).stderr.starts_with("c: 3 records with 5 names;"));
    sandbox
}

fn bytes(sandbox: &Sandbox) -> Vec<u8> {
    std::fs::read(sandbox.path("c")).unwrap()
}

#[test]
fn suggest_prints_records_as_columns_or_as_json() {
    let towns = towns();
    assert_eq!(
        towns.run(&["suggest", "c", ""]).text(),
        "7\tMunich\tDE\n8\tMunich\tUS\n9\tUlm\tDE\n"
    );
    assert_eq!(
        towns.run(&["suggest", "c", "mun", "--where", "land=US", "--where", "land=FR"]).text(),
        "8\tMunich\tUS\n"
    );
    let expected = json!({
        "id": "7", "name": "Munich", "weight": 1_500_000, "fields": {"land": "DE"},
        "typos": 1, "matched": "München", "highlights": [[0, 6]],
    });
    assert_eq!(towns.run(&["suggest", "c", "munhce", "--json", "--top", "1"]).json(), [expected]);
    towns.run(&["suggest", "c", "munhce", "--fuzzy", "0"]).finds_nothing();
    towns
        .run(&["suggest", "c", "a", "--where", "country=DE"])
        .fails_with(&["\"country\"", "\"land\""]);
    towns.run(&["suggest", "c", &"a".repeat(1001)]).fails_with(&["limit of 1000"]);
}

#[test]
fn each_way_to_save_the_records_gives_the_same_bytes() {
    let (clean, sandbox) = (bytes(&towns()), Sandbox::new());
    let records = r#"{"id": 7, "name": "Munich", "also": ["München", null, "", "Minga"], "people": 1500000, "land": "DE"}
        {"name": "Munich", "id": 8, "also": null, "people": 0.5, "land": "US"}
        {"id": 9, "name": "Ulm", "land": "DE"}"#;
    let listed = TABLE.replace("München|Minga", r#""[""M\u00fcnchen"", ""Minga""]""#);
    let exported = format!(
        "\u{feff}Towns\n\n{}",
        TABLE.replace(',', ";").replace('|', " | ").replace('\n', "\r\n")
    );
    for input in [records, &listed, &exported] {
        make(&sandbox, input, COLUMNS).text();
        assert!(bytes(&sandbox) == clean, "{input}");
    }
}

#[test]
fn a_bad_record_stops_the_build_with_its_line_and_the_old_file_stays() {
    let towns = towns();
    let old = bytes(&towns);
    for (from, to, words) in [
        ("people", "size", &["line 1", "\"people\""][..]),
        ("0.5", "-1", &["line 3", "\"-1\""]),
        ("0.5", "NaN", &["line 3", "\"NaN\""]),
        ("0.5", "\"1,5\"", &["line 3", "\"1,5\""]),
        ("9,", "7,", &["line 4", "\"7\" comes twice", "Munich"]),
        ("9,", ",", &["line 4", "id is empty"]),
    ] {
        make(&towns, TABLE.replace(from, to), COLUMNS).fails_with(words);
    }
    make(&towns, b"Ulm\nK\xf6ln\n", "").fails_with(&["line 2", "--encoding"]);
    make(&towns, r#"{"name": ["a"]}"#, "--key name").fails_with(&["line 1", "JSON Pointer"]);
    make(&towns, r#"{"name": "a", "b": [{}]}"#, "--key name --alias b").fails_with(&["the alias"]);
    make(&towns, r#"{"name": "a"}"#, "--key name --field land").fails_with(&["\"land\""]);
    make(&towns, "{}", "--format json").fails_with(&["--key"]);
    make(&towns, "a", "--shards 2").fails_with(&["one file", "ambitrie build"]);
    assert!(bytes(&towns) == old);
}

#[test]
fn a_record_with_no_usable_name_is_reported() {
    let sandbox = Sandbox::new();
    let said = make(&sandbox, "name,n\nUlm,1\n ,2\n,\n!!!,3\n", "--key name").stderr;
    for words in
        ["line 3: this record has no name", "line 5: this name has no letter", "1 without a name"]
    {
        assert!(said.contains(words), "{said}");
    }
    assert_eq!(sandbox.run(&["dump", "c", "--keys"]).text(), "0\tUlm\n2\t!!!\n");
    assert!(make(&sandbox, "", "").stderr.contains("the catalog is empty"));
    sandbox.run(&["suggest", "c", ""]).finds_nothing();
}

#[test]
fn a_tab_or_a_line_end_in_a_name_stays_in_its_cell() {
    let sandbox = Sandbox::new();
    make(&sandbox, r#"{"n": "a\tb\nc\\d"}"#, "--key n").text();
    assert_eq!(sandbox.run(&["suggest", "c", "a b"]).text(), "0\ta\\tb\\nc\\d\n");
    assert_eq!(sandbox.run(&["suggest", "c", "a b", "--escape"]).text(), "0\ta\\tb\\nc\\\\d\n");
}

#[test]
fn each_line_is_answered_at_once_whatever_it_holds() {
    let towns = towns();
    let mut child = towns.command(&["suggest", "c", "-f", "-"]).spawn().unwrap();
    let (mut requests, replies) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut replies = BufReader::new(replies).lines();
    let long = "u".repeat(2000);
    for (line, count) in [
        (&b"m"[..], 3),
        (b"", 3),
        (b"zz", 0),
        (long.as_bytes(), 0),
        (b"m\xfcnich", 2),
        (b"ulm\r", 1),
    ] {
        requests.write_all(&[line, b"\n"].concat()).unwrap();
        let reply: Value = serde_json::from_str(&replies.next().unwrap().unwrap()).unwrap();
        assert_eq!(reply.as_array().unwrap().len(), count);
    }
    drop(requests);
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert!(ran.code == Some(0) && ran.stderr.contains("line 4") && ran.stderr.contains("line 5"));
}

#[test]
fn damage_is_seen_by_what_serves_many_texts() {
    let towns = towns();
    assert!(towns.run(&["verify", "c", "--deep"]).text().starts_with("c: ok"));
    let mut file = bytes(&towns);
    let at = file.windows(5).position(|it| it == b"Minga").unwrap();
    file[at] = b'Z';
    towns.write("c", file);
    for line in [
        "suggest c -f -",
        "suggest c a --verify",
        "nearest c",
        "verify c",
        "dump c",
        "dump c --keys",
        "explore c",
    ] {
        towns
            .run(&Vec::from_iter(line.split(' ')))
            .fails_with(&["the catalog is damaged", "catalog.names"]);
    }
    assert_eq!(towns.run(&["suggest", "c", "ulm"]).text(), "9\tUlm\tDE\n");
    assert_eq!(towns.pipe("ulm", &["suggest", "c", "-f", "-", "--no-verify"]).json().len(), 1);
}

#[test]
fn dump_shows_a_catalog_and_the_commands_of_an_index_say_what_to_use() {
    let towns = towns();
    let overview = towns.run(&["dump", "c", "--json"]).json().remove(0);
    assert_eq!((&overview["records"], &overview["fields"]), (&json!(3), &json!(["land"])));
    for section in overview["sections"].as_array().unwrap() {
        let rows = towns.run(&["dump", "c", "--section", section["name"].as_str().unwrap()]).text();
        assert!(!rows.starts_with("row\toffset\thex"), "{section}");
    }
    assert_eq!(
        towns.run(&["dump", "c", "--keys", "--json"]).json()[0]["aliases"],
        json!(["München", "Minga"])
    );
    for line in [
        "search c a",
        "count c",
        "walk c R:a",
        "add c",
        "merge c -o m",
        "sizes c",
        "dump c --dot trie",
    ] {
        towns
            .run(&Vec::from_iter(line.split(' ')))
            .fails_with(&["is a catalog", "ambitrie suggest"]);
    }
    Sandbox::with_index("a", &[])
        .run(&["suggest", "i", "a"])
        .fails_with(&["an index", "ambitrie catalog"]);
}
