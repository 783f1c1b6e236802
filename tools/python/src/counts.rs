//! Counting, and the guesses at which queries can take long.

use std::borrow::Cow;
use std::sync::Arc;

use ambitrie::shards::ShardedIndex;
use ambitrie::{Anchor, Count, Syntax};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::errors::OrRaise;
use crate::job::Pace;
use crate::matching::Matching;
use crate::text::{self, Texts};

/// The text of a pattern. An expression is taken as it is, even for an index of integers.
#[inline]
pub fn pattern<'a>(
    index: &ShardedIndex,
    pattern: &'a Bound<'_, PyAny>,
    matching: Matching,
) -> PyResult<Cow<'a, [u8]>> {
    match matching.is_expression() {
        true => text::require_string(pattern, "a glob or regex"),
        false => text::of(pattern.as_borrowed(), index.alphabet()),
    }
}

/// How long it can take to find the first keys that match `patterns`, and each batch after.
pub fn pace(index: &ShardedIndex, patterns: &[impl AsRef<[u8]>], matching: Matching) -> Pace {
    let is_few = |pattern: &[u8], by| Pace::of_nodes(index.count(pattern, by)) == Pace::Quick;
    let is_literal = matching.syntax == Syntax::Plain;
    Pace::quick_if(match patterns {
        [] => true,
        [_] if is_literal && matching.anchor.pins_start() => true,
        _ if is_few(b"", Count::Paths) => true,
        _ if !is_literal || matching.ignores_case => false,
        [pattern] => is_few(pattern.as_ref(), Count::Paths),
        _ => (patterns.iter().map(AsRef::as_ref))
            .any(|pattern| is_few(pattern, Count::Paths) && is_few(pattern, Count::Keys)),
    })
}

pub fn one(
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

pub fn many<'py>(
    index: &Arc<ShardedIndex>,
    patterns: &Bound<'py, PyAny>,
    by: Count,
    matching: Matching,
) -> PyResult<Bound<'py, PyList>> {
    let py = patterns.py();
    if text::of_string(patterns.as_borrowed())?.is_some() {
        let message = "patterns must be an iterable of patterns; count() takes a single one";
        return Err(PyTypeError::new_err(message));
    }
    let (mut patterns, mut counts) = (patterns.try_iter()?, Vec::new());
    let mut batch = Texts::default();
    loop {
        while !batch.is_full()
            && let Some(next) = patterns.next()
        {
            batch.push(&pattern(index, &next?, matching)?);
        }
        let is_last = !batch.is_full();
        // With many shards, even a batch of plain patterns is long.
        let pace = Pace::of_nodes((batch.len() * index.shards().len()) as u64);
        if matching.is_plain() && pace == Pace::Quick {
            py.detach(|| counts.extend(index.count_many(batch.iter(), by)));
            batch.clear();
        } else {
            counts.extend(slowly(index.clone(), py, std::mem::take(&mut batch), by, matching)?);
        }
        if is_last {
            return PyList::new(py, counts);
        }
        py.check_signals()?;
    }
}

fn slowly(
    index: Arc<ShardedIndex>,
    py: Python<'_>,
    patterns: Texts,
    by: Count,
    matching: Matching,
) -> PyResult<Vec<u64>> {
    let counts = Pace::Slow.run(py, move |flag| {
        let patterns = patterns.iter().inspect(|_| flag.check());
        if matching.is_plain() {
            return Ok(index.count_many(patterns, by).collect());
        }
        patterns.map(|pattern| index.search(&matching.query([pattern]))?.count(by)).collect()
    });
    counts?.or_raise()
}
