//! What a scan knows of each symbol of its text: what it matches in the keys, and if it is a word's.

use hashbrown::HashMap;

use super::ScanOptions;
use super::words::Glue;
use crate::alphabet::Label;
use crate::ids::Symbol;
use crate::index::Symbols;
use crate::search::case;

/// The labels met so far are forgotten once they take about this many bytes.
const MOST_REMEMBERED: usize = 8 << 20;
/// What remembering a label takes, beyond its text.
const ENTRY_BYTES: usize = 64;

/// The number of a set of symbols that match alike.
pub(super) type Class = u32;

/// A symbol of the text.
#[derive(Clone, Copy)]
pub(super) struct Letter {
    pub(super) class: Class,
    /// The class that it has if case counts.
    pub(super) spelling: Class,
    pub(super) glue: Glue,
    /// The symbols of the text as it was given, from this one to the next.
    pub(super) width: u16,
}

/// Turns labels into letters.
#[derive(Clone)]
pub(super) struct Letters<'i> {
    /// The symbols of each shard.
    tables: Vec<&'i Symbols<'i>>,
    options: ScanOptions,
    /// The shard and symbol of each member of each class, by shard.
    classes: Vec<Vec<(usize, Symbol)>>,
    /// Classes that treat case alike do not intersect, so that and the first member name one.
    by_first_member: HashMap<(bool, Option<(usize, Symbol)>), Class>,
    of_byte: Vec<Option<Letter>>,
    of_text: HashMap<Vec<u8>, Letter>,
    remembered: usize,
    /// The label in hand, as text.
    text: Vec<u8>,
}

impl<'i> Letters<'i> {
    pub(super) fn new(tables: Vec<&'i Symbols<'i>>, options: ScanOptions) -> Self {
        Self {
            tables,
            options,
            classes: Vec::new(),
            by_first_member: HashMap::new(),
            of_byte: vec![None; 256],
            of_text: HashMap::new(),
            remembered: 0,
            text: Vec::new(),
        }
    }

    pub(super) fn members(&self, class: Class) -> &[(usize, Symbol)] {
        &self.classes[class as usize]
    }

    #[inline]
    pub(super) fn get(&mut self, label: Label<'_>) -> Letter {
        let byte = match label {
            Label::Char(c) if c.is_ascii() => c as usize,
            Label::Byte(byte) => byte.into(),
            _ => return self.get_long(label),
        };
        self.of_byte[byte].unwrap_or_else(|| {
            let letter = self.make(label);
            *self.of_byte[byte].insert(letter)
        })
    }

    fn get_long(&mut self, label: Label<'_>) -> Letter {
        self.text.clear();
        label.write_to(&mut self.text);
        if let Some(&letter) = self.of_text.get(&self.text) {
            return letter;
        }
        if self.remembered > MOST_REMEMBERED {
            self.of_text.clear();
            self.remembered = 0;
        }
        let letter = self.make(label);
        self.remembered += self.text.len() + ENTRY_BYTES;
        self.of_text.insert(self.text.clone(), letter);
        letter
    }

    fn make(&mut self, label: Label<'_>) -> Letter {
        Letter {
            class: self.class(label, self.options.ignores_case),
            spelling: self.class(label, false),
            glue: if self.options.wants_words { Glue::of(label) } else { Glue::None },
            width: 1,
        }
    }

    fn class(&mut self, label: Label<'_>, ignores_case: bool) -> Class {
        let mut members = Vec::new();
        for (shard, symbols) in self.tables.iter().enumerate() {
            let matching = match ignores_case {
                true => case::variants(symbols, label),
                false => Vec::from_iter(symbols.find(label)),
            };
            members.extend(matching.into_iter().map(|symbol| (shard, symbol)));
        }
        *self.by_first_member.entry((ignores_case, members.first().copied())).or_insert_with(|| {
            self.classes.push(members);
            (self.classes.len() - 1) as Class
        })
    }
}
