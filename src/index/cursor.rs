//! The cursor: a pattern that grows and shrinks on either side.
//!
//! It holds the span of the tree node at or below the pattern's locus, and the pattern's length.

use super::find::with_symbols;
use super::{Keys, Locations, Paths, SuffixTree, debug_fields};
use crate::alphabet::Anchor;
use crate::ids::{Symbol, TreeNode, TrieNode};
use crate::sections::Sections;
use crate::sections::tree::Span;

/// A way to count a pattern's matches.
///
/// The examples are for the pattern `an` and the records `banana banana band bank cabana`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Count {
    /// The distinct keys that hold the pattern: 4.
    #[default]
    Keys,
    /// The total weight of those keys: 5.
    Weight,
    /// Every match in every record, overlaps included, times its weight: 7.
    Occurrences,
    /// The trie nodes where a match ends, which is the paper's `occ`: 3, for `ban`, `banan` and
    /// `caban`.
    Paths,
}

/// A pattern that occurs in the index, ready to be changed at either end.
///
/// A cursor is 32 bytes and `Copy`, so trying several extensions of one pattern costs nothing
/// more than the extensions. No step allocates.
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
    pub(crate) index: &'i Sections<'i>,
    pub(crate) span: Span,
    len: u32,
    /// All matches are known to agree on this many more symbols to their left. Steps to the right
    /// only select among the matches, so this outlives them.
    agreed: u32,
    /// If `agreed` is not 0, a trie node whose upward string starts with those symbols.
    witness: TrieNode,
    is_anchored: bool,
}

debug_fields!(Cursor, span, len, is_anchored);

impl<'i> Cursor<'i> {
    #[inline(always)]
    pub(crate) fn new(index: &'i Sections<'i>, span: Span, len: u32) -> Self {
        Self { index, span, len, agreed: 0, witness: TrieNode::ROOT, is_anchored: false }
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
        self.len as usize
    }

    /// Whether the pattern is empty.
    #[must_use]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// The node of the [suffix tree](SuffixTree) at or below the pattern's locus.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// // Every `n` follows an `a`, so both patterns end at the same trie nodes.
    /// assert_eq!(index.find("n").unwrap().node(), index.find("an").unwrap().node());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn node(self) -> TreeNode {
        self.span.root()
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
        let Sections { tree, links, .. } = self.index;
        // A step to the left will read the new node's record.
        let span = links.follow_and(self.span, symbol, |near| tree.prefetch_near(near))?;
        Some(Self { span, len: self.grown()?, ..self })
    }

    /// Adds `symbol` to the left of the pattern, or returns `None` if no key holds the result.
    ///
    /// Takes O(log σ) time: a child search at a node of the tree, or one comparison inside an edge.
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
    pub fn extend_left(mut self, symbol: Symbol) -> Option<Self> {
        let Sections { tree, trie, .. } = self.index;
        let len = self.grown().filter(|_| !self.is_anchored)?;
        if self.agreed == 0 {
            let record = tree.record(self.node());
            self.agreed = tree.depth(record).unwrap_or(u32::MAX).saturating_sub(self.len);
            if self.agreed == 0 {
                return Some(Self { span: tree.child(record, self.node(), symbol)?, len, ..self });
            }
            self.witness = self.before_a_match()?;
        }
        let label = trie.label(self.witness);
        let witness = trie.climb(self.witness, 1)?;
        (label == symbol).then_some(Self { len, agreed: self.agreed - 1, witness, ..self })
    }

    /// The length after a step. No pattern is as long as the trie, even in a damaged file.
    #[inline(always)]
    pub(crate) fn grown(self) -> Option<u32> {
        Some(self.len.saturating_add(1)).filter(|&len| len < self.index.trie.len())
    }

    /// The trie node just above some match.
    #[inline]
    pub(crate) fn before_a_match(self) -> Option<TrieNode> {
        let Sections { tree, trie, ancestors, .. } = self.index;
        ancestors.ancestor(trie, tree.witness(self.span), self.len)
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
        with_symbols(self.index, text.as_ref(), Anchor::None, |symbols| {
            symbols.iter().copied().try_fold(self, Self::extend_right)
        })
    }

    /// Adds all of `text` to the left of the pattern, or returns `None` if no key holds the result.
    ///
    /// Takes O(log σ) time for each symbol.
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
        with_symbols(self.index, text.as_ref(), Anchor::None, |symbols| {
            symbols.iter().copied().try_rfold(self, Self::extend_left)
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
        let tree = &self.index.tree;
        let span = match tree.depth(tree.record(self.node())) {
            None => Some(self.span).filter(|_| self.before_a_match() == Some(TrieNode::ROOT)),
            Some(depth) if depth > self.len => None,
            Some(_) => tree
                .children(self.span)
                .next()
                .filter(|first| tree.record(first.root()).edge().is_none()),
        }?;
        Some(Self { span, is_anchored: true, ..self })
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
        self.is_anchored
    }

    /// Removes the pattern's first symbol, or returns `None` if it is empty. Takes O(1) time.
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
        let Sections { tree, lca, .. } = self.index;
        let len = self.len.checked_sub(1)?;
        let mut node = self.node();
        // An anchor is one more symbol to drop.
        for _ in 0..=u8::from(self.is_anchored) {
            let reaches = |&parent: &TreeNode| SuffixTree::new(self.index).reaches(parent, len);
            node = lca.parent(node).filter(reaches).unwrap_or(node);
        }
        Some(Self::new(
            self.index,
            if node == self.node() { self.span } else { tree.span(node) },
            len,
        ))
    }

    /// Removes the pattern's last symbol, or returns `None` if it is empty. Takes O(log n) time.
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
        let Sections { tree, links, .. } = self.index;
        let len = self.len.checked_sub(1)?;
        let (link, _) = links.suffix_link(self.node())?;
        if self.is_anchored {
            return Some(Self { is_anchored: true, ..Self::new(self.index, tree.span(link), len) });
        }
        Some(Self::new(self.index, tree.span(SuffixTree::new(self.index).locus(link, len)), len))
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
        match by {
            Count::Keys => self.index.key_counts.once(self.span),
            Count::Weight => self.index.weight_counts.once(self.span),
            Count::Occurrences => self.index.weight_counts.every_match(self.span),
            Count::Paths if self.is_of_nothing() => 0,
            Count::Paths => self.index.tree.leaf_count(self.span).into(),
        }
    }

    /// Whether the index has no keys. Its trie still has a root, but no match ends there.
    pub(super) fn is_of_nothing(self) -> bool {
        self.len == 0 && self.index.trie.key_count() == 0
    }

    /// The trie nodes where a match ends, in no set order, in O(1) amortized time each.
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
        let Sections { tree, trie, .. } = self.index;
        let upward =
            std::iter::successors(Some(tree.witness(self.span)), |&node| trie.climb(node, 1));
        let mut symbols: Vec<_> = upward.take(self.len()).map(|node| trie.label(node)).collect();
        symbols.reverse();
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
        let symbols = &self.index.symbols;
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
