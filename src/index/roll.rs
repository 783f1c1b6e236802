//! The searches of a batch, and the lists of those that are at one stage.

use std::ops::Range;

use crate::sections::Span;
use crate::sections::jump::Probe;

/// Enough patterns to keep the memory busy, and few enough that their lines stay in the cache.
pub(super) const BATCH: usize = 128;

/// The search for one pattern.
#[derive(Clone, Default)]
pub(super) struct Search {
    /// Where its symbols are, among those of the batch.
    pub(super) pattern: Range<usize>,
    pub(super) probe: Probe,
    /// The span of what it has matched so far.
    pub(super) span: Span,
}

/// The numbers of the searches that are at one stage. It changes without a branch.
pub(super) struct Roll {
    numbers: [u8; BATCH],
    len: usize,
}

impl Roll {
    pub(super) const EMPTY: Self = Self { numbers: [0; BATCH], len: 0 };

    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Each search is offered at most once, so there is always room.
    #[inline(always)]
    pub(super) fn push_if(&mut self, number: usize, condition: bool) {
        self.numbers[self.len % BATCH] = number as u8;
        self.len += usize::from(condition);
    }

    #[inline(always)]
    pub(super) fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        for at in 0..std::mem::take(&mut self.len) {
            let number = usize::from(self.numbers[at % BATCH]) % BATCH;
            self.push_if(number, keep(number));
        }
    }

    #[inline(always)]
    pub(super) fn iter(&self) -> impl Iterator<Item = usize> {
        self.numbers[..self.len].iter().map(|&number| usize::from(number) % BATCH)
    }

    /// Empties the roll.
    #[inline(always)]
    pub(super) fn drain(&mut self) -> impl Iterator<Item = usize> {
        let numbers = &self.numbers[..std::mem::take(&mut self.len)];
        numbers.iter().map(|&number| usize::from(number) % BATCH)
    }
}
