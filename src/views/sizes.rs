//! The paper's Table 1 for one trie, exactly, from the census of the stored tree.

use super::census;
use super::explicit::explicit;
use super::graph::Structure;
use super::state::Direction;
use crate::index::Index;

/// The bytes of a number or pointer in the estimates of explicit storage.
const WORD: u64 = 4;

/// The sizes of the paper's eight structures for one trie. See [`Index::sizes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sizes {
    trie_nodes: u64,
    /// The nodes of STree(BT) and of DAWG(FT).
    left_maximal: u64,
    /// The nodes of STree(FT) and of DAWG(BT).
    right_maximal: u64,
    /// The nodes of both CDAWGs.
    maximal: u64,
    weiner_links: u64,
    /// The edges of CDAWG(FT).
    closed_links: u64,
    /// The edges of CDAWG(BT).
    closed_children: u64,
    forward_suffixes: u64,
}

/// The size of a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphSize {
    /// Its nodes.
    pub nodes: u64,
    /// Its edges, without links.
    pub edges: u64,
    /// What plain arrays of 4-byte words would take: for a node, its first edge and its suffix
    /// link, and for an edge, its target and its label. A label is a symbol in a DAWG, and
    /// otherwise a trie node and a length.
    pub explicit_bytes: u64,
}

/// The size of a suffix array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ArraySize {
    /// Its entries: the distinct suffixes that are not empty.
    pub entries: u64,
    /// What a plain array of 4-byte words would take: for each entry a trie node, and in the
    /// forward array a length too.
    pub explicit_bytes: u64,
}

impl Index<'_> {
    /// Counts the nodes and edges of the paper's eight structures, without building any.
    ///
    /// Takes O(n) time, and 4 bytes of memory for each tree node.
    ///
    /// ```
    /// use ambitrie::views::{Direction, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["aaaab", "aaaac", "aaaad", "aaaae"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let sizes = index.sizes();
    /// assert_eq!(sizes.n(), 10);
    /// assert_eq!(sizes.graph(Structure::Dawg, Direction::Forward).edges, 29);
    /// assert_eq!(sizes.suffix_array(Direction::Backward).entries, 9);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn sizes(&self) -> Sizes {
        let full = explicit(self.as_sections());
        let mut sizes = Sizes {
            trie_nodes: full.trie.len().into(),
            left_maximal: full.tree.len().into(),
            right_maximal: 0,
            maximal: 0,
            weiner_links: 0,
            closed_links: 0,
            closed_children: 0,
            forward_suffixes: 0,
        };
        // Fewer than 2³² terms of 32 bits cannot overflow.
        census::take(full, |profile| {
            sizes.weiner_links += u64::from(profile.links);
            if profile.is_closed() {
                let strings = u64::from(profile.strings(full));
                sizes.right_maximal += strings;
                sizes.maximal += 1;
                sizes.closed_links += u64::from(profile.links);
                sizes.closed_children += u64::from(profile.children);
                if profile.ends_at_leaf && profile.node.get() > 0 {
                    sizes.forward_suffixes += strings;
                }
            }
        });
        sizes
    }
}

impl Sizes {
    /// The paper's n: the trie's nodes, and the auxiliary node above its root.
    #[must_use]
    pub fn n(&self) -> u64 {
        self.trie_nodes + 1
    }

    /// The size of one of the six graphs.
    ///
    /// ```
    /// use ambitrie::views::{Direction, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let dawg = index.sizes().graph(Structure::Dawg, Direction::Forward);
    /// assert_eq!((dawg.nodes, dawg.edges, dawg.explicit_bytes), (23, 33, 448));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn graph(&self, structure: Structure, direction: Direction) -> GraphSize {
        use Direction::{Backward, Forward};
        use Structure::{Cdawg, Dawg, SuffixTree};
        let tree = |nodes: u64| (nodes, nodes.saturating_sub(1));
        let (nodes, edges) = match (structure, direction) {
            (SuffixTree, Forward) => tree(self.right_maximal),
            (SuffixTree, Backward) => tree(self.left_maximal),
            (Dawg, Forward) => (self.left_maximal, self.weiner_links),
            // A state inside an edge of the tree has one edge, and one at a node has its children.
            (Dawg, Backward) => {
                (self.right_maximal, self.right_maximal - self.maximal + self.closed_children)
            }
            (Cdawg, Forward) => (self.maximal, self.closed_links),
            (Cdawg, Backward) => (self.maximal, self.closed_children),
        };
        let edge_words = if structure == Dawg { 2 } else { 3 };
        let explicit_bytes =
            nodes.saturating_mul(2 * WORD).saturating_add(edges.saturating_mul(edge_words * WORD));
        GraphSize { nodes, edges, explicit_bytes }
    }

    /// The size of one of the two suffix arrays.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let array = index.sizes().suffix_array(ambitrie::views::Direction::Forward);
    /// assert_eq!(array.entries, index.forward_suffix_array().count() as u64);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn suffix_array(&self, direction: Direction) -> ArraySize {
        let (entries, words) = match direction {
            Direction::Forward => (self.forward_suffixes, 2),
            Direction::Backward => (self.trie_nodes, 1),
        };
        ArraySize { entries, explicit_bytes: entries.saturating_mul(words * WORD) }
    }
}
