//! Records from Python's iterables. They are copied out in batches, and added without the GIL.

use ambitrie::Alphabet;
use ambitrie::input::Collector;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyIterator;

use crate::cells;
use crate::errors::OrRaise;
use crate::gauge::Gauge;
use crate::text::{self, Texts};

/// Keys, and their weights and values in step with them.
pub struct Records<'py> {
    keys: Bound<'py, PyIterator>,
    weights: Option<Bound<'py, PyIterator>>,
    values: Option<Bound<'py, PyIterator>>,
    /// Takes an exception and the number of the record at fault, and names that in the message.
    blame: Bound<'py, PyAny>,
    added: usize,
}

#[derive(Default)]
struct Batch {
    keys: Texts,
    /// Each record's weight, and the place of its value.
    details: Vec<(u64, Option<usize>)>,
    values: Texts,
}

impl Batch {
    fn is_full(&self) -> bool {
        self.keys.is_full() || self.values.is_full()
    }

    fn push(
        &mut self,
        key: &Bound<'_, PyAny>,
        weight: Option<Bound<'_, PyAny>>,
        value: Option<Bound<'_, PyAny>>,
        alphabet: &Alphabet,
    ) -> PyResult<()> {
        self.keys.push_pattern(key, alphabet)?;
        let weight = weight.map_or(Ok(1), |weight| weight_of(&weight))?;
        let value = value.filter(|value| !cells::is_missing(value));
        self.details.push((weight, value.as_ref().map(|_| self.values.len())));
        if let Some(value) = value {
            let refusal = || text::wrong_type(&value, "a value", "str, bytes or int");
            self.values.push(&cells::bytes(&value)?.ok_or_else(refusal)?);
        }
        Ok(())
    }

    /// Counts each record that is taken in `added`.
    fn add_to(&self, collector: &mut dyn Collector, added: &mut usize) -> ambitrie::Result<()> {
        for (key, &(weight, value)) in self.keys.iter().zip(&self.details) {
            collector.add_record(key, weight, value.and_then(|at| self.values.get(at)))?;
            *added += 1;
        }
        Ok(())
    }
}

fn weight_of(cell: &Bound<'_, PyAny>) -> PyResult<u64> {
    if let Ok(weight) = cell.extract() {
        return Ok(weight);
    }
    match cells::whole(cell)? {
        Some(int) => text::unsigned(&int, "a weight"),
        None if cells::is_missing(cell) => {
            Err(PyTypeError::new_err("a weight is missing; give 0 for none"))
        }
        None => Err(PyTypeError::new_err(format!("a weight must be a whole number, not {cell:?}"))),
    }
}

impl<'py> Records<'py> {
    pub fn new(
        keys: &Bound<'py, PyAny>,
        weights: Option<&Bound<'py, PyAny>>,
        values: Option<&Bound<'py, PyAny>>,
        blame: &Bound<'py, PyAny>,
    ) -> PyResult<Self> {
        Ok(Self {
            keys: keys.try_iter()?,
            weights: weights.map(PyAnyMethods::try_iter).transpose()?,
            values: values.map(PyAnyMethods::try_iter).transpose()?,
            blame: blame.clone(),
            added: 0,
        })
    }

    pub fn add_to(mut self, collector: &mut (dyn Collector + Send), gauge: &Gauge) -> PyResult<()> {
        let (py, alphabet) = (self.keys.py(), collector.alphabet().clone());
        loop {
            let batch = self.next_batch(&alphabet)?;
            gauge.advance(batch.keys.len());
            py.detach(|| batch.add_to(collector, &mut self.added))
                .or_raise()
                .map_err(|error| self.blame(error, self.added))?;
            gauge.warn(py)?;
            py.check_signals()?;
            if !batch.is_full() {
                break;
            }
        }
        for (name, rest) in [("weights", self.weights), ("values", self.values)] {
            if let Some(extra) = rest.and_then(|mut rest| rest.next()) {
                // An exception of the iterator itself says more.
                extra?;
                return Err(PyValueError::new_err(format!("there are more {name} than keys")));
            }
        }
        Ok(())
    }

    fn next_batch(&mut self, alphabet: &Alphabet) -> PyResult<Batch> {
        let mut batch = Batch::default();
        while !batch.is_full()
            && let Some(key) = self.keys.next()
        {
            let (key, number) = (key?, self.added + batch.keys.len());
            let weight = self.next_of(self.weights.clone(), "weights", number)?;
            let value = self.next_of(self.values.clone(), "values", number)?;
            batch.push(&key, weight, value, alphabet).map_err(|error| self.blame(error, number))?;
        }
        Ok(batch)
    }

    /// The next item of a column, if the column was given.
    fn next_of(
        &self,
        column: Option<Bound<'py, PyIterator>>,
        name: &str,
        number: usize,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let Some(mut column) = column else { return Ok(None) };
        let ended = || PyValueError::new_err(format!("there are fewer {name} than keys"));
        column.next().ok_or_else(|| self.blame(ended(), number))?.map(Some)
    }

    #[cold]
    fn blame(&self, error: PyErr, number: usize) -> PyErr {
        self.blame.call1((error.value(self.blame.py()), number)).err().unwrap_or(error)
    }
}
