//! Whole patterns and whole keys: a blind descent of the tree, then one check against the trie.

use super::{Count, Cursor, Index, Key};
use crate::alphabet::Anchor;
use crate::ids::Symbol;
use crate::sections::Sections;

/// Patterns of up to this many symbols are encoded without allocating.
const INLINE: usize = 128;

/// Calls `visit` with the symbols of `text`, unless the index lacks one of them.
#[inline(always)]
pub(super) fn with_symbols<T>(
    index: &Sections<'_>,
    text: &[u8],
    anchor: Anchor,
    visit: impl FnOnce(&[Symbol]) -> Option<T>,
) -> Option<T> {
    let (mut inline, mut spilled) = ([Symbol(0); INLINE], Vec::new());
    let (mut len, mut all_known) = (0, true);
    let split = index.symbols.alphabet().split(text, anchor, |label| {
        let Some(symbol) = index.symbols.find(label) else { return all_known = false };
        match inline.get_mut(len) {
            Some(slot) => *slot = symbol,
            None => spilled.push(symbol),
        }
        len += 1;
    });
    if split.is_err() || !all_known {
        return None;
    }
    if len > INLINE {
        spilled.splice(..0, inline);
    }
    visit(inline.get(..len).unwrap_or(&spilled))
}

impl Index<'_> {
    /// The symbols of `text`, read as a pattern with the given anchor, or `None` if the index
    /// lacks one of them. A key is read as with [`Anchor::Exact`].
    #[must_use]
    pub fn encode(&self, text: impl AsRef<[u8]>, anchor: Anchor) -> Option<Vec<Symbol>> {
        with_symbols(self.views(), text.as_ref(), anchor, |symbols| Some(symbols.to_vec()))
    }

    /// The cursor of `pattern`, or `None` if no key holds it. The empty pattern is always found.
    ///
    /// Takes O(m log σ) time, but its cache misses hardly grow with m. That makes it much faster
    /// than extending a cursor m times.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # builder.add("banana")?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.find("nan").unwrap().len(), 3);
    /// assert!(index.find("nab").is_none());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn find(&self, pattern: impl AsRef<[u8]>) -> Option<Cursor<'_>> {
        self.find_text(pattern.as_ref(), Anchor::None)
    }

    fn find_text(&self, text: &[u8], anchor: Anchor) -> Option<Cursor<'_>> {
        with_symbols(self.views(), text, anchor, |symbols| self.find_symbols(symbols))
    }

    /// Like [`find`](Self::find), for a pattern that is already encoded.
    #[must_use]
    pub fn find_symbols(&self, pattern: &[Symbol]) -> Option<Cursor<'_>> {
        let index = self.views();
        let (span, is_certain) = index.tree.descend(pattern)?;
        let occurs = is_certain || index.trie.ends_with(index.tree.witness(span), pattern);
        occurs.then(|| Cursor::new(index, span, pattern.len() as u32))
    }

    /// How often `pattern` occurs, in the time of [`find`](Self::find).
    ///
    /// ```
    /// use ambitrie::Count;
    ///
    /// let mut builder = ambitrie::Builder::default();
    /// for word in ["banana", "banana", "band", "bank", "cabana"] {
    ///     builder.add(word)?;
    /// }
    /// let index = builder.into_index()?;
    /// let counts = [Count::Keys, Count::Weight, Count::Occurrences, Count::Paths];
    /// assert_eq!(counts.map(|by| index.count("an", by)), [4, 5, 7, 3]);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn count(&self, pattern: impl AsRef<[u8]>, by: Count) -> u64 {
        self.find(pattern).map_or(0, |cursor| cursor.count(by))
    }

    /// The [`count`](Self::count) of each pattern, in order.
    pub fn count_many(
        &self,
        patterns: impl IntoIterator<Item: AsRef<[u8]>>,
        by: Count,
    ) -> impl Iterator<Item = u64> {
        patterns.into_iter().map(move |pattern| self.count(pattern, by))
    }

    /// Looks up a whole key, in O(m log σ) time. [`key`](Self::key) is the inverse.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["bank", "banana", "band"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let id = index.get("band").unwrap().id();
    /// assert_eq!(id.get(), 1);
    /// assert_eq!(index.key(1).unwrap().to_bytes(), b"band");
    /// assert!(index.get("ban").is_none());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<Key<'_>> {
        self.trie()
            .key_at(self.find_text(key.as_ref(), Anchor::Exact)?.anchor_start()?.paths().next()?)
    }
}
