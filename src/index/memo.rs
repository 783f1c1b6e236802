//! What a cursor remembers, in one word, to make a step to the left cheaper.

use crate::bits::low_bits;
use crate::ids::{Symbol, TrieNode};
use crate::sections::Shape;
use crate::sections::trie::Trie;

/// Nothing, or a short pattern's own symbols under the top bit, or an [`Agreed`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Memo(u64);

impl Memo {
    pub(super) const NONE: Self = Self(0);
    pub(super) const EMPTY_PATTERN: Self = Self(1 << 63);

    fn has_room(shape: Shape, len: usize) -> bool {
        len as u64 * u64::from(shape.symbol_bits()) < u64::BITS.into()
    }

    #[inline]
    pub(super) fn of_pattern(shape: Shape, pattern: &[Symbol]) -> Self {
        if !Self::has_room(shape, pattern.len()) {
            return Self::NONE;
        }
        let bits = shape.symbol_bits();
        let symbols = pattern.iter().fold(0, |word, symbol| word << bits | u64::from(symbol.0));
        Self(Self::EMPTY_PATTERN.0 | symbols)
    }

    #[inline]
    pub(super) fn has_pattern(self) -> bool {
        self.0 >= Self::EMPTY_PATTERN.0
    }

    /// The memo after a step to the right by `symbol`, which makes the pattern `len` symbols long.
    #[inline]
    pub(super) fn appended(self, shape: Shape, len: u32, symbol: Symbol) -> Self {
        match (self.has_pattern(), Self::has_room(shape, len as usize)) {
            (true, true) => {
                Self(Self::EMPTY_PATTERN.0 | self.0 << shape.symbol_bits() | u64::from(symbol.0))
            }
            (true, false) => Self::NONE,
            (false, _) => self,
        }
    }

    /// The same for a step to the left, after which only a pattern's own symbols still hold.
    #[inline]
    pub(super) fn prepended(self, shape: Shape, len: u32, symbol: Symbol) -> Self {
        match self.has_pattern() && Self::has_room(shape, len as usize) {
            true => Self(self.0 | u64::from(symbol.0) << ((len - 1) * shape.symbol_bits())),
            false => Self::NONE,
        }
    }

    /// The pattern's symbols, with the last in the lowest bits.
    #[inline]
    pub(super) fn packed(self) -> Option<u64> {
        self.0.checked_sub(Self::EMPTY_PATTERN.0)
    }

    /// Writes the pattern, which the memo has and which fills `room`.
    #[inline]
    pub(super) fn spell(self, shape: Shape, room: &mut [Symbol]) {
        let (mut word, bits) = (self.0, shape.symbol_bits());
        for slot in room.iter_mut().rev() {
            (*slot, word) = (Symbol((word & low_bits(bits)) as u32), word >> bits);
        }
    }

    #[inline]
    pub(super) fn agreed(self) -> Option<Agreed> {
        let (len, end) = (self.0 as u32, TrieNode((self.0 >> 32) as u32));
        (len > 0 && !self.has_pattern()).then_some(Agreed { len, end })
    }
}

/// Symbols that are known to stand to the left of every match. A step to the right only selects
/// among the matches, so this outlives it.
#[derive(Clone, Copy)]
pub(super) struct Agreed {
    /// How many there are. The start of a key may cut them short.
    pub(super) len: u32,
    /// A trie node at which they end.
    pub(super) end: TrieNode,
}

impl Agreed {
    /// The memo that is left once the pattern has taken the nearest symbol, if that is `symbol`.
    #[inline]
    pub(super) fn take(self, trie: &Trie<'_>, symbol: Symbol) -> Option<Memo> {
        let (label, above) = (trie.label(self.end), trie.climb(self.end, 1)?);
        // No node has the top bit, unless the file is damaged.
        let end = u64::from(above.0.min(trie.len()));
        (label == symbol).then_some(Memo(end << 32 | u64::from(self.len - 1)))
    }
}
