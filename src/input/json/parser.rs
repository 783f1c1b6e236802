//! A pull parser of any number of JSON documents.
//!
//! JSON crates refuse what Python's `json` writes: `NaN`, `Infinity` and half a surrogate pair.
//! Tokens are slices of the read buffer, and memory is one byte for each open container.

use std::io::BufRead;

use super::token::{Fault, string_len, word_kind};
use crate::input::buffer::{Buffer, check_depth};
use crate::input::error::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token {
    Array,
    Object,
    /// The end of an array or object.
    Close,
    Name,
    String,
    /// A number, `true` or `false`.
    Word,
    /// `null`, or `NaN`, which data frames write for it.
    Null,
}

/// What the last token was, and so what may follow.
#[derive(Clone, Copy, PartialEq, Eq)]
enum After {
    Opening,
    Name,
    Value,
}

pub struct Parser<'a> {
    text: Buffer<'a>,
    /// The closing bracket of each open container.
    open: Vec<u8>,
    after: After,
    /// The length of the present token, which is not yet consumed.
    len: usize,
    line: u64,
    /// The characters between the line's start and the present token.
    column: usize,
    /// The line on which the present document starts, unless it is the first.
    document_line: Option<u64>,
    has_document: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: Buffer<'a>) -> Self {
        Self {
            text,
            open: Vec::new(),
            after: After::Value,
            len: 0,
            line: 1,
            column: 0,
            document_line: None,
            has_document: false,
        }
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    /// Returns the present token as it is written.
    pub fn raw(&self) -> &[u8] {
        &self.text.data()[..self.len]
    }

    /// Returns the next token and the number of containers around it.
    pub fn next(&mut self) -> Result<Option<(Token, usize)>> {
        // A line of JSON Lines that is cut off is noticed only on a later one.
        self.read_token().map_err(|error| match self.document_line {
            Some(line) if !self.open.is_empty() && line < self.line => {
                error.and(format!("its document starts on line {line}"))
            }
            _ => error,
        })
    }

    fn read_token(&mut self) -> Result<Option<(Token, usize)>> {
        self.pass(self.len);
        let depth = self.open.len();
        let Some(&closing) = self.open.last() else {
            return Ok(self.start_document()?.map(|token| (token, 0)));
        };
        let mut next = self.peek_inside()?;
        match (self.after, next) {
            (After::Opening | After::Value, _) if next == closing => {
                self.open.pop();
                (self.after, self.len) = (After::Value, 1);
                return Ok(Some((Token::Close, depth - 1)));
            }
            (After::Opening, _) => {}
            (After::Name, b':') | (After::Value, b',') => {
                self.pass(1);
                next = self.peek_inside()?;
                if self.after == After::Value && next == closing {
                    return Err(self.fault("a comma comes before a closing bracket"));
                }
            }
            (After::Name, _) => return Err(self.fault("a colon is missing")),
            (After::Value, _) => return Err(self.fault("a comma or a closing bracket is missing")),
        }
        if closing == b']' || self.after == After::Name {
            return Ok(Some((self.value(next)?, depth)));
        }
        if next != b'"' {
            return Err(self.fault("a name in double quotes or \"}\" is missing"));
        }
        self.measure(string_len)?;
        self.after = After::Name;
        Ok(Some((Token::Name, depth)))
    }

    fn start_document(&mut self) -> Result<Option<Token>> {
        const MARK: &[u8] = "\u{feff}".as_bytes();
        while let Some(next) = self.peek()? {
            if next == MARK[0] && self.text.peek(MARK.len()) == MARK {
                self.text.consume(MARK.len());
                continue;
            }
            self.document_line = self.has_document.then_some(self.line);
            self.has_document = true;
            return self.value(next).map(Some);
        }
        Ok(None)
    }

    fn value(&mut self, first: u8) -> Result<Token> {
        self.after = After::Value;
        match first {
            b'[' => self.enter(Token::Array, b']'),
            b'{' => self.enter(Token::Object, b'}'),
            b'"' => self.measure(string_len).map(|()| Token::String),
            b']' | b'}' => Err(self.fault("a closing bracket is out of place")),
            b',' => Err(self.fault("a comma is out of place")),
            b':' => Err(self.fault("a colon is out of place")),
            _ => {
                self.measure(|data, is_last| {
                    let is_word =
                        |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
                    let len = data.iter().take_while(is_word).count();
                    if len < data.len() || is_last { Ok(len) } else { Err(Fault::Incomplete) }
                })?;
                word_kind(self.raw()).map_err(|cause| self.fault(cause))
            }
        }
    }

    fn enter(&mut self, token: Token, closing: u8) -> Result<Token> {
        check_depth(self.open.len(), self.line)?;
        self.open.push(closing);
        (self.after, self.len) = (After::Opening, 1);
        Ok(token)
    }

    /// Reads on until `len` can tell how long the present token is.
    fn measure(
        &mut self,
        len: impl Fn(&[u8], bool) -> std::result::Result<usize, Fault>,
    ) -> Result<()> {
        let mut is_last = false;
        loop {
            match len(self.text.data(), is_last) {
                Ok(len) => {
                    self.len = len;
                    return Ok(());
                }
                Err(Fault::At(offset, cause)) => {
                    self.pass(offset);
                    return Err(self.fault(cause));
                }
                Err(Fault::Incomplete) => {
                    is_last =
                        !self.text.double("this value").map_err(|error| error.at(self.line))?
                }
            }
        }
    }

    /// Consumes bytes that hold no line end.
    fn pass(&mut self, len: usize) {
        self.column += self.text.data()[..len].iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        self.text.consume(len);
        self.len = 0;
    }

    /// Skips white space, and returns the next byte.
    fn peek(&mut self) -> Result<Option<u8>> {
        let mut after_cr = false;
        loop {
            let next = self.text.peek(1).first().copied();
            match next {
                Some(b' ' | b'\t') => self.column += 1,
                Some(b'\n') if after_cr => {}
                Some(b'\n' | b'\r') => (self.line, self.column) = (self.line + 1, 0),
                Some(_) => return Ok(next),
                None => {
                    return self.text.check().map(|()| None).map_err(|error| error.at(self.line));
                }
            }
            after_cr = next == Some(b'\r');
            self.text.consume(1);
        }
    }

    fn peek_inside(&mut self) -> Result<u8> {
        self.peek()?.ok_or_else(|| self.fault("it is cut off"))
    }

    fn fault(&self, cause: &str) -> Error {
        let is_comment = self.text.data().starts_with(b"/");
        let cause = if is_comment { "JSON has no comments" } else { cause };
        let message = format!("the JSON is malformed at column {}: {cause}", self.column + 1);
        Error::malformed(self.line, message)
    }
}
