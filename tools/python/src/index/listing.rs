//! The searches that give an iterator: of keys, of matches, or of trie nodes.

use std::sync::Arc;

use ambitrie::shards::{ShardedIndex, ShardedKey};
use ambitrie::{Hit, Query};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::errors::OrRaise;
use crate::job::Pace;
use crate::matching::{Matching, size};
use crate::query;
use crate::results::{Detail, Record, Results, Source, spell};

/// A query of one index, from the arguments that all searches share.
pub struct Listing<'py> {
    py: Python<'py>,
    index: Arc<ShardedIndex>,
    query: Query,
    is_approximate: bool,
}

impl<'py> Listing<'py> {
    pub fn new(
        index: Arc<ShardedIndex>,
        patterns: &Bound<'py, PyTuple>,
        any_of: Option<&Bound<'_, PyAny>>,
        flags: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let matching = Matching::new(&index, flags)?;
        let all = Query::all(matching.texts(&index, patterns, "patterns")?);
        let query = matching.query(match any_of {
            Some(any_of) => all.and_any(matching.texts(&index, any_of, "any_of")?),
            None => all,
        });
        Ok(Self { py: patterns.py(), index, query, is_approximate: matching.is_approximate() })
    }

    pub fn hits(self, detail: fn(ShardedKey<'_>, Hit) -> Detail) -> PyResult<Results> {
        self.start(move |index, query| {
            Source::try_new(index, |index| {
                let hits = index.search(&query)?.hits();
                Ok(spell(index, hits.map(move |(key, hit)| (key, Some(detail(key, hit))))))
            })
        })
    }

    pub fn keys(
        self,
        limit: Option<&Bound<'_, PyAny>>,
        top: Option<&Bound<'_, PyAny>>,
        as_records: bool,
    ) -> PyResult<Results> {
        let limit = limit.map(|limit| size(limit, "limit")).transpose()?;
        match (limit, top.map(|top| size(top, "top")).transpose()?) {
            (Some(_), Some(_)) => Err(PyValueError::new_err("give limit or top, not both")),
            (None, Some(top)) => self.best(top, as_records),
            (_, None) => self.in_order(limit, as_records),
        }
    }

    fn best(self, top: usize, as_records: bool) -> PyResult<Results> {
        let is_approximate = self.is_approximate;
        self.start(move |index, query| {
            Source::try_new(index, |index| {
                let best = index.ranked(&query)?.take(top).map(move |(key, distance)| {
                    let record = || Record::new(key, is_approximate.then_some(distance));
                    (key, as_records.then(|| Detail::Record(record())))
                });
                Ok(spell(index, best))
            })
        })
    }

    fn in_order(self, limit: Option<usize>, as_records: bool) -> PyResult<Results> {
        self.start(move |index, query| {
            Source::try_new(index, |index| {
                let search = index.search(&query)?;
                let keys = limit.map_or_else(|| search.keys(), |limit| search.any_keys(limit));
                let record = move |key| Detail::Record(Record::new(key, search.distance(key)));
                Ok(spell(index, keys.map(move |key| (key, as_records.then(|| record(key))))))
            })
        })
    }

    fn start(
        self,
        start: impl FnOnce(Arc<ShardedIndex>, Query) -> ambitrie::Result<Source> + Send + 'static,
    ) -> PyResult<Results> {
        let Self { py, index, query, .. } = self;
        let pace = query::pace(&index, &query);
        Ok(Results::new(pace.run(py, move |_| start(index, query))?.or_raise()?, pace))
    }
}

/// The nodes of the first shard where a match of `pattern` ends.
pub fn nodes(index: Arc<ShardedIndex>, pattern: &[u8]) -> Results {
    let source = Source::new(index, |index| {
        let only = &index.shards()[0];
        let mut nodes = only.find(pattern).into_iter().flat_map(|cursor| cursor.paths());
        let mut speller = only.speller();
        Box::new(move |batch| {
            let node = nodes.next()?;
            batch.keys.push(speller.spell(node));
            batch.details.push(Detail::Number(node.get()));
            Some(())
        })
    });
    Results::new(source, Pace::Quick)
}
