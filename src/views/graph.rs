//! The six graphs behind one interface.
//!
//! A state is its longest string, held as a tree node and a length. An edge is one step by a letter,
//! and then the growth to the next string that is a state: on the left to the string of the node
//! reached, on the right to the next closed node, or both.

use std::fmt;

use super::SuffixTree;
use super::WeinerLink;
use super::census::depth;
use super::closure::Closure;
use super::explicit::explicit;
use super::state::{Direction, State};
use super::steps::{step, steps, string};
use super::substring::{Letter, Substring};
use crate::bits::Scratch;
use crate::ids::TreeNode;
use crate::index::Full;
use crate::index::{Index, debug_fields};

/// A kind of graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Structure {
    /// The compact tree of the suffixes.
    SuffixTree,
    /// The directed acyclic word graph: an automaton of the substrings, with a letter on each edge.
    Dawg,
    /// The compact DAWG, whose states are the maximal substrings.
    Cdawg,
}

/// An edge of a [`Graph`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Edge<'i> {
    /// The letter that selects the edge: the label's first in a forward graph, and its last in a
    /// backward one.
    pub letter: Letter,
    /// What the edge adds to a string. In a DAWG it is one letter.
    pub label: Substring<'i>,
    /// Where the edge leads.
    pub target: State,
    /// Whether the label and the source's longest string make the target's longest string.
    /// Otherwise the edge is secondary. Every edge of a tree is primary.
    pub is_primary: bool,
}

/// A suffix tree, DAWG or CDAWG, of the forward or the backward trie. See [`Index::graph`].
///
/// | graph | its states are the strings that are | opening takes |
/// |---|---|---|
/// | STree(BT), DAWG(FT) | left-maximal | O(1) |
/// | STree(FT), DAWG(BT) | right-maximal | O(n) |
/// | CDAWG(FT), CDAWG(BT) | both | O(n) |
pub struct Graph<'i> {
    pub(super) full: Full<'i>,
    pub(super) structure: Structure,
    pub(super) direction: Direction,
    /// Present if the states are right-maximal.
    closure: Option<Closure>,
    /// The leaf of each trie node, if suffix links have to find the node of a prefix.
    leaves: Scratch<u32>,
}

debug_fields!(Graph, structure, direction);

impl Index<'_> {
    /// Opens one of the paper's six graphs.
    ///
    /// STree(BT) and DAWG(FT) are stored, and open in O(1) time. The others take O(n) time, and keep
    /// 4 bytes for each tree node. DAWG(BT) and CDAWG(BT) keep 4 more for each trie node.
    ///
    /// ```
    /// use ambitrie::views::{Direction, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let dawg = index.graph(Structure::Dawg, Direction::Forward);
    /// // Every `n` follows an `a`, so `n` shares the state of `an`.
    /// let edge = dawg.edge(dawg.source(), index.symbol('n').unwrap()).unwrap();
    /// assert_eq!(dawg.string(edge.target).to_bytes(), b"an");
    /// assert!(!edge.is_primary);
    /// assert_eq!(dawg.suffix_link(edge.target), Some(dawg.source()));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn graph(&self, structure: Structure, direction: Direction) -> Graph<'_> {
        let full = explicit(self.as_sections());
        let is_stored = matches!(
            (structure, direction),
            (Structure::SuffixTree, Direction::Backward) | (Structure::Dawg, Direction::Forward)
        );
        let closure = (!is_stored).then(|| Closure::new(full, drop));
        let needs_leaves = !is_stored && direction == Direction::Backward;
        let leaves = if needs_leaves { inverse_suffix_array(full) } else { Vec::new().into() };
        Graph { full, structure, direction, closure, leaves }
    }
}

fn inverse_suffix_array(full: Full<'_>) -> Scratch<u32> {
    let mut table = Scratch::zeroed(full.trie.len() as usize);
    let leaves = &mut *table;
    for node in 0..full.tree.len() {
        let end = full.tree.record(TreeNode(node)).leaf();
        if let Some(leaf) = end.and_then(|end| leaves.get_mut(end.get())) {
            *leaf = node;
        }
    }
    table
}

impl<'i> Graph<'i> {
    /// STree(FT), from a table that is at hand.
    pub(super) fn forward_tree(full: Full<'i>, closure: Closure) -> Self {
        let (structure, direction) = (Structure::SuffixTree, Direction::Forward);
        Self { full, structure, direction, closure: Some(closure), leaves: Vec::new().into() }
    }

    /// The state of the empty string.
    #[must_use]
    pub fn source(&self) -> State {
        State::SOURCE
    }

    /// All states in their order, from the source, in O(n) time plus O(1) for each.
    ///
    /// ```
    /// use ambitrie::views::{Direction, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let cdawg = index.graph(Structure::Cdawg, Direction::Forward);
    /// assert_eq!(cdawg.states().next(), Some(cdawg.source()));
    /// assert_eq!(cdawg.states().count(), 12);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn states(&self) -> impl Iterator<Item = State> {
        let tree = SuffixTree::new(self.full);
        tree.nodes().filter(|&node| self.closed(node).0 == node).flat_map(move |node| {
            let longest = depth(self.full, node);
            let above = (!self.is_left_maximal()).then(|| tree.parent(node)).flatten();
            let shortest = above.map_or(longest, |parent| depth(self.full, parent) + 1);
            (shortest..=longest).map(move |len| State { node, len })
        })
    }

    /// The longest string that leads to `state`, in O(1) time. In a tree it is the only one.
    ///
    /// ```
    /// use ambitrie::views::{Direction, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let cdawg = index.graph(Structure::Cdawg, Direction::Forward);
    /// let edge = cdawg.edge(cdawg.source(), index.symbol('c').unwrap()).unwrap();
    /// assert_eq!(cdawg.string(edge.target).to_bytes(), b"cabana");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn string(&self, state: State) -> Substring<'i> {
        string(self.full, state)
    }

    /// The edge from `state` for `letter`, in O(log σ) time.
    ///
    /// ```
    /// use ambitrie::views::{Direction, Letter, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let tree = index.graph(Structure::SuffixTree, Direction::Backward);
    /// let edge = tree.edge(tree.source(), index.symbol('n').unwrap()).unwrap();
    /// assert_eq!(edge.label.to_bytes(), b"an");
    /// assert!(tree.edge(edge.target, Letter::Start).is_none()); // No key starts with `an`.
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn edge(&self, state: State, letter: impl Into<Letter>) -> Option<Edge<'i>> {
        let letter = letter.into();
        Some(self.finish_edge(state, letter, step(self.full, self.direction, state, letter)?))
    }

    /// The edges from `state`, in the order of their letters.
    ///
    /// In a backward graph each takes O(1) time. In a forward graph they cost what the right
    /// [`extensions`](crate::Cursor::extensions) of a cursor do: at most O(σ log σ) in all.
    ///
    /// ```
    /// use ambitrie::views::{Direction, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let tree = index.graph(Structure::SuffixTree, Direction::Forward);
    /// let ban = tree.edge(tree.source(), index.symbol('b').unwrap()).unwrap().target;
    /// assert!(tree.edges(ban).map(|edge| edge.label.to_bytes()).eq([b"a", b"d", b"k"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn edges(&self, state: State) -> impl Iterator<Item = Edge<'i>> {
        steps(self.full, self.direction, state)
            .map(move |(letter, reached)| self.finish_edge(state, letter, reached))
    }

    /// The suffix link of `state`. The source has none.
    ///
    /// It drops letters at the end where the graph's paths begin: on the left in a forward graph,
    /// and on the right in a backward one. A tree drops one. The others drop letters until the string
    /// leads to another state. Takes O(1) time, but O(log² n) in DAWG(BT) and CDAWG(BT).
    ///
    /// ```
    /// use ambitrie::views::{Direction, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let tree = index.graph(Structure::SuffixTree, Direction::Forward);
    /// let ban = tree.edge(tree.source(), index.symbol('b').unwrap()).unwrap().target;
    /// assert_eq!(tree.string(tree.suffix_link(ban).unwrap()).to_bytes(), b"an");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn suffix_link(&self, state: State) -> Option<State> {
        let tree = SuffixTree::new(self.full);
        let len = state.len.checked_sub(1)?;
        Some(match (self.structure, self.direction) {
            (Structure::SuffixTree, Direction::Forward) => {
                let parent = tree.parent(state.node)?;
                State {
                    node: if depth(self.full, parent) < len { state.node } else { parent },
                    len,
                }
            }
            (Structure::SuffixTree, Direction::Backward) => {
                self.longest(tree.suffix_link(state.node)?)
            }
            (_, Direction::Forward) => self.longest(tree.parent(state.node)?),
            (_, Direction::Backward) => self.right_maximal_prefix(state),
        })
    }

    /// In a tree, the Weiner link from `state` by `letter`, in O(log σ) time. Other graphs have none.
    ///
    /// It adds the letter at the end where the suffix link drops one. A tree's Weiner links are the
    /// edges of the DAWG of the opposite direction, and the hard ones are its primary edges.
    ///
    /// ```
    /// use ambitrie::views::{Direction, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let tree = index.graph(Structure::SuffixTree, Direction::Forward);
    /// let link = tree.weiner_link(tree.source(), index.symbol('b').unwrap()).unwrap();
    /// assert_eq!(tree.string(link.target).to_bytes(), b"ban");
    /// assert!(!link.is_hard);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn weiner_link(
        &self,
        state: State,
        letter: impl Into<Letter>,
    ) -> Option<WeinerLink<State>> {
        let reached = step(self.full, self.link_direction()?, state, letter.into())?;
        Some(self.finish_link(state, reached))
    }

    /// The Weiner links from `state` in the order of their letters, at the cost of the
    /// [`edges`](Self::edges) of a graph of the opposite direction.
    ///
    /// ```
    /// use ambitrie::views::{Direction, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let tree = index.graph(Structure::SuffixTree, Direction::Backward);
    /// let hard = tree.weiner_links(tree.source()).filter(|(_, link)| link.is_hard);
    /// assert_eq!(hard.count(), 3); // by `$`, `a` and `b`
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn weiner_links(&self, state: State) -> impl Iterator<Item = (Letter, WeinerLink<State>)> {
        (self.link_direction().into_iter())
            .flat_map(move |direction| steps(self.full, direction, state))
            .map(move |(letter, reached)| (letter, self.finish_link(state, reached)))
    }

    fn link_direction(&self) -> Option<Direction> {
        (self.structure == Structure::SuffixTree).then(|| self.direction.opposite())
    }

    /// Whether each state is the string of a tree node, and never of a locus inside an edge.
    fn is_left_maximal(&self) -> bool {
        self.structure == Structure::Cdawg || self.closure.is_none()
    }

    fn longest(&self, node: TreeNode) -> State {
        State { node, len: depth(self.full, node) }
    }

    /// The first node that holds states on the way right from `node`, and the letters on that way.
    fn closed(&self, node: TreeNode) -> (TreeNode, u32) {
        match self.closure.as_ref().map(|closure| closure.next(node)) {
            Some(next) if next != node => {
                (next, depth(self.full, next).saturating_sub(depth(self.full, node)))
            }
            _ => (node, 0),
        }
    }

    /// The state for the string one letter longer than `from`, whose node is `reached`, and the
    /// letters that it gains on the right.
    fn settle(&self, from: State, reached: TreeNode) -> (State, u32) {
        let (node, gained) = self.closed(reached);
        let len = from.len.saturating_add(1).saturating_add(gained);
        (if self.is_left_maximal() { self.longest(node) } else { State { node, len } }, gained)
    }

    fn finish_edge(&self, from: State, letter: Letter, reached: TreeNode) -> Edge<'i> {
        let (target, gained) = self.settle(from, reached);
        let mut label = match self.direction {
            Direction::Forward => self.string(State { len: gained + 1, ..target }),
            Direction::Backward => self.string(self.longest(reached)).without_last(from.len),
        };
        if self.structure == Structure::Dawg {
            label.len = 1;
        }
        Edge { letter, label, target, is_primary: from.len.saturating_add(label.len) == target.len }
    }

    fn finish_link(&self, from: State, reached: TreeNode) -> WeinerLink<State> {
        let (target, _) = self.settle(from, reached);
        WeinerLink { target, is_hard: target.len.checked_sub(1) == Some(from.len) }
    }

    /// The longest proper prefix of the string of `state` that is right-maximal.
    ///
    /// The prefixes longer than that one are those whose way right ends at `state`, so a gallop
    /// finds it. Each probe finds a prefix's node from a leaf, in O(log n) time.
    fn right_maximal_prefix(&self, state: State) -> State {
        let whole = self.string(state);
        let prefix = |dropped: u32| {
            let Substring { end, len, .. } = whole.without_last(dropped);
            let leaf = self.leaves.get(end.get()).copied().unwrap_or(0);
            State { node: self.full.highest_of_depth(TreeNode(leaf), len), len }
        };
        let (mut inside, mut outside, mut found) = (0u32, state.len, State::SOURCE);
        while outside - inside > 1 {
            let dropped = inside.saturating_mul(2).clamp(1, inside.midpoint(outside));
            let shorter = prefix(dropped);
            if self.closed(shorter.node).1 == dropped {
                inside = dropped;
            } else {
                (outside, found) = (dropped, shorter);
            }
        }
        found
    }
}

impl fmt::Display for Structure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::SuffixTree => "STree",
            Self::Dawg => "DAWG",
            Self::Cdawg => "CDAWG",
        })
    }
}
