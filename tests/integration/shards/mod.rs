//! Sharded indexes: how they are built and replaced.

mod building;
#[cfg(feature = "cli")]
mod command;
mod folders;
mod parts;

use std::fs;
use std::path::Path;

use ambitrie::Alphabet;
use ambitrie::shards::{ShardedBuilder, ShardedDestination, ShardedIndex};

fn builder(path: &Path, alphabet: Alphabet, shards: usize) -> ShardedBuilder {
    let mut builder = ShardedBuilder::new(alphabet, ShardedDestination::new(path).unwrap());
    builder.set_shards(shards.try_into().unwrap());
    builder
}

fn write(path: &Path, keys: &[&str], shards: usize) {
    let mut builder = builder(path, Alphabet::chars(), shards);
    keys.iter().for_each(|key| builder.add(key).unwrap());
    builder.write().unwrap();
}

fn keys(index: &ShardedIndex) -> Vec<String> {
    index.keys().map(|key| String::from_utf8(key.to_bytes()).unwrap()).collect()
}

/// A folder's entries, hidden ones too, in order.
fn names(folder: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut names = Vec::from_iter(entries.map(|entry| entry.file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn a_batch_may_span_many_rounds() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &["banana", "band", "bank", "cabana"], 3);
    let index = ShardedIndex::open(&folder).unwrap();
    let patterns = ["an", "x", "ban"].into_iter().cycle().take(10_000);
    assert!(
        index
            .count_many(patterns, ambitrie::Count::Paths)
            .eq([3, 0, 2].into_iter().cycle().take(10_000))
    );
}

#[test]
fn queries_on_threads_keep_their_order_and_their_errors() {
    use ambitrie::{Anchor, Count, Query, Syntax};

    let folder = tempfile::tempdir().unwrap();
    let cases = [
        (Query::new("an"), Some(3)),
        (Query::new("ban").with_anchor(Anchor::Prefix), Some(1)),
        (Query::new("an").with_syntax(Syntax::Fuzzy(1)), None),
        (Query::new("na").with_anchor(Anchor::Suffix), Some(2)),
        (Query::new("x"), Some(0)),
    ];
    for (shards, threads) in [(1, 1), (1, 2), (3, 1), (3, 4), (3, usize::MAX)] {
        write(folder.path(), &["banana", "band", "bank", "cabana"], shards);
        let index = ShardedIndex::open(&folder).unwrap();
        let (queries, expected): (Vec<_>, Vec<_>) = cases.iter().cloned().cycle().take(301).unzip();
        let counts = index.par_count_queries(queries, Count::Paths, threads.try_into().unwrap());
        assert_eq!(Vec::from_iter(counts.map(Result::ok)), expected);
    }
}
