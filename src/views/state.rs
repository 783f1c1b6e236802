//! A node of any of the graphs, and the way in which they read the trie.

use std::fmt;

use crate::ids::TreeNode;

/// The way in which the trie is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From the root to the leaves: the paper's FT. Edges add letters on the right.
    Forward,
    /// From the leaves to the root: the paper's BT. Edges add letters on the left.
    Backward,
}

impl Direction {
    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Forward => "FT",
            Self::Backward => "BT",
        })
    }
}

/// A node of a [`Graph`](super::Graph). With another graph it gives meaningless answers, and never a panic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State {
    pub(super) node: TreeNode,
    pub(super) len: u32,
}

impl State {
    pub(super) const SOURCE: Self = Self { node: TreeNode::ROOT, len: 0 };

    /// The node of [the stored tree](crate::SuffixTree) at or below the state's longest string.
    ///
    /// ```
    /// use ambitrie::views::{Direction, Structure};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let dawg = index.graph(Structure::Dawg, Direction::Forward);
    /// let edge = dawg.edge(dawg.source(), index.symbol('n').unwrap()).unwrap();
    /// assert_eq!(edge.target.node(), index.find("n").unwrap().node());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn node(self) -> TreeNode {
        self.node
    }
}
