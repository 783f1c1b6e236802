//! The rows of a table, one at a time, with their lines. Rows with nothing in them are left out.

use std::io::BufRead;

use super::Cells;
use super::dialect::{Hints, separator_name};
use super::split::{Split, Splitter, is_line_end};
use crate::input::buffer::{Buffer, MAX_RECORD, too_long};
use crate::input::error::{Error, Result};
use crate::input::scanner::Scanner;

pub struct Rows<'a> {
    text: Scanner<'a>,
    splitter: Splitter,
}

impl<'a> Rows<'a> {
    pub fn new(text: Buffer<'a>, hints: &Hints<'_>) -> Result<Self> {
        let mut text = Scanner::new(text);
        let splitter = Splitter::new(hints.detect(&mut text)?);
        Ok(Self { text, splitter })
    }

    pub fn separator_name(&self) -> String {
        separator_name(self.splitter.dialect.separator)
    }

    pub fn next(&mut self) -> Result<Option<(u64, &Cells)>> {
        self.advance(false)
    }

    /// As [`next`](Self::next), for a row that may be free text above the header.
    pub fn next_title(&mut self) -> Result<Option<(u64, &Cells)>> {
        self.advance(true)
    }

    fn advance(&mut self, lenient: bool) -> Result<Option<(u64, &Cells)>> {
        while self.text.skip_while(is_line_end)?.is_some() {
            let line = self.text.line();
            self.split_row(line, lenient)?;
            if self.splitter.row.filled_len() > 0 {
                return Ok(Some((line, &self.splitter.row)));
            }
        }
        Ok(None)
    }

    fn split_row(&mut self, line: u64, lenient: bool) -> Result<()> {
        let mut is_last = false;
        loop {
            let buffer = &mut self.text.buffer;
            let held = buffer.data().len();
            match self.splitter.split(buffer.data(), is_last, lenient) {
                Split::Row(len) => {
                    self.text.consume(len);
                    return Ok(());
                }
                Split::BadQuote => {
                    let message = "a quoted cell is not closed, or has text after its closing \
                                   quote; write a quote inside a cell twice, or take all quotes \
                                   as text with --no-quotes";
                    return Err(Error::malformed(line, message));
                }
                Split::Incomplete if held > MAX_RECORD => return Err(too_long("this row").at(line)),
                // The row is split again from its start, so doubling keeps the work linear.
                Split::Incomplete => {
                    if buffer.peek((2 * held).min(MAX_RECORD + 1)).len() == held {
                        buffer.check().map_err(|error| error.at(line))?;
                        is_last = true;
                    }
                }
            }
        }
    }
}
