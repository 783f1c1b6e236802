//! The pieces of keys that the explorer shows around a pattern.

use std::collections::HashSet;
use std::iter;
use std::ops::Range;

use ambitrie::shards::{ShardedCursor, ShardedIndex, ShardedKey};
use ambitrie::{Count, Cursor, Index, Key, Label};

use crate::args::Labels;

/// With up to this many paths, sorting them is too quick to notice.
const SORTED_PATHS: u64 = 1 << 14;
/// With more, this many matches are read for each key that is wanted, and then the search gives up.
const MATCHES_PER_KEY: usize = 64;

/// The text of a key on either side of one match, with the separators that join it to the match.
pub struct Excerpt {
    pub before: Vec<u8>,
    pub after: Vec<u8>,
    pub weight: u64,
}

/// Some of the keys that hold the pattern, each cut to `reach` symbols around a match.
///
/// The heaviest keys come first. Without weights the keys have a fixed order too, which is key order
/// unless the pattern is frequent. The time grows with neither the number of matches nor the number
/// of keys beyond `rows`.
pub fn excerpts(
    index: &ShardedIndex,
    pattern: &ShardedCursor<'_>,
    rows: Range<usize>,
    reach: usize,
) -> Vec<Excerpt> {
    if index.has_weights() {
        let keys = pattern.ranked().take(rows.end).skip(rows.start);
        let labels = pattern.labels();
        let around_match = |(key, _): (ShardedKey<'_>, _)| {
            let shard = &index.shards()[key.shard()];
            let at =
                if pattern.is_anchored() { 0 } else { first_match(shard, key.in_shard(), &labels) };
            excerpt(shard, key.in_shard(), at..at + labels.len(), reach)
        };
        return keys.map(around_match).collect();
    }
    let (mut excerpts, mut passed) = (Vec::new(), 0usize);
    for (shard, cursor) in pattern.in_shards() {
        let keys = cursor.count(Count::Keys) as usize;
        let own = rows.start.saturating_sub(passed)..rows.end.saturating_sub(passed).min(keys);
        if !own.is_empty() {
            let matches = first_matches(shard, cursor, own.end).skip(own.start);
            excerpts
                .extend(matches.map(|(key, at)| excerpt(shard, key, at..at + cursor.len(), reach)));
        }
        passed = passed.saturating_add(keys);
    }
    excerpts
}

/// The offset of the first match of `pattern` in `key`. The empty pattern's is 0.
fn first_match(shard: &Index<'_>, key: Key<'_>, pattern: &[Label<'_>]) -> usize {
    let trie = shard.trie();
    let upward = |from| iter::successors(Some(from), move |&node| trie.parent(node));
    let ends_match = |&end: &_| {
        let labels = upward(end).filter_map(|node| Some(shard.label(trie.label(node)?)));
        labels.take(pattern.len()).eq(pattern.iter().rev().copied())
    };
    let end = upward(key.node()).take_while(|_| !pattern.is_empty()).filter(ends_match).last();
    end.map_or(0, |end| trie.depth(end).saturating_sub(pattern.len()))
}

/// Up to `limit` keys of one shard, each with the offset of a match.
fn first_matches<'i>(
    shard: &'i Index<'_>,
    cursor: Cursor<'i>,
    limit: usize,
) -> impl Iterator<Item = (Key<'i>, usize)> {
    let (trie, len) = (shard.trie(), cursor.len());
    let matches: Box<dyn Iterator<Item = (Key<'i>, usize)>> = if cursor.is_empty() {
        Box::new(shard.keys().map(|key| (key, 0)))
    } else if cursor.count(Count::Paths) <= SORTED_PATHS {
        Box::new(cursor.locations())
    } else {
        let below = move |end| {
            trie.keys_below(end).map(move |key| (key, trie.depth(end).saturating_sub(len)))
        };
        Box::new(cursor.paths().flat_map(below).take(limit * MATCHES_PER_KEY))
    };
    let mut seen = HashSet::new();
    matches.filter(move |(key, _)| seen.insert(key.node())).take(limit)
}

fn excerpt(shard: &Index<'_>, key: Key<'_>, matched: Range<usize>, reach: usize) -> Excerpt {
    let trie = shard.trie();
    // A key may be a whole chromosome, so only the symbols in `range` are spelled.
    let labels = |range: Range<usize>| {
        let last = trie.ancestor(key.node(), key.len().saturating_sub(range.end));
        let upward = iter::successors(last, |&node| trie.parent(node)).take(range.len());
        let symbols = upward.filter_map(|node| trie.label(node));
        let mut labels: Labels = symbols.map(|symbol| shard.label(symbol).to_bytes()).collect();
        labels.reverse();
        labels
    };
    // An empty label stands for the match, so that it gets its separators.
    let own = Vec::from_iter((!matched.is_empty()).then(Vec::new));
    let before = labels(matched.start.saturating_sub(reach)..matched.start);
    let after = labels(matched.end..key.len().min(matched.end + reach));
    let separator = shard.alphabet().separator();
    Excerpt {
        before: [before, own.clone()].concat().join(separator),
        after: [own, after].concat().join(separator),
        weight: key.weight(),
    }
}
