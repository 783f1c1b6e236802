//! Chosen fields of JSON records.

use ambitrie::input::{ErrorKind, Format, Skipped, WarningKind};

use super::{Case, file};

fn text() -> Case {
    file("a.jsonl").key("text")
}

#[test]
fn a_record_is_a_document_or_an_element_of_one() {
    let [fox, hen] = [
        r#"{"id":1,"text":"red fox","n":2.0}"#,
        r#"{"n":"3","in":{"text":0},"text":"h\u00e9n","id":"b"}"#,
    ];
    for json in [
        format!("{fox}\n{hen}\n"),
        format!("[\n  {fox},\n  {hen}\n]"),
        format!("\u{feff}[{fox}]\r\n\u{feff}[]{hen}"),
    ] {
        let chosen = file("a.csv").with(|reader| reader.with_format(Format::Json));
        for case in [file("a.json"), file("stdin"), chosen] {
            let case = case.key("text").weight("n").value("id");
            assert_eq!(case.records(&json), ["hén*3=b", "red fox*2=1"], "{json}");
        }
    }
    assert_eq!(file("a.json").key("text").records("text,n\na,1\n"), ["a"]);
    assert!(text().records("[]").is_empty() && text().records("").is_empty());
}

#[test]
fn a_pointer_reaches_inside_and_a_value_may_be_any_json() {
    let json = r#"{"a": [{"b/~": "x"}, {"b/~": "y"}], "0": {"a": 1}, "m": {"k": [1, {}, "\n"], "l": null}}"#;
    let field = |key| file("a.json").key(key);
    assert_eq!(field("/a/1/b~1~0").value("m").records(json), [r#"y={"k":[1,{},"\n"],"l":null}"#]);
    assert_eq!(field("/0/a").value("/m/l").records(json), ["1"]);
    assert_eq!(field("1").weight("/1").records(r#"[["a", 2], ["b", 1.000]]"#), ["a*2", "b"]);
    assert_eq!(field("k").weight("2024").records(r#"{"k":"a","k":"b","2024":5}"#), ["b*5"]);
}

#[test]
fn records_without_a_key_are_counted() {
    let json = "{\"text\":null}\n{\"text\":NaN}\n{\"text\":\"\"}\n{\"text\":\"a\"}\n{}\n7\n";
    assert_eq!(text().warns(json, WarningKind::MissingField, 5, "\"text\""), ["a"]);
    assert_eq!(text().skipped(json), [(Skipped::NoKey, 5)]);
}

#[test]
fn a_field_that_does_not_fit_is_named() {
    let cause = "no record has the field \"text\"; this one has \"id\", \"Text\"";
    text().fails("\n{\"id\":1,\"Text\":\"a\"}\n{}", ErrorKind::Settings, Some(2), cause);
    text().value("v").fails(r#"{"text":"a"}"#, ErrorKind::Settings, Some(1), "field \"v\"");
    text().malformed("// note\n{\"text\":\"a\"}", 1, "no comments");
    text().malformed("{\"text\":\"a\"}\n{\"text\":[[\"b\"]]}", 2, "JSON Pointer");
    text().weight("n").malformed(r#"{"text":"a","n":null}"#, 1, "missing or null");
    text().weight("n").malformed(r#"{"text":"a","n":1.5}"#, 1, "not a whole number");
}

#[test]
fn escapes_agree_with_another_parser() {
    let mut random = fastrand::Rng::with_seed(4);
    let pieces =
        ["a", "é", r"\n", r"\\", r#"\""#, r"\/", r"\b", r"\u0000", r"\uD83D\ude00", "u00e9"];
    for _ in 0..50 {
        let inside: String = (0..6).map(|_| random.choice(pieces).unwrap()).collect();
        let expected: String = serde_json::from_str(&format!("\"{inside}\"")).unwrap();
        assert_eq!(text().records(format!("{{\"text\":\"{inside}\"}}")), [expected]);
    }
    let halves = r#"{"text":"\ud83da\ude00\ud83d\u0041"}"#;
    let records = text().warns(halves, WarningKind::HalfSurrogate, 1, "U+FFFD");
    assert_eq!(records, ["\u{fffd}a\u{fffd}\u{fffd}A"]);
}

#[test]
fn an_array_of_plain_values_is_a_record() {
    let case = file("a.jsonl").key("1").weight("2");
    assert_eq!(
        case.records("[\"red\",5,[1]]\n[]\n[7,3]\n[[\"tan\",2]]"),
        ["7*3", "red*5", "tan*2"]
    );
}

#[test]
fn an_array_gives_a_key_for_each_element_or_one_of_tokens() {
    let json = r#"{"text":["maize","corn",null,""],"id":1} {"text":[],"id":2}"#;
    assert_eq!(text().value("id").records(json), ["corn=1", "maize=1"]);
    assert_eq!(text().skipped(json), [(Skipped::NoKey, 1)]);
    assert_eq!(text().alphabet(ambitrie::Alphabet::ints()).records(r#"{"text":[3,14]}"#), ["3 14"]);
}

#[test]
fn records_may_lie_inside_each_document() {
    let at = |pointer: &'static str| text().with(|reader| reader.with_records(pointer));
    let page =
        r#"{"text":"no","a":{"b":[{"text":"no"}],"c":[{"text":"fig"},{"text":"nut"}]},"z":[{}]}"#;
    assert_eq!(at("/a/c").records(format!("{page}\n{page}")), ["fig*2", "nut*2"]);
    assert!(at("data").records(r#"{"data":[]}"#).is_empty());
    at("/a").malformed(page, 1, "not an array");
    at("/data").fails(page, ErrorKind::Settings, Some(1), "but \"text\", \"a\", \"z\"");
    at("/a/c").fails(format!("{page}\n{{}}"), ErrorKind::Settings, Some(2), "has no");
    file("a.json").key("name").fails(page, ErrorKind::Settings, Some(1), "--records");
}

#[test]
fn endless_nesting_is_refused() {
    let error = text().read_from(std::io::repeat(b'[')).unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains("nesting"), "{error}");
}
