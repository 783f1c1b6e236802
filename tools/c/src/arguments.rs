//! Checks what C passes in, and turns it into the library's types.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::path::Path;
use std::{ptr, slice};

use ambitrie::{Count, Side};

use crate::status::{Failure, Result};

/// `by`: the distinct keys that hold the pattern.
pub const AMBITRIE_BY_KEYS: u32 = 0;
/// `by`: the total weight of those keys.
pub const AMBITRIE_BY_WEIGHT: u32 = 1;
/// `by`: every match in every key, times the key's weight.
pub const AMBITRIE_BY_OCCURRENCES: u32 = 2;
/// `by`: the trie nodes where a match ends.
pub const AMBITRIE_BY_PATHS: u32 = 3;

/// `side`: the start of the pattern.
pub const AMBITRIE_LEFT: u32 = 0;
/// `side`: the end of the pattern.
pub const AMBITRIE_RIGHT: u32 = 1;

/// Borrowed bytes. They may hold NUL, and no NUL ends them.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Text {
    /// The first byte.
    pub data: *const c_char,
    /// The number of bytes.
    pub len: usize,
}

impl From<&[u8]> for Text {
    fn from(bytes: &[u8]) -> Self {
        // C libraries may check even a pointer to no bytes, so it must not dangle.
        let data = if bytes.is_empty() { c"".as_ptr() } else { bytes.as_ptr().cast() };
        Self { data, len: bytes.len() }
    }
}

pub(crate) fn count_by(by: u32) -> Result<Count> {
    match by {
        AMBITRIE_BY_KEYS => Ok(Count::Keys),
        AMBITRIE_BY_WEIGHT => Ok(Count::Weight),
        AMBITRIE_BY_OCCURRENCES => Ok(Count::Occurrences),
        AMBITRIE_BY_PATHS => Ok(Count::Paths),
        _ => Err(unknown("by", by)),
    }
}

pub(crate) fn side_of(side: u32) -> Result<Side> {
    match side {
        AMBITRIE_LEFT => Ok(Side::Left),
        AMBITRIE_RIGHT => Ok(Side::Right),
        _ => Err(unknown("side", side)),
    }
}

pub(crate) fn unknown(name: &str, value: u32) -> Failure {
    Failure::argument(format!("`{name}` is {value}, which this release does not know"))
}

pub(crate) fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| Failure::argument(format!("`{name}` is null")))
}

/// The place for a new handle. It is null from now until the handle is there.
pub(crate) fn handle<'a, T>(
    out: Option<&'a mut MaybeUninit<Option<Box<T>>>>,
    name: &str,
) -> Result<&'a mut Option<Box<T>>> {
    Ok(required(out, name)?.write(None))
}

/// A pointer that a slice of `len` elements can start at. C may give null for none.
fn start<T>(data: *const T, len: usize, name: &str) -> Result<*const T> {
    if len > isize::MAX as usize / size_of::<T>() {
        return Err(Failure::argument(format!("`{name}` cannot have the length {len}")));
    }
    match len {
        0 => Ok(ptr::dangling()),
        _ => required((!data.is_null()).then_some(data), name),
    }
}

/// # Safety
///
/// `data` is null, or leads to `len` elements that do not change during `'a`.
pub(crate) unsafe fn array<'a, T>(data: *const T, len: usize, name: &str) -> Result<&'a [T]> {
    // SAFETY: as the caller says, and `start` refuses null and a length that no array has.
    Ok(unsafe { slice::from_raw_parts(start(data, len, name)?, len) })
}

/// # Safety
///
/// As for [`array`].
pub(crate) unsafe fn bytes<'a>(data: *const c_char, len: usize, name: &str) -> Result<&'a [u8]> {
    // SAFETY: as the caller says.
    unsafe { array(data.cast(), len, name) }
}

/// # Safety
///
/// `data` is null, or leads to room for `len` elements that nothing else uses during `'a`.
pub(crate) unsafe fn room<'a, T>(
    data: *mut T,
    len: usize,
    name: &str,
) -> Result<&'a mut [MaybeUninit<T>]> {
    // SAFETY: as the caller says, and `start` refuses null and a length that no array has.
    Ok(unsafe { slice::from_raw_parts_mut(start(data, len, name)?.cast_mut().cast(), len) })
}

/// Writes as many of `values` as there is room for.
pub(crate) fn fill<T>(room: &mut [MaybeUninit<T>], values: impl IntoIterator<Item = T>) {
    for (place, value) in room.iter_mut().zip(values) {
        place.write(value);
    }
}

/// # Safety
///
/// `text` is null, or a string that NUL ends and that does not change during `'a`.
pub(crate) unsafe fn path<'a>(text: *const c_char) -> Result<&'a Path> {
    required((!text.is_null()).then_some(()), "path")?;
    // SAFETY: as the caller says, and it is not null.
    path_of(unsafe { CStr::from_ptr(text) })
}

#[cfg(unix)]
fn path_of(text: &CStr) -> Result<&Path> {
    use std::os::unix::ffi::OsStrExt;
    Ok(Path::new(std::ffi::OsStr::from_bytes(text.to_bytes())))
}

#[cfg(not(unix))]
fn path_of(text: &CStr) -> Result<&Path> {
    text.to_str().map(Path::new).map_err(|_| Failure::argument("`path` is not UTF-8"))
}
