//! The keys of some seeds that pass some filters.

use std::iter::FusedIterator;

use super::filter::Filter;
use super::seeds::Seeds;
use crate::index::{Key, Keys, debug_fields};

/// The keys that match a query, in key order. See [`Search::keys`](super::Search::keys).
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Matches<'i> {
    keys: Keys<'i>,
    pub(super) filters: Vec<Filter<'i>>,
    /// How many more may be given.
    pub(super) left: usize,
}

debug_fields!(Matches, keys);

impl<'i> Matches<'i> {
    pub(super) fn new(keys: Keys<'i>, filters: Vec<Filter<'i>>) -> Self {
        Self { keys, filters, left: usize::MAX }
    }

    /// The keys of `seeds` that match. `filter` checks those of which the seeds do not know it.
    pub(super) fn of_seeds(seeds: &Seeds<'i>, filter: impl FnOnce() -> Filter<'i>) -> Self {
        if seeds.are_exact() {
            return Self::new(seeds.keys(), Vec::new());
        }
        let (keys, proven) = seeds.keys_and_proven_paths();
        Self::new(keys, vec![filter().trusting(proven)])
    }
}

impl<'i> Iterator for Matches<'i> {
    type Item = Key<'i>;

    #[inline]
    fn next(&mut self) -> Option<Key<'i>> {
        self.left = self.left.checked_sub(1)?;
        loop {
            let key = self.keys.next()?;
            match self.filters.iter_mut().find_map(|filter| filter.rejects_until(key.node())) {
                Some(end) => self.keys.skip_to(end),
                None => return Some(key),
            }
        }
    }
}

impl FusedIterator for Matches<'_> {}
