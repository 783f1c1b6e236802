//! Cuts a text that comes in parts into the symbols that the whole of it has.

use std::iter::once;
use std::str::Utf8Chunk;

use memchr::memmem;
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick, is_nfkc_quick};

use super::{Alphabet, AlphabetKind, Anchor, Label, Normalization};
use crate::error::{ErrorKind, Result};

/// The most bytes that wait for the end of their token.
const MOST_HELD: usize = 1 << 30;

/// Splits texts as keys are split. The parts may be cut anywhere, even within a character or token.
#[derive(Clone, Debug)]
pub(crate) struct Splitter<'a> {
    alphabet: &'a Alphabet,
    /// The end of the text so far, whose symbols the next part may change.
    held: Vec<u8>,
    is_empty: bool,
}

impl<'a> Splitter<'a> {
    pub(crate) fn new(alphabet: &'a Alphabet) -> Self {
        Self { alphabet, held: Vec::new(), is_empty: true }
    }

    /// Calls `visit` with each symbol that no later part can change, and with the number of the
    /// text's own symbols from it to the next. That is 1 but for normalization. After the last part
    /// or an error, the next part starts a new text.
    pub(crate) fn split(
        &mut self,
        part: &[u8],
        is_last: bool,
        visit: impl FnMut(Label<'_>, usize),
    ) -> Result<()> {
        let old = self.held.len();
        if old > MOST_HELD || self.held.try_reserve(part.len()).is_err() {
            *self = Self::new(self.alphabet);
            let problem = "the text runs too long without a place to split it; the limit is 1 GiB, \
                or the memory that is left";
            return Err(ErrorKind::BadQuery { problem }.into());
        }
        self.held.extend_from_slice(part);
        self.is_empty &= part.is_empty();
        let used = match self.alphabet.delimiter() {
            Some(delimiter) => self.read_delimited(delimiter, old, is_last, visit),
            None => self.read_plain(old, is_last, visit),
        };
        match used {
            Ok(used) if !is_last => drop(self.held.drain(..used)),
            _ => {
                self.held.clear();
                self.is_empty = true;
            }
        }
        used.map(drop)
    }

    /// Visits the whole tokens of `held`, and returns how many bytes they take. No delimiter lies
    /// within its first `old` bytes.
    fn read_delimited(
        &self,
        delimiter: &[u8],
        old: usize,
        is_last: bool,
        mut visit: impl FnMut(Label<'_>, usize),
    ) -> Result<usize> {
        let Self { alphabet, held, is_empty } = self;
        let from = old.saturating_sub(delimiter.len() - 1);
        // The empty text has no tokens, while one that ends with a delimiter ends with an empty one.
        let last = (is_last && !is_empty).then_some(held.len());
        let mut start = 0;
        for end in memmem::find_iter(&held[from..], delimiter).map(|at| from + at).chain(last) {
            match &held[start..end] {
                [] => {
                    alphabet.with_label(Label::Token(b""), &mut |label: Label<'_>| visit(label, 1))
                }
                // Normalization can make several tokens of one.
                token => self.read_piece(token, 1, &mut visit),
            }?;
            start = end + delimiter.len();
        }
        Ok(start)
    }

    /// Visits `held` up to the last byte that surely starts anew, and returns that byte's place.
    /// Of its `old` bytes, only an unfinished character needs another look.
    fn read_plain(
        &self,
        old: usize,
        is_last: bool,
        mut visit: impl FnMut(Label<'_>, usize),
    ) -> Result<usize> {
        let mut places = old.saturating_sub(3)..self.held.len();
        let cut = match is_last {
            true => self.held.len(),
            false => places.rfind(|&at| self.starts_anew(at)).unwrap_or(0),
        };
        let text = &self.held[..cut];
        if !self.may_change(text) {
            self.alphabet.split(text, Anchor::Exact, |label| visit(label, 1))?;
            return Ok(cut);
        }
        let (plain, mut start) = (Alphabet::new(self.alphabet.kind()), 0);
        for end in (1..cut).filter(|&at| self.starts_anew(at)).chain([cut]) {
            let mut own = 0;
            plain.split(&text[start..end], Anchor::Exact, |_| own += 1)?;
            self.read_piece(&text[start..end], own, &mut visit)?;
            start = end;
        }
        Ok(cut)
    }

    /// Whether normalization may change the number of symbols in `text`.
    fn may_change(&self, text: &[u8]) -> bool {
        let is_normal = |chunk: Utf8Chunk<'_>| match self.alphabet.normalization() {
            Some(Normalization::Nfkc) => is_nfkc_quick(chunk.valid().chars()) == IsNormalized::Yes,
            _ => is_nfc_quick(chunk.valid().chars()) == IsNormalized::Yes,
        };
        self.alphabet.normalization().is_some()
            && self.alphabet.kind() != AlphabetKind::Bytes
            && !text.is_ascii()
            && !text.utf8_chunks().all(is_normal)
    }

    /// Visits a piece that normalizes by itself, and has `own` symbols before that. What joins or
    /// parts there is its first symbol.
    fn read_piece(
        &self,
        piece: &[u8],
        own: usize,
        visit: &mut impl FnMut(Label<'_>, usize),
    ) -> Result<()> {
        if !self.may_change(piece) {
            return self.alphabet.split(piece, Anchor::Exact, |label| visit(label, 1));
        }
        let (mut left, mut own) = (0, own);
        self.alphabet.split(piece, Anchor::Exact, |_| left += 1)?;
        self.alphabet.split(piece, Anchor::Exact, |label| {
            left -= 1;
            let width = own.saturating_sub(left);
            own -= width;
            visit(label, width);
        })
    }

    fn starts_anew(&self, at: usize) -> bool {
        let held = &self.held;
        let chunk = held[at..held.len().min(at + 4)].utf8_chunks().next();
        let next = chunk.and_then(|chunk| chunk.valid().chars().next());
        match (self.alphabet.kind(), next) {
            (AlphabetKind::Bytes, _) => true,
            (AlphabetKind::Tokens | AlphabetKind::Ints, _) => next.is_some_and(char::is_whitespace),
            (AlphabetKind::Chars, Some(c)) => {
                self.alphabet.normalization().is_none_or(|form| stands_apart(c, form))
            }
            // No character is being read here, nor starts here.
            (AlphabetKind::Chars, None) => {
                at >= 3
                    && at + 4 <= held.len()
                    && held[at - 3..at + 4].utf8_chunks().all(|chunk| chunk.valid().is_empty())
            }
        }
    }
}

/// Whether `c` neither combines nor changes places with what is before it.
fn stands_apart(c: char, form: Normalization) -> bool {
    let first = match form {
        Normalization::Nfc => once(c).nfd().next(),
        Normalization::Nfkc => once(c).nfkd().next(),
    };
    first.is_some_and(|first| {
        canonical_combining_class(first) == 0 && is_nfc_quick(once(first)) == IsNormalized::Yes
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn little_is_held_of_a_text_without_ascii() {
        let normal = |form| Alphabet::chars().with_normalization(form);
        let cases = [
            (normal(Normalization::Nfc), "か\u{3099}語".as_bytes()),
            (normal(Normalization::Nfkc), "ｶﾞ２".as_bytes()),
            (Alphabet::tokens(), "語\u{3000}".as_bytes()),
            (Alphabet::chars(), b"\x80"),
            (Alphabet::chars(), b"\xe4"),
        ];
        for (alphabet, period) in cases {
            let (text, mut splitter) = (period.repeat(50), Splitter::new(&alphabet));
            let (mut whole, mut in_parts) = (Vec::new(), Vec::new());
            alphabet.split(&text, Anchor::Exact, |label| whole.push(label.to_bytes())).unwrap();
            for (part, is_last) in text.chunks(1).map(|it| (it, false)).chain([(&[][..], true)]) {
                splitter.split(part, is_last, |label, _| in_parts.push(label.to_bytes())).unwrap();
                assert!(splitter.held.len() < 12, "{alphabet}");
            }
            assert_eq!(in_parts, whole, "{alphabet}");
        }
    }
}
