//! The suffix tree of the backward trie, as callers see it.

use super::explicit::explicit;
use crate::ids::{Symbol, TreeNode, TrieNode};
use crate::index::{Cursor, Full, Index, debug_fields};
use crate::layout::Layout;

/// The paper's STree(BT): the suffix tree of the trie read from leaf to root.
///
/// It has a leaf for each trie node, and at most 2n nodes, numbered in preorder. It spells patterns
/// backwards: an edge extends a pattern to the left, and a Weiner link extends it to the right.
/// Each leaf's string ends with the paper's `$`, the start of a key, which is no [`Symbol`].
///
/// ```
/// # let mut builder = ambitrie::Builder::default();
/// # ["banana", "cabana"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = builder.into_index()?;
/// let tree = index.suffix_tree();
/// let [ban, nan, an] = ["ban", "nan", "an"].map(|pattern| index.find(pattern).unwrap().node());
/// assert_eq!(tree.lca(ban, nan), an);
/// assert_eq!(tree.depth(an), 2);
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct SuffixTree<'i> {
    pub(super) full: Full<'i>,
}

debug_fields!(SuffixTree);

impl Index<'_> {
    /// The suffix tree of the backward trie, with its links.
    ///
    /// The [compact](Layout::Compact) layout has no tree. It builds one on first use, with the time
    /// and the memory of a build, and keeps it for as long as the index is open.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let tree = index.suffix_tree();
    /// assert_eq!(tree.nodes().filter_map(|node| tree.leaf(node)).count(), index.trie().nodes().len());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn suffix_tree(&self) -> SuffixTree<'_> {
        SuffixTree::new(explicit(self.as_sections()))
    }
}

impl Cursor<'_> {
    /// The node of the [suffix tree](SuffixTree) at or below the pattern's locus.
    ///
    /// Takes O(1) time. In the compact layout it takes O(log n), after the first call has built
    /// [the tree](Index::suffix_tree).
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
        let (sections, span) = self.into_span();
        if sections.shape.layout == Layout::Full {
            return span.root();
        }
        let Full { tree, lca, .. } = explicit(sections);
        // The root is a node even if it has only one leaf.
        let is_root = self.is_empty() && !self.is_anchored();
        let ends = tree.nth_leaf(span.start).zip(tree.nth_leaf(span.end - 1)).filter(|_| !is_root);
        ends.map_or(TreeNode::ROOT, |(first, last)| lca.lca(first, last))
    }
}

impl<'i> SuffixTree<'i> {
    pub(crate) fn new(full: Full<'i>) -> Self {
        Self { full }
    }

    /// All nodes in preorder, from the root.
    pub fn nodes(
        self,
    ) -> impl ExactSizeIterator<Item = TreeNode> + DoubleEndedIterator + Clone + use<> {
        (0..self.full.tree.len()).map(TreeNode)
    }

    /// The node with this preorder number, if there is one.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let tree = index.suffix_tree();
    /// assert_eq!(tree.node(0), Some(ambitrie::TreeNode::ROOT));
    /// assert_eq!(tree.node(tree.nodes().len()), None);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn node(self, number: usize) -> Option<TreeNode> {
        (number < self.nodes().len()).then_some(TreeNode(number as u32))
    }

    /// The number of nodes in a micro tree, which is a run of consecutive nodes: Θ(σ), and at
    /// least 256. The nodes whose numbers are multiples of it are the macro nodes.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let tree = index.suffix_tree();
    /// let macro_nodes = tree.nodes().step_by(tree.micro_tree_len());
    /// assert!(macro_nodes.eq([ambitrie::TreeNode::ROOT]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn micro_tree_len(self) -> usize {
        self.full.links.run_len() as usize
    }

    /// The trie node whose upward string `node` spells, if it is a leaf, in O(1) time.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let (tree, k) = (index.suffix_tree(), index.find("k").unwrap().node());
    /// assert_eq!(tree.leaf(k), Some(index.get("bank").unwrap().node()));
    /// assert_eq!(tree.depth(k), "$bank".len());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn leaf(self, node: TreeNode) -> Option<TrieNode> {
        self.full.tree.record(node).leaf()
    }

    /// The length of the string of `node`, in O(1) time. A leaf's counts its `$`.
    #[must_use]
    pub fn depth(self, node: TreeNode) -> usize {
        self.full.depth(node) as usize
    }

    /// The parent of `node`, in O(1) time. The root has none.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let [ban, an] = ["ban", "an"].map(|pattern| index.find(pattern).unwrap().node());
    /// assert_eq!(index.suffix_tree().parent(ban), Some(an));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn parent(self, node: TreeNode) -> Option<TreeNode> {
        self.full.lca.parent(node)
    }

    /// The lowest common ancestor of two nodes, in O(1) time.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let [ba, ca, a] = ["ba", "ca", "a"].map(|pattern| index.find(pattern).unwrap().node());
    /// assert_eq!(index.suffix_tree().lca(ba, ca), a);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn lca(self, a: TreeNode, b: TreeNode) -> TreeNode {
        self.full.lca.lca(a, b)
    }

    /// The children of `node` in O(1) time each. One whose edge is `$` comes first, and the rest in
    /// the order of their edges' first symbols.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let [an, ban, nan] = ["an", "ban", "nan"].map(|pattern| index.find(pattern).unwrap().node());
    /// assert!(index.suffix_tree().children(an).eq([ban, nan]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn children(self, node: TreeNode) -> impl Iterator<Item = TreeNode> + Clone {
        let tree = self.full.tree;
        tree.children(tree.span(node)).map(|child| child.root())
    }

    /// The child of `node` whose edge starts with `symbol`, in O(log σ) time.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let [an, ban] = ["an", "ban"].map(|pattern| index.find(pattern).unwrap().node());
    /// assert_eq!(index.suffix_tree().child(an, index.symbol('b').unwrap()), Some(ban));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn child(self, node: TreeNode, symbol: Symbol) -> Option<TreeNode> {
        let tree = self.full.tree;
        tree.child(tree.record(node), node, symbol).map(|child| child.root())
    }

    /// The node whose string lacks the first symbol of the string of `node`, in O(1) time. As a
    /// pattern, it lacks the last symbol. The root has none.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let [ban, ba] = ["ban", "ba"].map(|pattern| index.find(pattern).unwrap().node());
    /// assert_eq!(index.suffix_tree().suffix_link(ban), Some(ba));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn suffix_link(self, node: TreeNode) -> Option<TreeNode> {
        let link = self.full.suffix_link(node).map_or(TreeNode::ROOT, |(link, _)| link);
        (node != TreeNode::ROOT).then_some(link)
    }
}
