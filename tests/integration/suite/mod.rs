//! Every query on every kind of index, against brute force.
//!
//! [`KINDS`] lists the kinds, and each test here runs on all of them. `proptest` draws the key sets
//! and the queries from a fixed seed, and shrinks them after a failure.

pub mod counts;
mod cursor;
#[cfg(feature = "regex")]
mod expressions;
mod keys;
pub mod overlaps;
#[cfg(feature = "regex")]
mod rules;
pub mod scan;
pub mod search;
mod strategies;

use std::sync::LazyLock;

use ambitrie::shards::{ShardedBuilder, ShardedDestination, ShardedIndex};
use ambitrie::{Alphabet, Builder, Layout};
use proptest::collection::vec;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::keysets;
use crate::oracle::Oracle;

/// A kind of index: its name, and how to make one.
type Kind = (&'static str, fn(&Records) -> ShardedIndex);

const KINDS: &[Kind] = &[
    ("one file", |records| records.in_one_file(|_builder| {})),
    ("shards", |records| records.in_shards(|_builder| {})),
    ("a compact file", |records| records.in_one_file(|it| _ = it.set_layout(Layout::Compact))),
    ("compact shards", |records| records.in_shards(|it| _ = it.set_layout(Layout::Compact))),
];

/// Keys with their weights, ready to become any kind of index.
struct Records {
    alphabet: Alphabet,
    list: Vec<(Vec<u8>, u64)>,
}

impl Records {
    fn of(oracle: &Oracle) -> Self {
        let list = oracle.records.iter().map(|(key, weight)| (oracle.text(key), *weight));
        Self { alphabet: Alphabet::new(oracle.kind), list: list.collect() }
    }

    fn in_one_file(&self, set_up: fn(&mut Builder)) -> ShardedIndex {
        let mut builder = Builder::new(self.alphabet.clone());
        set_up(&mut builder);
        self.list.iter().for_each(|(key, weight)| builder.add_record(key, *weight, None).unwrap());
        builder.into_index().unwrap().into()
    }

    /// Two to five shards, if there are that many keys.
    fn in_shards(&self, set_up: fn(&mut ShardedBuilder)) -> ShardedIndex {
        let (folder, shards) = (tempfile::tempdir().unwrap(), 2 + self.list.len() % 4);
        let destination = ShardedDestination::new(&folder).unwrap();
        let mut builder = ShardedBuilder::new(self.alphabet.clone(), destination);
        set_up(builder.set_shards(shards.try_into().unwrap()));
        self.list.iter().for_each(|(key, weight)| builder.add_record(key, *weight, None).unwrap());
        let summary = builder.write().unwrap();
        let index = ShardedIndex::open(&folder).unwrap();
        assert_eq!(summary.shards, shards.min(index.len()).max(1));
        assert_eq!((summary.keys, summary.trie_nodes), (index.len(), index.trie_nodes()));
        index
    }

    fn in_every_kind(&self) -> Indexes {
        KINDS.iter().map(|&(name, build)| (name, build(self))).collect()
    }
}

/// The same records in each kind of index, by its name.
pub type Indexes = Vec<(&'static str, ShardedIndex)>;

pub fn indexes_of(oracle: &Oracle) -> Indexes {
    Records::of(oracle).in_every_kind()
}

/// The empty set and its like, the shapes that break careless code, and sets that use every table.
static FIXED_SETS: LazyLock<Vec<(Oracle, Indexes)>> = LazyLock::new(|| {
    let shapes = keysets::bad_shapes(6).chain(keysets::bad_shapes(80));
    let oracles = keysets::edge_cases().chain(shapes).chain(keysets::large());
    let with_indexes = |oracle| {
        let indexes = indexes_of(&oracle);
        (oracle, indexes)
    };
    oracles.map(with_indexes).collect()
});

/// Runs `check` on so many `values`, and reports the simplest one on which it panics.
fn try_cases<S: Strategy>(place: &str, cases: u32, values: S, check: impl Fn(S::Value)) {
    // Each place has a fixed seed of its own.
    let rng_seed = RngSeed::Fixed(crc32fast::hash(place.as_bytes()).into());
    let config = Config { cases, rng_seed, failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&values, |value| {
        check(value);
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{place}: {failure}");
    }
}

/// Checks so many `queries` on each of `indexes`.
fn try_on<S: Strategy>(
    indexes: &Indexes,
    cases: u32,
    queries: &S,
    check: impl Fn(&ShardedIndex, &S::Value),
) {
    for (name, index) in indexes {
        let place = format!("{name}, {} trie nodes of {}", index.trie_nodes(), index.alphabet());
        try_cases(&place, cases, queries, |query| check(index, &query));
    }
}

/// Checks so many `queries` on each fixed set and up to as many on small random sets, in every kind.
fn try_everywhere<S: Strategy>(
    cases: u32,
    queries: S,
    check: fn(&Oracle, &ShardedIndex, &S::Value),
) {
    for &(name, build) in KINDS {
        let values = (strategies::small_set(), vec(&queries, 1..=cases as usize));
        try_cases(name, 200, values, |(oracle, queries)| {
            let index = build(&Records::of(&oracle));
            queries.iter().for_each(|query| check(&oracle, &index, query));
        });
    }
    for (oracle, indexes) in &*FIXED_SETS {
        try_on(indexes, cases, &queries, |index, query| check(oracle, index, query));
    }
}
