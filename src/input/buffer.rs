//! A read buffer that can look ahead by any amount.
//!
//! A failure of the source is held back until every byte before it has been consumed, so that it
//! is reported at its true line. Memory is one block, or the longest look-ahead if that is more.

use std::io::{self, BufRead, Read};

use super::error::{Error, ErrorKind, Result};
use crate::message::{Setting, message};

/// The most bytes in a line, row, sequence, tag or string. Unit tests reach it with small inputs.
pub(super) const MAX_RECORD: usize = if cfg!(test) { 1 << 20 } else { 1 << 30 };

/// The most containers or elements inside one another.
const MAX_DEPTH: usize = 1 << 22;

/// How far a reader looks ahead to learn how a text is written.
pub(super) const SAMPLE: usize = 256 << 10;

const BLOCK: usize = 128 << 10;

pub(super) fn too_long(what: &str) -> Error {
    let message = message![
        format!("{what} is longer than the limit of {} MiB; check that ", MAX_RECORD >> 20),
        Setting::Format,
        " fits the input"
    ];
    Error::new(ErrorKind::Limit, message)
}

/// Refuses to open a container or element inside `depth` others, if those are too many.
pub(super) fn check_depth(depth: usize, line: u64) -> Result<()> {
    if depth < MAX_DEPTH {
        return Ok(());
    }
    let message = format!("the nesting is deeper than the limit of {MAX_DEPTH} levels");
    Err(Error::new(ErrorKind::Limit, message).at(line))
}

/// Makes room for `more` bytes of a record. It doubles, but not far past the limit, so an endless
/// record is refused before it takes twice that.
pub(super) fn reserve(bytes: &mut Vec<u8>, more: usize) -> Result<()> {
    let needed = bytes.len() + more;
    if needed <= bytes.capacity() {
        return Ok(());
    }
    let room = (2 * bytes.capacity()).min(MAX_RECORD + 2 * BLOCK).max(needed);
    bytes.try_reserve_exact(room - bytes.len()).map_err(|_| {
        let message = message![
            format!(
                "this record is too long for the memory that is left: it has {} MiB so far; check \
                 that ",
                bytes.len() >> 20
            ),
            Setting::Format,
            " fits the input"
        ];
        Error::new(ErrorKind::Limit, message)
    })
}

pub(super) struct Buffer<'a> {
    source: Box<dyn Read + 'a>,
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    /// How the source ended, once it has.
    outcome: Option<Result<()>>,
    /// The byte after which the source may wait for an answer.
    pub pause: Option<u8>,
}

impl<'a> Buffer<'a> {
    pub fn new(source: impl Read + 'a) -> Self {
        Self {
            source: Box::new(source),
            bytes: Vec::new(),
            start: 0,
            end: 0,
            outcome: None,
            pause: None,
        }
    }

    /// Makes [`peek`](Self::peek) wait for nothing more once it has the byte `pause`.
    pub fn pausing_at(self, pause: Option<u8>) -> Self {
        Self { pause, ..self }
    }

    /// Returns the bytes that have been read and not yet consumed.
    pub fn data(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub fn data_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[self.start..self.end]
    }

    /// Adds to [`data`](Self::data), or returns `false` if the source has ended or failed.
    pub fn extend(&mut self) -> bool {
        if self.start > 0 {
            self.bytes.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.outcome.is_none() && self.bytes.len() < self.end + BLOCK / 2 {
            let more = self.end + BLOCK - self.bytes.len();
            match reserve(&mut self.bytes, more) {
                Ok(()) => self.bytes.resize(self.end + BLOCK, 0),
                Err(error) => self.outcome = Some(Err(error)),
            }
        }
        while self.outcome.is_none() {
            match self.source.read(&mut self.bytes[self.end..]) {
                Ok(0) => self.outcome = Some(Ok(())),
                Ok(len) => {
                    self.end += len;
                    return true;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.outcome = Some(Err(Error::io(&error))),
            }
        }
        false
    }

    /// Returns the next `len` bytes, or all that are left, however the source splits its reads.
    pub fn peek(&mut self, len: usize) -> &[u8] {
        let is_paused = |it: &Self| it.pause.is_some_and(|pause| it.data().contains(&pause));
        while self.data().len() < len && !is_paused(self) && self.extend() {}
        &self.data()[..len.min(self.data().len())]
    }

    /// Returns the whole lines among the next `len` bytes, and whether those are all that is left.
    pub fn peek_lines(&mut self, len: usize) -> (&[u8], bool) {
        let head = self.peek(len);
        match memchr::memrchr2(b'\n', b'\r', head) {
            Some(last) if head.len() == len => (&head[..=last], false),
            _ => (head, head.len() < len),
        }
    }

    /// Doubles the data, all of which is `what`, or returns `false` if the source has ended. So the
    /// work of a parser that starts again each time stays linear.
    pub fn double(&mut self, what: &str) -> Result<bool> {
        let held = self.data().len();
        if held > MAX_RECORD {
            return Err(too_long(what));
        }
        let has_grown = self.peek((2 * held).min(MAX_RECORD + 1)).len() > held;
        if has_grown { Ok(true) } else { self.check().map(|()| false) }
    }

    /// Reports the source's failure. Call it when the data has run out.
    pub fn check(&self) -> Result<()> {
        self.outcome.clone().unwrap_or(Ok(()))
    }
}

impl BufRead for Buffer<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.start == self.end && !self.extend() {
            self.check().map_err(io::Error::other)?;
        }
        Ok(self.data())
    }

    fn consume(&mut self, len: usize) {
        self.start += len;
    }
}

impl Read for Buffer<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, out)
    }
}

/// Implements [`Read`] for a type that has its own buffer.
pub(super) fn read_buffered(source: &mut impl BufRead, out: &mut [u8]) -> io::Result<usize> {
    let len = source.fill_buf()?.read(out)?;
    source.consume(len);
    Ok(len)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;
    use crate::input::Reader;

    #[test]
    fn an_endless_pattern_is_refused_in_every_format() {
        for (name, start) in [("a", "a\n"), ("a.nul", "a\0"), ("a.fa", "\n>a\n"), ("a.fq", "@a\n")]
        {
            let endless = start.as_bytes().chain(io::repeat(b'A'));
            let mut texts = Reader::new().texts(name, endless, &Default::default()).unwrap();
            let error = std::iter::repeat_with(|| texts.wait().then(|| texts.next_text().err()))
                .find_map(Option::unwrap)
                .unwrap();
            assert_eq!((error.kind(), error.line()), (ErrorKind::Limit, Some(2)), "{error}");
        }
    }

    #[test]
    fn an_endless_record_is_refused_in_every_format() {
        for (name, start, line) in [
            ("a.txt", "", 1),
            ("a.txt", "a\n", 2),
            ("a.nul", "a\0", 2),
            ("a.folded", "a 1\n", 2),
            ("a.fa", ">a\nA\n>b\n", 3),
            ("a.fq", "\n@a\n", 3),
            ("a.xml", "<a>\n<", 2),
            ("a.json", "{\n\"", 2),
            ("a.edges", "1\t\ta\n", 2),
            ("a.edges", "1,,a\n\"\n", 2),
        ] {
            let reader = Reader::new();
            let mut builder = Builder::new(reader.alphabet_for([name], None).unwrap());
            let endless = start.as_bytes().chain(io::repeat(b'A'));
            let error = reader.read(name, endless, &mut builder).unwrap_err();
            assert_eq!((error.kind(), error.line()), (ErrorKind::Limit, Some(line)), "{error}");
        }
    }
}
