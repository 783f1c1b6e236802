//! The lookups of a catalog: their arguments, and their results as Python objects.

use std::num::NonZeroUsize;
use std::sync::Arc;

use ambitrie::catalog::{Catalog, Id, MAX_TEXT, Near, Options, Record, Sought};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyIterator, PyList, PyString, PyTuple, PyType};
use pyo3::{IntoPyObjectExt, intern};
use yoke::{Yoke, Yokeable};

use super::build::{field_text, name_bytes};
use crate::errors::{OrRaise, blame, warn};
use crate::job::Pace;
use crate::text;

/// The texts that are matched between two looks at whether the caller still waits.
const BATCH: usize = 4096;
/// A search within so many edits ends too soon to be worth a thread.
const QUICK_EDITS: usize = 3;

#[derive(Yokeable)]
struct Answers<'c>(Vec<Vec<Near<'c>>>);

/// A text, and its value in each column of the filter.
type Row = (String, Vec<String>);

pub struct Request<'py> {
    catalog: Arc<Catalog<'static>>,
    options: Options,
    top: usize,
    pace: Pace,
    /// The fields that each text has a value of its own for.
    columns: Vec<(String, Bound<'py, PyIterator>)>,
}

fn count(number: i64, name: &str) -> PyResult<usize> {
    let refuse = |_| PyValueError::new_err(format!("{name} must be 0 or more, not {number}"));
    number.try_into().map_err(refuse)
}

/// The items of a column, which plays `role`.
fn items<'py>(column: &Bound<'py, PyAny>, role: &str) -> PyResult<Bound<'py, PyIterator>> {
    column.py().import("ambitrie._columns")?.call_method1("cells", (column, role))?.try_iter()
}

fn id<'py>(py: Python<'py>, record: Record<'_>) -> PyResult<Bound<'py, PyAny>> {
    match record.id() {
        Id::Integer(number) => number.into_bound_py_any(py),
        Id::Text(text) => text.into_bound_py_any(py),
    }
}

fn fields<'py>(py: Python<'py>, record: Record<'_>) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    record.fields().try_for_each(|(name, value)| fields.set_item(name, value))?;
    Ok(fields)
}

/// Half of a surrogate pair, as from a text that was cut, counts as a typo.
fn typed(text: &Bound<'_, PyAny>) -> PyResult<String> {
    let string = text.cast::<PyString>().map_err(|_| text::wrong_type(text, "the text", "str"))?;
    // Each of its three bytes gets a replacement character.
    Ok(string.to_string_lossy().replace("\u{fffd}\u{fffd}\u{fffd}", "\u{fffd}"))
}

impl<'py> Request<'py> {
    pub fn new(catalog: Arc<Catalog<'static>>, top: i64, fuzzy: Option<i64>) -> PyResult<Self> {
        let (top, fuzzy) = (count(top, "top")?, fuzzy.map(|it| count(it, "fuzzy")).transpose()?);
        let options = fuzzy.into_iter().fold(Options::new().with_top(top), Options::with_fuzzy);
        let pace =
            if fuzzy.is_none_or(|edits| edits <= QUICK_EDITS) { Pace::Quick } else { Pace::Slow };
        Ok(Self { catalog, options, top, pace, columns: Vec::new() })
    }

    /// Reads the argument `where`. Unless it `takes_columns`, any iterable is of alternatives.
    pub fn filtered(
        mut self,
        filter: Option<&Bound<'py, PyAny>>,
        takes_columns: bool,
    ) -> PyResult<Self> {
        let Some(filter) = filter else { return Ok(self) };
        let pairs = filter.call_method0(intern!(filter.py(), "items"));
        for pair in pairs.map_err(|_| text::wrong_type(filter, "where", "a dict"))?.try_iter()? {
            let (field, values): (String, Bound<'_, PyAny>) = pair?.extract()?;
            let is_set = values
                .is_instance(&filter.py().import("collections.abc")?.getattr("Set")?)?
                || values.is_instance_of::<PyTuple>();
            let values = if text::of_string(&values)?.is_some() || values.try_iter().is_err() {
                vec![field_text(&values)?]
            } else if takes_columns && !is_set {
                self.check_field(&field)?;
                self.columns.push((field, items(&values, "where")?));
                continue;
            } else {
                items(&values, "where")?
                    .map(|value| field_text(&value?))
                    .collect::<PyResult<_>>()?
            };
            self.options = self.options.with_filter(&field, values);
        }
        Ok(self)
    }

    fn check_field(&self, name: &str) -> PyResult<()> {
        self.catalog.nearest("", &Options::new().with_filter(name, [""])).map(drop).or_raise()
    }

    pub fn suggest(self, text: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        static SUGGESTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let (py, text, Self { catalog, options, .. }) = (text.py(), typed(text)?, self);
        let class = SUGGESTION.import(py, "ambitrie._types", "Suggestion")?;
        let found = py.detach(|| catalog.suggest(&text, &options)).or_raise()?;
        let objects = found.iter().map(|it| {
            let (record, highlights) =
                (it.record, Vec::from_iter(it.char_highlights().map(|it| (it.start, it.end))));
            class.call1((
                id(py, record)?,
                record.name(),
                record.weight(),
                fields(py, record)?,
                it.typos,
                it.matched,
                highlights,
            ))
        });
        objects.collect()
    }

    pub fn nearest(self, text: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        static NEAR: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let (py, text, Self { catalog, options, pace, .. }) = (text.py(), typed(text)?, self);
        let class = NEAR.import(py, "ambitrie._types", "Near")?;
        let found = pace.run(py, move |_| {
            Yoke::<Answers<'static>, _>::try_attach_to_cart(catalog, |catalog| {
                catalog.nearest(&text, &options).map(|found| Answers(vec![found]))
            })
        });
        let found = found?.or_raise()?;
        let object = |&Near { record, distance, .. }: &Near<'_>| {
            class.call1((
                id(py, record)?,
                record.name(),
                record.weight(),
                fields(py, record)?,
                distance,
            ))
        };
        found.get().0[0].iter().map(object).collect()
    }

    pub fn nearest_many(
        mut self,
        texts: &Bound<'py, PyAny>,
        fields: &[String],
        threads: NonZeroUsize,
    ) -> PyResult<Bound<'py, PyDict>> {
        let py = texts.py();
        self.catalog.nearest("", &self.options).or_raise()?;
        fields.iter().try_for_each(|name| self.check_field(name))?;
        let (mut texts, table) = (items(texts, "texts")?, Table::new(py, self.top > 1, fields)?);
        let (mut first, mut unread) = (0, 0);
        loop {
            let rows = self.next_rows(&mut texts, first, &mut unread)?;
            if rows.is_empty() {
                break;
            }
            for found in &self.answer(py, rows, threads)?.get().0 {
                table.push(first, found)?;
                first += 1;
            }
        }
        if let Some((field, _)) =
            self.columns.iter().find(|(_, rest)| rest.clone().next().is_some())
        {
            return Err(uneven(field, "more"));
        }
        if unread > 0 {
            let cause = format!("longer than {MAX_TEXT} characters or not valid Unicode");
            warn(py, &format!("{unread} of the texts got no match, as they are {cause}"))?;
        }
        Ok(table.lists)
    }

    /// A text that cannot be looked up comes as an empty one, and is counted as `unread`.
    fn next_rows(
        &mut self,
        texts: &mut Bound<'py, PyIterator>,
        first: usize,
        unread: &mut usize,
    ) -> PyResult<Vec<Row>> {
        let (py, mut rows) = (texts.py(), Vec::new());
        for (number, text) in (first..).zip(texts.take(BATCH)) {
            let blamed = |error| blame(py, error, "text", number as u64);
            let text = text?;
            let bytes = match name_bytes(&text, "a text") {
                // It has half of a surrogate pair.
                Err(_) if text.is_instance_of::<PyString>() => None,
                bytes => Some(bytes.map_err(blamed)?),
            };
            let text = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
            let text = text.filter(|text| text.chars().nth(MAX_TEXT).is_none());
            *unread += usize::from(text.is_none());
            let value = |(field, column): &mut (String, Bound<'py, PyIterator>)| {
                field_text(&column.next().ok_or_else(|| uneven(field, "fewer"))??)
            };
            let values = self.columns.iter_mut().map(value).collect::<PyResult<_>>();
            rows.push((text.unwrap_or_default(), values.map_err(blamed)?));
        }
        py.check_signals().map(|()| rows)
    }

    fn answer(
        &self,
        py: Python<'_>,
        rows: Vec<Row>,
        threads: NonZeroUsize,
    ) -> PyResult<Yoke<Answers<'static>, Arc<Catalog<'static>>>> {
        let (catalog, options) = (self.catalog.clone(), self.options.clone());
        let fields = Vec::from_iter(self.columns.iter().map(|(field, _)| field.clone()));
        // After Ctrl-C, the thread runs on until it has done so many.
        let step = if self.pace == Pace::Quick { BATCH } else { BATCH / 32 };
        let answers = Pace::Slow.run(py, move |flag| {
            Yoke::try_attach_to_cart(catalog, |catalog| {
                let mut answers = Vec::new();
                for rows in rows.chunks(step) {
                    flag.check();
                    let sought = rows.iter().map(|(text, values)| {
                        let filters = fields.iter().zip(values);
                        filters
                            .fold(Sought::new(text), |it, (field, value)| it.within(field, value))
                    });
                    answers.extend(catalog.nearest_many(sought, &options, threads)?);
                }
                Ok::<_, ambitrie::Error>(Answers(answers))
            })
        });
        answers?.or_raise()
    }
}

fn uneven(field: &str, how: &str) -> PyErr {
    PyValueError::new_err(format!(
        "where[{field:?}] has {how} values than there are texts; for alternatives, give a set"
    ))
}

/// The result of `nearest_many`, as it grows.
struct Table<'py, 'f> {
    lists: Bound<'py, PyDict>,
    rows: Option<Bound<'py, PyList>>,
    /// Those of the id, the name, the distance and the fields.
    columns: Vec<Bound<'py, PyList>>,
    fields: &'f [String],
}

impl<'py, 'f> Table<'py, 'f> {
    fn new(py: Python<'py>, has_rows: bool, fields: &'f [String]) -> PyResult<Self> {
        let lists = PyDict::new(py);
        let add = |name: &str| {
            if lists.contains(name)? {
                return Err(PyValueError::new_err(format!(
                    "the result has a list {name:?} already"
                )));
            }
            let list = PyList::empty(py);
            lists.set_item(name, &list).map(|()| list)
        };
        let rows = has_rows.then(|| add("row")).transpose()?;
        let names = ["id", "name", "distance"].into_iter().chain(fields.iter().map(String::as_str));
        let columns = names.map(add).collect::<PyResult<_>>()?;
        Ok(Self { lists, rows, columns, fields })
    }

    fn push(&self, row: usize, found: &[Near<'_>]) -> PyResult<()> {
        let py = self.lists.py();
        for _ in 0..found.len().max(1) {
            self.rows.iter().try_for_each(|rows| rows.append(row))?;
        }
        if found.is_empty() {
            return self.columns.iter().try_for_each(|column| column.append(py.None()));
        }
        for &Near { record, distance, .. } in found {
            self.columns[0].append(id(py, record)?)?;
            self.columns[1].append(record.name())?;
            self.columns[2].append(distance)?;
            let mut fields = self.columns[3..].iter().zip(self.fields);
            fields.try_for_each(|(column, name)| column.append(record.field(name)))?;
        }
        Ok(())
    }
}
