//! `ambitrie add`, `remove` and `merge`.

use std::fs;

use crate::command::{Sandbox, WORDS};

const TABLE: &[&str] = &["--key", "word", "--weight", "uses", "--value", "page"];

#[test]
fn the_three_commands_read_and_write_as_build_does() {
    let (may, june) =
        ("word,uses,page\nband,2,i\nbank,3,ii\n", "uses,word,page\n4,band,iii\n5,é,iv\n");
    let sandbox = Sandbox::new();
    sandbox.write("may.csv", may);
    sandbox.write("june.csv", june);
    let run = |args: &[&str], flags: &[&str]| {
        let ran = sandbox.run(&[args, flags, &["-q"]].concat());
        assert_eq!((ran.code, &*ran.stderr, &*ran.stdout), (Some(0), "", &b""[..]), "{args:?}");
    };
    let bytes = |name| fs::read(sandbox.path(name)).unwrap();
    let style = [TABLE, &["--uppercase", "--layout", "compact"]].concat();
    run(&["build", "may.csv", "june.csv", "-o", "both"], &style);
    run(&["build", "may.csv", "-o", "may"], &style);
    run(&["build", "june.csv", "-o", "june", "--uppercase", "--shards", "2"], TABLE);

    run(&["merge", "may", "june", "-o", "merged"], &[]);
    assert!(bytes("merged") == bytes("both"));
    run(&["merge", "both", "-o", "folder", "--memory", "32M", "--layout", "full"], &[]);
    let shown = sandbox.run(&["search", "folder", "band", "--weights", "--values"]).text();
    assert!(sandbox.path("folder").is_dir() && shown == "BAND\t6\ti\nBAND\t6\tiii\n", "{shown}");

    run(&["add", "may", "june.csv", "--memory", "32M", "-j", "1"], TABLE);
    assert!(bytes("may") == bytes("both"));
    run(&["remove", "may", "june.csv"], &["--key", "word"]);
    assert_eq!(sandbox.run(&["dump", "may", "--keys"]).text(), "BANK\n");
}

#[test]
fn remove_says_how_many_keys_it_did_not_find_even_when_quiet() {
    let sandbox = Sandbox::with_index(WORDS, &[]);
    let ran = sandbox.pipe("band\nbond\nbond\nban\n", &["remove", "i"]);
    assert!(ran.stderr.contains("2 keys not found") && ran.stderr.contains("i: 3 keys"), "{ran:?}");
    let ran = sandbox.pipe("band\nbank\n", &["remove", "i", "-q"]);
    assert_eq!((ran.code, &*ran.stderr), (Some(0), "ambitrie: warning: i: 1 key not found\n"));
    assert_eq!(sandbox.run(&["dump", "i", "--keys"]).text(), "banana\ncabana\n");
}

#[test]
fn mistakes_are_named_and_change_nothing() {
    let sandbox = Sandbox::with_index(WORDS, &[]);
    sandbox.pipe("a b\n", &["build", "-o", "tokens", "--alphabet", "tokens"]).bytes();
    sandbox.write("words.txt", WORDS);
    sandbox.write("tree.xml", "<a/>");
    sandbox.write("bad.csv", "word,uses\nband,2\nbank,many\n");
    let before = fs::read(sandbox.path("i")).unwrap();
    for (args, words) in [
        (&["add", "words.txt", "i"][..], &["words.txt", "not an ambitrie index"][..]),
        (&["add", "nothing", "words.txt"], &["nothing"]),
        (&["add", "i", "words.txt", "nothing"], &["nothing"]),
        (&["add", "i", "i"], &["also an input"]),
        (&["add", "i", "tokens"], &["tokens", "merge"]),
        (&["add", "i", "tree.xml"], &["tree.xml", "build the index with that alphabet"]),
        (&["add", "i", "bad.csv", "--key", "word", "--weight", "uses"], &["bad.csv", "many"]),
        (&["merge", "i", "tokens", "-o", "i"], &["tokens: cannot merge", "[tokens", "[chars"]),
        (&["merge", "i", "words.txt", "-o", "i"], &["words.txt", "not an ambitrie index"]),
        (&["merge", "i", "-o", "-"], &["standard output"]),
    ] {
        sandbox.run(args).fails_with(words);
        assert!(fs::read(sandbox.path("i")).unwrap() == before, "{args:?}");
        assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 5, "{args:?}");
    }
}

#[test]
fn processes_that_race_all_take_effect() {
    for flags in [&[][..], &["--shards", "2"]] {
        let sandbox = Sandbox::with_index(WORDS, flags);
        std::thread::scope(|scope| {
            for number in 0..8 {
                let sandbox = &sandbox;
                scope.spawn(move || sandbox.pipe(format!("{number}\n"), &["add", "i"]).bytes());
            }
        });
        let keys = sandbox.run(&["dump", "i", "--keys", "--verify"]).text();
        assert_eq!(keys, "0\n1\n2\n3\n4\n5\n6\n7\nbanana\nband\nbank\ncabana\n");
    }
}
