//! Records from Python's iterables. They are copied out in batches, and added without the GIL.

use ambitrie::Alphabet;
use ambitrie::input::Collector;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyIterator;

use crate::errors::OrRaise;
use crate::text::{self, Texts};

/// Keys, and their weights and values in step with them.
pub struct Records<'py> {
    keys: Bound<'py, PyIterator>,
    weights: Option<Bound<'py, PyIterator>>,
    values: Option<Bound<'py, PyIterator>>,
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
}

impl<'py> Records<'py> {
    pub fn new(
        keys: &Bound<'py, PyAny>,
        weights: Option<&Bound<'py, PyAny>>,
        values: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Self> {
        Ok(Self {
            keys: keys.try_iter()?,
            weights: weights.map(PyAnyMethods::try_iter).transpose()?,
            values: values.map(PyAnyMethods::try_iter).transpose()?,
        })
    }

    pub fn add_to(mut self, collector: &mut (dyn Collector + Send)) -> PyResult<()> {
        let (py, alphabet) = (self.keys.py(), collector.alphabet().clone());
        loop {
            let batch = self.next_batch(&alphabet)?;
            let add = |(key, &(weight, value)): (&[u8], &(u64, Option<usize>))| {
                collector.add_record(key, weight, value.and_then(|at| batch.values.get(at)))
            };
            py.detach(|| batch.keys.iter().zip(&batch.details).try_for_each(add)).or_raise()?;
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
            batch.keys.push_pattern(&key?, alphabet)?;
            let weight = next(&mut self.weights, "weights")?;
            let weight = weight.map_or(Ok(1), |weight| text::unsigned(&weight, "a weight"))?;
            let value = next(&mut self.values, "values")?.filter(|value| !value.is_none());
            batch.details.push((weight, value.as_ref().map(|_| batch.values.len())));
            if let Some(value) = value {
                batch.values.push(&text::require_string(&value, "a value")?);
            }
        }
        Ok(batch)
    }
}

/// The next item of a column, if the column was given.
fn next<'py>(
    column: &mut Option<Bound<'py, PyIterator>>,
    name: &str,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let Some(column) = column else { return Ok(None) };
    let ended = || PyValueError::new_err(format!("there are fewer {name} than keys"));
    column.next().ok_or_else(ended)?.map(Some)
}
