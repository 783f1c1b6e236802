//! Works out how a table is written, by splitting its first rows in each of the usual ways.

use std::collections::HashMap;
use std::io::BufRead;

use super::split::{Dialect, Split, Splitter, is_line_end};
use super::{Cells, Columns};
use crate::input::error::{Error, Result};
use crate::input::scanner::Scanner;
use crate::input::weight;

const SAMPLE_BYTES: usize = 256 << 10;
const SAMPLE_ROWS: usize = 200;

/// What is known of a table before it is read.
pub struct Hints<'a> {
    pub separator: Option<u8>,
    pub quotes: bool,
    /// Whether its extension or format says that it has tabs.
    pub expects_tabs: bool,
    pub columns: &'a Columns<'a>,
}

/// How well a separator fits the sample. Earlier fields count for more.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// The header has several cells. With no header: at least half of the rows do.
    splits: bool,
    /// The rows that have several cells, and every column that is needed.
    wide: usize,
    /// The rows whose weight is a number.
    weighted: usize,
    /// The rows of the commonest width.
    even: usize,
}

impl Hints<'_> {
    /// Finds the dialect, and consumes Excel's `sep=` line if there is one.
    pub(super) fn detect(&self, text: &mut Scanner<'_>) -> Result<Dialect> {
        let announced = match *text.buffer.peek(6) {
            [b's', b'e', b'p', b'=', separator, end]
                if is_line_end(end) && can_separate(separator) =>
            {
                text.consume(6);
                Some(separator)
            }
            _ => None,
        };
        let sample = text.buffer.peek(SAMPLE_BYTES);
        let separator = match self.separator.or(announced) {
            Some(separator) => separator,
            None => self.choose(sample).map_err(|error| error.at(1))?,
        };
        Ok(self.dialect(separator, sample))
    }

    fn choose(&self, sample: &[u8]) -> Result<u8> {
        let has_header = self.columns.locate(&Cells::default()).is_none();
        let width = self.columns.locate(&Cells::default()).map(|positions| positions.width());
        if self.expects_tabs && (sample.contains(&b'\t') || width == Some(1)) {
            return Ok(b'\t');
        }
        let [tab, comma, semicolon] = b"\t,;".map(|separator| self.fit(separator, sample));
        let best = tab.max(comma).max(semicolon);
        match best {
            Some(Fit { splits: true, .. }) if best == tab => Ok(b'\t'),
            Some(Fit { splits: true, .. }) if comma == semicolon => Err(Error::settings(
                "both \",\" and \";\" split the rows evenly; choose one with --separator",
            )),
            Some(Fit { splits: true, .. }) => Ok(if best == comma { b',' } else { b';' }),
            // Under a header of one cell, commas are text.
            Some(_) if has_header => Ok(b'\t'),
            // No way fits, so choose the one under which the error will make most sense.
            _ if width != Some(1) => Ok(commonest_separator(sample)),
            _ => Ok(b','),
        }
    }

    /// Returns `None` if there should be a header and this separator gives none.
    fn fit(&self, separator: u8, sample: &[u8]) -> Option<Fit> {
        let rows = sample_rows(self.dialect(separator, sample), sample);
        let (header, rows) = self.split_header(&rows)?;
        let positions = self.columns.locate(header.unwrap_or(&Cells::default()))?;
        let count = |test: &dyn Fn(&Cells) -> bool| rows.iter().filter(|row| test(row)).count();
        let mut widths = HashMap::new();
        rows.iter().for_each(|row| *widths.entry(row.len()).or_default() += 1);
        let split_rows = count(&|row| row.len() > 1);
        Some(Fit {
            splits: header.map_or(2 * split_rows >= rows.len().max(1), |header| header.len() > 1),
            wide: count(&|row| row.len() >= positions.width().max(2)),
            weighted: count(&|row| {
                let cell = positions.weight.and_then(|at| row.get(at));
                cell.is_some_and(|cell| weight::parse(0, "weight", cell).is_ok())
            }),
            even: widths.into_values().max().unwrap_or(0),
        })
    }

    /// Returns the header, if a column has a name, and the rows of data.
    fn split_header<'r>(&self, rows: &'r [Cells]) -> Option<(Option<&'r Cells>, &'r [Cells])> {
        if self.columns.locate(&Cells::default()).is_some() {
            return Some((None, rows));
        }
        let at = rows.iter().position(|row| self.columns.locate(row).is_some())?;
        Some((Some(&rows[at]), &rows[at + 1..]))
    }

    /// A table is padded if a space follows its separators wherever text does.
    fn dialect(&self, separator: u8, sample: &[u8]) -> Dialect {
        let plain = Dialect { separator, quotes: self.quotes, padded: false };
        if separator == b'\t' || separator == b' ' {
            return plain;
        }
        let (mut spaced, mut tight, mut in_quotes) = (0, 0, false);
        let lines = sample.split(|&byte| is_line_end(byte)).take(SAMPLE_ROWS);
        for line in lines.filter(|line| !line.starts_with(b"#")) {
            for (at, &byte) in line.iter().enumerate() {
                in_quotes ^= self.quotes && byte == b'"';
                match line.get(at + 1) {
                    _ if in_quotes || byte != separator => {}
                    Some(b' ') => spaced += 1,
                    Some(&next) if next != b'"' && next != separator => tight += 1,
                    _ => {}
                }
            }
        }
        Dialect { padded: spaced > 0 && tight == 0, ..plain }
    }
}

fn sample_rows(dialect: Dialect, mut sample: &[u8]) -> Vec<Cells> {
    let is_last = sample.len() < SAMPLE_BYTES;
    let mut splitter = Splitter::new(dialect);
    let mut rows = Vec::new();
    while rows.len() < SAMPLE_ROWS
        && let Some(start) = sample.iter().position(|&byte| !is_line_end(byte))
    {
        // A first row that is longer than the sample is still the best evidence there is.
        let is_last = is_last || rows.is_empty();
        let len = match splitter.split(&sample[start..], is_last, false) {
            Split::Row(len) => len,
            Split::Incomplete => break,
            Split::BadQuote => {
                // The row speaks against this separator, as one that it does not split.
                rows.push(Cells::default());
                let rest = &sample[start..];
                sample = &rest[rest.iter().position(|&b| is_line_end(b)).unwrap_or(rest.len())..];
                continue;
            }
        };
        sample = &sample[start + len..];
        if splitter.row.filled_len() > 0 {
            rows.push(splitter.row.clone());
        }
    }
    rows
}

fn commonest_separator(sample: &[u8]) -> u8 {
    let count = |separator: &u8| memchr::memchr_iter(*separator, sample).count();
    b";\t,".iter().copied().max_by_key(count).unwrap_or(b',')
}

pub fn can_separate(byte: u8) -> bool {
    byte.is_ascii() && byte != b'"' && !is_line_end(byte)
}

pub fn separator_name(separator: u8) -> String {
    match separator {
        b'\t' => "tabs".to_owned(),
        other => format!("\"{}\"", char::from(other)),
    }
}
