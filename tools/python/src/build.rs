//! The builders behind `ambitrie.build`, `ambitrie.build_from_files` and `ambitrie.dask`.

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use ambitrie::input::Collector;
use ambitrie::shards::{Progress, ShardedBuilder, ShardedDestination};
use ambitrie::{Destination, Stage};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::alphabet::Alphabet;
use crate::errors::OrRaise;
use crate::job::{Flag, Job};
use crate::matching::size;
use crate::reader::Reader;
use crate::records::Records;

enum Target {
    File(ambitrie::Builder, Destination),
    Folder(ShardedBuilder),
}

impl Target {
    fn collector(&mut self) -> &mut (dyn Collector + Send) {
        match self {
            Self::File(builder, _) => builder,
            Self::Folder(builder) => builder,
        }
    }

    /// Before each stage, tells `is_ending` if the index can be put in place without another look
    /// at `flag`, and then looks at it.
    fn write(self, flag: Flag, is_ending: Arc<AtomicBool>) -> ambitrie::Result<()> {
        let checkpoint = move |is_last| {
            is_ending.store(is_last, Ordering::SeqCst);
            flag.check();
        };
        match self {
            Self::File(mut builder, destination) => {
                builder.on_progress(move |stage| checkpoint(stage == Stage::Write));
                builder.write_to(destination).map(drop)
            }
            Self::Folder(mut builder) => {
                builder.on_progress(move |progress| checkpoint(progress == Progress::Commit));
                builder.write().map(drop)
            }
        }
    }
}

/// Collects records, and writes their index. The place is checked first.
#[pyclass(module = "ambitrie._native", frozen)]
pub struct Builder {
    target: Mutex<Option<Target>>,
    temporary: PathBuf,
}

#[pymethods]
impl Builder {
    #[new]
    #[pyo3(signature = (path, alphabet, shards=None, memory=None, threads=None))]
    fn new(
        path: PathBuf,
        alphabet: &Alphabet,
        shards: Option<&Bound<'_, PyAny>>,
        memory: Option<&Bound<'_, PyAny>>,
        threads: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let (shards, threads) = (positive(shards, "shards")?, positive(threads, "threads")?);
        let (memory, alphabet) = (positive(memory, "memory")?, alphabet.0.clone());
        let (target, temporary);
        if shards.is_none() && memory.is_none() {
            let destination = Destination::new(path).or_raise()?;
            let mut builder = ambitrie::Builder::new(alphabet);
            threads.map(|threads| builder.set_threads(threads));
            temporary = destination.temporary_path().to_owned();
            target = Target::File(builder, destination);
        } else {
            let destination = ShardedDestination::new(path).or_raise()?;
            temporary = destination.temporary_path().to_owned();
            let mut builder = ShardedBuilder::new(alphabet, destination);
            threads.map(|threads| builder.set_threads(threads));
            shards.map(|shards| builder.set_shards(shards));
            if let Some(bytes) = memory
                && builder.set_memory(bytes.get() as u64).is_err()
            {
                let message = format!("memory is in bytes, and at least 32 << 20, not {bytes}");
                return Err(PyValueError::new_err(message));
            }
            target = Target::Folder(builder);
        }
        Ok(Self { target: Mutex::new(Some(target)), temporary })
    }

    /// Add a record for each of `keys`.
    fn add(
        &self,
        keys: &Bound<'_, PyAny>,
        weights: Option<&Bound<'_, PyAny>>,
        values: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        self.with(|collector| Records::new(keys, weights, values)?.add_to(collector))
    }

    /// Add the records of a binary file. Returns their number, and each warning's kind and text.
    fn read(
        &self,
        reader: &Reader,
        name: PathBuf,
        file: &Bound<'_, PyAny>,
    ) -> PyResult<(u64, Vec<(String, String)>)> {
        let report = self.with(|collector| reader.read(&name, file, collector))?;
        let warnings = report.warnings().iter();
        let warnings = warnings.map(|found| (format!("{:?}", found.kind()), found.to_string()));
        Ok((report.records(), warnings.collect()))
    }

    /// Build the index and put it in place. Once this has raised, the place no longer changes.
    fn write(&self, py: Python<'_>) -> PyResult<()> {
        let (target, is_ending) = (take(&self.target)?, Arc::new(AtomicBool::new(false)));
        let told = is_ending.clone();
        let mut job = Job::spawn(move |flag| target.write(flag.clone(), told))?;
        let outcome = job.wait(py).inspect_err(|_| {
            job.abandon(py, || is_ending.load(Ordering::SeqCst));
            // The process may end before the job has cleaned up. If it has, nothing is there.
            let _ =
                fs::remove_file(&self.temporary).or_else(|_| fs::remove_dir_all(&self.temporary));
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
    fn new(path: PathBuf) -> PyResult<Self> {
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

fn take<T>(slot: &Mutex<Option<T>>) -> PyResult<T> {
    let taken = slot.lock().unwrap_or_else(PoisonError::into_inner).take();
    taken.ok_or_else(|| PyValueError::new_err("the build has ended"))
}

fn positive(int: Option<&Bound<'_, PyAny>>, name: &str) -> PyResult<Option<NonZeroUsize>> {
    let Some(int) = int else { return Ok(None) };
    if int.extract::<i64>().is_ok_and(|int| int < 1) {
        return Err(PyValueError::new_err(format!("{name} must be 1 or more, not {int}")));
    }
    size(int, name).map(NonZeroUsize::new)
}
