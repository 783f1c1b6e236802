//! Lists of keys, which are found as they are read.

use std::ffi::c_int;
use std::mem::MaybeUninit;

use ambitrie::shards::{ShardedKeys, ShardedRanked, ShardedSearch, ShardedSpeller};

use crate::arguments::{Text, handle, required, unknown};
use crate::index::Index;
use crate::query::Query;
use crate::status::{Failure, guard};

/// `order`: key order.
pub const AMBITRIE_SORTED: u32 = 0;
/// `order`: the best first: the nearest, then the heaviest, then the earliest. The cost follows the
/// number of keys that are read, and not the number that match.
pub const AMBITRIE_RANKED: u32 = 1;

/// A list of keys, each once. One thread at a time may use it.
pub struct Keys {
    source: Source,
    speller: ShardedSpeller<'static>,
    /// What the other fields borrow from. It is last, so that it is dropped last.
    _index: Index,
}

pub(crate) enum Source {
    /// With the search that tells the distances, if there is one.
    Sorted(Box<ShardedKeys<'static>>, Option<ShardedSearch<'static>>),
    Ranked(ShardedRanked<'static>),
}

impl Keys {
    /// `source` may borrow from `index` alone.
    pub(crate) fn new(index: &Index, source: Source) -> Box<Self> {
        // SAFETY: the list keeps a clone of the index.
        let speller = unsafe { index.unbound() }.speller();
        Box::new(Self { source, speller, _index: index.clone() })
    }
}

/// Starts to list the keys that match `query`, in this `order`.
///
/// You own `*keys`. Free it with `ambitrie_keys_free`. The query may be freed at once.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_search(
    index: Option<&Index>,
    query: Option<&Query>,
    order: u32,
    keys: Option<&mut MaybeUninit<Option<Box<Keys>>>>,
) -> c_int {
    guard(|| {
        let keys = handle(keys, "keys")?;
        let (index, query) = (required(index, "index")?, required(query, "query")?.build());
        // SAFETY: all that borrows from it goes into the list, which keeps a clone of the index.
        let shards = unsafe { index.unbound() };
        let source = match order {
            AMBITRIE_SORTED => {
                let search = shards.search(&query)?;
                Source::Sorted(Box::new(search.keys()), Some(search))
            }
            AMBITRIE_RANKED => Source::Ranked(shards.ranked(&query)?),
            _ => return Err(unknown("order", order)),
        };
        *keys = Some(Keys::new(index, source));
        Ok(())
    })
}

/// Gives the next key's text, its id, and the number of edits or mismatches that it takes to match
/// it. Each of the three may be null, which saves its cost. Gives `AMBITRIE_NONE` after the last key.
///
/// The list owns the bytes of `*text`, which last until the next call with it.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_keys_next(
    keys: Option<&mut Keys>,
    text: Option<&mut MaybeUninit<Text>>,
    id: Option<&mut MaybeUninit<usize>>,
    distance: Option<&mut MaybeUninit<usize>>,
) -> c_int {
    guard(|| {
        let Keys { source, speller, .. } = required(keys, "keys")?;
        let (key, edits) = match source {
            Source::Ranked(keys) => keys.next().ok_or(Failure::None)?,
            Source::Sorted(keys, search) => {
                let key = keys.next().ok_or(Failure::None)?;
                let search = search.as_ref().filter(|_| distance.is_some());
                (key, search.and_then(|search| search.distance(key)).unwrap_or(0))
            }
        };
        if let Some(text) = text {
            text.write(speller.spell(key).into());
        }
        if let Some(id) = id {
            id.write(key.id());
        }
        if let Some(distance) = distance {
            distance.write(edits);
        }
        Ok(())
    })
}

/// Frees `keys`, which may be null, and need not have been read to its end.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_keys_free(keys: Option<Box<Keys>>) {
    drop(keys);
}
