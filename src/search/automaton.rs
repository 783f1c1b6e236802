//! Runs an automaton down the trie.
//!
//! Keys come in order, and the automaton keeps its state at each depth, so a prefix that keys share
//! is read once. A state that settles the matter does so for the whole subtree.

use crate::ids::{Symbol, TrieNode};
use crate::index::{Trail, Trie};

/// Reads a key symbol by symbol, and can go back.
pub(super) trait Automaton {
    /// Goes back to the state after `depth` symbols. If that is not kept, goes back to the start
    /// and returns `false`.
    fn rewind(&mut self, depth: usize) -> bool;

    /// Reads a symbol. Gives a verdict once it no longer depends on what follows.
    fn step(&mut self, symbol: Symbol) -> Option<bool>;

    /// The verdict if the key ends here, at `node`.
    fn finish(&mut self, node: TrieNode) -> bool;
}

/// The verdict on the key at `node`, and the first later node for which it may not hold.
pub(super) fn run(
    trie: Trie<'_>,
    trail: &mut Trail,
    automaton: &mut impl Automaton,
    node: TrieNode,
) -> (bool, u32) {
    if !automaton.rewind(trail.move_to(trie, node)) {
        trail.reset();
        trail.move_to(trie, node);
    }
    match trail.walk(trie, |symbol| automaton.step(symbol)) {
        Some((verdict, settled_at)) => (verdict, trie.subtree_end(settled_at)),
        None => (automaton.finish(node), node.0 + 1),
    }
}
