//! What in a line or row is not its text: comments, quotes and backslash escapes.

use std::borrow::Cow;

#[derive(Clone, Copy)]
pub struct Markup {
    pub quoting: Quoting,
    pub comment: Option<Comment>,
}

/// How a cell holds a separator or a line end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quoting {
    /// In quotes, where the kind of table usually has them.
    #[default]
    Usual,
    Always,
    Never,
    Backslashes,
}

/// The mark that starts a comment.
#[derive(Clone, Copy)]
pub struct Comment {
    bytes: [u8; 8],
    len: usize,
}

impl Comment {
    pub fn new(mark: &str) -> Option<Self> {
        let (mut bytes, len) = ([0; 8], mark.len());
        bytes.get_mut(..len)?.copy_from_slice(mark.as_bytes());
        (len > 0 && !mark.contains(char::is_whitespace)).then_some(Self { bytes, len })
    }
}

impl Markup {
    #[inline]
    pub fn starts_comment(self, text: &[u8]) -> bool {
        // With this line, PostgreSQL ends its data.
        let ends_dump = || matches!(text, [b'\\', b'.'] | [b'\\', b'.', b'\n' | b'\r', ..]);
        self.comment.is_some_and(|mark| text.starts_with(&mark.bytes[..mark.len]))
            || (self.quoting == Quoting::Backslashes && ends_dump())
    }

    /// What a line or an unquoted cell stands for.
    #[inline]
    pub fn unescape(self, cell: &[u8]) -> Cow<'_, [u8]> {
        match self.quoting == Quoting::Backslashes && cell.contains(&b'\\') {
            true => unescape(cell).into(),
            false => cell.into(),
        }
    }

    /// The place of the first of `ends` in `data` that no backslash escapes.
    #[inline]
    pub fn find(self, ends: [u8; 3], data: &[u8]) -> Option<usize> {
        let is_escaped = |&at: &usize| {
            self.quoting == Quoting::Backslashes
                && data[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1
        };
        memchr::memchr3_iter(ends[0], ends[1], ends[2], data).find(|at| !is_escaped(at))
    }
}

/// Reads the text format of PostgreSQL's `COPY`, which MySQL's is much like.
fn unescape(mut rest: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(rest.len());
    while rest != br"\N" || !text.is_empty() {
        let (byte, len) = match *rest {
            [] => break,
            [b'\\', b'0'..=b'7', ..] => number(rest, 1, 8),
            [b'\\', b'x', digit, ..] if digit.is_ascii_hexdigit() => number(rest, 2, 16),
            [b'\\', letter, ..] => {
                let control = b"btnvfr".iter().position(|&it| it == letter);
                (control.map_or(letter, |at| b"\x08\t\n\x0b\x0c\r"[at]), 2)
            }
            [byte, ..] => (byte, 1),
        };
        text.push(byte);
        rest = &rest[len..];
    }
    text
}

/// The byte whose digits start at `start` in an escape of up to four bytes, and that escape's length.
fn number(escape: &[u8], start: usize, radix: u32) -> (u8, usize) {
    let digits = escape.iter().take(4).skip(start).map_while(|&it| char::from(it).to_digit(radix));
    let (value, len) = digits.fold((0, start), |(value, len), it| (value * radix + it, len + 1));
    (value as u8, len)
}
