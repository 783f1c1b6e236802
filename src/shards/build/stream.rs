//! Streams of records in key order, and the ways to join them.
//!
//! A stream tells how many bytes each sort key shares with the one before, and nobody reads those
//! again. So a pass takes time in proportion to the trie, even if its keys add up to far more.

use crate::build::common_prefix;
use crate::error::Result;

#[derive(Clone, Copy)]
pub(super) struct Record<'r> {
    /// A [sort key](crate::shards::order).
    pub(super) key: &'r [u8],
    pub(super) weight: u64,
    pub(super) value: Option<&'r [u8]>,
}

pub(super) trait Stream {
    /// Moves to the next record, and gives the length of the common prefix of its key and the last
    /// one. That is 0 for the first record. After the last it gives `None`, again and again.
    fn advance(&mut self) -> Result<Option<usize>>;

    /// The record that it has moved to.
    fn record(&self) -> Record<'_>;

    /// Gives back the pages of any mapped file that it has read.
    fn release(&self) {}
}

pub(super) type Boxed<'s> = Box<dyn Stream + 's>;

impl<S: Stream> Stream for &mut S {
    fn advance(&mut self) -> Result<Option<usize>> {
        (**self).advance()
    }

    fn record(&self) -> Record<'_> {
        (**self).record()
    }

    fn release(&self) {
        (**self).release();
    }
}

/// The records of one or more streams. Of equal keys, that of the earlier stream comes first.
pub(super) fn merge(mut streams: Vec<Boxed<'_>>) -> Boxed<'_> {
    if streams.len() == 1 {
        return streams.remove(0);
    }
    let later = streams.split_off(streams.len() / 2);
    Box::new(Pair::new(merge(streams), merge(later)))
}

/// The records of `stream` whose keys are not in `unwanted`.
pub(super) fn without<'s>(stream: Boxed<'s>, unwanted: Boxed<'s>) -> Boxed<'s> {
    Box::new(Without { pair: Pair::new(unwanted, stream), is_unwanted: false })
}

/// Compares two keys that are known to share `known` bytes. Gives their common prefix's length,
/// and whether `a` is less.
fn compare(a: &[u8], b: &[u8], known: usize) -> (usize, bool) {
    let common = known + common_prefix(&a[known..], &b[known..]);
    (common, a.get(common) < b.get(common))
}

struct Pair<'s> {
    sides: [Boxed<'s>; 2],
    /// What each side's record shares with the last one given, unless the side has ended.
    shared: [Option<usize>; 2],
    /// The side of the last record given.
    side: Option<usize>,
}

impl<'s> Pair<'s> {
    fn new(first: Boxed<'s>, second: Boxed<'s>) -> Self {
        Self { sides: [first, second], shared: [None; 2], side: None }
    }
}

impl Stream for Pair<'_> {
    fn advance(&mut self) -> Result<Option<usize>> {
        match self.side {
            Some(side) => self.shared[side] = self.sides[side].advance()?,
            None => self.shared = [self.sides[0].advance()?, self.sides[1].advance()?],
        }
        let side = match self.shared {
            [Some(first), Some(second)] if first == second => {
                let (common, is_less) =
                    compare(self.sides[1].record().key, self.sides[0].record().key, first);
                let side = usize::from(is_less);
                self.shared[1 - side] = Some(common);
                side
            }
            // Both follow the last key, so the one that shares more with it is less.
            [first, second] => usize::from(second > first),
        };
        self.side = Some(side);
        Ok(self.shared[side])
    }

    fn record(&self) -> Record<'_> {
        self.sides[self.side.unwrap_or(0)].record()
    }

    fn release(&self) {
        self.sides.iter().for_each(|side| side.release());
    }
}

struct Without<'s> {
    /// The unwanted keys are its first side, so each comes just before the records that it strikes.
    pair: Pair<'s>,
    /// Whether the pair's current key is unwanted.
    is_unwanted: bool,
}

impl Stream for Without<'_> {
    fn advance(&mut self) -> Result<Option<usize>> {
        let mut least = usize::MAX;
        while let Some(shared) = self.pair.advance()? {
            least = least.min(shared);
            let is_same_key = shared == self.pair.record().key.len();
            self.is_unwanted = self.pair.side == Some(0) || (self.is_unwanted && is_same_key);
            if !self.is_unwanted {
                return Ok(Some(least));
            }
        }
        Ok(None)
    }

    fn record(&self) -> Record<'_> {
        self.pair.record()
    }

    fn release(&self) {
        self.pair.release();
    }
}

/// One stream as several in a row, each of which ends before some key.
pub(super) struct Ranges<'s> {
    stream: Boxed<'s>,
    /// The key before which the current range ends, if it is not the last.
    end: Option<Vec<u8>>,
    /// What the current key shares with `end`.
    common: usize,
    /// Whether the stream is at a record that has not been given yet.
    is_ahead: bool,
}

impl<'s> Ranges<'s> {
    pub(super) fn new(stream: Boxed<'s>) -> Self {
        Self { stream, end: None, common: 0, is_ahead: false }
    }

    /// Skips what is left of the current range, starts one that ends before `end`, and tells whether
    /// that has any records.
    pub(super) fn start(&mut self, end: Option<Vec<u8>>) -> Result<bool> {
        while self.end.is_some() && self.advance()?.is_some() {}
        (self.end, self.common) = (end, 0);
        let has_records = self.advance()?.is_some();
        self.is_ahead |= has_records;
        Ok(has_records)
    }
}

impl Stream for Ranges<'_> {
    fn advance(&mut self) -> Result<Option<usize>> {
        let next = if self.is_ahead { Some(0) } else { self.stream.advance()? };
        let Some(shared) = next else { return Ok(None) };
        self.is_ahead = false;
        // A key that shares more with the last one differs from the end just as that did.
        if let Some(end) = self.end.as_ref().filter(|_| shared <= self.common) {
            let (common, is_less) = compare(self.stream.record().key, end, shared);
            (self.common, self.is_ahead) = (common, !is_less);
        }
        Ok((!self.is_ahead).then_some(shared))
    }

    fn record(&self) -> Record<'_> {
        self.stream.record()
    }

    fn release(&self) {
        self.stream.release();
    }
}
