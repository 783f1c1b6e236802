//! Columns of edit distances whose size follows the key's length, however long the pattern is.
//!
//! Give an alignment 2 points for each match and 1 for each substitution. Then i symbols of the
//! pattern and j of a key are i + j − points edits apart. The points never fall as i grows, and are
//! at most 2 j. So a column is known by its *steps*: the least i that earns each number of points.

/// The columns along one path, from the one before any symbol.
#[derive(Clone)]
pub(super) struct Steps {
    pattern_len: usize,
    /// 1 if a piece may start anywhere, else 0. Each symbol then earns a point for free, and a
    /// column starts at that many points.
    free: usize,
    steps: Vec<u32>,
    /// Where each column starts in `steps`.
    starts: Vec<usize>,
}

impl Steps {
    /// If `is_pinned`, the pieces start at the first symbol.
    pub(super) fn new(pattern_len: usize, is_pinned: bool) -> Self {
        Self { pattern_len, free: usize::from(!is_pinned), steps: vec![0], starts: vec![0] }
    }

    /// Goes back to the column after `depth` symbols.
    pub(super) fn truncate(&mut self, depth: usize) {
        if let Some(&end) = self.starts.get(depth + 1) {
            self.steps.truncate(end);
            self.starts.truncate(depth + 1);
        }
    }

    /// The distance from the whole pattern to the best piece that ends at the last symbol.
    pub(super) fn distance(&self) -> usize {
        let depth = self.starts.len() - 1;
        let points = self.free * depth + (self.steps.len() - 1 - self.starts[depth]);
        self.pattern_len + depth - points
    }

    /// Adds the column of one more symbol, and returns its [`distance`](Self::distance). `places`
    /// has each block of 64 places of the pattern that holds the symbol, with a bit for each place.
    pub(super) fn push(&mut self, mut places: &[(usize, u64)]) -> usize {
        let old = self.starts[self.starts.len() - 1]..self.steps.len();
        self.starts.push(old.end);
        self.steps.push(0);
        for points in 1 + self.free.. {
            let before = |earned: usize| {
                let step = self.steps[old.clone()].get(points.saturating_sub(earned));
                step.map(|&step| step as usize)
            };
            let matched = before(2).and_then(|from| next_place(&mut places, from));
            let ways = [before(0), before(1).map(|step| step + 1), matched.map(|place| place + 1)];
            match ways.into_iter().flatten().min().filter(|&step| step <= self.pattern_len) {
                Some(step) => self.steps.push(step as u32),
                None => break,
            }
        }
        self.distance()
    }
}

/// The first of `places` that is not before `from`. Drops the blocks that lie before that.
fn next_place(places: &mut &[(usize, u64)], from: usize) -> Option<usize> {
    // Most often it is near, so the search doubles its reach from the front.
    let mut reach = 1;
    while places.get(reach).is_some_and(|&(block, _)| block < from / 64) {
        reach *= 2;
    }
    let near = &places[..reach.min(places.len())];
    *places = &places[near.partition_point(|&(block, _)| block < from / 64)..];
    places.iter().find_map(|&(block, rows)| {
        let rows = if block == from / 64 { rows & u64::MAX << (from % 64) } else { rows };
        (rows != 0).then(|| 64 * block + rows.trailing_zeros() as usize)
    })
}
