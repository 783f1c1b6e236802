//! Splits one row off the front of a slice.
//!
//! CSV crates accept any quoting, and would let one stray quote swallow the rest of a file. Here a
//! row's cells are found first and copied only once it is whole, so an endless row is held once.

use std::ops::Range;

use super::Cells;
use super::dialect::{Dialect, Padding, Separator};

/// The most cells in a row.
pub const MAX_CELLS: usize = 1 << 24;

pub enum Split {
    /// The row has this many bytes, without its line end.
    Row(usize),
    /// The row goes on past the slice.
    Incomplete,
    /// A quoted cell is not closed, or has text after its closing quote.
    BadQuote,
    TooWide,
}

#[derive(Clone)]
pub struct Splitter {
    pub dialect: Dialect,
    /// Where the cells are, quotes and all.
    spans: Vec<Range<usize>>,
    pub row: Cells,
}

impl Splitter {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, spans: Vec::new(), row: Cells::default() }
    }

    /// Fills `self.row` from `data`. `is_last` says that nothing follows `data`. If `lenient`, a
    /// row with bad quotes is taken as having none.
    pub fn split(&mut self, data: &[u8], is_last: bool, lenient: bool) -> Split {
        let mut quotes = self.dialect.quotes;
        let mut split = self.find_cells(data, is_last, quotes);
        // Most TSV files know no quoting, and their quotes are text.
        if matches!(split, Split::BadQuote) && (lenient || self.dialect.separator == Separator::TAB)
        {
            quotes = false;
            split = self.find_cells(data, is_last, quotes);
        }
        self.row.clear();
        if let Split::Row(_) = split {
            for span in &self.spans {
                match &data[span.clone()] {
                    [b'"', inside @ .., b'"'] if quotes => push_unquoted(&mut self.row, inside),
                    cell => self.row.push(cell),
                }
            }
        }
        split
    }

    fn find_cells(&mut self, data: &[u8], is_last: bool, quotes: bool) -> Split {
        self.spans.clear();
        let Separator::Byte(separator) = self.dialect.separator else {
            return self.find_words(data, is_last);
        };
        let Dialect { padding, stray_crs, .. } = self.dialect;
        let is_padding = |byte: &&u8| **byte == b' ' && separator != b' ';
        let after_padding = |at: usize| at + data[at..].iter().take_while(is_padding).count();
        let mut at = 0;
        while self.spans.len() < MAX_CELLS {
            if padding == Padding::Around || (padding == Padding::After && at > 0) {
                at = after_padding(at);
            }
            let rest = &data[at..];
            if quotes && rest.starts_with(b"\"") {
                let len = quoted_len(rest);
                if separator == b'\t' && runs_away(&rest[..len.unwrap_or(rest.len())]) {
                    return Split::BadQuote;
                }
                let Some(len) = len else {
                    return if is_last { Split::BadQuote } else { Split::Incomplete };
                };
                self.spans.push(at..at + len);
                at = after_padding(at + len);
            } else {
                let len = memchr::memchr3(separator, b'\n', b'\r', rest).unwrap_or(rest.len());
                let spaces = match padding {
                    Padding::Around => rest[..len].iter().rev().take_while(is_padding).count(),
                    _ => 0,
                };
                self.spans.push(at..at + len - spaces);
                at += len;
            }
            match data[at..] {
                [] | [b'\r'] if !is_last => return Split::Incomplete,
                [b'\r', next, ..] if stray_crs && next == separator => at += 2,
                [] | [b'\n' | b'\r', ..] => return Split::Row(at),
                [next, ..] if next == separator => at += 1,
                _ => return Split::BadQuote,
            }
        }
        Split::TooWide
    }

    fn find_words(&mut self, data: &[u8], is_last: bool) -> Split {
        let Some(len) = memchr::memchr2(b'\n', b'\r', data).or(is_last.then_some(data.len()))
        else {
            return Split::Incomplete;
        };
        let mut at = 0;
        for word in data[..len].split(|&byte| byte == b' ' || byte == b'\t') {
            if self.spans.len() == MAX_CELLS {
                return Split::TooWide;
            }
            if !word.is_empty() {
                self.spans.push(at..at + word.len());
            }
            at += word.len() + 1;
        }
        Split::Row(len)
    }
}

/// Returns the length of the quoted cell that starts `data`, up to its closing quote.
fn quoted_len(data: &[u8]) -> Option<usize> {
    let mut len = 0;
    while data.get(len) == Some(&b'"') {
        len += memchr::memchr(b'"', &data[len + 1..])? + 2;
    }
    Some(len)
}

/// Tells whether a quoted cell of a TSV file is really several rows between two stray quotes.
fn runs_away(cell: &[u8]) -> bool {
    cell.contains(&b'\t') && memchr::memchr2(b'\n', b'\r', cell).is_some()
}

/// Adds a cell with each doubled quote as one, and each line end as LF, so that those of the file
/// make no difference.
fn push_unquoted(row: &mut Cells, mut inside: &[u8]) {
    while let Some(at) = memchr::memchr2(b'"', b'\r', inside) {
        row.append(&inside[..at]);
        let (meaning, len) = match inside[at] {
            b'"' => (b"\"", 2),
            _ => (b"\n", line_end_len(&inside[at..])),
        };
        row.append(meaning);
        inside = &inside[at + len..];
    }
    row.push(inside);
}

pub fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Returns the length of the line end that starts `data`, or 0.
pub fn line_end_len(data: &[u8]) -> usize {
    match data {
        [b'\r', b'\r', b'\n', ..] => 3,
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}
