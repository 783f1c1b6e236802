//! Single queries, and the guess at which of them can take long.

use std::borrow::Cow;
use std::sync::Arc;

use ambitrie::shards::ShardedIndex;
use ambitrie::{Anchor, Count, Syntax};
use pyo3::prelude::*;

use crate::errors::OrRaise;
use crate::job::Pace;
use crate::matching::Matching;
use crate::text;

/// The text of a pattern. An expression is taken as it is, even for an index of integers.
pub fn pattern<'a>(
    index: &ShardedIndex,
    pattern: &'a Bound<'_, PyAny>,
    matching: Matching,
) -> PyResult<Cow<'a, [u8]>> {
    match matching.is_expression() {
        true => text::require_string(pattern, "a glob or regex"),
        false => text::of(pattern, index.alphabet()),
    }
}

/// How long it can take to find the first keys that match `patterns`, and each batch after.
pub fn pace(index: &ShardedIndex, patterns: &[impl AsRef<[u8]>], matching: Matching) -> Pace {
    let is_few = |pattern: &[u8], by| Pace::of_nodes(index.count(pattern, by)) == Pace::Quick;
    let is_literal = matching.syntax == Syntax::Plain;
    // A pass over the trie does a step for each node and each word of the patterns.
    let words = patterns.iter().map(|pattern| pattern.as_ref().len() as u64 / 64 + 1).sum();
    let pass = || Pace::of_nodes(index.count("", Count::Paths).saturating_mul(words));
    Pace::quick_if(match patterns {
        [] => true,
        [_] if is_literal && matching.anchor.pins_start() => true,
        _ if pass() == Pace::Quick => true,
        _ if !is_literal || matching.ignores_case => false,
        [pattern] => is_few(pattern.as_ref(), Count::Paths),
        _ => (patterns.iter().map(AsRef::as_ref))
            .any(|pattern| is_few(pattern, Count::Paths) && is_few(pattern, Count::Keys)),
    })
}

pub fn count(
    index: &Arc<ShardedIndex>,
    py: Python<'_>,
    pattern: &[u8],
    by: Count,
    matching: Matching,
) -> PyResult<u64> {
    if matching.is_plain() {
        return Ok(index.count(pattern, by));
    }
    let query = matching.query([pattern]);
    if matching.syntax == Syntax::Plain && matching.anchor != Anchor::Suffix {
        return index.search(&query).and_then(|search| search.count(by)).or_raise();
    }
    let (pace, index) = (pace(index, &[pattern], matching), index.clone());
    pace.run(py, move |_| index.search(&query)?.count(by))?.or_raise()
}
