//! How an index is opened, closed and unpickled.
//!
//! Each call, cursor and iterator owns a share of the maps. Closing gives up only the handle's
//! share, so it never pulls the bytes from under a reader.

use std::mem;
use std::path::{self, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ambitrie::shards::{self, ShardedIndex};
use pyo3::exceptions::{PyBaseException, PyValueError};
use pyo3::import_exception;
use pyo3::prelude::*;

use super::Index;
use crate::errors::OrRaise;

import_exception!(ambitrie._types, StaleIndexError);

pub enum State {
    Open(Arc<ShardedIndex>),
    Closed,
    /// It could not be unpickled, for this reason.
    Failed(Arc<Py<PyBaseException>>),
}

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
///
/// A pool waits for ever for a message that fails to load. So in a worker, and for whatever
/// `multiprocessing` sent, an error is put off until the first use.
#[pyfunction]
#[pyo3(signature = (path, fingerprint, was_sent=false))]
pub fn reopen(py: Python<'_>, path: PathBuf, fingerprint: u64, was_sent: bool) -> PyResult<Index> {
    let error = match open(py, path.clone(), false) {
        Ok(index) if index.fingerprint == fingerprint => return Ok(index),
        Ok(index) => stale(&index.path),
        Err(error) => error,
    };
    if !was_sent && py.import("multiprocessing")?.call_method0("parent_process")?.is_none() {
        return Err(error);
    }
    Ok(Index { path, fingerprint, state: Mutex::new(State::Failed(error.into_value(py).into())) })
}

fn stale(path: &path::Path) -> PyErr {
    let problem = "the index was replaced since it was opened; open it again";
    StaleIndexError::new_err(format!("{}: {problem}", path.display()))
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
        _ => Err(stale(&path)),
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
        Self { path, fingerprint, state: Mutex::new(State::Open(Arc::new(opened))) }
    }

    /// It is held only with the GIL and while no Python code runs, so `fork` finds it free.
    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A share of the maps.
    pub fn opened(&self) -> PyResult<Arc<ShardedIndex>> {
        let failure = match &*self.state() {
            State::Open(opened) => return Ok(opened.clone()),
            State::Closed => None,
            State::Failed(failure) => Some(failure.clone()),
        };
        let Some(failure) = failure else {
            let path = self.path.display();
            return Err(PyValueError::new_err(format!("{path}: the index is closed")));
        };
        // A copy, as an exception keeps the frames that it has passed through.
        Python::attach(|py| {
            Err(PyErr::from_value(py.import("copy")?.call_method1("copy", (failure.bind(py),))?))
        })
    }

    pub(super) fn release(&self, py: Python<'_>) {
        let state = mem::replace(&mut *self.state(), State::Closed);
        if let State::Open(opened) = state {
            py.detach(|| drop(opened));
        }
    }
}
