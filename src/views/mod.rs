//! The paper's suffix trees, DAWGs, CDAWGs and suffix arrays, walked in the one file.
//!
//! The paper defines each for the forward trie (FT), which is the trie of the keys, and for the
//! backward trie (BT), which is the same trie read from leaf to root. Five of the eight can have
//! Θ(n²) size. None is ever written out: a view computes each edge when it is asked for.
//!
//! They all walk the explicit tree, which an index of the compact layout
//! [builds in memory](crate::Index::suffix_tree) on first use.
//!
//! Strings are always given as the user reads them. So an edge of a [forward](Direction::Forward)
//! graph adds its label on the right, and an edge of a backward graph adds it on the left. As in
//! the paper, a letter `$` stands above the trie's root: see [`Letter::Start`].
//!
//! ```
//! use ambitrie::views::{Direction, Structure};
//!
//! # let mut builder = ambitrie::Builder::default();
//! # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
//! # let index = builder.into_index()?;
//! let cdawg = index.graph(Structure::Cdawg, Direction::Forward);
//! let edge = cdawg.edge(cdawg.source(), index.symbol('b').unwrap()).unwrap();
//! assert_eq!(edge.label.to_bytes(), b"ban");
//! assert_eq!(cdawg.edges(edge.target).count(), 3);
//!
//! let size = index.sizes().graph(Structure::Cdawg, Direction::Forward);
//! assert_eq!((size.nodes, size.edges), (12, 22));
//! # Ok::<(), ambitrie::Error>(())
//! ```

mod census;
mod closure;
mod dot;
mod explicit;
mod graph;
mod sizes;
mod state;
mod steps;
mod substring;
mod suffix_array;
pub(crate) mod suffix_tree;
pub(crate) mod weiner;

pub use dot::Drawing;
pub(crate) use explicit::explicit;
pub use graph::{Edge, Graph, Structure};
pub use sizes::{ArraySize, GraphSize, Sizes};
pub use state::{Direction, State};
pub use substring::{Letter, Substring};
pub use suffix_array::{BackwardSuffixArray, ForwardSuffixArray};
use suffix_tree::SuffixTree;
use weiner::WeinerLink;
