//! What the symbols of an index become without their accents.
//!
//! A symbol becomes *units*: one for most letters and for a token, none for a combining accent, and
//! two for `ß`. A unit is numbered as a symbol is. One that no key has as it stands, such as `e`
//! where the keys have only `é`, gets a number past the alphabet's.
//!
//! Marks that are no accents stay with their letters, so `が` and `한` are one unit each. Keys may
//! hold those decomposed, so a pattern that has any is sought in both forms.

use std::sync::OnceLock;

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::case;
use crate::alphabet::fold::without_accents;
use crate::alphabet::{Alphabet, Label};
use crate::ids::Symbol;
use crate::index::Symbols;

/// `text` without its accents, and composed unless it `decomposes`.
pub(super) fn strip(alphabet: &Alphabet, text: &[u8], decomposes: bool) -> Vec<u8> {
    let (mut bare, mut parts) = (Vec::with_capacity(text.len()), String::new());
    for chunk in text.utf8_chunks() {
        parts.clear();
        chunk.valid().chars().for_each(|c| without_accents(c, |part| parts.push(part)));
        let write = |c| Label::Char(c).write_to(&mut bare);
        if decomposes {
            parts.nfd().for_each(write)
        } else {
            parts.nfc().for_each(write)
        }
        bare.extend_from_slice(chunk.invalid());
    }
    if alphabet.is_uppercase() {
        bare.make_ascii_uppercase();
    }
    bare
}

/// Whether a key may hold `pattern` in a second form. A token is composed as a whole.
pub(super) fn has_two_forms(alphabet: &Alphabet, pattern: &[u8]) -> bool {
    !pattern.is_ascii()
        && !alphabet.is_split()
        && alphabet.normalization().is_none()
        && strip(alphabet, pattern, false) != strip(alphabet, pattern, true)
}

/// Calls `visit` with the label of each unit of `label`.
pub(super) fn split(alphabet: &Alphabet, label: Label<'_>, mut visit: impl FnMut(Label<'_>)) {
    match label {
        Label::Token(token) if !token.is_ascii() => {
            visit(Label::Token(&strip(alphabet, token, false)))
        }
        Label::Char(c) if !c.is_ascii() => {
            let bare = strip(alphabet, c.encode_utf8(&mut [0; 4]).as_bytes(), false);
            String::from_utf8_lossy(&bare).chars().map(Label::Char).for_each(visit);
        }
        _ => visit(label),
    }
}

pub(super) struct Accents<'i> {
    symbols: &'i Symbols<'i>,
    /// The units of each symbol that is not its own unit.
    changed: HashMap<Symbol, Vec<Symbol>>,
    /// For a unit, the changed symbols that have it, each with its place among their units.
    holders: HashMap<Symbol, Vec<(Symbol, usize)>>,
    /// The symbols that have no unit.
    marks: Vec<Symbol>,
    /// The text of each unit that is no symbol.
    texts: Vec<Vec<u8>>,
    by_text: HashMap<Vec<u8>, Symbol>,
    by_folded_text: OnceLock<HashMap<Vec<u8>, Vec<Symbol>>>,
}

impl<'i> Accents<'i> {
    /// Reads all the symbols.
    pub(super) fn new(symbols: &'i Symbols<'i>) -> Self {
        let (changed, holders, marks, texts, by_text, by_folded_text) = Default::default();
        let mut accents = Self { symbols, changed, holders, marks, texts, by_text, by_folded_text };
        let mut units = Vec::new();
        for symbol in (0..symbols.len()).map(Symbol) {
            let label = symbols.label(symbol);
            units.clear();
            split(symbols.alphabet(), label, |part| {
                units.push(if part == label { symbol } else { accents.number(part) });
            });
            if units == [symbol] {
                continue;
            }
            if units.is_empty() {
                accents.marks.push(symbol);
            }
            for (place, &unit) in units.iter().enumerate() {
                accents.holders.entry(unit).or_default().push((symbol, place));
            }
            accents.changed.insert(symbol, units.clone());
        }
        accents
    }

    fn number(&mut self, label: Label<'_>) -> Symbol {
        self.symbols.find(label).unwrap_or_else(|| {
            *self.by_text.entry(label.to_bytes()).or_insert_with_key(|text| {
                self.texts.push(text.clone());
                Symbol(self.symbols.len().saturating_add(self.texts.len() as u32 - 1))
            })
        })
    }

    /// The units of `symbol`, unless it is its own.
    #[inline]
    pub(super) fn units(&self, symbol: Symbol) -> Option<&[Symbol]> {
        self.changed.get(&symbol).map(Vec::as_slice)
    }

    pub(super) fn holders(&self, unit: Symbol) -> &[(Symbol, usize)] {
        self.holders.get(&unit).map_or(&[], Vec::as_slice)
    }

    pub(super) fn marks(&self) -> &[Symbol] {
        &self.marks
    }

    /// The label of a unit that is no symbol.
    pub(super) fn label(&self, unit: Symbol) -> Option<Label<'_>> {
        let text = self.texts.get(unit.0.checked_sub(self.symbols.len())? as usize)?;
        if self.symbols.alphabet().is_split() {
            return Some(Label::Token(text));
        }
        str::from_utf8(text).ok()?.chars().next().map(Label::Char)
    }

    /// Turns the symbols that match `label` into the units that do.
    pub(super) fn complete(&self, class: &mut Vec<Symbol>, label: Label<'_>, ignores_case: bool) {
        class.retain(|symbol| !self.changed.contains_key(symbol));
        let text = label.to_bytes();
        if !ignores_case {
            return class.extend(self.by_text.get(&text));
        }
        let by_folded_text = self.by_folded_text.get_or_init(|| {
            let mut units = HashMap::<_, Vec<_>>::new();
            for (text, &unit) in &self.by_text {
                units.entry(case::folded(text)).or_default().push(unit);
            }
            units
        });
        class.extend(by_folded_text.get(&case::folded(&text)).into_iter().flatten());
    }
}
