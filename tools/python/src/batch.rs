//! `count_many`, as a pipeline.
//!
//! To read a pattern and to make an `int` costs as much as the fastest counts do. So a thread
//! counts one batch while the caller reads the next and lists the counts of the last.

use std::num::NonZeroUsize;
use std::sync::Arc;

use ambitrie::shards::ShardedIndex;
use ambitrie::{Count, Query};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyInt, PyList};

use crate::errors::OrRaise;
use crate::job::{Flag, Job, Pace};
use crate::matching::Matching;
use crate::patterns::Patterns;
use crate::text::Texts;

/// The most `int`s that are kept for use again.
const KEPT_INTS: usize = 1 << 13;

/// What is asked of each pattern.
#[derive(Clone)]
pub struct Batch {
    pub index: Arc<ShardedIndex>,
    pub by: Count,
    pub matching: Matching,
    pub threads: NonZeroUsize,
}

impl Batch {
    pub fn run<'py>(
        &self,
        patterns: &Bound<'py, PyAny>,
        as_array: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = patterns.py();
        if !as_array {
            let mut counts = Counts { list: PyList::empty(py), kept: Vec::new() };
            self.feed(patterns, |more| counts.extend(more))?;
            return Ok(counts.list.into_any());
        }
        let (numpy, mut bytes) = (py.import("numpy")?, Vec::new());
        self.feed(patterns, |more| {
            bytes.extend(more.into_iter().flat_map(u64::to_ne_bytes));
            Ok(())
        })?;
        numpy.call_method1("frombuffer", (PyByteArray::new(py, &bytes), "uint64"))
    }

    /// Gives `keep` the counts of `patterns`, some at a time.
    fn feed(
        &self,
        patterns: &Bound<'_, PyAny>,
        mut keep: impl FnMut(Vec<u64>) -> PyResult<()>,
    ) -> PyResult<()> {
        let py = patterns.py();
        let mut patterns = Patterns::new(&self.index, patterns, &self.matching)?;
        let (mut texts, mut running) = (Texts::default(), None::<Job<ambitrie::Result<Vec<u64>>>>);
        loop {
            patterns.fill(&mut texts)?;
            py.check_signals()?;
            let earlier = match running.take() {
                Some(mut job) => job.wait(py)?.or_raise()?,
                None => Vec::new(),
            };
            let (next, lookups) = (texts.is_full().then(|| Texts::like(&texts)), texts.len());
            let batch = self.clone();
            let work = move |flag: &Flag| batch.count(&texts, flag);
            let Some(next) = next else {
                let pace = Pace::of_nodes((lookups * self.index.shards().len()) as u64);
                let pace = if self.matching.is_plain() { pace } else { Pace::Slow };
                keep(earlier)?;
                return keep(pace.run(py, work)?.or_raise()?);
            };
            (texts, running) = (next, Some(Job::spawn(work)?));
            keep(earlier)?;
        }
    }

    fn count(&self, patterns: &Texts, flag: &Flag) -> ambitrie::Result<Vec<u64>> {
        let Self { index, by, matching, threads } = self;
        if matching.is_plain() {
            return Ok(index.par_count_many(&Vec::from_iter(patterns.iter()), *by, *threads));
        }
        let queries = patterns.iter().map(|pattern| matching.query(Query::new(pattern)));
        index.par_count_queries(queries, *by, *threads).inspect(|_| flag.check()).collect()
    }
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
