//! The builder behind `catalog` and `catalog_from_files`. Records are copied out in batches, and
//! added without the GIL.

use std::path::{self, PathBuf};
use std::sync::{Mutex, PoisonError};

use ambitrie::catalog::{self, Added, Id, NewRecord};
use ambitrie::input::RecordColumns;
use ambitrie::{Destination, Stage};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat};

use super::Catalog;
use crate::build::{Findings, findings, layout_named, take};
use crate::errors::{OrRaise, blame};
use crate::gauge::Gauge;
use crate::job::{self, Pace};
use crate::matching::threads_or_cores;
use crate::reader::{Reader, column};
use crate::{cells, text};

/// A few milliseconds of work, so that signals are prompt and waits for the GIL are few.
const BATCH: usize = 4096;

/// The bytes of a name. A missing one is empty, and a number is in decimal.
pub fn name_bytes(cell: &Bound<'_, PyAny>, role: &str) -> PyResult<Vec<u8>> {
    if cells::is_missing(cell) {
        return Ok(Vec::new());
    }
    match cells::bytes(cell)? {
        Some(bytes) => Ok(bytes),
        None if cell.is_instance_of::<PyFloat>() => Ok(cell.str()?.to_str()?.into()),
        None => Err(text::wrong_type(cell, role, "str")),
    }
}

fn name_text(cell: &Bound<'_, PyAny>, role: &str) -> PyResult<String> {
    let refuse = |_| PyValueError::new_err(format!("{role} must be valid Unicode, not {cell:?}"));
    String::from_utf8(name_bytes(cell, role)?).map_err(refuse)
}

/// The text of a field's value. Any single object has one, and a truth value has that of JSON.
pub fn field_text(cell: &Bound<'_, PyAny>) -> PyResult<String> {
    if let Ok(truth) = cell.extract::<bool>() {
        return Ok(truth.to_string());
    }
    name_text(cell, "a field's value or an id").or_else(|error| match cell.try_iter() {
        Ok(_) => Err(error),
        Err(_) => Ok(cell.str()?.to_str()?.to_owned()),
    })
}

enum OwnedId {
    Integer(i128),
    Text(String),
}

struct Row {
    name: String,
    id: Option<OwnedId>,
    weight: f64,
    aliases: Vec<String>,
    values: Vec<String>,
}

type Cells<'py> = (
    Bound<'py, PyAny>,
    Bound<'py, PyAny>,
    Bound<'py, PyAny>,
    Bound<'py, PyAny>,
    Vec<Bound<'py, PyAny>>,
);

impl Row {
    fn new((name, id, weight, aliases, values): Cells<'_>, has_ids: bool) -> PyResult<Self> {
        let id = match cells::whole(&id)?.map(|int| int.extract()) {
            _ if !has_ids => None,
            Some(Ok(number)) => Some(OwnedId::Integer(number)),
            _ => Some(OwnedId::Text(field_text(&id)?)),
        };
        let weight = match cells::is_missing(&weight) {
            true => 0.0,
            false => weight
                .extract()
                .map_err(|_: PyErr| text::wrong_type(&weight, "a weight", "a number"))?,
        };
        let aliases = match aliases.try_iter() {
            _ if aliases.is_instance_of::<PyDict>() => {
                return Err(text::wrong_type(&aliases, "a record's aliases", "str or a list"));
            }
            Ok(several) if text::of_string(&aliases)?.is_none() => {
                several.collect::<PyResult<_>>()?
            }
            _ => vec![aliases],
        };
        Ok(Self {
            name: name_text(&name, "a name")?,
            id,
            weight,
            aliases: aliases.iter().map(|it| name_text(it, "an alias")).collect::<PyResult<_>>()?,
            values: values.iter().map(field_text).collect::<PyResult<_>>()?,
        })
    }

    fn record<'r>(&'r self, fields: &'r [String]) -> NewRecord<'r> {
        let record =
            NewRecord::new(&self.name).with_aliases(&self.aliases).with_weight(self.weight);
        let record = match &self.id {
            Some(OwnedId::Integer(number)) => record.with_id(Id::Integer(*number)),
            Some(OwnedId::Text(text)) => record.with_id(text),
            None => record,
        };
        fields.iter().zip(&self.values).fold(record, |it, (name, value)| it.with_field(name, value))
    }
}

/// Collects records, and builds their catalog. The place is checked first.
#[pyclass(module = "ambitrie._native", frozen)]
pub struct CatalogBuilder {
    target: Mutex<Option<(catalog::CatalogBuilder, Option<Destination>)>>,
    path: Option<PathBuf>,
}

#[pymethods]
impl CatalogBuilder {
    #[new]
    fn new(
        path: Option<PathBuf>,
        layout: &str,
        any_order: bool,
        threads: Option<i64>,
    ) -> PyResult<Self> {
        let mut builder = catalog::CatalogBuilder::new();
        builder.set_layout(layout_named(layout)?).set_threads(threads_or_cores(threads)?);
        builder.set_any_order(any_order);
        let destination = path.as_ref().map(Destination::new).transpose().or_raise()?;
        let path = path.map(path::absolute).transpose()?;
        Ok(Self { target: Mutex::new(Some((builder, destination))), path })
    }

    /// Add rows of a name, an id, a weight, aliases, and the values of `fields`. Returns the
    /// positions of those that have no name, and of those whose name is only punctuation.
    fn add(
        &self,
        rows: &Bound<'_, PyAny>,
        has_ids: bool,
        fields: Vec<String>,
    ) -> PyResult<(Vec<u64>, Vec<u64>)> {
        let (py, mut rows) = (rows.py(), rows.try_iter()?);
        let (mut number, mut nameless, mut only_signs) = (0, Vec::new(), Vec::new());
        self.with(|builder| {
            fields.iter().for_each(|name| _ = builder.add_field(name));
            loop {
                let batch = (number..).zip(rows.by_ref().take(BATCH)).map(|(number, cells)| {
                    Row::new(cells?.extract()?, has_ids)
                        .map_err(|it| blame(py, it, "record", number))
                });
                let batch: Vec<_> = batch.collect::<PyResult<_>>()?;
                let mut add = |row: &Row| {
                    match builder.add(row.record(&fields))? {
                        Added::Nameless => nameless.push(number),
                        Added::OnlySigns => only_signs.push(number),
                        _ => {}
                    }
                    number += 1;
                    Ok::<_, ambitrie::Error>(())
                };
                let added = py.detach(|| batch.iter().try_for_each(&mut add));
                added.or_raise().map_err(|error| blame(py, error, "record", number))?;
                py.check_signals()?;
                if batch.len() < BATCH {
                    return Ok(());
                }
            }
        })?;
        Ok((nameless, only_signs))
    }

    /// Add the records of a binary file. `columns` are its ids, aliases, the separator of those,
    /// and its fields. Returns what `Builder.read` does.
    fn read(
        &self,
        columns: Columns<'_>,
        reader: &Reader,
        name: PathBuf,
        file: &Bound<'_, PyAny>,
    ) -> PyResult<Findings> {
        let (id, aliases, separator, fields) = columns;
        let mut columns =
            separator.into_iter().fold(RecordColumns::new(), RecordColumns::with_alias_separator);
        columns = id.iter().try_fold(columns, |all, it| column(it).map(|it| all.with_id(it)))?;
        columns =
            aliases.iter().try_fold(columns, |all, it| column(it).map(|it| all.with_alias(it)))?;
        columns =
            fields.iter().try_fold(columns, |all, it| column(it).map(|it| all.with_field(it)))?;
        let report = self.with(|builder| {
            reader.read(file, &Gauge::default(), |it, source| {
                it.read_catalog(&name, source, &columns, builder)
            })
        });
        Ok(findings(&report?))
    }

    /// Build the catalog, put it in its place if it has one, and open it.
    fn finish(&self, py: Python<'_>) -> PyResult<Catalog> {
        let (mut builder, destination) = take(&self.target)?;
        let Some((destination, path)) = destination.zip(self.path.clone()) else {
            let built = Pace::Slow.run(py, move |flag| {
                let flag = flag.clone();
                builder.on_progress(move |_| flag.check());
                builder.into_catalog()
            });
            return Ok(Catalog::new(built?.or_raise()?, None, true));
        };
        let temporary = destination.temporary_path().to_owned();
        let written = job::write(py, &temporary, move |mut step| {
            builder.on_progress(move |stage| step(stage == Stage::Write));
            builder.write_to(destination)
        });
        written?.or_raise()?;
        super::open_catalog(py, path, true)
    }
}

type Columns<'py> =
    (Option<Bound<'py, PyAny>>, Vec<Bound<'py, PyAny>>, Option<char>, Vec<Bound<'py, PyAny>>);

impl CatalogBuilder {
    /// Lends the builder to `add`, with no lock held, as that runs Python code. An error closes it.
    fn with<T>(
        &self,
        add: impl FnOnce(&mut catalog::CatalogBuilder) -> PyResult<T>,
    ) -> PyResult<T> {
        let mut target = take(&self.target)?;
        let added = add(&mut target.0)?;
        *self.target.lock().unwrap_or_else(PoisonError::into_inner) = Some(target);
        Ok(added)
    }
}
