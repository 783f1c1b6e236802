//! The rows of a piece of text that was looked at ahead.

use super::Cells;
use super::dialect::{Dialect, is_row_count, is_rule};
use super::split::{Split, Splitter, is_line_end, line_end_len};

/// A cursor over rows. It leaves out empty ones, and the lines that are drawn around a table.
#[derive(Clone)]
pub struct Sample<'a> {
    text: &'a [u8],
    splitter: Splitter,
    /// Where the present row starts and ends.
    pub start: usize,
    pub end: usize,
    /// Whether an empty row comes before the present one.
    pub follows_gap: bool,
}

impl<'a> Sample<'a> {
    pub fn new(dialect: Dialect, text: &'a [u8]) -> Self {
        Self { text, splitter: Splitter::new(dialect), start: 0, end: 0, follows_gap: false }
    }

    pub fn row(&self) -> &Cells {
        &self.splitter.row
    }

    /// Moves to the next row, if there is one. With bad quotes it has no cells, unless `lenient`.
    pub fn advance(&mut self, lenient: bool) -> bool {
        self.follows_gap = false;
        loop {
            self.start = self.end + line_end_len(&self.text[self.end..]);
            let rest = &self.text[self.start..];
            if rest.is_empty() {
                return false;
            }
            let Split::Row(len) = self.splitter.split(rest, true, lenient) else {
                self.end = self.start + rest.iter().take_while(|&&b| !is_line_end(b)).count();
                return true;
            };
            self.end = self.start + len;
            if self.row().filled_len() == 0 {
                self.follows_gap = true;
            } else if !is_rule(&rest[..len]) && !is_row_count(&rest[..len]) {
                return true;
            }
        }
    }

    /// Returns up to `count` of the rows below the present one.
    pub fn below(&self, count: usize) -> Vec<Cells> {
        let mut ahead = self.clone();
        std::iter::from_fn(|| ahead.advance(false).then(|| ahead.row().clone()))
            .take(count)
            .collect()
    }
}
