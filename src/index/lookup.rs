//! Looks up whole patterns and whole keys.

use super::batch::Batches;
use super::dispatch::with_layout;
use super::encode::with_symbols;
use super::find::Cache;
use super::{Count, Cursor, Index, Key, find};
use crate::alphabet::Anchor;
use crate::bits::accelerated;
use crate::ids::{Symbol, TrieNode};

impl Index<'_> {
    /// The symbols of `text`, read as a pattern with the given anchor, or `None` if the index
    /// lacks one of them. A key is read as with [`Anchor::Exact`].
    ///
    /// Takes O(m log σ) time.
    ///
    /// ```
    /// use ambitrie::Anchor;
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let symbols = index.encode("an", Anchor::None).unwrap();
    /// assert_eq!(symbols, ['a', 'n'].map(|c| index.symbol(c).unwrap()));
    /// assert_eq!(index.encode("ax", Anchor::None), None);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn encode(&self, text: impl AsRef<[u8]>, anchor: Anchor) -> Option<Vec<Symbol>> {
        with_symbols(self.as_sections(), text.as_ref(), anchor, |symbols| Some(symbols.to_vec()))
    }

    /// The cursor of `pattern`, or `None` if no key holds it. The empty pattern is always found.
    ///
    /// Takes O(m log σ) time, and is faster than extending a cursor m times: a table holds the
    /// commonest short patterns. In the full layout, the cache misses of a long pattern also level
    /// off once few matches are left.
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
        with_symbols(self.as_sections(), pattern.as_ref(), Anchor::None, |symbols| {
            self.find_symbols(symbols)
        })
    }

    /// Like [`find`](Self::find), for a pattern that is already encoded.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let [a, n] = ['a', 'n'].map(|c| index.symbol(c).unwrap());
    /// assert_eq!(index.find_symbols(&[n, a, n]).unwrap().to_bytes(), b"nan");
    /// assert!(index.find_symbols(&[n, n]).is_none());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn find_symbols(&self, pattern: &[Symbol]) -> Option<Cursor<'_>> {
        let sections = self.as_sections();
        Some(Cursor::new(
            sections,
            with_layout!(sections, |layout| find::find(sections, layout, pattern, Cache::Cold))?,
        ))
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
    #[inline]
    pub fn count(&self, pattern: impl AsRef<[u8]>, by: Count) -> u64 {
        let (sections, text) = (self.as_sections(), pattern.as_ref());
        // Most short patterns have a byte for each symbol, and their count in a table.
        let symbols = text.iter().map(|&byte| sections.symbols.of_byte(byte));
        let count = match text.len() <= sections.shorts.longest() {
            true => by.of_short(sections, symbols),
            false => sections.jumps.whole(symbols).and_then(|jump| by.in_jump(sections, jump)),
        };
        count.unwrap_or_else(|| self.count_text(text, by))
    }

    fn count_text(&self, text: &[u8], by: Count) -> u64 {
        let sections = self.as_sections();
        let count = with_layout!(sections, |layout| accelerated(
            #[inline(always)]
            || with_symbols(
                sections,
                text,
                Anchor::None,
                #[inline(always)]
                |pattern| find::count(sections, layout, pattern, by)
            )
        ));
        count.unwrap_or(0)
    }

    /// The [`count`](Self::count) of each pattern, in order.
    ///
    /// The patterns are read up to 128 ahead and searched side by side, so that their
    /// cache misses overlap. On a large index that is several times as fast as one by one.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert!(index.count_many(["ban", "nd", "x"], ambitrie::Count::Keys).eq([4, 1, 0]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn count_many(
        &self,
        patterns: impl IntoIterator<Item: AsRef<[u8]>>,
        by: Count,
    ) -> impl Iterator<Item = u64> {
        Batches::new(self.as_sections(), patterns.into_iter(), by)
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
        self.trie().key_at(self.trie_node(key.as_ref())?)
    }

    fn trie_node(&self, text: &[u8]) -> Option<TrieNode> {
        with_symbols(self.as_sections(), text, Anchor::Exact, |key| self.node_of(key))
    }

    /// The trie node whose string is `prefix`, all of whose symbols are the index's.
    #[inline]
    pub(crate) fn node_of(&self, prefix: &[Symbol]) -> Option<TrieNode> {
        let sections = self.as_sections();
        with_layout!(sections, |layout| accelerated(
            #[inline(always)]
            || find::trie_node(sections, layout, prefix)
        ))
    }
}
