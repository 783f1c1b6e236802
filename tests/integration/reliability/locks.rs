//! Writers that meet at one index, on one machine and on mocks of network file systems.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Output};
use std::thread;
use std::time::Duration;

use ambitrie::shards::{ShardedDestination, ShardedIndex};
use ambitrie::{Builder, Destination};

use super::faults::{Reply, supervise};
use super::system::send;
use crate::command::{Ran, Sandbox};

const SHARDS: &[&str] = &["--shards", "2"];
/// The lock beside the index `i`, as the specification names it.
const LOCK: &str = ".ambitrie-e66c3671.lock";

/// What a mount does with `flock`. None of them can exchange two names or make an unnamed file.
#[derive(Clone, Copy, Debug)]
enum Mount {
    /// NFS: the server locks a regular file that is open for writing. A folder's lock stays local.
    Shared,
    /// NFS with `nolock`, as two machines see it: each gets every lock.
    Local,
    /// No lock can be had.
    Lockless,
    /// SMB: a lock keeps every other descriptor from reading or locking, with `EACCES`.
    Mandatory,
}

const MOUNTS: [Mount; 4] = [Mount::Shared, Mount::Local, Mount::Lockless, Mount::Mandatory];

#[derive(Clone, Copy, PartialEq)]
enum Event {
    /// An attempt to make a lock file.
    Knock,
    /// The rename that makes a new index the current one.
    Commit,
}

/// Runs `command` as if on `mount`. It stands still while `on` has an event.
fn run_on(mount: Mount, command: Command, mut on: impl FnMut(Event, u32)) -> Output {
    let numbers = [
        libc::SYS_flock,
        if let Mount::Mandatory = mount { libc::SYS_read } else { libc::SYS_flock },
        libc::SYS_openat,
        libc::SYS_renameat2,
        #[cfg(target_arch = "x86_64")]
        libc::SYS_rename,
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        libc::SYS_renameat,
    ];
    supervise(command, &numbers, |call| {
        let (pid, args) = (call.pid, call.data.args);
        match call.data.nr as libc::c_long {
            libc::SYS_flock | libc::SYS_read => return flock(mount, pid, args[0]),
            libc::SYS_renameat2 if args[4] != 0 => return Reply::Fail(libc::EINVAL),
            libc::SYS_openat if args[2] as i32 & libc::O_TMPFILE == libc::O_TMPFILE => {
                return Reply::Fail(libc::EOPNOTSUPP);
            }
            libc::SYS_openat => {
                if args[2] as i32 & libc::O_CREAT != 0 && text_at(pid, args[1]).ends_with(LOCK) {
                    on(Event::Knock, pid);
                }
            }
            _ => {
                // Of the two forms of the call, one starts with a descriptor.
                let to = text_at(pid, args[if args[0] as i32 == libc::AT_FDCWD { 3 } else { 1 }]);
                if to == "i" || to.ends_with("/i") || to.ends_with("/i/ambitrie.manifest") {
                    on(Event::Commit, pid);
                }
            }
        }
        Reply::Proceed
    })
}

fn flock(mount: Mount, pid: u32, fd: u64) -> Reply {
    use std::os::unix::fs::MetadataExt;

    let link = format!("/proc/{pid}/fd/{fd}");
    let is_for_writing = fs::symlink_metadata(&link).is_ok_and(|it| it.mode() & 0o200 != 0);
    match mount {
        Mount::Shared if fs::metadata(&link).is_ok_and(|it| it.is_dir()) => Reply::Pretend,
        Mount::Shared if is_for_writing => Reply::Proceed,
        Mount::Shared => Reply::Fail(libc::EBADF),
        Mount::Local => Reply::Pretend,
        Mount::Lockless => Reply::Fail(libc::ENOLCK),
        Mount::Mandatory => {
            let read = |path: &str| fs::read_to_string(path).unwrap_or_default();
            let is_holder = read(&format!("/proc/{pid}/fdinfo/{fd}")).contains("lock:");
            let is_locked = fs::metadata(&link).is_ok_and(|it| {
                it.is_file() && read("/proc/locks").contains(&format!(":{} ", it.ino()))
            });
            if is_locked && !is_holder { Reply::Fail(libc::EACCES) } else { Reply::Proceed }
        }
    }
}

/// The C string at `address` in a child.
fn text_at(pid: u32, address: u64) -> String {
    use std::os::unix::fs::FileExt;

    let mut bytes = [0; 1024];
    let _ = File::open(format!("/proc/{pid}/mem")).and_then(|it| it.read_at(&mut bytes, address));
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap()).into_owned()
}

/// An index `i` of the keys in `old`, and two more inputs.
fn sandbox(flags: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["first", "old", "second"] {
        sandbox.write(name, format!("{name} 1\n{name} 2\n"));
    }
    Ran::from(build(&sandbox, "old", flags).output().unwrap()).text();
    sandbox
}

fn build(sandbox: &Sandbox, input: &str, flags: &[&str]) -> Command {
    sandbox.command(&[&["build", "-q", input, "-o", "i"], flags].concat())
}

#[track_caller]
fn assert_holds_only(sandbox: &Sandbox, input: &str) {
    assert_eq!(sandbox.run(&["dump", "i", "--keys", "--verify"]).bytes(), sandbox.bytes(input));
    assert_eq!(sandbox.names(), ["first", "i", "old", "second"]);
    assert_eq!(fs::read_dir(sandbox.path("i")).map_or(3, Iterator::count), 3);
}

/// Stops one build just before its commit, until a second has asked for the lock so many times.
fn race(mount: Mount, flags: [&[&str]; 3], knocks: usize) {
    let (sandbox, (sender, knocked)) = (sandbox(flags[0]), std::sync::mpsc::channel());
    thread::scope(|scope| {
        let (mut second, mut sender) = (None, Some(sender));
        let first = run_on(mount, build(&sandbox, "first", flags[1]), |event, _| {
            let Some(sender) = sender.take_if(|_| event == Event::Commit) else { return };
            let command = build(&sandbox, "second", flags[2]);
            second = Some(
                scope.spawn(move || run_on(mount, command, |event, _| _ = sender.send(event))),
            );
            let events = Vec::from_iter(knocked.iter().take(knocks));
            assert!(events == vec![Event::Knock; knocks], "{mount:?}, {flags:?}: no wait");
        });
        Ran::from(first).text();
        Ran::from(second.unwrap().join().unwrap()).text();
    });
    assert_holds_only(&sandbox, "second");
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn commits_from_two_machines_take_turns_and_spare_each_others_temporary_folders() {
    for mount in MOUNTS {
        for kinds in 0..8 {
            race(mount, [1, 2, 4].map(|bit| if kinds & bit == 0 { SHARDS } else { &[] }), 3);
        }
    }
}

/// One test, as each part sleeps through the ten seconds after which a silent holder counts as dead.
#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn where_locks_are_local_a_live_holder_is_awaited_and_a_silent_one_is_not() {
    thread::scope(|scope| {
        // A waiter asks at most 20 times a second.
        scope.spawn(|| race(Mount::Local, [SHARDS; 3], 220));
        scope.spawn(|| {
            let sandbox = sandbox(SHARDS);
            sandbox.write(LOCK, "another machine\n0123456789abcdef\n7\n");
            Ran::from(build(&sandbox, "first", SHARDS).output().unwrap()).text();
            assert_holds_only(&sandbox, "first");
        });
    });
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn the_next_build_clears_what_a_killed_one_left() {
    for mount in [Mount::Shared, Mount::Mandatory] {
        for (killed, next) in [(&[][..], &[][..]), (&[], SHARDS), (SHARDS, &[])] {
            let sandbox = sandbox(&[]);
            run_on(mount, build(&sandbox, "first", killed), |event, pid| {
                if event == Event::Knock {
                    send(pid, libc::SIGKILL);
                }
            });
            assert!(sandbox.names().len() > 4);
            Ran::from(run_on(mount, build(&sandbox, "second", next), |_, _| ())).text();
            assert_holds_only(&sandbox, "second");
        }
    }
}

#[test]
fn the_temporary_file_of_another_machine_stays_for_a_day() {
    let (sandbox, name) = (sandbox(&[]), ".ambitrie-0123456789abcdef.tmp");
    for hours in [23, 25] {
        sandbox.write(name, "part of an index");
        let file = File::options().write(true).open(sandbox.path(name)).unwrap();
        file.set_modified(std::time::SystemTime::now() - Duration::from_secs(hours * 3600))
            .unwrap();
        Ran::from(build(&sandbox, "first", &[]).output().unwrap()).text();
        assert_eq!(sandbox.path(name).exists(), hours < 24);
    }
}

#[test]
fn a_writer_that_has_lost_its_lock_fails_and_removes_no_shard() {
    let sandbox = sandbox(SHARDS);
    let destination = ShardedDestination::new(sandbox.path("i")).unwrap();
    let mut builder = ambitrie::shards::ShardedBuilder::new(Default::default(), destination);
    let (lock, shard) = (sandbox.path(LOCK), sandbox.path("i/shard-00000-0123456789abcdef.ambi"));
    let others = [lock, shard];
    let paths = others.clone();
    builder.on_progress(move |step| {
        if step == ambitrie::shards::Progress::Commit {
            paths.iter().for_each(|path| fs::write(path, "another writer's").unwrap());
        }
    });
    let error = builder.write().unwrap_err();
    assert!(error.to_string().contains("taken over its lock"), "{error}");
    others.iter().for_each(|path| fs::remove_file(path).unwrap());
    assert_holds_only(&sandbox, "old");
}

#[test]
fn the_temporary_folder_of_another_machine_stays() {
    let sandbox = sandbox(SHARDS);
    let name = ".ambitrie-0123456789abcdef.shards";
    let folders = [sandbox.path(name), sandbox.path("i").join(name)];
    for folder in &folders {
        fs::create_dir(folder).unwrap();
        fs::write(folder.join(".lock"), "another machine\n").unwrap();
    }
    Ran::from(build(&sandbox, "first", SHARDS).output().unwrap()).text();
    Ran::from(build(&sandbox, "second", &[]).output().unwrap())
        .fails_with(&["another build's temporary folder"]);
    for folder in &folders {
        assert!(folder.join(".lock").exists());
        fs::remove_dir_all(folder).unwrap();
    }
    assert_holds_only(&sandbox, "first");
}

#[test]
#[ignore = "needs a kernel that lets it intercept system calls"]
fn a_held_lock_delays_no_check_of_a_destination_and_a_waiter_can_be_interrupted() {
    for flags in [SHARDS, &[]] {
        let sandbox = sandbox(flags);
        let holder = File::create_new(sandbox.path(LOCK)).unwrap();
        holder.lock().unwrap();
        Destination::new(sandbox.path("i")).unwrap();
        ShardedDestination::new(sandbox.path("i")).unwrap();
        let output = run_on(Mount::Shared, build(&sandbox, "first", flags), |_, pid| {
            send(pid, libc::SIGINT);
        });
        assert_eq!(output.status.signal(), Some(libc::SIGINT));
        fs::remove_file(sandbox.path(LOCK)).unwrap();
        assert_holds_only(&sandbox, "old");
    }
}

#[test]
#[ignore = "needs root, and a kernel that lets it intercept system calls"]
fn a_lock_that_another_users_killed_build_left_blocks_nobody() {
    // In a sticky folder, the other user cannot remove the file.
    for mode in [0o777, 0o1777] {
        let sandbox = sandbox(&[]);
        sandbox.shell(r#"cp "$0" command; chmod 755 command; chmod 644 second; rm i"#).text();
        sandbox.set_mode("", mode);
        let mut killed = Command::new("sh");
        killed.args(["-c", "umask 077; exec ./command build first -o i"]);
        killed.current_dir(sandbox.path(""));
        run_on(Mount::Shared, killed, |event, pid| {
            if event == Event::Commit {
                send(pid, libc::SIGKILL);
                // Or the rename could win the race.
                thread::sleep(Duration::from_millis(50));
            }
        });
        assert_eq!(sandbox.mode(LOCK), 0o666);
        let _ = fs::remove_file(sandbox.path("i"));

        let mut other = Command::new("./command");
        other.args(["build", "second", "-o", "i"]).current_dir(sandbox.path("")).uid(4003);
        Ran::from(other.output().unwrap()).text();
        assert_eq!(sandbox.run(&["dump", "i", "--keys"]).bytes(), sandbox.bytes("second"));
        assert_eq!(sandbox.path(LOCK).exists(), mode == 0o1777);
    }
}

#[test]
fn a_folder_is_locked_from_inside_if_its_parent_takes_no_new_files() {
    let sandbox = sandbox(SHARDS);
    let holder = File::create_new(sandbox.path("i/.ambitrie.lock")).unwrap();
    holder.lock().unwrap();
    sandbox.set_mode("", 0o500);
    let args = [&["build", "first", "-o", "i"], SHARDS].concat();
    let mut child = sandbox.unprivileged(&args).spawn().unwrap();
    thread::sleep(Duration::from_millis(700));
    let has_waited = child.try_wait().unwrap().is_none();
    drop(holder);
    let output = child.wait_with_output().unwrap();
    sandbox.set_mode("", 0o700);
    Ran::from(output).text();
    assert!(has_waited);
    assert_holds_only(&sandbox, "first");
}

#[test]
fn a_link_in_the_locks_place_is_named_and_not_followed() {
    let sandbox = sandbox(&[]);
    symlink("second", sandbox.path(LOCK)).unwrap();
    Ran::from(build(&sandbox, "first", &[]).output().unwrap()).fails_with(&[LOCK, "in the way"]);
    assert_eq!(sandbox.bytes("second"), b"second 1\nsecond 2\n");
}

#[test]
fn pieces_may_be_hard_links_to_the_old_shards() {
    // The new piece comes before the old shards, which renames them, or after, which does not.
    for key in ["a", "z"] {
        let sandbox = sandbox(SHARDS);
        let destination = ShardedDestination::new(sandbox.path("i")).unwrap();
        let mut pieces = vec!["new".into()];
        for path in fs::read_dir(sandbox.path("i")).unwrap().map(|entry| entry.unwrap().path()) {
            if path.extension() == Some(OsStr::new("ambi")) {
                let name = path.file_name().unwrap();
                fs::hard_link(&path, destination.temporary_path().join(name)).unwrap();
                pieces.push(name.to_owned());
            }
        }
        let mut builder = Builder::default();
        builder.add(key).unwrap();
        builder.write(destination.temporary_path().join("new")).unwrap();
        destination.commit(pieces).unwrap();
        let index = ShardedIndex::open(sandbox.path("i")).unwrap();
        index.verify().unwrap();
        assert!([key, "old 1", "old 2"].iter().all(|key| index.get(key).is_some()));
        assert_eq!(fs::read_dir(sandbox.path("i")).unwrap().count(), 4);
    }
}
