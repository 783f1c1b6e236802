//! The lengths of a table's cells in unary, which lead from an entry back to its cell in O(1) time.

use crate::bits::{BitSet, SelectBits};

/// Turns `cells` from the length of the cell before each into the first entry of each, and encodes
/// the lengths: a one for each entry, and a zero to end each cell.
pub(super) fn accumulate(cells: &mut [u32]) -> Vec<u8> {
    let entries: usize = cells.iter().map(|&len| len as usize).sum();
    let mut unary = BitSet::new(entries + cells.len() - 1);
    for cell in 1..cells.len() {
        cells[cell] += cells[cell - 1];
        unary.set_range(cells[cell - 1] as usize + cell - 1..cells[cell] as usize + cell - 1);
    }
    SelectBits::encode(&unary)
}

#[inline(always)]
pub(super) fn cell_of(lengths: &SelectBits<'_>, entry: u32) -> u64 {
    lengths.select(entry).saturating_sub(entry.into())
}
