//! The paper's STree(BT): the suffix tree of the trie's upward strings, with a leaf for each
//! trie node. It spells patterns backwards, so going down an edge extends a pattern to the left.
//!
//! A node is its preorder number and owns a [`Span`] of them. Its first child is the next node and
//! a sibling follows a subtree, so a small subtree needs no pointers and lies in a few cache lines.
//! Only a node with a large subtree has a child table. A leaf's record holds its trie node, so the
//! records are the suffix array too, and the last node of any span gives a witness in O(1) time.

mod descent;
mod encode;

pub(crate) use descent::Descent;
pub(crate) use encode::{Emitted, ReversePreorder, encode};

use super::Span;
use crate::bits::{LaneWidth, Lanes, Packed, RankBits, read_u32};
use crate::error::Result;
use crate::file::Source;
use crate::ids::{Symbol, TreeNode, TrieNode};

const NODES: &str = "stree.nodes";
const CHILDREN: &str = "stree.children";
const LEAVES: &str = "stree.leaves";
pub(crate) const NAMES: &[&str] = &[NODES, CHILDREN, LEAVES];

// The low two bits of a record's second field. The payload lies above them.
/// A leaf. The payload is its trie node.
const LEAF: u64 = 0;
/// A leaf whose edge is the paper's `$`, the start of a key. It is its parent's first child.
const START: u64 = 1;
/// A node without a child table. The payload is its subtree's size, and above that its depth.
const SMALL: u64 = 2;
/// A node with a child table. The payload is the table's place.
const LARGE: u64 = 3;
const KIND_BITS: u32 = 2;
const SIZE_BITS: u32 = 8;

/// Child tables are placed in units of this many bytes.
const TABLE_UNIT: usize = 8;
/// In a child table, the mark of a child that has no table itself.
const NO_TABLE: u32 = u32::MAX;

impl Span {
    /// The root of the subtree.
    pub(crate) fn root(self) -> TreeNode {
        TreeNode(self.start)
    }

    pub(crate) fn contains(self, node: TreeNode) -> bool {
        (self.start..self.end).contains(&node.0)
    }
}

/// One node's record.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    symbol: u32,
    info: u64,
}

impl Record {
    #[inline(always)]
    fn kind(self) -> u64 {
        self.info % (1 << KIND_BITS)
    }

    #[inline(always)]
    fn payload(self) -> u32 {
        (self.info >> KIND_BITS) as u32
    }

    /// The size of a subtree that is not large. It is at least 1.
    #[inline(always)]
    fn small_size(self) -> u32 {
        if self.kind() < SMALL { 1 } else { (self.payload() % (1 << SIZE_BITS)).max(1) }
    }

    #[inline(always)]
    fn small_depth(self) -> u32 {
        (self.info >> (KIND_BITS + SIZE_BITS)) as u32
    }

    /// Whether the node has a child table.
    pub(crate) fn has_table(self) -> bool {
        self.kind() == LARGE
    }

    /// The trie node of a leaf.
    #[inline(always)]
    pub(crate) fn leaf(self) -> Option<TrieNode> {
        (self.kind() < SMALL).then_some(TrieNode(self.payload()))
    }

    /// The first symbol of the edge above a node other than the root, or `None` for `$`.
    #[inline(always)]
    pub(crate) fn edge(self) -> Option<Symbol> {
        (self.kind() != START).then_some(Symbol(self.symbol))
    }
}

/// A child table: its node's depth, number of children and own number, the children's sorted
/// symbols, a (node, table) pair for each, and the end of the subtree.
#[derive(Clone, Copy)]
struct Table<'a> {
    bytes: &'a [u8],
    width: LaneWidth,
}

impl Table<'_> {
    const HEADER: usize = 12;

    fn pairs_offset(count: usize, width: LaneWidth) -> usize {
        Self::HEADER + count.wrapping_mul(width.bytes()).div_ceil(4) * 4
    }

    fn size(count: usize, width: LaneWidth) -> usize {
        (Self::pairs_offset(count, width) + 8 * count + 4).next_multiple_of(TABLE_UNIT)
    }

    #[inline(always)]
    fn depth(self) -> u32 {
        read_u32(self.bytes, 0)
    }

    #[inline(always)]
    fn count(self) -> u32 {
        read_u32(self.bytes, 4).min((self.bytes.len() / 8) as u32)
    }

    #[inline(always)]
    fn span(self) -> Span {
        Span { start: read_u32(self.bytes, 8), end: read_u32(self.bytes, self.pair(self.count())) }
    }

    /// The offset of the pair of child `index`, or of the subtree's end after the last child.
    #[inline(always)]
    fn pair(self, index: u32) -> usize {
        Self::pairs_offset(self.count() as usize, self.width) + 8 * index as usize
    }

    /// The child for `symbol`, and its table or [`NO_TABLE`].
    #[inline(always)]
    fn child(self, symbol: Symbol) -> Option<(Span, u32)> {
        let symbols = Lanes::new(self.bytes.get(Self::HEADER..)?, self.width);
        let index = symbols.count_below(0..self.count(), symbol.0);
        if index >= self.count() || symbols.get(index) != symbol.0 {
            return None;
        }
        let [start, table, end] =
            [0, 4, 8].map(|field| read_u32(self.bytes, self.pair(index) + field));
        Some((Span { start, end }, table))
    }
}

/// The tree, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Tree<'a> {
    nodes: Packed<'a, 2>,
    children: &'a [u8],
    leaves: RankBits<'a>,
    width: LaneWidth,
}

impl<'a> Tree<'a> {
    pub(crate) fn open(file: &impl Source<'a>, sigma: u32, trie_nodes: u32) -> Result<Self> {
        let possible = u64::from(trie_nodes + 1)..=2 * u64::from(trie_nodes);
        let nodes = file.parse_if(NODES, |nodes: &Packed<2>| possible.contains(&nodes.len()))?;
        Ok(Self {
            children: file.parse(CHILDREN, Some)?,
            leaves: file
                .parse_if(LEAVES, |leaves: &RankBits| nodes.len() == leaves.len().into())?,
            width: LaneWidth::below(sigma.into()),
            nodes,
        })
    }

    /// The number of nodes.
    pub(crate) fn len(&self) -> u32 {
        self.leaves.len()
    }

    #[inline(always)]
    pub(crate) fn record(&self, node: TreeNode) -> Record {
        let [symbol, info] = self.nodes.row(node.0);
        Record { symbol: symbol as u32, info }
    }

    /// Starts to load the records around `node`.
    #[inline(always)]
    pub(crate) fn prefetch_near(&self, node: TreeNode) {
        self.nodes.prefetch_row(node.0.wrapping_sub(4));
        self.nodes.prefetch_row(node.0.wrapping_add(8));
    }

    #[inline(always)]
    fn table(&self, place: u32) -> Table<'a> {
        let bytes =
            self.children.get((place as usize).wrapping_mul(TABLE_UNIT)..).unwrap_or_default();
        Table { bytes, width: self.width }
    }

    /// The string depth of an inner node. A leaf's is not stored: it is its trie depth plus 1.
    #[inline(always)]
    pub(crate) fn depth(&self, record: Record) -> Option<u32> {
        match record.kind() {
            SMALL => Some(record.small_depth()),
            LARGE => Some(self.table(record.payload()).depth()),
            _ => None,
        }
    }

    /// Makes a span from stored values. It is never empty, and lies within the tree.
    #[inline(always)]
    pub(crate) fn clamp(&self, start: u32, end: u32) -> Span {
        let start = start.min(self.len() - 1);
        Span { start, end: end.min(self.len()).max(start + 1) }
    }

    /// The subtree of `node`.
    #[inline]
    pub(crate) fn span(&self, node: TreeNode) -> Span {
        let record = self.record(node);
        let end = if record.kind() == LARGE {
            self.table(record.payload()).span().end
        } else {
            node.0.saturating_add(record.small_size())
        };
        self.clamp(node.0, end)
    }

    /// The subtrees of the children of `parent`'s root, in the order of their edges.
    pub(crate) fn children(&self, parent: Span) -> impl Iterator<Item = Span> + Clone {
        let within = move |child: u32| (child < parent.end).then(|| self.span(TreeNode(child)));
        std::iter::successors(within(parent.start + 1), move |child| within(child.end))
    }

    /// The trie node of some leaf of `span`.
    #[inline(always)]
    pub(crate) fn witness(&self, span: Span) -> TrieNode {
        TrieNode(self.record(TreeNode(span.end - 1)).payload())
    }

    #[inline(always)]
    pub(crate) fn leaf_count(&self, span: Span) -> u32 {
        self.leaves.rank(span.end).wrapping_sub(self.leaves.rank(span.start)).min(span.len())
    }

    /// The leaf that has `rank` leaves before it, in O(log n) time.
    pub(crate) fn nth_leaf(&self, rank: u32) -> Option<TreeNode> {
        self.leaves.select(rank).map(TreeNode)
    }

    /// The child for `symbol` of `parent`, which has this record, in O(log σ) time.
    #[inline(always)]
    pub(crate) fn child(&self, record: Record, parent: TreeNode, symbol: Symbol) -> Option<Span> {
        let child = if record.kind() == LARGE {
            self.table(record.payload()).child(symbol)?.0
        } else {
            let (start, record) = self.scan(parent.0, record, symbol)?;
            Span { start, end: start.saturating_add(record.small_size()) }
        };
        Some(self.clamp(child.start, child.end))
    }

    /// Finds a child in a small subtree by stepping from sibling to sibling.
    #[inline(always)]
    fn scan(&self, parent: u32, record: Record, symbol: Symbol) -> Option<(u32, Record)> {
        let end = u64::from(parent) + u64::from(record.small_size());
        let mut child = u64::from(parent) + 1;
        while child < end {
            let record = self.record(TreeNode(child as u32));
            if record.symbol >= symbol.0 && record.kind() != START {
                return (record.symbol == symbol.0).then_some((child as u32, record));
            }
            child += u64::from(record.small_size());
        }
        None
    }
}
