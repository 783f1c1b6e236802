//! Range minima in O(1) time and O(n) space: a sparse table over blocks, which are scanned.

use std::ops::Range;

/// At least log₂ n, which keeps the table linear.
const BLOCK: usize = 32;

pub(super) struct RangeMin<'a> {
    values: &'a [u32],
    /// Row k holds the minimum of the 2^k blocks from each block on.
    rows: Vec<Vec<u32>>,
}

impl<'a> RangeMin<'a> {
    pub(super) fn new(values: &'a [u32]) -> Self {
        let mut rows = vec![values.chunks(BLOCK).map(least).collect::<Vec<_>>()];
        while let [.., row] = &rows[..]
            && let Some(shifted) = row.get(1 << (rows.len() - 1)..)
        {
            rows.push(row.iter().zip(shifted).map(|(&a, &b)| a.min(b)).collect());
        }
        Self { values, rows }
    }

    pub(super) fn min(&self, range: Range<usize>) -> u32 {
        let blocks = range.start.div_ceil(BLOCK)..range.end / BLOCK;
        if blocks.is_empty() {
            return least(&self.values[range]);
        }
        let power = blocks.len().ilog2() as usize;
        least(&[
            self.rows[power][blocks.start],
            self.rows[power][blocks.end - (1 << power)],
            least(&self.values[range.start..blocks.start * BLOCK]),
            least(&self.values[blocks.end * BLOCK..range.end]),
        ])
    }
}

fn least(values: &[u32]) -> u32 {
    values.iter().fold(u32::MAX, |least, &value| least.min(value))
}
