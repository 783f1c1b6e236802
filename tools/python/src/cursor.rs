//! `ambitrie.Cursor`

use std::sync::Arc;

use ambitrie::shards::{ShardedCursor, ShardedIndex};
use ambitrie::{AlphabetKind, Count, Label, Side};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString, PyTuple};
use yoke::{Yoke, Yokeable};

use crate::index::Index;
use crate::job::Pace;
use crate::matching::{count_by, size};
use crate::results::{Results, Source, spell};
use crate::text;

#[derive(Clone, Yokeable)]
struct View<'i>(ShardedCursor<'i>);

/// A pattern that occurs in an index, ready to be changed at either end.
///
/// A cursor never changes: each step returns a new one, or None if no key holds the
/// result. Its len() is that of the pattern, in symbols. It is always true. It pickles as
/// its index and its symbols.
#[pyclass(module = "ambitrie", frozen)]
pub struct Cursor {
    /// It has none if it was unpickled with an index that could not be loaded.
    place: Option<Place>,
    /// The cursors of one pickle share this, and so map the files once.
    owner: Py<Index>,
}

type Place = Yoke<View<'static>, Arc<ShardedIndex>>;

/// Unpickle a cursor.
#[pyfunction]
pub fn refind(owner: &Bound<'_, Index>, symbols: Vec<Bound<'_, PyAny>>) -> PyResult<Cursor> {
    let Ok(index) = owner.get().opened() else {
        return Ok(Cursor { place: None, owner: owner.clone().unbind() });
    };
    let kind = index.alphabet().kind();
    let labels = symbols.iter().map(|it| unpickle_label(it, kind)).collect::<PyResult<Vec<_>>>()?;
    Cursor::new(owner, index, |index| of_labels(index, labels))
        .ok_or_else(|| PyValueError::new_err("no key holds the pattern of the pickled cursor"))
}

/// The symbols are kept apart, as their joined text need not split into the same ones.
fn pickle_label<'py>(py: Python<'py>, label: Label<'_>) -> PyResult<Bound<'py, PyAny>> {
    Ok(match label {
        Label::Char(character) => character.into_pyobject(py)?.into_any(),
        Label::Byte(byte) => byte.into_pyobject(py)?.into_any(),
        Label::Int(int) => int.into_pyobject(py)?.into_any(),
        token => PyBytes::new(py, &token.to_bytes()).into_any(),
    })
}

fn unpickle_label<'a>(symbol: &'a Bound<'_, PyAny>, kind: AlphabetKind) -> PyResult<Label<'a>> {
    Ok(match kind {
        AlphabetKind::Ints => Label::Int(symbol.extract()?),
        AlphabetKind::Tokens => Label::Token(symbol.cast::<PyBytes>()?.as_bytes()),
        _ if symbol.is_instance_of::<PyString>() => Label::Char(symbol.extract()?),
        _ => Label::Byte(symbol.extract()?),
    })
}

fn of_labels<'i>(index: &'i ShardedIndex, labels: Vec<Label<'_>>) -> Option<ShardedCursor<'i>> {
    labels.into_iter().try_fold(index.cursor(), |grown, label| grown.extend_right(label))
}

impl Cursor {
    fn new(
        owner: &Bound<'_, Index>,
        index: Arc<ShardedIndex>,
        find: impl FnOnce(&ShardedIndex) -> Option<ShardedCursor<'_>>,
    ) -> Option<Self> {
        let place =
            Yoke::try_attach_to_cart(index, |index| find(index).map(View).ok_or(())).ok()?;
        Some(Self { place: Some(place), owner: owner.clone().unbind() })
    }

    pub fn empty(owner: &Bound<'_, Index>) -> PyResult<Self> {
        let place = Yoke::attach_to_cart(owner.get().opened()?, |index| View(index.cursor()));
        Ok(Self { place: Some(place), owner: owner.clone().unbind() })
    }

    pub fn find(owner: &Bound<'_, Index>, pattern: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let index = owner.get().opened()?;
        let text = text::of(pattern, index.alphabet())?;
        Ok(Self::new(owner, index, |index| index.find(text)))
    }

    fn place(&self) -> PyResult<&Place> {
        self.place.as_ref().ok_or_else(|| {
            self.owner.get().opened().expect_err("an index that is not open never opens")
        })
    }

    fn view(&self) -> PyResult<&ShardedCursor<'_>> {
        Ok(&self.place()?.get().0)
    }

    fn index(&self) -> PyResult<&Arc<ShardedIndex>> {
        Ok(self.place()?.backing_cart())
    }

    fn step(
        &self,
        py: Python<'_>,
        step: impl for<'i> FnOnce(&ShardedCursor<'i>) -> Option<ShardedCursor<'i>>,
    ) -> PyResult<Option<Self>> {
        let next =
            self.place()?.try_map_project_cloned(|view, _| step(&view.0).map(View).ok_or(()));
        Ok(next.ok().map(|place| Self { place: Some(place), owner: self.owner.clone_ref(py) }))
    }
}

#[pymethods]
impl Cursor {
    /// Add all of `symbols` to the left of the pattern. Each takes O(log σ) time.
    fn extend_left(&self, symbols: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let text = text::of(symbols, self.index()?.alphabet())?;
        self.step(symbols.py(), |cursor| cursor.prepend(&text))
    }

    /// Add all of `symbols` to the right of the pattern. Each takes O(log σ) time.
    fn extend_right(&self, symbols: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let text = text::of(symbols, self.index()?.alphabet())?;
        self.step(symbols.py(), |cursor| cursor.append(&text))
    }

    /// Remove the pattern's first symbol, or return None if it is empty.
    fn drop_left(&self, py: Python<'_>) -> PyResult<Option<Self>> {
        self.step(py, |cursor| cursor.drop_left())
    }

    /// Remove the pattern's last symbol, or return None if it is empty.
    fn drop_right(&self, py: Python<'_>) -> PyResult<Option<Self>> {
        self.step(py, |cursor| cursor.drop_right())
    }

    /// How often the pattern occurs, in O(1) time. See Index.count for `by`.
    #[pyo3(signature = (*, by="keys"))]
    fn count(&self, by: &str) -> PyResult<u64> {
        Ok(self.view()?.count(count_by(by)?))
    }

    /// The pattern, in the form of a key.
    #[getter]
    fn pattern<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        text::to_key(py, &self.view()?.to_bytes(), self.index()?.alphabet())
    }

    /// Iterate over the keys that hold the pattern, in key order.
    fn keys(&self) -> PyResult<Results> {
        let cursor = self.view()?;
        let pace = Pace::of_nodes(cursor.count(Count::Paths));
        // The results must borrow from their own handle on the index.
        let source = Source::new(self.index()?.clone(), |index| {
            let keys = of_labels(index, cursor.labels()).into_iter().flat_map(|again| again.keys());
            spell(index, keys.map(|key| (key, None)))
        });
        Ok(Results::new(source, pace))
    }

    /// The symbols on the "left" or "right" of the pattern, as a list of (symbol, count).
    ///
    /// A count is that of the pattern extended by the symbol. The pairs come by falling
    /// count, and then by symbol. `limit` keeps the first so many.
    #[pyo3(signature = (side, *, by="keys", limit=None))]
    fn context<'py>(
        &self,
        py: Python<'py>,
        side: &str,
        by: &str,
        limit: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Vec<(Bound<'py, PyAny>, u64)>> {
        Context::new(side, by, limit)?.of(py, self)
    }

    fn __len__(&self) -> PyResult<usize> {
        Ok(self.view()?.len())
    }

    fn __bool__(&self) -> bool {
        true
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let symbols = self.view()?.labels().into_iter().map(|label| pickle_label(py, label));
        let symbols = PyList::new(py, symbols.collect::<PyResult<Vec<_>>>()?)?;
        let refind = py.import("ambitrie._native")?.getattr("refind")?;
        (refind, (&self.owner, symbols)).into_pyobject(py)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        if self.place.is_none() {
            return Ok("<ambitrie.Cursor, not loaded>".to_owned());
        }
        Ok(format!("<ambitrie.Cursor {}>", self.pattern(py)?.repr()?))
    }
}

/// The arguments of `context`.
#[derive(Clone, Copy)]
pub struct Context {
    side: Side,
    by: Count,
    limit: usize,
}

impl Context {
    pub fn new(side: &str, by: &str, limit: Option<&Bound<'_, PyAny>>) -> PyResult<Self> {
        let side = match side {
            "left" => Side::Left,
            "right" => Side::Right,
            _ => {
                let message = format!("side must be 'left' or 'right', not '{side}'");
                return Err(PyValueError::new_err(message));
            }
        };
        let limit = limit.map_or(Ok(usize::MAX), |limit| size(limit, "limit"))?;
        Ok(Self { side, by: count_by(by)?, limit })
    }

    pub fn of<'py>(
        self,
        py: Python<'py>,
        cursor: &Cursor,
    ) -> PyResult<Vec<(Bound<'py, PyAny>, u64)>> {
        let (view, alphabet) = (cursor.view()?, cursor.index()?.alphabet());
        let counts = py.detach(|| view.context(self.side, self.by, self.limit));
        let pair = |(label, count)| Ok((text::to_symbol(py, label, alphabet)?, count));
        counts.into_iter().map(pair).collect()
    }
}
