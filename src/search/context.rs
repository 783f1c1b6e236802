//! What stands beside a pattern: the symbols by which a cursor can grow, and their counts.
//!
//! On the left they are the children of the cursor's node, or the next symbol of its edge. On the
//! right they are its W-links, which no node lists. Those are found by trying every symbol or by
//! reading the trie children of the matches, whichever is less work.

use std::cmp::Reverse;
use std::iter::FusedIterator;
use std::ops::Range;
use std::vec;

use crate::ids::{Symbol, TreeNode, TrieNode};
use crate::index::{Count, Cursor, debug_fields};
use crate::sections::Sections;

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
    /// On the left each takes O(1) time. On the right all of them take O(min(σ, p) log σ), where p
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
        let source = match side {
            Side::Left => self.left_source(),
            // One symbol is the same pattern on either side, and the left is quicker.
            Side::Right if self.node() == TreeNode::ROOT => self.left_source(),
            Side::Right => match self.labels_after_matches() {
                Some(symbols) => Source::Listed(symbols.into_iter()),
                None => Source::Alphabet(0..self.index.symbols.len()),
            },
        };
        Extensions { cursor: self, source }
    }

    /// The `limit` symbols that stand most often on `side` of the pattern, each with the count of
    /// the pattern extended by it. They come by falling count, and then in symbol order.
    ///
    /// Takes the time of the [`extensions`](Self::extensions), and of sorting those that it keeps.
    /// Pass `usize::MAX` for all of them.
    ///
    /// ```
    /// use ambitrie::{Alphabet, Builder, Count, Label, Side};
    ///
    /// let mut builder = Builder::new(Alphabet::tokens().with_delimiter(";")?);
    /// builder.add_record("main;parse;read", 12, None)?;
    /// builder.add_record("main;load;read", 30, None)?;
    /// let index = builder.into_index()?;
    ///
    /// let callers = index.find("read").unwrap().context(Side::Left, Count::Weight, 10);
    /// let named = callers.into_iter().map(|(symbol, samples)| (index.label(symbol), samples));
    /// assert!(named.eq([(Label::from("load"), 30), (Label::from("parse"), 12)]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn context(self, side: Side, by: Count, limit: usize) -> Vec<(Symbol, u64)> {
        let rank = |&(symbol, count): &(Symbol, u64)| (Reverse(count), symbol);
        let mut counts: Vec<_> =
            self.extensions(side).map(|(symbol, longer)| (symbol, longer.count(by))).collect();
        if limit < counts.len() {
            counts.select_nth_unstable_by_key(limit, rank);
            counts.truncate(limit);
        }
        counts.sort_unstable_by_key(rank);
        counts
    }

    fn left_source(self) -> Source {
        let Sections { tree, trie, .. } = self.index;
        if self.is_anchored() {
            return Source::Edge(None);
        }
        match tree.depth(tree.record(self.node())) {
            Some(depth) if depth as usize <= self.len() => {
                Source::Children(self.span.start + 1..self.span.end)
            }
            _ => {
                let before = self.before_a_match().filter(|&node| node != TrieNode::ROOT);
                Source::Edge(before.map(|node| trie.label(node)))
            }
        }
    }

    /// The distinct labels of the trie children of the matches, in order, or `None` once reading
    /// them is more work than trying every symbol.
    fn labels_after_matches(self) -> Option<Vec<Symbol>> {
        let Sections { symbols, trie, .. } = self.index;
        // A few matches can have many children, so the children are counted as they come.
        let budget = symbols.len().checked_sub(self.span.len())? as usize;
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
    /// On the left: the subtrees that make up these tree nodes.
    Children(Range<u32>),
    /// On the left, inside an edge: the one symbol on which all matches agree.
    Edge(Option<Symbol>),
    /// On the right: these symbols, which are known to follow.
    Listed(vec::IntoIter<Symbol>),
    /// On the right: whichever of these symbols follow.
    Alphabet(Range<u32>),
}

impl<'i> Iterator for Extensions<'i> {
    type Item = (Symbol, Cursor<'i>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let cursor = self.cursor;
        let left = |symbol, span| Some((symbol, Cursor::new(cursor.index, span, cursor.grown()?)));
        let right = |symbol| Some((symbol, cursor.extend_right(symbol)?));
        match &mut self.source {
            Source::Children(nodes) => loop {
                let (tree, child) = (&cursor.index.tree, TreeNode(nodes.next()?));
                let span = tree.span(child);
                nodes.start = span.end;
                if let Some(symbol) = tree.record(child).edge() {
                    return left(symbol, span);
                }
            },
            Source::Edge(symbol) => left(symbol.take()?, cursor.span),
            Source::Listed(symbols) => symbols.find_map(right),
            Source::Alphabet(symbols) => symbols.map(Symbol).find_map(right),
        }
    }
}

impl FusedIterator for Extensions<'_> {}
