//! `count_many`, as a pipeline.
//!
//! To read a pattern and to make an `int` costs as much as the fastest counts do. So a thread
//! counts one batch while the caller reads the next and lists the counts of the last.

use std::sync::Arc;

use ambitrie::shards::ShardedIndex;
use ambitrie::{Count, Query};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList};

use crate::errors::OrRaise;
use crate::job::{Flag, Job, Pace};
use crate::matching::Matching;
use crate::query;
use crate::text::{self, Texts};

/// The most `int`s that are kept for use again.
const KEPT_INTS: usize = 1 << 13;

pub fn count_many<'py>(
    index: &Arc<ShardedIndex>,
    patterns: &Bound<'py, PyAny>,
    by: Count,
    matching: &Matching,
) -> PyResult<Bound<'py, PyList>> {
    let (py, alphabet) = (patterns.py(), index.alphabet());
    if text::of_string(patterns)?.is_some() {
        let message = "patterns must be an iterable of patterns; count() takes a single one";
        return Err(PyTypeError::new_err(message));
    }
    let mut patterns = patterns.try_iter()?;
    let mut counts = Counts { list: PyList::empty(py), kept: Vec::new() };
    let (mut batch, mut running) = (Texts::default(), None::<Job<ambitrie::Result<Vec<u64>>>>);
    loop {
        while !batch.is_full()
            && let Some(pattern) = patterns.next()
        {
            match matching.is_expression() {
                true => batch.push(&query::pattern(index, &pattern?, matching)?),
                false => batch.push_pattern(&pattern?, alphabet)?,
            }
        }
        py.check_signals()?;
        let earlier = match running.take() {
            Some(mut job) => job.wait(py)?.or_raise()?,
            None => Vec::new(),
        };
        let (next, lookups) = (batch.is_full().then(|| Texts::like(&batch)), batch.len());
        let (shared, rules) = (index.clone(), matching.clone());
        let work = move |flag: &Flag| count(&shared, &batch, by, &rules, flag);
        let Some(next) = next else {
            let pace = Pace::of_nodes((lookups * index.shards().len()) as u64);
            let pace = if matching.is_plain() { pace } else { Pace::Slow };
            counts.extend(earlier)?;
            counts.extend(pace.run(py, work)?.or_raise()?)?;
            return Ok(counts.list);
        };
        (batch, running) = (next, Some(Job::spawn(work)?));
        counts.extend(earlier)?;
    }
}

fn count(
    index: &ShardedIndex,
    patterns: &Texts,
    by: Count,
    matching: &Matching,
    flag: &Flag,
) -> ambitrie::Result<Vec<u64>> {
    let mut counts = Vec::with_capacity(patterns.len());
    if matching.is_plain() {
        counts.extend(index.count_many(patterns.iter(), by));
    } else {
        for pattern in patterns.iter() {
            flag.check();
            counts.push(index.search(&matching.query(Query::new(pattern)))?.count(by)?);
        }
    }
    Ok(counts)
}

/// A growing list of `int`s. Counts repeat, so equal ones mostly share an object.
struct Counts<'py> {
    list: Bound<'py, PyList>,
    /// A direct-mapped cache, whose length is a power of two.
    kept: Vec<Option<(u64, Bound<'py, PyInt>)>>,
}

impl Counts<'_> {
    fn extend(&mut self, counts: Vec<u64>) -> PyResult<()> {
        let len = counts.len().next_power_of_two().min(KEPT_INTS).max(self.kept.len());
        self.kept.resize_with(len, || None);
        for count in counts {
            let (_, int) = match &mut self.kept[count as usize & (len - 1)] {
                Some(kept) if kept.0 == count => kept,
                slot => slot.insert((count, count.into_pyobject(self.list.py())?)),
            };
            self.list.append(&*int)?;
        }
        Ok(())
    }
}
