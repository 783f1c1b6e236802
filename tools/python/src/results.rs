//! Lazy results. They are found in batches without the GIL, and become objects one at a time.
//!
//! A batch is twice the size of the last, so the first result is prompt and the rest are cheap.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::vec;

use ambitrie::shards::{ShardedIndex, ShardedKey};
use ambitrie::{Alphabet, Hit};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyTuple, PyType};

use crate::job::{Job, Pace};
use crate::text::{self, Texts};

/// A slow search hands over what it has after this long.
const PATIENCE: Duration = Duration::from_millis(20);

/// Adds the next result to a batch, or returns `None` at the end.
pub type Step<'i> = Box<dyn FnMut(&mut Batch) -> Option<()> + Send + 'i>;

self_cell::self_cell!(
    /// A search under way, together with its index.
    pub struct Source {
        owner: Arc<ShardedIndex>,
        #[not_covariant]
        dependent: Step,
    }
);

/// What a result has besides its key.
pub enum Detail {
    /// An offset or a node, which comes first in a pair with the key.
    Number(usize),
    Record(Record),
    Hit(Hit, Record),
}

/// The fields of `ambitrie.Record`, but for the key.
pub struct Record {
    weight: u64,
    values: Texts,
    distance: Option<usize>,
}

impl Record {
    pub fn new(key: ShardedKey<'_>, distance: Option<usize>) -> Self {
        let mut values = Texts::default();
        key.values().for_each(|value| values.push(value));
        Self { weight: key.weight(), values, distance }
    }

    pub fn with_key<'py>(
        &self,
        key: Bound<'py, PyAny>,
        alphabet: &Alphabet,
    ) -> PyResult<Bound<'py, PyAny>> {
        static RECORD: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let py = key.py();
        let class = RECORD.import(py, "ambitrie._types", "Record")?;
        class.call1((key, self.weight, self.values(py, alphabet)?, self.distance))
    }

    fn with_hit<'py>(
        &self,
        key: Bound<'py, PyAny>,
        hit: Hit,
        alphabet: &Alphabet,
    ) -> PyResult<Bound<'py, PyAny>> {
        static HIT: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let (py, Hit { symbols, pattern, distance, is_reverse, .. }) = (key.py(), hit);
        let (strand, values) = (if is_reverse { "-" } else { "+" }, self.values(py, alphabet)?);
        let class = HIT.import(py, "ambitrie._types", "Hit")?;
        class.call1((key, symbols.start, symbols.end, pattern, distance, strand, values))
    }

    fn values<'py>(&self, py: Python<'py>, alphabet: &Alphabet) -> PyResult<Bound<'py, PyTuple>> {
        let values = self.values.iter().map(|value| text::to_string(py, value, alphabet));
        PyTuple::new(py, values.collect::<PyResult<Vec<_>>>()?)
    }
}

/// Keys, with a detail for each or for none.
#[derive(Default)]
pub struct Batch {
    pub keys: Texts,
    pub details: Vec<Detail>,
}

enum State {
    Idle(Source),
    /// The state after Ctrl-C, from which the iteration can go on.
    Busy(Job<(Batch, Option<Source>)>),
    Ended,
}

/// An iterator over the results of a search, which finds them as they are asked for.
#[pyclass(module = "ambitrie._native")]
pub struct Results {
    alphabet: Alphabet,
    /// The lock only makes the class `Sync`.
    state: Mutex<State>,
    pace: Pace,
    keys: Texts,
    details: vec::IntoIter<Detail>,
    given: usize,
}

impl Results {
    pub fn new(source: Source, pace: Pace) -> Self {
        Self {
            alphabet: source.borrow_owner().alphabet().clone(),
            state: Mutex::new(State::Idle(source)),
            pace,
            keys: Texts::default(),
            details: Vec::new().into_iter(),
            given: 0,
        }
    }

    fn refill(&mut self, py: Python<'_>) -> PyResult<()> {
        // A consumer such as `list` runs no bytecode, and so looks for no signal.
        py.check_signals()?;
        let most = (2 * self.keys.len()).max(16);
        let state = self.state.get_mut().unwrap_or_else(PoisonError::into_inner);
        let (batch, rest) = loop {
            match (std::mem::replace(state, State::Ended), self.pace) {
                (State::Ended, _) => return Ok(()),
                (State::Idle(source), Pace::Quick) => break py.detach(|| fill(source, most)),
                (State::Idle(source), Pace::Slow) => {
                    *state = State::Busy(Job::spawn(move |_| fill(source, most))?);
                }
                (State::Busy(mut job), _) => match job.wait(py) {
                    Ok(filled) => break filled,
                    Err(interrupt) => {
                        *state = State::Busy(job);
                        return Err(interrupt);
                    }
                },
            }
        };
        *state = rest.map_or(State::Ended, State::Idle);
        (self.keys, self.details, self.given) = (batch.keys, batch.details.into_iter(), 0);
        Ok(())
    }
}

/// The next results, and the source unless it has ended.
fn fill(mut source: Source, most: usize) -> (Batch, Option<Source>) {
    let (mut batch, started) = (Batch::default(), Instant::now());
    let has_more = source.with_dependent_mut(|_, step| {
        while step(&mut batch).is_some() {
            let len = batch.keys.len();
            let is_late = || (len < 64 || len % 64 == 0) && started.elapsed() > PATIENCE;
            if len >= most || batch.keys.is_full() || is_late() {
                return true;
            }
        }
        false
    });
    (batch, has_more.then_some(source))
}

#[pymethods]
impl Results {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        if self.given == self.keys.len() {
            self.refill(py)?;
        }
        let Some(key) = self.keys.get(self.given) else { return Ok(None) };
        self.given += 1;
        let detail = self.details.next();
        let key = text::to_key(py, key, &self.alphabet)?;
        Ok(Some(match detail {
            None => key,
            Some(Detail::Number(number)) => (number, key).into_pyobject(py)?.into_any(),
            Some(Detail::Record(record)) => record.with_key(key, &self.alphabet)?,
            Some(Detail::Hit(hit, record)) => record.with_hit(key, hit, &self.alphabet)?,
        }))
    }
}

/// The step that spells each of `keys`.
pub fn spell<'i>(
    index: &'i ShardedIndex,
    mut keys: impl Iterator<Item = (ShardedKey<'i>, Option<Detail>)> + Send + 'i,
) -> Step<'i> {
    let mut speller = index.speller();
    Box::new(move |batch| {
        let (key, detail) = keys.next()?;
        batch.keys.push(speller.spell(key));
        batch.details.extend(detail);
        Some(())
    })
}
