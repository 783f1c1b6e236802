//! JSON and JSON Lines.

use std::collections::BTreeMap;

use ambitrie::{Alphabet, Count, Normalization};
use serde_json::Value;

use super::{file, records};

#[test]
fn members_and_elements_are_paths() {
    let json =
        r#"{"users": [{"name": "a", "tags": []}, {"name": 1e999}], "a/b~": {"\u00e9": null}}"#;
    let paths = ["a~1b~0", "a~1b~0/é", "users", "users/[]*2", "users/[]/name*2", "users/[]/tags"];
    assert_eq!(file("a.json").records(json), paths);
    assert_eq!(
        file("a.jsonl").records("[[1],2]\n7\n{\"a\":1,\"a\":2}{}"),
        ["[]*2", "[]/[]", "a*2"]
    );
    assert!(file("a.jsonl").records(" \n").is_empty());
}

#[test]
fn a_slash_that_normalization_makes_is_escaped() {
    let nfkc = Alphabet::tokens().with_normalization(Normalization::Nfkc);
    assert_eq!(file("a.json").alphabet(nfkc).records(r#"{"a／b": 1}"#), ["a~1b"]);
}

fn random_value(random: &mut fastrand::Rng, depth: u32) -> Value {
    let len = random.usize(..4);
    match random.u32(..if depth == 0 { 2 } else { 6 }) {
        0 => "text \" \\ ]".into(),
        1 => (-1.5).into(),
        2 | 3 => (0..len).map(|_| random_value(random, depth - 1)).collect(),
        _ => ["a", "b", "é\n"][..len]
            .iter()
            .map(|&name| (name, random_value(random, depth - 1)))
            .collect(),
    }
}

fn count_paths(value: &Value, path: &[&str], counts: &mut BTreeMap<String, u64>) {
    let children: Vec<(&str, &Value)> = match value {
        Value::Array(items) => items.iter().map(|item| ("[]", item)).collect(),
        Value::Object(members) => {
            members.iter().map(|(name, item)| (name.as_str(), item)).collect()
        }
        _ => Vec::new(),
    };
    for (name, child) in children {
        let path = [path, &[name]].concat();
        *counts.entry(path.join("/")).or_default() += 1;
        count_paths(child, &path, counts);
    }
}

#[test]
fn random_documents_agree_with_a_walk_of_their_values() {
    let mut random = fastrand::Rng::with_seed(2);
    let (mut text, mut counts) = (String::new(), BTreeMap::new());
    for _ in 0..300 {
        let value = random_value(&mut random, 5);
        count_paths(&value, &[], &mut counts);
        text += &if random.bool() { format!("{value}\n") } else { format!("{value:#}\n") };
    }
    let show = |(path, count)| if count == 1 { path } else { format!("{path}*{count}") };
    let expected: Vec<String> = counts.into_iter().map(show).collect();
    assert_eq!(records(file("a.jsonl").read_from(text.as_bytes()).unwrap().0), expected);
}

#[test]
fn malformed_json_is_placed() {
    for (json, line, cause) in [
        ("\n\n{\"a\": [1,\n2", 4, "cut off"),
        ("{\"a\":1}\n{\"a\":1,}\n", 2, "comma comes before"),
        ("{\"a\":1}\n{\"a\":\"x\n{}\n", 2, "line end"),
        ("{\r\n'a':1}", 2, "double quotes"),
        ("[\rnan]", 2, "column 1"),
        ("   [\"é\", x]", 1, "column 10"),
        ("[01]", 1, "not a number"),
        ("[\"\\u12g4\"]", 1, "starts no escape"),
        ("{}\n{\"a\":\n{}\n{}\n", 4, "its document starts on line 2"),
        ("[1]\n]", 2, "closing bracket"),
        ("[1}", 1, "closing bracket"),
        ("// note\n{}", 1, "no comments"),
        ("{\"a\" 1}", 1, "colon is missing"),
    ] {
        file("a.json").malformed(json, line, cause);
    }
}

#[test]
fn what_python_writes_is_accepted() {
    let json =
        "{\"a\": NaN, \"b\": [Infinity, -Infinity], \"c\": \"\\ud83d\"}\n\u{feff}{\"a\": 1}\n";
    assert_eq!(file("a.jsonl").records(json), ["a*2", "b", "b/[]*2", "c"]);
}

#[test]
fn changed_documents_are_sound_just_when_another_parser_says_so() {
    let clean = br#"[{"a":[-0.5e+1,true,null],"b\u00e9\n":{}},10,""]"#;
    for at in 0..clean.len() {
        for byte in *b" \n\"\\,:[]{}01-+.eux" {
            let mut json = clean.to_vec();
            json[at] = byte;
            let documents = serde_json::Deserializer::from_slice(&json).into_iter::<Value>();
            let is_sound = documents.collect::<Result<Vec<_>, _>>().is_ok();
            let outcome = file("a.json").read_from(&json[..]);
            assert_eq!(outcome.is_ok(), is_sound, "{}", json.escape_ascii());
        }
    }
}

#[test]
fn deep_nesting_needs_no_stack() {
    let json = "{\"a\":[".repeat(50_000) + &"]}".repeat(50_000);
    let index = file("a.json").read_from(json.as_bytes()).unwrap().0.into_index().unwrap();
    assert_eq!(index.count("a/[]/a", Count::Keys), 99_997);
}
