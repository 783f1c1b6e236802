//! The full layout, which is the paper's: a pattern is a place in the explicit tree.
//!
//! Its span is the subtree of the node at or below that place. The tree spells patterns backwards,
//! so a step to the left goes down an edge, and a step to the right follows a W-link.
//!
//! A long pattern is found by a *blind descent*, which compares only the symbols at which the tree
//! branches. One comparison with the trie confirms the rest.

mod descents;

use std::ops::Range;

pub(super) use descents::Descents;

use super::find::find_with_front;
use super::locus::{Answers, Locus};
use super::memo::Agreed;
use crate::ids::{Symbol, TreeNode, TrieNode};
use crate::sections::ancestors::Ancestors;
use crate::sections::lca::Lca;
use crate::sections::links::Links;
use crate::sections::tree::{Descent, Tree};
use crate::sections::trie::Trie;
use crate::sections::{FullSections, Sections, Span};

/// A descent takes about as long as this many steps to the right, apart from its check.
const STEPS_PER_DESCENT: usize = 5;
/// Up to this many steps after a jump are quicker than the tree's wide child tables.
const STEPS_NEAR_A_JUMP: usize = 4;

/// The sections of an index that has the full layout, with those of the tree at hand.
#[derive(Clone, Copy)]
pub(crate) struct Full<'i> {
    pub(crate) sections: &'i Sections<'i>,
    pub(crate) trie: &'i Trie<'i>,
    pub(crate) links: &'i Links<'i>,
    pub(crate) tree: &'i Tree<'i>,
    pub(crate) lca: &'i Lca<'i>,
    ancestors: &'i Ancestors<'i>,
}

impl<'i> Full<'i> {
    #[inline]
    pub(crate) fn new(sections: &'i Sections<'i>, own: &'i FullSections<'i>) -> Self {
        let FullSections { ancestors, tree, lca } = own;
        Self { sections, trie: &sections.trie, links: &sections.links, tree, lca, ancestors }
    }

    /// The suffix link of `node`, and the symbol that it drops from the right of the pattern.
    pub(crate) fn suffix_link(self, node: TreeNode) -> Option<(TreeNode, Symbol)> {
        self.links.suffix_link(node.0).map(|(link, symbol)| (TreeNode(link), symbol))
    }

    /// The target of the first hard link by `symbol` from node number `from` on, or else the end of
    /// that symbol's targets.
    pub(crate) fn next_target(self, symbol: Symbol, from: u32) -> u32 {
        self.links.next_targets(symbol, [from; 2])[0]
    }

    /// The length of the string of `node`. A leaf's counts its `$`.
    pub(crate) fn depth(self, node: TreeNode) -> u32 {
        let record = self.tree.record(node);
        match record.leaf() {
            Some(leaf) => self.trie.depth(leaf).saturating_add(1),
            None => self.tree.depth(record).unwrap_or(0),
        }
    }

    /// The highest ancestor of `node` whose string has at least `len` symbols, in O(log n) time.
    ///
    /// It is also the first node whose LCA with `node` is that deep, so a doubling search finds it
    /// where climbing would take Θ(n).
    pub(crate) fn highest_of_depth(self, node: TreeNode, len: u32) -> TreeNode {
        let (mut low, mut found, mut stride) = (0, if len == 0 { 0 } else { node.0 }, 1u32);
        while low < found {
            let probe = found.saturating_sub(stride).max(low.midpoint(found));
            let ancestor = self.lca.lca(TreeNode(probe), node);
            if self.reaches(ancestor, len) {
                (found, stride) = (ancestor.0, stride.saturating_mul(2));
            } else {
                low = probe + 1;
            }
        }
        TreeNode(found)
    }

    /// Whether the string of the inner node `node` has at least `len` symbols.
    fn reaches(self, node: TreeNode, len: u32) -> bool {
        self.tree.depth(self.tree.record(node)).is_some_and(|depth| depth >= len)
    }

    /// The trie node just above some match.
    #[inline]
    fn before_a_match(self, at: Locus) -> Option<TrieNode> {
        self.ancestor(self.tree.witness(at.span), at.len)
    }

    /// Whether `at` with `more` symbols on its left is found faster afresh than down the tree. The
    /// top of the tree has wide child tables, while such a search mostly reads what the last one did.
    #[inline]
    fn is_near_a_jump(self, at: Locus, more: usize) -> bool {
        at.memo.has_pattern()
            && at.len as usize + more <= self.sections.jumps.longest() + STEPS_NEAR_A_JUMP
    }

    /// Searches the children at a node of the tree, and compares one symbol inside an edge.
    #[inline]
    fn extend_left(self, at: Locus, symbol: Symbol) -> Option<Locus> {
        let len = at.grown(self.sections)?;
        let agreed = match at.memo.agreed() {
            Some(agreed) => agreed,
            None => {
                let (node, record) = (at.span.root(), self.tree.record(at.span.root()));
                match self.tree.depth(record).unwrap_or(u32::MAX).saturating_sub(at.len) {
                    0 => return Some(Locus::new(self.tree.child(record, node, symbol)?, len)),
                    rest_of_edge => Agreed { len: rest_of_edge, end: self.before_a_match(at)? },
                }
            }
        };
        Some(Locus { len, memo: agreed.take(self.trie, symbol)?, ..at })
    }
}

impl Answers for Full<'_> {
    #[inline(always)]
    fn searches_leftwards(self, len: usize) -> bool {
        // The check takes about a step for each segment of the trie that it climbs. There is one
        // for each key, and in the end the branches thin out.
        let (keys, nodes) = (u64::from(self.trie.key_count()), u64::from(self.trie.len()));
        let unjumped = len.saturating_sub(self.sections.jumps.longest() + STEPS_PER_DESCENT) as u64;
        unjumped.saturating_mul(nodes)
            > (len as u64).saturating_mul((keys + keys / 4).min(nodes / 2))
    }

    #[inline(always)]
    fn finish_leftwards(self, pattern: &[Symbol], span: Span, known: usize) -> Option<Span> {
        let Self { tree, trie, .. } = self;
        let mut descent = Descent::new(tree, span, known as u32);
        descent.prefetch(tree);
        while descent.is_among_tables() {
            descent.step(tree, pattern)?;
            descent.prefetch(tree);
        }
        let (span, is_certain) = descent.finish(tree, pattern)?;
        if is_certain {
            return Some(span);
        }
        let witness = tree.witness(span);
        trie.prefetch(witness, pattern.len());
        // A count most often follows, and its cache misses can overlap with those of the check.
        self.sections.weight_counts.prefetch(span, false);
        self.sections.key_counts.prefetch(span, true);
        trie.ends_with(witness, pattern).then_some(span)
    }

    #[inline]
    fn extend_right(self, at: Locus, symbol: Symbol) -> Option<Locus> {
        let longer = at.follow(self.sections, symbol)?;
        // A step to the left will read the new node's record.
        if !self.is_near_a_jump(longer, 1) {
            self.tree.prefetch_near(longer.span.root());
        }
        Some(longer)
    }

    #[inline]
    fn prepend(self, at: Locus, symbols: &[Symbol]) -> Option<Locus> {
        if self.is_near_a_jump(at, symbols.len()) {
            return find_with_front(self.sections, self, symbols, at);
        }
        symbols.iter().try_rfold(at, |at, &symbol| self.extend_left(at, symbol))
    }

    #[inline]
    fn next_left(self, at: Locus, rest: &mut Range<u32>) -> Option<(Symbol, Locus)> {
        let len = at.grown(self.sections)?;
        loop {
            let node = TreeNode(rest.next()?);
            let record = self.tree.record(node);
            if node != at.span.root() {
                let child = self.tree.span(node);
                rest.start = child.end;
                if let Some(symbol) = record.edge() {
                    return Some((symbol, Locus::new(child, len)));
                }
            } else if self.tree.depth(record).is_none_or(|depth| depth > at.len) {
                // Inside an edge, all the matches agree on one symbol.
                rest.start = rest.end;
                let before = self.before_a_match(at).filter(|&node| node != TrieNode::ROOT)?;
                return Some((self.trie.label(before), Locus::new(at.span, len)));
            }
        }
    }

    fn left_maximal(self, at: Locus) -> Locus {
        // A leaf's string ends with `$`, which is no symbol.
        let is_leaf = self.tree.record(at.span.root()).leaf().is_some();
        let len = (self.depth(at.span.root()) - u32::from(is_leaf)).min(self.trie.len());
        if len > at.len { Locus::new(at.span, len) } else { at }
    }

    fn anchored_span(self, at: Locus) -> Option<Span> {
        let tree = self.tree;
        match tree.depth(tree.record(at.span.root())) {
            None => (self.trie.depth(tree.witness(at.span)) == at.len).then_some(at.span),
            Some(depth) if depth > at.len => None,
            Some(_) => {
                let first = tree.children(at.span).next()?;
                tree.record(first.root()).edge().is_none().then_some(first)
            }
        }
    }

    fn drop_left(self, at: Locus) -> Option<Locus> {
        let len = at.len - 1;
        let rise = |span: Span| match self.lca.parent(span.root()) {
            Some(parent) if self.reaches(parent, len) => self.tree.span(parent),
            _ => span,
        };
        // The start of the key is one more symbol to drop.
        let unanchored = if at.is_anchored { rise(at.span) } else { at.span };
        Some(Locus::new(rise(unanchored), len))
    }

    fn drop_right(self, at: Locus) -> Option<Locus> {
        let (len, (link, _)) = (at.len - 1, self.suffix_link(at.span.root())?);
        let node = if at.is_anchored { link } else { self.highest_of_depth(link, len) };
        Some(Locus { is_anchored: at.is_anchored, ..Locus::new(self.tree.span(node), len) })
    }

    fn longest_suffix(self, text: &[Symbol]) -> Locus {
        let mut suffix = Locus::new(self.sections.shape.whole(), 0);
        for &symbol in text.iter().rev() {
            let Some(longer) = self.extend_left(suffix, symbol) else { break };
            suffix = longer;
        }
        suffix
    }

    /// Falls back by the DAWG's suffix links, which are the tree's parents, until the symbol fits.
    /// Each fall shortens the pattern, so along a text this takes amortized O(log σ) time.
    fn refit(self, mut at: Locus, text: &[Symbol]) -> Locus {
        while let Some(&symbol) = text.last()
            && let Some(most) = at.len.checked_sub(1)
            && let Some(parent) = self.lca.parent(at.span.root())
        {
            at = Locus::new(self.tree.span(parent), self.depth(parent).min(most));
            if let Some(longer) = self.extend_right(at, symbol) {
                return longer;
            }
        }
        Locus::new(self.sections.shape.whole(), 0)
    }

    #[inline]
    fn ancestor(self, node: TrieNode, distance: u32) -> Option<TrieNode> {
        self.ancestors.ancestor(self.trie, node, distance)
    }

    #[inline]
    fn path_count(self, span: Span) -> u32 {
        self.tree.leaf_count(span)
    }

    fn place_of_leaf(self, rank: u32) -> Option<u32> {
        self.tree.nth_leaf(rank).map(|leaf| leaf.0)
    }

    #[inline]
    fn prefetch_path(self, place: u32) {
        self.tree.prefetch_near(TreeNode(place));
    }

    fn some_path(self, span: Span) -> TrieNode {
        self.tree.witness(span)
    }

    /// Leaves and inner nodes alternate unpredictably, so the leaves are picked without a branch.
    #[inline]
    fn paths(self, part: Range<u32>, room: &mut [TrieNode]) -> usize {
        let mut count = 0;
        for node in part {
            let leaf = self.tree.record(TreeNode(node)).leaf().unwrap_or(TrieNode(u32::MAX));
            room[count] = leaf;
            count += usize::from(leaf.0 < self.trie.len());
        }
        count
    }
}
