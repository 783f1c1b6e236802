//! The matching flags of `search` and `count`, through the real binary.

use std::io::{BufRead, BufReader, Write};

use serde_json::json;

use crate::command::{Ran, Sandbox, WORDS};

fn run(sandbox: &Sandbox, line: &str) -> Ran {
    sandbox.run(&Vec::from_iter(line.split(' ')))
}

#[test]
fn each_flag_selects_its_keys() {
    let sandbox = Sandbox::with_index(WORDS, &[]);
    let cases = [
        ("ban ana", "banana\ncabana\n"),
        ("--prefix ban", "banana\nband\nbank\n"),
        ("--suffix bana", "cabana\n"),
        ("--exact -i BAND", "band\n"),
        ("--glob ban?", "band\nbank\n"),
        ("--glob *a c*", "cabana\n"),
        ("--regex --suffix n[dk]|bana", "band\nbank\ncabana\n"),
        ("--fuzzy 1 --exact -i BANG", "band\nbank\n"),
    ];
    for (arguments, keys) in cases {
        let count = keys.lines().count();
        assert_eq!(run(&sandbox, &format!("search i {arguments}")).text(), keys);
        assert_eq!(run(&sandbox, &format!("search i -c {arguments}")).text(), format!("{count}\n"));
        assert_eq!(run(&sandbox, &format!("search i -c -l 1 {arguments}")).text(), "1\n");
        assert!(keys.contains(&run(&sandbox, &format!("search i -l 1 {arguments}")).text()));
    }
    run(&sandbox, "search i --prefix ana").finds_nothing();
    run(&sandbox, "search i band bank").finds_nothing();
}

#[test]
fn top_prints_the_nearest_and_then_the_heaviest() {
    let words = "field\nfiend\nfiend\nfiend\nshield\nshield\nyield\nyield\n";
    for flags in [&[][..], &["--layout", "compact", "--shards", "2"]] {
        let sandbox = Sandbox::with_index(words, flags);
        let text = |line| run(&sandbox, line).text();
        assert_eq!(text("search i iel --top 2 --weights"), "shield\t2\nyield\t2\n");
        assert_eq!(text("search i iel --top 2 -c"), "2\n");
        assert_eq!(
            text("search i field --exact --fuzzy 2 --top 9 --distance --weights"),
            "field\t0\t1\nfiend\t1\t3\nyield\t1\t2\nshield\t2\t2\n"
        );
        let nearest = run(&sandbox, "search i field --fuzzy 2 --top 1 --json").json();
        assert_eq!(nearest, [json!({"key": "field", "distance": 0})]);
        run(&sandbox, "search i zz --top 3").finds_nothing();
        run(&sandbox, "search i e --top 3 -l 3").fails_with(&["--top", "--limit"]);
    }
}

#[test]
fn count_applies_the_flags_to_each_pattern() {
    let sandbox = Sandbox::with_index(WORDS, &[]);
    assert_eq!(run(&sandbox, "count i -i AN NK --by occurrences").text(), "7\n1\n");
    assert_eq!(run(&sandbox, "count i --suffix ana an --by weight").text(), "3\n0\n");
    assert_eq!(run(&sandbox, "count i --exact").text(), "0\n");
    assert_eq!(sandbox.pipe("b*\n\n*k", &["count", "i", "--glob", "-f", "-"]).text(), "3\n0\n1\n");
}

#[test]
fn json_gives_the_distance_and_colour_the_match() {
    let sandbox = Sandbox::with_index(WORDS, &[]);
    assert_eq!(
        run(&sandbox, "search i --fuzzy 1 nana --json").json(),
        [json!({"key": "banana", "distance": 0}), json!({"key": "cabana", "distance": 1})]
    );
    for arguments in ["-i --suffix AND", "--regex a.d", "--fuzzy 1 anxd"] {
        let ran = run(&sandbox, &format!("search i --color always {arguments}"));
        assert_eq!(ran.text(), "b\x1b[1;31mand\x1b[0m\n");
    }
}

#[test]
fn flags_that_clash_are_refused_by_name() {
    let sandbox = Sandbox::with_index("1 2\n", &["--alphabet", "ints"]);
    let clashes = [
        ["--prefix", "--suffix"],
        ["--exact", "--prefix"],
        ["--glob", "--regex"],
        ["--regex", "--fuzzy=1"],
        ["--glob", "--exact"],
    ];
    for command in ["search", "count"] {
        for [first, second] in clashes {
            let ran = run(&sandbox, &format!("{command} i 1 {first} {second}"));
            ran.fails_with(&[first, second.trim_end_matches("=1")]);
        }
        run(&sandbox, &format!("{command} i 1 -i")).fails_with(&["-i", "integers"]);
        run(&sandbox, &format!("{command} i x --fuzzy 1")).fails_with(&["bad pattern", "\"x\""]);
        run(&sandbox, &format!("{command} i ( --regex")).fails_with(&["`(`", "unclosed group"]);
    }
    run(&sandbox, "count i 1 --regex --by paths").fails_with(&["--by paths", "--regex"]);
    run(&sandbox, "count i -f - --fuzzy 0 --by occurrences")
        .fails_with(&["--by occurrences", "--fuzzy"]);
}

#[test]
fn lines_are_answered_and_numbered_across_batches() {
    let sandbox = Sandbox::with_index("1 2\n", &["--alphabet", "ints"]);
    let ran = sandbox.pipe("1 2\r\n3\n".repeat(30_000) + "x\n1\n", &["count", "i", "-f", "-"]);
    assert!(ran.stdout == "1\n0\n".repeat(30_000).as_bytes());
    ran.fails_with(&["stdin, line 60001"]);
}

#[test]
fn half_a_line_does_not_hold_back_the_answers_before_it() {
    let sandbox = Sandbox::with_index(WORDS, &[]);
    let mut child = sandbox.command(&["count", "i", "-f", "-"]).spawn().unwrap();
    let mut requests = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    requests.write_all(b"an\nana\nba").unwrap();
    assert!(answers.by_ref().take(2).eq(["4", "2"]));
    requests.write_all(b"nk\n").unwrap();
    assert_eq!(answers.next().unwrap(), "1");
    drop(requests);
    assert!(child.wait().unwrap().success());
}
