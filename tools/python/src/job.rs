//! Long work, on a thread of its own while the caller watches for signals.
//!
//! The library has no interruption points inside a search or a stage of a build. So Ctrl-C is
//! raised at once, and the abandoned thread stops at its next [`Flag::check`]. Such a thread owns
//! all that it uses and never calls Python. There is no pool, which `fork` would leave empty.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;
use std::{fs, thread};

use pyo3::prelude::*;

/// The longest that a signal waits.
const POLL: Duration = Duration::from_millis(25);

/// Tells a job that nobody waits for it any more.
#[derive(Clone, Default)]
pub struct Flag(Arc<AtomicBool>);

impl Flag {
    pub fn raise(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    /// Unwinds the job if it was abandoned. That runs its destructors and prints nothing.
    pub fn check(&self) {
        if self.0.load(Ordering::SeqCst) {
            resume_unwind(Box::new(()));
        }
    }
}

/// Work in progress. Dropping it raises its flag.
pub struct Job<T> {
    outcome: Receiver<thread::Result<T>>,
    flag: Flag,
}

impl<T: Send + 'static> Job<T> {
    pub fn spawn(work: impl FnOnce(&Flag) -> T + Send + 'static) -> PyResult<Self> {
        let (sender, outcome) = sync_channel(1);
        let flag = Flag::default();
        let watched = flag.clone();
        thread::Builder::new().name("ambitrie".into()).spawn(move || {
            // Nobody listens to a job that was abandoned.
            let _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&watched))));
        })?;
        Ok(Self { outcome, flag })
    }

    /// Waits without the GIL. After a signal handler's exception the job can be awaited again.
    pub fn wait(&mut self, py: Python<'_>) -> PyResult<T> {
        loop {
            let outcome = &mut self.outcome;
            match py.detach(move || outcome.recv_timeout(POLL)) {
                Ok(outcome) => return Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic))),
                Err(_) => py.check_signals()?,
            }
        }
    }

    /// Raises the flag, and waits for the end of the work if `must_wait` then says so.
    fn abandon(mut self, py: Python<'_>, must_wait: impl FnOnce() -> bool) {
        self.flag.raise();
        if must_wait() {
            let outcome = &mut self.outcome;
            py.detach(move || drop(outcome.recv()));
        }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.flag.raise();
    }
}

/// Runs `work`, which writes a file by way of `temporary`. It calls its argument at each step, and
/// tells whether that is the last before the file is in place. Once this has raised, the place no
/// longer changes.
pub fn write<T: Send + 'static>(
    py: Python<'_>,
    temporary: &Path,
    work: impl FnOnce(Box<dyn FnMut(bool) + Send>) -> T + Send + 'static,
) -> PyResult<T> {
    // Whether the file may be put in place without another look at the flag.
    let is_ending = Arc::new(AtomicBool::new(false));
    let told = is_ending.clone();
    let mut job = Job::spawn(move |flag| {
        let flag = flag.clone();
        work(Box::new(move |is_last| {
            told.store(is_last, Ordering::SeqCst);
            flag.check();
        }))
    })?;
    job.wait(py).inspect_err(|_| {
        job.abandon(py, || is_ending.load(Ordering::SeqCst));
        // The process may end before the job has cleaned up. If it has, nothing is there.
        let _ = fs::remove_file(temporary).or_else(|_| fs::remove_dir_all(temporary));
    })
}

/// Whether work is sure to end too soon to be worth a thread.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    Quick,
    Slow,
}

impl Pace {
    /// The pace of reading so many scattered nodes.
    pub fn of_nodes(nodes: u64) -> Self {
        if nodes <= 1 << 18 { Self::Quick } else { Self::Slow }
    }

    /// Runs `work` without the GIL.
    pub fn run<T: Send + 'static>(
        self,
        py: Python<'_>,
        work: impl FnOnce(&Flag) -> T + Send + 'static,
    ) -> PyResult<T> {
        match self {
            Self::Quick => Ok(py.detach(|| work(&Flag::default()))),
            Self::Slow => Job::spawn(work)?.wait(py),
        }
    }
}
