//! Blind descent: reads a pattern from its end, and compares only where the tree branches.
//!
//! It comes in steps of one cache miss each, so that many descents can be interleaved.

use super::{LARGE, NO_TABLE, SIZE_BITS, SMALL, Span, TABLE_UNIT, Tree};
use crate::bits::prefetch;
use crate::ids::Symbol;

/// How far a descent has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Descent {
    /// The present node's span.
    span: Span,
    /// The table to read next, or `NO_TABLE`.
    table: u32,
    /// How many of the pattern's symbols are known to match.
    compared: u32,
    has_arrived: bool,
}

/// The symbol that decides at a node of string depth `depth`, unless the pattern ends before.
#[inline(always)]
fn at_depth(pattern: &[Symbol], depth: u32) -> Option<Symbol> {
    pattern.get(pattern.len().wrapping_sub(depth as usize).wrapping_sub(1)).copied()
}

impl Descent {
    /// Starts at the span of the pattern's last `compared` symbols.
    #[inline(always)]
    pub(crate) fn new(tree: &Tree<'_>, span: Span, compared: u32) -> Self {
        // Only a large subtree has a table, so a small one's record need not be waited for.
        let record = (span.len() >= 1 << SIZE_BITS).then(|| tree.record(span.root()));
        let table = record.filter(|it| it.kind() == LARGE).map_or(NO_TABLE, |it| it.payload());
        Self { span, table, compared, has_arrived: false }
    }

    /// Whether [`step`](Self::step) comes next, rather than [`finish`](Self::finish).
    #[inline(always)]
    pub(crate) fn is_among_tables(&self) -> bool {
        self.table != NO_TABLE
    }

    /// Starts to load what comes next.
    #[inline(always)]
    pub(crate) fn prefetch(&self, tree: &Tree<'_>) {
        if self.is_among_tables() {
            let at = (self.table as usize).wrapping_mul(TABLE_UNIT);
            for ahead in [0, 64, 128] {
                prefetch(tree.children, at.wrapping_add(ahead));
            }
        } else if self.has_arrived {
            tree.nodes.prefetch_row(self.span.end.wrapping_sub(1));
        } else {
            let last = self.span.start.saturating_add(self.span.len() % (1 << SIZE_BITS));
            tree.nodes.prefetch(self.span.start, last);
        }
    }

    /// Reads one child table, or returns `None` if the pattern does not occur.
    #[inline(always)]
    pub(crate) fn step(&mut self, tree: &Tree<'_>, pattern: &[Symbol]) -> Option<()> {
        let table = tree.table(self.table);
        if let Some(symbol) = at_depth(pattern, table.depth()) {
            (self.span, self.table) = table.child(symbol)?;
            self.compared += 1;
            self.has_arrived = self.compared as usize >= pattern.len();
        } else {
            self.has_arrived = true;
        }
        if self.has_arrived {
            self.table = NO_TABLE;
        }
        Some(())
    }

    /// Goes the rest of the way, within a small subtree.
    ///
    /// If the pattern occurs, the span is its own. The flag tells that no symbol was skipped, so
    /// that it does occur. Otherwise one comparison with any leaf of the span decides.
    #[inline(always)]
    pub(crate) fn finish(mut self, tree: &Tree<'_>, pattern: &[Symbol]) -> Option<(Span, bool)> {
        if !self.has_arrived && (self.compared as usize) < pattern.len() {
            let (mut node, mut record) = (self.span.start, tree.record(self.span.root()));
            while record.kind() == SMALL && (self.compared as usize) < pattern.len() {
                let Some(symbol) = at_depth(pattern, record.small_depth()) else { break };
                (node, record) = tree.scan(node, record, symbol)?;
                self.compared += 1;
            }
            self.span = Span { start: node, end: node.saturating_add(record.small_size()) };
        }
        Some((tree.clamp(self.span.start, self.span.end), self.compared as usize == pattern.len()))
    }
}
