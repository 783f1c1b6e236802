//! Keys, and the iterators that lead from a pattern's matches to them.
//!
//! The keys that hold a pattern are those below the trie nodes where it ends. Each such subtree is
//! a range of the preorder, so once the nodes are sorted, one sweep gives each key once.

use std::iter::{FusedIterator, Peekable};
use std::ops::Range;
use std::vec;

use super::{Cursor, Index, Speller, debug_fields};
use crate::ids::{KeyId, TrieNode};
use crate::sections::Sections;

/// The trie is prefetched for the subtree that comes this many later.
const LOOKAHEAD: usize = 8;

/// A key of an index, with its weight and values.
///
/// ```
/// let mut builder = ambitrie::Builder::default();
/// builder.add("ant")?;
/// builder.add_record("żółw", 3, Some(b"turtle"))?;
/// let index = builder.into_index()?;
///
/// let key = index.get("żółw").unwrap();
/// assert_eq!((key.id().get(), key.len(), key.is_empty()), (1, 4, false));
/// assert_eq!(key.weight(), 3);
/// assert!(key.values().eq([b"turtle"]));
/// assert_eq!(key.to_bytes(), index.speller().spell(key.node()));
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Key<'i> {
    pub(super) sections: &'i Sections<'i>,
    pub(super) node: TrieNode,
}

debug_fields!(Key, node);

impl<'i> Key<'i> {
    /// The key's rank in key order, in O(1) time.
    #[must_use]
    pub fn id(self) -> KeyId {
        self.sections.trie.key_id(self.node)
    }

    /// The trie node where the key ends.
    #[must_use]
    #[inline]
    pub fn node(self) -> TrieNode {
        self.node
    }

    /// The key's length in symbols, in O(1) time.
    #[must_use]
    pub fn len(self) -> usize {
        self.sections.trie.depth(self.node) as usize
    }

    /// Whether this is the empty key.
    #[must_use]
    pub fn is_empty(self) -> bool {
        self.node == TrieNode::ROOT
    }

    /// The total weight of the key's records, in O(1) time.
    #[must_use]
    pub fn weight(self) -> u64 {
        self.sections.records.weight(self.id())
    }

    /// The values of the key's records, in the order in which they were added.
    pub fn values(self) -> impl ExactSizeIterator<Item = &'i [u8]> + Clone {
        let records = &self.sections.records;
        records.value_numbers(self.id()).map(|number| records.value(number))
    }

    /// The key as text. For many keys, a [`Speller`] is faster.
    #[must_use]
    pub fn to_bytes(self) -> Vec<u8> {
        Speller::new(self.sections).into_text(self.node)
    }
}

impl Index<'_> {
    /// All the keys, in key order.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert!(index.keys().map(|key| key.len()).eq([6, 4, 4, 6]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn keys(&self) -> Keys<'_> {
        self.cursor().keys()
    }

    /// The key with this id, in O(log n) time. [`get`](Self::get) is the inverse.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.key(1).unwrap().to_bytes(), b"band");
    /// assert!(index.key(4).is_none());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn key(&self, id: usize) -> Option<Key<'_>> {
        self.trie().key_at(self.as_sections().trie.key_node(KeyId(id.try_into().ok()?))?)
    }
}

/// Keys in key order, each once. See [`Cursor::keys`].
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Keys<'i> {
    sections: &'i Sections<'i>,
    /// The roots of the subtrees still to come, in preorder.
    roots: vec::IntoIter<TrieNode>,
    /// What is left of the current subtree.
    nodes: Range<u32>,
    /// Whether a root stands for its whole subtree, or for itself alone.
    is_deep: bool,
}

debug_fields!(Keys, nodes);

impl<'i> Keys<'i> {
    /// The keys in the subtrees of `roots`, which are sorted and may nest.
    pub(super) fn below(sections: &'i Sections<'i>, roots: Vec<TrieNode>) -> Self {
        Self { sections, roots: roots.into_iter(), nodes: 0..0, is_deep: true }
    }

    /// The keys that end at `nodes`, which are sorted.
    pub(super) fn at(sections: &'i Sections<'i>, nodes: Vec<TrieNode>) -> Self {
        Self { is_deep: false, ..Self::below(sections, nodes) }
    }

    /// Leaves out the keys before `end`, which ends a subtree that holds the last key.
    #[inline]
    pub(crate) fn skip_to(&mut self, end: u32) {
        self.nodes = self.nodes.start.max(end)..self.nodes.end.max(end);
    }

    pub(super) fn of_pattern(cursor: Cursor<'i>) -> Self {
        Self::below(
            cursor.sections,
            if cursor.is_empty() { vec![TrieNode::ROOT] } else { cursor.paths().into_sorted() },
        )
    }
}

impl<'i> Iterator for Keys<'i> {
    type Item = Key<'i>;

    #[inline(always)]
    fn next(&mut self) -> Option<Key<'i>> {
        let trie = &self.sections.trie;
        loop {
            if let Some(node) = trie.next_key(self.nodes.clone()) {
                self.nodes.start = node.0 + 1;
                return Some(Key { sections: self.sections, node });
            }
            let root = self.roots.find(|root| root.0 >= self.nodes.end)?;
            // Most callers go on to spell the keys.
            if let Some(&later) = self.roots.as_slice().get(LOOKAHEAD) {
                trie.prefetch(later, 0);
            }
            self.nodes = root.0..if self.is_deep { trie.subtree_end(root) } else { root.0 + 1 };
        }
    }
}

impl FusedIterator for Keys<'_> {}

/// Each match in each key, with its offset. See [`Cursor::locations`].
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Locations<'i> {
    keys: Keys<'i>,
    pattern_len: u32,
    /// The ends of the matches that the sweep has not reached.
    ahead: Peekable<vec::IntoIter<TrieNode>>,
    /// The matches on the path to the current key: each one's offset, and the end of its subtree.
    on_path: Vec<(u32, u32)>,
    key: Option<Key<'i>>,
    /// How many of `on_path` have been given for the current key.
    given: usize,
}

debug_fields!(Locations, key);

impl<'i> Locations<'i> {
    pub(super) fn new(cursor: Cursor<'i>) -> Self {
        let ends = cursor.paths().into_sorted();
        Self {
            keys: Keys::below(cursor.sections, ends.clone()),
            pattern_len: cursor.len() as u32,
            ahead: ends.into_iter().peekable(),
            on_path: Vec::new(),
            key: None,
            given: 0,
        }
    }

    fn leave_subtrees_before(&mut self, node: TrieNode) {
        while self.on_path.pop_if(|&mut (_, end)| end <= node.0).is_some() {}
    }
}

impl<'i> Iterator for Locations<'i> {
    type Item = (Key<'i>, usize);

    fn next(&mut self) -> Option<Self::Item> {
        let trie = &self.keys.sections.trie;
        loop {
            if let Some((key, &(offset, _))) = self.key.zip(self.on_path.get(self.given)) {
                self.given += 1;
                return Some((key, offset as usize));
            }
            let key = self.keys.next()?;
            while let Some(end) = self.ahead.next_if(|&end| end <= key.node) {
                self.leave_subtrees_before(end);
                self.on_path.push((
                    trie.depth(end).saturating_sub(self.pattern_len),
                    trie.subtree_end(end),
                ));
            }
            self.leave_subtrees_before(key.node);
            (self.key, self.given) = (Some(key), 0);
        }
    }
}

impl FusedIterator for Locations<'_> {}
