//! Python objects as the text that the library reads, and back.
//!
//! A sequence of symbols stands for its joined text, so a key means the same here as to the
//! command. Bytes that are not UTF-8 cross as lone surrogates, as they do in file names.

use std::borrow::Cow;

use ambitrie::{Alphabet, AlphabetKind, Anchor, Label};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyString, PyTuple};

use crate::errors::OrRaise;

/// The bytes of a `str`, `bytes` or `bytearray`, or `None` for any other object.
#[inline(always)]
pub fn of_string<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<Option<Cow<'a, [u8]>>> {
    match of_usual_string(object) {
        Some(text) => Ok(Some(text.into())),
        None => of_rare_string(object),
    }
}

#[inline(always)]
fn of_usual_string<'a>(object: &'a Bound<'_, PyAny>) -> Option<&'a [u8]> {
    match object.cast_exact::<PyString>() {
        Ok(text) => text.to_str().ok().map(str::as_bytes),
        Err(_) => object.cast_exact::<PyBytes>().ok().map(|bytes| bytes.as_bytes()),
    }
}

fn of_rare_string<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<Option<Cow<'a, [u8]>>> {
    Ok(if let Ok(bytes) = object.cast::<PyBytes>() {
        Some(bytes.as_bytes().into())
    } else if object.is_instance_of::<PyString>() {
        let encode = intern!(object.py(), "encode");
        let bytes = object.call_method1(encode, ("utf-8", "surrogateescape"))?;
        Some(bytes.extract::<&[u8]>()?.to_vec().into())
    } else {
        object.cast::<PyByteArray>().ok().map(|bytes| bytes.to_vec().into())
    })
}

/// The bytes of `object`, which plays `role` and must be a string.
pub fn require_string<'a>(object: &'a Bound<'_, PyAny>, role: &str) -> PyResult<Cow<'a, [u8]>> {
    of_string(object)?.ok_or_else(|| wrong_type(object, role, "str or bytes"))
}

pub fn wrong_type(object: &Bound<'_, PyAny>, role: &str, expected: &str) -> PyErr {
    match object.get_type().name() {
        Ok(found) => PyTypeError::new_err(format!("{role} must be {expected}, not {found}")),
        Err(error) => error,
    }
}

/// The text of a key or pattern.
pub fn of<'a>(object: &'a Bound<'_, PyAny>, alphabet: &Alphabet) -> PyResult<Cow<'a, [u8]>> {
    match of_string(object)? {
        Some(text) if alphabet.kind() == AlphabetKind::Ints => {
            // The lookups would take a word among integers for a pattern that no key holds.
            alphabet.split(&text, Anchor::None, |_| ()).or_raise()?;
            Ok(text)
        }
        Some(text) => Ok(text),
        None => of_symbols(object, alphabet).map(Cow::Owned),
    }
}

fn of_symbols(object: &Bound<'_, PyAny>, alphabet: &Alphabet) -> PyResult<Vec<u8>> {
    let kind = alphabet.kind();
    let refuse = |expected| wrong_type(object, &format!("a key or pattern of {kind}"), expected);
    match (kind, object.try_iter()) {
        (AlphabetKind::Tokens, Ok(tokens)) => join_tokens(tokens, alphabet),
        (AlphabetKind::Tokens, Err(_)) => Err(refuse("str, bytes or a sequence of them")),
        (AlphabetKind::Ints, Ok(ints)) => join_ints(ints, alphabet),
        (AlphabetKind::Ints, Err(_)) if object.hasattr(intern!(object.py(), "__index__"))? => {
            join_ints([Ok(object.clone())], alphabet)
        }
        (AlphabetKind::Ints, Err(_)) => Err(refuse("int, a sequence of int, str or bytes")),
        _ => Err(refuse("str or bytes")),
    }
}

fn join_ints<'py>(
    ints: impl IntoIterator<Item = PyResult<Bound<'py, PyAny>>>,
    alphabet: &Alphabet,
) -> PyResult<Vec<u8>> {
    let mut text = Vec::with_capacity(64);
    for int in ints {
        push_int(unsigned(&int?, "a symbol of ints")?, alphabet.separator(), &mut text);
    }
    Ok(text)
}

/// Adds a symbol to the text of some integers.
pub fn push_int(int: u64, separator: &[u8], text: &mut Vec<u8>) {
    if !text.is_empty() {
        text.extend_from_slice(separator);
    }
    text.extend_from_slice(itoa::Buffer::new().format(int).as_bytes());
}

/// An integer of 64 bits, with errors that say what it was for.
pub fn unsigned(int: &Bound<'_, PyAny>, role: &str) -> PyResult<u64> {
    int.extract().map_err(|error: PyErr| {
        if error.is_instance_of::<PyOverflowError>(int.py()) {
            PyOverflowError::new_err(format!("{role} must be from 0 to 2**64 - 1, not {int}"))
        } else if error.is_instance_of::<PyTypeError>(int.py()) {
            wrong_type(int, role, "int")
        } else {
            error
        }
    })
}

/// Refuses tokens that would not come apart again where they were joined.
fn join_tokens<'py>(
    tokens: impl Iterator<Item = PyResult<Bound<'py, PyAny>>>,
    alphabet: &Alphabet,
) -> PyResult<Vec<u8>> {
    let (mut text, mut ranges) = (Vec::with_capacity(64), Vec::with_capacity(8));
    for token in tokens {
        if !ranges.is_empty() {
            text.extend_from_slice(alphabet.separator());
        }
        let start = text.len();
        text.extend_from_slice(&require_string(&token?, "a token")?);
        ranges.push(start..text.len());
    }
    let splitter = match alphabet.delimiter() {
        Some(delimiter) => Alphabet::tokens().with_delimiter(delimiter).or_raise()?,
        None => Alphabet::tokens(),
    };
    let mut given = ranges.into_iter().map(|range| &text[range]);
    let mut lost = None;
    let compare = |found: Label<'_>| {
        if lost.is_none() {
            lost = given.next().filter(|&token| found != Label::Token(token));
        }
    };
    splitter.split(&text, Anchor::Exact, compare).or_raise()?;
    match lost.or(given.next()) {
        None => Ok(text),
        Some(token) => Err(PyValueError::new_err(format!(
            "{:?} is not one token of the alphabet [{alphabet}]; {}",
            String::from_utf8_lossy(&token[..token.len().min(60)]),
            match (token, alphabet.delimiter()) {
                ([], Some(_)) => "an empty token cannot stand alone",
                _ => r"build with a delimiter that no token holds, such as delimiter='\x1f'",
            }
        ))),
    }
}

/// A key or pattern as Python sees it: `bytes` or a tuple of `int` in those alphabets, else `str`.
pub fn to_key<'py>(
    py: Python<'py>,
    text: &[u8],
    alphabet: &Alphabet,
) -> PyResult<Bound<'py, PyAny>> {
    if alphabet.kind() != AlphabetKind::Ints {
        return to_string(py, text, alphabet);
    }
    let mut ints = Vec::new();
    let keep = |label: Label<'_>| {
        if let Label::Int(int) = label {
            ints.push(int);
        }
    };
    alphabet.split(text, Anchor::Exact, keep).or_raise()?;
    Ok(PyTuple::new(py, ints)?.into_any())
}

/// One symbol, in a form that a cursor's steps take.
pub fn to_symbol<'py>(
    py: Python<'py>,
    label: Label<'_>,
    alphabet: &Alphabet,
) -> PyResult<Bound<'py, PyAny>> {
    match label {
        Label::Int(int) => Ok(int.into_pyobject(py)?.into_any()),
        _ => to_string(py, &label.to_bytes(), alphabet),
    }
}

/// `bytes` in the alphabet of bytes, and else `str`.
pub fn to_string<'py>(
    py: Python<'py>,
    text: &[u8],
    alphabet: &Alphabet,
) -> PyResult<Bound<'py, PyAny>> {
    if alphabet.kind() == AlphabetKind::Bytes {
        return Ok(PyBytes::new(py, text).into_any());
    }
    let escaped = |_| {
        let bytes = PyBytes::new(py, text);
        PyString::from_encoded_object(&bytes, Some(c"utf-8"), Some(c"surrogateescape"))
    };
    Ok(PyString::from_bytes(py, text).or_else(escaped)?.into_any())
}

/// Many texts in one buffer, which needs no GIL.
#[derive(Default)]
pub struct Texts {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Texts {
    /// Empty, with room for as much as `other` holds.
    pub fn like(other: &Self) -> Self {
        Self {
            bytes: Vec::with_capacity(other.bytes.capacity()),
            ends: Vec::with_capacity(other.len()),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, text: &[u8]) {
        self.bytes.extend_from_slice(text);
        self.ends.push(self.bytes.len());
    }

    /// Adds the text of a key or pattern.
    #[inline(always)]
    pub fn push_pattern(&mut self, object: &Bound<'_, PyAny>, alphabet: &Alphabet) -> PyResult<()> {
        match of_usual_string(object).filter(|_| alphabet.kind() != AlphabetKind::Ints) {
            Some(text) => self.push(text),
            None => self.push(&of(object, alphabet)?),
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether this is as much as should cross between Python and Rust at a time: a few
    /// milliseconds of work, so that signals are prompt and waits for the GIL are few.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.ends.len() >= 1 << 15 || self.bytes.len() >= 1 << 20
    }

    pub fn get(&self, at: usize) -> Option<&[u8]> {
        let end = *self.ends.get(at)?;
        let start = if at == 0 { 0 } else { self.ends[at - 1] };
        Some(&self.bytes[start..end])
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let mut start = 0;
        self.ends.iter().map(move |&end| {
            let text = &self.bytes[start..end];
            start = end;
            text
        })
    }
}
