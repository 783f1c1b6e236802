//! Batches of counts on several threads.
//!
//! A task is some patterns in one shard, so both many patterns and many shards give the threads
//! work. The threads end with each call: there is no pool, which `fork` would leave empty.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::ShardedIndex;
use super::index::ROUND;
use crate::error::Result;
use crate::index::Count;
use crate::search::Query;

/// So many plain counts take about as long as it does to start a thread.
const LEAST_SHARE: usize = 256;
/// With several tasks each, the threads end at about the same time.
const TASKS_PER_THREAD: usize = 4;
/// Rounds of queries grow until they take this long, so that slow ones are not read far ahead.
const ROUND_TIME: Duration = Duration::from_millis(20);

impl ShardedIndex {
    /// The [`count`](Self::count) of each pattern, in order, on up to `threads` threads.
    ///
    /// The work is that of [`count_many`](Self::count_many). The caller's thread is one of the
    /// `threads`, and counts a small batch alone.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
    /// let cores = std::thread::available_parallelism()?;
    /// let counts = index.par_count_many(&["ban", "nd", "x"], ambitrie::Count::Keys, cores);
    /// assert_eq!(counts, [4, 1, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn par_count_many(
        &self,
        patterns: &[impl AsRef<[u8]> + Sync],
        by: Count,
        threads: NonZeroUsize,
    ) -> Vec<u64> {
        let lookups = patterns.len().saturating_mul(self.shards.len());
        let threads = threads.get().min(lookups / LEAST_SHARE);
        if threads <= 1 {
            return self.count_many(patterns, by).collect();
        }
        let piece_len = (lookups / (threads * TASKS_PER_THREAD)).clamp(LEAST_SHARE, ROUND);
        let mut sums = vec![0u64; patterns.len()];
        let pieces = patterns.chunks(piece_len).zip(sums.chunks_mut(piece_len).map(Mutex::new));
        for_each_pair(threads, &Vec::from_iter(pieces), &self.shards, |(patterns, sums), shard| {
            let counts = Vec::from_iter(shard.count_many(*patterns, by));
            let mut sums = sums.lock().unwrap_or_else(PoisonError::into_inner);
            for (sum, count) in sums.iter_mut().zip(counts) {
                *sum = sum.saturating_add(count);
            }
        });
        self.subtract_repeats(&mut sums, patterns, by);
        sums
    }

    /// The [`count`](super::ShardedSearch::count) of each query's [`search`](Self::search), in
    /// order, on up to `threads` threads.
    ///
    /// With several threads it reads ahead: a few queries for each, or thousands if they are quick.
    ///
    /// ```
    /// use ambitrie::{Anchor, Count, Query};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
    /// let queries = ["ban", "an"].map(|pattern| Query::new(pattern).with_anchor(Anchor::Prefix));
    /// let counts = index.par_count_queries(queries, Count::Keys, 2.try_into()?);
    /// assert_eq!(counts.collect::<Result<Vec<_>, _>>()?, [3, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of the two calls, each in its query's place. The other queries are still counted.
    pub fn par_count_queries(
        &self,
        queries: impl IntoIterator<Item = Query>,
        by: Count,
        threads: NonZeroUsize,
    ) -> impl Iterator<Item = Result<u64>> {
        let (mut queries, threads) = (queries.into_iter().fuse(), threads.get().min(ROUND));
        let mut round_len = threads * TASKS_PER_THREAD;
        let mut counts = Vec::new().into_iter();
        std::iter::from_fn(move || {
            if threads == 1 {
                return queries.next().map(|query| self.search(&query)?.count(by));
            }
            if counts.len() == 0 {
                let round = Vec::from_iter(queries.by_ref().take(round_len));
                let start = Instant::now();
                counts = self.count_queries(&round, by, threads).into_iter();
                if start.elapsed() < ROUND_TIME && round_len < ROUND {
                    round_len *= 2;
                }
            }
            counts.next()
        })
    }

    fn count_queries(&self, queries: &[Query], by: Count, threads: usize) -> Vec<Result<u64>> {
        let sums = Vec::from_iter(queries.iter().map(|query| (query, Mutex::new(Some(0u64)))));
        for_each_pair(threads, &sums, &self.shards, |(query, sum), shard| {
            let count = shard.search(query).and_then(|search| search.count(by));
            let mut sum = sum.lock().unwrap_or_else(PoisonError::into_inner);
            *sum = sum.zip(count.ok()).map(|(sum, count)| sum.saturating_add(count));
        });
        let finish = |(query, sum): (&Query, Mutex<_>)| match sum.into_inner() {
            Ok(Some(sum)) => self.without_repeats(sum, query, by),
            // Asked again, so that the error does not depend on which shard failed first.
            _ => self.search(query)?.count(by),
        };
        sums.into_iter().map(finish).collect()
    }
}

/// Calls `work` with each row and each column, on up to `threads` threads.
fn for_each_pair<R: Sync, C: Sync>(
    threads: usize,
    rows: &[R],
    columns: &[C],
    work: impl Fn(&R, &C) + Sync,
) {
    let (next, pairs) = (AtomicUsize::new(0), rows.len() * columns.len());
    let worker = || {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for pair in taken.take_while(|&pair| pair < pairs) {
            work(&rows[pair / columns.len()], &columns[pair % columns.len()]);
        }
    };
    thread::scope(|scope| {
        for _ in (1..threads.min(pairs)).take_while(|_| next.load(Ordering::Relaxed) < pairs) {
            // If the system refuses a thread, the others take its share.
            let _ = thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
}
