//! The builders behind the functions that build an index or change one.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use ambitrie::input::{Collector, Report};
use ambitrie::shards::{AnyBuilder, Progress, ShardedBuilder, ShardedDestination};
use ambitrie::{ErrorKind, Layout, Stage};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::alphabet::Alphabet;
use crate::errors::{OrRaise, keyword};
use crate::gauge::Gauge;
use crate::job;
use crate::limits::Limits;
use crate::reader::Reader;
use crate::records::Records;

/// The number of records, each warning's kind and text, and the rows skipped for each reason.
pub type Findings = (u64, Vec<(String, String)>, Vec<String>);

pub fn findings(report: &Report) -> Findings {
    let warnings = report.warnings().iter();
    let warnings = warnings.map(|found| (format!("{:?}", found.kind()), found.spelled(keyword)));
    let skipped = report.skipped().map(|(why, rows)| format!("{rows} {why}"));
    (report.records(), warnings.collect(), skipped.collect())
}

/// Collects records, and writes their index. The place is checked first.
#[pyclass(module = "ambitrie._native", frozen)]
pub struct Builder {
    target: Mutex<Option<AnyBuilder>>,
    temporary: PathBuf,
    gauge: Arc<Gauge>,
}

#[pymethods]
impl Builder {
    #[new]
    #[pyo3(signature = (path, alphabet, layout, shards=None, memory=None, threads=None))]
    fn new(
        path: PathBuf,
        alphabet: &Alphabet,
        layout: &str,
        shards: Option<&Bound<'_, PyAny>>,
        memory: Option<&Bound<'_, PyAny>>,
        threads: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let (layout, limits) = (layout_named(layout)?, Limits::new(shards, memory, threads)?);
        let target = AnyBuilder::new(alphabet.0.clone(), path, limits.shards, limits.memory);
        Self::of(target, Some(layout), limits.threads)
    }

    /// One whose records are added to the index at `path`, or removed from it.
    #[staticmethod]
    fn updating(
        py: Python<'_>,
        path: PathBuf,
        removes: bool,
        memory: Option<&Bound<'_, PyAny>>,
        threads: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let limits = Limits::new(None, memory, threads)?;
        let start = if removes { ShardedBuilder::removing } else { ShardedBuilder::adding };
        Self::of(py.detach(|| limits.apply(start(path)?)), None, limits.threads)
    }

    /// One that joins `indexes` at `path`.
    #[staticmethod]
    fn merging(
        py: Python<'_>,
        indexes: Vec<PathBuf>,
        path: PathBuf,
        layout: Option<&str>,
        shards: Option<&Bound<'_, PyAny>>,
        memory: Option<&Bound<'_, PyAny>>,
        threads: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let layout = layout.map(layout_named).transpose()?;
        let limits = Limits::new(shards, memory, threads)?;
        let target = py.detach(|| limits.apply(ShardedBuilder::merging(indexes, path)?));
        Self::of(target, layout, limits.threads)
    }

    /// Warn if the build is not going to fit in memory. `total` is the number of the records to be
    /// added, or of the bytes to be read.
    fn watch(&self, total: Option<u64>) {
        if let Some(target) = &mut *self.target.lock().unwrap_or_else(PoisonError::into_inner) {
            self.gauge.watch(target, total);
        }
    }

    /// Add a record for each of `keys`. `blame` gets an exception and the number of its record.
    fn add(
        &self,
        keys: &Bound<'_, PyAny>,
        weights: Option<&Bound<'_, PyAny>>,
        values: Option<&Bound<'_, PyAny>>,
        blame: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        self.with(|collector| {
            Records::new(keys, weights, values, blame)?.add_to(collector, &self.gauge)
        })
    }

    /// Add the records of a binary file. Returns their number, each warning's kind and text, and
    /// how many rows were skipped for each reason.
    fn read(&self, reader: &Reader, name: PathBuf, file: &Bound<'_, PyAny>) -> PyResult<Findings> {
        let report = self.with(|collector| {
            reader.read(file, &self.gauge, |reader, source| reader.read(&name, source, collector))
        });
        Ok(findings(&report?))
    }

    /// Build the index and put it in place. Once this has raised, the place no longer changes.
    ///
    /// Returns the number of keys that were to be removed and were not there.
    fn write(&self, py: Python<'_>) -> PyResult<usize> {
        let mut target = take(&self.target)?;
        let outcome = job::write(py, &self.temporary, move |mut step| {
            target.on_progress(move |it| {
                step(matches!(it, Progress::File(Stage::Write) | Progress::Commit))
            });
            target.write().map(|summary| summary.missing)
        });
        outcome?.or_raise()
    }

    /// Drop the records, and any temporary files.
    fn close(&self, py: Python<'_>) {
        let target = take(&self.target).ok();
        py.detach(|| drop(target));
    }
}

impl Builder {
    fn of(
        target: ambitrie::Result<AnyBuilder>,
        layout: Option<Layout>,
        threads: Option<NonZeroUsize>,
    ) -> PyResult<Self> {
        if let Err(error) = &target
            && let ErrorKind::DoesNotFit { memory, .. } = error.kind()
        {
            let message = format!("memory is in bytes, and at least 32 << 20, not {memory}");
            return Err(PyValueError::new_err(message));
        }
        let mut target = target.or_raise()?;
        if let Some(layout) = layout {
            target.set_layout(layout);
        }
        if let Some(threads) = threads {
            target.set_threads(threads);
        }
        let temporary = target.temporary_path().to_owned();
        Ok(Self { target: Mutex::new(Some(target)), temporary, gauge: Arc::default() })
    }

    /// Lends the builder to `add`, with no lock held, as that runs Python code. An error closes it.
    fn with<T>(&self, add: impl FnOnce(&mut (dyn Collector + Send)) -> PyResult<T>) -> PyResult<T> {
        let mut target = take(&self.target)?;
        let added = add(target.collector())?;
        *self.target.lock().unwrap_or_else(PoisonError::into_inner) = Some(target);
        Ok(added)
    }
}

/// The temporary folder into which other processes write shards.
#[pyclass(module = "ambitrie._native", frozen)]
pub struct Staging {
    destination: Mutex<Option<ShardedDestination>>,
    /// The folder's absolute path.
    #[pyo3(get)]
    folder: PathBuf,
}

#[pymethods]
impl Staging {
    #[new]
    fn new(path: PathBuf, layout: &str) -> PyResult<Self> {
        // A bad name fails here, and not later on each worker.
        layout_named(layout)?;
        let destination = ShardedDestination::new(path).or_raise()?;
        let folder = destination.temporary_path().to_owned();
        Ok(Self { destination: Mutex::new(Some(destination)), folder })
    }

    /// Put the files of these names in place, as one index.
    fn commit(&self, py: Python<'_>, names: Vec<PathBuf>) -> PyResult<()> {
        let destination = take(&self.destination)?;
        py.detach(|| destination.commit(names)).map(drop).or_raise()
    }

    /// Remove the folder, with whatever is left in it.
    fn close(&self, py: Python<'_>) {
        let destination = take(&self.destination).ok();
        py.detach(|| drop(destination));
    }
}

pub fn take<T>(slot: &Mutex<Option<T>>) -> PyResult<T> {
    let taken = slot.lock().unwrap_or_else(PoisonError::into_inner).take();
    taken.ok_or_else(|| PyValueError::new_err("the build has ended"))
}

pub fn layout_named(name: &str) -> PyResult<Layout> {
    let known = [Layout::Full, Layout::Compact].into_iter().find(|it| it.to_string() == name);
    known.ok_or_else(|| {
        PyValueError::new_err(format!("layout must be 'full' or 'compact', not '{name}'"))
    })
}
