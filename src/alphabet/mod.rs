//! How text becomes symbols. Keys and patterns pass through the same rules.

pub(crate) mod fold;
mod label;
mod settle;
mod stream;
mod text;

use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;

pub use label::Label;
pub(crate) use stream::Splitter;
use text::{split_at_delimiter, split_at_white_space};

use crate::error::{ErrorKind, Result};

/// What a symbol is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlphabetKind {
    /// A Unicode character. A byte that is not UTF-8 is a symbol of its own, and sorts last.
    #[default]
    Chars,
    /// A byte.
    Bytes,
    /// A piece of text between delimiters, or between runs of Unicode white space.
    Tokens,
    /// An unsigned 64-bit integer, written in decimal and split like tokens.
    Ints,
}

impl fmt::Display for AlphabetKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Chars => "chars",
            Self::Bytes => "bytes",
            Self::Tokens => "tokens",
            Self::Ints => "ints",
        })
    }
}

/// A Unicode normalization form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Normalization {
    /// Canonical composition: `e` and a combining acute accent become `é`.
    Nfc,
    /// Compatibility composition: also, `ﬁ` becomes `fi` and `２` becomes `2`.
    Nfkc,
}

impl fmt::Display for Normalization {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Nfc => "nfc",
            Self::Nfkc => "nfkc",
        })
    }
}

/// Where in a key a match must lie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Anchor {
    /// Anywhere.
    #[default]
    None,
    /// At its start.
    Prefix,
    /// At its end.
    Suffix,
    /// The match is the whole key.
    Exact,
}

impl Anchor {
    /// Whether the match must start the key.
    ///
    /// ```
    /// use ambitrie::Anchor;
    ///
    /// assert!(Anchor::Prefix.pins_start() && !Anchor::Prefix.pins_end());
    /// ```
    #[must_use]
    pub fn pins_start(self) -> bool {
        matches!(self, Self::Prefix | Self::Exact)
    }

    /// Whether the match must end the key.
    #[must_use]
    pub fn pins_end(self) -> bool {
        matches!(self, Self::Suffix | Self::Exact)
    }
}

/// The rules that turn text into symbols. An index remembers them and applies them to patterns.
///
/// ```
/// use ambitrie::{Alphabet, Builder, Count};
///
/// let mut builder = Builder::new(Alphabet::tokens().with_delimiter("/")?);
/// builder.add("/usr/lib")?;
/// builder.add("/usr/libexec")?;
/// assert_eq!(builder.into_index()?.count("usr/lib", Count::Keys), 1);
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Alphabet {
    kind: AlphabetKind,
    delimiter: Option<Box<[u8]>>,
    uppercase: bool,
    normalization: Option<Normalization>,
}

impl Alphabet {
    /// An alphabet of the given kind, with no further rules.
    ///
    /// ```
    /// use ambitrie::{Alphabet, AlphabetKind};
    ///
    /// assert_eq!(Alphabet::new(AlphabetKind::Bytes), Alphabet::bytes());
    /// assert_eq!(Alphabet::chars().kind(), AlphabetKind::Chars);
    /// ```
    #[must_use]
    pub fn new(kind: AlphabetKind) -> Self {
        Self { kind, ..Self::default() }
    }

    /// Unicode characters: the default.
    #[must_use]
    pub fn chars() -> Self {
        Self::new(AlphabetKind::Chars)
    }

    /// Bytes.
    #[must_use]
    pub fn bytes() -> Self {
        Self::new(AlphabetKind::Bytes)
    }

    /// Tokens between runs of white space.
    #[must_use]
    pub fn tokens() -> Self {
        Self::new(AlphabetKind::Tokens)
    }

    /// Unsigned 64-bit integers between runs of white space.
    #[must_use]
    pub fn ints() -> Self {
        Self::new(AlphabetKind::Ints)
    }

    /// Splits text at each `delimiter`. Characters and bytes become tokens; integers stay.
    ///
    /// Keys keep their empty tokens. A pattern drops them at an end that is not anchored.
    ///
    /// ```
    /// let series = ambitrie::Alphabet::ints().with_delimiter(",")?;
    /// assert_eq!((series.delimiter(), series.separator()), (Some(&b","[..]), &b","[..]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadDelimiter`] unless the delimiter has 1 to 255 bytes.
    pub fn with_delimiter(mut self, delimiter: impl AsRef<[u8]>) -> Result<Self> {
        if !(1..=255).contains(&delimiter.as_ref().len()) {
            return Err(ErrorKind::BadDelimiter.into());
        }
        if !self.is_split() {
            self.kind = AlphabetKind::Tokens;
        }
        self.delimiter = Some(delimiter.as_ref().into());
        Ok(self)
    }

    /// Puts the ASCII letters of keys and patterns in upper case, as suits DNA and proteins.
    ///
    /// ```
    /// let mut builder = ambitrie::Builder::new(ambitrie::Alphabet::chars().with_uppercase());
    /// assert!(builder.alphabet().is_uppercase());
    /// builder.add("acGT")?;
    /// assert_eq!(builder.into_index()?.find("Cg").unwrap().to_bytes(), b"CG");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn with_uppercase(self) -> Self {
        Self { uppercase: true, ..self }
    }

    /// Normalizes keys and patterns.
    ///
    /// NFKC turns `／` into `/`, and `´` into a space and an accent. Tokens are split there too,
    /// so that a printed key finds itself.
    /// Bytes are never decoded, so this leaves their alphabet as it is.
    ///
    /// ```
    /// use ambitrie::{Alphabet, Builder, Normalization};
    ///
    /// let mut builder = Builder::new(Alphabet::chars().with_normalization(Normalization::Nfc));
    /// assert_eq!(builder.alphabet().normalization(), Some(Normalization::Nfc));
    /// builder.add("cafe\u{301}")?;
    /// assert!(builder.into_index()?.get("caf\u{e9}").is_some());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn with_normalization(self, form: Normalization) -> Self {
        Self { normalization: (self.kind != AlphabetKind::Bytes).then_some(form), ..self }
    }

    /// What a symbol is.
    #[must_use]
    pub fn kind(&self) -> AlphabetKind {
        self.kind
    }

    /// The delimiter, if there is one.
    #[must_use]
    pub fn delimiter(&self) -> Option<&[u8]> {
        self.delimiter.as_deref()
    }

    /// Whether keys and patterns are put in upper case.
    #[must_use]
    pub fn is_uppercase(&self) -> bool {
        self.uppercase
    }

    /// The normalization of keys and patterns, if there is one.
    #[must_use]
    pub fn normalization(&self) -> Option<Normalization> {
        self.normalization
    }

    /// What stands between two symbols of a printed key: nothing, the delimiter, or one space.
    #[must_use]
    pub fn separator(&self) -> &[u8] {
        self.delimiter().unwrap_or(if self.is_split() { b" " } else { b"" })
    }

    /// Calls `visit` with each symbol of `text`, read as a pattern with the given anchor.
    /// A key is read as with [`Anchor::Exact`].
    ///
    /// ```
    /// use ambitrie::{Alphabet, Anchor};
    ///
    /// let mut tokens = Vec::new();
    /// let alphabet = Alphabet::tokens().with_delimiter("/")?;
    /// alphabet.split("/usr/lib/", Anchor::Prefix, |label| tokens.push(label.to_bytes()))?;
    /// assert_eq!(tokens, [&b""[..], b"usr", b"lib"]);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadSymbol`] if the alphabet is of integers and a piece of `text` is not one.
    #[inline]
    pub fn split(
        &self,
        text: impl AsRef<[u8]>,
        anchor: Anchor,
        mut visit: impl FnMut(Label<'_>),
    ) -> Result<()> {
        let text = text.as_ref();
        match self.kind {
            AlphabetKind::Chars => {
                for chunk in self.canonical(text).utf8_chunks() {
                    chunk.valid().chars().for_each(|c| visit(Label::Char(c)));
                    chunk.invalid().iter().for_each(|&byte| visit(Label::Byte(byte)));
                }
            }
            AlphabetKind::Bytes => {
                self.canonical(text).iter().for_each(|&byte| visit(Label::Byte(byte)))
            }
            AlphabetKind::Tokens | AlphabetKind::Ints => {
                let piece = |piece: &[u8]| match self.with_label(Label::Token(piece), &mut visit) {
                    Ok(()) => ControlFlow::Continue(()),
                    Err(error) => ControlFlow::Break(error),
                };
                let text = &self.ready_to_split(text);
                let flow = match self.delimiter() {
                    Some(delimiter) => split_at_delimiter(text, delimiter, anchor, piece),
                    None => split_at_white_space(text, piece),
                };
                return flow.break_value().map_or(Ok(()), Err);
            }
        }
        Ok(())
    }

    /// Calls `visit` with `label` in this alphabet's own form.
    pub(crate) fn with_label<T>(
        &self,
        label: Label<'_>,
        visit: impl FnOnce(Label<'_>) -> T,
    ) -> Result<T> {
        use AlphabetKind::{Bytes, Chars, Ints, Tokens};
        let text = match (self.kind, label) {
            (Ints, Label::Int(_)) => return Ok(visit(label)),
            (_, Label::Token(token)) => self.canonical(token),
            _ => Cow::Owned(self.canonical(&label.to_bytes()).into_owned()),
        };
        let utf8 = || str::from_utf8(&text).ok();
        let (label, expected) = match (self.kind, &*text) {
            (Tokens, token) => (Some(Label::Token(token)), ""),
            (Ints, _) => {
                let digits = utf8().map(str::trim).filter(|digits| !digits.starts_with('+'));
                (
                    digits.and_then(|digits| digits.parse().ok()).map(Label::Int),
                    "an unsigned 64-bit integer",
                )
            }
            (Bytes, &[byte]) | (Chars, &[byte @ 0x80..=0xff]) => (Some(Label::Byte(byte)), ""),
            (Bytes, _) => (None, "one byte"),
            (Chars, _) => (utf8().and_then(|c| c.parse().ok()).map(Label::Char), "one character"),
        };
        label.map(visit).ok_or_else(|| {
            let found = String::from_utf8_lossy(&text[..text.len().min(60)]).into_owned();
            ErrorKind::BadSymbol { found, expected }.into()
        })
    }

    /// Whether symbols are pieces of text, with something between them.
    pub(crate) fn is_split(&self) -> bool {
        matches!(self.kind, AlphabetKind::Tokens | AlphabetKind::Ints)
    }
}

impl fmt::Display for Alphabet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.kind)?;
        if let Some(delimiter) = self.delimiter() {
            write!(f, " split at {:?}", String::from_utf8_lossy(delimiter))?;
        }
        if self.uppercase {
            f.write_str(", upper case")?;
        }
        self.normalization.map_or(Ok(()), |form| write!(f, ", {form}"))
    }
}
