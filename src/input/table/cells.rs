//! A list of byte strings in two allocations.

use std::ops::Index;

#[derive(Clone, Default)]
pub struct Cells {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Cells {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    /// Adds to the cell that the next [`push`](Self::push) ends.
    pub fn append(&mut self, piece: &[u8]) {
        self.bytes.extend_from_slice(piece);
    }

    pub fn push(&mut self, cell: &[u8]) {
        self.bytes.extend_from_slice(cell);
        self.ends.push(self.bytes.len());
    }

    /// Takes time in proportion to all the cells.
    pub fn remove_first(&mut self, count: usize) {
        let len = self.ends.drain(..count).next_back().unwrap_or(0);
        self.bytes.drain(..len);
        self.ends.iter_mut().for_each(|end| *end -= len);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Returns the number of cells up to the last one that holds more than spaces.
    pub fn filled_len(&self) -> usize {
        self.iter().rposition(|cell| !cell.trim_ascii().is_empty()).map_or(0, |at| at + 1)
    }

    /// Returns the number of cells that hold more than spaces.
    pub fn filled(&self) -> usize {
        self.iter().filter(|cell| !cell.trim_ascii().is_empty()).count()
    }

    pub fn get(&self, at: usize) -> Option<&[u8]> {
        (at < self.len()).then(|| &self[at])
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[u8]> + ExactSizeIterator {
        (0..self.len()).map(|at| &self[at])
    }
}

impl Index<usize> for Cells {
    type Output = [u8];

    fn index(&self, at: usize) -> &[u8] {
        let start = at.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[at]]
    }
}
