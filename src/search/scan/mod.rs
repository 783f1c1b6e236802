//! The whole keys that start a text, or occur anywhere in it.

mod letters;
mod place;
mod states;
mod walk;
mod words;

use place::Place;
pub(crate) use walk::Walk;

use crate::alphabet::Splitter;
use crate::error::Result;
use crate::index::{Index, Key, debug_fields};

/// A text's prefixes are sought in parts of this many bytes, so that its rest need not be read.
const PREFIX_PART: usize = 32;

/// Which matches a [`Scanner`] gives. By default it gives them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ScanOptions {
    keeps_longest: bool,
    wants_words: bool,
    ignores_case: bool,
}

impl ScanOptions {
    /// Keeps the leftmost longest matches, which do not overlap. Of keys that differ only in a case
    /// that is ignored, it keeps the one that is spelled as the text is, or else the first in key order.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["an", "ban", "band", "on"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let mut scanner = index.scanner(ambitrie::ScanOptions::default().with_longest(true))?;
    /// let keys = scanner.finish("abandon")?.map(|(_, key)| key.to_bytes());
    /// assert!(keys.eq([&b"band"[..], b"on"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn with_longest(self, keeps_longest: bool) -> Self {
        Self { keeps_longest, ..self }
    }

    /// Keeps the matches that have no word character beside them, as `\w` has it in a regex. Among
    /// bytes those are ASCII, and tokens are whole already. Chinese, Japanese and Thai have no spaces,
    /// so a word may end anywhere in them, but not inside katakana. Needs the feature `regex`.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["an", "ban", "band", "on"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let mut scanner = index.scanner(ambitrie::ScanOptions::default().with_whole_words(true))?;
    /// assert!(scanner.finish("abandon a band")?.map(|(offset, _)| offset).eq([10]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[cfg(feature = "regex")]
    #[must_use]
    pub fn with_whole_words(self, wants_words: bool) -> Self {
        Self { wants_words, ..self }
    }

    /// Ignores case, as [`Query::with_ignore_case`](crate::Query::with_ignore_case) does. Needs the
    /// feature `regex`.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["Bonn", "on"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let mut scanner = index.scanner(ambitrie::ScanOptions::default().with_ignore_case(true))?;
    /// assert!(scanner.finish("BONN")?.map(|(_, key)| key.to_bytes()).eq([&b"Bonn"[..], b"on"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[cfg(feature = "regex")]
    #[must_use]
    pub fn with_ignore_case(self, ignores_case: bool) -> Self {
        Self { ignores_case, ..self }
    }
}

impl Index<'_> {
    /// The keys that `text` starts with, shortest first. The empty key is one, if the index has it.
    ///
    /// `text` is split as a key is, and read only a little further than some key agrees with it.
    /// Each symbol of that stretch takes O(log σ) time, and O(log n) in the compact layout.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["an", "ban", "band", "on"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let keys = index.prefixes_of("bandit")?;
    /// assert!(keys.iter().map(|key| key.to_bytes()).eq([&b"ban"[..], b"band"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Scanner::feed`], within the stretch and the symbol after it.
    pub fn prefixes_of(&self, text: impl AsRef<[u8]>) -> Result<Vec<Key<'_>>> {
        let (mut splitter, mut place) = (Splitter::new(self.alphabet()), Some(Place::root(self)));
        let mut keys = Vec::from_iter(place.and_then(Place::key));
        let mut parts = text.as_ref().chunks(PREFIX_PART).peekable();
        while let Some(part) = parts.next() {
            let split = splitter.split(part, parts.peek().is_none(), |label, _| {
                place = place.and_then(|place| place.child(self.symbol_table().find(label)?));
                keys.extend(place.and_then(Place::key));
            });
            if place.is_none() {
                break;
            }
            split?;
        }
        Ok(keys)
    }

    /// A scanner that finds the whole keys that occur in texts. Making one takes O(1) time.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadQuery`](crate::ErrorKind::BadQuery) if the case of integers is to be ignored.
    pub fn scanner(&self, options: ScanOptions) -> Result<Scanner<'_>> {
        Walk::new(std::slice::from_ref(self), options).map(Scanner)
    }
}

/// Finds the keys that occur in a text, each with its offset in symbols from 0. Those are the
/// symbols of the text as it is given, before any normalization.
///
/// They come by offset, then length, then key order. The empty key is left out. A text is split as
/// a key is, and may come in parts that are cut anywhere, even within a character or a token.
///
/// From each offset, the scanner follows the text for as long as some key starts with it. That is a
/// few steps in most texts, but **t × m steps at worst**, for t symbols of text and keys of up to m:
/// the key aⁿb in the text aⁿ takes n²/2 steps, and is not found. A step costs what it does in
/// [`Index::prefixes_of`], or one look-up in a hash table if it was taken before. So keep one
/// scanner for many texts.
///
/// It holds one part, the stretch that it is following, the keys at one offset, a few words for each
/// of the index's symbols that it has met, and some tens of megabytes at most of remembered steps.
///
/// ```
/// # let mut builder = ambitrie::Builder::default();
/// # ["an", "ban", "band", "on"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = builder.into_index()?;
/// let mut scanner = index.scanner(ambitrie::ScanOptions::default())?;
/// let mut found = Vec::from_iter(scanner.feed("aba")?);
/// found.extend(scanner.finish("ndon")?);
/// let places = found.iter().map(|(offset, key)| (*offset, key.len()));
/// assert!(places.eq([(1, 3), (1, 4), (2, 2), (5, 2)]));
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone)]
pub struct Scanner<'i>(Walk<'i>);

debug_fields!(Scanner);

impl<'i> Scanner<'i> {
    /// Reads a part of the text, and lazily gives the further matches that no later part can change.
    /// Those that are not taken come first the next time.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadSymbol`](crate::ErrorKind::BadSymbol) if the alphabet is of integers and a
    /// piece of the text is not one, and [`ErrorKind::BadQuery`](crate::ErrorKind::BadQuery) if the
    /// parts of one token pass 1 GiB. The next part then starts a new text.
    pub fn feed(&mut self, part: impl AsRef<[u8]>) -> Result<impl Iterator<Item = (u64, Key<'i>)>> {
        self.read(part.as_ref(), false)
    }

    /// Reads the last part of the text, which may be empty or all of it, and lazily gives the
    /// remaining matches. The next part starts a new text.
    ///
    /// # Errors
    ///
    /// As for [`feed`](Self::feed).
    pub fn finish(
        &mut self,
        part: impl AsRef<[u8]>,
    ) -> Result<impl Iterator<Item = (u64, Key<'i>)>> {
        self.read(part.as_ref(), true)
    }

    fn read<'s>(
        &'s mut self,
        part: &[u8],
        is_last: bool,
    ) -> Result<impl Iterator<Item = (u64, Key<'i>)> + use<'s, 'i>> {
        Ok(self.0.read(part, is_last)?.map(|(offset, _, key)| (offset, key)))
    }
}
