//! The flags for names and for primers, through the real binary.

use serde_json::json;

use crate::command::{Ran, Sandbox};

const PATHS: &str =
    "doc/Cafe\u{301}.txt\nlib/main.c\nsrc/README\nsrc/domain.rs\nsrc/main.rs\nsrc/main/mod.rs\n";
const READS: &str = ">r1\nTTGACAGG\n>r2\nCCTGTCAA\n>r3\nTTGACAGG\n>r4\nAGACTGNC\n";
const KINDS: [&[&str]; 2] = [&[], &["--layout", "compact", "--shards", "2"]];

fn run(sandbox: &Sandbox, line: &str) -> Ran {
    sandbox.run(&Vec::from_iter(line.split(' ')))
}

#[test]
fn each_flag_selects_its_paths() {
    let cases = [
        ("--any READ .c", "lib/main.c\nsrc/README\n"),
        ("-f list", "lib/main.c\nsrc/main/mod.rs\n"),
        ("src -f list", "src/main/mod.rs\n"),
        ("--any READ -f list", "lib/main.c\nsrc/README\nsrc/main/mod.rs\n"),
        ("main --not .c --not do", "src/main.rs\nsrc/main/mod.rs\n"),
        ("-w main", "lib/main.c\nsrc/main.rs\nsrc/main/mod.rs\n"),
        ("-b --prefix main", "lib/main.c\nsrc/main.rs\n"),
        ("-b --glob m*.rs --not mod*", "src/main.rs\n"),
        ("-S readme", "src/README\n"),
        ("-S --any Readme Caf", "doc/Cafe\u{301}.txt\n"),
        (r"-S --regex \Wread", "src/README\n"),
        ("-S -i Readme", "src/README\n"),
        ("--ignore-accents -iw CAF\u{c9}", "doc/Cafe\u{301}.txt\n"),
        ("--ignore-accents --regex f[\u{e8}x]\\.", "doc/Cafe\u{301}.txt\n"),
        ("-b --exact --fuzzy 1 --swaps mian.rs", "src/main.rs\n"),
    ];
    for kind in KINDS {
        let sandbox = Sandbox::with_index(PATHS, kind);
        sandbox.write("list", "mod\r\n.c\r\n");
        for (arguments, keys) in cases {
            assert_eq!(run(&sandbox, &format!("search i {arguments}")).text(), keys, "{arguments}");
            assert_eq!(run(&sandbox, &format!("search i --top 9 {arguments}")).text(), keys);
        }
        run(&sandbox, "search i -f -").finds_nothing();
        run(&sandbox, "search i -i -S Readme").finds_nothing();
        assert_eq!(run(&sandbox, "count i -wb main mod --not c").text(), "1\n1\n");
    }
}

#[test]
fn a_long_list_finds_the_keys_of_each_pattern() {
    let lines = |step| String::from_iter((0..100_000).step_by(step).map(|it| format!("{it}\n")));
    let sandbox = Sandbox::with_index(lines(7), &[]);
    sandbox.write("list", lines(3));
    assert_eq!(run(&sandbox, "search i --exact -c -f list").text(), "4762\n");
    assert_eq!(run(&sandbox, "search i --prefix -w -c -f list").text(), "4762\n");
}

#[test]
fn an_accent_is_highlighted_with_its_letter() {
    let ran =
        run(&Sandbox::with_index(PATHS, &[]), "search i --ignore-accents f\u{e9} --color always");
    assert_eq!(ran.text(), "doc/Ca\x1b[1;31mfe\u{301}\x1b[0m.txt\n");
}

#[test]
fn a_glob_of_another_dialect_gets_a_hint_if_it_finds_nothing() {
    let sandbox = Sandbox::with_index(PATHS, &[]);
    for (glob, hint) in [("*.{c,rs}", "`{a,b}`"), ("lib/**/*.c", "`**/`")] {
        let ran = run(&sandbox, &format!("search i --glob {glob}"));
        assert!(
            ran.code == Some(1) && ran.stdout.is_empty() && ran.stderr.contains(hint),
            "{ran:?}"
        );
    }
    assert_eq!(run(&sandbox, "search i --glob src/**/*.rs").stderr, "");
    run(&sandbox, "search i {c,rs}").finds_nothing();
}

#[test]
fn locate_names_the_reads_and_the_strands() {
    for kind in KINDS {
        let sandbox = Sandbox::with_index(READS, &[&["--format", "fasta"], kind].concat());
        let text = |line| run(&sandbox, line).text();
        assert_eq!(text("locate i GACA --values"), "2\tTTGACAGG\tr1\n2\tTTGACAGG\tr3\n");
        assert_eq!(
            text("locate i gacrg --iupac --both-strands --mismatches 1 --bed"),
            "r4\t1\t6\tgacrg\t1\t+\nr4\t3\t8\tgacrg\t1\t-\nr2\t1\t6\tgacrg\t0\t-\n\
             r1\t2\t7\tgacrg\t0\t+\nr3\t2\t7\tgacrg\t0\t+\n"
        );
        assert_eq!(text("locate i --regex C+T"), "3\tAGACTGNC\n0\tCCTGTCAA\n");
        assert_eq!(text("locate i --fuzzy 1 TGACGG"), "1\tTTGACAGG\n");
        assert_eq!(text("count i --iupac GNC GRC --by occurrences"), "5\n3\n");
        assert_eq!(
            text("search i GACTG --mismatches 1 --top 2 --distance"),
            "AGACTGNC\t0\nTTGACAGG\t1\n"
        );
        assert_eq!(
            run(&sandbox, "locate i --any GGGG CAGT --mismatches 0 --both-strands --values --json")
                .json(),
            [json!({
                "offset": 2, "key": "AGACTGNC", "end": 6, "pattern": "CAGT", "distance": 0,
                "strand": "-", "values": ["r4"],
            })]
        );
    }
}

#[test]
fn rules_that_have_no_meaning_are_refused_by_name() {
    let sandbox = Sandbox::with_index(PATHS, &[]);
    let cases: [(_, &[_]); 11] = [
        ("search i a --swaps", &["--swaps", "--fuzzy"]),
        ("search i a --swaps --mismatches 1", &["--swaps", "--fuzzy"]),
        ("search i a --fuzzy 1 --mismatches 1", &["--fuzzy", "--mismatches"]),
        ("search i a --glob -w", &["--glob", "--word-regexp"]),
        ("search i a --regex --iupac", &["--regex", "--iupac"]),
        ("search i a --glob --both-strands", &["--glob", "--both-strands"]),
        ("search i ACXT --both-strands", &["bad pattern", "\"X\""]),
        ("search i a --format fasta", &["--format", "-f"]),
        ("count i a -b --by paths", &["--by paths", "-b"]),
        ("locate i a --nodes -i", &["--nodes"]),
        ("locate i a --bed", &["--bed", "value"]),
    ];
    for (line, words) in cases {
        run(&sandbox, line).fails_with(words);
    }
    for (alphabet, flag) in
        [("bytes", "--ignore-accents"), ("tokens", "-b"), ("tokens", "--iupac"), ("ints", "-S")]
    {
        let sandbox = Sandbox::with_index("1 2\n", &["--alphabet", alphabet]);
        sandbox.run(&["search", "i", "1", flag]).fails_with(&[flag, "an index of"]);
    }
}
