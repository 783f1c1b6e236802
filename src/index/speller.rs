//! Turns trie nodes back into text, and keeps what one string shares with the next.

use std::ops::Range;

use super::{Index, debug_fields};
use crate::ids::TrieNode;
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
    index: &'i Sections<'i>,
    /// The node whose string `text` is.
    node: TrieNode,
    text: Vec<u8>,
    /// Where each symbol ends in `text`.
    ends: Vec<usize>,
    /// The runs of nodes still to be spelled, the lowest first.
    runs: Vec<Range<u32>>,
}

debug_fields!(Speller, node);

impl Index<'_> {
    /// A buffer for turning keys and other trie nodes into text.
    #[must_use]
    pub fn speller(&self) -> Speller<'_> {
        Speller::new(self.views())
    }
}

impl<'i> Speller<'i> {
    pub(crate) fn new(index: &'i Sections<'i>) -> Self {
        Self { index, node: TrieNode::ROOT, text: Vec::new(), ends: Vec::new(), runs: Vec::new() }
    }

    /// The string from the root to `node`. Tokens are joined by the delimiter or one space, and
    /// integers are in plain decimal.
    pub fn spell(&mut self, node: TrieNode) -> &[u8] {
        let Sections { trie, symbols, .. } = self.index;
        // An ancestor of `node` that is not after the previous node is an ancestor of that too.
        let previous = if node >= self.node { self.node.0 } else { 0 };
        let mut above = TrieNode(node.0.min(trie.len() - 1));
        self.node = above;
        while above.0 > previous {
            let segment = trie.segment(above);
            self.runs.push(segment.head.max(previous + 1)..above.0 + 1);
            above = if segment.head > previous {
                trie.above(segment).unwrap_or(TrieNode::ROOT)
            } else {
                TrieNode(previous)
            };
        }
        self.ends.truncate(trie.depth(above) as usize);
        self.text.truncate(self.ends.last().copied().unwrap_or(0));
        let separator = symbols.alphabet().separator();
        while let Some(run) = self.runs.pop() {
            trie.for_each_label(run, |symbol| {
                if !separator.is_empty() && !self.ends.is_empty() {
                    self.text.extend_from_slice(separator);
                }
                symbols.label(symbol).write_to(&mut self.text);
                self.ends.push(self.text.len());
            });
        }
        &self.text
    }

    /// The string spelled last.
    #[must_use]
    pub fn text(&self) -> &[u8] {
        &self.text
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
        let end_of =
            |count: usize| self.ends[..count.min(self.ends.len())].last().copied().unwrap_or(0);
        let gap =
            if symbols.start == 0 { 0 } else { self.index.symbols.alphabet().separator().len() };
        (end_of(symbols.start) + gap).min(end_of(symbols.end))..end_of(symbols.end)
    }

    pub(super) fn into_text(mut self, node: TrieNode) -> Vec<u8> {
        self.spell(node);
        self.text
    }
}
