//! A pattern as the symbols that may stand at each of its places.

use crate::alphabet::{Anchor, Label};
use crate::error::Result;
use crate::ids::Symbol;
use crate::index::{Cursor, Index};

/// A class has one symbol, or several if case is ignored, or none if no key has that symbol.
#[derive(Clone, Default)]
pub(super) struct Classes {
    symbols: Vec<Symbol>,
    /// Where each class ends in `symbols`.
    ends: Vec<usize>,
}

impl Classes {
    pub(super) fn read(
        index: &Index<'_>,
        pattern: &[u8],
        anchor: Anchor,
        ignores_case: bool,
    ) -> Result<Self> {
        let (symbols, mut classes) = (index.symbol_table(), Self::default());
        let mut add = |label: Label<'_>| match ignores_case {
            #[cfg(feature = "regex")]
            true => classes.push(super::case::variants(symbols, label)),
            _ => classes.push(symbols.find(label)),
        };
        match index.unsettled_reading(pattern, anchor) {
            Some(reading) => reading.into_iter().for_each(|symbol| add(symbols.label(symbol))),
            None => index.alphabet().split(pattern, anchor, add)?,
        }
        Ok(classes)
    }

    pub(super) fn push(&mut self, class: impl IntoIterator<Item = Symbol>) {
        self.symbols.extend(class);
        self.ends.push(self.symbols.len());
    }

    /// The pattern's length.
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn get(&self, place: usize) -> &[Symbol] {
        &self.symbols[place.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[place]]
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = &[Symbol]> + ExactSizeIterator {
        (0..self.len()).map(|place| self.get(place))
    }

    /// The cursor of each spelling of the pattern that some key holds.
    pub(super) fn spellings<'i>(&self, index: &'i Index<'i>) -> Vec<Cursor<'i>> {
        if self.iter().all(|class| class.len() == 1) {
            return index.find_symbols(&self.symbols).into_iter().collect();
        }
        self.iter().fold(vec![index.cursor()], |cursors, class| append(&cursors, class))
    }
}

/// Each of `cursors` with each symbol of `class` on its right, where some key holds the result.
pub(super) fn append<'i>(cursors: &[Cursor<'i>], class: &[Symbol]) -> Vec<Cursor<'i>> {
    // No two of them share a path. Only a damaged file could give more than there are paths.
    let most = cursors.first().map_or(0, |cursor| cursor.trie().nodes().len());
    let longer =
        |cursor: Cursor<'i>| class.iter().filter_map(move |&next| cursor.extend_right(next));
    cursors.iter().copied().flat_map(longer).take(most).collect()
}
