//! Stops `add`, `remove` and `merge` at each system call that writes.

use std::os::unix::process::ExitStatusExt;
use std::process::Output;

use ambitrie::shards::ShardedIndex;

use super::faults::{Fault, SIGNALS, interrupt};
use crate::command::{Ran, Sandbox};

const OLD: &str = "b\nd\nf\n";
const SHARDS: &[&str] = &["--shards", "3"];

/// How the old index is built, the update, and the keys after it. Removing the first shard gives
/// the others new names.
const UPDATES: [(&[&str], &[&str], &str); 4] = [
    (&[], &["add", "i", "changes"], "a\nb\nd\nf\n"),
    (SHARDS, &["add", "i", "changes"], "a\nb\nd\nf\n"),
    (SHARDS, &["remove", "i", "changes"], "d\nf\n"),
    (SHARDS, &["merge", "i", "other", "-o", "i"], "b\nd\nf\nz\n"),
];

/// After the fault at each call, the old index or the new must be there, and must take the next
/// update. `check` hears which it is, and whether no other file was left.
fn sweep(fault: impl Fn(usize) -> Fault, check: impl Fn(Fault, Output, bool, bool)) {
    for (flags, update, new) in UPDATES {
        let attempt = |fault| {
            let sandbox = Sandbox::with_index(OLD, flags);
            sandbox.write("changes", "a\nb\n");
            sandbox.pipe("z\n", &["build", "-o", "other"]).bytes();
            let (calls, output) = interrupt(&sandbox, &[update, &["-q"]].concat(), true, fault);
            (sandbox, calls, output)
        };
        let (_, calls, output) = attempt(None);
        assert!(output.status.success() && calls.len() > 4, "{output:?}");
        for (at, call) in calls.iter().enumerate() {
            eprintln!("{flags:?}, {update:?}: {:?} at call {at}, {call:?}", fault(at));
            let (sandbox, _, output) = attempt(Some((at, fault(at))));
            let keys = sandbox.run(&["dump", "i", "--keys", "--verify"]).text();
            assert!(keys == OLD || keys == new, "{keys}");
            let inside = std::fs::read_dir(sandbox.path("i")).map_or(0, Iterator::count);
            let index = ShardedIndex::open(sandbox.path("i")).unwrap();
            let due = if index.is_folder() { index.shards().len() + 1 } else { 0 };
            let is_tidy = sandbox.names() == ["changes", "i", "other"] && inside == due;
            check(fault(at), output, keys == new, is_tidy);

            sandbox.pipe("zz\n", &["add", "i"]).bytes();
            assert_eq!(sandbox.run(&["dump", "i", "--keys", "--verify"]).text(), keys + "zz\n");
        }
    }
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn a_failure_at_each_call_of_an_update_is_reported_and_leaves_a_whole_index() {
    sweep(
        |_| Fault::Error(libc::ENOSPC),
        |_, output, is_new, is_tidy| {
            // Some calls are only attempts, and the update gets by without them.
            if output.status.success() {
                return assert!(is_new && is_tidy);
            }
            let state = if is_new { "i: the new index is in place" } else { "i: cannot " };
            let ran = Ran::from(output);
            // A folder from which nothing can be moved out is taken for a mount point.
            let is_mount = ran.stderr.contains("no file can replace");
            ran.fails_with(&if is_mount { ["i: ", "a folder"] } else { [state, "No space left"] });
            assert!(is_new || is_tidy);
        },
    );
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn a_signal_at_each_call_of_an_update_leaves_a_whole_index_and_no_other_file() {
    sweep(
        |at| Fault::Signal(SIGNALS[at % SIGNALS.len()]),
        |fault, output, _, is_tidy| {
            assert_eq!(output.status.signal().map(Fault::Signal), Some(fault), "{output:?}");
            assert!(is_tidy);
        },
    );
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn a_kill_at_each_call_of_an_update_leaves_a_whole_index() {
    sweep(
        |_| Fault::Signal(libc::SIGKILL),
        |_, output, _, _| assert_eq!(output.status.signal(), Some(libc::SIGKILL)),
    );
}
