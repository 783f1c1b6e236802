//! The symbols by which a cursor can grow.
//!
//! On the left the layout lists them. On the right they are the W-links, which nothing lists. Those
//! are found by trying every symbol or by reading the trie children of the matches, whichever is
//! less work.

use std::iter::FusedIterator;
use std::ops::Range;
use std::vec;

use super::dispatch::with_layout;
use super::locus::Answers;
use super::{Cursor, debug_fields};
use crate::ids::Symbol;
use crate::sections::{Sections, Span};

/// An end of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Before its first symbol.
    Left,
    /// After its last symbol.
    Right,
}

impl<'i> Cursor<'i> {
    /// Each symbol that stands on `side` of some match, in symbol order, with the cursor of the
    /// pattern extended by it. The start or end of a key is no symbol.
    ///
    /// On the left each takes O(1) time, or O(m log σ) in the compact layout.
    /// On the right all of them take O(min(σ, p) log σ), where p
    /// is the number of [`paths`](Self::paths) of the pattern and of its extensions. So a rare
    /// pattern is quick in any alphabet, and any pattern is quick in a small one.
    ///
    /// ```
    /// use ambitrie::Side;
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let an = index.find("an").unwrap();
    /// let longer = |side| an.extensions(side).map(|(_, cursor)| cursor.to_bytes());
    /// assert!(longer(Side::Left).eq([b"ban", b"nan"]));
    /// assert!(longer(Side::Right).eq([b"ana", b"and", b"ank"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn extensions(self, side: Side) -> Extensions<'i> {
        let Span { start, end } = self.at.span;
        let source = match side {
            Side::Left if self.is_anchored() => Source::Left(0..0),
            Side::Left => Source::Left(start..end),
            // One symbol is the same pattern on either side, and the left is quicker.
            Side::Right if self.at.span == self.sections.shape.whole() && self.is_empty() => {
                Source::Left(start..end)
            }
            Side::Right => match self.labels_after_matches() {
                Some(symbols) => Source::Listed(symbols.into_iter()),
                None => Source::Alphabet(0..self.sections.symbols.len()),
            },
        };
        Extensions { cursor: self, source }
    }

    /// The distinct labels of the trie children of the matches, in order, or `None` once reading
    /// them is more work than trying every symbol.
    fn labels_after_matches(self) -> Option<Vec<Symbol>> {
        let Sections { symbols, trie, .. } = self.sections;
        // A few matches can have many children, so the children are counted as they come.
        let budget = symbols.len().checked_sub(self.most_paths())? as usize;
        let children = self.paths().flat_map(|end| trie.children(end));
        let mut labels: Vec<_> = children.take(budget + 1).map(|child| trie.label(child)).collect();
        (labels.len() <= budget).then(|| {
            labels.sort_unstable();
            labels.dedup();
            labels
        })
    }
}

/// The symbols on one side of a pattern, each with the longer pattern. See [`Cursor::extensions`].
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Extensions<'i> {
    cursor: Cursor<'i>,
    source: Source,
}

debug_fields!(Extensions, cursor);

/// Where the remaining extensions come from.
#[derive(Clone)]
enum Source {
    /// On the left: this part of the pattern's span.
    Left(Range<u32>),
    /// On the right: these symbols, which are known to follow.
    Listed(vec::IntoIter<Symbol>),
    /// On the right: whichever of these symbols follow.
    Alphabet(Range<u32>),
}

impl<'i> Iterator for Extensions<'i> {
    type Item = (Symbol, Cursor<'i>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let cursor @ Cursor { sections, at } = self.cursor;
        let right = |symbol| Some((symbol, cursor.extend_right(symbol)?));
        match &mut self.source {
            Source::Left(rest) => {
                let (symbol, longer) = with_layout!(sections, |layout| layout.next_left(at, rest))?;
                Some((symbol, Cursor::new(sections, longer)))
            }
            Source::Listed(symbols) => symbols.find_map(right),
            Source::Alphabet(symbols) => symbols.map(Symbol).find_map(right),
        }
    }
}

impl FusedIterator for Extensions<'_> {}
