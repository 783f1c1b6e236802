//! The [columns](super::columns) of a pattern of up to 64 units, which is nearly every pattern.
//!
//! A column is then a few words, and a table gives each unit's rows in one read. Swaps take one
//! more word, by Hyyrö's extension of Myers's algorithm.

use super::automaton::Automaton;
use super::cells::Metric;
use super::edits::Edits;
use crate::alphabet::Anchor;
use crate::ids::{Symbol, TrieNode};

/// The table has an entry for each unit up to the pattern's largest, and at most this many.
const MOST_UNITS: usize = 1 << 13;

#[derive(Clone, Copy)]
struct Column {
    /// The rows that are one more than the row before.
    rises: u64,
    /// The rows that are one less.
    falls: u64,
    /// The rows where the last unit may be the first of a swap.
    swapping: u64,
    /// The value of the last row.
    distance: usize,
}

#[derive(Clone)]
pub(super) struct Narrow {
    /// The rows that each unit matches.
    rows: Vec<u64>,
    len: usize,
    limit: usize,
    anchor: Anchor,
    /// All ones if a swap is an edit.
    swaps: u64,
    /// The column at each depth before the current one.
    above: Vec<Column>,
    current: Column,
}

impl Narrow {
    /// `None` if `edits` are not of this kind.
    pub(super) fn new(edits: &Edits<'_>) -> Option<Self> {
        let Edits { ref classes, limit, anchor, metric, .. } = *edits;
        let len = classes.len();
        if !(1..=64).contains(&len) || edits.wants_words || metric == Metric::Mismatches {
            return None;
        }
        let units = classes.iter().flatten().map(|unit| unit.get() + 1).max().unwrap_or(0);
        let mut rows = (units <= MOST_UNITS).then(|| vec![0; units])?;
        for (place, class) in classes.iter().enumerate() {
            class.iter().for_each(|unit| rows[unit.get()] |= 1 << place);
        }
        let swaps = if metric == Metric::Swaps { !0 } else { 0 };
        let current = Column { rises: !0, falls: 0, swapping: 0, distance: len };
        Some(Self { rows, len, limit, anchor, swaps, above: Vec::new(), current })
    }

    #[inline(always)]
    fn after(&self, column: Column, unit: Symbol) -> Column {
        let Column { rises, falls, swapping, distance } = column;
        let equal = self.rows.get(unit.get()).copied().unwrap_or(0);
        // The rows that have the value of the row before in the old column.
        let level =
            ((equal & rises).wrapping_add(rises) ^ rises) | equal | falls | equal << 1 & swapping;
        let (grown, shrunk) = (falls | !(level | rises), rises & level);
        let last = |rows: u64| (rows >> (self.len - 1) & 1) as usize;
        let grown_above = grown << 1 | u64::from(self.anchor.pins_start());
        Column {
            rises: shrunk << 1 | !(level | grown_above),
            falls: grown_above & level,
            swapping: !level << 1 & equal & self.swaps,
            distance: distance + last(grown) - last(shrunk),
        }
    }

    /// The distance to the nearest piece of `units`.
    pub(super) fn distance(&self, units: &[Symbol]) -> usize {
        let (mut column, mut least) = (self.current, self.len);
        for &unit in units {
            column = self.after(column, unit);
            least = least.min(column.distance);
        }
        if self.anchor.pins_end() { column.distance } else { least }
    }

    /// Whether some row of the current column is within the limit, for pieces that start the key.
    fn has_hope(&self) -> bool {
        let (depth, Column { rises, falls, .. }) = (self.above.len(), self.current);
        let value = |row: usize| {
            let rows = u64::MAX >> (64 - row);
            depth + (rises & rows).count_ones() as usize - (falls & rows).count_ones() as usize
        };
        // A row is at least as large as its distance from the diagonal.
        depth <= self.limit
            || (depth - self.limit..=self.len.min(depth + self.limit))
                .any(|row| value(row) <= self.limit)
    }
}

impl Automaton for Narrow {
    #[inline]
    fn rewind(&mut self, depth: usize) -> bool {
        let is_kept = depth <= self.above.len();
        let depth = if is_kept { depth } else { 0 };
        self.current = self.above.get(depth).copied().unwrap_or(self.current);
        self.above.truncate(depth);
        is_kept
    }

    #[inline(always)]
    fn step(&mut self, unit: Symbol) -> Option<bool> {
        self.above.push(self.current);
        self.current = self.after(self.current, unit);
        if self.current.distance <= self.limit {
            return (!self.anchor.pins_end()).then_some(true);
        }
        (self.anchor.pins_start() && !self.has_hope()).then_some(false)
    }

    fn finish(&mut self, _: TrieNode) -> bool {
        self.current.distance <= self.limit
    }
}
