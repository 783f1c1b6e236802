//! Weiner links (W-links), which extend a pattern to the right, and suffix links, their inverse.
//!
//! The paper's P_a lists the places with a hard a-link, in order. They map in order onto the span
//! of the pattern `a`, so no target is stored: the i-th *entry* of P_a is the source of the i-th
//! place of that span. Any W-link, hard or soft, is then two ranks in P_a.
//!
//! The full layout links all the tree's nodes. The compact one links only the leaves, which makes
//! this the XBW transform. In both, a common symbol has a [column](columns) of its own, and the
//! others share the paper's [table].

mod cells;
pub(crate) mod columns;
pub(crate) mod table;

use columns::{Column, Columns, ColumnsWriter, Slice};
use table::{Table, TableWriter};

use super::{Shape, Span};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::Symbol;

/// Both ends of a span with fewer places than this most often read the same cache lines.
const NARROW: u32 = 16;

/// Where the next link by a symbol goes.
#[derive(Clone, Copy)]
enum Next {
    Column(u8),
    TableEntry(u32),
}

/// Takes the hard links. Those by one symbol come in order.
pub(crate) struct LinksWriter {
    next: Vec<Next>,
    columns: Option<ColumnsWriter>,
    table: TableWriter,
}

impl LinksWriter {
    /// `counts` has the number of links by each symbol.
    pub(crate) fn new(shape: Shape, counts: &[u32]) -> Self {
        let (mut next, mut list) = (Vec::with_capacity(counts.len()), Vec::new());
        let (mut target, mut rare) = (shape.first_target(), 0);
        for (symbol, &count) in (0..).zip(counts) {
            if columns::is_common(count, shape) {
                next.push(Next::Column(list.len() as u8));
                list.push([symbol, target, count]);
            } else {
                next.push(Next::TableEntry(rare));
                rare += count;
            }
            target += count;
        }
        let columns = (shape.version > 1).then(|| ColumnsWriter::new(shape, list));
        Self { next, columns, table: TableWriter::new(shape, rare) }
    }

    #[inline]
    pub(crate) fn push(&mut self, symbol: Symbol, source: u32) {
        match (&mut self.next[symbol.get()], &mut self.columns) {
            (&mut Next::Column(column), Some(columns)) => columns.push(column.into(), source),
            (Next::TableEntry(entry), _) => {
                self.table.set(symbol, *entry, source);
                *entry += 1;
            }
            (Next::Column(_), None) => unreachable!("no symbol of version 1 is common"),
        }
    }

    pub(crate) fn finish(self) -> Vec<Section> {
        let columns = self.columns.into_iter().flat_map(ColumnsWriter::finish);
        self.table.finish().into_iter().chain(columns).collect()
    }
}

/// A link that is being followed in parts. See [`Links::start_step`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Step<'l> {
    column: Option<&'l Column<'l>>,
    slices: [Slice; 2],
    symbol: u32,
}

impl Step<'_> {
    #[inline(always)]
    pub(crate) fn read_macro_table(&mut self, span: Span) {
        if let Some(column) = self.column {
            self.slices = column.slices([span.start, span.end]);
            column.prefetch_entries(self.slices);
        }
    }
}

/// The links, read in place.
pub(crate) struct Links<'a> {
    shape: Shape,
    columns: Columns<'a>,
    /// For each of the first symbols, how many columns have a smaller one.
    columns_before: [u8; 256],
    table: Table<'a>,
}

impl<'a> Links<'a> {
    pub(crate) fn open(file: &impl Source<'a>, shape: Shape) -> Result<Self> {
        let columns =
            if shape.version > 1 { Columns::open(file, shape)? } else { Columns::default() };
        let common = columns.list.last().map_or(0, |last| last.before + last.len);
        let table = Table::open(file, shape, shape.places - shape.first_target() - common)?;
        let before = |symbol| columns.list.partition_point(|it| it.symbol.get() < symbol) as u8;
        Ok(Self { shape, columns_before: std::array::from_fn(before), columns, table })
    }

    /// The number of places in a micro tree of the paper's table.
    pub(crate) fn run_len(&self) -> u32 {
        self.table.run_len()
    }

    /// The column of `symbol`, or else how many columns come before it.
    #[inline(always)]
    fn column(&self, symbol: Symbol) -> Result<&Column<'a>, usize> {
        let list = &self.columns.list;
        let number = match self.columns_before.get(symbol.get()) {
            Some(&number) => number.into(),
            None => list.partition_point(|column| column.symbol < symbol),
        };
        list.get(number).filter(|column| column.symbol == symbol).ok_or(number)
    }

    /// The section that holds the entries of `symbol`.
    pub(crate) fn section_of(&self, symbol: Symbol) -> &'static str {
        self.column(symbol).map_or(table::ENTRIES, Column::section)
    }

    /// What turns an entry of the table into its target, if so many columns come before it.
    fn table_shift(&self, columns: usize) -> u32 {
        let last = self.columns.list[..columns].last();
        self.shape.first_target() + last.map_or(0, |column| column.before + column.len)
    }

    /// For each of two places: the target of the first hard link by `symbol` from there on. If
    /// there is none, it is the end of that symbol's targets.
    #[inline(always)]
    pub(crate) fn next_targets(&self, symbol: Symbol, places: [u32; 2]) -> [u32; 2] {
        match self.column(symbol) {
            Ok(column) => column.next_targets(column.slices(places), places),
            Err(before) => self.next_rare_targets(symbol, before, places),
        }
    }

    #[inline(never)]
    fn next_rare_targets(&self, symbol: Symbol, columns: usize, places: [u32; 2]) -> [u32; 2] {
        let ([start, end], shift) =
            (self.table.next_entries(symbol, places), self.table_shift(columns));
        [start.wrapping_add(shift), end.wrapping_add(shift)]
    }

    #[inline(always)]
    fn span(&self, [start, end]: [u32; 2]) -> Option<Span> {
        (start < end && end <= self.shape.places).then_some(Span { start, end })
    }

    /// The span of a pattern with `symbol` added on its right, given the pattern's own span.
    ///
    /// This covers hard links, soft links and places inside an edge alike.
    #[inline(always)]
    pub(crate) fn follow(&self, span: Span, symbol: Symbol) -> Option<Span> {
        self.span(self.next_targets(symbol, [span.start, span.end]))
    }

    /// Guesses where `symbols` lead from `span`, and starts to load what following them will read.
    ///
    /// A true step must wait for its entries, which are seldom in the cache. A guess reads only the
    /// macro table, which often is. It is off by less than a run, and the error does not add up, since
    /// a link draws places together. So the misses of all the steps overlap.
    #[inline(always)]
    pub(crate) fn foresee(
        &self,
        Span { mut start, mut end }: Span,
        symbols: &[Symbol],
    ) -> Option<Span> {
        for &symbol in symbols {
            let column = self.column(symbol).ok()?;
            let is_narrow = end.wrapping_sub(start) < NARROW;
            start = column.foresee(start)?;
            end = if is_narrow { start } else { column.foresee(end)? };
        }
        Some(Span { start, end })
    }

    /// Sets out to [`follow`](Self::follow) a link in three parts, each of which starts the loads
    /// of the next. The second is [`Step::read_macro_table`].
    #[inline(always)]
    pub(crate) fn start_step<'l>(&'l self, step: &mut Step<'l>, span: Span, symbol: Symbol) {
        (step.column, step.symbol) = (self.column(symbol).ok(), symbol.0);
        if let Some(column) = step.column {
            column.prefetch([span.start, span.end]);
        }
    }

    #[inline(always)]
    pub(crate) fn finish_step(&self, step: &Step<'_>, span: Span) -> Option<Span> {
        match step.column {
            Some(column) => self.span(column.next_targets(step.slices, [span.start, span.end])),
            None => self.follow_rare(span, Symbol(step.symbol)),
        }
    }

    #[inline(never)]
    fn follow_rare(&self, span: Span, symbol: Symbol) -> Option<Span> {
        self.follow(span, symbol)
    }

    /// The suffix link of `target`, and the symbol that it drops from the right of the pattern, in
    /// O(1) time. The root and the leaf `$` have none.
    #[inline]
    pub(crate) fn suffix_link(&self, target: u32) -> Option<(u32, Symbol)> {
        if !(self.shape.first_target()..self.shape.places).contains(&target) {
            return None;
        }
        let list = &self.columns.list;
        let reached = list.partition_point(|column| column.first_target <= target);
        let (source, symbol) = match list[..reached].last() {
            Some(column) if target - column.first_target < column.len => {
                (self.columns.source(reached - 1, target - column.first_target)?, column.symbol)
            }
            _ => self.table.source(target - self.table_shift(reached)),
        };
        Some((source.min(self.shape.places - 1), symbol))
    }
}
