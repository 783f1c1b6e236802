//! What a build tells its caller.

use std::fmt;

/// A stage of a build, for [`Builder::on_progress`](super::Builder::on_progress).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Sorting and merging the records into a trie.
    Trie,
    /// Sorting the trie's nodes by their upward strings.
    Sort,
    /// Building the suffix tree, which only the full layout has.
    Tree,
    /// Finding the links and the counts.
    Links,
    /// Filling the jump table, writing the last sections and syncing the file.
    Write,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Trie => "building the trie",
            Self::Sort => "sorting its nodes",
            Self::Tree => "building the suffix tree",
            Self::Links => "linking and counting",
            Self::Write => "writing the file",
        })
    }
}

/// What a build made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of distinct keys.
    pub keys: usize,
    /// The number of trie nodes, the root included.
    pub trie_nodes: usize,
    /// The number of distinct symbols.
    pub sigma: usize,
    /// The length of the file.
    pub file_bytes: u64,
}
