//! Where one shard ends and the next starts.
//!
//! Keys never repeat across shards, but trie nodes do: two neighbours both have the nodes of the
//! common prefix of the keys at their border, and share no others. A node that k shards have lies
//! on k − 1 such prefixes. So the paths of a pattern are those of all shards, less its occurrences
//! in the prefixes, and a small index of the prefixes counts those for every kind of query.

use std::path::Path;

use super::keys::labels;
use super::open::bad_shard;
use super::order;
use crate::alphabet::{Alphabet, Label};
use crate::build::Builder;
use crate::error::{Error, ErrorKind, Result};
use crate::index::{Count, Index};

/// The labels of the key with this id, or none if there is no such key.
fn labels_of<'i>(shard: &'i Index<'_>, id: usize) -> impl Iterator<Item = Label<'i>> {
    shard.key(id).into_iter().flat_map(|key| labels(shard, key))
}

/// The sort key of the key with this id.
pub(super) fn sort_key_of(shard: &Index<'_>, id: usize) -> Vec<u8> {
    let mut codes = Vec::new();
    labels_of(shard, id).for_each(|label| order::push(shard.alphabet().kind(), label, &mut codes));
    codes
}

/// An index with a record for each border: the common prefix of the keys on either side.
pub(super) fn index(shards: &[Index<'_>]) -> Result<Index<'static>> {
    let alphabet = shards[0].alphabet();
    let mut builder = Builder::new(Alphabet::new(alphabet.kind()));
    for [left, right] in shards.array_windows() {
        let pairs = labels_of(left, left.len().saturating_sub(1)).zip(labels_of(right, 0));
        builder.add_labels(pairs.map_while(|(a, b)| (a == b).then_some(a)), 1, None)?;
    }
    builder.set_rules(alphabet.clone());
    builder.into_index()
}

/// What must be known of a shard to check it against its neighbours, without keeping it mapped.
pub(super) struct Extent {
    /// The sort keys of its first and last key.
    pub(super) first: Vec<u8>,
    pub(super) last: Vec<u8>,
    pub(super) keys: usize,
    /// The sum of weight × (length + 1), which bounds every count.
    load: u64,
}

impl Extent {
    pub(super) fn of(shard: &Index<'_>) -> Self {
        Self {
            first: sort_key_of(shard, 0),
            last: sort_key_of(shard, shard.len().saturating_sub(1)),
            keys: shard.len(),
            load: shard.cursor().count(Count::Occurrences),
        }
    }
}

/// Checks that several shards make one index: each has keys, they are in order, and no count
/// overflows.
pub(super) fn check(shards: &[(&Path, &Extent)]) -> Result<()> {
    for &[(left_path, left), (right_path, right)] in shards.array_windows() {
        if left.keys == 0 || right.keys == 0 {
            return Err(bad_shard(if left.keys == 0 { left_path } else { right_path }, "is empty"));
        }
        if left.last >= right.first {
            return Err(bad_shard(
                right_path,
                "has keys that do not all follow the previous one's",
            ));
        }
    }
    let mut load = 0u64;
    for (path, extent) in shards {
        let overflow = || Error::from(ErrorKind::WeightOverflow).at(path);
        load = load.checked_add(extent.load).ok_or_else(overflow)?;
    }
    Ok(())
}
