//! An open index: counts, and the records of its keys.

use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::thread;

use ambitrie::Anchor;
use ambitrie::shards::{ShardedIndex, ShardedKey};

use crate::arguments::{Text, array, bytes, count_by, fill, handle, path, required, room};
use crate::query::Query;
use crate::status::{Failure, Result, guard};

/// An index, in a file or a folder of shards. Any number of threads may use it at once.
#[derive(Clone)]
pub struct Index(pub(crate) Arc<ShardedIndex>);

impl Index {
    /// The index, for as long as the caller needs it.
    ///
    /// # Safety
    ///
    /// A clone of `self` must outlive all that borrows from the result.
    pub(crate) unsafe fn unbound(&self) -> &'static ShardedIndex {
        // SAFETY: the clone keeps the index alive, and in its place.
        unsafe { &*Arc::as_ptr(&self.0) }
    }

    /// Refuses a text that is no string of the index's kind of symbols, such as integers.
    pub(crate) fn check(&self, text: &[u8]) -> Result<()> {
        Ok(self.0.alphabet().split(text, Anchor::None, |_| ())?)
    }

    /// A malformed pattern is counted as absent, so only that count needs a check.
    fn checked(&self, count: u64, pattern: &[u8]) -> Result<u64> {
        if count == 0 {
            self.check(pattern)?;
        }
        Ok(count)
    }

    fn key(&self, id: usize) -> Result<ShardedKey<'_>> {
        let message = || format!("`id` is {id}, and the index has {} keys", self.0.len());
        self.0.key(id).ok_or_else(|| Failure::argument(message()))
    }
}

/// Maps the index file, or the folder of shards, at `path`. NUL ends the path, and on Windows it is
/// in UTF-8. The index may be replaced while it is open, but no file may be changed in place.
///
/// You own `*index`. Free it with `ambitrie_close`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_open(
    path: *const c_char,
    index: Option<&mut MaybeUninit<Option<Box<Index>>>>,
) -> c_int {
    guard(|| {
        let index = handle(index, "index")?;
        // SAFETY: the header asks for a string that NUL ends.
        let path = unsafe { self::path(path) }?;
        *index = Some(Box::new(Index(Arc::new(ShardedIndex::open(path)?))));
        Ok(())
    })
}

/// Frees `index`, which may be null. Its cursors and lists of keys stay usable: the files are
/// unmapped when the last of them is freed.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_close(index: Option<Box<Index>>) {
    drop(index);
}

/// Sets `*count` to how often the plain `pattern` occurs. Every key holds the empty pattern.
///
/// It keeps none of its arguments.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_count(
    index: Option<&Index>,
    pattern: *const c_char,
    len: usize,
    by: u32,
    count: Option<&mut MaybeUninit<u64>>,
) -> c_int {
    guard(|| {
        let (index, count) = (required(index, "index")?, required(count, "count")?);
        // SAFETY: the header asks for `len` bytes.
        let pattern = unsafe { bytes(pattern, len, "pattern") }?;
        count.write(index.checked(index.0.count(pattern, count_by(by)?), pattern)?);
        Ok(())
    })
}

/// Counts `n` patterns into `counts`, which has room for `n`, on up to `threads` threads. With 0
/// threads there is one for each core. An error's message names the first pattern at fault.
///
/// If `rules` is null, the patterns are plain, and are counted faster than one at a time. Otherwise
/// each is counted as if it alone were added to that query with `AMBITRIE_ALL`.
///
/// It keeps none of its arguments.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_count_many(
    index: Option<&Index>,
    patterns: *const Text,
    n: usize,
    rules: Option<&Query>,
    by: u32,
    threads: usize,
    counts: *mut u64,
) -> c_int {
    guard(|| {
        let (index, by) = (required(index, "index")?, count_by(by)?);
        let threads = NonZeroUsize::new(threads).or_else(|| thread::available_parallelism().ok());
        let threads = threads.unwrap_or(NonZeroUsize::MIN);
        // SAFETY: the header asks for `n` of each.
        let (texts, counts) =
            unsafe { (array(patterns, n, "patterns")?, room(counts, n, "counts")?) };
        let patterns = texts.iter().enumerate().map(|(at, text)| {
            // SAFETY: the header asks for `len` bytes in each text.
            unsafe { bytes(text.data, text.len, "data") }.map_err(|error| error.in_pattern(at))
        });
        let patterns = patterns.collect::<Result<Vec<_>>>()?;
        let mut store = |(at, count): (usize, Result<u64>)| {
            counts[at].write(count.map_err(|error| error.in_pattern(at))?);
            Ok(())
        };
        if let Some(rules) = rules.map(Query::build) {
            let queries = patterns.iter().map(|pattern| rules.clone().and_any([pattern]));
            let found = index.0.par_count_queries(queries, by, threads);
            return found.map(|count| Ok(count?)).enumerate().try_for_each(&mut store);
        }
        let found = index.0.par_count_many(&patterns, by, threads).into_iter().zip(&patterns);
        found.map(|(count, pattern)| index.checked(count, pattern)).enumerate().try_for_each(store)
    })
}

/// Sets `*id` to the rank of the whole `key` in key order, from 0. Gives `AMBITRIE_NONE` if the
/// index does not have it.
///
/// It keeps none of its arguments.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_get(
    index: Option<&Index>,
    key: *const c_char,
    len: usize,
    id: Option<&mut MaybeUninit<usize>>,
) -> c_int {
    guard(|| {
        let (index, id) = (required(index, "index")?, required(id, "id")?);
        // SAFETY: the header asks for `len` bytes.
        let key = unsafe { bytes(key, len, "key") }?;
        let Some(found) = index.0.get(key) else {
            index.check(key)?;
            return Err(Failure::None);
        };
        id.write(found.id());
        Ok(())
    })
}

/// Sets `*weight` to the total weight of the records of the key `id`.
///
/// It keeps none of its arguments.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_weight(
    index: Option<&Index>,
    id: usize,
    weight: Option<&mut MaybeUninit<u64>>,
) -> c_int {
    guard(|| {
        required(weight, "weight")?.write(required(index, "index")?.key(id)?.weight());
        Ok(())
    })
}

/// Sets `*total` to the number of values of the key `id`, and puts the first `capacity` of them in
/// `values`, in the order of the input. With a capacity of 0 it only counts them.
///
/// You own the array. The index owns the bytes, which last until `ambitrie_close`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_values(
    index: Option<&Index>,
    id: usize,
    values: *mut Text,
    capacity: usize,
    total: Option<&mut MaybeUninit<usize>>,
) -> c_int {
    guard(|| {
        let found = required(index, "index")?.key(id)?.values();
        // SAFETY: the header asks for room for `capacity` texts.
        let values = unsafe { room(values, capacity, "values") }?;
        required(total, "total")?.write(found.len());
        fill(values, found.map(Text::from));
        Ok(())
    })
}
