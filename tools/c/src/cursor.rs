//! The cursor: a pattern that is changed in place.

use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;

use ambitrie::Side;
use ambitrie::shards::ShardedCursor;

use crate::arguments::{Text, bytes, count_by, fill, handle, required, room, side_of, unknown};
use crate::index::Index;
use crate::keys::{AMBITRIE_RANKED, AMBITRIE_SORTED, Keys, Source};
use crate::status::{Failure, guard};

/// A pattern that occurs in an index, and can grow and shrink on either side. One thread at a time
/// may use it.
pub struct Cursor {
    at: ShardedCursor<'static>,
    /// The texts that C was given last.
    lent: Vec<Vec<u8>>,
    /// What `at` borrows from. It is last, so that it is dropped last.
    index: Index,
}

impl Cursor {
    /// `at` may borrow from `index` alone.
    fn new(index: &Index, at: ShardedCursor<'static>) -> Box<Self> {
        Box::new(Self { at, lent: Vec::new(), index: index.clone() })
    }
}

/// Makes the cursor of the empty pattern.
///
/// You own `*cursor`. Free it with `ambitrie_cursor_free`.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_cursor_new(
    index: Option<&Index>,
    cursor: Option<&mut MaybeUninit<Option<Box<Cursor>>>>,
) -> c_int {
    guard(|| {
        let (cursor, index) = (handle(cursor, "cursor")?, required(index, "index")?);
        // SAFETY: the cursor keeps a clone of the index.
        *cursor = Some(Cursor::new(index, unsafe { index.unbound() }.cursor()));
        Ok(())
    })
}

/// Makes a second cursor of the same pattern, which moves by itself.
///
/// You own `*copy`. Free it with `ambitrie_cursor_free`.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_cursor_copy(
    cursor: Option<&Cursor>,
    copy: Option<&mut MaybeUninit<Option<Box<Cursor>>>>,
) -> c_int {
    guard(|| {
        let (copy, cursor) = (handle(copy, "copy")?, required(cursor, "cursor")?);
        *copy = Some(Cursor::new(&cursor.index, cursor.at.clone()));
        Ok(())
    })
}

/// Frees `cursor`, which may be null.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_cursor_free(cursor: Option<Box<Cursor>>) {
    drop(cursor);
}

/// Adds all of `text` on this `side` of the pattern. If no key holds the result, it gives
/// `AMBITRIE_NONE` and the cursor stays as it was.
///
/// It keeps no pointer to `text`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_cursor_extend(
    cursor: Option<&mut Cursor>,
    side: u32,
    text: *const c_char,
    len: usize,
) -> c_int {
    guard(|| {
        let Cursor { at, index, .. } = required(cursor, "cursor")?;
        // SAFETY: the header asks for `len` bytes. They may be lent ones, which this leaves alone.
        let text = unsafe { bytes(text, len, "text") }?;
        let longer = if side_of(side)? == Side::Left { at.prepend(text) } else { at.append(text) };
        if longer.is_none() {
            index.check(text)?;
        }
        *at = longer.ok_or(Failure::None)?;
        Ok(())
    })
}

/// Removes one symbol on this `side` of the pattern. Gives `AMBITRIE_NONE` if the pattern is empty.
///
/// The cursor stays yours.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_cursor_shorten(cursor: Option<&mut Cursor>, side: u32) -> c_int {
    guard(|| {
        let Cursor { at, .. } = required(cursor, "cursor")?;
        *at = at.shorten(side_of(side)?).ok_or(Failure::None)?;
        Ok(())
    })
}

/// Keeps only the matches at the start of a key, until a symbol is removed on the left. If there are
/// none, it gives `AMBITRIE_NONE` and the cursor stays as it was.
///
/// The cursor stays yours.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_cursor_anchor_start(cursor: Option<&mut Cursor>) -> c_int {
    guard(|| {
        let Cursor { at, .. } = required(cursor, "cursor")?;
        *at = at.anchor_start().ok_or(Failure::None)?;
        Ok(())
    })
}

/// Sets `*count` to how often the pattern occurs.
///
/// It keeps none of its arguments.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_cursor_count(
    cursor: Option<&Cursor>,
    by: u32,
    count: Option<&mut MaybeUninit<u64>>,
) -> c_int {
    guard(|| {
        required(count, "count")?.write(required(cursor, "cursor")?.at.count(count_by(by)?));
        Ok(())
    })
}

/// Sets `*text` to the pattern.
///
/// The cursor owns the bytes. They last until its next `ambitrie_cursor_text` or
/// `ambitrie_cursor_context`, or until it is freed.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_cursor_text(
    cursor: Option<&mut Cursor>,
    text: Option<&mut MaybeUninit<Text>>,
) -> c_int {
    guard(|| {
        let (cursor, text) = (required(cursor, "cursor")?, required(text, "text")?);
        cursor.lent = vec![cursor.at.to_bytes()];
        text.write(cursor.lent[0].as_slice().into());
        Ok(())
    })
}

/// Puts in `symbols` those that stand most often on this `side` of the pattern, most frequent first,
/// and in `counts` the count of the pattern with each. Both arrays have room for `capacity`, and
/// `*found` is set to how many were written.
///
/// You own the arrays. The cursor owns the bytes, which last as those of `ambitrie_cursor_text` do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_cursor_context(
    cursor: Option<&mut Cursor>,
    side: u32,
    by: u32,
    symbols: *mut Text,
    counts: *mut u64,
    capacity: usize,
    found: Option<&mut MaybeUninit<usize>>,
) -> c_int {
    guard(|| {
        let (cursor, found) = (required(cursor, "cursor")?, required(found, "found")?);
        // SAFETY: the header asks for room for `capacity` of each.
        let (symbols, counts) =
            unsafe { (room(symbols, capacity, "symbols")?, room(counts, capacity, "counts")?) };
        let context = cursor.at.context(side_of(side)?, count_by(by)?, capacity);
        cursor.lent = context.iter().map(|(label, _)| label.to_bytes()).collect();
        fill(symbols, cursor.lent.iter().map(|symbol| symbol.as_slice().into()));
        fill(counts, context.iter().map(|&(_, count)| count));
        found.write(context.len());
        Ok(())
    })
}

/// Starts to list the keys that hold the pattern, in this `order`.
///
/// You own `*keys`. Free it with `ambitrie_keys_free`. The cursor may move or be freed at once.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_cursor_keys(
    cursor: Option<&Cursor>,
    order: u32,
    keys: Option<&mut MaybeUninit<Option<Box<Keys>>>>,
) -> c_int {
    guard(|| {
        let (keys, cursor) = (handle(keys, "keys")?, required(cursor, "cursor")?);
        let source = match order {
            AMBITRIE_SORTED => Source::Sorted(Box::new(cursor.at.keys()), None),
            AMBITRIE_RANKED => Source::Ranked(cursor.at.ranked()),
            _ => return Err(unknown("order", order)),
        };
        *keys = Some(Keys::new(&cursor.index, source));
        Ok(())
    })
}
