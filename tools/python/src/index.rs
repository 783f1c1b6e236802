//! `ambitrie.Index`

use std::borrow::Cow;
use std::path::{self, PathBuf};
use std::sync::Arc;

use ambitrie::shards::{ShardedIndex, ShardedKey};
use ambitrie::{Hit, Query, ScanOptions};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::import_exception;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use crate::cursor::{Context, Cursor};
use crate::errors::OrRaise;
use crate::job::Pace;
use crate::matching::{Matching, count_by, size};
use crate::results::{Detail, Record, Results, Source, spell};
use crate::text::{self, Texts};
use crate::{batch, query};

import_exception!(ambitrie._types, StaleIndexError);

/// A text is read in parts of this many bytes, with a look for signals after each.
const TEXT_PART: usize = 1 << 16;

/// Map an index file or a folder of shards. Nothing is read until it is searched.
///
/// With `verify`, check every byte first. Raises OSError if the path cannot be read,
/// and BadIndexError if it holds no sound index.
#[pyfunction]
#[pyo3(signature = (path, *, verify=false))]
pub fn open(py: Python<'_>, path: PathBuf, verify: bool) -> PyResult<Index> {
    let opened = Arc::new(py.detach(|| ShardedIndex::open(&path)).or_raise()?);
    let index = Index { opened, path: path::absolute(path)? };
    if verify {
        index.verify(py, false)?;
    }
    Ok(index)
}

/// Unpickle an index.
#[pyfunction]
pub fn reopen(py: Python<'_>, path: PathBuf, fingerprint: u64) -> PyResult<Index> {
    let index = open(py, path, false)?;
    if index.opened.fingerprint() != fingerprint {
        let path = index.path.display();
        let message = format!("{path}: the index was replaced since it was opened; open it again");
        return Err(StaleIndexError::new_err(message));
    }
    Ok(index)
}

/// A substring index, read in place. ambitrie.open gives one.
///
/// It is a sorted collection of its distinct keys, with len(), `in` and iteration. Any
/// number of threads may use it at once. It pickles as its path, and unpickling raises
/// StaleIndexError if that now holds another index.
#[pyclass(module = "ambitrie", frozen, weakref)]
pub struct Index {
    opened: Arc<ShardedIndex>,
    path: PathBuf,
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
    fn alphabet(&self) -> String {
        self.opened.alphabet().kind().to_string()
    }

    /// The text between tokens or integers, or None if that is white space or nothing.
    #[getter]
    fn delimiter<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let alphabet = self.opened.alphabet();
        alphabet.delimiter().map(|delimiter| text::to_string(py, delimiter, alphabet)).transpose()
    }

    /// How the index is stored: "full" or "compact".
    #[getter]
    fn layout(&self) -> String {
        self.opened.layout().to_string()
    }

    /// The number of shards. A single file has one.
    #[getter]
    fn shards(&self) -> usize {
        self.opened.shards().len()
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
        let matching = &Matching::new(&self.opened, flags)?;
        let text = query::pattern(&self.opened, pattern, matching)?;
        query::count(&self.opened, pattern.py(), &text, count_by(by)?, matching)
    }

    /// The list of the count() of each of `patterns`, which is any iterable.
    ///
    /// Plain patterns go in batches whose memory reads overlap, so this is much faster
    /// than a loop.
    #[pyo3(signature = (patterns, /, *, by="keys", **flags))]
    fn count_many<'py>(
        &self,
        patterns: &Bound<'py, PyAny>,
        by: &str,
        flags: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Bound<'py, PyList>> {
        batch::count_many(
            &self.opened,
            patterns,
            count_by(by)?,
            &Matching::new(&self.opened, flags)?,
        )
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
        self.list(patterns, any_of, limit, top, flags, false)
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
        self.list(patterns, any_of, limit, top, flags, true)
    }

    /// The Record of `key`, or None if it is no key.
    #[pyo3(signature = (key, /))]
    fn get<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let Some(found) = self.opened.get(self.text(key)?) else { return Ok(None) };
        let key = text::to_key(key.py(), &found.to_bytes(), self.opened.alphabet())?;
        Record::new(found, None).with_key(key, &self.opened).map(Some)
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
        self.list_hits(&patterns, None, flags, |_, hit| Detail::Number(hit.symbols.start))
    }

    /// Iterate over each match in each key that search() finds, as a Hit, by key and then start.
    #[pyo3(signature = (*patterns, any_of=None, **flags))]
    fn hits(
        &self,
        patterns: &Bound<'_, PyTuple>,
        any_of: Option<&Bound<'_, PyAny>>,
        flags: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Results> {
        self.list_hits(patterns, any_of, flags, |key, hit| Detail::Hit(hit, Record::new(key, None)))
    }

    /// Iterate over (node, prefix) for each trie node where a match ends, in no set order.
    ///
    /// A node is a number in preorder, and its prefix is the string from the root to it.
    /// Raises ValueError if there are several shards, as each has a trie of its own.
    #[pyo3(signature = (pattern, /))]
    fn locate_nodes(&self, pattern: &Bound<'_, PyAny>) -> PyResult<Results> {
        if self.shards() > 1 {
            let path = self.path.display();
            let message = format!("{path}: each shard numbers its own nodes; open one of them");
            return Err(PyValueError::new_err(message));
        }
        let text = self.text(pattern)?;
        let source = Source::new(self.opened.clone(), |index| {
            let only = &index.shards()[0];
            let mut nodes = only.find(text).into_iter().flat_map(|cursor| cursor.paths());
            let mut speller = only.speller();
            Box::new(move |batch| {
                let node = nodes.next()?;
                batch.keys.push(speller.spell(node));
                batch.details.push(Detail::Number(node.get()));
                Some(())
            })
        });
        Ok(Results::new(source, Pace::Quick))
    }

    /// The Cursor of the empty pattern, which every key holds.
    fn cursor(&self) -> Cursor {
        Cursor::empty(self.opened.clone())
    }

    /// The Cursor of `pattern`, or None if no key holds it.
    #[pyo3(signature = (pattern, /))]
    fn find(&self, pattern: &Bound<'_, PyAny>) -> PyResult<Option<Cursor>> {
        Ok(Cursor::find(self.opened.clone(), &self.text(pattern)?))
    }

    /// The symbols on the "left" or "right" of `pattern`. See Cursor.context.
    #[pyo3(signature = (pattern, /, side, *, by="keys", limit=None))]
    fn context<'py>(
        &self,
        pattern: &Bound<'py, PyAny>,
        side: &str,
        by: &str,
        limit: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Vec<(Bound<'py, PyAny>, u64)>> {
        let context = Context::new(side, by, limit)?;
        self.find(pattern)?.map_or(Ok(Vec::new()), |cursor| context.of(pattern.py(), &cursor))
    }

    /// The maximal pieces of `text` that occur in some key, as a list of (offset, piece).
    ///
    /// A piece can grow on neither side, and has at least `min_length` symbols. Pieces may
    /// overlap. Offsets are in symbols, from 0.
    #[pyo3(signature = (text, /, *, min_length=1))]
    fn overlaps<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        min_length: i64,
    ) -> PyResult<Vec<(u64, Bound<'py, PyAny>)>> {
        let mut scanner = self.opened.overlap_scanner(min_length.try_into().unwrap_or(0));
        self.find_in_parts(text, |part, is_last, add| {
            let overlaps = if is_last { scanner.finish(part) } else { scanner.feed(part) }?;
            overlaps.iter().for_each(|overlap| add(overlap.offset(), &overlap.to_bytes()));
            Ok(())
        })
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
    ) -> PyResult<Vec<(u64, Bound<'py, PyAny>)>> {
        let options = ScanOptions::default().with_longest(longest).with_whole_words(whole_words);
        let mut scanner = self.opened.scanner(options.with_ignore_case(ignore_case)).or_raise()?;
        let mut speller = self.opened.speller();
        self.find_in_parts(text, |part, is_last, add| {
            let add = |(offset, key): (u64, ShardedKey<'_>)| add(offset, speller.spell(key));
            match is_last {
                true => scanner.finish(part)?.for_each(add),
                false => scanner.feed(part)?.for_each(add),
            }
            Ok(())
        })
    }

    /// The list of the keys that `text` starts with, shortest first.
    #[pyo3(signature = (text, /))]
    fn prefixes_of<'py>(&self, text: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let keys = self.opened.prefixes_of(self.text(text)?).or_raise()?;
        let (py, alphabet) = (text.py(), self.opened.alphabet());
        keys.iter().map(|key| text::to_key(py, &key.to_bytes(), alphabet)).collect()
    }

    /// Check every byte against its checksum, and raise BadIndexError at the first fault.
    ///
    /// With `deep`, check the structures too. That takes nearly the time and memory of a build.
    #[pyo3(signature = (*, deep=false))]
    fn verify(&self, py: Python<'_>, deep: bool) -> PyResult<()> {
        let index = self.opened.clone();
        let check = if deep { ShardedIndex::verify_deep } else { ShardedIndex::verify };
        Pace::Slow.run(py, move |_| check(&index))?.or_raise()
    }

    fn __len__(&self) -> usize {
        self.opened.len()
    }

    fn __contains__(&self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        let py = key.py();
        let is_no_key = |error: &PyErr| {
            error.is_instance_of::<PyTypeError>(py)
                || error.is_instance_of::<PyValueError>(py)
                || error.is_instance_of::<PyOverflowError>(py)
        };
        match self.text(key) {
            Err(error) if is_no_key(&error) => Ok(false),
            text => Ok(self.opened.get(text?).is_some()),
        }
    }

    fn __iter__(&self) -> Results {
        let source = Source::new(self.opened.clone(), |index| {
            spell(index, index.keys().map(|key| (key, None)))
        });
        Results::new(source, Pace::Quick)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let reopen = py.import("ambitrie._native")?.getattr("reopen")?;
        (reopen, (self.path.as_os_str(), self.opened.fingerprint())).into_pyobject(py)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let path = self.path.as_os_str().into_pyobject(py)?.repr()?;
        let (keys, alphabet) = (self.opened.len(), self.opened.alphabet());
        Ok(format!("<ambitrie.Index {path}, keys={keys}, alphabet=[{alphabet}]>"))
    }
}

impl Index {
    fn text<'a>(&self, pattern: &'a Bound<'_, PyAny>) -> PyResult<Cow<'a, [u8]>> {
        text::of(pattern, self.opened.alphabet())
    }

    /// Lists what `find` adds for each part of `text`. It learns if the part is the last.
    fn find_in_parts<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        mut find: impl FnMut(&[u8], bool, &mut dyn FnMut(u64, &[u8])) -> ambitrie::Result<()> + Send,
    ) -> PyResult<Vec<(u64, Bound<'py, PyAny>)>> {
        let (py, text) = (text.py(), self.text(text)?);
        let (mut found, mut offsets, mut pieces) = (Vec::new(), Vec::new(), Texts::default());
        let mut parts = text.chunks((TEXT_PART / self.shards()).max(1)).peekable();
        while let Some(part) = parts.next() {
            let is_last = parts.peek().is_none();
            let mut add = |offset: u64, piece: &[u8]| {
                offsets.push(offset);
                pieces.push(piece);
            };
            py.detach(|| find(part, is_last, &mut add)).or_raise()?;
            for (offset, piece) in offsets.drain(..).zip(pieces.iter()) {
                found.push((offset, text::to_key(py, piece, self.opened.alphabet())?));
            }
            pieces.clear();
            py.check_signals()?;
        }
        Ok(found)
    }

    fn query(
        &self,
        patterns: &Bound<'_, PyTuple>,
        any_of: Option<&Bound<'_, PyAny>>,
        matching: &Matching,
    ) -> PyResult<Query> {
        let all = Query::all(matching.texts(&self.opened, patterns, "patterns")?);
        Ok(matching.query(match any_of {
            Some(any_of) => all.and_any(matching.texts(&self.opened, any_of, "any_of")?),
            None => all,
        }))
    }

    fn list_hits(
        &self,
        patterns: &Bound<'_, PyTuple>,
        any_of: Option<&Bound<'_, PyAny>>,
        flags: Option<&Bound<'_, PyDict>>,
        detail: fn(ShardedKey<'_>, Hit) -> Detail,
    ) -> PyResult<Results> {
        let index = self.opened.clone();
        let query = self.query(patterns, any_of, &Matching::new(&index, flags)?)?;
        let pace = query::pace(&index, &query);
        let start = move |_: &_| {
            Source::try_new(index, |index| {
                let hits = index.search(&query)?.hits();
                Ok(spell(index, hits.map(move |(key, hit)| (key, Some(detail(key, hit))))))
            })
        };
        let source: ambitrie::Result<_> = pace.run(patterns.py(), start)?;
        Ok(Results::new(source.or_raise()?, pace))
    }

    fn list(
        &self,
        patterns: &Bound<'_, PyTuple>,
        any_of: Option<&Bound<'_, PyAny>>,
        limit: Option<&Bound<'_, PyAny>>,
        top: Option<&Bound<'_, PyAny>>,
        flags: Option<&Bound<'_, PyDict>>,
        as_records: bool,
    ) -> PyResult<Results> {
        let (index, matching) = (self.opened.clone(), Matching::new(&self.opened, flags)?);
        let limit = limit.map(|limit| size(limit, "limit")).transpose()?;
        let top = top.map(|top| size(top, "top")).transpose()?;
        if limit.is_some() && top.is_some() {
            return Err(PyValueError::new_err("give limit or top, not both"));
        }
        let query = self.query(patterns, any_of, &matching)?;
        let pace = query::pace(&index, &query);
        let start = move |_: &_| {
            Source::try_new(index, |index| {
                if let Some(top) = top {
                    let is_approximate = matching.is_approximate();
                    let record = move |key, distance| {
                        Detail::Record(Record::new(key, is_approximate.then_some(distance)))
                    };
                    let best = index.ranked(&query)?.take(top);
                    return Ok(spell(
                        index,
                        best.map(move |(key, distance)| {
                            (key, as_records.then(|| record(key, distance)))
                        }),
                    ));
                }
                let search = index.search(&query)?;
                let keys = limit.map_or_else(|| search.keys(), |limit| search.any_keys(limit));
                let record = move |key| Detail::Record(Record::new(key, search.distance(key)));
                Ok(spell(index, keys.map(move |key| (key, as_records.then(|| record(key))))))
            })
        };
        let source: ambitrie::Result<_> = pace.run(patterns.py(), start)?;
        Ok(Results::new(source.or_raise()?, pace))
    }
}
