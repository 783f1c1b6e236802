//! `ambitrie.Catalog`

mod build;
mod lookup;

use std::path::{self, PathBuf};
use std::sync::Arc;

use ambitrie::catalog::Catalog as Opened;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::errors::OrRaise;
use crate::job::Pace;
use crate::matching::threads_or_cores;
use crate::shared::{Shared, stale};
pub use build::CatalogBuilder;
use lookup::Request;

/// The start of a file, whose checksum covers those of all its sections.
const HEADER: usize = 32;

/// Records that are looked up by name, read in place. ambitrie.catalog and open_catalog give one.
///
/// len() is its number of records. Any number of threads may use it at once. `with` closes it at
/// the block's end.
///
/// One on disk pickles as its path, as an Index does. One in memory pickles as its bytes.
#[pyclass(module = "ambitrie", frozen, weakref)]
pub struct Catalog {
    path: Option<PathBuf>,
    header: Vec<u8>,
    /// Whether a copy in another process checks the checksums too.
    verifies: bool,
    shared: Shared<Opened<'static>>,
}

/// Map a catalog's file, and check its checksums unless `verify` is false.
///
/// Raises OSError if the path cannot be read, and BadIndexError if it holds no sound catalog.
#[pyfunction]
#[pyo3(signature = (path, *, verify=true))]
pub fn open_catalog(py: Python<'_>, path: PathBuf, verify: bool) -> PyResult<Catalog> {
    let opened = py.detach(|| Opened::open_unverified(&path)).or_raise()?;
    let catalog = Catalog::new(opened, Some(path::absolute(path)?), verify);
    if verify {
        catalog.verify(py, false)?;
    }
    Ok(catalog)
}

/// Unpickle a catalog on disk.
#[pyfunction]
#[pyo3(signature = (path, header, verify, was_sent=false))]
pub fn reopen_catalog(
    py: Python<'_>,
    path: PathBuf,
    header: Vec<u8>,
    verify: bool,
    was_sent: bool,
) -> PyResult<Catalog> {
    let error = match open_catalog(py, path.clone(), verify) {
        Ok(catalog) if catalog.header == header => return Ok(catalog),
        Ok(_) => stale(&path, "catalog"),
        Err(error) => error,
    };
    Ok(Catalog {
        path: Some(path),
        header,
        verifies: verify,
        shared: Shared::failed(py, error, was_sent)?,
    })
}

/// Unpickle a catalog in memory.
#[pyfunction]
pub fn load_catalog(py: Python<'_>, data: &[u8]) -> PyResult<Catalog> {
    Ok(Catalog::new(py.detach(|| Opened::from_vec(data.to_vec())).or_raise()?, None, true))
}

impl Catalog {
    fn new(opened: Opened<'static>, path: Option<PathBuf>, verifies: bool) -> Self {
        Self {
            path,
            header: opened.as_bytes()[..HEADER].to_vec(),
            verifies,
            shared: Shared::new(opened),
        }
    }

    fn opened(&self) -> PyResult<Arc<Opened<'static>>> {
        let place = self.path.iter().map(|path| format!("{}: ", path.display()));
        self.shared.get(|| format!("{}the catalog", String::from_iter(place)))
    }
}

#[pymethods]
impl Catalog {
    /// The best records for what has been typed so far, as a list of Suggestion.
    ///
    /// `text` may be a name, its start or any piece of it. Case, accents and punctuation do not
    /// matter, and its words may come in any order. An empty text gives the heaviest records.
    ///
    /// Args:
    ///     top: The most records to give.
    ///     where: For some fields, the value that a record must have, or several of which any will do.
    ///     fuzzy: The most typos. By default that follows from the length of the text.
    #[pyo3(signature = (text, *, top=10, r#where=None, fuzzy=None))]
    fn suggest<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        top: i64,
        r#where: Option<&Bound<'py, PyAny>>,
        fuzzy: Option<i64>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        Request::new(self.opened()?, top, fuzzy)?.filtered(r#where, false)?.suggest(text)
    }

    /// The records whose whole name or alias is nearest to `text`, as a list of Near.
    ///
    /// The distance counts the letters that are added, dropped, changed or swapped. Nearer records
    /// come first, and then heavier ones. The arguments are those of `suggest`.
    #[pyo3(signature = (text, *, top=1, r#where=None, fuzzy=None))]
    fn nearest<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        top: i64,
        r#where: Option<&Bound<'py, PyAny>>,
        fuzzy: Option<i64>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        Request::new(self.opened()?, top, fuzzy)?.filtered(r#where, false)?.nearest(text)
    }

    /// The nearest record of each text, as a dict of the lists "id", "name" and "distance".
    ///
    /// It goes into a data frame as it is. A text that is missing, too long or has no match gets
    /// None in each list, so they line up with `texts`.
    ///
    /// Args:
    ///     texts: A column of pandas, Polars, Arrow or NumPy, or any iterable.
    ///     top: With more than 1, a text may get several rows, and the list "row" has its position.
    ///     where: For some fields: one value, a set or tuple of which any will do, or a column or
    ///         list with a value for each text.
    ///     fuzzy: The largest distance. By default that follows from the length of each text.
    ///     fields: The names of fields that get a list too.
    ///     threads: The most threads to use. By default, one for each core.
    #[pyo3(signature = (texts, *, top=1, r#where=None, fuzzy=None, fields=None, threads=None))]
    fn nearest_many<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        top: i64,
        r#where: Option<&Bound<'py, PyAny>>,
        fuzzy: Option<i64>,
        fields: Option<Vec<String>>,
        threads: Option<i64>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let request = Request::new(self.opened()?, top, fuzzy)?.filtered(r#where, true)?;
        request.nearest_many(texts, &fields.unwrap_or_default(), threads_or_cores(threads)?)
    }

    /// The absolute path of the file, or None if it is in memory.
    #[getter]
    fn path(&self) -> Option<&PathBuf> {
        self.path.as_ref()
    }

    /// The names of the fields.
    #[getter]
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.opened()?.fields())
    }

    /// How its index is stored: "full" or "compact".
    #[getter]
    fn layout(&self) -> PyResult<String> {
        Ok(self.opened()?.layout().to_string())
    }

    /// Whether it has been closed.
    #[getter]
    fn closed(&self) -> bool {
        self.shared.is_closed()
    }

    /// Let go of the file. Calls that are running keep it until they end.
    fn close(&self, py: Python<'_>) {
        self.shared.release(py);
    }

    /// Check every byte against its checksum, and raise BadIndexError at the first fault.
    ///
    /// With `deep`, check the structures too. That takes nearly the time and memory of a build.
    #[pyo3(signature = (*, deep=false))]
    fn verify(&self, py: Python<'_>, deep: bool) -> PyResult<()> {
        let catalog = self.opened()?;
        let check = if deep { Opened::verify_deep } else { Opened::verify };
        Pace::Slow.run(py, move |_| check(&catalog))?.or_raise()
    }

    fn __len__(&self) -> PyResult<usize> {
        Ok(self.opened()?.len())
    }

    fn __enter__(this: Bound<'_, Self>) -> PyResult<Bound<'_, Self>> {
        this.get().opened().map(|_| this)
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<'_, PyTuple>) {
        self.close(_exception.py());
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let native = py.import("ambitrie._native")?;
        let Some(path) = &self.path else {
            let bytes = PyBytes::new(py, self.opened()?.as_bytes());
            return (native.getattr("load_catalog")?, (bytes,)).into_pyobject(py);
        };
        (native.getattr("reopen_catalog")?, (path.as_os_str(), &self.header, self.verifies))
            .into_pyobject(py)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let place = match &self.path {
            Some(path) => path.as_os_str().into_pyobject(py)?.repr()?.to_string(),
            None => "in memory".to_owned(),
        };
        let state = match self.opened() {
            Ok(catalog) => format!("records={}", catalog.len()),
            Err(_) => if self.closed() { "closed" } else { "not loaded" }.to_owned(),
        };
        Ok(format!("<ambitrie.Catalog {place}, {state}>"))
    }
}
