//! The keys of one search in one index, by falling weight and then in key order.
//!
//! The index gives the keys of the seeds in that order, and each is checked by itself. That costs
//! far more for each key than a check in key order does, so once too many have failed, the rest are
//! all found and put in a heap. So are the keys of a file that has weights and no tables for them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::matches::Matches;
use super::plan::Search;
use crate::ids::TrieNode;
use crate::index::{Heaviest, Key};

/// A key that is taken by its weight costs about as much as this many that are read in order.
const KEYS_PER_FAILURE: u64 = 64;

/// Greater is better.
type Merit = (u64, Reverse<TrieNode>);

fn merit(key: Key<'_>) -> Merit {
    (key.weight(), Reverse(key.node()))
}

#[derive(Clone)]
enum Source<'i> {
    /// Without weights, key order is the order of merit.
    InOrder(Matches<'i>),
    Tables {
        keys: Heaviest<'i>,
        failures_left: u64,
    },
    Heap(BinaryHeap<Merit>),
}

#[derive(Clone)]
pub(super) struct BestFirst<'i> {
    pub(super) search: Search<'i>,
    source: Source<'i>,
}

impl<'i> BestFirst<'i> {
    pub(super) fn new(search: Search<'i>) -> Self {
        let source = match search.candidates_by_weight() {
            Some((keys, most)) => Source::Tables { keys, failures_left: most / KEYS_PER_FAILURE },
            None if search.index().has_weights() => {
                Source::Heap(search.keys().map(merit).collect())
            }
            None => Source::InOrder(search.keys()),
        };
        Self { search, source }
    }
}

impl<'i> Iterator for BestFirst<'i> {
    type Item = Key<'i>;

    fn next(&mut self) -> Option<Key<'i>> {
        loop {
            match &mut self.source {
                Source::InOrder(keys) => return keys.next(),
                Source::Heap(heap) => return self.search.index().trie().key_at(heap.pop()?.1.0),
                Source::Tables { keys, failures_left } => {
                    let key = keys.next()?;
                    if self.search.accepts_candidate(key) {
                        return Some(key);
                    } else if *failures_left > 0 {
                        *failures_left -= 1;
                    } else {
                        let worse =
                            self.search.keys().map(merit).filter(|&other| other < merit(key));
                        self.source = Source::Heap(worse.collect());
                    }
                }
            }
        }
    }
}
