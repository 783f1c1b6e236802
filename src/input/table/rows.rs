//! The rows of a table, one at a time, with their lines. Those that are left out are counted.

use std::io::BufRead;

use super::dialect::{Dialect, Separator, is_row_count, is_rule};
use super::header;
use super::heading::Heading;
use super::layout::{Hints, Layout};
use super::sample::Sample;
use super::split::{MAX_CELLS, Split, Splitter, is_line_end, line_end_len};
use super::{Cells, Columns};
use crate::input::buffer::{Buffer, SAMPLE};
use crate::input::error::{Error, ErrorKind, Result};
use crate::input::scanner::Scanner;
use crate::input::sink::Sink;
use crate::input::{Skipped, WarningKind};
use crate::message::{Setting, message};

/// How far a header is sought, step by step.
const WINDOWS: [usize; 3] = [SAMPLE, 2 << 20, 32 << 20];

pub enum Row<'a> {
    /// The names of the rows that follow. Joined exports have several.
    Header(&'a Cells),
    Data(&'a Cells),
}

pub struct Rows<'a> {
    text: Scanner<'a>,
    splitter: Splitter,
    heading: Option<Heading>,
    /// The line of the header, until it has been given out.
    header_line: Option<u64>,
    has_data: bool,
    has_line_feeds: bool,
}

impl<'a> Rows<'a> {
    /// Finds the table's layout, and reads past its header if a column has a name.
    pub fn open(
        text: Buffer<'a>,
        mut hints: Hints,
        columns: &Columns,
        sink: &mut Sink<'_>,
    ) -> Result<Self> {
        let mut text = Scanner::new(text);
        let announced = announced_separator(text.buffer.peek(6));
        hints.separator = hints.separator.or(announced);
        let (sample, is_all, layout) = 'search: {
            let [near @ .., far] = WINDOWS;
            for window in near {
                let (sample, is_all) = text.buffer.peek_lines(window);
                let layout = hints.choose(columns, sample)?;
                if is_all || layout.as_ref().is_some_and(Layout::is_settled) {
                    break 'search (sample, is_all, layout);
                }
            }
            let (sample, is_all) = text.buffer.peek_lines(far);
            if !is_all && !sample.last().copied().is_some_and(is_line_end) {
                let message = format!("the header is longer than the limit of {} MiB", far >> 20);
                return Err(Error::new(ErrorKind::Limit, message).at(1));
            }
            (sample, is_all, hints.choose(columns, sample)?)
        };
        let has_line_feeds = sample.contains(&b'\n');
        let Some(layout) = layout else {
            let separator = hints.commonest(sample);
            let splitter = Splitter::new(Dialect::new(separator, hints.markup, sample));
            let (start, error) = header::missing(hints.titles(separator, sample), columns);
            let len = sample.len();
            if is_all && let Err(error) = text.buffer.check() {
                text.consume(len);
                return Err(error.at(text.line()));
            }
            if is_all && start.is_none() {
                // A table with no rows needs no header.
                text.consume(len);
                return Ok(Self::new(text, splitter, has_line_feeds));
            }
            text.consume(start.unwrap_or(0));
            return Err(error.at(text.line()));
        };
        if let Some(doubt) = hints.doubt(&layout, sample) {
            sink.warn(WarningKind::DoubtfulSeparator, 1, || doubt);
        }
        let splitter = Splitter::new(layout.dialect);
        let titles = hints.titles(layout.dialect.separator, sample);
        let heading = layout.header.map(|header| Heading::new(columns, &header, titles));
        let mut rows = Self::new(text, splitter, has_line_feeds);
        match heading {
            Some(heading) => rows.pass_heading(heading, sink),
            None if announced.is_some() => _ = rows.pass("sep=;".len()),
            None => {}
        }
        Ok(rows)
    }

    fn new(text: Scanner<'a>, splitter: Splitter, has_line_feeds: bool) -> Self {
        Self { text, splitter, heading: None, header_line: None, has_data: false, has_line_feeds }
    }

    fn pass_heading(&mut self, heading: Heading, sink: &mut Sink<'_>) {
        self.text.consume(heading.span.start);
        let line = self.text.line();
        sink.skip(Skipped::AboveHeader, line - 1);
        if let Some(doubt) = heading.doubt {
            sink.warn(WarningKind::DoubtfulHeader, line, || {
                format!("this row is taken for the header, but {doubt}; check the columns' names")
            });
        }
        self.pass(heading.span.len());
        (self.heading, self.header_line) = (Some(heading), Some(line));
    }

    pub fn separator(&self) -> Separator {
        self.splitter.dialect.separator
    }

    pub fn next(&mut self, sink: &mut Sink<'_>) -> Result<Option<(u64, Row<'_>)>> {
        if let Some(line) = self.header_line.take() {
            return Ok(self.heading.as_ref().map(|heading| (line, Row::Header(&heading.header))));
        }
        while self.text.skip_while(|_| false)?.is_some() {
            let line = self.text.line();
            let len = self.split_row(line)?;
            let is_drawn = self.is_drawn(&self.text.buffer.data()[..len]);
            if self.pass(len) && self.has_line_feeds {
                sink.warn(WarningKind::StrayCarriageReturn, line, || {
                    "a lone carriage return (CR) is taken to end this row, though others end with \
                     LF; if it belongs to a cell, put that in quotes"
                        .to_owned()
                });
            }
            if self.splitter.has_doubtful_quotes {
                sink.warn(WarningKind::DoubtfulQuotes, line, || {
                    message![
                        "quotes around both a tab and a line end are taken as text; if they hold \
                         one cell use ",
                        Setting::Quotes,
                        ", or confirm with ",
                        Setting::NoQuotes
                    ]
                });
            }
            let is_blank = self.splitter.row.filled_len() == 0;
            if is_blank && !self.splitter.has_comment {
                sink.add_blank(line)?;
            } else if is_blank || is_drawn {
                sink.skip(Skipped::Comment, 1);
            } else if self.pass_titles() {
                sink.skip(Skipped::AboveHeader, self.text.line() - line);
            } else {
                let row = &self.splitter.row;
                self.has_data =
                    !self.heading.as_ref().is_some_and(|it| it.recurs_in(line, row, sink));
                return Ok(Some((
                    line,
                    if self.has_data { Row::Data(row) } else { Row::Header(row) },
                )));
            }
        }
        Ok(None)
    }

    /// Consumes `len` bytes and the line end after them, and tells whether that was a lone CR.
    fn pass(&mut self, len: usize) -> bool {
        let rest = &self.text.buffer.peek(len + 3)[len..];
        let end = line_end_len(rest);
        let is_lone_cr = end == 1 && rest[0] == b'\r' && rest.len() > 1;
        self.text.consume(len + end);
        is_lone_cr
    }

    /// Tells whether a line is part of the frame that a database's client draws around a table.
    fn is_drawn(&self, line: &[u8]) -> bool {
        let has_pipes = self.separator() == Separator::Byte(b'|');
        let has_names = self.heading.as_ref().is_some_and(|heading| heading.header.len() > 1);
        let may_be_rule =
            (has_pipes && self.splitter.row.len() == 1) || (has_names && !self.has_data);
        (may_be_rule && is_rule(line)) || ((has_pipes || has_names) && is_row_count(line))
    }

    /// If the present row starts the preamble of a joined export, reads up to the header below it.
    fn pass_titles(&mut self) -> bool {
        let Some(heading) = &mut self.heading else { return false };
        if !heading.may_start_with(&self.splitter.row) {
            return false;
        }
        let (text, _) = self.text.buffer.peek_lines(SAMPLE);
        let Some(len) = heading.titles_len(Sample::new(self.splitter.dialect, text)) else {
            return false;
        };
        self.text.consume(len);
        true
    }

    /// Splits the next row, and returns its length.
    fn split_row(&mut self, line: u64) -> Result<usize> {
        let mut is_last = false;
        loop {
            let buffer = &mut self.text.buffer;
            match self.splitter.split(buffer.data(), is_last, false) {
                Split::Row(len) => return Ok(len),
                Split::BadQuote => {
                    let message = message![
                        "a quoted cell is not closed, or has text after its closing quote; write \
                         a quote inside a cell twice, or take all quotes as text with ",
                        Setting::NoQuotes
                    ];
                    return Err(Error::malformed(line, message));
                }
                Split::TooWide => {
                    let message = format!("this row is longer than the limit of {MAX_CELLS} cells");
                    return Err(Error::new(ErrorKind::Limit, message).at(line));
                }
                Split::Incomplete => {
                    is_last = !buffer.double("this row").map_err(|error| error.at(line))?
                }
            }
        }
    }
}

/// Reads the line `sep=C`, which Excel takes for the separator.
fn announced_separator(head: &[u8]) -> Option<Separator> {
    match *head {
        [b's', b'e', b'p', b'=', separator, end] if is_line_end(end) => {
            Separator::new(separator.into())
        }
        _ => None,
    }
}
