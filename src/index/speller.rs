//! Turns trie nodes back into text, and keeps what one string shares with the next.

use std::ops::Range;

use super::{Index, Trail, Trie, debug_fields};
use crate::bits::accelerated;
use crate::ids::{Symbol, TrieNode};
use crate::sections::Sections;

/// Spells out the strings of trie nodes, in a buffer that it reuses.
///
/// Nodes may come in any order. In key order, each costs only the symbols that it does not share
/// with the one before.
///
/// ```
/// # let mut builder = ambitrie::Builder::default();
/// # ["banana", "band"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = builder.into_index()?;
/// let mut speller = index.speller();
/// let mut lines = Vec::new();
/// for key in index.keys() {
///     lines.extend_from_slice(speller.spell(key.node()));
///     lines.push(b'\n');
/// }
/// assert_eq!(lines, b"banana\nband\n");
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone)]
pub struct Speller<'i> {
    sections: &'i Sections<'i>,
    trail: Trail,
    /// The string spelled last, and then room to write in.
    buffer: Vec<u8>,
    /// The length in bytes of each prefix of that string, from the empty one on, and then room.
    ends: Vec<usize>,
    /// The number of its symbols.
    depth: usize,
    /// How each character or byte is printed. It is filled once that costs less than has been spent.
    glyphs: Vec<Glyph>,
    /// How many symbols were spelled without `glyphs`.
    spent: usize,
}

debug_fields!(Speller, depth);

/// The bytes of a symbol, padded so that one store copies them.
#[derive(Clone, Copy, Default)]
struct Glyph {
    bytes: [u8; Glyph::WIDTH],
    len: u32,
}

impl Glyph {
    const WIDTH: usize = char::MAX_LEN_UTF8;
}

impl Index<'_> {
    /// A buffer for turning keys and other trie nodes into text.
    #[must_use]
    pub fn speller(&self) -> Speller<'_> {
        Speller::new(self.as_sections())
    }
}

impl<'i> Speller<'i> {
    pub(crate) fn new(sections: &'i Sections<'i>) -> Self {
        let (trail, buffer, glyphs) = Default::default();
        Self { sections, trail, buffer, ends: vec![0], depth: 0, glyphs, spent: 0 }
    }

    /// The string from the root to `node`. Tokens are joined by the delimiter or one space, and
    /// integers are in plain decimal.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let (mut speller, band) = (index.speller(), index.get("band").unwrap().node());
    /// assert_eq!(speller.spell(index.trie().parent(band).unwrap()), b"ban");
    /// assert_eq!(speller.text(), b"ban");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[inline]
    pub fn spell(&mut self, node: TrieNode) -> &[u8] {
        accelerated(
            #[inline(always)]
            || {
                self.depth = self.depth.min(self.trail.move_to(Trie::new(self.sections), node));
                while let Some(run) = self.trail.next_run() {
                    if self.glyphs.is_empty() {
                        self.push_labels(run)
                    } else {
                        self.push_glyphs(run)
                    }
                }
            },
        );
        self.text()
    }

    #[inline(always)]
    fn push_glyphs(&mut self, run: Range<u32>) {
        let (mut end, depth) = (self.ends[self.depth], self.depth + run.len());
        if self.buffer.len() < end + Glyph::WIDTH * run.len() || self.ends.len() <= depth {
            self.make_room(end + Glyph::WIDTH * run.len(), depth);
        }
        let (buffer, glyphs) = (&mut self.buffer[..], &self.glyphs[..]);
        let mut ends = self.ends[self.depth + 1..].iter_mut();
        self.sections.trie.for_each_label(run, |symbol| {
            let glyph = glyphs.get(symbol.get()).copied().unwrap_or_default();
            buffer[end..end + Glyph::WIDTH].copy_from_slice(&glyph.bytes);
            end += glyph.len as usize;
            if let Some(slot) = ends.next() {
                *slot = end;
            }
        });
        self.depth = depth;
    }

    #[cold]
    fn make_room(&mut self, bytes: usize, depth: usize) {
        self.buffer.resize(self.buffer.len().max(bytes), 0);
        self.ends.resize(self.ends.len().max(depth + 1), 0);
    }

    fn push_labels(&mut self, run: Range<u32>) {
        let Sections { trie, symbols, .. } = self.sections;
        let separator = symbols.alphabet().separator();
        self.buffer.truncate(self.ends[self.depth]);
        self.ends.truncate(self.depth + 1);
        self.spent = self.spent.saturating_add(run.len());
        trie.for_each_label(run, |symbol| {
            if !separator.is_empty() && self.ends.len() > 1 {
                self.buffer.extend_from_slice(separator);
            }
            symbols.label(symbol).write_to(&mut self.buffer);
            self.ends.push(self.buffer.len());
        });
        self.depth = self.ends.len() - 1;
        if separator.is_empty() && self.spent > 4 * symbols.len() as usize {
            self.fill_glyphs();
        }
    }

    #[cold]
    fn fill_glyphs(&mut self) {
        let (symbols, mut text) = (&self.sections.symbols, Vec::new());
        self.glyphs.extend((0..symbols.len()).map(|symbol| {
            text.clear();
            symbols.label(Symbol(symbol)).write_to(&mut text);
            let bytes = std::array::from_fn(|at| text.get(at).copied().unwrap_or(0));
            Glyph { bytes, len: text.len() as u32 }
        }));
    }

    /// The string spelled last.
    #[must_use]
    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.buffer[..self.ends[self.depth]]
    }

    /// Where some symbols of the string spelled last lie in its text. `symbols` is cut to fit.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # builder.add("żółw")?;
    /// # let index = builder.into_index()?;
    /// let mut speller = index.speller();
    /// speller.spell(index.get("żółw").unwrap().node());
    /// assert_eq!(speller.byte_range(1..3), 2..6);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn byte_range(&self, symbols: Range<usize>) -> Range<usize> {
        let end_of = |count: usize| self.ends[count.min(self.depth)];
        let gap =
            if symbols.start == 0 { 0 } else { self.sections.symbols.alphabet().separator().len() };
        (end_of(symbols.start) + gap).min(end_of(symbols.end))..end_of(symbols.end)
    }

    pub(super) fn into_text(mut self, node: TrieNode) -> Vec<u8> {
        let len = self.spell(node).len();
        self.buffer.truncate(len);
        self.buffer
    }
}
