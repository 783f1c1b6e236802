//! A type for each kind of position, so that they cannot be mixed up.
//!
//! A position belongs to the index that gave it. With another index it gives a meaningless
//! answer, and never a panic.

macro_rules! position {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// The position as a number, from 0.
            #[must_use]
            pub fn get(self) -> usize {
                self.0 as usize
            }
        }
    };
}

position! {
    /// A symbol of one index: its rank among the distinct symbols of the keys.
    Symbol
}

position! {
    /// A key's rank in key order. Ids are dense: they run from 0 to the number of keys.
    KeyId
}

position! {
    /// A node of the trie of the keys, numbered in preorder. It stands for a prefix of some key.
    TrieNode
}

position! {
    /// A node of the suffix tree of the backward trie, numbered in preorder.
    TreeNode
}

impl TrieNode {
    /// The node of the empty prefix.
    pub const ROOT: Self = Self(0);
}

impl TreeNode {
    /// The node of the empty pattern.
    pub const ROOT: Self = Self(0);
}
