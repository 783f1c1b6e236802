//! Checks keys by running an automaton down the trie.
//!
//! Keys come in order, and the automaton keeps its state at each depth, so a prefix that keys share
//! is read once. A state that settles the matter does so for the whole subtree.

use super::edits::{Columns, WideColumns};
#[cfg(feature = "regex")]
use super::expression::States;
use crate::ids::{Symbol, TrieNode};
use crate::index::Trail;
use crate::sections::Sections;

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

#[derive(Clone)]
pub(super) enum Machine<'i> {
    Edits(Columns<'i>),
    WideEdits(Box<WideColumns<'i>>),
    #[cfg(feature = "regex")]
    Expression(Box<States<'i>>),
}

#[derive(Clone)]
pub(super) struct Filter<'i> {
    index: &'i Sections<'i>,
    machine: Machine<'i>,
    trail: Trail,
    /// The keys from the last one checked up to this node are known to match.
    accepted_until: u32,
}

impl<'i> Filter<'i> {
    pub(super) fn new(index: &'i Sections<'i>, machine: Machine<'i>) -> Self {
        Self { index, machine, trail: Trail::default(), accepted_until: 0 }
    }

    /// If the key at `node` does not match, the next node that might. Nodes must come in order.
    #[inline]
    pub(super) fn rejects_until(&mut self, node: TrieNode) -> Option<u32> {
        if node.0 < self.accepted_until {
            return None;
        }
        let (matches, until) = match &mut self.machine {
            Machine::Edits(columns) => run(self.index, &mut self.trail, columns, node),
            Machine::WideEdits(wide) if wide.least_len() > self.index.trie.depth(node) as usize => {
                (false, node.0 + 1)
            }
            Machine::WideEdits(wide) => run(self.index, &mut self.trail, &mut **wide, node),
            #[cfg(feature = "regex")]
            Machine::Expression(states) => run(self.index, &mut self.trail, &mut **states, node),
        };
        self.accepted_until = if matches { until } else { 0 };
        (!matches).then_some(until)
    }
}

/// The verdict on the key at `node`, and the first later node for which it may not hold.
fn run(
    Sections { trie, .. }: &Sections<'_>,
    trail: &mut Trail,
    automaton: &mut impl Automaton,
    node: TrieNode,
) -> (bool, u32) {
    if !automaton.rewind(trail.move_to(trie, node)) {
        trail.stop_at(TrieNode::ROOT);
        trail.move_to(trie, node);
    }
    while let Some(run) = trail.next_run() {
        for step in run.map(TrieNode) {
            if let Some(verdict) = automaton.step(trie.label(step)) {
                trail.stop_at(step);
                return (verdict, trie.subtree_end(step));
            }
        }
    }
    (automaton.finish(node), node.0 + 1)
}
