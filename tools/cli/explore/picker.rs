//! `explore` on a catalog: a search box, and the list that it gives.

use std::io;
use std::ops::ControlFlow;
use std::time::Duration;

use ambitrie::catalog::{Catalog, MAX_TEXT, Options, Record, Suggestion};
use ratatui::Frame;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::Style;

use super::canvas::{Canvas, width};
use super::draw::{FAINT, MATCH, PLAIN, STRONG};
use super::screen::Screen;
use crate::output::{counted, escape};
use crate::watch;

/// The title, the box and a gap stand above the list, and the help below it.
const LIST_ROW: isize = 3;
const OTHER_ROWS: u16 = 4;
const HELP: &str = "Enter print   ↑↓ choose   ^U clear   Esc quit";

pub struct Picker<'c> {
    catalog: &'c Catalog<'c>,
    title: String,
    has_color: bool,
    text: String,
    /// The rows that the list has room for.
    rows: usize,
    found: Vec<Suggestion<'c>>,
    chosen: usize,
}

impl<'c> Picker<'c> {
    pub fn new(catalog: &'c Catalog<'c>, name: &[u8], text: &str, has_color: bool) -> Self {
        let (title, found) = (escape(name), Vec::new());
        let mut picker =
            Self { catalog, title, has_color, text: String::new(), rows: 1, found, chosen: 0 };
        picker.edit(|own| own.push_str(text));
        picker
    }

    /// Takes keys until the user has picked a record or given up.
    pub fn converse(mut self) -> io::Result<Option<Record<'c>>> {
        let mut screen = Screen::open()?;
        while watch::change().is_none() {
            screen.terminal.draw(|frame| self.draw(frame))?;
            // Keys that came during the drawing are all taken before the next.
            loop {
                match event::read()? {
                    Event::Key(key) if !key.is_release() => {
                        if let ControlFlow::Break(picked) = self.press(key) {
                            return Ok(picked);
                        }
                    }
                    Event::Paste(text) => {
                        self.edit(|own| own.push_str(text.trim_end_matches(['\r', '\n'])))
                    }
                    Event::Resize(..) => screen.forget()?,
                    _ => {}
                }
                if !event::poll(Duration::ZERO)? {
                    break;
                }
            }
        }
        Ok(None)
    }

    fn press(&mut self, key: KeyEvent) -> ControlFlow<Option<Record<'c>>> {
        // AltGr arrives as both, with the character that it makes.
        let held = [KeyModifiers::CONTROL, KeyModifiers::ALT].map(|it| key.modifiers.contains(it));
        match (key.code, held) {
            (KeyCode::Esc, _) | (KeyCode::Char('c' | 'd'), [true, false]) => {
                return ControlFlow::Break(None);
            }
            (KeyCode::Enter, _) if !self.found.is_empty() => {
                return ControlFlow::Break(Some(self.found[self.chosen].record));
            }
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), [true, false]) => {
                self.edit(|text| _ = text.pop())
            }
            (KeyCode::Char('u'), [true, false]) => self.edit(String::clear),
            (KeyCode::Char('w'), [true, false]) => self.edit(|text| {
                text.truncate(text.trim_end().trim_end_matches(|c| c != ' ').len());
            }),
            (KeyCode::Up, _) | (KeyCode::Char('p'), [true, false]) => {
                self.choose(self.chosen.saturating_sub(1))
            }
            (KeyCode::Down, _) | (KeyCode::Char('n'), [true, false]) => {
                self.choose(self.chosen + 1)
            }
            (KeyCode::Char(c), [false, false] | [true, true]) => self.edit(|text| text.push(c)),
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn edit(&mut self, change: impl FnOnce(&mut String)) {
        change(&mut self.text);
        if let Some((end, _)) = self.text.char_indices().nth(MAX_TEXT) {
            self.text.truncate(end);
        }
        self.search();
        self.choose(0);
    }

    fn choose(&mut self, row: usize) {
        self.chosen = row.min(self.found.len().saturating_sub(1));
    }

    fn search(&mut self) {
        // There is no filter, and the text is within the limit.
        self.found = self
            .catalog
            .suggest(&self.text, &Options::new().with_top(self.rows))
            .unwrap_or_default();
    }

    fn draw(&mut self, frame: &mut Frame<'_>) {
        let area = frame.area();
        let rows = usize::from(area.height.saturating_sub(OTHER_ROWS)).max(1);
        if std::mem::replace(&mut self.rows, rows) != rows {
            self.search();
            self.choose(self.chosen);
        }
        let (mut screen, end) = (Canvas::new(frame.buffer_mut()), area.width as isize - 1);
        let mut canvas = screen.within(1..end);
        let facts = format!("  {}", counted(self.catalog.len() as u64, "record"));
        canvas.line(1, 0, &[(&self.title, STRONG), (&facts, FAINT)]);
        // A long text scrolls, so that its end stays in view.
        let text = escape(self.text.as_bytes());
        let x = 3.min(end - 1 - width(&text));
        canvas.line(1, 1, &[(">", STRONG)]);
        canvas.within(3..end).line(x, 1, &[(&text, PLAIN)]);
        for (row, suggestion) in self.found.iter().enumerate() {
            let pieces = self.pieces(suggestion, row == self.chosen);
            let pieces = Vec::from_iter(pieces.iter().map(|(text, style)| (text.as_str(), *style)));
            canvas.line(1, LIST_ROW + row as isize, &pieces);
        }
        if self.found.is_empty() {
            canvas.line(3, LIST_ROW, &[("no record fits", FAINT)]);
        }
        canvas.line(1, (area.height as isize - 1).max(LIST_ROW + 1), &[(HELP, FAINT)]);
        frame.set_cursor_position(((x + width(&text)).max(0) as u16, 1));
    }

    /// A row of the list: a mark, the name, the alias that matched, and the fields.
    fn pieces(&self, suggestion: &Suggestion<'_>, is_chosen: bool) -> Vec<(String, Style)> {
        let &Suggestion { record, matched, ref highlights, .. } = suggestion;
        let (plain, lit) = (
            if is_chosen { STRONG } else { PLAIN },
            if self.has_color { MATCH } else { STRONG.underlined() },
        );
        let mut pieces = vec![(if is_chosen { "▸ " } else { "  " }, STRONG)];
        let is_alias = matched != record.name();
        if is_alias {
            pieces.extend([(record.name(), plain), (" (", PLAIN)]);
        }
        let mut done = 0;
        for range in highlights {
            pieces.extend([(&matched[done..range.start], plain), (&matched[range.clone()], lit)]);
            done = range.end;
        }
        pieces.extend([(&matched[done..], plain), (if is_alias { ")" } else { "" }, PLAIN)]);
        pieces.extend(record.fields().flat_map(|(_, value)| [("  ", PLAIN), (value, FAINT)]));
        pieces.into_iter().map(|(text, style)| (escape(text.as_bytes()), style)).collect()
    }
}

#[cfg(test)]
mod tests {
    use ambitrie::catalog::NewRecord;
    use ratatui::Terminal;
    use ratatui::backend::TestBackend;
    use ratatui::style::Color;

    use super::*;

    fn towns() -> Catalog<'static> {
        let town = |name, weight| NewRecord::new(name).with_weight(weight).with_field("land", "DE");
        let munich = town("Munich", 9e5).with_aliases(["München"]);
        Catalog::from_records([town("Münster", 3e5), munich, town("Ulm\x1b[2J", 1e5)]).unwrap()
    }

    /// The rows of the screen, with the highlighted letters in upper case.
    fn screen(picker: &mut Picker<'_>, width: u16, height: u16) -> Vec<String> {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| picker.draw(frame)).unwrap();
        let buffer = terminal.backend().buffer();
        let cell = |x, y| match &buffer[(x, y)] {
            cell if cell.fg == Color::Yellow => cell.symbol().to_uppercase(),
            cell => cell.symbol().to_owned(),
        };
        let row = |y| (0..width).map(|x| cell(x, y)).collect::<String>().trim().to_owned();
        (0..height).map(row).collect()
    }

    #[test]
    fn the_list_follows_the_keys_and_enter_picks() {
        let towns = towns();
        let mut picker = Picker::new(&towns, b"towns", "", true);
        assert_eq!(
            screen(&mut picker, 40, 7)[3..6],
            ["▸ Munich  DE", "Münster  DE", r"Ulm\x1b[2J  DE"]
        );
        for c in "munch".chars() {
            assert!(picker.press(KeyCode::Char(c).into()).is_continue());
        }
        assert_eq!(screen(&mut picker, 40, 7)[1..4], ["> munch", "", "▸ Munich (MÜNCHen)  DE"]);
        for key in [KeyCode::Backspace, KeyCode::Backspace, KeyCode::Down, KeyCode::Down] {
            assert!(picker.press(key.into()).is_continue());
        }
        assert_eq!(screen(&mut picker, 40, 7)[3..5], ["MUNich  DE", "▸ MÜNster  DE"]);
        let picked = picker.press(KeyCode::Enter.into()).break_value();
        assert_eq!(picked.flatten().map(Record::name), Some("Münster"));
    }

    #[test]
    fn a_long_text_on_any_screen_finds_nothing_and_enter_waits() {
        let towns = towns();
        let mut picker = Picker::new(&towns, b"towns", &"界".repeat(2 * MAX_TEXT), false);
        (0..8).for_each(|size| _ = screen(&mut picker, size, size));
        assert_eq!(screen(&mut picker, 40, 7)[3], "no record fits");
        assert!(picker.press(KeyCode::Enter.into()).is_continue());
    }
}
