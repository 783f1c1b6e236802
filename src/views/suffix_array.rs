//! The two suffix arrays: the leaves of the stored tree, and a walk of STree(FT) in preorder.

use std::iter::FusedIterator;
use std::ops::Range;

use super::closure::Closure;
use super::explicit::explicit;
use super::graph::Graph;
use super::state::{Direction, State};
use super::steps::steps;
use super::substring::{Letter, Substring};
use crate::bits::BitSet;
use crate::ids::{Symbol, TreeNode, TrieNode};
use crate::index::Full;
use crate::index::{Index, debug_fields};

impl Index<'_> {
    /// The paper's SA(BT): all trie nodes, sorted by their strings read from right to left.
    ///
    /// It is stored, so the call takes O(1) time.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # builder.add("aba")?;
    /// # let index = builder.into_index()?;
    /// let (array, mut speller) = (index.backward_suffix_array(), index.speller());
    /// let prefixes = array.iter().map(|node| speller.spell(node).to_vec());
    /// assert!(prefixes.eq([&b""[..], b"a", b"aba", b"ab"]));
    /// assert_eq!(array.get(2), Some(index.get("aba").unwrap().node()));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn backward_suffix_array(&self) -> BackwardSuffixArray<'_> {
        BackwardSuffixArray { full: explicit(self.as_sections()) }
    }

    /// The paper's SA(FT): the distinct strings that end at a leaf of the trie, in sorted order.
    ///
    /// There can be Θ(n²) of them. The call takes O(n) time, the iterator holds O(n) memory, and each
    /// entry costs, amortized, the [`edges`](Graph::edges) of two states of STree(FT).
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["aba", "ca"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let suffixes = index.forward_suffix_array().filter(|suffix| !suffix.is_anchored());
    /// assert!(suffixes.map(|suffix| suffix.to_bytes()).eq([&b"a"[..], b"aba", b"ba", b"ca"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn forward_suffix_array(&self) -> ForwardSuffixArray<'_> {
        let full = explicit(self.as_sections());
        let (mut ends_at_leaf, mut states) = (BitSet::new(full.tree.len() as usize), 0);
        let closure = Closure::new(full, |profile| {
            ends_at_leaf.set_if(profile.node.get(), profile.ends_at_leaf);
            states += u64::from(profile.strings(full));
        });
        let tree = Graph::forward_tree(full, closure);
        let pending = vec![(tree.source(), 0..full.sections.symbols.len() + 1)];
        ForwardSuffixArray { tree, ends_at_leaf, pending, states }
    }
}

/// The trie's nodes in the order of their upward strings. See [`Index::backward_suffix_array`].
#[derive(Clone, Copy)]
pub struct BackwardSuffixArray<'i> {
    full: Full<'i>,
}

debug_fields!(BackwardSuffixArray);

impl BackwardSuffixArray<'_> {
    /// The entry of this rank, in O(log n) time. There is one for each trie node.
    #[must_use]
    pub fn get(self, rank: usize) -> Option<TrieNode> {
        let tree = self.full.tree;
        tree.record(tree.nth_leaf(rank.try_into().ok()?)?).leaf()
    }

    /// The entries in order, in O(1) amortized time each.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = TrieNode> + Clone {
        let tree = self.full.tree;
        (0..tree.len()).filter_map(|node| tree.record(TreeNode(node)).leaf())
    }
}

/// The suffixes of the forward trie in sorted order. See [`Index::forward_suffix_array`].
#[must_use = "iterators are lazy"]
pub struct ForwardSuffixArray<'i> {
    tree: Graph<'i>,
    ends_at_leaf: BitSet,
    /// States, each with letters still to try, the next one last. 0 is `$`, and s + 1 is symbol s.
    pending: Vec<(State, Range<u32>)>,
    /// How many states are left at most. It ends the walk on a damaged file too.
    states: u64,
}

debug_fields!(ForwardSuffixArray);

impl ForwardSuffixArray<'_> {
    fn schedule_edges(&mut self, state: State) {
        let full = self.tree.full;
        // The lists along one path could hold Θ(n²) letters. A range takes no room, only time.
        if self.pending.len() > full.tree.len() as usize {
            return self.pending.push((state, 1..full.sections.symbols.len() + 1));
        }
        let first = self.pending.len();
        for (letter, _) in steps(full, Direction::Forward, state) {
            if let Letter::Symbol(Symbol(symbol)) = letter {
                self.pending.push((state, symbol + 1..symbol + 2));
            }
        }
        self.pending[first..].reverse();
    }
}

impl<'i> Iterator for ForwardSuffixArray<'i> {
    type Item = Substring<'i>;

    fn next(&mut self) -> Option<Substring<'i>> {
        loop {
            let (state, letters) = self.pending.last_mut()?;
            let Some(code) = letters.next() else {
                self.pending.pop();
                continue;
            };
            let letter = code.checked_sub(1).map_or(Letter::Start, |symbol| Symbol(symbol).into());
            let Some(edge) = self.tree.edge(*state, letter) else { continue };
            self.states = self.states.checked_sub(1)?;
            if edge.target.len > self.tree.full.trie.len() {
                continue;
            }
            self.schedule_edges(edge.target);
            if self.ends_at_leaf.get(edge.target.node.get()) {
                return Some(self.tree.string(edge.target));
            }
        }
    }
}

impl FusedIterator for ForwardSuffixArray<'_> {}
