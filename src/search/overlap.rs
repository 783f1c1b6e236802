//! The pieces of a text that occur in the keys, by one walk of the DAWG along the text.
//!
//! The walk keeps the longest suffix of the text so far that some key holds. A symbol that cannot
//! extend it shows that it is maximal. The walk then falls back to the longest suffix
//! that the symbol can follow.
//!
//! While the suffix is well short of the least length that is wanted, the walk leaps to where it
//! could first be long enough, and grows a new suffix leftwards from there. If that stops within
//! the leap, the symbols before it are never looked at. If not, the walk takes them one by one. So
//! leaps add at most t steps to the left, and they skip most of a text that has little overlap.

use crate::alphabet::{Label, Splitter};
use crate::error::Result;
use crate::ids::Symbol;
use crate::index::{Cursor, Index, debug_fields};

/// The most symbols that wait to be walked, and so the longest leap.
const LOOKAHEAD: usize = 4096;
/// Stands for a symbol of the text that no key has.
const UNKNOWN: Symbol = Symbol(u32::MAX);

/// A piece of a text that occurs in some key, and would not with one more symbol on either side.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Overlap<'i> {
    /// Where the piece starts in the text, in symbols from 0.
    pub offset: u64,
    /// The piece as a pattern, which gives its length, its text, its counts and its keys.
    pub cursor: Cursor<'i>,
}

impl Index<'_> {
    /// The maximal pieces of `text` that occur in some key and have at least `min_len` symbols, by
    /// offset. They may overlap, but none lies within another and none is empty.
    ///
    /// `text` is split as a key is, and each of its symbols takes amortized O(log σ) time. With a
    /// large `min_len`, most symbols outside the pieces are skipped. The compact layout
    /// searches again after each piece, O(log m) times for up to its m symbols. For a text that comes in
    /// parts, use an [`overlap_scanner`](Self::overlap_scanner).
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let pieces = index.overlaps("abandon", 2)?;
    /// let found = pieces.iter().map(|piece| (piece.offset, piece.cursor.to_bytes()));
    /// assert!(found.eq([(0, b"aban".to_vec()), (1, b"band".to_vec())]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadSymbol`](crate::ErrorKind::BadSymbol) if the alphabet is of integers and a
    /// piece of `text` is not one.
    pub fn overlaps(&self, text: impl AsRef<[u8]>, min_len: usize) -> Result<Vec<Overlap<'_>>> {
        Ok(self.overlap_scanner(min_len).finish(text)?.to_vec())
    }

    /// A scanner that finds the [`overlaps`](Self::overlaps) of texts that come in parts.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let mut scanner = index.overlap_scanner(4);
    /// assert_eq!(scanner.finish("a bandit")?[0].offset, 2);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn overlap_scanner(&self, min_len: usize) -> OverlapScanner<'_> {
        let walk = Walk {
            suffix: self.cursor(),
            read: 0,
            min_len: min_len.max(1),
            text: Vec::new(),
            walked: 0,
            last_fall: None,
            found: Vec::new(),
        };
        OverlapScanner { walk, splitter: Splitter::new(self.alphabet()) }
    }
}

/// Finds the [`overlaps`](Index::overlaps) of a stream, in memory for one part of it.
///
/// The parts may be cut anywhere, even within a character or a token.
///
/// ```
/// # let mut builder = ambitrie::Builder::default();
/// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = builder.into_index()?;
/// let mut scanner = index.overlap_scanner(4);
/// let mut pieces = Vec::new();
/// for part in ["a ban", "ana in the ba"] {
///     pieces.extend_from_slice(scanner.feed(part)?);
/// }
/// pieces.extend_from_slice(scanner.finish("nk")?);
/// assert!(pieces.iter().map(|piece| (piece.offset, piece.cursor.len())).eq([(2, 6), (16, 4)]));
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone)]
pub struct OverlapScanner<'i> {
    walk: Walk<'i>,
    splitter: Splitter<'i>,
}

debug_fields!(OverlapScanner, splitter);

impl<'i> OverlapScanner<'i> {
    /// Reads a part of the text, and returns the further pieces that are now known to be maximal.
    ///
    /// # Errors
    ///
    /// As for [`Index::overlaps`], and [`ErrorKind::BadQuery`](crate::ErrorKind::BadQuery) if the
    /// parts of one token pass 1 GiB. The next part then starts a new text.
    pub fn feed(&mut self, part: impl AsRef<[u8]>) -> Result<&[Overlap<'i>]> {
        self.scan(part.as_ref(), false)
    }

    /// Reads the last part of the text, which may be empty, and returns the remaining pieces. The
    /// next part starts a new text.
    ///
    /// # Errors
    ///
    /// As for [`feed`](Self::feed).
    pub fn finish(&mut self, part: impl AsRef<[u8]>) -> Result<&[Overlap<'i>]> {
        self.scan(part.as_ref(), true)
    }

    /// The offset of the longest piece that the next part may extend.
    pub(crate) fn growing_from(&self) -> u64 {
        self.walk.read - self.walk.suffix.len() as u64
    }

    pub(crate) fn scan(&mut self, part: &[u8], is_last: bool) -> Result<&[Overlap<'i>]> {
        self.walk.found.clear();
        let split = self.splitter.split(part, is_last, |label, _| self.walk.push(label));
        self.walk.catch_up();
        if is_last || split.is_err() {
            self.walk.end();
        }
        split.map(|()| &self.walk.found[..])
    }
}

/// The state of the walk along one text.
#[derive(Clone)]
struct Walk<'i> {
    /// The longest suffix of the symbols read that some key holds.
    suffix: Cursor<'i>,
    read: u64,
    min_len: usize,
    /// The end of the symbols read, which holds the suffix, and then those that wait.
    text: Vec<Symbol>,
    /// How many of `text` have been read.
    walked: usize,
    /// The last suffix that a symbol could not extend, that symbol, and the suffix that came of it.
    /// A periodic text falls in the same way again and again.
    last_fall: Option<(Cursor<'i>, Symbol, Cursor<'i>)>,
    found: Vec<Overlap<'i>>,
}

impl<'i> Walk<'i> {
    #[inline]
    fn push(&mut self, label: Label<'_>) {
        self.text.push(self.suffix.symbol_table().find(label).unwrap_or(UNKNOWN));
        if self.text.len() - self.walked == LOOKAHEAD {
            self.catch_up();
        }
    }

    /// Walks the symbols that wait.
    fn catch_up(&mut self) {
        while self.walked < self.text.len() {
            // No piece that ends within this many symbols is long enough.
            let lack = self.min_len.saturating_sub(self.suffix.len());
            let lack = lack.min(self.text.len() - self.walked);
            // The present suffix hints at how far back the next would reach.
            if lack <= self.suffix.len() + 1 {
                self.step();
            } else if !self.leap(lack) {
                (0..lack).for_each(|_| self.step());
            }
        }
        // Moving the suffix must cost no more than reading what goes.
        let spent = self.walked - self.suffix.len();
        if spent >= self.suffix.len() {
            self.text.drain(..spent);
            self.walked -= spent;
        }
    }

    /// Moves past the next `count` symbols, unless some key holds all of them.
    fn leap(&mut self, count: usize) -> bool {
        let suffix = self.suffix.longest_suffix(&self.text[self.walked..][..count]);
        if suffix.len() < count {
            self.suffix = suffix;
            self.walked += count;
            self.read += count as u64;
        }
        suffix.len() < count
    }

    #[inline]
    fn step(&mut self) {
        let symbol = self.text[self.walked];
        self.suffix = self.suffix.extend_right(symbol).unwrap_or_else(|| {
            self.report();
            self.fall(symbol)
        });
        self.walked += 1;
        self.read += 1;
    }

    /// The longest suffix that ends with the next symbol, which cannot extend the present one.
    fn fall(&mut self, symbol: Symbol) -> Cursor<'i> {
        match self.last_fall {
            _ if symbol == UNKNOWN => self.suffix.longest_suffix(&[]),
            Some((from, by, to)) if by == symbol && from.is_same(self.suffix) => to,
            _ => {
                let to =
                    self.suffix.refit(&self.text[self.walked - self.suffix.len()..=self.walked]);
                self.last_fall = Some((self.suffix, symbol, to));
                to
            }
        }
    }

    fn report(&mut self) {
        if self.suffix.len() >= self.min_len {
            let offset = self.read - self.suffix.len() as u64;
            self.found.push(Overlap { offset, cursor: self.suffix });
        }
    }

    fn end(&mut self) {
        self.report();
        self.text.clear();
        (self.suffix, self.read, self.walked) = (self.suffix.longest_suffix(&[]), 0, 0);
    }
}
