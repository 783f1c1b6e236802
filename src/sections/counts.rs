//! The counts of a pattern, each in O(1) time from its span.
//!
//! Each trie node *adds* the keys (or their weight) below it at its leaf of the tree, so the sum
//! over a span counts occurrences. A match that has an earlier one on its trie path would count
//! its keys again. So each trie node also lists the same amount as *repeated*, at the tree node of
//! the longest suffix of its string that ends higher on its path too. The difference counts each
//! key once. The sums run from the last tree node backwards, the order in which they are complete.

use super::Span;
use crate::bits::{Monotone, MonotoneWriter};
use crate::error::Result;
use crate::file::{Section, Source};

pub(crate) const KEY_NAMES: &[&str] = &["counts.added", "counts.repeated"];
pub(crate) const WEIGHT_NAMES: &[&str] = &["counts.weight_added", "counts.weight_repeated"];

/// Takes the tree's nodes from the last to the first.
pub(crate) struct CountsWriter {
    added: MonotoneWriter,
    repeated: MonotoneWriter,
}

impl CountsWriter {
    pub(crate) fn new() -> Self {
        Self { added: MonotoneWriter::new(), repeated: MonotoneWriter::new() }
    }

    #[inline]
    pub(crate) fn push(&mut self, added: u64, repeated: u64) {
        self.added.add(added);
        self.repeated.add(repeated);
    }

    pub(crate) fn finish(self, names: &[&'static str]) -> [Section; 2] {
        [(names[0], self.added.finish()), (names[1], self.repeated.finish())]
    }
}

/// A view of the sums for keys, or of those for weights.
#[derive(Clone, Copy)]
pub(crate) struct Counts<'a> {
    added: Monotone<'a>,
    repeated: Monotone<'a>,
    tree_nodes: u32,
}

impl<'a> Counts<'a> {
    pub(crate) fn open(file: &impl Source<'a>, names: &[&str], tree_nodes: u32) -> Result<Self> {
        let view =
            |name| file.parse_if(name, |sums: &Monotone| sums.len() == u64::from(tree_nodes) + 1);
        Ok(Self { added: view(names[0])?, repeated: view(names[1])?, tree_nodes })
    }

    #[inline(always)]
    fn sum(&self, sums: &Monotone<'_>, span: Span) -> u64 {
        sums.between(self.tree_nodes - span.end, self.tree_nodes - span.start)
    }

    /// Calls `visit` with each sum that a count of `span` reads, and each place in it.
    #[inline(always)]
    pub(crate) fn for_each_read(&self, span: Span, once: bool, visit: impl Fn(&Monotone<'a>, u32)) {
        for node in [span.start, span.end] {
            visit(&self.added, self.tree_nodes - node);
            if once {
                visit(&self.repeated, self.tree_nodes - node);
            }
        }
    }

    /// The total with a key counted for each of its matches.
    #[inline(always)]
    pub(crate) fn every_match(&self, span: Span) -> u64 {
        self.sum(&self.added, span)
    }

    /// The total with each key counted once.
    #[inline(always)]
    pub(crate) fn once(&self, span: Span) -> u64 {
        self.every_match(span).wrapping_sub(self.sum(&self.repeated, span))
    }
}
