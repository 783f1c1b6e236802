//! Lets a pattern find keys that are stored *unsettled*: in a form that the alphabet's rules would
//! change again.
//!
//! Release 1 applied the rules only once, so its files can have `I` and a dot above where NFC gives
//! `İ`, or a token that holds the delimiter. A pattern is taken as it stands, or after one pass, if
//! some key holds just that. The check is made only under the few settings where it can matter.

use super::{Cursor, Index};
use crate::alphabet::{Alphabet, Anchor, Label};
use crate::ids::Symbol;
use crate::sections::Sections;

/// A pattern is given up after this many tries for each of its bytes.
const TRIES_PER_BYTE: usize = 8;
/// No token is sought that holds the separator more often.
const MOST_INNER_SEPARATORS: usize = 64;

impl Index<'_> {
    /// The symbols of `text` in an unsettled form that some key holds, if there is one.
    pub(crate) fn unsettled_reading(&self, text: &[u8], anchor: Anchor) -> Option<Vec<Symbol>> {
        self.as_sections().unsettled_reading(text, anchor)
    }
}

impl Sections<'_> {
    /// Appends the symbols of the pattern `text`, or gives `None` if the index lacks one of them.
    pub(super) fn encode(
        &self,
        text: &[u8],
        anchor: Anchor,
        symbols: &mut Vec<Symbol>,
    ) -> Option<()> {
        match self.unsettled_reading(text, anchor) {
            Some(reading) => symbols.extend(reading),
            None => self.symbols.encode(text, anchor, symbols)?,
        }
        Some(())
    }

    fn unsettled_reading(&self, text: &[u8], anchor: Anchor) -> Option<Vec<Symbol>> {
        let alphabet = self.symbols.alphabet();
        if !alphabet.may_be_unsettled(text) {
            return None;
        }
        let mut forms = vec![alphabet.trim(text, anchor), text.into(), alphabet.pass(text, anchor)];
        forms.dedup();
        forms.retain(|form| !form.is_empty());
        let (form, reading) = forms.iter().find_map(|form| match alphabet.is_split() {
            true => Some((form, self.tokens_printed_as(form, anchor)?)),
            false => Some((form, self.chars_printed_as(form, anchor)?)),
        })?;
        let mut settled = Vec::new();
        let is_known = self.symbols.encode(form, Anchor::Exact, &mut settled).is_some();
        (!is_known || settled != reading).then_some(reading)
    }

    fn cursor(&self) -> Cursor<'_> {
        Cursor::of_span(self, self.shape.whole(), 0)
    }

    fn chars_printed_as(&self, text: &[u8], anchor: Anchor) -> Option<Vec<Symbol>> {
        let mut symbols = Vec::new();
        Alphabet::chars().split(text, anchor, |it| symbols.push(self.symbols.find(it))).ok()?;
        let symbols: Vec<Symbol> = symbols.into_iter().collect::<Option<_>>()?;
        let cursor = symbols.iter().copied().try_fold(self.cursor(), Cursor::extend_right)?;
        self.admits(cursor, anchor).then_some(symbols)
    }

    /// Tries the ways to cut `text` into tokens, those with the shorter tokens first.
    fn tokens_printed_as(&self, text: &[u8], anchor: Anchor) -> Option<Vec<Symbol>> {
        let separator = self.symbols.alphabet().separator();
        let ends = (0..text.len()).filter(|&at| text[at..].starts_with(separator));
        let ends = Vec::from_iter(ends.chain([text.len()]));
        let tokens_from = |start: usize, before| {
            let ends = ends[ends.partition_point(|&end| end < start)..].iter();
            ends.take(MOST_INNER_SEPARATORS + 1).rev().filter_map(move |&end| {
                let token = self.symbols.find(Label::Token(&text[start..end]))?;
                Some((token, end, Cursor::extend_right(before, token)?))
            })
        };
        let mut open = Vec::from_iter(tokens_from(0, self.cursor()));
        let mut symbols = Vec::new();
        for _ in 0..TRIES_PER_BYTE * text.len() {
            let (token, end, cursor) = open.pop()?;
            symbols.truncate(cursor.len() - 1);
            symbols.push(token);
            if end < text.len() {
                open.extend(tokens_from(end + separator.len(), cursor));
            } else if self.admits(cursor, anchor) {
                return Some(symbols);
            }
        }
        None
    }

    /// Whether some match of `cursor` lies where `anchor` asks.
    fn admits(&self, cursor: Cursor<'_>, anchor: Anchor) -> bool {
        let cursor = if anchor.pins_start() { cursor.anchor_start() } else { Some(cursor) };
        cursor.is_some_and(|cursor| {
            !anchor.pins_end() || cursor.paths().any(|node| self.trie.is_key(node))
        })
    }
}
