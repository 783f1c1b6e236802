//! The trie in the form that whole keys and trees both end in.

use crate::bits::BitSet;
use crate::error::Error;
use crate::sections::MAX_TRIE_NODES;

pub(super) fn too_many_nodes() -> Error {
    Error::too_large("trie nodes", MAX_TRIE_NODES.into())
}

/// A trie in preorder. The depths alone give its shape.
pub(crate) struct Outline {
    /// The root's label is 0, and means nothing.
    pub(crate) labels: Vec<u32>,
    pub(crate) depths: Vec<u32>,
    pub(crate) keys: BitSet,
    /// By key id.
    pub(crate) weights: Vec<u64>,
}

impl Outline {
    pub(super) fn root() -> Self {
        Self { labels: vec![0], depths: vec![0], keys: BitSet::new(1), weights: Vec::new() }
    }
}
