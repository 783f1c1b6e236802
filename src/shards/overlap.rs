//! The pieces of a text that occur in the keys of any shard.
//!
//! A piece is maximal just if it is so in some shard and lies within no other shard's piece. All
//! the shards read the same parts of the text, so a piece that one reports can lie only within a
//! piece of the same part, or within one that is still growing. Nothing needs to be held back.

use std::cmp::Reverse;

use super::ShardedIndex;
use crate::alphabet::Label;
use crate::error::Result;
use crate::index::debug_fields;
use crate::search::{Overlap, OverlapScanner};

/// An [`Overlap`] without its cursor, which would count in one shard only. For the piece's counts
/// and keys, [`find`](ShardedIndex::find) it.
#[derive(Clone, Copy, Debug)]
pub struct ShardedOverlap<'i>(Overlap<'i>);

#[expect(clippy::len_without_is_empty, reason = "no piece is empty")]
impl<'i> ShardedOverlap<'i> {
    /// Where the piece starts in the text, in symbols from 0.
    #[must_use]
    pub fn offset(self) -> u64 {
        self.0.offset
    }

    /// Its length, in symbols.
    #[must_use]
    pub fn len(self) -> usize {
        self.0.cursor.len()
    }

    /// Its symbols, in O(1) time each.
    #[must_use]
    pub fn labels(self) -> Vec<Label<'i>> {
        super::cursor::labels(self.0.cursor)
    }

    /// Its text, printed as keys are.
    #[must_use]
    pub fn to_bytes(self) -> Vec<u8> {
        self.0.cursor.to_bytes()
    }

    fn end(self) -> u64 {
        self.offset() + self.len() as u64
    }
}

impl ShardedIndex {
    /// The maximal pieces of `text` that occur in some key and have at least `min_len` symbols, by
    /// offset. Takes S times the time of [`Index::overlaps`](crate::Index::overlaps).
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
    /// let pieces = index.overlaps("abandon", 2)?;
    /// let found = pieces.iter().map(|piece| (piece.offset(), piece.to_bytes()));
    /// assert!(found.eq([(0, b"aban".to_vec()), (1, b"band".to_vec())]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Index::overlaps`](crate::Index::overlaps).
    pub fn overlaps(
        &self,
        text: impl AsRef<[u8]>,
        min_len: usize,
    ) -> Result<Vec<ShardedOverlap<'_>>> {
        Ok(self.overlap_scanner(min_len).finish(text)?.to_vec())
    }

    /// A scanner that finds the [`overlaps`](Self::overlaps) of texts that come in parts.
    #[must_use]
    pub fn overlap_scanner(&self, min_len: usize) -> ShardedOverlapScanner<'_> {
        let scanners = self.shards.iter().map(|shard| shard.overlap_scanner(min_len)).collect();
        ShardedOverlapScanner { scanners, found: Vec::new() }
    }
}

/// Finds the [`overlaps`](ShardedIndex::overlaps) of a stream, whose parts may be cut anywhere.
///
/// ```
/// # let mut builder = ambitrie::Builder::default();
/// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
/// let mut scanner = index.overlap_scanner(4);
/// assert!(scanner.feed("a ban")?.is_empty());
/// assert_eq!(scanner.finish("ana")?[0].to_bytes(), b"banana");
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone)]
pub struct ShardedOverlapScanner<'i> {
    scanners: Vec<OverlapScanner<'i>>,
    found: Vec<ShardedOverlap<'i>>,
}

debug_fields!(ShardedOverlapScanner, scanners);

impl<'i> ShardedOverlapScanner<'i> {
    /// Reads a part of the text, and returns the further pieces that are now known to be maximal.
    ///
    /// # Errors
    ///
    /// As for [`OverlapScanner::feed`].
    pub fn feed(&mut self, part: impl AsRef<[u8]>) -> Result<&[ShardedOverlap<'i>]> {
        self.scan(part.as_ref(), false)?;
        let growing = self.scanners.iter().map(OverlapScanner::growing_from).min().unwrap_or(0);
        Ok(&self.found[..self.found.partition_point(|piece| piece.offset() < growing)])
    }

    /// Reads the last part of the text, which may be empty, and returns the remaining pieces. The
    /// next part starts a new text.
    ///
    /// # Errors
    ///
    /// As for [`OverlapScanner::finish`].
    pub fn finish(&mut self, part: impl AsRef<[u8]>) -> Result<&[ShardedOverlap<'i>]> {
        self.scan(part.as_ref(), true)?;
        Ok(&self.found)
    }

    fn scan(&mut self, part: &[u8], is_last: bool) -> Result<()> {
        self.found.clear();
        // After an error the other scanners must meet it too, so that all start a new text.
        let mut outcome = Ok(());
        for scanner in &mut self.scanners {
            match scanner.scan(part, is_last) {
                Ok(pieces) => merge(&mut self.found, pieces),
                Err(error) => outcome = Err(error),
            }
        }
        outcome
    }
}

/// Adds `pieces` to `found`, and keeps those that lie within no other. Both are by offset.
fn merge<'i>(found: &mut Vec<ShardedOverlap<'i>>, pieces: &[Overlap<'i>]) {
    let is_mixed = !found.is_empty() && !pieces.is_empty();
    found.extend(pieces.iter().copied().map(ShardedOverlap));
    if is_mixed {
        found.sort_by_key(|piece| (piece.offset(), Reverse(piece.len())));
        found.dedup_by(|later, kept| later.end() <= kept.end());
    }
}
