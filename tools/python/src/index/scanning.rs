//! The searches that read a long text: for its overlaps with keys, and for whole keys in it.

use ambitrie::ScanOptions;
use ambitrie::shards::{ShardedIndex, ShardedKey};
use pyo3::prelude::*;

use crate::errors::OrRaise;
use crate::text::{self, Texts};

/// A text is read in parts of this many bytes, with a look for signals after each.
const TEXT_PART: usize = 1 << 16;

/// Pieces of a text, each after its offset.
pub type Found<'py> = Vec<(u64, Bound<'py, PyAny>)>;

pub fn overlaps<'py>(
    index: &ShardedIndex,
    text: &Bound<'py, PyAny>,
    min_length: usize,
) -> PyResult<Found<'py>> {
    let mut scanner = index.overlap_scanner(min_length);
    find_in_parts(index, text, |part, is_last, add| {
        let overlaps = if is_last { scanner.finish(part) } else { scanner.feed(part) }?;
        overlaps.iter().for_each(|overlap| add(overlap.offset(), &overlap.to_bytes()));
        Ok(())
    })
}

pub fn keys<'py>(
    index: &ShardedIndex,
    text: &Bound<'py, PyAny>,
    options: ScanOptions,
) -> PyResult<Found<'py>> {
    let (mut scanner, mut speller) = (index.scanner(options).or_raise()?, index.speller());
    find_in_parts(index, text, |part, is_last, add| {
        let add = |(offset, key): (u64, ShardedKey<'_>)| add(offset, speller.spell(key));
        match is_last {
            true => scanner.finish(part)?.for_each(add),
            false => scanner.feed(part)?.for_each(add),
        }
        Ok(())
    })
}

/// Lists what `find` adds for each part of `text`. It learns if the part is the last.
fn find_in_parts<'py>(
    index: &ShardedIndex,
    text: &Bound<'py, PyAny>,
    mut find: impl FnMut(&[u8], bool, &mut dyn FnMut(u64, &[u8])) -> ambitrie::Result<()> + Send,
) -> PyResult<Found<'py>> {
    let (py, text) = (text.py(), text::of(text, index.alphabet())?);
    let (mut found, mut offsets, mut pieces) = (Vec::new(), Vec::new(), Texts::default());
    let mut parts = text.chunks((TEXT_PART / index.shards().len()).max(1)).peekable();
    while let Some(part) = parts.next() {
        let is_last = parts.peek().is_none();
        let mut add = |offset: u64, piece: &[u8]| {
            offsets.push(offset);
            pieces.push(piece);
        };
        py.detach(|| find(part, is_last, &mut add)).or_raise()?;
        for (offset, piece) in offsets.drain(..).zip(pieces.iter()) {
            found.push((offset, text::to_key(py, piece, index.alphabet())?));
        }
        pieces.clear();
        py.check_signals()?;
    }
    Ok(found)
}
