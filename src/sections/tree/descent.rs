//! Blind descent: reads a pattern from its end, and compares only where the tree branches.
//!
//! It comes in steps of one cache miss each, so that many descents can be interleaved.

use super::{LARGE, NO_TABLE, SIZE_BITS, SMALL, Span, TABLE_UNIT, Tree};
use crate::bits::prefetch;
use crate::ids::{Symbol, TreeNode};

/// The least that a descent needs to know of a node to start there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Landing {
    /// The place of its child table.
    Table(u32),
    /// Its number and its subtree's size, if it has no child table.
    Small(u32, u8),
}

/// How far a descent has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Descent {
    /// The present node's span. It is empty if only the node's table is known.
    span: Span,
    /// The table to read next, or `NO_TABLE`.
    table: u32,
    /// How many of the pattern's symbols are known to match.
    compared: u32,
    has_arrived: bool,
}

impl Tree<'_> {
    pub(crate) fn landing(&self, node: TreeNode) -> Landing {
        let record = self.record(node);
        match record.kind() {
            LARGE => Landing::Table(record.payload()),
            _ => Landing::Small(node.0, record.small_size() as u8),
        }
    }

    /// The inverse of [`landing`](Self::landing).
    pub(crate) fn landing_node(&self, landing: Landing) -> TreeNode {
        TreeNode(match landing {
            Landing::Table(place) => self.table(place).span().start,
            Landing::Small(node, _) => node,
        })
    }

    /// A descent from the root.
    pub(crate) fn descent(&self) -> Descent {
        Descent::new(self.landing(TreeNode::ROOT), 0)
    }
}

/// The symbol that decides at a node of string depth `depth`, unless the pattern ends before.
#[inline(always)]
fn at_depth(pattern: &[Symbol], depth: u32) -> Option<Symbol> {
    pattern.get(pattern.len().wrapping_sub(depth as usize).wrapping_sub(1)).copied()
}

impl Descent {
    /// Starts at the node of the pattern's last symbols, of which `compared` are known to match.
    #[inline(always)]
    pub(crate) fn new(landing: Landing, compared: u32) -> Self {
        let (span, table) = match landing {
            Landing::Table(table) => (Span::default(), table),
            Landing::Small(start, size) => {
                (Span { start, end: start.saturating_add(size.into()) }, NO_TABLE)
            }
        };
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
            [0, 64, 128]
                .into_iter()
                .for_each(|ahead| prefetch(tree.children, at.wrapping_add(ahead)));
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
            if self.span.end == 0 {
                self.span = table.span();
            }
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
