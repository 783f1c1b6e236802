//! Splits one row off the front of a slice.
//!
//! CSV crates accept any quoting, and would let one stray quote swallow the rest of a file. Here a
//! row's cells are found first and copied only once it is whole, so an endless row is held once.

use std::ops::Range;

use super::Cells;
use super::dialect::{Dialect, Padding, Separator};
use crate::input::markup::Quoting;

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
    /// Whether the row is a comment, or ends with one.
    pub has_comment: bool,
    /// Whether it has quotes that were taken as text, and would also make a cell.
    pub has_doubtful_quotes: bool,
}

impl Splitter {
    pub fn new(dialect: Dialect) -> Self {
        let (spans, row, has_comment, has_doubtful_quotes) = Default::default();
        Self { dialect, spans, row, has_comment, has_doubtful_quotes }
    }

    /// Fills `self.row` from `data`. `is_last` says that nothing follows `data`. If `lenient`, a
    /// row with bad quotes is taken as having none.
    pub fn split(&mut self, data: &[u8], is_last: bool, lenient: bool) -> Split {
        let Dialect { mut quotes, markup, .. } = self.dialect;
        (self.has_comment, self.has_doubtful_quotes) = (false, false);
        let mut split = self.find_cells(data, is_last, quotes);
        // Most TSV files know no quoting, and their quotes are text.
        if matches!(split, Split::BadQuote) && (lenient || self.doubts_quotes()) {
            quotes = false;
            split = self.find_cells(data, is_last, quotes);
        }
        self.row.clear();
        if let Split::Row(_) = split {
            for span in &self.spans {
                match &data[span.clone()] {
                    [b'"', inside @ .., b'"'] if quotes => push_unquoted(&mut self.row, inside),
                    cell => self.row.push(&markup.unescape(cell)),
                }
            }
        }
        split
    }

    fn doubts_quotes(&self) -> bool {
        self.dialect.separator == Separator::TAB && self.dialect.markup.quoting == Quoting::Usual
    }

    fn find_cells(&mut self, data: &[u8], is_last: bool, quotes: bool) -> Split {
        self.spans.clear();
        let Dialect { padding, stray_crs, markup, .. } = self.dialect;
        let Separator::Byte(separator) = self.dialect.separator else {
            return self.find_words(data, is_last, quotes);
        };
        if markup.starts_comment(data) {
            return self.pass_comment(data, 0, is_last);
        }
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
                if self.doubts_quotes() && runs_away(&rest[..len.unwrap_or(rest.len())]) {
                    let ends_cell = |len| matches!(rest[len..], [] | [b'\t' | b'\n' | b'\r', ..]);
                    self.has_doubtful_quotes = len.is_some_and(ends_cell);
                    return Split::BadQuote;
                }
                let Some(len) = len else {
                    return if is_last { Split::BadQuote } else { Split::Incomplete };
                };
                self.spans.push(at..at + len);
                at = after_padding(at + len);
            } else {
                let len = markup.find([separator, b'\n', b'\r'], rest).unwrap_or(rest.len());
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

    fn find_words(&mut self, data: &[u8], is_last: bool, quotes: bool) -> Split {
        let ends_word = |byte: &u8| matches!(byte, b' ' | b'\t' | b'\n' | b'\r');
        let mut at = 0;
        while self.spans.len() < MAX_CELLS {
            at += data[at..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            let len = match &data[at..] {
                [] if !is_last => return Split::Incomplete,
                [] | [b'\n' | b'\r', ..] => return Split::Row(at),
                rest if self.dialect.markup.starts_comment(rest) => {
                    return self.pass_comment(data, at, is_last);
                }
                rest @ [b'"', ..] if quotes => match quoted_len(rest) {
                    Some(len) if rest.get(len).is_none_or(ends_word) => len,
                    None if !is_last => return Split::Incomplete,
                    _ => return Split::BadQuote,
                },
                rest => rest.iter().position(ends_word).unwrap_or(rest.len()),
            };
            self.spans.push(at..at + len);
            at += len;
        }
        Split::TooWide
    }

    /// Ends the row with the line in which a comment starts `at` this byte.
    fn pass_comment(&mut self, data: &[u8], at: usize, is_last: bool) -> Split {
        self.has_comment = true;
        let end = memchr::memchr2(b'\n', b'\r', &data[at..]).map(|len| at + len);
        end.or(is_last.then_some(data.len())).map_or(Split::Incomplete, Split::Row)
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
