//! `ambitrie explore`

mod canvas;
mod draw;
mod excerpts;
mod picker;
mod screen;
mod state;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use ambitrie::Side;
use ambitrie::catalog::Catalog;
use anyhow::{Context, Result, anyhow, ensure};
use clap::ColorChoice;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};

use crate::Outcome;
use crate::args::{self, Common, CountBy};
use crate::catalog::print_record;
use crate::watch::{self, Opened};
use draw::View;
use picker::Picker;
use screen::Screen;
use state::Explorer;

const KEYS: &str = "\
Keys in a catalog:
  any character     search as you type
  Up, Down, Enter   choose a record, and print it
  Ctrl-W, Ctrl-U    drop a word; clear the text
  Esc, Ctrl-C       quit, with exit status 1

Keys in an index:
  Left, Right       choose the end of the pattern to work at
  any character     add it at that end; the delimiter ends a token
  Up, Down, Enter   choose a symbol from that side's list, and add it
  Backspace         drop a symbol at that end
  Ctrl-Z, Ctrl-U    undo; clear the pattern
  Tab               count by keys, weight, occurrences or paths
  PageUp, PageDown  scroll the keys
  Esc, Ctrl-C       quit

Examples:
  ambitrie explore places.ambi
  ambitrie explore words.ambi an
  ambitrie explore stacks.ambi read --by weight";

/// Search on the full screen: pick a record of a catalog, or grow a pattern in an index
#[derive(clap::Args)]
#[command(after_help = KEYS)]
pub struct Args {
    /// The catalog or the index: a file, or a folder of shards
    index: PathBuf,

    /// The text or pattern to start from
    pattern: Option<OsString>,

    #[command(flatten)]
    by: CountBy,

    /// When to use colour. `auto` means unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,

    /// Check the index's checksums first
    #[arg(long)]
    verify: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let common = Common {
        index: args.index,
        json: false,
        escape: false,
        color: args.color,
        verify: args.verify,
    };
    let pattern = args.pattern.unwrap_or_default();
    let name = common.index.file_name().unwrap_or_default().as_encoded_bytes();
    let index = match common.open_either()? {
        Opened::Index(index) => index,
        Opened::Catalog(catalog) => {
            return pick(&common, &catalog, name, &pattern.to_string_lossy());
        }
    };
    let explorer = Explorer::new(&index, args::pattern(&index, &pattern)?, args.by.get());
    ensure!(
        io::stdin().is_terminal() && io::stdout().is_terminal(),
        "explore needs a terminal on stdin and stdout; in a script, use `context` or `walk`"
    );
    let view = View::new(&index, name, common.output().has_color());
    converse(explorer, &view).context("cannot use the terminal")?;
    watch::change().map_or(Ok(Outcome::Done), |message| Err(anyhow!(message)))
}

fn pick(common: &Common, catalog: &Catalog<'_>, name: &[u8], text: &str) -> Result<Outcome> {
    catalog.verify()?;
    let picked = screen::even_if_piped(|| {
        ensure!(
            io::stdin().is_terminal() && io::stdout().is_terminal(),
            "explore needs a terminal; in a script, use `suggest`"
        );
        let picker = Picker::new(catalog, name, text, common.output().has_color());
        picker.converse().context("cannot use the terminal")
    })??;
    let mut out = common.output().in_cells();
    picked.into_iter().try_for_each(|record| print_record(&mut out, record))?;
    out.flush()?;
    Ok(Outcome::found(picked.is_some()))
}

fn converse(mut explorer: Explorer<'_>, view: &View) -> io::Result<()> {
    let mut screen = Screen::open()?;
    while watch::change().is_none() {
        let page = draw::key_rows(screen.terminal.draw(|frame| view.draw(frame, &explorer))?.area);
        // Keys that came during the drawing are all taken before the next.
        loop {
            match event::read()? {
                Event::Key(key) if !key.is_release() => match press(&mut explorer, key, page) {
                    ControlFlow::Break(()) => return Ok(()),
                    ControlFlow::Continue(()) => {}
                },
                Event::Paste(text) => explorer.paste(text.trim_end_matches(['\r', '\n'])),
                Event::Resize(..) => screen.forget()?,
                _ => {}
            }
            if !event::poll(Duration::ZERO)? {
                break;
            }
        }
    }
    Ok(())
}

/// Does what `key` asks. `page` is the number of keys that the screen shows.
fn press(explorer: &mut Explorer<'_>, key: KeyEvent, page: isize) -> ControlFlow<()> {
    // AltGr arrives as both, with the character that it makes.
    let held = [KeyModifiers::CONTROL, KeyModifiers::ALT].map(|held| key.modifiers.contains(held));
    match (key.code, held) {
        (KeyCode::Esc, _) | (KeyCode::Char('c' | 'd'), [true, false]) => {
            return ControlFlow::Break(());
        }
        (KeyCode::Backspace | KeyCode::Delete, _) | (KeyCode::Char('h'), [true, false]) => {
            explorer.erase();
        }
        (KeyCode::Char('z'), [true, false]) => explorer.undo(),
        (KeyCode::Char('u'), [true, false]) => explorer.clear(),
        (KeyCode::Char(c), [false, false] | [true, true]) => explorer.type_char(c),
        (KeyCode::Left | KeyCode::Home, _) => explorer.turn(Side::Left),
        (KeyCode::Right | KeyCode::End, _) => explorer.turn(Side::Right),
        (KeyCode::Up, _) => explorer.select(-1),
        (KeyCode::Down, _) => explorer.select(1),
        (KeyCode::Enter, _) => explorer.pick(),
        (KeyCode::Tab, _) => explorer.next_count(),
        (KeyCode::PageUp, _) => explorer.scroll(-page),
        (KeyCode::PageDown, _) => explorer.scroll(page),
        _ => {}
    }
    ControlFlow::Continue(())
}
