//! Stops a build that writes or replaces a folder of shards, at each system call that writes.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Output;

use super::faults::{Fault, SIGNALS, rebuild};
use crate::command::{Ran, Sandbox};

const SHARDS: &[&str] = &["--shards", "2"];

/// Whether the sandbox holds its input and a whole index, and nothing else.
fn is_tidy(sandbox: &Sandbox) -> bool {
    let entries = fs::read_dir(sandbox.path("i")).map_or(3, Iterator::count);
    sandbox.names() == ["i", "new.fa"] && entries == 3
}

/// Replaces shards by shards, a file by shards and shards by a file, with a fault at each call.
/// Each time the old index or the new must be there. `check` also hears which.
fn sweep(fault: impl Fn(usize) -> Fault, check: impl Fn(&Sandbox, Fault, Output, bool)) {
    for (before, after) in [(SHARDS, SHARDS), (&[], SHARDS), (SHARDS, &[])] {
        let sandbox = Sandbox::new();
        sandbox.write("new.fa", ">a\nACGT\n>c\nGG\n");
        let restore = || sandbox.pipe("a\nb\n", &[&["build", "-o", "i"], before].concat()).bytes();
        restore();
        let (calls, output) = rebuild(&sandbox, after, true, None);
        assert!(output.status.success() && is_tidy(&sandbox), "{output:?}");
        for (at, call) in calls.iter().enumerate() {
            restore();
            let (_, output) = rebuild(&sandbox, after, true, Some((at, fault(at))));
            eprintln!("{before:?} to {after:?}: {:?} at call {at}, {call:?}", fault(at));
            let keys = sandbox.run(&["dump", "i", "--keys", "--verify"]).text();
            assert!(keys == "a\nb\n" || keys == "ACGT\nGG\n", "{keys}");
            check(&sandbox, fault(at), output, keys != "a\nb\n");
        }
    }
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn a_failure_at_each_call_is_reported_and_leaves_no_other_file() {
    sweep(
        |_| Fault::Error(libc::ENOSPC),
        |sandbox, _, output, is_new| {
            // Some calls are only attempts, and the build gets by without them.
            if output.status.success() {
                return assert!(is_new && is_tidy(sandbox));
            }
            Ran::from(output).fails_with(&[
                if is_new { "i: the new index is in place" } else { "i: cannot " },
                "No space left",
            ]);
            assert!(is_new || is_tidy(sandbox), "{:?}", sandbox.names());
        },
    );
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn a_signal_at_each_call_leaves_no_other_file() {
    sweep(
        |at| Fault::Signal(SIGNALS[at % SIGNALS.len()]),
        |sandbox, fault, output, _| {
            assert_eq!(output.status.signal().map(Fault::Signal), Some(fault), "{output:?}");
            assert!(is_tidy(sandbox), "{:?}", sandbox.names());
        },
    );
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn the_next_build_removes_the_shards_that_a_killed_one_left() {
    sweep(
        |_| Fault::Signal(libc::SIGKILL),
        |sandbox, _, output, _| {
            assert_eq!(output.status.signal(), Some(libc::SIGKILL));
            sandbox.pipe("x\ny\n", &[&["build", "-o", "i"], SHARDS].concat()).bytes();
            // What can stay is a folder from before the first shard, or a single build's name.
            for place in [sandbox.path(""), sandbox.path("i")] {
                for path in fs::read_dir(place).unwrap().map(|entry| entry.unwrap().path()) {
                    if path.extension().is_some_and(|end| end == "shards") {
                        let files = fs::read_dir(&path).unwrap();
                        assert!(
                            files
                                .map(|file| file.unwrap().metadata().unwrap().len())
                                .all(|len| len == 0)
                        );
                        fs::remove_dir_all(path).unwrap();
                    } else if path.extension().is_some_and(|end| end == "tmp") {
                        fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)).unwrap();
                    }
                }
            }
            assert!(is_tidy(sandbox), "{:?}", sandbox.names());
        },
    );
}
