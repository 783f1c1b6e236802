//! The basic commands, and the conventions that scripts rely on.

use std::io::{BufRead, BufReader, Write};

use serde_json::json;

use crate::command::{Sandbox, WORDS};

const NOT_FOUND: &str = if cfg!(windows) { "(os error" } else { "No such file" };

#[test]
fn search_prints_each_key_once_in_order() {
    let words = Sandbox::with_index(WORDS, &[]);
    assert_eq!(words.run(&["search", "i", "ana"]).text(), "banana\ncabana\n");
    assert_eq!(words.run(&["search", "i", "ana", "-0", "--verify"]).text(), "banana\0cabana\0");
    assert_eq!(words.run(&["search", "-c", "i", "an"]).text(), "4\n");
    assert_eq!(words.run(&["search", "i", "nan", "--weights", "--values"]).text(), "banana\t2\t\n");
    assert_eq!(words.run(&["search", "i", "nd", "--json"]).json(), [json!({"key": "band"})]);
    assert_eq!(
        words.run(&["search", "i", "nd", "--color=always"]).text(),
        "ba\x1b[1;31mnd\x1b[0m\n"
    );
    assert_eq!(words.run(&["dump", "i", "--keys"]).text(), words.run(&["search", "i", ""]).text());
    words.run(&["search", "i", "--", "-z"]).finds_nothing();
}

#[test]
fn count_gives_the_four_counts_and_a_number_for_each_line() {
    let words = Sandbox::with_index(WORDS, &[]);
    let counts = ["keys", "weight", "occurrences", "paths"]
        .map(|by| words.run(&["count", "i", "an", "--by", by]).text());
    assert_eq!(counts.concat(), "4\n5\n7\n3\n");
    assert_eq!(words.run(&["count", "i"]).text(), "4\n");
    assert_eq!(
        words.pipe("\u{feff}ana\r\n\nz\nk", &["count", "i", "cab", "-f", "-"]).text(),
        "1\n2\n4\n0\n1\n"
    );
    assert_eq!(words.pipe("", &["count", "i", "-f", "-"]).text(), "");
    words.run(&["count", "i", "-f", "missing"]).fails_with(&["missing", NOT_FOUND]);
}

#[test]
fn locate_prints_offsets_or_nodes() {
    let words = Sandbox::with_index(WORDS, &[]);
    assert_eq!(words.run(&["locate", "i", "ana"]).text(), "1\tbanana\n3\tbanana\n3\tcabana\n");
    let nodes = words.run(&["locate", "i", "an", "--nodes"]).text();
    let mut nodes: Vec<_> = nodes.lines().collect();
    nodes.sort_unstable();
    assert_eq!(nodes, ["13\tcaban", "3\tban", "5\tbanan"]);
    assert_eq!(
        words.run(&["locate", "i", "k", "--json"]).json(),
        [json!({"offset": 3, "key": "bank"})]
    );
    words.run(&["locate", "i", "nab"]).finds_nothing();
    Sandbox::with_index("", &[]).run(&["locate", "i", ""]).finds_nothing();
}

#[test]
fn escape_keeps_columns_and_lines_apart() {
    let table =
        Sandbox::with_index("a,x\ty\n", &["--key", "1", "--value", "2", "--separator", ","]);
    assert_eq!(table.run(&["search", "i", "a", "--values", "--escape"]).text(), "a\tx\\ty\n");
    let odd = Sandbox::with_index("a\tb\\\n\r\0", &["--format", "nul"]);
    let key = r"a\tb\\\n\r";
    let cases: [(&[&str], _); 7] = [
        (&["search", "i", "a", "--weights"], format!("{key}\t1\n")),
        (&["dump", "i", "--keys", "-0"], format!("{key}\0")),
        (&["locate", "i", "b"], format!("2\t{key}\n")),
        (&["context", "i", "b"], "left\t1\t\\t\nright\t1\t\\\\\n".into()),
        (&["walk", "i", "R:a\t"], "1\ta\\t\n".into()),
        (&["overlap", "i"], "1\t0\t2\t\\tb\n".into()),
        (&["count", "i", "\t"], "1\n".into()),
    ];
    for (args, expected) in cases {
        assert_eq!(odd.pipe("\tb\n", &[args, &["--escape"]].concat()).text(), expected);
    }
    assert_eq!(odd.run(&["search", "i", "a"]).text(), "a\tb\\\n\r\n");
    odd.run(&["search", "i", "a", "--escape", "--json"]).fails_with(&["--escape", "--json"]);
}

#[test]
fn walk_takes_the_steps_that_match() {
    let words = Sandbox::with_index(WORDS, &[]);
    let walk =
        words.run(&["walk", "i", "L-", "R:an", "L:z", "L:ab", "R:d", "L-", "R:d", "R-"]).text();
    assert_eq!(walk, "4\t\n4\tan\n0\tzan\n1\taban\n0\taband\n4\tban\n1\tband\n4\tban\n");
    words.run(&["walk", "i", "R:a", "up"]).fails_with(&["\"up\" is not a step", "L:TEXT"]);

    let tokens = Sandbox::with_index("to be or not\n", &["--alphabet", "tokens"]);
    assert_eq!(
        tokens.run(&["walk", "i", "R:or", "L:to  be", "R:no"]).text(),
        "1\tor\n1\tto be or\n0\tto be or no\n"
    );
}

#[test]
fn walk_and_count_answer_each_line_at_once() {
    let words = Sandbox::with_index(WORDS, &[]);
    let talks: [(&[&str], _); 2] = [
        (&["walk", "i"], [("R:an\n", "4\tan\n"), ("R:a\n", "2\tana\n")]),
        (&["count", "i", "-f", "-"], [("an\nan", "4\n"), ("a\n", "2\n")]),
    ];
    for (args, talk) in talks {
        let mut child = words.command(args).spawn().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap());
        for (request, expected) in talk {
            child.stdin.as_mut().unwrap().write_all(request.as_bytes()).unwrap();
            let mut answer = String::new();
            answers.read_line(&mut answer).unwrap();
            assert_eq!(answer, expected);
        }
        assert!(child.wait().unwrap().success());
    }
}

#[cfg(unix)]
#[test]
fn keys_and_patterns_need_not_be_utf8() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let sandbox = Sandbox::with_index(b"caf\xe9\ncaf\xc3\xa9\n\x1b[2J\n", &[]);
    let search = |pattern: &[u8], flag: &[u8]| {
        sandbox.run(&[b"search", &b"i"[..], pattern, flag].map(OsStr::from_bytes))
    };
    assert_eq!(search(b"\xe9", b"--verify").bytes(), b"caf\xe9\n");
    assert_eq!(search(b"2J", b"--verify").bytes(), b"\x1b[2J\n");
    assert_eq!(
        search(b"caf", b"--json").json(),
        [json!({"key": "café"}), json!({"key_base64": "Y2Fm6Q=="})]
    );
    search(b"\xa9", b"--verify").finds_nothing();
}

#[test]
fn dump_describes_the_file_and_verify_names_the_damaged_section() {
    let words = Sandbox::with_index(WORDS, &[]);
    let mut bytes = std::fs::read(words.path("i")).unwrap();
    let dump = words.run(&["dump", "i", "--json"]).json().remove(0);
    let facts = ["version", "file_bytes", "alphabet", "sigma", "keys", "trie_nodes"]
        .map(|name| dump[name].clone());
    assert_eq!(json!(facts), json!([2, bytes.len(), "chars", 6, 4, 15]));
    let sections = dump["sections"].as_array().unwrap();
    let range = |section: &serde_json::Value| {
        let [offset, len] =
            ["offset", "bytes"].map(|name| section[name].as_u64().unwrap() as usize);
        offset..offset + len
    };
    assert!(
        sections.iter().all(|section| section["crc32"] == crc32fast::hash(&bytes[range(section)]))
    );
    assert_eq!(words.run(&["verify", "i"]).text().lines().count(), 1);

    bytes
        [range(sections.iter().find(|section| section["name"] == "trie.labels").unwrap()).start] ^=
        1;
    words.write("i", bytes);
    words.run(&["verify", "i"]).fails_with(&["i: ", "trie.labels", "checksum"]);
    words.run(&["count", "i", "--verify"]).fails_with(&["trie.labels"]);
}

#[test]
fn errors_name_the_file_and_the_cause() {
    let sandbox = Sandbox::with_index("1 2\n", &["--alphabet", "ints"]);
    sandbox.write("words.txt", WORDS);
    sandbox.run(&["search", "words.txt", "a"]).fails_with(&[
        "words.txt",
        "not an ambitrie index",
        "ambitrie build",
    ]);
    sandbox.run(&["search", "no\x1bne", "a"]).fails_with(&["no\\x1bne", NOT_FOUND]);
    sandbox.run(&["build", "words.txt", "-o", "no/i"]).fails_with(&["no/i", NOT_FOUND]);
    sandbox.pipe("1\ntwo\n", &["count", "i", "-f", "-"]).fails_with(&[
        "stdin, line 2",
        "\"two\"",
        "integer",
    ]);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let keys: String = (0..100_000).map(|number| format!("{number}\n")).collect();
    let sandbox = Sandbox::with_index(keys, &[]);
    let mut child = sandbox.command(&["search", "i", ""]).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(target_os = "linux")]
#[test]
fn output_to_a_full_disk_is_an_error() {
    let words = Sandbox::with_index(WORDS, &[]);
    let full = std::fs::File::create("/dev/full").unwrap();
    let output = words.command(&["search", "i", "a"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"));
}
