//! The text as parser crates see it: a [`BufRead`] that knows its line, and that stops a parser
//! which would gather one record without bound.

use std::io::{self, BufRead, Read};

use super::buffer::{Buffer, MAX_RECORD, read_buffered, too_long};
use super::error::{Error, Result};

pub(super) struct Scanner<'a> {
    pub buffer: Buffer<'a>,
    line: u64,
    after_cr: bool,
    /// What the parser is reading, and how many bytes of it it has consumed.
    record: Option<(&'static str, usize)>,
}

impl<'a> Scanner<'a> {
    pub fn new(buffer: Buffer<'a>) -> Self {
        Self { buffer, line: 1, after_cr: false, record: None }
    }

    /// Returns the line of the next byte. LF, CRLF and CR each end one.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Starts to count bytes against the limit, and returns the line.
    pub fn begin(&mut self, what: &'static str) -> u64 {
        self.record = Some((what, 0));
        self.line
    }

    /// Consumes bytes while `skip` holds, and returns the next one without consuming it.
    pub fn skip_while(&mut self, skip: impl Fn(u8) -> bool) -> Result<Option<u8>> {
        self.record = None;
        loop {
            let data = self.buffer.data();
            let len = data.iter().take_while(|&&byte| skip(byte)).count();
            let next = data.get(len).copied();
            self.consume(len);
            if next.is_some() {
                return Ok(next);
            }
            if !self.buffer.extend() {
                return self.buffer.check().map(|()| None).map_err(|error| error.at(self.line));
            }
        }
    }

    pub fn skip_space(&mut self) -> Result<Option<u8>> {
        self.skip_while(|byte| byte.is_ascii_whitespace())
    }

    /// Places an error of the source at the line where the text stopped.
    pub fn failure(&self, error: &io::Error) -> Error {
        Error::io(error).at(self.line)
    }
}

impl BufRead for Scanner<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        match self.record {
            Some((what, len)) if len > MAX_RECORD => Err(io::Error::other(too_long(what))),
            _ => self.buffer.fill_buf(),
        }
    }

    fn consume(&mut self, len: usize) {
        let data = &self.buffer.data()[..len];
        for at in memchr::memchr2_iter(b'\n', b'\r', data) {
            let after_cr = if at == 0 { self.after_cr } else { data[at - 1] == b'\r' };
            self.line += u64::from(data[at] == b'\r' || !after_cr);
        }
        if let Some(&last) = data.last() {
            self.after_cr = last == b'\r';
        }
        if let Some((_, consumed)) = &mut self.record {
            *consumed += len;
        }
        self.buffer.consume(len);
    }
}

impl Read for Scanner<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, out)
    }
}
