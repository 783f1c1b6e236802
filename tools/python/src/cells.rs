//! The cells of a data frame's columns, as a program means them.
//!
//! pandas writes a missing cell as NaN, and so holds a column of integers with gaps as floats.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyString};

use crate::text;

/// Whether it is `None`, NaN, or the `NA` or `NaT` of pandas.
pub fn is_missing(cell: &Bound<'_, PyAny>) -> bool {
    if cell.is_instance_of::<PyString>() || cell.is_instance_of::<PyInt>() {
        return false;
    }
    cell.is_none()
        || cell.extract().is_ok_and(f64::is_nan)
        || cell.get_type().name().is_ok_and(|name| name == "NAType" || name == "NaTType")
}

/// The `int` that `cell` stands for, if it is an integer or a whole float.
pub fn whole<'py>(cell: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = cell.py();
    let is_number = !cell.is_instance_of::<PyBool>() && !cell.is_instance_of::<PyString>();
    let is_whole = is_number
        && (cell.hasattr(intern!(py, "__index__"))?
            || cell.extract().is_ok_and(|number: f64| number.fract() == 0.0));
    is_whole.then(|| py.get_type::<PyInt>().call1((cell,))).transpose()
}

/// The bytes of a string, or of a number in decimal. `None` for any other object.
pub fn bytes(cell: &Bound<'_, PyAny>) -> PyResult<Option<Vec<u8>>> {
    if let Some(text) = text::of_string(cell)? {
        return Ok(Some(text.into_owned()));
    }
    whole(cell)?.map(|int| Ok(int.str()?.to_str()?.into())).transpose()
}
