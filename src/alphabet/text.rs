//! Normalizes and splits text that need not be UTF-8.

use std::borrow::Cow;
use std::ops::ControlFlow;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick, is_nfkc_quick};

use super::{Anchor, Label, Normalization};

pub(super) fn normalize(text: &[u8], form: Normalization) -> Cow<'_, [u8]> {
    let quick = |text: &str| match form {
        Normalization::Nfc => is_nfc_quick(text.chars()),
        Normalization::Nfkc => is_nfkc_quick(text.chars()),
    };
    if text.utf8_chunks().all(|chunk| quick(chunk.valid()) == IsNormalized::Yes) {
        return Cow::Borrowed(text);
    }
    let mut normal = Vec::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        let push = |c| Label::Char(c).write_to(&mut normal);
        match form {
            Normalization::Nfc => chunk.valid().nfc().for_each(push),
            Normalization::Nfkc => chunk.valid().nfkc().for_each(push),
        }
        normal.extend_from_slice(chunk.invalid());
    }
    Cow::Owned(normal)
}

/// The empty text has no tokens. An anchored end keeps its empty tokens.
pub(super) fn split_at_delimiter<E>(
    text: &[u8],
    delimiter: &[u8],
    anchor: Anchor,
    mut visit: impl FnMut(&[u8]) -> ControlFlow<E>,
) -> ControlFlow<E> {
    if text.is_empty() {
        return ControlFlow::Continue(());
    }
    let (mut start, mut empty, mut seen_token) = (0, 0, false);
    for end in memchr::memmem::find_iter(text, delimiter).chain([text.len()]) {
        let token = &text[start..end];
        start = end + delimiter.len();
        if token.is_empty() {
            empty += 1;
            continue;
        }
        if seen_token || anchor.pins_start() {
            (0..empty).try_for_each(|_| visit(b""))?;
        }
        visit(token)?;
        (empty, seen_token) = (0, true);
    }
    // With nothing but delimiters, the last token on the free side is the one that is dropped.
    let kept = match (anchor, seen_token) {
        (Anchor::Exact, _) | (Anchor::Suffix, true) => empty,
        (Anchor::Prefix | Anchor::Suffix, false) => empty - 1,
        _ => 0,
    };
    (0..kept).try_for_each(|_| visit(b""))
}

pub(super) fn split_at_white_space<E>(
    text: &[u8],
    mut visit: impl FnMut(&[u8]) -> ControlFlow<E>,
) -> ControlFlow<E> {
    let (mut start, mut offset) = (0, 0);
    for chunk in text.utf8_chunks() {
        for (at, space) in chunk.valid().match_indices(char::is_whitespace) {
            if start < offset + at {
                visit(&text[start..offset + at])?;
            }
            start = offset + at + space.len();
        }
        offset += chunk.valid().len() + chunk.invalid().len();
    }
    if start < text.len() {
        visit(&text[start..])?;
    }
    ControlFlow::Continue(())
}
