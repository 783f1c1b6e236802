//! Cuts what has arrived into lines, or parts of lines, and never waits for more by itself.

use std::io::BufRead;

use memchr::{memchr, memchr2};

use super::Text;
use crate::input::buffer::{Buffer, MAX_RECORD, too_long};
use crate::input::error::Result;

/// A lone CR ends lines if no LF comes before it, nor within this many bytes after it.
const LOOK_AHEAD: usize = MAX_RECORD / 16;
/// At most this many CRs are kept back from a part, in case a line ends after them.
const MOST_HELD_CRS: usize = 64;

/// What ends a line.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    /// No CR or LF has come yet.
    Unknown,
    /// There is a CR at this offset, and no LF has come yet.
    Doubtful(usize),
    Lf,
    CrOrLf,
    Nul,
}

pub(super) struct Splitter<'a> {
    buffer: Buffer<'a>,
    ending: Ending,
    line: u64,
    /// The bytes at the front of the buffer that were last given.
    given: usize,
    /// How many bytes after those have no line end.
    searched: usize,
    /// Whether a part of this line has been given.
    is_begun: bool,
    after_cr: bool,
    /// Whether the source has no more to add to the buffer.
    is_ended: bool,
    is_new: bool,
}

impl<'a> Splitter<'a> {
    pub fn new(buffer: Buffer<'a>, is_nul_ended: bool) -> Self {
        Self {
            buffer,
            ending: if is_nul_ended { Ending::Nul } else { Ending::Unknown },
            line: 1,
            given: 0,
            searched: 0,
            is_begun: false,
            after_cr: false,
            is_ended: false,
            is_new: true,
        }
    }

    /// Returns whether there may be more to give. The first call has what the opening read.
    pub fn wait(&mut self) -> bool {
        let was_ended = self.is_ended;
        if !std::mem::take(&mut self.is_new) {
            self.buffer.consume(std::mem::take(&mut self.given));
            self.is_ended = !self.buffer.extend();
        }
        !was_ended
    }

    /// Whether a `None` from [`next`](Self::next) is final.
    pub fn is_ended(&self) -> bool {
        self.is_ended
    }

    /// Whether the next part continues a line.
    pub fn is_begun(&self) -> bool {
        self.is_begun
    }

    /// Returns the next line, or what is there of it if that has `part_len` bytes.
    pub fn next(&mut self, part_len: usize) -> Result<Option<Text<'_>>> {
        self.buffer.consume(std::mem::take(&mut self.given));
        if self.after_cr
            && let Some(&next) = self.buffer.data().first()
        {
            self.buffer.consume(usize::from(next == b'\n'));
            self.after_cr = false;
        }
        let (end, line) = (self.find_end(), self.line);
        let data = self.buffer.data();
        if end.unwrap_or(data.len()) > MAX_RECORD {
            return Err(too_long("this line").at(line));
        }
        if end.is_none() && self.is_ended {
            self.buffer.check().map_err(|error| error.at(line))?;
        }
        let is_last = end.is_some() || (self.is_ended && (self.is_begun || !data.is_empty()));
        let mut bytes = &data[..end.unwrap_or(data.len())];
        if is_last {
            self.given = end.map_or(data.len(), |end| end + 1);
            self.after_cr = end.is_some_and(|end| data[end] == b'\r');
            while self.ending != Ending::Nul
                && let [rest @ .., b'\r'] = bytes
            {
                bytes = rest;
            }
        } else if data.len() >= part_len && !matches!(self.ending, Ending::Doubtful(_)) {
            bytes = &data[..data.len() - unfinished(data)];
            self.given = bytes.len();
        } else {
            return Ok(None);
        }
        (self.searched, self.is_begun) = (0, !is_last);
        self.line += u64::from(is_last);
        Ok(Some(Text { bytes, name: b"", number: line, line, is_last }))
    }

    /// The offset of the next line end, if it has arrived and is known to be one.
    fn find_end(&mut self) -> Option<usize> {
        let data = self.buffer.data();
        let (searched, new) = (self.searched, &data[self.searched..]);
        self.searched = data.len();
        let found = match self.ending {
            Ending::Nul => memchr(0, new),
            Ending::CrOrLf => memchr2(b'\r', b'\n', new),
            _ => memchr(b'\n', new),
        };
        match self.ending {
            Ending::Unknown | Ending::Doubtful(_) if found.is_some() => self.ending = Ending::Lf,
            Ending::Unknown => {
                if let Some(at) = memchr(b'\r', new) {
                    self.ending = Ending::Doubtful(searched + at);
                }
            }
            _ => {}
        }
        if let Ending::Doubtful(at) = self.ending
            && (self.is_ended || data.len() - at > LOOK_AHEAD)
        {
            self.ending = Ending::CrOrLf;
            return Some(at);
        }
        found.map(|at| searched + at)
    }
}

/// How many bytes at the end of `part` may belong to a line end or to a character that is cut.
fn unfinished(part: &[u8]) -> usize {
    let last = || part.iter().rev();
    match last().take(MOST_HELD_CRS).take_while(|&&byte| byte == b'\r').count() {
        0 => last().take(3).position(|&byte| byte >= 0xc0).map_or(0, |at| at + 1),
        crs => crs,
    }
}
