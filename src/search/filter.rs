//! Checks keys against one clause, in key order, and passes over whole subtrees where it can.

use std::sync::Arc;
use std::vec;

use super::automaton::run;
use super::clause::Clause;
use super::term::{Machine, Term, with_automaton};
use crate::ids::TrieNode;
use crate::index::{Trail, Trie};

/// Whether a key matches, and the first later node for which that may not hold.
type Verdict = (bool, u32);

#[derive(Clone)]
pub(super) struct Filter<'i> {
    test: Test<'i>,
    wants_match: bool,
    /// The roots of subtrees that are known to match, in preorder.
    proven: vec::IntoIter<TrieNode>,
    /// The keys from the last one checked up to this node are known to pass.
    passed_until: u32,
}

#[derive(Clone)]
enum Test<'i> {
    Machines(Trie<'i>, Vec<Check<'i>>),
    List(Arc<Clause<'i>>),
}

/// One term on its way through the keys.
#[derive(Clone)]
struct Check<'i> {
    /// There is none if every key matches.
    machine: Option<Machine<'i>>,
    trail: Trail,
    last: Verdict,
}

impl<'i> Check<'i> {
    #[inline]
    fn verdict(&mut self, trie: Trie<'i>, node: TrieNode) -> Verdict {
        if node.0 >= self.last.1 {
            self.last = match &mut self.machine {
                None => (true, trie.nodes().len() as u32),
                Some(Machine::Wide(wide)) if wide.least_len() > trie.depth(node) => {
                    (false, node.0 + 1)
                }
                Some(machine) => {
                    with_automaton!(machine, |it| run(trie, &mut self.trail, it, node))
                }
            };
        }
        self.last
    }
}

impl<'i> Filter<'i> {
    pub(super) fn of_terms(trie: Trie<'i>, terms: &[Term<'i>], wants_match: bool) -> Self {
        let check = |term: &Term<'i>| Check {
            machine: term.machine(),
            trail: Trail::default(),
            last: (false, 0),
        };
        let checks = terms.iter().filter(|term| !term.seeds.are_none()).map(check);
        Self::new(Test::Machines(trie, checks.collect()), wants_match)
    }

    pub(super) fn of_list(clause: Arc<Clause<'i>>, wants_match: bool) -> Self {
        Self::new(Test::List(clause), wants_match)
    }

    /// The keys that match are those below `roots`, which are sorted.
    pub(super) fn of_subtrees(trie: Trie<'i>, roots: Vec<TrieNode>, wants_match: bool) -> Self {
        Self::new(Test::Machines(trie, Vec::new()), wants_match).trusting(roots)
    }

    fn new(test: Test<'i>, wants_match: bool) -> Self {
        Self { test, wants_match, proven: Default::default(), passed_until: 0 }
    }

    /// Spares the keys below `roots`, which are sorted, their check.
    pub(super) fn trusting(self, roots: Vec<TrieNode>) -> Self {
        Self { proven: roots.into_iter(), ..self }
    }

    /// If the key at `node` does not pass, the next node that might. Nodes must come in order.
    #[inline]
    pub(super) fn rejects_until(&mut self, node: TrieNode) -> Option<u32> {
        if node.0 < self.passed_until {
            return None;
        }
        let (matches, until) = self.verdict(node);
        if matches != self.wants_match {
            return Some(until);
        }
        self.passed_until = until;
        None
    }

    #[inline]
    fn verdict(&mut self, node: TrieNode) -> Verdict {
        let (trie, checks) = match &mut self.test {
            Test::List(clause) => return (clause.terms_for(node).next().is_some(), node.0 + 1),
            Test::Machines(trie, checks) => (*trie, checks),
        };
        while let Some(&root) = self.proven.as_slice().first().filter(|&&root| root <= node) {
            self.proven.next();
            let end = trie.subtree_end(root);
            if node.0 < end {
                return (true, end);
            }
        }
        let are_roots_ahead = checks.is_empty() && self.proven.len() > 0;
        let mut until = if are_roots_ahead { node.0 + 1 } else { trie.nodes().len() as u32 };
        for check in checks {
            match check.verdict(trie, node) {
                (false, end) => until = until.min(end),
                matched => return matched,
            }
        }
        (false, until)
    }
}
