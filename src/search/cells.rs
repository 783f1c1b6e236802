//! The ways to align a string with the start of a pattern, as the string grows by one unit at a time.
//!
//! They are the cells of the textbook's table of distances that are within the limit. This one step
//! serves every [`Metric`], both in a search scheme and in the check of a key.

use crate::ids::Symbol;

/// What counts as one edit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Metric {
    /// A substitution.
    Mismatches,
    /// That, an insertion or a deletion.
    Edits,
    /// One of those, or a swap of neighbours that no other edit touches.
    Swaps,
}

/// One way to align the string. A list of cells is in order of their places.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// How many places of the pattern it covers.
    pub(super) places: usize,
    /// Whether it has read only the first unit of a swap.
    pub(super) is_swapping: bool,
    pub(super) edits: usize,
    /// Where in the string it starts.
    pub(super) start: usize,
}

/// The places of a pattern, in the order in which they are aligned.
pub(super) trait Course {
    fn metric(&self) -> Metric;

    /// The units that match the place after `places` others, unless the pattern ends there.
    fn class(&self, places: usize) -> Option<&[Symbol]>;

    /// The most edits that an alignment may have as it goes on from `places`.
    fn allowed(&self, places: usize) -> usize;

    /// The one of `cells` that covers all the places.
    #[inline]
    fn complete(&self, cells: &[Cell]) -> Option<Cell> {
        cells.last().copied().filter(|cell| self.class(cell.places).is_none())
    }

    /// The units with which `cell` can go on, or `None` if it can with any.
    fn wanted(&self, cell: Cell) -> Option<&[Symbol]> {
        let is_spent = cell.is_swapping || cell.edits >= self.allowed(cell.places);
        is_spent.then(|| self.class(cell.places - usize::from(cell.is_swapping)).unwrap_or(&[]))
    }

    /// Adds `cell` to `cells` unless they have a better, and then those that follow by deletions.
    #[inline]
    fn add(&self, cells: &mut Vec<Cell>, mut cell: Cell) {
        let place = |cell: &Cell| (cell.places, cell.is_swapping);
        loop {
            if cells.last().is_none_or(|last| place(last) < place(&cell)) {
                cells.push(cell);
            } else {
                match cells.binary_search_by_key(&place(&cell), place) {
                    Ok(at) if (cells[at].edits, cells[at].start) <= (cell.edits, cell.start) => {
                        return;
                    }
                    Ok(at) => cells[at] = cell,
                    Err(at) => cells.insert(at, cell),
                }
            }
            if self.metric() == Metric::Mismatches
                || cell.is_swapping
                || cell.edits >= self.allowed(cell.places)
                || self.class(cell.places).is_none()
            {
                return;
            }
            cell = Cell { places: cell.places + 1, edits: cell.edits + 1, ..cell };
        }
    }

    /// Adds to `next` what `cells` become after `unit`.
    #[inline]
    fn advance(&self, cells: &[Cell], unit: Symbol, next: &mut Vec<Cell>) {
        let matches = |places: usize| self.class(places).map(|class| class.contains(&unit));
        for &cell in cells {
            let matched = Cell { places: cell.places + 1, is_swapping: false, ..cell };
            if cell.is_swapping {
                if matches(cell.places - 1) == Some(true) {
                    self.add(next, matched);
                }
                continue;
            }
            let (may_edit, edits) = (cell.edits < self.allowed(cell.places), cell.edits + 1);
            if may_edit && self.metric() != Metric::Mismatches {
                self.add(next, Cell { edits, ..cell });
            }
            match matches(cell.places) {
                Some(true) => self.add(next, matched),
                Some(false) if may_edit => self.add(next, Cell { edits, ..matched }),
                _ => {}
            }
            if may_edit && self.metric() == Metric::Swaps && matches(cell.places + 1) == Some(true)
            {
                self.add(next, Cell { edits, is_swapping: true, ..matched });
            }
        }
    }
}
