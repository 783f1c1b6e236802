//! Stops a build at each system call that writes, and there fails the call or sends a signal.
//!
//! A seccomp filter on the child hands those calls to the test, so the binary has no hooks.

use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Output};
use std::sync::mpsc;
use std::{fs, io, mem, thread};

use super::system::send;
use crate::command::{Ran, Sandbox};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Call {
    Create,
    Write,
    SyncFile,
    /// Making or signing a lock file.
    Lock,
    Link,
    Rename,
    SyncFolder,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    Error(i32),
    Signal(i32),
}

pub(super) const SIGNALS: [i32; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];

const CALLS: &[(libc::c_long, Call)] = &[
    (libc::SYS_openat, Call::Create),
    (libc::SYS_write, Call::Write),
    (libc::SYS_writev, Call::Write),
    (libc::SYS_pwrite64, Call::Write),
    (libc::SYS_lseek, Call::Write),
    (libc::SYS_fchmod, Call::Write),
    (libc::SYS_fsync, Call::SyncFile),
    (libc::SYS_linkat, Call::Link),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_rename, Call::Rename),
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    (libc::SYS_renameat, Call::Rename),
    (libc::SYS_renameat2, Call::Rename),
];

/// What becomes of a call.
pub(super) enum Reply {
    Proceed,
    Fail(i32),
    /// It returns 0, and does nothing.
    Pretend,
}

/// Makes these calls of this thread and its children wait for an answer on the descriptor.
fn intercept(numbers: &[libc::c_long]) -> io::Result<OwnedFd> {
    use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_LD, BPF_RET};
    let step =
        |code: u32, jt: usize, k| libc::sock_filter { code: code as u16, jt: jt as u8, jf: 0, k };
    let mut steps = vec![step(BPF_LD | BPF_ABS, 0, 0)];
    for (at, &number) in numbers.iter().enumerate() {
        steps.push(step(BPF_JMP | BPF_JEQ, numbers.len() - at, number as u32));
    }
    steps.extend(
        [libc::SECCOMP_RET_ALLOW, libc::SECCOMP_RET_USER_NOTIF].map(|k| step(BPF_RET, 0, k)),
    );
    let program = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    let flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER;
    // SAFETY: the program outlives the call, and the descriptor is new.
    unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1usize, 0usize, 0usize, 0usize);
        match libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, flags, &program) {
            ..0 => Err(io::Error::last_os_error()),
            listener => Ok(OwnedFd::from_raw_fd(listener as i32)),
        }
    }
}

/// Lets `decide` reply to the next call, if one comes soon.
fn answer(listener: &OwnedFd, decide: impl FnOnce(&libc::seccomp_notif) -> Reply) {
    let fd = listener.as_raw_fd();
    let mut ready = libc::pollfd { fd, events: libc::POLLIN, revents: 0 };
    // SAFETY: each pointer is to the plain structure that its request takes.
    unsafe {
        let mut call: libc::seccomp_notif = mem::zeroed();
        libc::poll(&mut ready, 1, 10);
        if ready.revents & libc::POLLIN != 0
            && libc::ioctl(fd, libc::SECCOMP_IOCTL_NOTIF_RECV, &mut call) == 0
        {
            let (error, flags) = match decide(&call) {
                Reply::Proceed => (0, libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32),
                Reply::Fail(error) => (-error, 0),
                Reply::Pretend => (0, 0),
            };
            let reply = libc::seccomp_notif_resp { id: call.id, val: 0, error, flags };
            libc::ioctl(fd, libc::SECCOMP_IOCTL_NOTIF_SEND, &reply);
        }
    }
}

/// What a call does in the sandbox, if anything.
fn classify(sandbox: &Sandbox, call: &libc::seccomp_notif) -> Option<Call> {
    let kind = CALLS.iter().find(|(number, _)| *number == call.data.nr as libc::c_long)?.1;
    match kind {
        Call::Create => {
            let flags = call.data.args[2] as i32;
            let is_lock = flags & libc::O_ACCMODE == libc::O_RDWR;
            (flags & libc::O_CREAT != 0).then_some(if is_lock { Call::Lock } else { kind })
        }
        Call::Link | Call::Rename => Some(kind),
        _ => {
            let file =
                fs::read_link(format!("/proc/{}/fd/{}", call.pid, call.data.args[0])).ok()?;
            let inside = file.strip_prefix(sandbox.path("").canonicalize().unwrap()).ok()?;
            if inside.extension().is_some_and(|end| end == "lock") {
                // Its mode and its heartbeats are only attempts.
                let is_attempt = kind == Call::SyncFile
                    || call.data.nr as libc::c_long == libc::SYS_fchmod
                    || call.data.nr as libc::c_long == libc::SYS_pwrite64 && call.data.args[3] > 0;
                return (!is_attempt).then_some(Call::Lock);
            }
            Some(if inside.as_os_str().is_empty() { Call::SyncFolder } else { kind })
        }
    }
}

/// Rebuilds `i` with a fault at the given call, and returns the calls that were made.
pub(super) fn rebuild(
    sandbox: &Sandbox,
    flags: &[&str],
    has_tmpfile: bool,
    fault: Option<(usize, Fault)>,
) -> (Vec<Call>, Output) {
    interrupt(sandbox, &[&["build", "-q", "new.fa", "-o", "i"], flags].concat(), has_tmpfile, fault)
}

/// Runs the command with a fault at the given call, and returns the calls that were made.
pub(super) fn interrupt(
    sandbox: &Sandbox,
    args: &[&str],
    has_tmpfile: bool,
    fault: Option<(usize, Fault)>,
) -> (Vec<Call>, Output) {
    let command = sandbox.command(args);
    let (numbers, mut calls) = (Vec::from_iter(CALLS.iter().map(|call| call.0)), Vec::new());
    let output = supervise(command, &numbers, |call| {
        let is_tmpfile = call.data.nr as libc::c_long == libc::SYS_openat
            && call.data.args[2] as i32 & libc::O_TMPFILE == libc::O_TMPFILE;
        if is_tmpfile && !has_tmpfile {
            return Reply::Fail(libc::EOPNOTSUPP);
        }
        let Some(kind) = classify(sandbox, call) else { return Reply::Proceed };
        calls.push(kind);
        match fault.filter(|(at, _)| at + 1 == calls.len()) {
            Some((_, Fault::Error(error))) => return Reply::Fail(error),
            Some((_, Fault::Signal(signal))) => send(call.pid, signal),
            None => {}
        }
        Reply::Proceed
    });
    (calls, output)
}

/// Runs `command`, and lets `decide` reply to each of its system calls with one of these numbers.
pub(super) fn supervise(
    mut command: Command,
    numbers: &[libc::c_long],
    mut decide: impl FnMut(&libc::seccomp_notif) -> Reply,
) -> Output {
    // The tests themselves may run in the background or under `nohup`, with these ignored.
    // SAFETY: `signal` is async-signal-safe.
    unsafe {
        command.pre_exec(|| {
            SIGNALS.iter().for_each(|&signal| _ = libc::signal(signal, libc::SIG_DFL));
            Ok(())
        })
    };
    let ((sender, receiver), numbers) = (mpsc::channel(), numbers.to_vec());
    let parent = thread::spawn(move || {
        sender.send(intercept(&numbers).unwrap()).unwrap();
        command.output().unwrap()
    });
    let listener = receiver.recv().unwrap();
    while !parent.is_finished() {
        answer(&listener, &mut decide);
    }
    parent.join().unwrap()
}

/// Calls `check` after the fault at each call. It gets that call and the files left behind.
fn sweep(fault: impl Fn(usize) -> Fault, check: impl Fn(Fault, Call, bool, Output, &[String])) {
    let sandbox = Sandbox::with_index("old\n", &[]);
    sandbox.write("new.fa", ">a\nACGT\n>b\nACGT\n>c\nGG\n");
    sandbox.set_mode("i", 0o640);
    let old = sandbox.bytes("i");
    let catalog = ["catalog", "-q", "new.fa", "--format", "lines", "-o", "i"];
    for (has_tmpfile, is_catalog) in [(true, false), (false, false), (true, true)] {
        let run = |fault| match is_catalog {
            true => interrupt(&sandbox, &catalog, has_tmpfile, fault),
            false => rebuild(&sandbox, &[], has_tmpfile, fault),
        };
        let (calls, output) = run(None);
        assert!(output.status.success() && sandbox.mode("i") == 0o640, "{output:?}");
        let is_unnamed = calls.contains(&Call::Link);
        let steps: Vec<_> =
            calls.iter().filter(|call| !matches!(call, Call::Link | Call::Lock)).collect();
        let last = [&Call::Write, &Call::SyncFile, &Call::Rename, &Call::SyncFolder];
        assert!(steps.ends_with(&last) && is_unnamed != calls.contains(&Call::Create), "{calls:?}");

        let new = sandbox.bytes("i");
        for (at, &call) in calls.iter().enumerate() {
            sandbox.write("i", &old);
            let (_, output) = run(Some((at, fault(at))));
            let index = sandbox.bytes("i");
            let is_whole = match (call, fault(at)) {
                (Call::SyncFolder, _) => index == new,
                // The signal and the call race.
                (Call::Rename, Fault::Signal(_)) => index == old || index == new,
                _ => index == old,
            };
            assert!(is_whole, "{:?} at call {at}, {call:?}", fault(at));
            let mut left = sandbox.names();
            left.retain(|name| name != "i" && name != "new.fa");
            check(fault(at), call, is_unnamed, output, &left);
            left.iter().for_each(|name| fs::remove_file(sandbox.path(name)).unwrap());
        }
    }
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn a_failure_of_each_write_sync_and_rename_is_reported_and_leaves_a_whole_index() {
    sweep(
        |_| Fault::Error(libc::ENOSPC),
        |_, call, _, output, left| {
            let state = if call == Call::SyncFolder { "is in place" } else { "i: cannot " };
            Ran::from(output).fails_with(&[state, "No space left"]);
            assert!(left.is_empty(), "{call:?} left {left:?}");
        },
    );
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn a_signal_at_each_call_leaves_a_whole_index_and_no_other_file() {
    sweep(
        |at| Fault::Signal(SIGNALS[at % SIGNALS.len()]),
        |fault, call, _, output, left| {
            assert_eq!(output.status.signal().map(Fault::Signal), Some(fault), "{output:?}");
            assert!(left.is_empty(), "{fault:?} at {call:?} left {left:?}");
        },
    );
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn a_kill_at_each_call_leaves_a_whole_index_and_no_part_of_an_unnamed_file() {
    sweep(
        |_| Fault::Signal(libc::SIGKILL),
        |_, call, is_unnamed, output, left| {
            assert_eq!(output.status.signal(), Some(libc::SIGKILL));
            let may_stay = !is_unnamed || matches!(call, Call::Link | Call::Rename);
            let files = left.iter().filter(|name| !name.ends_with(".lock")).count();
            assert!(files <= usize::from(may_stay), "{call:?} left {left:?}");
        },
    );
}
