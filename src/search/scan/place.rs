//! The way down the trie, one symbol at a time.

use crate::ids::{Symbol, TrieNode};
use crate::index::{Cursor, Index, Key, Trie};

/// With so few keys below a node, its children are few and lie close together.
const FEW_KEYS: u32 = 16;

/// A trie node, from which a child is found in O(log σ) steps however many there are.
#[derive(Clone, Copy)]
pub(super) struct Place<'i> {
    trie: Trie<'i>,
    pub(super) node: TrieNode,
    /// The node's string as an anchored pattern, until few keys are left.
    cursor: Option<Cursor<'i>>,
}

impl<'i> Place<'i> {
    pub(super) fn root(index: &'i Index<'_>) -> Self {
        Self { trie: index.trie(), node: TrieNode::ROOT, cursor: index.cursor().anchor_start() }
    }

    pub(super) fn child(self, symbol: Symbol) -> Option<Self> {
        let Self { trie, node, cursor } = self;
        let Some(cursor) = cursor else {
            let child = trie.children(node).find(|&child| trie.label(child) >= Some(symbol))?;
            return (trie.label(child) == Some(symbol)).then_some(Self { node: child, ..self });
        };
        let cursor = cursor.extend_right(symbol)?;
        // The first child is the next node.
        let first = trie.node(node.get() + 1).filter(|&first| trie.label(first) == Some(symbol));
        let node = first.or_else(|| cursor.paths().next())?;
        Some(Self { trie, node, cursor: (trie.count_below(node) > FEW_KEYS).then_some(cursor) })
    }

    pub(super) fn key(self) -> Option<Key<'i>> {
        self.trie.key_at(self.node)
    }
}
