//! A pattern that some key holds: all that `walk`, `context` and `explore` ask of a cursor.
//!
//! It speaks in labels and text, which mean the same in any index, and never in symbols or nodes.

use ambitrie::{Alphabet, Anchor, Count, Cursor, Index, Label, Side};

/// A text as one printed label for each symbol, whether or not the index has them.
pub type Labels = Vec<Vec<u8>>;

/// Splits `text` as a pattern.
pub fn labels(alphabet: &Alphabet, text: &[u8]) -> ambitrie::Result<Labels> {
    let mut labels = Vec::new();
    alphabet.split(text, Anchor::None, |label| labels.push(label.to_bytes()))?;
    Ok(labels)
}

#[derive(Clone, Copy)]
pub struct Pattern<'i> {
    index: &'i Index<'i>,
    cursor: Cursor<'i>,
}

impl<'i> Pattern<'i> {
    pub fn empty(index: &'i Index<'_>) -> Self {
        Self { index, cursor: index.cursor() }
    }

    pub fn find(index: &'i Index<'_>, text: &[u8]) -> Option<Self> {
        Some(Self { index, cursor: index.find(text)? })
    }

    pub fn count(self, by: Count) -> u64 {
        self.cursor.count(by)
    }

    pub fn text(self) -> Vec<u8> {
        self.cursor.to_bytes()
    }

    /// The text with `labels` added on `side`, whether or not a key holds it.
    pub fn text_with(self, side: Side, labels: &[Vec<u8>]) -> Vec<u8> {
        let own = Vec::from_iter((!self.cursor.is_empty()).then(|| self.text()));
        let parts = match side {
            Side::Left => [labels, &own],
            Side::Right => [&own, labels],
        };
        parts.concat().join(self.index.alphabet().separator())
    }

    /// The pattern with one more symbol on `side`, if some key holds that.
    pub fn with(self, side: Side, label: &[u8]) -> Option<Self> {
        let symbol = self.index.symbol(label)?;
        let cursor = match side {
            Side::Left => self.cursor.extend_left(symbol),
            Side::Right => self.cursor.extend_right(symbol),
        }?;
        Some(Self { cursor, ..self })
    }

    /// The pattern with all of `labels` on `side`, in reading order, if some key holds that.
    pub fn with_all(self, side: Side, labels: &[Vec<u8>]) -> Option<Self> {
        let add = |pattern: Self, label: &Vec<u8>| pattern.with(side, label);
        match side {
            Side::Left => labels.iter().try_rfold(self, add),
            Side::Right => labels.iter().try_fold(self, add),
        }
    }

    /// The pattern without its outermost symbol on `side`, unless it is empty.
    pub fn without(self, side: Side) -> Option<Self> {
        let cursor = match side {
            Side::Left => self.cursor.drop_left(),
            Side::Right => self.cursor.drop_right(),
        }?;
        Some(Self { cursor, ..self })
    }

    /// The first `limit` labels on `side` by falling count, each with that count.
    pub fn context(self, side: Side, by: Count, limit: usize) -> Vec<(Label<'i>, u64)> {
        let context = self.cursor.context(side, by, limit).into_iter();
        context.map(|(symbol, count)| (self.index.label(symbol), count)).collect()
    }
}
