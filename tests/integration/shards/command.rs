//! The command on a folder, against the command on a file.

use std::io::{BufRead, BufReader, Write};
use std::path::MAIN_SEPARATOR;

use super::names;
use crate::command::{Sandbox, WORDS};

/// A sandbox with the file `i` and the folder `s` of the same input.
fn both(input: &str, flags: &[&str], shards: &str) -> Sandbox {
    let sandbox = Sandbox::with_index(input, flags);
    let built = sandbox.pipe(input, &[&["build", "-o", "s", "--shards", shards], flags].concat());
    assert!(built.stderr.contains(&format!(", {shards} shard")), "{}", built.stderr);
    sandbox
}

#[track_caller]
fn assert_same(sandbox: &Sandbox, line: &str, input: &str) {
    let [file, folder] = ["i", "s"].map(|index| {
        let mut args = Vec::from_iter(line.split(' '));
        args.insert(1, index);
        let ran = sandbox.pipe(input, &args);
        (ran.code, String::from_utf8(ran.stdout).unwrap(), ran.stderr)
    });
    assert!(file.0 != Some(2) && (file.0 == Some(1)) == line.ends_with("zz"), "{line}: {file:?}");
    assert_eq!(folder, file, "{line}");
}

#[test]
fn every_query_prints_what_it_does_on_the_single_file() {
    let mut random = fastrand::Rng::with_seed(5);
    let rows = (0..150).map(|row| {
        let key = String::from_iter(
            (0..random.usize(1..7)).map(|_| ['a', 'A', 'b', 'ż'][random.usize(..4)]),
        );
        format!("{key},{},v{row}\n", random.u8(..4))
    });
    let sandbox =
        both(&String::from_iter(rows), &["--key", "1", "--weight", "2", "--value", "3"], "7");
    let lines = [
        "search ab --weights --values",
        "search a ż -i --color always",
        "search zz",
        "search ab -c -l 3",
        "search a --prefix -0 -l 1000",
        "search abż --fuzzy 1 --json",
        "search a*b --glob",
        "search a+b$ --regex --verify",
        "count -f - --by paths",
        "count -f - --by paths --prefix -i",
        "count -f - --by paths --suffix",
        "count -f - --by occurrences --json",
        "count a b --exact --by weight",
        "count",
        "locate ab --color always",
        "locate zz",
        "walk R:a L:b R:żżż R- L- L- L- R:A --by paths",
        "context a --by paths",
        "context ab --left -l 2 --by weight --json",
        "overlap --min 2",
        "scan --weights --values",
        "scan -i --longest --json",
        "dump --keys --values --json",
        "dump --keys -c",
    ];
    lines.iter().for_each(|line| assert_same(&sandbox, line, "a\n\nab\nx\nAżbabażżAAbaxab\n"));

    let [file, folder] =
        ["i", "s"].map(|index| sandbox.run(&["dump", index, "--json"]).json().remove(0));
    for fact in ["version", "alphabet", "sigma", "keys", "trie_nodes", "damage"] {
        assert_eq!(file[fact], folder[fact], "{fact}");
    }
    assert_eq!(folder["shards"].as_array().unwrap().len(), 7);
    assert!(sandbox.run(&["dump", "s"]).text().contains(&names(sandbox.path("s"))[7]));
    assert!(sandbox.run(&["verify", "s", "--deep"]).text().starts_with("s: ok, 7 shards, "));
}

#[test]
fn trees_are_cut_too_and_refused_if_they_do_not_fit() {
    let sandbox = both("<a><b id='1'><c/></b><b/><d><c/></d></a>", &["--format", "xml"], "3");
    assert_same(&sandbox, "dump --keys --weights", "");
    assert_same(&sandbox, "count a b c --by paths", "");

    let json = String::from_iter((0..100_000).map(|name| format!("{{\"{name}\": 1}}\n")));
    let edges = String::from_iter((0..150_000).map(|id| format!("{id}\t\tx\n")));
    for (name, text) in [("big.json", json), ("big.edges", edges)] {
        sandbox.write(name, text);
        let format = name.split_once('.').unwrap().1;
        let ran = sandbox.run(&["build", name, "--format", format, "--memory", "32M", "-o", "s"]);
        ran.fails_with(&[name, "line ", "a tree input", "32 MiB", "--memory"]);
    }
    assert_same(&sandbox, "dump --keys", "");
    assert_eq!(names(sandbox.path("")), ["big.edges", "big.json", "i", "s"]);
}

#[test]
fn what_needs_one_trie_asks_for_a_shard() {
    let (sandbox, alone) = (both(WORDS, &[], "2"), both(WORDS, &[], "1"));
    let shard = format!("s{MAIN_SEPARATOR}{}", names(sandbox.path("s"))[1]);
    let needs = [
        ("sizes", "`sizes`"),
        ("locate an --nodes", "--nodes"),
        ("dump --dot trie", "--dot"),
        ("dump --section trie.labels", "--section"),
    ];
    for (line, need) in needs {
        let on = |index| {
            let mut args = Vec::from_iter(line.split(' '));
            args.insert(1, index);
            sandbox.run(&args)
        };
        on("s").fails_with(&[need, "2 shards", &shard]);
        assert!(!on(&shard).bytes().is_empty());
        assert_same(&alone, line, "");
    }
}

#[test]
fn bad_flags_and_faulty_shards_are_named() {
    let sandbox = both(WORDS, &[], "2");
    sandbox.run(&["build", "-o", "t", "--shards", "0"]).fails_with(&["--shards", "from 1"]);
    sandbox.run(&["build", "-o", "t", "--memory", "1M"]).fails_with(&["--memory", "32M"]);
    sandbox.run(&["build", "-o", ".", "--shards", "2"]).fails_with(&["a folder of other files"]);
    sandbox.write("words", WORDS);
    sandbox
        .run(&["build", "words", "-o", "words/", "--shards", "2"])
        .fails_with(&["also an input"]);
    let shard = format!("s{MAIN_SEPARATOR}{}", names(sandbox.path("s"))[2]);
    std::fs::copy(sandbox.path("i"), sandbox.path(&shard)).unwrap();
    for command in ["count", "dump", "verify"] {
        sandbox.run(&[command, "s"]).fails_with(&[&shard, "stale"]);
    }
    assert_eq!(names(sandbox.path("")), ["i", "s", "words"]);
}

#[test]
fn a_conversation_outlives_a_rebuild_but_not_a_shard_that_is_overwritten() {
    let sandbox = both(WORDS, &[], "2");
    // Windows lets no file be copied over one that is mapped.
    for is_rebuilt in [true, false].into_iter().filter(|&is_rebuilt| is_rebuilt || cfg!(unix)) {
        let mut child = sandbox.command(&["count", "s", "-f", "-"]).spawn().unwrap();
        let (mut stdin, mut stdout) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        let mut ask = || {
            let mut answer = String::new();
            stdin.write_all(b"\n").and_then(|()| stdout.read_line(&mut answer)).unwrap();
            answer
        };
        let first = ask();
        let shard = format!("s{MAIN_SEPARATOR}{}", names(sandbox.path("s"))[1]);
        if is_rebuilt {
            sandbox.pipe("x\ny\n", &["build", "-o", "s", "--shards", "2"]).bytes();
            assert_eq!((&*first, &*ask()), ("4\n", "4\n"));
        } else {
            std::fs::copy(sandbox.path("i"), sandbox.path(&shard)).unwrap();
            assert_eq!((&*first, &*ask()), ("2\n", ""));
        }
        drop(stdin);
        let stderr = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        assert_eq!(stderr.contains(&shard), !is_rebuilt, "{stderr}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_single_build_that_will_not_fit_says_so_while_it_reads() {
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(9));
    let line =
        |random: &mut fastrand::Rng| String::from_iter((0..99).map(|_| random.lowercase())) + "\n";
    sandbox.write("varied", String::from_iter((0..80_000).map(|_| line(&mut random))));
    sandbox.write("repeated", line(&mut random).repeat(80_000));
    // The fault in the second input ends each build before it runs out of memory.
    sandbox.write("bad.gz", b"\x1f\x8b\x08");
    for (input, is_warned) in [("varied", true), ("repeated", false)] {
        let ran =
            sandbox.shell(&format!("ulimit -d 150000; exec \"$0\" build {input} bad.gz -o i"));
        assert!(ran.code == Some(2) && ran.stderr.contains("bad.gz"), "{}", ran.stderr);
        assert_eq!(ran.stderr.contains("with --memory 73M"), is_warned, "{}", ran.stderr);
    }
    let ran = sandbox.shell("ulimit -c 0; ulimit -d 60000; exec \"$0\" build varied -o i");
    assert!(ran.stderr.ends_with("within less, with --memory\n"), "{}", ran.stderr);
    assert_eq!(names(sandbox.path("")), ["bad.gz", "repeated", "varied"]);
}
