//! The strings of the views: downward paths of the trie, which may start with `$`.

use crate::ids::{Symbol, TrieNode};
use crate::index::debug_fields;
use crate::index::{Answers, Full};
use crate::sections::trie::Trie;

/// A letter of the paper's strings. `$` sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Letter {
    /// The paper's `$`: the start of a key. It labels an edge from an auxiliary node to the root.
    Start,
    /// A symbol of the keys.
    Symbol(Symbol),
}

impl From<Symbol> for Letter {
    fn from(symbol: Symbol) -> Self {
        Self::Symbol(symbol)
    }
}

/// A string that occurs in the trie, held in O(1) space as one of its occurrences.
///
/// ```
/// use ambitrie::views::Letter;
///
/// # let mut builder = ambitrie::Builder::default();
/// # builder.add("ab")?;
/// # let index = builder.into_index()?;
/// let first = index.forward_suffix_array().next().unwrap();
/// assert_eq!((first.len(), first.is_anchored()), (3, true));
/// assert_eq!(first.to_letters()[0], Letter::Start);
/// assert_eq!(first.to_bytes(), b"ab");
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Substring<'i> {
    pub(super) full: Full<'i>,
    pub(super) end: TrieNode,
    pub(super) len: u32,
}

debug_fields!(Substring, end, len);

impl Substring<'_> {
    /// The number of letters, `$` included.
    #[must_use]
    pub fn len(self) -> usize {
        self.len as usize
    }

    /// Whether there are no letters.
    #[must_use]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// A trie node where the string ends.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let last = index.forward_suffix_array().last().unwrap();
    /// assert_eq!((last.to_bytes(), last.is_empty()), (b"nk".to_vec(), false));
    /// assert_eq!(last.end(), index.get("bank").unwrap().node());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn end(self) -> TrieNode {
        self.end
    }

    /// Whether the string starts with `$`, in O(1) time.
    #[must_use]
    pub fn is_anchored(self) -> bool {
        self.len > self.full.trie.depth(self.end)
    }

    /// The letters from left to right, in O(m) time.
    #[must_use]
    pub fn to_letters(self) -> Vec<Letter> {
        let trie = self.full.trie;
        let upward = std::iter::successors(Some(self.end), |&node| trie.climb(node, 1));
        let mut letters: Vec<_> =
            upward.take(self.len()).map(|node| letter_above(trie, node)).collect();
        letters.reverse();
        letters
    }

    /// The string as text, printed as keys are, without its `$`. Takes O(m) time.
    #[must_use]
    pub fn to_bytes(self) -> Vec<u8> {
        let symbols = &self.full.sections.symbols;
        let labels = self.to_letters().into_iter().filter_map(|letter| match letter {
            Letter::Start => None,
            Letter::Symbol(symbol) => Some(symbols.label(symbol).to_bytes()),
        });
        labels.collect::<Vec<_>>().join(symbols.alphabet().separator())
    }

    /// The string without its last `count` letters, in O(1) time.
    pub(super) fn without_last(self, count: u32) -> Self {
        let end = self.full.ancestor(self.end, count).unwrap_or(TrieNode::ROOT);
        Self { end, len: self.len.saturating_sub(count), ..self }
    }
}

/// The letter on the trie's edge above `node`.
pub(super) fn letter_above(trie: &Trie<'_>, node: TrieNode) -> Letter {
    if node == TrieNode::ROOT { Letter::Start } else { trie.label(node).into() }
}
