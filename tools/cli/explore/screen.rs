//! Takes over the terminal, and gives it back however the process ends: by a return, a panic or a
//! signal.

use std::io::{self, BufWriter, Stdout};
use std::panic;
use std::sync::atomic::{AtomicBool, Ordering};

use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use ratatui::crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, execute, style};

/// Whether the terminal has yet to be given back.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// Enough for a whole frame, so that one write shows it.
const FRAME_BYTES: usize = 256 << 10;

/// The whole terminal, in raw mode. A process opens it once.
pub struct Screen {
    pub terminal: Terminal<CrosstermBackend<BufWriter<Stdout>>>,
}

impl Screen {
    pub fn open() -> io::Result<Self> {
        #[cfg(unix)]
        signals::install()?;
        #[cfg(unix)]
        exit_on_hangup()?;
        // The message must come after, or it would vanish with the alternate screen.
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            give_back();
            report(info);
        }));
        // The view decides on colour.
        style::force_color_output(true);
        let out = BufWriter::with_capacity(FRAME_BYTES, io::stdout());
        let screen = Self { terminal: Terminal::new(CrosstermBackend::new(out))? };
        IS_TAKEN.store(true, Ordering::SeqCst);
        terminal::enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen)?;
        // Without it, a paste arrives as keys.
        let _ = execute!(io::stdout(), EnableBracketedPaste);
        Ok(screen)
    }

    /// Forgets what the terminal shows, so that the next frame is drawn in full.
    pub fn forget(&mut self) -> io::Result<()> {
        let size = self.terminal.size()?;
        self.terminal.resize(size.into())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // What is still buffered belongs on the alternate screen.
        let _ = io::Write::flush(self.terminal.backend_mut());
        give_back();
    }
}

/// Runs `draw` with stdout on the terminal of stderr, if stdout itself is a pipe or a file. So a
/// script can take what is printed afterwards.
pub fn even_if_piped<T>(draw: impl FnOnce() -> T) -> io::Result<T> {
    #[cfg(unix)]
    if !rustix::termios::isatty(io::stdout()) && rustix::termios::isatty(io::stderr()) {
        let own = rustix::io::dup(io::stdout())?;
        rustix::stdio::dup2_stdout(io::stderr())?;
        let result = draw();
        rustix::stdio::dup2_stdout(own)?;
        return Ok(result);
    }
    Ok(draw())
}

/// Each step is tried, and a failure has no remedy.
fn give_back() {
    if IS_TAKEN.load(Ordering::SeqCst) {
        let _ = execute!(io::stdout(), DisableBracketedPaste);
        let _ = execute!(io::stdout(), style::ResetColor, LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
        IS_TAKEN.store(false, Ordering::SeqCst);
    }
}

/// Ends the process once its terminal is gone, even if no SIGHUP says so. That takes a thread,
/// because crossterm never returns from a read that meets the end of the input.
#[cfg(unix)]
fn exit_on_hangup() -> io::Result<()> {
    let watch = || {
        // A terminal that has hung up answers no call for its settings.
        while rustix::termios::tcgetattr(io::stdin()).is_ok() {
            std::thread::sleep(std::time::Duration::from_millis(200));
        }
        let _ = io::Write::write_all(&mut io::stderr(), b"ambitrie: the terminal was closed\n");
        signal_hook::low_level::exit(2)
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

#[cfg(unix)]
mod signals {
    use std::ffi::c_int;
    use std::io;
    use std::sync::atomic::Ordering;

    use rustix::stdio::{stdin, stdout};
    use rustix::termios::{OptionalActions, Termios, tcgetattr, tcsetattr};
    use signal_hook::consts::signal::*;
    use signal_hook::low_level::{emulate_default_handler, raise, register};

    use super::IS_TAKEN;

    /// Those that end or stop the process. SIGBUS has a handler already.
    const SIGNALS: [c_int; 10] =
        [SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGUSR1, SIGUSR2, SIGXCPU];
    /// What `Screen::open` and `give_back` write, for use where no lock may be taken.
    const TAKE: &[u8] = b"\x1b[?1049h\x1b[?2004h";
    const GIVE_BACK: &[u8] = b"\x1b[?2004l\x1b[0m\x1b[?1049l\x1b[?25h";

    /// Call it while the terminal is as the user had it.
    pub fn install() -> io::Result<()> {
        let usual = tcgetattr(stdin())?;
        for signal in SIGNALS {
            let usual = usual.clone();
            // SAFETY: `handle` neither allocates, locks nor panics. It reads an atomic and makes
            // system calls that are async-signal-safe.
            unsafe { register(signal, move || handle(signal, &usual)) }?;
        }
        // SAFETY: likewise.
        unsafe { crate::signals::before_bus_error(move || _ = give_back(&usual)) };
        Ok(())
    }

    /// Returns the mode that the terminal had, if it was taken.
    fn give_back(usual: &Termios) -> Option<Termios> {
        let raw = tcgetattr(stdin()).ok().filter(|_| IS_TAKEN.load(Ordering::SeqCst));
        if raw.is_some() {
            switch(usual, GIVE_BACK);
        }
        raw
    }

    fn handle(signal: c_int, usual: &Termios) {
        let raw = give_back(usual);
        let _ = emulate_default_handler(signal);
        // The process was only stopped, and has been continued. A resize makes it draw again.
        if let Some(raw) = raw {
            switch(&raw, TAKE);
            let _ = raise(SIGWINCH);
        }
    }

    fn switch(mode: &Termios, codes: &[u8]) {
        let _ = tcsetattr(stdin(), OptionalActions::Now, mode);
        let _ = rustix::io::write(stdout(), codes);
    }
}
