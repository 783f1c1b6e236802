//! Files of patterns, texts and steps, as the commands read them.

use std::io::{BufRead, BufReader, Write};

use crate::command::Sandbox;

const KEYS: &str = "banana\ncafé\nACGTAC\n";

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn each_command_unpacks_and_decodes() {
    let sandbox = Sandbox::with_index(KEYS, &[]);
    let commands: [(&[&str], _, _); 4] = [
        (&["scan", "i"], "zz\nzcafé\n", "2\t1\tcafé\n"),
        (&["count", "i", "-f", "-"], "fé\n\nzz\n", "1\n3\n0\n"),
        (&["overlap", "i", "--min", "2"], "zz\nzfé\n", "2\t1\t2\tfé\n"),
        (&["walk", "i"], "R:é\n\nL:f\n", "1\té\n1\tfé\n"),
    ];
    for (args, text, expected) in commands {
        let latin = Vec::from_iter(text.chars().map(|c| c as u8));
        let marked = format!("\u{feff}{text}");
        let utf16 = Vec::from_iter(marked.encode_utf16().flat_map(u16::to_be_bytes));
        for input in [gzip(text), text.replace('\n', "\r").into(), utf16] {
            let ran = sandbox.pipe(input, args);
            assert_eq!((&*ran.stderr.clone(), &*ran.text()), ("", expected));
        }
        assert_eq!(
            sandbox.pipe(&latin, &[args, &["--encoding", "latin1"]].concat()).text(),
            expected
        );
        assert!(sandbox.pipe(&latin, args).stderr.contains("not UTF-8"));
    }
    sandbox.run(&["count", "i", "a", "--encoding", "gbk"]).fails_with(&["--encoding", "-f"]);
}

#[test]
fn a_sequence_is_one_pattern_or_text() {
    let sandbox = Sandbox::with_index(KEYS, &[]);
    let fasta = ">a\nTTTTTTTTTTTTTTTTTTTTTTTT\n>b\ncg\nTA\n";
    sandbox.write("p.fa.gz", gzip(fasta));
    assert_eq!(sandbox.run(&["count", "i", "-f", "p.fa.gz"]).text(), "0\n1\n");
    assert_eq!(sandbox.run(&["overlap", "i", "p.fa.gz", "--min", "3"]).text(), "2\t0\t4\tCGTA\n");
    assert_eq!(
        sandbox.pipe(fasta, &["count", "i", "-f", "-", "--format", "fasta"]).text(),
        "0\n1\n"
    );
    assert!(sandbox.pipe(fasta, &["count", "i", "-f", "-"]).stderr.contains("--format fasta"));
}

#[test]
fn patterns_for_bytes_stay_as_they_are() {
    let sandbox = Sandbox::with_index(b"-\xff\xfea\0\xe9PK\x03\x04", &["--alphabet", "bytes"]);
    for patterns in [&b"\xff\xfe\n\xe9\n"[..], b"PK\x03\x04\na\0\n"] {
        let ran = sandbox.pipe(patterns, &["count", "i", "-f", "-"]);
        assert_eq!((&*ran.stderr.clone(), &*ran.text()), ("", "1\n1\n"));
    }
}

#[test]
fn a_short_first_line_is_answered_at_once() {
    let sandbox = Sandbox::with_index(KEYS, &[]);
    let lines: [(&str, &[u8], _); 8] = [
        ("lines", b"\n", 3),
        ("lines", b"b\n", 1),
        ("lines", b"b\r\n", 1),
        ("lines", b">\n", 0),
        ("lines", b"BZh\n", 0),
        ("lines", b"\xff\xfeb\0\n\0", 1),
        ("nul", b"b\0", 1),
        ("fastq", b"@a\nCG\n+\nII\n", 1),
    ];
    for (format, line, count) in lines {
        let args = ["count", "i", "a", "-f", "-", "--format", format];
        let args = if format == "lines" { &args[..5] } else { &args };
        let mut child = sandbox.command(args).spawn().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(answers.next().unwrap(), "2");
        child.stdin.as_mut().unwrap().write_all(line).unwrap();
        assert_eq!(answers.next(), Some(count.to_string()));
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn threads_change_no_count_and_no_error() {
    let keys = String::from_iter((0..300).map(|key| format!("{} {}\n", key % 7, key % 31)));
    let held =
        |number| keys.lines().take(7 * 31).filter(move |key| key.split(' ').any(|it| it == number));
    let numbers = Vec::from_iter((0..3000).map(|at| (at * at % 41).to_string()));
    let expected = String::from_iter(numbers.iter().map(|it| format!("{}\n", held(it).count())));
    for shards in [&[][..], &["--shards", "3"]] {
        let sandbox = Sandbox::with_index(&keys, &[&["--alphabet", "ints"], shards].concat());
        sandbox.write("p", numbers.join("\n") + "\nx\n1\n");
        for flags in [&["-j", "3"][..], &["--threads", "3", "--not", "99"]] {
            let ran = sandbox.run(&[&["count", "i", "-f", "p"], flags].concat());
            assert_eq!(ran.stdout, expected.as_bytes());
            assert!(ran.stderr.contains("p, line 3001: bad pattern"), "{}", ran.stderr);
        }
        sandbox.run(&["count", "i", "-j", "0"]).fails_with(&["--threads"]);
    }
}
