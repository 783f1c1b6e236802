//! Whole patterns and whole keys: a jump, a blind descent of the tree, and one check against the
//! trie.

use super::batch::Batches;
use super::{Count, Cursor, Index, Key};
use crate::alphabet::Anchor;
use crate::bits::{Monotone, accelerated};
use crate::ids::Symbol;
use crate::sections::Sections;
use crate::sections::jump::{Jump, Probe};
use crate::sections::tree::Span;

/// Texts of up to these many bytes are encoded on the stack. The small room is quicker to clear.
const SMALL_ROOM: usize = 16;
const LARGE_ROOM: usize = 128;

/// Calls `visit` with the symbols of `text`, unless the index lacks one of them.
#[inline(always)]
pub(super) fn with_symbols<T>(
    index: &Sections<'_>,
    text: &[u8],
    anchor: Anchor,
    visit: impl FnOnce(&[Symbol]) -> Option<T>,
) -> Option<T> {
    let (mut small, mut large, mut heap);
    let room: &mut [Symbol] = if text.len() <= SMALL_ROOM {
        small = [Symbol(0); SMALL_ROOM];
        &mut small
    } else if text.len() <= LARGE_ROOM {
        large = [Symbol(0); LARGE_ROOM];
        &mut large
    } else {
        heap = vec![Symbol(0); text.len()];
        &mut heap
    };
    let mut slowly;
    visit(match index.symbols.encode_quickly(text, room) {
        Some(len) => &room[..len],
        None => {
            slowly = Vec::new();
            index.encode(text, anchor, &mut slowly)?;
            &slowly
        }
    })
}

/// The span of `pattern`, by a descent from `jump`. `on_span` hears of it before it is checked.
#[inline(always)]
fn descend(
    Sections { tree, trie, .. }: &Sections<'_>,
    jump: Option<Jump>,
    pattern: &[Symbol],
    on_span: impl Fn(Span),
) -> Option<Span> {
    let mut descent = jump.map_or_else(|| tree.descent(), Jump::descent);
    descent.prefetch(tree);
    while descent.is_among_tables() {
        descent.step(tree, pattern)?;
        descent.prefetch(tree);
    }
    let (span, is_certain) = descent.finish(tree, pattern)?;
    if is_certain {
        return Some(span);
    }
    let witness = tree.witness(span);
    trie.prefetch(witness, pattern.len());
    on_span(span);
    trie.ends_with(witness, pattern).then_some(span)
}

/// The span of `pattern`, by no guess.
#[inline(never)]
pub(super) fn find_surely(index: &Sections<'_>, pattern: &[Symbol]) -> Option<Span> {
    let jump = index.jumps.longest(index.jumps.exact_end(pattern));
    descend(index, jump, pattern, |_| ())
}

#[inline(always)]
fn find_span(
    index: &Sections<'_>,
    jump: Option<Jump>,
    pattern: &[Symbol],
    on_span: impl Fn(Span),
) -> Option<Span> {
    descend(index, jump, pattern, on_span)
        .or_else(|| jump.filter(Jump::is_guess).and_then(|_| find_surely(index, pattern)))
}

#[inline(always)]
fn count(index: &Sections<'_>, text: &[u8], by: Count) -> u64 {
    let count = with_symbols(
        index,
        text,
        Anchor::None,
        #[inline(always)]
        |pattern| {
            let jump = index.jumps.longest(pattern);
            jump.and_then(|jump| by.known(jump, pattern.len())).or_else(
                #[inline(always)]
                || {
                    // The count's cache misses overlap with those of the check.
                    let prefetch =
                        |span| by.for_each_read(index, span, |sums, at| sums.prefetch_distance(at));
                    let span = find_span(index, jump, pattern, prefetch)?;
                    Some(Cursor::new(index, span, pattern.len() as u32).count(by))
                },
            )
        },
    );
    count.unwrap_or(0)
}

impl Count {
    /// Where the jump table may hold this count, if `text` is a short gram, a byte to a symbol. That
    /// spares the shortest searches all other work.
    #[inline(always)]
    pub(super) fn probe<'a>(self, index: &Sections<'a>, text: &[u8]) -> Option<Probe<'a>> {
        #[inline(always)]
        fn unrolled<'a, const LEN: usize>(index: &Sections<'a>, text: &[u8]) -> Option<Probe<'a>> {
            index.jumps.probe(text.first_chunk::<LEN>()?.map(|byte| index.symbols.of_byte(byte)))
        }
        match text.len() {
            _ if self != Self::Occurrences => None,
            1 => unrolled::<1>(index, text),
            2 => unrolled::<2>(index, text),
            3 => unrolled::<3>(index, text),
            4 => unrolled::<4>(index, text),
            5 => unrolled::<5>(index, text),
            6 => unrolled::<6>(index, text),
            7 => unrolled::<7>(index, text),
            8 => unrolled::<8>(index, text),
            _ => None,
        }
    }

    /// The count of a pattern of `len` symbols, if its entry in the jump table holds it.
    #[inline(always)]
    pub(super) fn known(self, jump: Jump, len: usize) -> Option<u64> {
        jump.occurrences(len).filter(|_| self == Self::Occurrences)
    }

    /// Calls `visit` with each sum that this count of `span` reads, and each place in it.
    #[inline(always)]
    pub(super) fn for_each_read<'a>(
        self,
        index: &Sections<'a>,
        span: Span,
        visit: impl Fn(&Monotone<'a>, u32),
    ) {
        match self {
            Self::Keys => index.key_counts.for_each_read(span, true, visit),
            Self::Weight => index.weight_counts.for_each_read(span, true, visit),
            Self::Occurrences => index.weight_counts.for_each_read(span, false, visit),
            Self::Paths => {}
        }
    }
}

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
        with_symbols(self.views(), text.as_ref(), anchor, |symbols| Some(symbols.to_vec()))
    }

    /// The cursor of `pattern`, or `None` if no key holds it. The empty pattern is always found.
    ///
    /// Takes O(m log σ) time, but its cache misses level off once few matches are left. That makes
    /// it much faster than extending a cursor m times.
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
        let index = self.views();
        let span = find_span(index, index.jumps.longest(pattern), pattern, |_| ())?;
        Some(Cursor::new(index, span, pattern.len() as u32))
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
        let (index, text) = (self.views(), pattern.as_ref());
        by.probe(index, text).and_then(Probe::occurrences).unwrap_or_else(|| {
            accelerated(
                #[inline(always)]
                || count(index, text, by),
            )
        })
    }

    /// The [`count`](Self::count) of each pattern, in order.
    ///
    /// The patterns are read up to about a thousand ahead and searched side by side, so that their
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
        Batches::new(self.views(), patterns.into_iter(), by)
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
