//! How an index is opened and unpickled.

use std::path::{self, PathBuf};
use std::sync::Arc;

use ambitrie::shards::{self, ShardedIndex};
use pyo3::prelude::*;

use super::Index;
use crate::errors::OrRaise;
use crate::shared::{Shared, stale};

/// Map an index file or a folder of shards. Nothing is read until it is searched.
///
/// With `verify`, check every byte first. Raises OSError if the path cannot be read,
/// and BadIndexError if it holds no sound index.
#[pyfunction]
#[pyo3(signature = (path, *, verify=false))]
pub fn open(py: Python<'_>, path: PathBuf, verify: bool) -> PyResult<Index> {
    let opened = py.detach(|| ShardedIndex::open(&path)).or_raise()?;
    let index = Index::new(opened, path::absolute(path)?);
    if verify {
        index.verify(py, false)?;
    }
    Ok(index)
}

/// Unpickle an index.
#[pyfunction]
#[pyo3(signature = (path, fingerprint, was_sent=false))]
pub fn reopen(py: Python<'_>, path: PathBuf, fingerprint: u64, was_sent: bool) -> PyResult<Index> {
    let error = match open(py, path.clone(), false) {
        Ok(index) if index.fingerprint == fingerprint => return Ok(index),
        Ok(index) => stale(&index.path, "index"),
        Err(error) => error,
    };
    Ok(Index { path, fingerprint, shared: Shared::failed(py, error, was_sent)? })
}

/// The number of shards at `path`, and the fingerprint of their list. No shard of a folder is read.
#[pyfunction]
pub fn read_manifest(py: Python<'_>, path: PathBuf) -> PyResult<(usize, u64)> {
    let manifest = py.detach(|| shards::Manifest::read(path)).or_raise()?;
    Ok((manifest.shard_count(), manifest.fingerprint()))
}

/// Map the shards from `start` to before `stop`, if their list still has this fingerprint.
#[pyfunction]
pub fn open_part(
    py: Python<'_>,
    path: PathBuf,
    fingerprint: u64,
    start: usize,
    stop: usize,
) -> PyResult<Index> {
    let read = || match shards::Manifest::read(&path).or_raise()? {
        manifest if manifest.fingerprint() == fingerprint => Ok(manifest),
        _ => Err(stale(&path, "index")),
    };
    // A shard is also missing if a build has overtaken this call.
    let part = py.detach(|| {
        read()?.open(start..stop).or_else(|error| {
            read()?;
            Err(error).or_raise()
        })
    })?;
    Ok(Index::new(part, path))
}

impl Index {
    fn new(opened: ShardedIndex, path: PathBuf) -> Self {
        let fingerprint = opened.fingerprint();
        Self { path, fingerprint, shared: Shared::new(opened) }
    }

    /// A share of the maps.
    pub fn opened(&self) -> PyResult<Arc<ShardedIndex>> {
        self.shared.get(|| format!("{}: the index", self.path.display()))
    }
}
