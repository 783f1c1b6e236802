//! Weiner links two ways: by two ranks, and by the procedure of the paper's section 6.1.

use super::SuffixTree;
use crate::ids::{Symbol, TreeNode};
use crate::index::{Full, Trie};

/// A Weiner link of a suffix tree: an edge of the DAWG of the opposite direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct WeinerLink<Node = TreeNode> {
    /// The node at or below the extended string.
    pub target: Node,
    /// Whether the extended string is that of `target` itself. Otherwise the link is soft.
    pub is_hard: bool,
}

/// The case in which the paper's procedure ends, for a node V and a symbol a.
///
/// In case A some proper ancestor of V has a hard a-link. Q is the target from the lowest such, and
/// U is the child of Q in V's direction. In case B none has, and U is the root's child for a.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum WeinerCase {
    /// V has a hard link itself.
    Hard,
    /// Case A-i-1: the suffix link of U is below V, so V has a soft link to U.
    AFound,
    /// Case A-i-2: the suffix link of U is elsewhere, so there is no link.
    AElsewhere,
    /// Case A-ii: Q has no such child, so there is no link.
    ANoChild,
    /// Case B-i: the suffix link of U is below V, so V has a soft link to U.
    BFound,
    /// Case B-ii: the suffix link of U is elsewhere, so there is no link.
    BElsewhere,
}

/// A hard link by the symbol in question. Its source is an entry of the paper's P_a.
#[derive(Clone, Copy)]
struct Hard {
    source: TreeNode,
    target: TreeNode,
}

impl SuffixTree<'_> {
    /// The Weiner link from `node` by `symbol`, which extends its pattern to the right.
    ///
    /// Takes O(log σ) time, by the two ranks that [`Cursor::extend_right`](crate::Cursor::extend_right)
    /// uses.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let [ba, ban] = ["ba", "ban"].map(|pattern| index.find(pattern).unwrap().node());
    /// let link = index.suffix_tree().weiner_link(ba, index.symbol('n').unwrap()).unwrap();
    /// assert_eq!((link.target, link.is_hard), (ban, true));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn weiner_link(self, node: TreeNode, symbol: Symbol) -> Option<WeinerLink> {
        let Full { tree, links, .. } = self.full;
        let target = links.follow(tree.span(node), symbol)?.root();
        Some(WeinerLink { target, is_hard: self.suffix_link(target) == Some(node) })
    }

    /// The same link as [`weiner_link`](Self::weiner_link) gives, by the paper's own procedure, and
    /// the case in which that ended.
    ///
    /// It finds the lowest ancestor with a hard link through two predecessor searches in P_a and
    /// two LCAs. That takes O(log σ) time too, but with more cache misses.
    ///
    /// ```
    /// use ambitrie::WeinerCase;
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let (tree, d) = (index.suffix_tree(), index.symbol('d').unwrap());
    /// let an = index.find("an").unwrap().node();
    /// let (link, case) = tree.weiner_link_by_lca(an, d);
    /// assert_eq!(link, tree.weiner_link(an, d));
    /// assert_eq!(case, WeinerCase::BFound);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn weiner_link_by_lca(
        self,
        node: TreeNode,
        symbol: Symbol,
    ) -> (Option<WeinerLink>, WeinerCase) {
        let tree = self.full.tree;
        let (candidate, found, elsewhere) = match self.lowest_hard_link(node, symbol) {
            Some(Hard { source, target }) if source == node => {
                return (Some(WeinerLink { target, is_hard: true }), WeinerCase::Hard);
            }
            Some(Hard { source, target }) => {
                match self.child_toward(target, node, self.depth(source)) {
                    Some(child) => (child, WeinerCase::AFound, WeinerCase::AElsewhere),
                    None => return (None, WeinerCase::ANoChild),
                }
            }
            None => (
                TreeNode(self.full.next_target(symbol, 0)),
                WeinerCase::BFound,
                WeinerCase::BElsewhere,
            ),
        };
        match self.full.suffix_link(candidate) {
            Some((link, _)) if tree.span(node).contains(link) => {
                (Some(WeinerLink { target: candidate, is_hard: false }), found)
            }
            _ => (None, elsewhere),
        }
    }

    /// The hard link from the lowest ancestor of `node` that has one, `node` itself included.
    fn lowest_hard_link(self, node: TreeNode, symbol: Symbol) -> Option<Hard> {
        let is_ancestor = |hard: Hard| self.full.tree.span(hard.source).contains(node);
        let first = self.predecessor(node, symbol)?;
        if is_ancestor(first) {
            return Some(first);
        }
        // The search for the second predecessor also tells whether this LCA is in P_a.
        let second = self.predecessor(self.lca(node, first.source), symbol)?;
        if is_ancestor(second) {
            return Some(second);
        }
        // The LCA of two nodes with hard links has one too.
        self.predecessor(self.lca(first.source, second.source), symbol)
    }

    /// The last entry of P_a that is not after `node`.
    fn predecessor(self, node: TreeNode, symbol: Symbol) -> Option<Hard> {
        let target =
            TreeNode(self.full.next_target(symbol, node.0.saturating_add(1)).checked_sub(1)?);
        let (source, by) = self.full.suffix_link(target)?;
        (by == symbol).then_some(Hard { source, target })
    }

    /// The child of `parent` for the symbol that the string of `node` has after `depth` symbols.
    fn child_toward(self, parent: TreeNode, node: TreeNode, depth: usize) -> Option<TreeNode> {
        let (tree, trie) = (self.full.tree, Trie::new(self.full.sections));
        match trie.label(trie.ancestor(tree.witness(tree.span(node)), depth)?) {
            Some(symbol) => self.child(parent, symbol),
            None => {
                self.children(parent).next().filter(|&first| tree.record(first).edge().is_none())
            }
        }
    }
}
