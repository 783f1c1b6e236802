//! The trie of the keys, in preorder: in effect the sorted keys, front-coded.
//!
//! A *segment* is a run of nodes in which the parent of i is i − 1, cut at every multiple of 64.
//! One word of bits finds the *head* of any node's segment, and only heads store anything of the
//! trie's shape: the full layout stores [pointers], and the compact one just [depths]. A subtree is
//! a range of nodes, and a range of keys.

pub(crate) mod depths;
pub(crate) mod pointers;

use std::ops::Range;

use depths::Depths;
use pointers::Pointers;
use zerocopy::IntoBytes;

use crate::bits::{BitSet, Lane, LaneWidth, Lanes, Packed, RankBits, WINDOW, pack};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::{KeyId, Symbol, TrieNode};
use crate::layout::Layout;

const LABELS: &str = "trie.labels";
const HEADS: &str = "trie.heads";
const KEYS: &str = "trie.keys";
pub(crate) const NAMES: &[&str] = &[LABELS, HEADS, KEYS];

/// Encodes a trie, given each node's label and depth in preorder, and the nodes that end a key.
pub(crate) fn encode<L: Lane>(
    layout: Layout,
    labels: &[L],
    depths: &[u32],
    keys: &BitSet,
) -> Vec<Section> {
    let mut heads = BitSet::new(depths.len());
    for (node, &depth) in depths.iter().enumerate() {
        heads.set_if(node, node % 64 == 0 || depth <= depths[node - 1]);
    }
    let (labels, shape) = match layout {
        Layout::Full => (labels.as_bytes().to_vec(), Vec::from(pointers::encode(depths, &heads))),
        Layout::Compact => (
            pack(labels.iter().map(|label| [label.value()])),
            Vec::from(depths::encode(depths, &heads)),
        ),
    };
    let mut sections = vec![(LABELS, labels), (HEADS, heads.to_rank_bits())];
    sections.extend(shape.into_iter().chain([(KEYS, keys.to_rank_bits())]));
    sections
}

/// The part of a segment from its head down to some node.
#[derive(Clone, Copy, Default)]
pub(crate) struct Segment {
    pub(crate) head: u32,
    row: u32,
}

#[derive(Clone, Copy)]
enum Form<'a> {
    Full { labels: Lanes<'a>, pointers: Pointers<'a> },
    Compact { labels: Packed<'a>, depths: Depths<'a> },
}

/// The trie, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Trie<'a> {
    heads: RankBits<'a>,
    keys: RankBits<'a>,
    key_count: u32,
    form: Form<'a>,
}

impl<'a> Trie<'a> {
    pub(crate) fn open(file: &impl Source<'a>, layout: Layout, sigma: u32) -> Result<Self> {
        let keys = file.parse_if(KEYS, |keys: &RankBits| {
            (sigma + 1..=super::MAX_TRIE_NODES).contains(&keys.len())
                && keys.rank(keys.len()) <= keys.len()
        })?;
        let len = keys.len();
        let heads = file.parse_if(HEADS, |heads: &RankBits| heads.len() == len)?;
        let width = LaneWidth::below(sigma.into());
        let form = match layout {
            Layout::Full => Form::Full {
                labels: file.parse(LABELS, |bytes| Lanes::exact(bytes, width, len))?,
                pointers: Pointers::open(file, len)?,
            },
            Layout::Compact => Form::Compact {
                labels: file.parse_if(LABELS, |labels: &Packed| labels.len() == len.into())?,
                depths: Depths::open(file, heads)?,
            },
        };
        Ok(Self { heads, keys, key_count: keys.rank(len), form })
    }

    /// The number of nodes, the root included.
    pub(crate) fn len(&self) -> u32 {
        self.keys.len()
    }

    /// The symbol on the edge above `node`, which is not the root.
    #[inline(always)]
    pub(crate) fn label(&self, node: TrieNode) -> Symbol {
        Symbol(match &self.form {
            Form::Full { labels, .. } => labels.get(node.0),
            Form::Compact { labels, .. } => labels.get(node.0) as u32,
        })
    }

    /// Calls `visit` with the label of each of `nodes`.
    #[inline(always)]
    pub(crate) fn for_each_label(&self, nodes: Range<u32>, mut visit: impl FnMut(Symbol)) {
        match &self.form {
            Form::Full { labels, .. } => labels.for_each(nodes, |label| visit(Symbol(label))),
            Form::Compact { labels, .. } => {
                nodes.for_each(|at| visit(Symbol(labels.get(at) as u32)))
            }
        }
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
        let parent = match &self.form {
            Form::Full { pointers, .. } => {
                segment.head.checked_sub(pointers.distance(segment.row))?
            }
            Form::Compact { depths, .. } => {
                let goal = depths.of_head(segment.row).checked_sub(1)?;
                depths.ancestor(segment.head.checked_sub(1)?, goal)
            }
        };
        Some(TrieNode(parent))
    }

    /// The depth of a segment's head, as it is stored.
    #[inline(always)]
    pub(crate) fn head_depth(&self, segment: Segment) -> u32 {
        match &self.form {
            Form::Full { pointers, .. } => pointers.depth(segment.row),
            Form::Compact { depths, .. } => depths.of_head(segment.row),
        }
    }

    #[inline]
    pub(crate) fn depth(&self, node: TrieNode) -> u32 {
        let segment = self.segment(node);
        self.head_depth(segment).saturating_add(node.0 - segment.head).min(node.0)
    }

    /// The ancestor `distance` levels above `node`, with one step for each segment on the way in the
    /// full layout, and in O(log n) time in the compact one.
    #[inline]
    pub(crate) fn climb(&self, mut node: TrieNode, mut distance: u32) -> Option<TrieNode> {
        loop {
            let segment = self.segment(node);
            let within = node.0 - segment.head;
            if distance <= within {
                return Some(TrieNode(node.0 - distance));
            }
            if let Form::Compact { depths, .. } = &self.form {
                let goal = depths.of_head(segment.row).checked_sub(distance - within)?;
                return Some(TrieNode(depths.ancestor(segment.head.checked_sub(1)?, goal)));
            }
            distance -= within + 1;
            node = self.above(segment)?;
        }
    }

    /// Fills `room` with the last labels on the path to `node`, and tells if it has that many.
    pub(crate) fn labels_above(&self, mut node: TrieNode, mut room: &mut [Symbol]) -> bool {
        loop {
            let segment = self.segment(node);
            // The root has no label.
            let run = (node.0 - segment.head) as usize + usize::from(segment.head != 0);
            let part;
            (room, part) = room.split_at_mut(room.len().saturating_sub(run));
            for (up, slot) in (0..).zip(part.iter_mut().rev()) {
                *slot = self.label(TrieNode(node.0 - up));
            }
            if room.is_empty() || segment.head == 0 {
                return room.is_empty();
            }
            node = self.above(segment).unwrap_or(TrieNode::ROOT);
        }
    }

    /// Starts to load what [`compare`](Self::compare) reads for a pattern of `len` symbols.
    #[inline(always)]
    pub(crate) fn prefetch(&self, node: TrieNode, len: usize) {
        match &self.form {
            Form::Full { labels, .. } => {
                labels.prefetch(node.0);
                labels.prefetch(node.0.wrapping_sub(len.clamp(WINDOW, 64) as u32 - 1));
            }
            Form::Compact { labels, .. } => labels.prefetch_row(node.0),
        }
        self.heads.prefetch(node.0);
    }

    /// Starts to load what [`above`](Self::above) reads.
    #[inline(always)]
    pub(crate) fn prefetch_above(&self, segment: Segment) {
        if let Form::Full { pointers, .. } = &self.form {
            pointers.prefetch(segment.row);
        }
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
        let agree = match &self.form {
            Form::Full { labels, .. } => {
                labels.ends_with(node.0.wrapping_add(1), symbols, run, |symbol| symbol.0)
            }
            Form::Compact { .. } => (0..run as u32)
                .zip(symbols.iter().rev())
                .all(|(up, &symbol)| self.label(TrieNode(node.0 - up)) == symbol),
        };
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
        let end = match &self.form {
            Form::Full { pointers, .. } => pointers.subtree_end(&self.heads, node.0),
            Form::Compact { depths, .. } => depths.next_at_most(node.0, self.depth(node)),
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

    /// The child of `parent` by `symbol`, which must be among its first `most` children.
    #[inline]
    pub(crate) fn early_child(&self, parent: TrieNode, symbol: Symbol, most: usize) -> TrieNode {
        let mut child = TrieNode(parent.0.saturating_add(1));
        for _ in 1..most {
            if self.label(child) == symbol {
                break;
            }
            child = TrieNode(self.subtree_end(child));
        }
        TrieNode(child.0.min(self.len() - 1))
    }

    #[inline]
    pub(crate) fn key_count(&self) -> u32 {
        self.key_count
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
