//! Scoped threads, with the same results on one thread as on many.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::thread;

/// Runs two jobs, side by side if `threads` allows.
pub(crate) fn join<A, B: Send>(
    threads: usize,
    a: impl FnOnce() -> A,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    let job = Mutex::new(Some(b));
    let run_b = || job.lock().ok().and_then(|mut job| job.take()).map(|b| b());
    thread::scope(|scope| {
        // If the system refuses a thread, this one does both jobs.
        let spawn = || thread::Builder::new().spawn_scoped(scope, run_b).ok();
        let other = if threads > 1 { spawn() } else { None };
        let a = a();
        let b = match other {
            Some(other) => other.join().unwrap_or_else(|panic| resume_unwind(panic)),
            None => run_b(),
        };
        (a, b.expect("the job runs once"))
    })
}

/// Hands `tasks` to up to `threads` workers, each of which keeps a state from task to task.
pub(crate) fn for_each<T: Send, S: Default>(
    threads: usize,
    tasks: Vec<T>,
    work: impl Fn(&mut S, T) + Sync,
) {
    let helpers = threads.min(tasks.len()).saturating_sub(1);
    let queue = Mutex::new(tasks.into_iter());
    let next = || queue.lock().ok()?.next();
    let worker = || {
        let mut state = S::default();
        while let Some(task) = next() {
            work(&mut state, task);
        }
    };
    thread::scope(|scope| {
        for _ in 0..helpers {
            // If the system refuses a thread, the others take its share.
            let _ = thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
}
