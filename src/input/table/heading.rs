//! A table's first header and preamble, by which those of a joined export are known.

use std::ops::Range;

use super::column::bare;
use super::header::{Header, repeats};
use super::sample::Sample;
use super::{Cells, Columns};
use crate::input::sink::Sink;
use crate::input::{Skipped, WarningKind};

pub struct Heading {
    pub header: Cells,
    /// Where the header is in the text.
    pub span: Range<usize>,
    pub doubt: Option<&'static str>,
    columns: Columns,
    /// One of the names, for a quick first test of each row.
    name: Vec<u8>,
    first_title: Cells,
    /// The rows of the preamble.
    titles: usize,
    /// The next rows that are known to start no preamble.
    clear_rows: usize,
}

impl Heading {
    /// `titles` is a cursor at the start of the text.
    pub fn new(columns: &Columns, found: &Header<'_>, mut titles: Sample<'_>) -> Self {
        let header = found.place.row().clone();
        let named = columns.named_in(&header).unwrap_or_default();
        titles.advance(true);
        Self {
            name: named.first().map(|&at| bare(&header[at]).to_vec()).unwrap_or_default(),
            header,
            span: found.place.start..found.place.end,
            doubt: found.doubt,
            columns: columns.clone(),
            first_title: titles.row().clone(),
            titles: found.rows_above,
            clear_rows: 0,
        }
    }

    /// Tells whether `row` is the header again, and counts it if so.
    pub fn recurs_in(&self, line: u64, row: &Cells, sink: &mut Sink<'_>) -> bool {
        if !self.shares_name(row) {
            return false;
        }
        let is_header = self.is_repeated_by(row);
        let doubt = match (is_header, names(&self.header).eq(names(row))) {
            (true, false) => {
                Some("is much like the header, and is taken for that of the rows below")
            }
            (false, true) => {
                Some("is the same as the header, and is indexed; delete it if it is no key")
            }
            _ => None,
        };
        if let Some(doubt) = doubt {
            sink.warn(WarningKind::DoubtfulHeader, line, || format!("this row {doubt}"));
        }
        sink.skip(Skipped::RepeatedHeader, is_header.into());
        is_header
    }

    /// Tells whether `row` is like the first row of the preamble. Call it for each row in turn.
    pub fn may_start_with(&mut self, row: &Cells) -> bool {
        self.clear_rows = self.clear_rows.saturating_sub(1);
        let title = &self.first_title;
        let starts_alike = || bare(&row[0]).iter().take(3).eq(bare(&title[0]).iter().take(3));
        self.titles > 0
            && self.clear_rows == 0
            && (row.len(), row.filled()) == (title.len(), title.filled())
            && (row.filled() == 1 || starts_alike())
    }

    /// Returns the offset of the header in `ahead`, if the row before `ahead` starts a preamble
    /// with as many rows as the first.
    pub fn titles_len(&mut self, mut ahead: Sample<'_>) -> Option<usize> {
        // Looking twice as far as needed clears the next rows too, which keeps the work linear.
        let mut distance = 0;
        while distance < 2 * self.titles && ahead.advance(true) {
            distance += 1;
            if self.shares_name(ahead.row()) && self.is_repeated_by(ahead.row()) {
                if distance == self.titles {
                    return Some(ahead.start);
                }
                break;
            }
        }
        self.clear_rows = if distance > self.titles { distance - self.titles } else { distance };
        None
    }

    fn shares_name(&self, row: &Cells) -> bool {
        row.iter().any(|cell| bare(cell).eq_ignore_ascii_case(&self.name))
    }

    fn is_repeated_by(&self, row: &Cells) -> bool {
        self.columns.named_in(row).is_some() && repeats(&self.header, row)
    }
}

fn names(row: &Cells) -> impl Iterator<Item = &[u8]> {
    row.iter().take(row.filled_len()).map(bare)
}
