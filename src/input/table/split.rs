//! Splits one row off the front of a slice.
//!
//! `csv_core` accepts any quoting, and would let one stray quote swallow the rest of a file. So each
//! quoted cell is checked against the bytes that it came from.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::Cells;

/// How a table is written.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: u8,
    /// Whether a cell that starts with `"` is quoted.
    pub quotes: bool,
    /// Whether the spaces after a separator belong to it.
    pub padded: bool,
}

pub enum Split {
    /// The row took this many bytes.
    Row(usize),
    /// The row goes on past the slice.
    Incomplete,
    /// A quoted cell is not closed, or has text after its closing quote.
    BadQuote,
}

pub struct Splitter {
    pub dialect: Dialect,
    quoted: Reader,
    plain: Reader,
    cell: Vec<u8>,
    pub row: Cells,
}

impl Splitter {
    pub fn new(dialect: Dialect) -> Self {
        let parser =
            |quotes| ReaderBuilder::new().delimiter(dialect.separator).quoting(quotes).build();
        let (quoted, plain) = (parser(true), parser(false));
        Self { dialect, quoted, plain, cell: vec![0; 256], row: Cells::default() }
    }

    /// Fills `self.row` from `data`, which starts with no line end. `is_last` says that nothing
    /// follows `data`. If `lenient`, a row with bad quotes is taken as having none.
    pub fn split(&mut self, data: &[u8], is_last: bool, lenient: bool) -> Split {
        // Most TSV files know no quoting, and their quotes are text.
        let lenient = lenient || self.dialect.separator == b'\t';
        match self.split_cells(data, is_last, self.dialect.quotes) {
            Split::BadQuote if lenient => self.split_cells(data, is_last, false),
            split => split,
        }
    }

    fn split_cells(&mut self, data: &[u8], is_last: bool, quotes: bool) -> Split {
        let parser = if quotes { &mut self.quoted } else { &mut self.plain };
        // A fresh parser drops a byte-order mark, which here is data. An empty line uses that up.
        parser.reset();
        parser.read_field(b"\n", &mut self.cell);
        self.row.clear();
        let mut start = 0;
        loop {
            if self.dialect.padded && start > 0 {
                start += data[start..].iter().take_while(|&&byte| byte == b' ').count();
            }
            let is_quoted = quotes && data.get(start) == Some(&b'"');
            let (mut end, mut len) = (start, 0);
            let (raw_end, record_end) = loop {
                if end == data.len() && !is_last {
                    let runs_away = is_quoted && runs_away(self.dialect, &self.cell[..len]);
                    return if runs_away { Split::BadQuote } else { Split::Incomplete };
                }
                let (result, read, written) =
                    parser.read_field(&data[end..], &mut self.cell[len..]);
                (end, len) = (end + read, len + written);
                match result {
                    ReadFieldResult::InputEmpty => {}
                    ReadFieldResult::OutputFull => self.cell.resize(2 * self.cell.len(), 0),
                    // What ends a cell is one byte, or the end of the data.
                    ReadFieldResult::Field { record_end } => break (end - read.min(1), record_end),
                    ReadFieldResult::End => break (end, true),
                }
            };
            let cell = &self.cell[..len];
            if !is_quoted {
                self.row.push(cell);
            } else if let Some(cell) = well_quoted(&data[start..raw_end], cell)
                && !runs_away(self.dialect, cell)
            {
                push_with_line_feeds(&mut self.row, cell);
            } else {
                return Split::BadQuote;
            }
            if record_end {
                return Split::Row(end);
            }
            start = end;
        }
    }
}

/// Returns `cell` if `raw` is just that in quotes, with its own quotes doubled, and then spaces.
fn well_quoted<'a>(raw: &[u8], cell: &'a [u8]) -> Option<&'a [u8]> {
    let spaces = raw.iter().rev().take_while(|&&byte| byte == b' ').count();
    let (raw, cell) = (&raw[..raw.len() - spaces], &cell[..cell.len().checked_sub(spaces)?]);
    let quotes = memchr::memchr_iter(b'"', cell).count();
    (raw.ends_with(b"\"") && raw.len() == cell.len() + quotes + 2).then_some(cell)
}

/// Tells whether a quoted cell of a TSV file is really several rows between two stray quotes.
fn runs_away(dialect: Dialect, cell: &[u8]) -> bool {
    dialect.separator == b'\t'
        && cell.contains(&b'\t')
        && memchr::memchr2(b'\n', b'\r', cell).is_some()
}

/// Adds a cell with each of its line ends as LF, so that those of the file make no difference.
fn push_with_line_feeds(row: &mut Cells, cell: &[u8]) {
    if !cell.contains(&b'\r') {
        return row.push(cell);
    }
    let converted = cell.iter().enumerate().filter_map(|(at, &byte)| match byte {
        b'\r' if cell.get(at + 1) == Some(&b'\n') => None,
        b'\r' => Some(b'\n'),
        _ => Some(byte),
    });
    row.push(&converted.collect::<Vec<_>>());
}

pub fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}
