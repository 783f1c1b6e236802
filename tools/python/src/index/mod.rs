//! `ambitrie.Index`

mod handle;
mod listing;
mod scanning;

use std::path::PathBuf;

use ambitrie::ScanOptions;
use ambitrie::shards::ShardedIndex;
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::batch::Batch;
use crate::cursor::{Context, Cursor};
use crate::errors::OrRaise;
use crate::job::Pace;
use crate::matching::{Matching, count_by, threads_or_cores};
use crate::results::{Detail, Record, Results, Source, spell};
use crate::shared::Shared;
use crate::{query, text};
pub use handle::{open, open_part, read_manifest, reopen};
use listing::Listing;
use scanning::Found;

/// A substring index, read in place. ambitrie.open gives one.
///
/// It is a sorted collection of its distinct keys, with len(), `in` and iteration. Any
/// number of threads may use it at once. `with` closes it at the block's end.
///
/// It pickles as its path, and unpickling raises StaleIndexError if that now holds another
/// index. In a worker process, the first use raises it instead.
#[pyclass(module = "ambitrie", frozen, weakref)]
pub struct Index {
    path: PathBuf,
    fingerprint: u64,
    shared: Shared<ShardedIndex>,
}

#[pymethods]
impl Index {
    /// The absolute path of the file or folder.
    #[getter]
    fn path(&self) -> &PathBuf {
        &self.path
    }

    /// What a symbol is: "chars", "bytes", "tokens" or "ints".
    #[getter]
    fn alphabet(&self) -> PyResult<String> {
        Ok(self.opened()?.alphabet().kind().to_string())
    }

    /// The text between tokens or integers, or None if that is white space or nothing.
    #[getter]
    fn delimiter<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let index = self.opened()?;
        let alphabet = index.alphabet();
        alphabet.delimiter().map(|delimiter| text::to_string(py, delimiter, alphabet)).transpose()
    }

    /// How the index is stored: "full" or "compact".
    #[getter]
    fn layout(&self) -> PyResult<String> {
        Ok(self.opened()?.layout().to_string())
    }

    /// The number of shards. A single file has one.
    #[getter]
    fn shards(&self) -> PyResult<usize> {
        Ok(self.opened()?.shards().len())
    }

    /// Whether close() was called.
    #[getter]
    fn closed(&self) -> bool {
        self.shared.is_closed()
    }

    /// Let go of the files. Later queries raise ValueError, and a second close() does nothing.
    ///
    /// Calls under way in other threads, cursors and unfinished iterators go on working. The
    /// files are unmapped when the last of those is gone.
    fn close(&self, py: Python<'_>) {
        self.shared.release(py);
    }

    /// How often `pattern` occurs.
    ///
    /// `by` is "keys" for the distinct keys that hold it, "weight" for their total weight,
    /// "occurrences" for every match times its key's weight, or "paths" for the trie nodes
    /// where a match ends. The flags are those of search(). With glob, regex or fuzzy, only
    /// keys and weight are counted. Paths take no flag but an anchor and case.
    #[pyo3(signature = (pattern, /, *, by="keys", **flags))]
    fn count(
        &self,
        pattern: &Bound<'_, PyAny>,
        by: &str,
        flags: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<u64> {
        let index = &self.opened()?;
        let matching = &Matching::new(index, flags)?;
        let text = query::pattern(index, pattern, matching)?;
        query::count(index, pattern.py(), &text, count_by(by)?, matching)
    }

    /// The list of the count() of each of `patterns`, which is any iterable.
    ///
    /// Plain patterns go in batches whose memory reads overlap, so this is much faster
    /// than a loop. A NumPy array, and a pandas or Arrow column of strings, is read with no
    /// Python object for each pattern. A missing value raises TypeError.
    ///
    /// Args:
    ///     threads: The most threads that count. None is one for each core.
    ///     as_array: Give a NumPy array of uint64 instead of a list.
    #[pyo3(
        signature = (patterns, /, *, by="keys", threads=Some(1), as_array=false, **flags),
        text_signature = "($self, patterns, /, *, by='keys', threads=1, as_array=False, **flags)"
    )]
    fn count_many<'py>(
        &self,
        patterns: &Bound<'py, PyAny>,
        by: &str,
        threads: Option<i64>,
        as_array: bool,
        flags: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let index = self.opened()?;
        let (by, matching) = (count_by(by)?, Matching::new(&index, flags)?);
        Batch { index, by, matching, threads: threads_or_cores(threads)? }.run(patterns, as_array)
    }

    /// Iterate over the keys that hold all of `patterns`, each once, in key order.
    ///
    /// Args:
    ///     any_of: A key must also match some pattern of this iterable.
    ///     none_of: A key must match no pattern of this iterable.
    ///     limit: Give any so many keys, in order. They need not be the first, which lets
    ///         the search stop early.
    ///     top: Give the so many best keys, best first: the nearest, then the heaviest, then
    ///         in key order.
    ///     prefix, suffix, exact: The match starts the key, ends it, or is all of it.
    ///     ignore_case: Use Unicode's simple case folding.
    ///     smart_case: Do so for each pattern that has no upper-case letter.
    ///     ignore_accents: Match as if all were decomposed and had no nonspacing marks.
    ///     whole_words: The match has no word character beside it.
    ///     basename: Match only in what follows the key's last "/".
    ///     glob: Read patterns as globs over the whole key.
    ///     regex: Read patterns in the syntax of Rust's regex crate.
    ///     fuzzy: Allow so many insertions, deletions and substitutions of symbols.
    ///     swaps: With fuzzy, two swapped neighbours are one edit.
    ///     mismatches: Allow so many substitutions, and no other edit.
    ///     iupac: A code such as R, Y or N stands for any of its bases.
    ///     both_strands: Each pattern may also match as its reverse complement.
    ///
    /// Raises:
    ///     ValueError: An expression is malformed, or the arguments contradict each other.
    #[pyo3(signature = (*patterns, any_of=None, limit=None, top=None, **flags))]
    fn search(
        &self,
        patterns: &Bound<'_, PyTuple>,
        any_of: Option<&Bound<'_, PyAny>>,
        limit: Option<&Bound<'_, PyAny>>,
        top: Option<&Bound<'_, PyAny>>,
        flags: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Results> {
        Listing::new(self.opened()?, patterns, any_of, flags)?.keys(limit, top, false)
    }

    /// Like search(), but give each key as a Record, with its weight, values and distance.
    #[pyo3(signature = (*patterns, any_of=None, limit=None, top=None, **flags))]
    fn records(
        &self,
        patterns: &Bound<'_, PyTuple>,
        any_of: Option<&Bound<'_, PyAny>>,
        limit: Option<&Bound<'_, PyAny>>,
        top: Option<&Bound<'_, PyAny>>,
        flags: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Results> {
        Listing::new(self.opened()?, patterns, any_of, flags)?.keys(limit, top, true)
    }

    /// The Record of `key`, or None if it is no key.
    #[pyo3(signature = (key, /))]
    fn get<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let index = self.opened()?;
        let Some(found) = index.get(text::of(key, index.alphabet())?) else { return Ok(None) };
        let key = text::to_key(key.py(), &found.to_bytes(), index.alphabet())?;
        Record::new(found, None).with_key(key, index.alphabet()).map(Some)
    }

    /// Iterate over (offset, key) for each match in each key, by key and then offset.
    ///
    /// Offsets are in symbols, from 0. The flags are those of search().
    #[pyo3(signature = (pattern, /, **flags))]
    fn locate(
        &self,
        pattern: &Bound<'_, PyAny>,
        flags: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Results> {
        let patterns = PyTuple::new(pattern.py(), [pattern])?;
        Listing::new(self.opened()?, &patterns, None, flags)?
            .hits(|_, hit| Detail::Number(hit.symbols.start))
    }

    /// Iterate over each match in each key that search() finds, as a Hit, by key and then start.
    #[pyo3(signature = (*patterns, any_of=None, **flags))]
    fn hits(
        &self,
        patterns: &Bound<'_, PyTuple>,
        any_of: Option<&Bound<'_, PyAny>>,
        flags: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Results> {
        Listing::new(self.opened()?, patterns, any_of, flags)?
            .hits(|key, hit| Detail::Hit(hit, Record::new(key, None)))
    }

    /// Iterate over (node, prefix) for each trie node where a match ends, in no set order.
    ///
    /// A node is a number in preorder, and its prefix is the string from the root to it.
    /// Raises ValueError if there are several shards, as each has a trie of its own.
    #[pyo3(signature = (pattern, /))]
    fn locate_nodes(&self, pattern: &Bound<'_, PyAny>) -> PyResult<Results> {
        let index = self.opened()?;
        if index.shards().len() > 1 {
            let path = self.path.display();
            let message = format!("{path}: each shard numbers its own nodes; open one of them");
            return Err(PyValueError::new_err(message));
        }
        let text = text::of(pattern, index.alphabet())?;
        Ok(listing::nodes(index, &text))
    }

    /// The Cursor of the empty pattern, which every key holds.
    fn cursor(this: &Bound<'_, Self>) -> PyResult<Cursor> {
        Cursor::empty(this)
    }

    /// The Cursor of `pattern`, or None if no key holds it.
    #[pyo3(signature = (pattern, /))]
    fn find(this: &Bound<'_, Self>, pattern: &Bound<'_, PyAny>) -> PyResult<Option<Cursor>> {
        Cursor::find(this, pattern)
    }

    /// The symbols on the "left" or "right" of `pattern`. See Cursor.context.
    #[pyo3(signature = (pattern, /, side, *, by="keys", limit=None))]
    fn context<'py>(
        this: &Bound<'py, Self>,
        pattern: &Bound<'py, PyAny>,
        side: &str,
        by: &str,
        limit: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Vec<(Bound<'py, PyAny>, u64)>> {
        let context = Context::new(side, by, limit)?;
        Cursor::find(this, pattern)?
            .map_or(Ok(Vec::new()), |cursor| context.of(pattern.py(), &cursor))
    }

    /// The maximal pieces of `text` that occur in some key, as a list of (offset, piece).
    ///
    /// A piece can grow on neither side, and has at least `min_length` symbols. Pieces may
    /// overlap. Offsets are in symbols, from 0.
    #[pyo3(signature = (text, /, *, min_length=1))]
    fn overlaps<'py>(&self, text: &Bound<'py, PyAny>, min_length: i64) -> PyResult<Found<'py>> {
        scanning::overlaps(&*self.opened()?, text, min_length.try_into().unwrap_or(0))
    }

    /// The whole keys that occur in `text`, as a list of (offset, key), by offset and length.
    ///
    /// Offsets are in symbols, from 0. The empty key is left out. From each offset, the text
    /// is followed for as long as some key starts with it, so a key of n a's and a b takes
    /// n * n / 2 steps in a text of n a's.
    ///
    /// Args:
    ///     longest: Keep the leftmost longest matches, which do not overlap.
    ///     whole_words: The match has no word character beside it.
    ///     ignore_case: Use Unicode's simple case folding.
    #[pyo3(signature = (text, /, *, longest=false, whole_words=false, ignore_case=false))]
    fn scan<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        longest: bool,
        whole_words: bool,
        ignore_case: bool,
    ) -> PyResult<Found<'py>> {
        let options = ScanOptions::default().with_longest(longest).with_whole_words(whole_words);
        scanning::keys(&*self.opened()?, text, options.with_ignore_case(ignore_case))
    }

    /// The list of the keys that `text` starts with, shortest first.
    #[pyo3(signature = (text, /))]
    fn prefixes_of<'py>(&self, text: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let index = self.opened()?;
        let (py, alphabet) = (text.py(), index.alphabet());
        let keys = index.prefixes_of(text::of(text, alphabet)?).or_raise()?;
        keys.iter().map(|key| text::to_key(py, &key.to_bytes(), alphabet)).collect()
    }

    /// Check every byte against its checksum, and raise BadIndexError at the first fault.
    ///
    /// With `deep`, check the structures too. That takes nearly the time and memory of a build.
    #[pyo3(signature = (*, deep=false))]
    fn verify(&self, py: Python<'_>, deep: bool) -> PyResult<()> {
        let index = self.opened()?;
        let check = if deep { ShardedIndex::verify_deep } else { ShardedIndex::verify };
        Pace::Slow.run(py, move |_| check(&index))?.or_raise()
    }

    fn __len__(&self) -> PyResult<usize> {
        Ok(self.opened()?.len())
    }

    fn __contains__(&self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        let (py, index) = (key.py(), self.opened()?);
        let is_no_key = |error: &PyErr| {
            error.is_instance_of::<PyTypeError>(py)
                || error.is_instance_of::<PyValueError>(py)
                || error.is_instance_of::<PyOverflowError>(py)
        };
        match text::of(key, index.alphabet()) {
            Err(error) if is_no_key(&error) => Ok(false),
            text => Ok(index.get(text?).is_some()),
        }
    }

    fn __iter__(&self) -> PyResult<Results> {
        let source =
            Source::new(self.opened()?, |index| spell(index, index.keys().map(|key| (key, None))));
        Ok(Results::new(source, Pace::Quick))
    }

    fn __enter__(this: Bound<'_, Self>) -> PyResult<Bound<'_, Self>> {
        this.get().opened().map(|_| this)
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<'_, PyTuple>) {
        self.shared.release(_exception.py());
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let reopen = py.import("ambitrie._native")?.getattr("reopen")?;
        (reopen, (self.path.as_os_str(), self.fingerprint)).into_pyobject(py)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let path = self.path.as_os_str().into_pyobject(py)?.repr()?;
        let Ok(index) = self.opened() else {
            let state = if self.closed() { "closed" } else { "not loaded" };
            return Ok(format!("<ambitrie.Index {path}, {state}>"));
        };
        let (keys, alphabet) = (index.len(), index.alphabet());
        Ok(format!("<ambitrie.Index {path}, keys={keys}, alphabet=[{alphabet}]>"))
    }
}
