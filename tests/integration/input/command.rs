//! `ambitrie build` itself: its flags, its messages, and what it leaves on the disk.

use std::fs::{self, File};

use ambitrie::{Count, Index};

use super::gzip;
use crate::command::Sandbox;

/// A sandbox in which commands read the file `stdin`, if there is one, and builds write `out`.
struct Folder(Sandbox);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let sandbox = Sandbox::new();
        files.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
        Self(sandbox)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path(name)).unwrap()
    }

    fn index(&self) -> Index<'static> {
        Index::from_vec(self.read("out")).unwrap()
    }

    /// Runs the command with `args` split at spaces, and returns stdout and stderr.
    #[track_caller]
    fn run(&self, args: &str, code: i32) -> (Vec<u8>, String) {
        let mut command = self.0.command(&args.split_whitespace().collect::<Vec<_>>());
        if let Ok(stdin) = File::open(self.0.path("stdin")) {
            command.stdin(stdin);
        }
        let output = command.output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(code), "{args}: {stderr}");
        (output.stdout, stderr)
    }

    /// Runs a script in which `$0` is the command.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> std::process::Output {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_ambitrie")]).current_dir(self.0.path("."));
        shell.output().unwrap()
    }

    /// Builds `out`, and returns stderr.
    #[track_caller]
    fn build(&self, args: &str) -> String {
        let (stdout, stderr) = self.run(&format!("build -o out {args}"), 0);
        assert_eq!(stdout, b"");
        stderr
    }
}

#[test]
fn files_and_stdin_merge_and_the_summary_is_one_line() {
    let folder = Folder::with(&[("a", b"ab\nac\n"), ("stdin", &gzip("ab\n"))]);
    let summary = folder.build("a -");
    assert!(
        summary.starts_with("out: 2 keys from 3 records, 4 trie nodes, 3 symbols (chars); "),
        "{summary}"
    );
    assert!(summary.lines().count() == 1 && !summary.contains(['\r', '\x1b']), "{summary}");
    assert_eq!(folder.index().get("ab").unwrap().weight(), 2);
    assert!(folder.build("").starts_with("out: 1 key from 1 record, "));
    assert_eq!(folder.build("a --quiet -j 1"), "");
}

#[test]
fn the_summary_counts_skipped_rows() {
    let folder = Folder::with(&[("t", b"Title\n  n word\n  2 a\n\n  n word\n  3 b\n")]);
    let summary = folder.build("t t --key word --weight n --separator blanks");
    let skipped = "; skipped 6 rows: 2 above the header, 2 repeating the header, 2 empty\n";
    assert!(summary.ends_with(skipped), "{summary}");
    assert_eq!(folder.index().get("b").unwrap().weight(), 6);
}

#[test]
fn every_flag_reaches_the_reader_or_the_alphabet() {
    let folder = Folder::with(&[("t", b"k|w|v\n\"\xe9\t\xb2x|7|id\n")]);
    folder.build(
        r"t --format TABLE --encoding latin1 --key k --weight w --value v --separator | --no-quotes --delimiter \t --normalize nfkc --uppercase",
    );
    let index = folder.index();
    let key = index.get("\"e\u{301}\t２x").unwrap();
    assert_eq!((key.to_bytes(), key.weight()), ("\"é\t2X".into(), 7));
    assert!(key.values().eq([b"id"]));
    assert_eq!(index.count("2", Count::Keys), 0);
}

#[test]
fn each_kind_of_warning_is_printed_once() {
    let folder = Folder::with(&[("a", b"x\n\xe9\n\xe8\n"), ("b", b"\xe9\ne\xcc\x81\n")]);
    let stderr = folder.build("-q a b");
    let [first, second] = stderr.lines().collect::<Vec<_>>()[..] else { panic!("{stderr}") };
    assert!(first.starts_with("ambitrie: warning: a, line 2: ") && first.contains("--encoding"));
    assert!(second.starts_with("ambitrie: warning: b, line 2: ") && second.contains("--normalize"));
    assert!(folder.build("-q").contains("no records"));
}

#[test]
fn after_an_error_the_old_index_stays_and_nothing_else() {
    let files: [(_, &[u8]); 4] =
        [("a", b"a\n"), ("cut", &gzip("a\n")[..12]), ("b.edges", b"1\t2\tx\n"), ("stdin", b"x\n")];
    let folder = Folder::with(&files);
    folder.build("a");
    let old = folder.read("out");
    for (args, cause) in [
        ("a cut -o out", "ambitrie: cut, line "),
        ("b.edges -o out", "ambitrie: b.edges, line 1: the parent"),
        ("b.edges -o new", "ambitrie: b.edges, line 1: the parent"),
        ("--alphabet ints -o out", "ambitrie: stdin, line 1: "),
        ("cut missing -o out", "ambitrie: missing: "),
        ("cut -o missing/out", "ambitrie: missing/out: "),
        (". -o out", "this is a folder"),
        ("out -o new", "this is an ambitrie index"),
        ("a b.edges -o out", "needs the alphabet"),
        ("a --alphabet chars --delimiter / -o out", "--delimiter makes tokens"),
        ("a --alphabet bytes --normalize nfc -o out", "--normalize"),
        ("a -o -", "standard output"),
        ("a -o ./a", "also an input"),
    ] {
        let (_, stderr) = folder.run(&format!("build {args}"), 2);
        assert!(stderr.contains(cause) && stderr.lines().count() == 1, "{args}: {stderr}");
    }
    assert!(folder.read("out") == old && folder.read("a") == b"a\n");
    assert_eq!(fs::read_dir(folder.0.path(".")).unwrap().count(), files.len() + 1);
}

#[test]
fn dumped_keys_build_the_same_trie() {
    for (input, flags, keys) in [
        (&b"\0b\na\r\0\xff\xfe\0\xef\xbb\xbfc\0"[..], "--format nul", ""),
        (b"\xff\xfea\n\x1f\n", "--alphabet bytes", "--alphabet bytes"),
        (b"/usr//lib/\n/\nusr\n", "--delimiter /", "--delimiter /"),
        (b"10 0\n9\n", "--alphabet ints", "--alphabet ints"),
        (b">a\nacgt\n>b\n", "--format fasta", "--uppercase"),
        (b"{\"a/b\":[{\"\":1}],\"c\\nd\":2}", "--format json", "--delimiter /"),
    ] {
        let folder = Folder::with(&[("stdin", input)]);
        folder.build(flags);
        let (first, dump) = (folder.index(), folder.run("dump out --keys -0", 0).0);
        folder.0.write("stdin", &dump);
        folder.build(&format!("--format nul {keys}"));
        assert_eq!(folder.run("dump out --keys -0", 0).0, dump, "{flags}");
        assert_eq!(folder.index().alphabet(), first.alphabet());
        assert_eq!(folder.index().count("", Count::Paths), first.count("", Count::Paths));
    }
}

#[cfg(unix)]
#[test]
fn an_input_is_not_replaced_under_another_name() {
    let folder = Folder::with(&[("a", b"a\n"), ("stdin", b"b\n")]);
    std::os::unix::fs::symlink("a", folder.0.path("link")).unwrap();
    for args in ["build a -o link", "build link -o a", "build -o stdin"] {
        assert!(folder.run(args, 2).1.contains("also an input"), "{args}");
    }
    assert_eq!([folder.read("a"), folder.read("stdin")], [b"a\n", b"b\n"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_want_of_memory_is_named() {
    // The frame asks for a window of 2 GiB.
    let folder = Folder::with(&[("a.zst", b"\x28\xb5\x2f\xfd\x00\xa8\x09\0\0a")]);
    for (input, cause) in [("a.zst", "not enough memory"), ("/dev/zero --key 1", "too long")] {
        let output =
            folder.shell(&format!(r#"ulimit -v 400000; exec "$0" build -q {input} -o out"#));
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && stderr.contains(cause), "{stderr}");
    }
}

#[cfg(unix)]
#[test]
fn thousands_of_files_and_a_named_pipe_need_few_descriptors() {
    let folder = Folder::with(&[]);
    (0..5000).for_each(|number| folder.0.write(&format!("{number}.txt"), format!("k{number}\n")));
    let script =
        r#"mkfifo pipe; echo piped > pipe & ulimit -n 256; exec "$0" build -q *.txt pipe -o out"#;
    assert!(folder.shell(script).status.success());
    assert_eq!(folder.index().count("", Count::Keys), 5001);
}

#[test]
fn remedies_name_flags_and_commands_in_place_of_methods() {
    let folder = Folder::with(&[("counts", b"  12 a\n   3 b\n"), ("reads.fa", b"ACGT\n")]);
    assert!(folder.build("counts").contains("use --format counts, or name a column with --key"));
    for (args, remedy) in [
        ("reads.fa", "use --format lines --uppercase"),
        ("counts --encoding none", "give --encoding a WHATWG name"),
        ("out", "`ambitrie dump INDEX --keys -0 | ambitrie build --format nul -o NEW`"),
        (".", "`find FOLDER -print0 | ambitrie build --format nul -o INDEX`"),
    ] {
        let (_, message) = folder.run(&format!("build -o other {args}"), 2);
        assert!(message.contains(remedy), "{message}");
    }
}
