//! The patterns of `count_many`: objects, or blocks of an array as `_columns.py` packs them.
//!
//! A block is a copy in `bytes`. So no foreign pointer is read, and nobody can change it meanwhile.

use ambitrie::shards::ShardedIndex;
use ambitrie::{AlphabetKind, Anchor};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyIterator, PyList, PyTuple};

use crate::errors::{self, OrRaise};
use crate::matching::Matching;
use crate::query;
use crate::text::{self, Texts};

/// How the bytes of a packed pattern are read.
#[derive(Clone, Copy)]
enum Coding {
    Text,
    /// NumPy's `S`: bytes, and then zeros.
    Padded,
    /// NumPy's `U`: code points of four bytes, and then zeros.
    Wide,
    /// Integers of eight bytes.
    Ints,
}

enum Items<'py> {
    Objects(Bound<'py, PyIterator>),
    /// `offsets` has eight bytes for the start of each pattern, and then for the last one's end.
    Packed {
        coding: Coding,
        data: PyBackedBytes,
        offsets: PyBackedBytes,
        next: usize,
    },
}

pub struct Patterns<'a, 'py> {
    py: Python<'py>,
    index: &'a ShardedIndex,
    matching: &'a Matching,
    /// Whether a pattern's text must be a list of integers.
    takes_ints: bool,
    later_blocks: Option<Bound<'py, PyIterator>>,
    items: Items<'py>,
    /// The next pattern's, from 0.
    number: u64,
}

impl<'a, 'py> Patterns<'a, 'py> {
    pub fn new(
        index: &'a ShardedIndex,
        patterns: &Bound<'py, PyAny>,
        matching: &'a Matching,
    ) -> PyResult<Self> {
        static BLOCKS: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let py = patterns.py();
        let takes_ints = index.alphabet().kind() == AlphabetKind::Ints && !matching.is_expression();
        let (first, later_blocks) = if patterns.is_exact_instance_of::<PyList>() {
            (patterns.try_iter()?, None)
        } else {
            let blocks = BLOCKS.import(py, "ambitrie._columns", "blocks")?;
            (
                PyTuple::empty(py).try_iter()?,
                Some(blocks.call1((patterns, takes_ints))?.try_iter()?),
            )
        };
        let items = Items::Objects(first);
        Ok(Self { py, index, matching, takes_ints, later_blocks, items, number: 0 })
    }

    /// Adds patterns until `batch` is full or they end.
    pub fn fill(&mut self, batch: &mut Texts) -> PyResult<()> {
        loop {
            self.fill_from_block(batch)?;
            if batch.is_full() {
                return Ok(());
            }
            let Some(block) = self.later_blocks.as_mut().and_then(Iterator::next) else {
                return Ok(());
            };
            self.start(&block?)?;
        }
    }

    fn start(&mut self, block: &Bound<'py, PyAny>) -> PyResult<()> {
        let (first, coding, items, offsets): (u64, String, Bound<'py, PyAny>, PyBackedBytes) =
            block.extract()?;
        self.number = first;
        let coding = match &*coding {
            "text" => Coding::Text,
            "padded" => Coding::Padded,
            "wide" => Coding::Wide,
            "ints" if self.takes_ints => Coding::Ints,
            "objects" => {
                self.items = Items::Objects(items.try_iter()?);
                return Ok(());
            }
            _ => return Err(PyTypeError::new_err(format!("{coding} are no patterns here"))),
        };
        self.items = Items::Packed { coding, data: items.extract()?, offsets, next: 0 };
        Ok(())
    }

    fn fill_from_block(&mut self, batch: &mut Texts) -> PyResult<()> {
        let (py, alphabet) = (self.py, self.index.alphabet());
        let blame = |error, number| errors::blame(py, error, "pattern", number);
        match &mut self.items {
            Items::Objects(objects) => {
                while !batch.is_full()
                    && let Some(object) = objects.next().transpose()?
                {
                    let pushed = match self.matching.is_expression() {
                        true => query::pattern(self.index, &object, self.matching)
                            .map(|text| batch.push(&text)),
                        false => batch.push_pattern(&object, alphabet),
                    };
                    pushed.map_err(|error| blame(error, self.number))?;
                    self.number += 1;
                }
            }
            Items::Packed { coding, data, offsets, next } => {
                let (offsets, mut buffer) = (offsets.as_chunks().0, Vec::new());
                while !batch.is_full()
                    && let Some(&[start, end]) = offsets.get(*next..*next + 2)
                {
                    let [start, end] = [start, end].map(|at| u64::from_ne_bytes(at) as usize);
                    let mut push = || {
                        let broken = || PyValueError::new_err("the column's offsets are broken");
                        let bytes = data.get(start..end).ok_or_else(broken)?;
                        let text = decode(*coding, bytes, alphabet.separator(), &mut buffer)?;
                        if self.takes_ints && !matches!(coding, Coding::Ints) {
                            alphabet.split(text, Anchor::None, |_| ()).or_raise()?;
                        }
                        batch.push(text);
                        Ok(())
                    };
                    push().map_err(|error| blame(error, self.number))?;
                    (*next, self.number) = (*next + 1, self.number + 1);
                }
            }
        }
        Ok(())
    }
}

/// The text of a packed pattern, which may lie in `buffer`.
#[inline(always)]
fn decode<'t>(
    coding: Coding,
    bytes: &'t [u8],
    separator: &[u8],
    buffer: &'t mut Vec<u8>,
) -> PyResult<&'t [u8]> {
    buffer.clear();
    match coding {
        Coding::Text => return Ok(bytes),
        Coding::Padded => return Ok(unpadded(bytes, 0)),
        Coding::Wide => {
            for &code in unpadded(bytes.as_chunks().0, [0; 4]) {
                push_code_point(u32::from_ne_bytes(code), buffer)?;
            }
        }
        Coding::Ints => {
            for &int in bytes.as_chunks().0 {
                text::push_int(u64::from_ne_bytes(int), separator, buffer);
            }
        }
    }
    Ok(buffer)
}

fn unpadded<T: PartialEq>(items: &[T], zero: T) -> &[T] {
    &items[..items.iter().rposition(|item| *item != zero).map_or(0, |last| last + 1)]
}

#[inline(always)]
fn push_code_point(code: u32, text: &mut Vec<u8>) -> PyResult<()> {
    match (code, char::from_u32(code)) {
        // A byte that is not UTF-8 crosses as a lone surrogate.
        (..0x80 | 0xdc80..=0xdcff, _) => text.push(code as u8),
        (_, Some(character)) => text.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        (_, None) => return Err(PyValueError::new_err(format!("U+{code:04X} is no character"))),
    }
    Ok(())
}
