//! Where a build writes, with which mode, and what it refuses.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{FileTypeExt, MetadataExt, chown, symlink};
use std::os::unix::net::UnixListener;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use ambitrie::{Builder, Destination, ErrorKind};

use super::system::{finish_unfed, send};
use crate::command::{Ran, Sandbox, WORDS};

#[test]
fn a_limit_on_file_size_is_an_error_wherever_it_falls() {
    let sandbox = Sandbox::with_index("old\n", &[]);
    sandbox.write("words", WORDS);
    let (old, len) = (sandbox.bytes("i"), Sandbox::with_index(WORDS, &[]).bytes("i").len());
    for blocks in 0..len.div_ceil(512) {
        let ran = sandbox.shell(&format!(r#"ulimit -f {blocks}; exec "$0" build words -o i"#));
        // Bash counts in blocks of 1,024 bytes.
        if ran.code == Some(0) && blocks * 1024 >= len {
            break;
        }
        ran.fails_with(&["i: cannot write the index", "too large"]);
        assert!(sandbox.bytes("i") == old && sandbox.names() == ["i", "words"]);
    }
}

#[test]
fn a_signal_that_the_caller_ignores_does_not_end_a_build() {
    let sandbox = Sandbox::new();
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"trap '' HUP; exec "$0" build -q -o i"#, env!("CARGO_BIN_EXE_ambitrie")]);
    let mut child = shell.current_dir(sandbox.path("")).stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the build has started to read.
    child.stdin.as_mut().unwrap().write_all(WORDS.repeat(50_000).as_bytes()).unwrap();
    assert!(sandbox.names().is_empty(), "`find .` would list a temporary file");
    send(child.id(), libc::SIGHUP);
    assert!(child.wait().unwrap().success());
    assert_eq!(sandbox.run(&["count", "i"]).text(), "4\n");
}

#[test]
fn a_new_file_follows_the_umask_and_a_replaced_one_keeps_its_mode() {
    let sandbox = Sandbox::new();
    let build = |umask: u32| {
        sandbox.shell(&format!(r#"umask {umask:o}; echo a | "$0" build -o i"#)).text();
        sandbox.mode("i")
    };
    for umask in [0o002, 0o022, 0o077] {
        assert_eq!(build(umask), 0o666 & !umask);
        for mode in [0o600, 0o664, 0o444] {
            sandbox.set_mode("i", mode);
            assert_eq!(build(umask), mode);
        }
        fs::remove_file(sandbox.path("i")).unwrap();
    }
}

#[test]
#[ignore = "needs root"]
fn root_keeps_a_files_owner_and_others_are_refused_early_in_a_sticky_folder() {
    let sandbox = Sandbox::with_index("old\n", &[]);
    chown(sandbox.path("i"), Some(4001), Some(4002)).unwrap();
    sandbox.pipe(WORDS, &["build", "-o", "i"]).text();
    let file = fs::metadata(sandbox.path("i")).unwrap();
    assert_eq!((file.uid(), file.gid()), (4001, 4002));

    sandbox.set_mode("", 0o1777);
    sandbox.shell(r#"cp "$0" command; chmod 755 command"#).text();
    let mut other = Command::new("./command");
    other.args(["build", "-o", "i"]).current_dir(sandbox.path("")).uid(4003);
    finish_unfed(other.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
        .fails_with(&["i: ", "another user's file"]);
}

#[test]
fn symbolic_links_are_followed_to_a_file_that_need_not_exist() {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("a/b")).unwrap();
    symlink("a/b", sandbox.path("short")).unwrap();
    symlink("../real", sandbox.path("a/b/second")).unwrap();
    symlink("short/second", sandbox.path("first")).unwrap();
    for key in ["new\n", "newer\n"] {
        sandbox.pipe(key, &["build", "-o", "first"]).text();
        assert_eq!(sandbox.run(&["search", "a/real", ""]).text(), key);
    }
    assert!(sandbox.path("first").is_symlink() && sandbox.path("a/b/second").is_symlink());
}

#[test]
fn a_bad_place_is_refused_before_the_input_is_read() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkfifo pipe; mkdir locked; : > file; ln -s loop loop; ln -s none/ slash").text();
    sandbox.set_mode("locked", 0o555);
    let _socket = UnixListener::bind(sandbox.path("socket")).unwrap();
    let names = sandbox.names();
    for (place, cause) in [
        ("locked", "this is a folder"),
        ("none/", "a folder's name"),
        ("none/.", "a folder's name"),
        ("slash", "a folder's name"),
        ("pipe", "this is a pipe"),
        ("socket", "a device or socket"),
        ("locked/i", "cannot make a file in its folder: Permission denied"),
        ("none/i", "cannot make a file in its folder: No such file"),
        ("file/i", "Not a directory"),
        ("loop", "symbolic link"),
        (&"n".repeat(300), "too long"),
    ] {
        let child = sandbox.unprivileged(&["build", "-o", place]).spawn().unwrap();
        finish_unfed(child).fails_with(&[&format!("{place}: "), cause]);
    }
    assert_eq!(sandbox.names(), names);
}

#[test]
fn a_place_that_turns_bad_while_the_input_is_read_is_refused_too() {
    let sandbox = Sandbox::new();
    let destination = Destination::new(sandbox.path("i")).unwrap();
    sandbox.shell("mkfifo i").text();
    let error = Builder::default().write_to(destination).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::BadDestination { .. }), "{error}");
    assert!(fs::metadata(sandbox.path("i")).unwrap().file_type().is_fifo());
}

#[test]
fn a_folder_that_cannot_be_listed_and_the_longest_name_take_an_index() {
    let (sandbox, name) = (Sandbox::new(), "n".repeat(255));
    sandbox.set_mode("", 0o300);
    let output = sandbox.unprivileged(&["build", "-o", &name]).output().unwrap();
    sandbox.set_mode("", 0o700);
    Ran::from(output).text();
    assert_eq!(sandbox.names(), [name]);
}

#[test]
fn builds_that_race_to_one_path_leave_one_whole_index() {
    let sandbox = Sandbox::new();
    let inputs = ["a", "b", "c"];
    let wholes = inputs.map(|name| {
        let keys: String = (0..5000).map(|number| format!("{name}{number}\n")).collect();
        sandbox.write(name, &keys);
        Sandbox::with_index(keys, &[]).bytes("i")
    });
    for _ in 0..5 {
        let builds =
            inputs.map(|name| sandbox.command(&["build", name, "-o", "i"]).spawn().unwrap());
        builds.into_iter().for_each(|build| _ = finish_unfed(build).text());
        assert!(wholes.contains(&sandbox.bytes("i")) && sandbox.names() == ["a", "b", "c", "i"]);
    }
}
