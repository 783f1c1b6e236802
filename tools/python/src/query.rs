//! Single queries, each at the pace that its cost calls for.

use std::borrow::Cow;
use std::sync::Arc;

use ambitrie::shards::ShardedIndex;
use ambitrie::{Count, Query};
use pyo3::prelude::*;

use crate::errors::OrRaise;
use crate::job::Pace;
use crate::matching::Matching;
use crate::text;

/// The text of a pattern. An expression is taken as it is, even for an index of integers.
pub fn pattern<'a>(
    index: &ShardedIndex,
    pattern: &'a Bound<'_, PyAny>,
    matching: &Matching,
) -> PyResult<Cow<'a, [u8]>> {
    match matching.is_expression() {
        true => text::require_string(pattern, "a glob or regex"),
        false => text::of(pattern, index.alphabet()),
    }
}

/// How long it can take to find the first keys of `query`, and each batch after.
pub fn pace(index: &ShardedIndex, query: &Query) -> Pace {
    Pace::of_nodes(index.search_cost(query))
}

pub fn count(
    index: &Arc<ShardedIndex>,
    py: Python<'_>,
    pattern: &[u8],
    by: Count,
    matching: &Matching,
) -> PyResult<u64> {
    if matching.is_plain() {
        return Ok(index.count(pattern, by));
    }
    let query = matching.query(Query::new(pattern));
    if matching.is_counted_at_once() {
        return index.search(&query).and_then(|search| search.count(by)).or_raise();
    }
    let (pace, index) = (pace(index, &query), index.clone());
    pace.run(py, move |_| index.search(&query)?.count(by))?.or_raise()
}
