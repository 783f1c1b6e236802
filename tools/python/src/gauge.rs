//! The early warning that a build will not fit in memory.
//!
//! The library gives it while the GIL is released, so it waits here for the next batch or read.

use std::ffi::CString;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use ambitrie::shards::AnyBuilder;
use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;

use crate::errors::keyword;

/// Above the helper in `_build.py` that feeds the builder, and the public function.
const CALLER: i32 = 3;

/// How much of the input has been read, in records or in bytes.
#[derive(Default)]
pub struct Gauge {
    read: AtomicU64,
    warning: Mutex<Option<String>>,
}

impl Gauge {
    /// Asks for the warning. `total` is what [`advance`](Self::advance) will add up to.
    pub fn watch(self: &Arc<Self>, builder: &mut AnyBuilder, total: Option<u64>) {
        let (asked, told) = (self.clone(), self.clone());
        builder.on_shortage(
            move || Some(asked.read.load(Ordering::Relaxed) as f64 / total? as f64),
            move |shortage| {
                let text = shortage.spelled(keyword);
                *told.warning.lock().unwrap_or_else(PoisonError::into_inner) = Some(text);
            },
        );
    }

    pub fn advance(&self, amount: usize) {
        self.read.fetch_add(amount as u64, Ordering::Relaxed);
    }

    /// Issues the warning if it has come. A filter may turn that into an exception.
    pub fn warn(&self, py: Python<'_>) -> PyResult<()> {
        let warning = self.warning.lock().unwrap_or_else(PoisonError::into_inner).take();
        let Some(text) = warning else { return Ok(()) };
        PyErr::warn(py, &py.get_type::<PyRuntimeWarning>(), &CString::new(text)?, CALLER)
    }
}
