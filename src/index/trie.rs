//! The trie of the keys, as callers and the searches see it.

use std::ops::Range;

use super::dispatch::with_layout;
use super::locus::Answers;
use super::{Key, Keys, debug_fields};
use crate::bits::BitSet;
use crate::ids::{Symbol, TrieNode};
use crate::sections::Sections;

/// The trie of the keys: the paper's forward trie. Its nodes are numbered in preorder.
///
/// The costs below are those of the full layout. In the [compact](crate::Layout::Compact) one, a
/// parent, an ancestor or a child takes O(log n) time, and most often a single cache miss.
///
/// ```
/// use ambitrie::TrieNode;
///
/// # let mut builder = ambitrie::Builder::default();
/// # ["banana", "band", "bank"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = builder.into_index()?;
/// let trie = index.trie();
/// let ban = trie.ancestor(index.get("banana").unwrap().node(), 3).unwrap();
/// assert_eq!(trie.children(ban).count(), 3);
/// assert_eq!(trie.label(ban), index.symbol('n'));
/// assert_eq!(trie.ancestor(ban, trie.depth(ban)), Some(TrieNode::ROOT));
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Trie<'i> {
    pub(crate) sections: &'i Sections<'i>,
}

debug_fields!(Trie);

impl<'i> Trie<'i> {
    pub(crate) fn new(sections: &'i Sections<'i>) -> Self {
        Self { sections }
    }

    /// All n nodes in preorder, from the root.
    pub fn nodes(
        self,
    ) -> impl ExactSizeIterator<Item = TrieNode> + DoubleEndedIterator + Clone + use<> {
        (0..self.sections.trie.len()).map(TrieNode)
    }

    /// The node with this preorder number, if there is one.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let trie = index.trie();
    /// assert_eq!(index.speller().spell(trie.node(3).unwrap()), b"ban");
    /// assert_eq!(trie.node(trie.nodes().len()), None);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn node(self, number: usize) -> Option<TrieNode> {
        (number < self.nodes().len()).then_some(TrieNode(number as u32))
    }

    /// The symbol on the edge above `node`, in O(1) time. The root has none.
    #[must_use]
    pub fn label(self, node: TrieNode) -> Option<Symbol> {
        (node != TrieNode::ROOT).then(|| self.sections.trie.label(node))
    }

    /// The number of edges above `node`, in O(1) time.
    #[must_use]
    pub fn depth(self, node: TrieNode) -> usize {
        self.sections.trie.depth(node) as usize
    }

    /// The parent of `node`, in O(1) time. The root has none.
    #[must_use]
    pub fn parent(self, node: TrieNode) -> Option<TrieNode> {
        self.sections.trie.climb(node, 1)
    }

    /// The level ancestor `distance` edges above `node`, in O(1) time at any depth.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let (trie, cabana) = (index.trie(), index.get("cabana").unwrap().node());
    /// assert_eq!(index.speller().spell(trie.ancestor(cabana, 3).unwrap()), b"cab");
    /// assert_eq!(trie.ancestor(cabana, 1), trie.parent(cabana));
    /// assert_eq!(trie.ancestor(cabana, 7), None);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn ancestor(self, node: TrieNode, distance: usize) -> Option<TrieNode> {
        with_layout!(self.sections, |layout| layout.ancestor(node, distance.try_into().ok()?))
    }

    /// The children of `node` in the order of their labels, in O(1) time each.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let trie = index.trie();
    /// let initials = trie.children(ambitrie::TrieNode::ROOT).map(|child| trie.label(child));
    /// assert!(initials.eq([index.symbol('b'), index.symbol('c')]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn children(self, node: TrieNode) -> impl Iterator<Item = TrieNode> + Clone {
        self.sections.trie.children(node)
    }

    /// The key that ends at `node`, if there is one, in O(1) time.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let trie = index.trie();
    /// assert_eq!(trie.nodes().filter_map(|node| trie.key_at(node)).count(), index.len());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn key_at(self, node: TrieNode) -> Option<Key<'i>> {
        self.sections.trie.is_key(node).then_some(Key { sections: self.sections, node })
    }

    /// The keys that start with the string of `node`, in key order.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let trie = index.trie();
    /// let ban = trie.parent(index.get("band").unwrap().node()).unwrap();
    /// assert_eq!(trie.keys_below(ban).count(), 3);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn keys_below(self, node: TrieNode) -> Keys<'i> {
        Keys::below(self.sections, vec![node])
    }
}

/// What the searches need beyond the public calls.
impl<'i> Trie<'i> {
    /// The first node after the subtree of `node`.
    #[inline]
    pub(crate) fn subtree_end(self, node: TrieNode) -> u32 {
        self.sections.trie.subtree_end(node)
    }

    /// The ids of the keys in the subtree of `node`.
    pub(crate) fn ids_below(self, node: TrieNode) -> Range<u32> {
        let trie = &self.sections.trie;
        let id = |node| trie.key_id(node).0.min(trie.key_count());
        id(node)..id(TrieNode(trie.subtree_end(node)))
    }

    /// The number of keys in the subtree of `node`.
    pub(crate) fn count_below(self, node: TrieNode) -> u32 {
        self.ids_below(node).len() as u32
    }

    /// The keys in the subtrees of `roots`, which are in preorder and may nest.
    pub(crate) fn keys_below_each(self, roots: Vec<TrieNode>) -> Keys<'i> {
        Keys::below(self.sections, roots)
    }

    /// The keys that end at `nodes`, which are in preorder.
    pub(crate) fn keys_at_each(self, nodes: Vec<TrieNode>) -> Keys<'i> {
        Keys::at(self.sections, nodes)
    }

    /// The keys that one of `roots`, which are in preorder, leads to by no edge labelled `fence`.
    pub(crate) fn keys_before(self, fence: Symbol, roots: &[TrieNode]) -> Keys<'i> {
        // No node is reached twice, unless the file is damaged.
        let (mut nodes, mut steps) = (Vec::new(), 0..2 * self.nodes().len());
        for (at, &root) in roots.iter().enumerate() {
            let (end, later) = (self.subtree_end(root), &roots[at + 1..]);
            let inner = &later[..later.partition_point(|it| it.0 < end)];
            let mut node = root;
            while node.0 < end && steps.next().is_some() {
                let is_fenced = node != root && self.label(node) == Some(fence);
                if is_fenced || inner.binary_search(&node).is_ok() {
                    node.0 = self.subtree_end(node);
                } else {
                    nodes.extend(self.key_at(node).map(Key::node));
                    node.0 += 1;
                }
            }
        }
        nodes.sort_unstable();
        nodes.dedup();
        self.keys_at_each(nodes)
    }

    /// Sorts `nodes`, of which there are at `most` so many.
    pub(crate) fn in_preorder(
        self,
        nodes: impl Iterator<Item = TrieNode>,
        most: usize,
    ) -> Vec<TrieNode> {
        let trie_nodes = self.nodes().len();
        let mut sorted = Vec::with_capacity(most.min(trie_nodes));
        // Once there is a node for every few words of a bit set, that sorts them faster.
        if most > trie_nodes / 256 {
            let mut set = BitSet::new(trie_nodes);
            nodes.for_each(|node| set.set(node.get()));
            set.ones().for_each(|node| sorted.push(TrieNode(node as u32)));
        } else {
            nodes.for_each(|node| sorted.push(node));
            sorted.sort_unstable();
        }
        sorted
    }
}
