//! Lines, NUL-ended strings and folded stacks.

use ambitrie::input::Format;
use std::collections::BTreeMap;

use ambitrie::Alphabet;
use ambitrie::input::{ErrorKind, WarningKind};

use super::{file, records};

#[test]
fn a_line_keeps_its_spaces_and_equal_lines_merge() {
    assert_eq!(
        file("a").confirmed(Format::Lines).records("b \n\n b\nb \n \n"),
        [" ", " b", "b *2"]
    );
    assert!(file("a").records("").is_empty());
    assert!(file("a").records("\r\n\n").is_empty());
}

#[test]
fn a_lone_cr_ends_a_line_only_where_there_is_no_lf() {
    assert_eq!(file("a").records("a\rb\rc"), ["a", "b", "c"]);
    let kept = file("a").warns("c\r\r\na\rb\r\nd\r", WarningKind::StrayCarriageReturn, 2, "CR");
    assert_eq!(kept, ["a\rb", "c", "d"]);
    let long = "ab\r".repeat(100_000);
    assert_eq!(records(file("a").read_from(long.as_bytes()).unwrap().0), ["ab*100000"]);
    assert_eq!(file("a").read_from((long + "\n").as_bytes()).unwrap().1.records(), 1);
}

#[test]
fn lines_that_cross_blocks_agree_with_the_standard_library() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = String::new();
    while text.len() < 600_000 {
        let len = if random.u16(..5000) == 0 { 140_000 } else { random.usize(..12) };
        text.extend(std::iter::repeat_n(random.char('a'..='d'), len));
        text.push_str(["\n", "\r\n"][random.usize(..2)]);
    }
    let mut counts = BTreeMap::new();
    text.lines()
        .filter(|line| !line.is_empty())
        .for_each(|line| *counts.entry(line).or_insert(0) += 1);
    let show =
        |(key, count): (&str, i32)| if count == 1 { key.into() } else { format!("{key}*{count}") };
    let expected: Vec<String> = counts.into_iter().map(show).collect();
    assert!(records(file("a").read_from(text.as_bytes()).unwrap().0) == expected);
}

#[test]
fn a_line_without_tokens_is_empty() {
    assert_eq!(file("a").alphabet(Alphabet::tokens()).records("a  b\n \t\u{3000}\n"), ["a b"]);
    let ints = file("a").alphabet(Alphabet::ints());
    assert_eq!(ints.records("18446744073709551615 0\n \n007\n"), ["7", "18446744073709551615 0"]);
}

#[test]
fn a_bad_integer_is_placed_at_its_line() {
    let ints = file("a").alphabet(Alphabet::ints());
    ints.fails("1\n\n18446744073709551616\n", ErrorKind::Refused, Some(3), "64-bit integer");
    ints.fails("1,2\n", ErrorKind::Refused, Some(1), "--delimiter");
    ints.fails("1 -2.5\n", ErrorKind::Refused, Some(1), "shift and scale");
    ints.fails("1 \x1b[2J\n", ErrorKind::Refused, Some(1), "[2J");
}

#[test]
fn nul_keeps_empty_keys_and_every_other_byte() {
    assert_eq!(file("a.nul").records("\0a\r\nb\0c"), ["", "a\r\nb", "c"]);
    assert_eq!(file("a.nul").records("a\0b\0c\0d\0"), ["a", "b", "c", "d"]);
    assert_eq!(file("a.nul").records("\u{feff}a\0"), ["\u{feff}a"]);
    assert_eq!(file("a.nul").records("PK\x03\x04\0"), ["PK\x03\x04"]);
    assert_eq!(file("a.nul").encoding("latin1").records(b"\xe9\0"), ["é"]);
}

#[test]
fn another_format_read_as_lines_gets_a_warning_unless_lines_were_chosen() {
    let read = "ACGTN".repeat(5);
    for (text, format) in [
        ("./one\0./two\0".to_owned(), "--format nul"),
        (format!(">r1\r\n{read}\r\n"), "--format fasta"),
        (format!("@r1\n{read}\n+\n{read}\n"), "--format fastq"),
        (">r\nacgt\n>s\nGG\n".to_owned(), "--format fasta"),
        ("#note\n> sp|P1\nMKV*\n".to_owned(), "--format fasta"),
        ("@r\nAC\nGT\n+\nII\nII\n".to_owned(), "--format fastq"),
        ("{\n  \"log\": []\n}\n".to_owned(), "--format json"),
        ("<a>\n  <b/>\n</a>\n".to_owned(), "--format xml"),
        ("main;f 2\nmain 1.5\n".to_owned(), "--format folded"),
        ("<?xml version='1.0'?>\n<a/>".to_owned(), "--format xml"),
    ] {
        let records = file("a").warns(&text, WarningKind::OtherFormat, 1, format);
        let chosen = file("a").with(|reader| reader.with_format("lines".parse().unwrap()));
        assert_eq!(chosen.records(text), records);
    }
    assert_eq!(file("a").records("a\0\nb\n"), ["a\0", "b"]);
    assert_eq!(file("a").records("> quoted\nreply\n"), ["> quoted", "reply"]);
    for words in ["<s>\n</s>\nthe\n", "[1]\n[2]\n", "{\n}\na\n", "@home\nword\n", "room 1\n"] {
        assert_eq!(file("a").records(words).len(), words.lines().count());
    }
}

#[test]
fn the_byte_order_mark_of_a_joined_file_is_kept_with_a_warning() {
    let records = file("a").warns("\u{feff}a\n\u{feff}b\n", WarningKind::InnerMark, 2, "joined");
    assert_eq!(records, ["a", "\u{feff}b"]);
}

#[test]
fn folded_stacks_add_their_samples() {
    let stacks =
        "# made by hand\nmain;f(int, int) 12\nmain;g\t0 \nmain;f(int, int)  5000000000\n 3\n";
    assert_eq!(file("a.folded").records(stacks), ["*3", "main;f(int, int)*5000000012", "main;g*0"]);
}

#[test]
fn fractions_of_samples_are_rounded() {
    let stacks = "a 1.000\nb 2.5\nc .49\nd 1.26e1\ne 9007199254740992.9\nf 5e-2\n";
    let records = file("a.folded").warns(stacks, WarningKind::RoundedCount, 2, "nearest");
    assert_eq!(records, ["a", "b*3", "c*0", "d*13", "e*9007199254740993", "f*0"]);
}

#[test]
fn differential_stacks_weigh_their_second_count() {
    let folded = file("a.folded");
    let records =
        folded.warns("a;f 10 30\na;g 5 0\na;f 1 2\n", WarningKind::TwoCounts, 1, "second");
    assert_eq!(records, ["a;f*32", "a;g*0"]);
    assert_eq!(folded.records("a;thread 1 30\na 2\n"), ["a*2", "a;thread 1*30"]);
}

#[test]
fn spaces_between_frames_are_dropped() {
    assert_eq!(file("a.folded").records("a; f<[u8; 4]> ;  g 2\n"), ["a;f<[u8; 4]>;g*2"]);
}

#[test]
fn folded_stacks_need_counts() {
    let folded = file("a.folded");
    folded.malformed("a 1\nmain;f\n", 2, "no sample count");
    folded.malformed("a 1\n\na 1,5\n", 3, "\"1,5\" is not a number");
    folded.malformed("a -1\n", 1, "not a number");
    folded.malformed("a 18446744073709551616\n", 1, "overflows");
    let overflow = "a 5000000000000000000\na 5000000000000000000\n";
    folded.fails(overflow, ErrorKind::Refused, Some(2), "overflow");
}
