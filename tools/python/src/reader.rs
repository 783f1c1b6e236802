//! The readers of input formats, over Python's binary files.

use std::io::{self, BufReader, Read};

use ambitrie::input::{self, Column, Report};
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::{OrRaise, keyword};
use crate::gauge::Gauge;
use crate::text;

/// Each read takes the GIL and answers signals.
const READ_BYTES: usize = 256 << 10;

#[derive(FromPyObject)]
enum Quotes {
    Usual(bool),
    Named(String),
}

/// The settings for reading input files.
#[pyclass(module = "ambitrie._native", frozen)]
pub struct Reader(pub input::Reader);

#[pymethods]
impl Reader {
    #[new]
    fn new(
        format: Option<&str>,
        encoding: Option<&str>,
        key: Option<&Bound<'_, PyAny>>,
        weight: Option<&Bound<'_, PyAny>>,
        value: Option<&Bound<'_, PyAny>>,
        separator: Option<&str>,
        markup: (Quotes, bool, Option<String>, Option<String>),
    ) -> PyResult<Self> {
        let (quotes, escape, comment, records) = markup;
        let mut reader = input::Reader::new();
        if let Some(format) = format {
            reader = reader.with_format(setting(format)?);
        }
        if let Some(encoding) = encoding {
            reader = reader.with_encoding(setting(encoding)?);
        }
        if let Some(key) = key {
            reader = reader.with_key(column(key)?);
        }
        if let Some(weight) = weight {
            reader = reader.with_weight(column(weight)?);
        }
        if let Some(value) = value {
            reader = reader.with_value(column(value)?);
        }
        reader = match separator {
            None => reader,
            Some("blanks") => reader.with_blanks(),
            Some(text) => reader.with_separator(text.parse().map_err(|_| {
                PyValueError::new_err(format!(
                    "a separator is one character or 'blanks', not {text:?}"
                ))
            })?),
        };
        reader = comment.into_iter().fold(reader, input::Reader::with_comment);
        reader = records.into_iter().fold(reader, input::Reader::with_records);
        Ok(Self(match (quotes, escape) {
            (Quotes::Usual(_), true) => reader.with_escapes(),
            (Quotes::Usual(true), false) => reader,
            (Quotes::Usual(false), false) => reader.without_quotes(),
            (Quotes::Named(name), false) if name == "always" => reader.with_quotes(),
            (Quotes::Named(_), _) => {
                let cause = "quotes is True, False or, without escape=True, 'always'";
                return Err(PyValueError::new_err(cause));
            }
        }))
    }
}

impl Reader {
    /// Parses `file` without the GIL.
    pub fn read(
        &self,
        file: &Bound<'_, PyAny>,
        gauge: &Gauge,
        parse: impl FnOnce(&input::Reader, &mut dyn Read) -> Result<Report, input::Error> + Send,
    ) -> PyResult<Report> {
        let mut source = Source { file: file.clone().unbind(), gauge, raised: None };
        let report = file
            .py()
            .detach(|| parse(&self.0, &mut BufReader::with_capacity(READ_BYTES, &mut source)));
        match source.raised {
            Some(exception) => Err(exception),
            None => gauge.warn(file.py()).and_then(|()| report.or_raise()),
        }
    }
}

fn setting<T: std::str::FromStr<Err = input::Error>>(name: &str) -> PyResult<T> {
    name.parse().map_err(|error: input::Error| PyValueError::new_err(error.spelled(keyword)))
}

/// A `str` is always a name, so a column may be called "2024".
pub fn column(column: &Bound<'_, PyAny>) -> PyResult<Column> {
    match (column.extract::<String>(), column.extract::<i64>()) {
        (Ok(name), _) => Ok(Column::Name(name)),
        (_, Ok(number)) => usize::try_from(number)
            .and_then(TryInto::try_into)
            .map(Column::Number)
            .map_err(|_| PyValueError::new_err(format!("columns count from 1, not {number}"))),
        _ => Err(text::wrong_type(column, "a column", "str or int")),
    }
}

/// A Python file. An exception cannot pass through the parsers, so it waits here.
struct Source<'g> {
    file: Py<PyAny>,
    gauge: &'g Gauge,
    raised: Option<PyErr>,
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.raised.is_none() {
            let read = Python::attach(|py| {
                self.gauge.warn(py)?;
                read_into(self.file.bind(py), buffer)
            });
            match read {
                Ok(len) => {
                    self.gauge.advance(len);
                    return Ok(len);
                }
                Err(error) => self.raised = Some(error),
            }
        }
        Err(io::Error::other("Python raised an exception"))
    }
}

fn read_into(file: &Bound<'_, PyAny>, buffer: &mut [u8]) -> PyResult<usize> {
    file.py().check_signals()?;
    let read = file.call_method1(intern!(file.py(), "read"), (buffer.len().min(READ_BYTES),))?;
    let refuse = |_| text::wrong_type(&read, "what an input gives", "bytes (open it with 'rb')");
    let bytes = read.cast::<PyBytes>().map_err(refuse)?.as_bytes();
    let overlong = || PyValueError::new_err("an input's read() gave more than was asked for");
    buffer.get_mut(..bytes.len()).ok_or_else(overlong)?.copy_from_slice(bytes);
    Ok(bytes.len())
}
