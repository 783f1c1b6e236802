//! The `context` and `overlap` commands.

use std::io::{BufRead, BufReader, Write};

use serde_json::json;

use crate::command::{Sandbox, WORDS};

#[test]
fn context_lists_each_side_by_falling_count() {
    let words = Sandbox::with_index(WORDS, &[]);
    let context = |args: &[&str]| words.run(&[&["context", "i"], args].concat());
    assert_eq!(
        context(&["an"]).text(),
        "left\t4\tb\nleft\t1\tn\nright\t2\ta\nright\t1\td\nright\t1\tk\n"
    );
    assert_eq!(context(&["an", "-l", "1", "--by", "weight"]).text(), "left\t5\tb\nright\t3\ta\n");
    assert_eq!(context(&["ban", "--left", "-0"]).text(), "left\t1\ta\0");
    assert_eq!(
        context(&["cab", "--right", "--json"]).json(),
        [json!({"side": "right", "count": 1, "symbol": "a"})]
    );
    for args in [&["zebra"][..], &["cabana"], &["cab", "--left"], &["an", "-l", "0"]] {
        context(args).finds_nothing();
    }
    context(&["an", "--left", "--right"]).fails_with(&["--left", "--right"]);
}

#[test]
fn context_prints_any_symbol_as_it_is() {
    let paths = Sandbox::with_index("/usr/lib\n/usr/lib/x\n", &["--delimiter", "/"]);
    assert_eq!(paths.run(&["context", "i", "usr"]).text(), "left\t2\t\nright\t2\tlib\n");
    let stray = Sandbox::with_index(b"\xffa b\n", &[]);
    assert_eq!(stray.run(&["context", "i", "a"]).bytes(), b"left\t1\t\xff\nright\t1\t \n");
    assert_eq!(stray.run(&["context", "i", "a", "--json"]).json()[0]["symbol_base64"], "/w==");
    let ints = Sandbox::with_index("1 10\n1 9\n", &["--alphabet", "ints"]);
    assert_eq!(ints.run(&["context", "i", "1"]).text(), "right\t1\t9\nright\t1\t10\n");
    ints.run(&["context", "i", "one"]).fails_with(&["bad pattern", "one"]);
}

#[test]
fn overlap_numbers_the_lines_of_a_file_or_stdin() {
    let words = Sandbox::with_index(WORDS, &[]);
    let text = "\u{feff}abandon\r\n\nżbank";
    assert_eq!(
        words.pipe(text, &["overlap", "i"]).text(),
        "1\t0\t4\taban\n1\t1\t4\tband\n1\t6\t1\tn\n3\t1\t4\tbank\n"
    );
    words.write("text", "\nthe cabana\n");
    assert_eq!(
        words.run(&["overlap", "i", "text", "--min", "6", "--json"]).json(),
        [json!({"line": 2, "offset": 4, "length": 6, "text": "cabana"})]
    );
    words.run(&["overlap", "i", "text", "--min", "7"]).finds_nothing();
    words.run(&["overlap", "i"]).finds_nothing();
    words.run(&["overlap", "i", "missing"]).fails_with(&["missing"]);
    let ints = Sandbox::with_index("1 2\n", &["--alphabet", "ints"]);
    ints.pipe("1\n2 x\n", &["overlap", "i"]).fails_with(&["stdin, line 2", "\"x\""]);
}

#[test]
fn overlap_reads_a_long_line_in_parts() {
    let words = Sandbox::with_index("żó\rw\r\0", &["--format", "nul"]);
    // Each byte of the key and of the line's end comes first in a part.
    for offset in (128 << 10) - 9..=128 << 10 {
        let line = "-".repeat(offset) + "żó\rw";
        assert_eq!(
            words.pipe(format!("{line}\r\n{line}"), &["overlap", "i"]).text(),
            format!("1\t{offset}\t4\tżó\rw\n2\t{offset}\t4\tżó\rw\n")
        );
    }
}

#[test]
fn overlap_answers_each_line_at_once() {
    let words = Sandbox::with_index(WORDS, &[]);
    let mut child = words.command(&["overlap", "i"]).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"banks\n").unwrap();
    let answer = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_eq!(answer.unwrap().unwrap(), "1\t0\t4\tbank");
    assert!(child.wait().unwrap().success());
}
