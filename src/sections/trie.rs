//! The trie of the keys, in preorder: in effect the sorted keys, front-coded.
//!
//! A *segment* is a run of nodes in which the parent of i is i − 1, cut at every multiple of 64.
//! Only its *head* stores a parent and a depth, and one word of the head bits finds that head.
//! A subtree is a range of nodes and a range of keys. Its end changes only where the trie forks,
//! so only forks store one. Parent, depth, subtree end and key rank all take O(1) time.

use std::ops::Range;

use zerocopy::IntoBytes;

use crate::bits::{BitSet, Lane, LaneWidth, Lanes, Packed, PackedWriter, RankBits, WINDOW, pack};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::{KeyId, Symbol, TrieNode};

const LABELS: &str = "trie.labels";
const HEADS: &str = "trie.heads";
const SEGMENTS: &str = "trie.segments";
const FORKS: &str = "trie.forks";
const ENDS: &str = "trie.ends";
const KEYS: &str = "trie.keys";
pub(crate) const NAMES: &[&str] = &[LABELS, HEADS, SEGMENTS, FORKS, ENDS, KEYS];

/// Encodes a trie, given each node's label and depth in preorder, and the nodes that end a key.
pub(crate) fn encode<L: Lane>(labels: &[L], depths: &[u32], keys: &BitSet) -> [Section; 6] {
    let len = depths.len();
    let height = depths.iter().max().map_or(0, |&depth| depth as usize);
    let (mut heads, mut forks) = (BitSet::new(len), BitSet::new(len));
    let mut segments = Vec::new();
    // The latest node of each depth: the path to the current node, and what hung off it.
    let mut latest = vec![0u32; height + 1];
    for (node, &depth) in (0u32..).zip(depths) {
        let parent = latest[depth.saturating_sub(1) as usize];
        latest[depth as usize] = node;
        if node - parent > 1 || node % 64 == 0 {
            heads.set(node as usize);
            segments.push([node - parent, depth]);
            forks.set_if(parent as usize, node - parent > 1);
        }
    }
    // The last node of each word stores its end too, so that no lookup leaves its word.
    (63..len).step_by(64).chain([len - 1]).for_each(|node| forks.set(node));

    let mut row = forks.ones().count();
    let mut ends = PackedWriter::new(row, [len as u64]);
    // Going backwards, a node with children ends where its last child does.
    let mut last_child_end = vec![0u32; height + 2];
    for (node, &depth) in depths.iter().enumerate().rev() {
        let end = std::mem::take(&mut last_child_end[depth as usize + 1]).max(node as u32 + 1);
        last_child_end[depth as usize] = last_child_end[depth as usize].max(end);
        if forks.get(node) {
            row -= 1;
            ends.set(row, [end.into()]);
        }
    }
    [
        (LABELS, labels.as_bytes().to_vec()),
        (HEADS, heads.to_rank_bits()),
        (SEGMENTS, pack(segments.iter().copied())),
        (FORKS, forks.to_rank_bits()),
        (ENDS, ends.finish()),
        (KEYS, keys.to_rank_bits()),
    ]
}

/// The part of a segment from its head down to some node.
#[derive(Clone, Copy, Default)]
pub(crate) struct Segment {
    pub(crate) head: u32,
    row: u32,
}

/// The trie, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Trie<'a> {
    labels: Lanes<'a>,
    heads: RankBits<'a>,
    /// For each head: the distance back to its parent, and its depth.
    segments: Packed<'a, 2>,
    forks: RankBits<'a>,
    ends: Packed<'a>,
    keys: RankBits<'a>,
}

impl<'a> Trie<'a> {
    pub(crate) fn open(file: &impl Source<'a>, sigma: u32) -> Result<Self> {
        let keys = file.parse_if(KEYS, |keys: &RankBits| {
            (sigma + 1..=super::MAX_TRIE_NODES).contains(&keys.len())
                && keys.rank(keys.len()) <= keys.len()
        })?;
        let len = keys.len();
        let heads = file.parse_if(HEADS, |heads: &RankBits| heads.len() == len)?;
        let forks = file.parse_if(FORKS, |forks: &RankBits| forks.len() == len)?;
        Ok(Self {
            labels: file
                .parse(LABELS, |bytes| Lanes::exact(bytes, LaneWidth::below(sigma.into()), len))?,
            segments: file.parse(SEGMENTS, Some)?,
            ends: file.parse(ENDS, Some)?,
            heads,
            forks,
            keys,
        })
    }

    /// The number of nodes, the root included.
    pub(crate) fn len(&self) -> u32 {
        self.keys.len()
    }

    /// The symbol on the edge above `node`, which is not the root.
    #[inline]
    pub(crate) fn label(&self, node: TrieNode) -> Symbol {
        Symbol(self.labels.get(node.0))
    }

    /// Calls `visit` with the label of each of `nodes`.
    #[inline(always)]
    pub(crate) fn for_each_label(&self, nodes: Range<u32>, mut visit: impl FnMut(Symbol)) {
        self.labels.for_each(nodes, |label| visit(Symbol(label)));
    }

    #[inline(always)]
    pub(crate) fn segment(&self, node: TrieNode) -> Segment {
        let (bits, rank) = self.heads.word(node.0);
        let up_to_node = (bits | 1) << (63 - node.0 % 64);
        Segment {
            head: node.0 - up_to_node.leading_zeros(),
            row: rank.wrapping_add(up_to_node.count_ones() - 1),
        }
    }

    /// The parent of a segment's head, which is a smaller number. The root has none.
    #[inline(always)]
    pub(crate) fn above(&self, segment: Segment) -> Option<TrieNode> {
        let [distance, _] = self.segments.row(segment.row);
        segment.head.checked_sub((distance as u32).max(1)).map(TrieNode)
    }

    /// The depth of a segment's head, as it is stored.
    #[inline(always)]
    pub(crate) fn head_depth(&self, segment: Segment) -> u32 {
        self.segments.row(segment.row)[1] as u32
    }

    #[inline]
    pub(crate) fn depth(&self, node: TrieNode) -> u32 {
        let segment = self.segment(node);
        let [_, depth] = self.segments.row(segment.row);
        (depth as u32).saturating_add(node.0 - segment.head).min(node.0)
    }

    /// The ancestor `distance` levels above `node`, with one step for each segment on the way.
    #[inline]
    pub(crate) fn climb(&self, mut node: TrieNode, mut distance: u32) -> Option<TrieNode> {
        loop {
            let segment = self.segment(node);
            let within = node.0 - segment.head;
            if distance <= within {
                return Some(TrieNode(node.0 - distance));
            }
            distance -= within + 1;
            node = self.above(segment)?;
        }
    }

    /// Starts to load what [`compare`](Self::compare) reads for a pattern of `len` symbols.
    #[inline(always)]
    pub(crate) fn prefetch(&self, node: TrieNode, len: usize) {
        self.labels.prefetch(node.0);
        self.labels.prefetch(node.0.wrapping_sub(len.clamp(WINDOW, 64) as u32 - 1));
        self.heads.prefetch(node.0);
    }

    /// Starts to load what [`above`](Self::above) reads.
    #[inline(always)]
    pub(crate) fn prefetch_above(&self, segment: Segment) {
        self.segments.prefetch_row(segment.row);
    }

    /// Compares a pattern, the last `len` of `symbols`, with the segment that ends at `node`. If
    /// they agree, gives the segment and the length of the part of the pattern that lies above it.
    #[inline(always)]
    pub(crate) fn compare(
        &self,
        node: TrieNode,
        symbols: &[Symbol],
        len: usize,
    ) -> Option<(Segment, usize)> {
        let segment = self.segment(node);
        // The root has no label.
        let run = len.min((node.0 - segment.head) as usize + usize::from(segment.head != 0));
        let agree = self.labels.ends_with(node.0.wrapping_add(1), symbols, run, |symbol| symbol.0);
        agree.then_some((segment, len - run))
    }

    /// Whether the string from the root to `node` ends with `pattern`.
    #[inline(always)]
    pub(crate) fn ends_with(&self, mut node: TrieNode, mut pattern: &[Symbol]) -> bool {
        while let Some((segment, rest)) = self.compare(node, pattern, pattern.len()) {
            if rest == 0 {
                return true;
            }
            let Some(parent) = self.above(segment) else { break };
            (node, pattern) = (parent, &pattern[..rest]);
        }
        false
    }

    /// The first node after the subtree of `node`. It is greater than `node`.
    #[inline]
    pub(crate) fn subtree_end(&self, node: TrieNode) -> u32 {
        let to_fork = (self.forks.word(node.0).0 >> (node.0 % 64)).trailing_zeros();
        let to_leaf = (self.heads.word(node.0).0 >> (node.0 % 64) >> 1).trailing_zeros();
        let end = if to_leaf < to_fork {
            node.0.saturating_add(to_leaf + 1)
        } else {
            self.ends.get(self.forks.rank(node.0)) as u32
        };
        end.min(self.len()).max(node.0.saturating_add(1))
    }

    /// The children of `node`, in the order of their labels.
    pub(crate) fn children(&self, node: TrieNode) -> impl Iterator<Item = TrieNode> + Clone {
        let end = self.subtree_end(node);
        let within = move |child: u32| (child < end).then_some(TrieNode(child));
        std::iter::successors(within(node.0.saturating_add(1)), move |&child| {
            within(self.subtree_end(child))
        })
    }

    pub(crate) fn key_count(&self) -> u32 {
        self.keys.rank(self.len())
    }

    #[inline]
    pub(crate) fn is_key(&self, node: TrieNode) -> bool {
        self.keys.get(node.0)
    }

    /// The id of the first key that ends at `node` or later.
    #[inline]
    pub(crate) fn key_id(&self, node: TrieNode) -> KeyId {
        KeyId(self.keys.rank(node.0))
    }

    /// The first of `nodes` that ends a key.
    #[inline]
    pub(crate) fn next_key(&self, nodes: Range<u32>) -> Option<TrieNode> {
        self.keys.next_one(nodes.start, nodes.end).map(TrieNode)
    }

    /// The node where a key ends, in O(log n) time.
    pub(crate) fn key_node(&self, id: KeyId) -> Option<TrieNode> {
        self.keys.select(id.0).map(TrieNode)
    }
}
