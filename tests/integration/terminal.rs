//! The explorer on a pseudo-terminal, which it must leave as it found it.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

use crate::command::{Ran, Sandbox, WORDS};

const LEAVE_SCREEN: &str = "\x1b[?1049l\x1b[?25h";

struct Session {
    child: Child,
    /// The side that a terminal emulator holds.
    keyboard: File,
    device: File,
    usual: LocalModes,
}

impl Session {
    /// Starts the explorer, and waits for its first frame.
    fn start(sandbox: &Sandbox) -> Self {
        Self::start_on(sandbox, Command::stdout)
    }

    /// `attach` chooses the stream that is the terminal, beside stdin.
    fn start_on(sandbox: &Sandbox, attach: fn(&mut Command, File) -> &mut Command) -> Self {
        let keyboard = File::from(openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap());
        // The explorer must not hold this side open.
        fcntl_setfd(&keyboard, FdFlags::CLOEXEC).unwrap();
        grantpt(&keyboard).and_then(|()| unlockpt(&keyboard)).unwrap();
        let name = ptsname(&keyboard, Vec::new()).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let device = File::from(rustix::fs::open(&name, flags, Mode::empty()).unwrap());
        tcsetwinsize(&device, Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 })
            .unwrap();
        let usual = tcgetattr(&device).unwrap().local_modes;
        let mut command = sandbox.command(&["explore", "i", "an"]);
        attach(command.stdin(device.try_clone().unwrap()), device.try_clone().unwrap());
        let mut session = Self { child: command.spawn().unwrap(), keyboard, device, usual };
        session.expect("quit");
        assert!(!session.is_usual());
        session
    }

    #[track_caller]
    fn expect(&mut self, text: &str) {
        let (mut shown, mut byte) = (Vec::new(), [0]);
        let patience = Duration::from_secs(60).try_into().unwrap();
        while !shown.ends_with(text.as_bytes()) {
            let ready = poll(&mut [PollFd::new(&self.keyboard, PollFlags::IN)], Some(&patience));
            assert_eq!(ready, Ok(1), "no {text:?} in {}", shown.escape_ascii());
            self.keyboard.read_exact(&mut byte).unwrap();
            shown.push(byte[0]);
        }
    }

    fn is_usual(&self) -> bool {
        // macOS sets this bit when a terminal goes back to reading lines.
        let pending = LocalModes::PENDIN;
        tcgetattr(&self.device).unwrap().local_modes - pending == self.usual - pending
    }

    fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    #[track_caller]
    fn end(mut self) -> ExitStatus {
        self.expect(LEAVE_SCREEN);
        let status = self.child.wait().unwrap();
        assert!(self.is_usual());
        status
    }
}

#[test]
fn quitting_gives_the_terminal_back() {
    let words = Sandbox::with_index(WORDS, &[]);
    let mut session = Session::start(&words);
    session.keyboard.write_all(b"\x1b[200~zz\x1b[201~").unwrap();
    session.expect("“zz”");
    session.keyboard.write_all(b"\x03").unwrap();
    assert!(session.end().success());
}

#[test]
fn a_signal_gives_the_terminal_back_and_still_ends_the_process() {
    let words = Sandbox::with_index(WORDS, &[]);
    for signal in [Signal::TERM, Signal::INT, Signal::HUP] {
        let session = Session::start(&words);
        session.signal(signal);
        assert_eq!(session.end().signal(), Some(signal.as_raw()));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_truncated_index_gives_the_terminal_back() {
    // The first loses its page, and the second reads zeros in it.
    for left in ["", "x"] {
        let words = Sandbox::with_index(WORDS, &[]);
        let mut session = Session::start(&words);
        let stderr = session.child.stderr.take().unwrap();
        words.write("i", left);
        session.keyboard.write_all(b"d").unwrap();
        assert_eq!(session.end().code(), Some(2));
        assert!(std::io::read_to_string(stderr).unwrap().contains("i: the index was truncated"));
    }
}

#[test]
fn a_stopped_explorer_lends_the_terminal_and_then_draws_again() {
    let words = Sandbox::with_index(WORDS, &[]);
    let mut session = Session::start(&words);
    // Once a key is answered, the explorer listens for resizes too.
    session.keyboard.write_all(b"z").unwrap();
    session.expect("“z”");
    session.signal(Signal::TSTP);
    session.expect(LEAVE_SCREEN);
    waitpid(Some(Pid::from_child(&session.child)), WaitOptions::UNTRACED).unwrap();
    assert!(session.is_usual());
    session.signal(Signal::CONT);
    session.expect("quit");
    assert!(!session.is_usual());
    session.signal(Signal::TERM);
    session.end();
}

#[test]
fn a_terminal_that_closes_without_a_signal_ends_the_explorer() {
    let words = Sandbox::with_index(WORDS, &[]);
    let Session { child, keyboard, .. } = Session::start(&words);
    drop(keyboard);
    Ran::from(child.wait_with_output().unwrap()).fails_with(&["terminal"]);
}

#[test]
fn a_pipe_is_refused() {
    let words = Sandbox::with_index(WORDS, &[]);
    words.run(&["explore", "i"]).fails_with(&["needs a terminal", "context"]);
    words.run(&["explore", "missing"]).fails_with(&["missing"]);
}

#[test]
fn the_picker_draws_on_the_terminal_and_prints_the_record_into_a_pipe() {
    let sandbox = Sandbox::new();
    sandbox.pipe("Munich\nUlm\n", &["catalog", "-o", "i"]).text();
    for (keys, code, printed) in [("\x15mn\x7funi\r", 0, "0\tMunich\n"), ("\x03", 1, "")] {
        let mut session = Session::start_on(&sandbox, Command::stderr);
        let stdout = session.child.stdout.take().unwrap();
        session.keyboard.write_all(keys.as_bytes()).unwrap();
        assert_eq!(session.end().code(), Some(code));
        assert_eq!(std::io::read_to_string(stdout).unwrap(), printed);
    }
}
