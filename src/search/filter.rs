//! Checks keys against one term, in key order, and passes over whole subtrees where it can.

use super::automaton::run;
use super::edits::{Columns, WideColumns};
#[cfg(feature = "regex")]
use super::expression::States;
use crate::ids::TrieNode;
use crate::index::{Trail, Trie};

#[derive(Clone)]
pub(super) enum Machine<'i> {
    Edits(Columns<'i>),
    WideEdits(Box<WideColumns<'i>>),
    #[cfg(feature = "regex")]
    Expression(Box<States<'i>>),
}

impl<'i> From<Columns<'i>> for Machine<'i> {
    fn from(columns: Columns<'i>) -> Self {
        match columns.are_wide() {
            true => Self::WideEdits(Box::new(WideColumns::new(columns))),
            false => Self::Edits(columns),
        }
    }
}

#[derive(Clone)]
pub(super) struct Filter<'i> {
    trie: Trie<'i>,
    machine: Machine<'i>,
    trail: Trail,
    /// The keys from the last one checked up to this node are known to match.
    accepted_until: u32,
}

impl<'i> Filter<'i> {
    pub(super) fn new(trie: Trie<'i>, machine: Machine<'i>) -> Self {
        Self { trie, machine, trail: Trail::default(), accepted_until: 0 }
    }

    /// If the key at `node` does not match, the next node that might. Nodes must come in order.
    #[inline]
    pub(super) fn rejects_until(&mut self, node: TrieNode) -> Option<u32> {
        if node.0 < self.accepted_until {
            return None;
        }
        let (matches, until) = match &mut self.machine {
            Machine::Edits(columns) => run(self.trie, &mut self.trail, columns, node),
            Machine::WideEdits(wide) if wide.least_len() > self.trie.depth(node) => {
                (false, node.0 + 1)
            }
            Machine::WideEdits(wide) => run(self.trie, &mut self.trail, &mut **wide, node),
            #[cfg(feature = "regex")]
            Machine::Expression(states) => run(self.trie, &mut self.trail, &mut **states, node),
        };
        self.accepted_until = if matches { until } else { 0 };
        (!matches).then_some(until)
    }
}
