//! Search schemes: where a pattern may match with at most k edits.
//!
//! Cut the pattern into k + 1 pieces, and in a match take the first piece at which the edits so far
//! are fewer than the pieces so far. If i pieces lie before it, then it has no edit, the nearest j
//! of those have at most j, and all i have exactly i. So each piece in turn is matched exactly,
//! grown to the left under that staircase, and then to the right with at most k − i edits.
//!
//! Growing only narrows the candidates, which are checked afterwards. So it stops wherever checking
//! a cursor's few paths is cheaper than branching on them.

use super::classes::Classes;
use super::seeds::Seeds;
use crate::ids::Symbol;
use crate::index::{Count, Cursor, Index, Side};

/// Checking this many paths costs about as much as branching on the left.
const FEW_PATHS: u64 = 8;
/// Checking this many keys below one path costs about as much as reaching that path.
const KEYS_PER_PATH: u64 = 4;
/// Whatever the size of the trie, this many steps are allowed.
const LEAST_STEPS: usize = 1 << 12;
/// A step costs about as much as checking this many trie nodes in order.
const NODES_PER_STEP: usize = 32;

/// One way to align a branch's string: how many of the pattern's places it covers on the side that
/// is growing, and with how many edits on that side.
#[derive(Clone, Copy)]
struct Cell {
    places: usize,
    edits: usize,
}

/// A string that some key holds, and that may grow into a match.
struct Branch<'i> {
    cursor: Cursor<'i>,
    side: Side,
    /// In order of their places.
    cells: Vec<Cell>,
}

/// The search that starts with one piece.
struct Scheme<'c> {
    classes: &'c Classes,
    /// The most edits in a match, which is one less than the number of pieces.
    limit: usize,
    /// The number of the exact piece, from the left.
    piece: usize,
    pins_start: bool,
}

/// The candidates for a pattern with at most `limit` edits.
pub(super) fn seeds<'i>(
    index: &'i Index<'i>,
    classes: &Classes,
    limit: usize,
    pins_start: bool,
) -> Seeds<'i> {
    let every_key = || Seeds::candidates(index, vec![index.cursor()]);
    if classes.len() <= limit {
        return every_key();
    }
    let mut steps = LEAST_STEPS + index.trie().nodes().len() / NODES_PER_STEP;
    let mut found = Vec::new();
    // The last piece goes first: it grows only to the left, and is the cheapest.
    for piece in (0..=limit).rev() {
        // Each piece may start with a cell for each edit.
        steps = steps.saturating_sub(limit / 8);
        if steps == 0 {
            return every_key();
        }
        Scheme { classes, limit, piece, pins_start }.run(index.cursor(), &mut steps, &mut found);
    }
    Seeds::candidates(index, found)
}

impl Scheme<'_> {
    /// The piece that holds a place of the pattern. The longer pieces are on the left, where the
    /// staircase helps the least.
    fn piece_of(&self, place: usize) -> usize {
        place * (self.limit + 1) / self.classes.len()
    }

    /// The end of the exact piece. The places before it are matched leftwards.
    fn pivot(&self) -> usize {
        ((self.piece + 1) * self.classes.len()).div_ceil(self.limit + 1)
    }

    /// The place of the pattern that comes after `places` others on `side`, if there is one.
    fn place(&self, side: Side, places: usize) -> Option<usize> {
        match side {
            Side::Left => self.pivot().checked_sub(places + 1),
            Side::Right => Some(self.pivot() + places).filter(|&place| place < self.classes.len()),
        }
    }

    /// The most edits that an alignment may have as it goes on from `places`. An insertion between
    /// two pieces counts for the one that is reached later.
    fn allowed(&self, side: Side, places: usize) -> usize {
        match side {
            Side::Left => self.piece - self.piece_of(self.place(side, places).unwrap_or(0)),
            Side::Right => self.limit - self.piece,
        }
    }

    /// Adds `cell` to `cells` unless they have a better, and then those that follow by deletions.
    fn add(&self, side: Side, cells: &mut Vec<Cell>, mut cell: Cell) {
        loop {
            match cells.binary_search_by_key(&cell.places, |cell| cell.places) {
                Ok(at) if cells[at].edits <= cell.edits => return,
                Ok(at) => cells[at] = cell,
                Err(at) => cells.insert(at, cell),
            }
            if self.place(side, cell.places).is_none()
                || cell.edits >= self.allowed(side, cell.places)
            {
                return;
            }
            cell = Cell { places: cell.places + 1, edits: cell.edits + 1 };
        }
    }

    /// The branch that starts to grow on `side`.
    fn start<'i>(&self, cursor: Cursor<'i>, side: Side) -> Branch<'i> {
        let mut cells = Vec::new();
        self.add(side, &mut cells, Cell { places: 0, edits: 0 });
        Branch { cursor, side, cells }
    }

    /// The cells of `branch` after one more symbol.
    fn cells_after(&self, branch: &Branch<'_>, symbol: Symbol) -> Vec<Cell> {
        let (side, mut cells) = (branch.side, Vec::new());
        for &Cell { places, edits } in &branch.cells {
            let may_edit = edits < self.allowed(side, places);
            if may_edit {
                self.add(side, &mut cells, Cell { places, edits: edits + 1 });
            }
            let Some(place) = self.place(side, places) else { continue };
            let differs = !self.classes.get(place).contains(&symbol);
            if may_edit || !differs {
                let cell = Cell { places: places + 1, edits: edits + usize::from(differs) };
                self.add(side, &mut cells, cell);
            }
        }
        cells
    }

    /// Adds this search's candidates to `found`. Once `steps` run out, nothing grows any more.
    fn run<'i>(&self, empty: Cursor<'i>, steps: &mut usize, found: &mut Vec<Cursor<'i>>) {
        let mut open = vec![self.start(empty, Side::Left)];
        while let Some(branch) = open.pop() {
            let Branch { cursor, side, .. } = branch;
            if branch.cells.last().is_some_and(|cell| self.place(side, cell.places).is_none()) {
                match side {
                    Side::Right => found.push(cursor),
                    // One path is left, and the check itself follows it down the trie.
                    Side::Left if self.pins_start => found.extend(cursor.anchor_start()),
                    Side::Left => open.push(self.start(cursor, Side::Right)),
                }
                // A longer string has only some of these matches, but it alone may start a key.
                if !self.pins_start {
                    continue;
                }
            }
            match self.longer(&branch, steps) {
                Some(longer) => open.extend(longer.into_iter().filter_map(|(symbol, cursor)| {
                    let cells = self.cells_after(&branch, symbol);
                    (!cells.is_empty()).then_some(Branch { cursor, side, cells })
                })),
                None => found.push(cursor),
            }
        }
    }

    /// The extensions of `branch` that may lead to a match, or `None` if they are not worth finding.
    fn longer<'i>(
        &self,
        branch: &Branch<'i>,
        steps: &mut usize,
    ) -> Option<Vec<(Symbol, Cursor<'i>)>> {
        let Branch { cursor, side, .. } = *branch;
        *steps = steps.checked_sub(1)?;
        let is_spent = |cell: &Cell| cell.edits >= self.allowed(side, cell.places);
        let longer: Vec<_> = if branch.cells.iter().all(is_spent) {
            let places = branch.cells.iter().filter_map(|cell| self.place(side, cell.places));
            let mut symbols: Vec<_> = places.flat_map(|at| self.classes.get(at)).copied().collect();
            symbols.sort_unstable();
            symbols.dedup();
            let extend =
                if side == Side::Left { Cursor::extend_left } else { Cursor::extend_right };
            symbols.into_iter().filter_map(|next| Some((next, extend(cursor, next)?))).collect()
        } else {
            // To branch on the right is to try every symbol, or to read every path's children.
            let paths = cursor.most_paths();
            let tries = match side {
                Side::Left => 0,
                Side::Right => cursor.symbol_table().len().min(paths.saturating_mul(4)),
            };
            let checks = || u64::from(paths) + cursor.count(Count::Keys) / KEYS_PER_PATH;
            let branching = FEW_PATHS + 2 * u64::from(tries);
            if u64::from(paths) <= branching && checks() <= branching {
                return None;
            }
            *steps = steps.saturating_sub(tries as usize);
            cursor.extensions(side).collect()
        };
        *steps = steps.saturating_sub(longer.len() * branch.cells.len().div_ceil(8));
        Some(longer)
    }
}
