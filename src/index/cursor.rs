//! The cursor: a pattern that grows and shrinks on either side.

use std::cmp::Reverse;

use super::dispatch::with_layout;
use super::encode::with_symbols;
use super::locus::{Answers, Locus};
use super::memo::Memo;
use super::{Count, Keys, Locations, Paths, Symbols, Trie, debug_fields};
use crate::alphabet::Anchor;
use crate::ids::{Symbol, TrieNode};
use crate::layout::Layout;
use crate::sections::{Sections, Shape, Span};

/// A pattern that occurs in the index, ready to be changed at either end.
///
/// A cursor is 32 bytes and `Copy`, so trying several extensions of one pattern costs nothing
/// more than the extensions. No step allocates, except in the [compact](crate::Layout::Compact)
/// layout when it searches again for a pattern of over 128 symbols.
///
/// ```
/// use ambitrie::Count;
///
/// # let mut builder = ambitrie::Builder::default();
/// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = builder.into_index()?;
/// let [a, b, n] = ['a', 'b', 'n'].map(|c| index.symbol(c).unwrap());
/// let aba = index.cursor().extend_right(b).and_then(|b| b.extend_left(a)?.extend_right(a)).unwrap();
/// assert_eq!(aba.count(Count::Keys), 1);
///
/// let ban = aba.drop_left().and_then(|ba| ba.extend_right(n)).unwrap();
/// assert_eq!(ban.count(Count::Keys), 4);
/// assert_eq!(ban.to_bytes(), b"ban");
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Cursor<'i> {
    pub(super) sections: &'i Sections<'i>,
    pub(super) at: Locus,
}

debug_fields!(Cursor, at);

impl<'i> Cursor<'i> {
    #[inline]
    pub(super) fn new(sections: &'i Sections<'i>, at: Locus) -> Self {
        Self { sections, at }
    }

    #[inline]
    pub(super) fn moved(self, to: Option<Locus>) -> Option<Self> {
        Some(Self { at: to?, ..self })
    }

    /// The pattern's length, in symbols.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let an = index.find("an").unwrap();
    /// assert_eq!((an.len(), an.is_empty()), (2, false));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn len(self) -> usize {
        self.at.len as usize
    }

    /// Whether the pattern is empty.
    #[must_use]
    pub fn is_empty(self) -> bool {
        self.at.len == 0
    }

    /// Adds `symbol` to the right of the pattern, or returns `None` if no key holds the result.
    ///
    /// Takes O(log σ) time: two ranks, each one macro-table read and one search of a `P_a` slice.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let (an, d) = (index.find("an").unwrap(), index.symbol('d').unwrap());
    /// let and = an.extend_right(d).unwrap();
    /// assert_eq!(and.to_bytes(), b"and");
    /// assert!(and.extend_right(d).is_none());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    #[inline]
    pub fn extend_right(self, symbol: Symbol) -> Option<Self> {
        self.moved(with_layout!(self.sections, |layout| layout.extend_right(self.at, symbol)))
    }

    /// Adds `symbol` to the left of the pattern, or returns `None` if no key holds the result.
    ///
    /// Takes O(log σ) time: a child search at a node of the tree, or one comparison inside an edge.
    /// The compact layout searches for the longer pattern again, in O(m log σ) time.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let (an, b) = (index.find("an").unwrap(), index.symbol('b').unwrap());
    /// let ban = an.extend_left(b).unwrap();
    /// assert_eq!(ban.to_bytes(), b"ban");
    /// assert!(ban.extend_left(b).is_none());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    #[inline]
    pub fn extend_left(self, symbol: Symbol) -> Option<Self> {
        let jumped = self.moved(self.at.jump_left(self.sections, symbol));
        jumped.or_else(|| self.prepend_symbols(&[symbol]))
    }

    #[inline]
    fn prepend_symbols(self, symbols: &[Symbol]) -> Option<Self> {
        if self.at.is_anchored {
            return symbols.is_empty().then_some(self);
        }
        self.moved(with_layout!(self.sections, |layout| layout.prepend(self.at, symbols)))
    }

    /// Adds all of `text` to the right of the pattern, or returns `None` if no key holds the result.
    ///
    /// Takes O(log σ) time for each symbol.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.find("ba").unwrap().append("nk").unwrap().to_bytes(), b"bank");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn append(self, text: impl AsRef<[u8]>) -> Option<Self> {
        with_symbols(self.sections, text.as_ref(), Anchor::None, |symbols| {
            symbols.iter().copied().try_fold(self, Self::extend_right)
        })
    }

    /// Adds all of `text` to the left of the pattern, or returns `None` if no key holds the result.
    ///
    /// Takes O(log σ) time for each symbol, and in the compact layout for each symbol of the result.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.find("ba").unwrap().prepend("ca").unwrap().to_bytes(), b"caba");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn prepend(self, text: impl AsRef<[u8]>) -> Option<Self> {
        with_symbols(self.sections, text.as_ref(), Anchor::None, |symbols| {
            self.prepend_symbols(symbols)
        })
    }

    /// Keeps only the matches at the start of a key, or returns `None` if there are none.
    ///
    /// Takes O(1) time. The result has a single path. It can change on the right and stays
    /// anchored; it cannot grow on the left, and [`drop_left`](Self::drop_left) lifts the anchor.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let prefix = index.find("ban").and_then(|ban| ban.anchor_start()).unwrap();
    /// assert_eq!(prefix.count(ambitrie::Count::Keys), 3);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn anchor_start(self) -> Option<Self> {
        let span = with_layout!(self.sections, |layout| layout.anchored_span(self.at))?;
        self.moved(Some(Locus { span, is_anchored: true, ..self.at }))
    }

    /// Whether the pattern is [anchored](Self::anchor_start) to the start of a key.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let ban = index.find("ban").unwrap();
    /// assert!(!ban.is_anchored() && ban.anchor_start().unwrap().is_anchored());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn is_anchored(self) -> bool {
        self.at.is_anchored
    }

    /// Removes the pattern's first symbol, or returns `None` if it is empty.
    ///
    /// Takes O(1) time, and O(m log σ) in the compact layout.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.find("band").unwrap().drop_left().unwrap().to_bytes(), b"and");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn drop_left(self) -> Option<Self> {
        if self.is_empty() {
            return None;
        }
        self.moved(with_layout!(self.sections, |layout| layout.drop_left(self.at)))
    }

    /// Removes the pattern's last symbol, or returns `None` if it is empty.
    ///
    /// Takes O(log n) time, and O(m log σ) in the compact layout.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.find("band").unwrap().drop_right().unwrap().to_bytes(), b"ban");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn drop_right(self) -> Option<Self> {
        if self.is_empty() {
            return None;
        }
        self.moved(with_layout!(self.sections, |layout| layout.drop_right(self.at)))
    }

    /// How often the pattern occurs, in O(1) time.
    ///
    /// ```
    /// use ambitrie::Count;
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let ana = index.find("ana").unwrap();
    /// assert_eq!((ana.count(Count::Keys), ana.count(Count::Occurrences)), (2, 3));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    #[inline]
    pub fn count(self, by: Count) -> u64 {
        with_layout!(self.sections, |layout| by.of(self.sections, layout, self.at))
    }

    /// The trie nodes where a match ends, in no set order, in O(1) amortized time each.
    ///
    /// In the compact layout each takes up to three steps up the trie and three down, and a loop
    /// that [folds](Iterator::for_each) them overlaps their cache misses.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let mut speller = index.speller();
    /// let ends = index.find("an").unwrap().paths();
    /// let mut prefixes = Vec::from_iter(ends.map(|end| speller.spell(end).to_vec()));
    /// prefixes.sort();
    /// assert_eq!(prefixes, [&b"ban"[..], b"banan", b"caban"]);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn paths(self) -> Paths<'i> {
        Paths::new(self)
    }

    /// The keys that hold the pattern, each once, in key order.
    ///
    /// The call gathers and sorts the pattern's [`paths`](Self::paths), and the keys then come
    /// lazily.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let keys = index.find("ana").unwrap().keys();
    /// assert!(keys.map(|key| key.to_bytes()).eq([b"banana", b"cabana"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn keys(self) -> Keys<'i> {
        Keys::of_pattern(self)
    }

    /// Each match in each key, as the key and the match's offset in symbols, by key and then offset.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let matches = index.find("an").unwrap().locations();
    /// assert!(matches.map(|(key, offset)| (key.id().get(), offset)).eq([(0, 1), (0, 3), (1, 1)]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn locations(self) -> Locations<'i> {
        Locations::new(self)
    }

    /// The pattern's symbols, in O(m) time.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let symbols = index.find("an").unwrap().to_symbols();
    /// assert_eq!(symbols, ['a', 'n'].map(|c| index.symbol(c).unwrap()));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn to_symbols(self) -> Vec<Symbol> {
        let mut symbols = vec![Symbol(0); self.len()];
        self.sections.trie.labels_above(self.some_path(), &mut symbols);
        symbols
    }

    /// The pattern as text, printed as keys are.
    ///
    /// Takes O(m) time.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.find("nd").unwrap().left_maximal().to_bytes(), b"band");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn to_bytes(self) -> Vec<u8> {
        let symbols = &self.sections.symbols;
        let separator = symbols.alphabet().separator();
        let mut text = Vec::with_capacity(self.len());
        for (place, symbol) in self.to_symbols().into_iter().enumerate() {
            if place > 0 && !separator.is_empty() {
                text.extend_from_slice(separator);
            }
            symbols.label(symbol).write_to(&mut text);
        }
        text
    }
}

/// What the searches need beyond the public calls.
impl<'i> Cursor<'i> {
    pub(crate) fn trie(self) -> Trie<'i> {
        Trie::new(self.sections)
    }

    pub(crate) fn symbol_table(self) -> &'i Symbols<'i> {
        &self.sections.symbols
    }

    /// A bound on the number of paths that reads nothing. It is at most twice that number.
    pub(crate) fn most_paths(self) -> u32 {
        self.at.span.len()
    }

    /// Gathering more paths than this takes longer than checking every key.
    pub(crate) fn most_useful_paths(self) -> u32 {
        let Shape { layout, places, .. } = self.sections.shape;
        places / if layout == Layout::Full { 2 } else { 8 }
    }

    /// The trie node where some match ends.
    pub(super) fn some_path(self) -> TrieNode {
        with_layout!(self.sections, |layout| layout.some_path(self.at.span))
    }

    /// Removes each cursor whose paths are all among those of another.
    pub(crate) fn keep_outermost(cursors: &mut Vec<Self>) {
        cursors.sort_unstable_by_key(|it| (it.at.span.start, Reverse(it.at.span.end)));
        cursors.dedup_by(|later, kept| later.at.span.start < kept.at.span.end);
    }

    /// Whether both are the same pattern of one index.
    pub(crate) fn is_same(self, other: Self) -> bool {
        (self.at.span, self.at.len) == (other.at.span, other.at.len)
    }

    /// The longest suffix of `text` that some key holds. This cursor only names the index.
    pub(crate) fn longest_suffix(self, text: &[Symbol]) -> Self {
        Self { at: with_layout!(self.sections, |layout| layout.longest_suffix(text)), ..self }
    }

    /// The same for a `text` that no key holds, where this pattern is all of it but the last symbol.
    pub(crate) fn refit(self, text: &[Symbol]) -> Self {
        Self { at: with_layout!(self.sections, |layout| layout.refit(self.at, text)), ..self }
    }
}

/// For the code that reads the explicit tree itself.
impl<'i> Cursor<'i> {
    /// The pattern of `len` symbols that has this span. Only in the full layout may `len` pass 0.
    pub(crate) fn of_span(sections: &'i Sections<'i>, span: Span, len: u32) -> Self {
        // A part of the tree with no length is not the empty pattern.
        let memo = if len == 0 && span == sections.shape.whole() {
            Memo::EMPTY_PATTERN
        } else {
            Memo::NONE
        };
        Self::new(sections, Locus { memo, ..Locus::new(span, len) })
    }

    pub(crate) fn into_span(self) -> (&'i Sections<'i>, Span) {
        (self.sections, self.at.span)
    }
}
