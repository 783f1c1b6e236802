//! The library's errors as Python exceptions. The package's own classes are in `_types.py`.

use std::ffi::CString;
use std::io;
use std::path::Path;

use ambitrie::{ErrorKind, Setting, input};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyOverflowError, PyValueError};
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(ambitrie._types, BadIndexError);
import_exception!(ambitrie._types, InputError);

/// Turns the error of a result into an exception.
pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for ambitrie::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| exception(&error, error.spelled(keyword)))
    }
}

impl<T> OrRaise<T> for Result<T, input::Error> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let message = error.spelled(keyword);
            // What the builder refuses is the input's fault only if it is a symbol or a record.
            if let Some(refusal) = error.refusal()
                && !matches!(
                    refusal.kind(),
                    ErrorKind::BadSymbol { .. } | ErrorKind::BadRecord { .. }
                )
            {
                return exception(refusal, message);
            }
            match (error.io_kind(), error.kind()) {
                (Some(kind), _) => io::Error::new(kind, message).into(),
                (_, input::ErrorKind::Settings) => PyValueError::new_err(message),
                _ => InputError::new_err((message, error.path().map(os_string), error.line())),
            }
        })
    }
}

/// Names the record or pattern at fault in `error`. Its `number` is from 0.
#[cold]
pub fn blame(py: Python<'_>, error: PyErr, noun: &str, number: u64) -> PyErr {
    let named = py
        .import("ambitrie._blame")
        .and_then(|module| module.call_method1("blame", (error.value(py), noun, number)));
    named.err().unwrap_or(error)
}

/// Issues an `InputWarning`. A filter may turn that into an exception.
pub fn warn(py: Python<'_>, message: &str) -> PyResult<()> {
    let category = py.import("ambitrie._types")?.getattr("InputWarning")?;
    PyErr::warn(py, &category, &CString::new(message)?, 1)
}

/// The keyword argument for `setting`.
pub fn keyword(setting: Setting, value: Option<&str>) -> String {
    match (setting, value) {
        (Setting::Builder, _) => "ambitrie.build()".to_owned(),
        (Setting::Catalog, _) => "ambitrie.catalog()".to_owned(),
        (Setting::Suggest, _) => "ambitrie.open_catalog()".to_owned(),
        (Setting::Field, _) => "fields=".to_owned(),
        (Setting::Blanks, _) => "separator=\"blanks\"".to_owned(),
        (Setting::NoQuotes, _) => "quotes=False".to_owned(),
        (Setting::Quotes, _) => "quotes=\"always\"".to_owned(),
        (Setting::Escape, _) => "escape=True".to_owned(),
        (Setting::Uppercase, _) => "uppercase=True".to_owned(),
        (Setting::KeysOfIndex, _) => {
            "ambitrie.merge(), or ambitrie.build(ambitrie.open(INDEX), NEW)".to_owned()
        }
        (Setting::PathsInFolder, _) => {
            "ambitrie.build(map(str, Path(FOLDER).rglob(\"*\")), INDEX)".to_owned()
        }
        // A column's number is an `int`.
        (Setting::Key | Setting::Weight | Setting::Value, Some(number)) => {
            format!("{}={number}", setting.name())
        }
        (_, None) => format!("{}=", setting.name()),
        (_, Some(value)) => format!("{}={value:?}", setting.name()),
    }
}

fn exception(error: &ambitrie::Error, message: String) -> PyErr {
    match error.kind() {
        ErrorKind::Io(cause) => match cause.raw_os_error().filter(|_| cfg!(unix)) {
            // `OSError` picks its subclass by the number, and prints that and the path itself.
            Some(errno) => {
                let path = error.path().map(|path| format!("{}: ", path.display()));
                let reason = message.strip_prefix(&path.unwrap_or_default()).unwrap_or(&message);
                let reason = reason.replace(&format!(" (os error {errno})"), "");
                PyOSError::new_err((errno, reason, error.path().map(os_string)))
            }
            None => io::Error::new(cause.kind(), message).into(),
        },
        ErrorKind::BadDestination { .. } => PyOSError::new_err(message),
        ErrorKind::DoesNotFit { .. } => PyMemoryError::new_err(message),
        ErrorKind::WeightOverflow | ErrorKind::TooLarge { .. } => PyOverflowError::new_err(message),
        ErrorKind::BadSymbol { .. }
        | ErrorKind::BadQuery { .. }
        | ErrorKind::BadExpression { .. }
        | ErrorKind::CannotMerge { .. }
        | ErrorKind::BadDelimiter
        | ErrorKind::BadRecord { .. }
        | ErrorKind::UnknownField { .. }
        | ErrorKind::TextTooLong { .. }
        | ErrorKind::BadTree { .. } => PyValueError::new_err(message),
        _ => BadIndexError::new_err(message),
    }
}

/// A `Path` would become a `pathlib.Path`, where the standard exceptions have a `str`.
fn os_string(path: &Path) -> std::ffi::OsString {
    path.as_os_str().to_owned()
}
