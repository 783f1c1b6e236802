//! Readers in other processes, while the file is rebuilt, removed or changed in place.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::Child;
use std::thread;
use std::time::SystemTime;

use crate::command::{Ran, Sandbox, WORDS};

/// `count -f -`, which has the index open from its first answer on.
struct Conversation(Child);

impl Conversation {
    fn new(sandbox: &Sandbox) -> Self {
        Self(sandbox.command(&["count", "i", "-f", "-"]).spawn().unwrap())
    }

    /// The answer, or nothing if the command has ended.
    fn ask(&mut self, pattern: &str) -> String {
        let _ = self.0.stdin.as_mut().unwrap().write_all(format!("{pattern}\n").as_bytes());
        let mut answer = String::new();
        BufReader::new(self.0.stdout.as_mut().unwrap()).read_line(&mut answer).unwrap();
        answer
    }

    fn end(self) -> Ran {
        self.0.wait_with_output().unwrap().into()
    }
}

/// Keys of one width, and so in order.
fn numbers(count: usize) -> String {
    (0..count).map(|number| format!("{number:05}\n")).collect()
}

fn holding(keys: &str, pattern: &str) -> String {
    keys.split_inclusive('\n').filter(|key| key.contains(pattern)).collect()
}

fn count(keys: &str, pattern: &str) -> String {
    format!("{}\n", holding(keys, pattern).lines().count())
}

fn in_place(sandbox: &Sandbox) -> File {
    File::options().write(true).open(sandbox.path("i")).unwrap()
}

#[test]
fn readers_get_right_answers_while_the_file_is_rebuilt() {
    let versions = [numbers(3000), numbers(8000)];
    let answers = versions.each_ref().map(|keys| holding(keys, "12"));
    let sandbox = Sandbox::with_index(&versions[0], &[]);
    let mut first = Conversation::new(&sandbox);
    assert_eq!(first.ask(""), "3000\n");
    let search = |seen: &mut [bool; 2]| {
        let answer = sandbox.run(&["search", "i", "12", "--verify"]).text();
        seen[answers.iter().position(|right| *right == answer).expect("one version's")] = true;
    };
    let mut seen = [false; 2];
    thread::scope(|scope| {
        for round in 1..=30 {
            let keys = &versions[round % 2];
            let build = scope.spawn(|| sandbox.pipe(keys.clone(), &["build", "-o", "i"]).text());
            while !build.is_finished() {
                search(&mut seen);
            }
            search(&mut seen);
            let pattern = round.to_string();
            assert_eq!(first.ask(&pattern), count(&versions[0], &pattern));
        }
    });
    assert_eq!(seen, [true; 2]);
    assert_eq!(first.end().text(), "");
}

#[test]
fn a_reader_outlives_a_touch_and_a_removal() {
    let sandbox = Sandbox::with_index(WORDS, &[]);
    let mut reader = Conversation::new(&sandbox);
    assert_eq!(reader.ask("an"), "4\n");
    in_place(&sandbox).set_modified(SystemTime::UNIX_EPOCH).unwrap();
    assert_eq!(reader.ask("ana"), "2\n");
    fs::remove_file(sandbox.path("i")).unwrap();
    assert_eq!(reader.ask("k"), "1\n");
    assert_eq!(reader.end().text(), "");
}

#[test]
fn a_read_only_file_in_a_read_only_folder_is_searched() {
    let sandbox = Sandbox::with_index(WORDS, &[]);
    sandbox.set_mode("i", 0o400);
    sandbox.set_mode("", 0o500);
    let [search, build] = [["search", "i", "nd"], ["build", "-o", "i"]]
        .map(|args| Ran::from(sandbox.unprivileged(&args).output().unwrap()));
    sandbox.set_mode("", 0o700);
    assert_eq!(search.text(), "band\n");
    build.fails_with(&["Permission denied"]);
}

#[test]
fn truncation_in_place_is_reported_and_gives_no_answer() {
    // The small file loses no whole page, so its reads give zeros and no signal.
    for keys in [numbers(3), numbers(20_000)] {
        let sandbox = Sandbox::with_index(&keys, &[]);
        let bytes = sandbox.bytes("i");
        for len in [0, 100, bytes.len() / 2, bytes.len() - 1] {
            sandbox.write("i", &bytes);
            let mut reader = Conversation::new(&sandbox);
            assert_eq!(reader.ask("1"), count(&keys, "1"));
            in_place(&sandbox).set_len(len as u64).unwrap();
            assert_eq!(reader.ask("002"), "", "{len} of {} bytes", bytes.len());
            reader.end().fails_with(&["i: the index was truncated", "never in place"]);
        }
    }
}

#[test]
fn truncation_ends_a_listing_after_right_lines_only() {
    let keys = numbers(100_000);
    let sandbox = Sandbox::with_index(&keys, &[]);
    let mut child = sandbox.command(&["search", "i", ""]).spawn().unwrap();
    let mut out = BufReader::new(child.stdout.take().unwrap());
    out.fill_buf().unwrap();
    in_place(&sandbox).set_len(0).unwrap();
    assert!(keys.starts_with(&std::io::read_to_string(out).unwrap()));
    Ran::from(child.wait_with_output().unwrap()).fails_with(&["i: the index was truncated"]);
}

#[test]
fn another_index_copied_over_the_file_is_reported() {
    let sandbox = Sandbox::with_index(WORDS, &[]);
    in_place(&sandbox).set_modified(SystemTime::UNIX_EPOCH).unwrap();
    let mut reader = Conversation::new(&sandbox);
    assert_eq!(reader.ask("an"), "4\n");
    let other = Sandbox::with_index(numbers(500), &[]).bytes("i");
    in_place(&sandbox).write_all(&other).unwrap();
    assert_eq!(reader.ask("an"), "");
    reader.end().fails_with(&["i: the index was overwritten"]);
}

#[test]
fn head_ends_a_search_quietly() {
    let sandbox = Sandbox::with_index(numbers(100_000), &[]);
    let ran = sandbox.shell(r#"{ "$0" search i ''; echo "status $?" >&2; } | head -1"#);
    assert_eq!((&ran.stdout[..], &*ran.stderr), (&b"00000\n"[..], "status 0\n"));
}

#[test]
fn every_command_reports_a_full_disk_under_its_output() {
    let sandbox = Sandbox::with_index(WORDS, &[]);
    for args in [
        "search i a",
        "count i",
        "locate i a",
        "walk i R:a",
        "context i a",
        "dump i",
        "dump i --keys",
        "verify i",
    ] {
        for json in ["", "--json"] {
            let ran = sandbox.shell(&format!(r#""$0" {args} {json} > /dev/full"#));
            ran.fails_with(&["standard output", "No space left"]);
        }
    }
}
