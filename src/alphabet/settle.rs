//! Applies an alphabet's rules until they change nothing more. Such text is *settled*.
//!
//! One pass is not always enough. In upper case, `i` and a dot above become `I` and a dot, which
//! NFC joins into `İ`. NFC turns a Greek question mark into `;`, which may be the delimiter. A key
//! is stored settled, so that its printed text reads as the same symbols again.

use std::borrow::Cow;
use std::convert::Infallible;
use std::ops::ControlFlow;

use memchr::memmem;

use super::text::{normalize, split_at_delimiter, split_at_white_space};
use super::{Alphabet, AlphabetKind, Anchor, Normalization};

/// Only a delimiter that overlaps itself can take more than two passes.
const MOST_PASSES: usize = 8;
/// The one mark that joins an ASCII capital, and not its small letter.
const DOT_ABOVE: &[u8] = "\u{307}".as_bytes();
/// The ASCII characters that NFC makes out of others.
const MADE_BY_NFC: &[u8] = b";`K";

impl Alphabet {
    /// `text`, which is not to be split, normalized and put in upper case as far as the rules ask.
    #[inline]
    pub(crate) fn canonical<'t>(&self, text: &'t [u8]) -> Cow<'t, [u8]> {
        let text = self.convert(text);
        match self.may_join_in_upper_case(&text) {
            true => Cow::Owned(self.convert(&text).into_owned()),
            false => text,
        }
    }

    /// `text` as it would be printed in a key, but with its white space kept.
    #[cfg(feature = "regex")]
    pub(crate) fn printed(&self, text: &[u8]) -> Vec<u8> {
        self.map_tokens(&self.ready_to_split(text), Anchor::Exact, |token| self.canonical(token))
    }

    /// `text` with every separator that the rules make out of other characters.
    pub(super) fn ready_to_split<'t>(&self, text: &'t [u8]) -> Cow<'t, [u8]> {
        if !self.can_make_delimiter() {
            return self.normalize_whole(text);
        }
        let mut text = Cow::Borrowed(text);
        for _ in 0..MOST_PASSES {
            let next = self.pass(&text, Anchor::Exact);
            if next == *text {
                break;
            }
            text = Cow::Owned(next);
        }
        text
    }

    /// Whether one pass can give a key that is not settled, and that `text` is meant to find.
    #[inline]
    pub(crate) fn may_be_unsettled(&self, text: &[u8]) -> bool {
        self.kind != AlphabetKind::Ints
            && (self.may_join_in_upper_case(text) || self.can_make_delimiter())
    }

    /// `text` after one pass, without the empty tokens that `anchor` drops.
    pub(crate) fn pass(&self, text: &[u8], anchor: Anchor) -> Vec<u8> {
        let text = self.normalize_whole(text);
        if !self.is_split() || self.delimiter.is_some() {
            return self.map_tokens(&text, anchor, |token| self.convert(token));
        }
        let mut tokens = Vec::new();
        let ControlFlow::Continue(()) = split_at_white_space(&text, |token| {
            tokens.push(self.convert(token).into_owned());
            ControlFlow::<Infallible>::Continue(())
        });
        tokens.join(self.separator())
    }

    /// `text` without the empty tokens that `anchor` drops.
    pub(crate) fn trim(&self, text: &[u8], anchor: Anchor) -> Vec<u8> {
        self.map_tokens(text, anchor, |token| Cow::Borrowed(token))
    }

    /// Normalizes `text`, and then puts it in upper case.
    #[inline]
    fn convert<'t>(&self, text: &'t [u8]) -> Cow<'t, [u8]> {
        let mut text = match self.normalization {
            Some(form) if !text.is_ascii() => normalize(text, form),
            _ => Cow::Borrowed(text),
        };
        if self.uppercase && text.iter().any(u8::is_ascii_lowercase) {
            text.to_mut().make_ascii_uppercase();
        }
        text
    }

    /// NFKC comes before the split, unless it could change the separator itself.
    fn normalize_whole<'t>(&self, text: &'t [u8]) -> Cow<'t, [u8]> {
        match self.normalization {
            Some(form @ Normalization::Nfkc) if self.separator().is_ascii() => {
                normalize(text, form)
            }
            _ => Cow::Borrowed(text),
        }
    }

    #[inline]
    fn may_join_in_upper_case(&self, text: &[u8]) -> bool {
        self.uppercase && self.normalization.is_some() && memmem::find(text, DOT_ABOVE).is_some()
    }

    /// Whether a token can come to hold the delimiter after the split.
    #[inline]
    fn can_make_delimiter(&self) -> bool {
        let is_made = |byte: &u8| {
            (self.uppercase && byte.is_ascii_uppercase())
                || (self.normalization.is_some() && !byte.is_ascii())
                || (self.normalization == Some(Normalization::Nfc) && MADE_BY_NFC.contains(byte))
        };
        self.delimiter().is_some_and(|delimiter| delimiter.iter().any(is_made))
    }

    /// Changes each piece between delimiters, or all of `text` if there is no delimiter.
    fn map_tokens(
        &self,
        text: &[u8],
        anchor: Anchor,
        change: impl Fn(&[u8]) -> Cow<'_, [u8]>,
    ) -> Vec<u8> {
        let Some(delimiter) = self.delimiter() else { return change(text).into_owned() };
        let mut joined = Vec::with_capacity(text.len() + delimiter.len());
        let ControlFlow::Continue(()) = split_at_delimiter(text, delimiter, anchor, |token| {
            joined.extend_from_slice(&change(token));
            joined.extend_from_slice(delimiter);
            ControlFlow::<Infallible>::Continue(())
        });
        joined.truncate(joined.len().saturating_sub(delimiter.len()));
        joined
    }
}
