//! The maps behind an index or a catalog, which may be closed or may have failed to unpickle.
//!
//! Each call, cursor and iterator owns a share of the maps. Closing gives up only the handle's
//! share, so it never pulls the bytes from under a reader.

use std::mem;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::{PyBaseException, PyValueError};
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(ambitrie._types, StaleIndexError);

enum State<T> {
    Open(Arc<T>),
    Closed,
    /// It could not be unpickled, for this reason.
    Failed(Arc<Py<PyBaseException>>),
}

pub struct Shared<T>(Mutex<State<T>>);

impl<T: Send + Sync> Shared<T> {
    pub fn new(opened: T) -> Self {
        Self(Mutex::new(State::Open(Arc::new(opened))))
    }

    /// What becomes of an `error` in unpickling. A pool waits for ever for a message that fails to
    /// load. So in a worker, and for whatever `multiprocessing` sent, it waits for the first use.
    pub fn failed(py: Python<'_>, error: PyErr, was_sent: bool) -> PyResult<Self> {
        if !was_sent && py.import("multiprocessing")?.call_method0("parent_process")?.is_none() {
            return Err(error);
        }
        Ok(Self(Mutex::new(State::Failed(error.into_value(py).into()))))
    }

    /// It is held only with the GIL and while no Python code runs, so `fork` finds it free.
    fn state(&self) -> MutexGuard<'_, State<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_closed(&self) -> bool {
        matches!(*self.state(), State::Closed)
    }

    /// A share of the maps. `subject` names them in an error.
    pub fn get(&self, subject: impl FnOnce() -> String) -> PyResult<Arc<T>> {
        let failure = match &*self.state() {
            State::Open(opened) => return Ok(opened.clone()),
            State::Closed => None,
            State::Failed(failure) => Some(failure.clone()),
        };
        let Some(failure) = failure else {
            return Err(PyValueError::new_err(format!("{} is closed", subject())));
        };
        // A copy, as an exception keeps the frames that it has passed through.
        Python::attach(|py| {
            Err(PyErr::from_value(py.import("copy")?.call_method1("copy", (failure.bind(py),))?))
        })
    }

    pub fn release(&self, py: Python<'_>) {
        let state = mem::replace(&mut *self.state(), State::Closed);
        if let State::Open(opened) = state {
            py.detach(|| drop(opened));
        }
    }
}

/// `noun` is what the file is.
pub fn stale(path: &Path, noun: &str) -> PyErr {
    let problem = format!("the {noun} was replaced since it was opened; open it again");
    StaleIndexError::new_err(format!("{}: {problem}", path.display()))
}
