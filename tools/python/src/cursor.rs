//! `ambitrie.Cursor`

use std::sync::Arc;

use ambitrie::shards::{ShardedCursor, ShardedIndex};
use ambitrie::{Count, Side};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use yoke::{Yoke, Yokeable};

use crate::job::Pace;
use crate::matching::{count_by, size};
use crate::results::{Results, Source, spell};
use crate::text;

#[derive(Clone, Yokeable)]
struct View<'i>(ShardedCursor<'i>);

/// A pattern that occurs in an index, ready to be changed at either end.
///
/// A cursor never changes: each step returns a new one, or None if no key holds the
/// result. Its len() is that of the pattern, in symbols. It is always true.
#[pyclass(module = "ambitrie", frozen)]
pub struct Cursor(Yoke<View<'static>, Arc<ShardedIndex>>);

impl Cursor {
    pub fn empty(index: Arc<ShardedIndex>) -> Self {
        Self(Yoke::attach_to_cart(index, |index| View(index.cursor())))
    }

    pub fn find(index: Arc<ShardedIndex>, pattern: &[u8]) -> Option<Self> {
        let found =
            Yoke::try_attach_to_cart(index, |index| index.find(pattern).map(View).ok_or(()));
        found.ok().map(Self)
    }

    fn index(&self) -> &Arc<ShardedIndex> {
        self.0.backing_cart()
    }

    fn step(
        &self,
        step: impl for<'i> FnOnce(&ShardedCursor<'i>) -> Option<ShardedCursor<'i>>,
    ) -> Option<Self> {
        self.0.try_map_project_cloned(|view, _| step(&view.0).map(View).ok_or(())).ok().map(Self)
    }
}

#[pymethods]
impl Cursor {
    /// Add all of `symbols` to the left of the pattern. Each takes O(log σ) time.
    fn extend_left(&self, symbols: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let text = text::of(symbols, self.index().alphabet())?;
        Ok(self.step(|cursor| cursor.prepend(&text)))
    }

    /// Add all of `symbols` to the right of the pattern. Each takes O(log σ) time.
    fn extend_right(&self, symbols: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let text = text::of(symbols, self.index().alphabet())?;
        Ok(self.step(|cursor| cursor.append(&text)))
    }

    /// Remove the pattern's first symbol, or return None if it is empty.
    fn drop_left(&self) -> Option<Self> {
        self.step(|cursor| cursor.drop_left())
    }

    /// Remove the pattern's last symbol, or return None if it is empty.
    fn drop_right(&self) -> Option<Self> {
        self.step(|cursor| cursor.drop_right())
    }

    /// How often the pattern occurs, in O(1) time. See Index.count for `by`.
    #[pyo3(signature = (*, by="keys"))]
    fn count(&self, by: &str) -> PyResult<u64> {
        Ok(self.0.get().0.count(count_by(by)?))
    }

    /// The pattern, in the form of a key.
    #[getter]
    fn pattern<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        text::to_key(py, &self.0.get().0.to_bytes(), self.index().alphabet())
    }

    /// Iterate over the keys that hold the pattern, in key order.
    fn keys(&self) -> Results {
        let cursor = &self.0.get().0;
        let pace = Pace::of_nodes(cursor.count(Count::Paths));
        // The results must borrow from their own handle on the index.
        let source = Source::new(self.index().clone(), |index| {
            let mut labels = cursor.labels().into_iter();
            let again = labels.try_fold(index.cursor(), |grown, label| grown.extend_right(label));
            let keys = again.into_iter().flat_map(|cursor| cursor.keys());
            spell(index, keys.map(|key| (key, None)))
        });
        Results::new(source, pace)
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

    fn __len__(&self) -> usize {
        self.0.get().0.len()
    }

    fn __bool__(&self) -> bool {
        true
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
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
        let (view, alphabet) = (&cursor.0.get().0, cursor.index().alphabet());
        let counts = py.detach(|| view.context(self.side, self.by, self.limit));
        let pair = |(label, count)| Ok((text::to_symbol(py, label, alphabet)?, count));
        counts.into_iter().map(pair).collect()
    }
}
