//! Lines of text that may start or end outside their box, measured in the terminal's cells.

use std::ops::Range;

use ratatui::buffer::{Buffer, CellWidth};
use ratatui::style::Style;
use ratatui::text::Span;

/// The number of cells that `text` takes. It holds no control characters.
pub fn width(text: &str) -> isize {
    let span = Span::raw(text);
    span.styled_graphemes(Style::new()).map(|grapheme| grapheme.symbol.cell_width() as isize).sum()
}

/// Some columns of the screen. Nothing is drawn outside them, or below the screen.
pub struct Canvas<'b> {
    buffer: &'b mut Buffer,
    pub columns: Range<isize>,
}

impl<'b> Canvas<'b> {
    pub fn new(buffer: &'b mut Buffer) -> Self {
        Self { columns: 0..buffer.area.width as isize, buffer }
    }

    pub fn within(&mut self, columns: Range<isize>) -> Canvas<'_> {
        let columns = columns.start.max(self.columns.start)..columns.end.min(self.columns.end);
        Canvas { buffer: self.buffer, columns }
    }

    /// Draws `pieces` one after another from column `x`. An ellipsis marks an end that is cut off.
    pub fn line(&mut self, mut x: isize, y: isize, pieces: &[(&str, Style)]) {
        let Range { start, end } = self.columns;
        if start >= end || !(0..self.buffer.area.height as isize).contains(&y) {
            return;
        }
        let text_end = x + pieces.iter().map(|(text, _)| width(text)).sum::<isize>();
        let (cut_start, cut_end) = (x < start && x < text_end, text_end > end && x < text_end);
        let room = start + isize::from(cut_start)..end - isize::from(cut_end);
        let place = |x: isize| (x as u16, y as u16);
        let mut previous = None;
        for &(text, style) in pieces {
            for grapheme in Span::raw(text).styled_graphemes(style) {
                let cells = grapheme.symbol.cell_width() as isize;
                if cells > 0 {
                    previous = (room.start <= x && x + cells <= room.end).then(|| place(x));
                    if let Some((x, y)) = previous {
                        self.buffer.set_string(x, y, grapheme.symbol, style);
                    }
                } else if let Some(base) = previous {
                    // A combining mark that starts a piece belongs to the end of the piece before.
                    let marked = [self.buffer[base].symbol(), grapheme.symbol].concat();
                    self.buffer[base].set_symbol(&marked);
                }
                x += cells;
            }
        }
        for (is_cut, x) in [(cut_start, start), (cut_end, end - 1)] {
            if is_cut {
                self.buffer[place(x)].set_symbol("…").set_style(Style::new().dim());
            }
        }
    }

    /// Draws one piece from the first column. If it is too long, its middle is left out.
    pub fn abridged(&mut self, y: isize, text: &str, style: Style) {
        let Range { start, end } = self.columns;
        if width(text) <= end - start {
            return self.line(start, y, &[(text, style)]);
        }
        // Both halves put their ellipsis here.
        let middle = start.midpoint(end - 1);
        self.within(start..middle + 1).line(start, y, &[(text, style)]);
        self.within(middle..end).line(end - width(text), y, &[(text, style)]);
    }

    /// Draws one piece in the middle of the columns, or from their start if it is too long.
    pub fn centered(&mut self, y: isize, text: &str, style: Style) {
        let spare = (self.columns.len() as isize - width(text)).max(0);
        self.line(self.columns.start + spare / 2, y, &[(text, style)]);
    }
}
