//! The text of a lookup: folded, and beside the spellings of the names that fold as it does.

use unicode_normalization::UnicodeNormalization;

use super::MAX_TEXT;
use super::tables::Tables;
use crate::alphabet::Label;
use crate::alphabet::fold::Folded;
use crate::error::{ErrorKind, Result};
use crate::ids::Symbol;

pub(super) struct Typed<'t> {
    /// As it was given, less the space around it.
    text: &'t str,
    pub(super) folded: Folded,
}

/// How close a name is to the text that it folds like.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Spelling {
    Other,
    /// It differs in case. Or the text is plain, and the name only has accents or inner punctuation
    /// that people do not bother to type.
    Close,
    Same,
}

impl<'t> Typed<'t> {
    pub(super) fn new(text: &'t str) -> Result<Self> {
        if text.len() > MAX_TEXT && text.chars().nth(MAX_TEXT).is_some() {
            return Err(ErrorKind::TextTooLong { limit: MAX_TEXT }.into());
        }
        Ok(Self { text: text.trim(), folded: Folded::new(text) })
    }

    /// For each of the `records` that have the text's `key`: the spelling of its closest name, and
    /// that name's slot.
    pub(super) fn spellings(
        &self,
        tables: &Tables<'_>,
        key: u32,
        records: impl Iterator<Item = u32> + Clone,
    ) -> Vec<(Spelling, u32)> {
        let is_plain = lower(self.text).eq(self.folded.chars().iter().copied());
        // Lists of aliases have stray forms in lower case, which are no better than the usual one.
        let aliases_count = !is_plain
            || self.text.contains(char::is_uppercase)
            || records.clone().any(|rank| is_same(tables.name(rank, 0), self.text));
        let spelling = |rank, slot| {
            let name = tables.name(rank, slot).trim();
            if (slot == 0 || aliases_count) && is_same(name, self.text) {
                Spelling::Same
            } else if is_plain && !has_outer_sign(name) || lower(name).eq(lower(self.text)) {
                Spelling::Close
            } else {
                Spelling::Other
            }
        };
        let closest = |rank| {
            let names = tables.entries(rank).filter(|entry| entry.key == key && !entry.is_word);
            let spelled = names.map(|entry| (spelling(rank, entry.slot), entry.slot));
            spelled.reduce(|best, next| if next.0 > best.0 { next } else { best })
        };
        records.map(|rank| closest(rank).unwrap_or((Spelling::Other, 0))).collect()
    }
}

fn is_same(name: &str, text: &str) -> bool {
    let name = name.trim();
    name == text || !(name.is_ascii() || text.is_ascii()) && name.nfc().eq(text.nfc())
}

/// Whether a sign sets `name` apart, as in `.NET` and `C#`. A closing dot or bracket does not.
fn has_outer_sign(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_punctuation() && c != '\'')
        || name.ends_with(|c: char| c.is_ascii_punctuation() && !"'.)".contains(c))
}

fn lower(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(char::to_lowercase)
}

/// The symbol of each character, where the index has one.
pub(super) fn symbols(tables: &Tables<'_>, chars: &[char]) -> Vec<Option<Symbol>> {
    let table = tables.index.symbol_table();
    chars.iter().map(|&c| table.find(Label::Char(c))).collect()
}
