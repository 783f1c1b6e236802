//! A symbol as the user knows it.

use std::io::Write;

/// What a [`Symbol`](crate::Symbol) stands for, apart from any index.
///
/// It converts from `char`, `u8`, `u64`, and from text, which makes a token. Wherever a label is
/// taken, text also serves for the one character, byte or integer that it spells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Label<'a> {
    /// A character.
    Char(char),
    /// A byte. Among characters, it is a byte that was not UTF-8.
    Byte(u8),
    /// A token.
    Token(&'a [u8]),
    /// An integer.
    Int(u64),
}

impl Label<'_> {
    /// Appends the label as it is printed: UTF-8, the byte or token itself, or plain decimal.
    ///
    /// ```
    /// use ambitrie::Label;
    ///
    /// let mut text = Label::Char('#').to_bytes();
    /// Label::from(42u64).write_to(&mut text);
    /// assert_eq!(text, b"#42");
    /// ```
    #[inline]
    pub fn write_to(self, text: &mut Vec<u8>) {
        match self {
            Self::Char(c) if c.is_ascii() => text.push(c as u8),
            Self::Char(c) => text.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
            Self::Byte(byte) => text.push(byte),
            Self::Token(token) => text.extend_from_slice(token),
            Self::Int(int) => write!(text, "{int}").expect("a vector takes every write"),
        }
    }

    /// The label as it is printed.
    #[must_use]
    pub fn to_bytes(self) -> Vec<u8> {
        let mut text = Vec::new();
        self.write_to(&mut text);
        text
    }
}

impl From<char> for Label<'_> {
    fn from(c: char) -> Self {
        Self::Char(c)
    }
}

impl From<u8> for Label<'_> {
    fn from(byte: u8) -> Self {
        Self::Byte(byte)
    }
}

impl From<u64> for Label<'_> {
    fn from(int: u64) -> Self {
        Self::Int(int)
    }
}

impl<'a, T: AsRef<[u8]> + ?Sized> From<&'a T> for Label<'a> {
    fn from(text: &'a T) -> Self {
        Self::Token(text.as_ref())
    }
}
