//! Weiner links (W-links), which extend a pattern to the right, and suffix links, their inverse.
//!
//! The paper's P_a lists the nodes with a hard a-link, in preorder. They map in order onto the
//! subtree under the root's a-edge, so P_a is that subtree's suffix-link array and no target is
//! stored. All P_a, one after another, have an *entry* for each node but the first two.
//!
//! A micro tree is a *run* of Θ(σ) consecutive nodes, and its first is the macro node. For each
//! symbol and run, a *cell* of the macro table gives the first entry at or after the macro node,
//! and the entries are stored relative to their run. Any W-link, hard or soft, is then two ranks,
//! each one table read and an O(log σ) search. The cells' lengths in unary lead from an entry back
//! to its cell, which gives suffix links in O(1) time.

use std::ops::Range;

use super::Span;
use crate::bits::{BitSet, LaneWidth, Lanes, Packed, Scratch, SelectBits, pack};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::{Symbol, TreeNode};

const TABLE: &str = "macro.table";
const ENTRIES: &str = "micro.entries";
const LENGTHS: &str = "micro.lengths";
pub(crate) const NAMES: &[&str] = &[TABLE, ENTRIES, LENGTHS];

/// The node of entry 0. The root and the leaf `$` are the target of no link by a symbol.
const FIRST_TARGET: u32 = 2;
/// The cells that share one base in the macro table.
const CELLS_PER_BASE: u64 = 32;

/// How a tree is cut into runs.
#[derive(Clone, Copy)]
struct Runs {
    /// A run has 2 to this power nodes.
    shift: u32,
    /// The end of the tree lies in the last run, so that it has a rank too.
    count: u64,
    sigma: u32,
}

impl Runs {
    fn new(sigma: u32, tree_nodes: u32) -> Self {
        // As long as the entries' width allows, longer runs only make the macro table smaller.
        let len = match u64::from(sigma).next_power_of_two() {
            ..=0x100 => 0x100,
            rounded @ ..=0x1_0000 => (4 * rounded).min(0x1_0000),
            rounded => rounded,
        };
        Self { shift: len.ilog2(), count: u64::from(tree_nodes) / len + 1, sigma }
    }

    fn width(self) -> LaneWidth {
        LaneWidth::below(1 << self.shift)
    }

    /// The number of cells. One more closes the table.
    fn cells(self) -> u64 {
        u64::from(self.sigma) * self.count
    }

    /// The cell of `symbol` for the run of `node`, and the place of `node` in that run.
    #[inline(always)]
    fn locate(self, symbol: Symbol, node: u32) -> (u64, u32) {
        (
            u64::from(symbol.0) * self.count + u64::from(node >> self.shift),
            node & ((1 << self.shift) - 1),
        )
    }
}

/// Takes the hard links in any order.
pub(crate) struct LinksWriter {
    runs: Runs,
    /// At first, the length of the cell before each.
    cells: Scratch<u32>,
    entries: Vec<u8>,
}

impl LinksWriter {
    pub(crate) fn new(sigma: u32, tree_nodes: u32) -> Self {
        let runs = Runs::new(sigma, tree_nodes);
        let entries = vec![0; (tree_nodes - FIRST_TARGET) as usize * runs.width().bytes()];
        Self { runs, cells: Scratch::zeroed(runs.cells() as usize + 1), entries }
    }

    /// Returns a function that records the hard link by a symbol from a source to a target.
    pub(crate) fn recorder(&mut self) -> impl FnMut(Symbol, TreeNode, TreeNode) {
        let (runs, cells, entries) = (self.runs, &mut *self.cells, &mut self.entries);
        move |symbol, source, target| {
            let (cell, place) = runs.locate(symbol, source.0);
            cells[cell as usize + 1] += 1;
            let entry = (target.0 - FIRST_TARGET) as usize;
            match runs.width() {
                LaneWidth::One => entries[entry] = place as u8,
                LaneWidth::Two => entries.as_chunks_mut().0[entry] = (place as u16).to_le_bytes(),
                LaneWidth::Four => entries.as_chunks_mut().0[entry] = place.to_le_bytes(),
            }
        }
    }

    pub(crate) fn finish(mut self) -> [Section; 3] {
        let cells = &mut *self.cells;
        let mut lengths =
            BitSet::new(self.entries.len() / self.runs.width().bytes() + cells.len() - 1);
        for cell in 1..cells.len() {
            cells[cell] += cells[cell - 1];
            lengths.set_range(cells[cell - 1] as usize + cell - 1..cells[cell] as usize + cell - 1);
        }
        let stride = CELLS_PER_BASE as usize;
        let mut table = pack(cells.iter().step_by(stride).map(|&base| [base]));
        table.extend(pack(
            (0..cells.len()).map(|cell| [cells[cell] - cells[cell / stride * stride]]),
        ));
        [(TABLE, table), (ENTRIES, self.entries), (LENGTHS, SelectBits::encode(&lengths))]
    }
}

/// The links, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Links<'a> {
    runs: Runs,
    tree_nodes: u32,
    bases: Packed<'a>,
    offsets: Packed<'a>,
    entries: Lanes<'a>,
    lengths: SelectBits<'a>,
}

impl<'a> Links<'a> {
    pub(crate) fn open(file: &impl Source<'a>, sigma: u32, tree_nodes: u32) -> Result<Self> {
        let (runs, len) = (Runs::new(sigma, tree_nodes), tree_nodes - FIRST_TARGET);
        let (bases, offsets) = file.parse_if(TABLE, |(bases, offsets): &(Packed, Packed)| {
            offsets.len() == runs.cells() + 1
                && bases.len() == offsets.len().div_ceil(CELLS_PER_BASE)
        })?;
        Ok(Self {
            entries: file.parse(ENTRIES, |bytes| Lanes::exact(bytes, runs.width(), len))?,
            lengths: file.parse_if(LENGTHS, |bits: &SelectBits| {
                bits.len() == runs.cells() + u64::from(len)
            })?,
            runs,
            tree_nodes,
            bases,
            offsets,
        })
    }

    /// The number of nodes in a micro tree.
    pub(crate) fn run_len(&self) -> u32 {
        1 << self.runs.shift
    }

    /// The first entry of `cell`.
    #[inline(always)]
    fn cell_start(&self, cell: u64) -> u32 {
        (self.bases.get(cell / CELLS_PER_BASE) + self.offsets.get(cell)) as u32
    }

    #[inline(always)]
    fn cell(&self, cell: u64) -> Range<u32> {
        self.cell_start(cell)..self.cell_start(cell + 1)
    }

    /// The target of the first of `entries` whose source has at least this `place` in its run.
    #[inline(always)]
    fn search(&self, entries: Range<u32>, place: u32) -> u32 {
        entries
            .start
            .wrapping_add(self.entries.count_below(entries, place))
            .wrapping_add(FIRST_TARGET)
    }

    /// The target of the first hard link by `symbol` from node number `from` or later. If there is
    /// none, it is the end of all that symbol's targets. This is `base(a) + rank(a, from)`.
    #[inline(always)]
    pub(crate) fn next_target(&self, symbol: Symbol, from: u32) -> u32 {
        let (cell, place) = self.runs.locate(symbol, from);
        self.search(self.cell(cell), place)
    }

    /// The span of a pattern with `symbol` added on its right, given the pattern's own span.
    ///
    /// This covers hard links, soft links and loci inside an edge alike.
    #[inline(always)]
    pub(crate) fn follow(&self, span: Span, symbol: Symbol) -> Option<Span> {
        self.follow_and(span, symbol, |_| ())
    }

    /// Like [`follow`](Self::follow), and gives `on_estimate` a node near the span's root one
    /// cache miss before the root is known.
    #[inline(always)]
    pub(crate) fn follow_and(
        &self,
        span: Span,
        symbol: Symbol,
        on_estimate: impl FnOnce(TreeNode),
    ) -> Option<Span> {
        let (first_cell, first_place) = self.runs.locate(symbol, span.start);
        let (last_cell, last_place) = self.runs.locate(symbol, span.end);
        let first = self.cell(first_cell);
        let last = if last_cell == first_cell { first.clone() } else { self.cell(last_cell) };
        let share = u64::from(first.end.wrapping_sub(first.start)) * u64::from(first_place);
        on_estimate(TreeNode(
            first.start.wrapping_add((share >> self.runs.shift) as u32).wrapping_add(FIRST_TARGET),
        ));
        // The two ranks do not depend on each other, so their cache misses overlap.
        let (start, end) = (self.search(first, first_place), self.search(last, last_place));
        (start < end && end <= self.tree_nodes && symbol.0 < self.runs.sigma)
            .then_some(Span { start, end })
    }

    /// The suffix link of `node`, and the symbol that it drops from the right of the pattern.
    /// The root and the leaf `$` have none.
    #[inline]
    pub(crate) fn suffix_link(&self, node: TreeNode) -> Option<(TreeNode, Symbol)> {
        let entry = node.0.checked_sub(FIRST_TARGET).filter(|_| node.0 < self.tree_nodes)?;
        let cell = self.lengths.select(entry).saturating_sub(entry.into());
        let source =
            ((cell % self.runs.count) << self.runs.shift) + u64::from(self.entries.get(entry));
        Some((
            TreeNode(source.min((self.tree_nodes - 1).into()) as u32),
            Symbol((cell / self.runs.count) as u32),
        ))
    }
}
