//! The edit distance between a pattern and the pieces of a key, by Myers's bit-vector algorithm.
//!
//! A *column* holds the distance from each prefix of the pattern to the best piece that ends at the
//! current symbol. Neighbouring rows differ by at most 1, so 64 of them fit in two words.
//! For a pattern much longer than the key, the [`Steps`] of a column are less work than its rows.

use std::sync::Arc;

use hashbrown::HashMap;

use super::automaton::Automaton;
use super::edits::Edits;
use super::steps::Steps;
use crate::ids::{Symbol, TrieNode};

/// A column is kept for each depth only up to this many blocks, so that memory stays O(depth + m).
const MOST_KEPT_BLOCKS: usize = 8;
/// The steps of every column up to this depth fit in 16 MiB.
const MOST_STEPPED_DEPTH: usize = 2048;

/// 64 rows of a column.
#[derive(Clone, Copy)]
struct Block {
    /// The rows that are one more than the row before.
    rises: u64,
    /// The rows that are one less.
    falls: u64,
    /// The value of the block's last row.
    last: usize,
}

/// The places of each symbol in a pattern.
pub(super) struct Masks {
    /// For each symbol, the blocks that have it, in order, with its rows in each.
    places: HashMap<Symbol, Vec<(usize, u64)>>,
    len: usize,
}

impl Masks {
    pub(super) fn new<'c>(classes: impl ExactSizeIterator<Item = &'c [Symbol]>) -> Self {
        let mut masks = Self { places: HashMap::new(), len: classes.len() };
        for (place, class) in classes.enumerate() {
            for &symbol in class {
                let blocks = masks.places.entry(symbol).or_default();
                match blocks.last_mut() {
                    Some((block, rows)) if *block == place / 64 => *rows |= 1 << (place % 64),
                    _ => blocks.push((place / 64, 1 << (place % 64))),
                }
            }
        }
        masks
    }

    /// The blocks that have `symbol`, with its rows in each.
    #[inline]
    fn places(&self, symbol: Symbol) -> &[(usize, u64)] {
        self.places.get(&symbol).map_or(&[][..], Vec::as_slice)
    }

    /// Up to this depth, a column has fewer steps than blocks.
    fn stepped_depth(&self) -> usize {
        match self.len.div_ceil(64) {
            ..=MOST_KEPT_BLOCKS => 0,
            width => width.min(MOST_STEPPED_DEPTH),
        }
    }

    /// The column before any symbol.
    fn first_column(&self) -> Vec<Block> {
        let block = |at: usize| Block { rises: !0, falls: 0, last: self.len.min(64 * at + 64) };
        (0..self.len.div_ceil(64)).map(block).collect()
    }

    /// Moves `column` past `symbol`, the `depth`-th, and returns its last row. If `is_pinned`, the
    /// pieces start at the first symbol.
    #[inline]
    fn advance(
        &self,
        column: &mut [Block],
        symbol: Symbol,
        depth: usize,
        is_pinned: bool,
    ) -> usize {
        let mut places = self.places(symbol);
        // How the row above the block changes from the old column to the new.
        let (mut grew, mut shrank) = (u64::from(is_pinned), 0);
        let mut last = if is_pinned { depth } else { 0 };
        for (at, block) in column.iter_mut().enumerate() {
            let mut equal = 0;
            if let [(first, rows), rest @ ..] = places
                && *first == at
            {
                (equal, places) = (*rows, rest);
            }
            let Block { rises, falls, .. } = *block;
            let (vertical, equal) = (equal | falls, equal | shrank);
            let horizontal = ((equal & rises).wrapping_add(rises) ^ rises) | equal;
            let (grown, shrunk) = (falls | !(horizontal | rises), rises & horizontal);
            let (grown_above, shrunk_above) = (grown << 1 | grew, shrunk << 1 | shrank);
            let top = (self.len - 1 - 64 * at).min(63);
            (grew, shrank) = (grown >> top & 1, shrunk >> top & 1);
            last = block.last + grew as usize - shrank as usize;
            let rises = shrunk_above | !(vertical | grown_above);
            *block = Block { rises, falls: grown_above & vertical, last };
        }
        last
    }

    /// The last row of each column, from the one before any symbol on.
    pub(super) fn distances(
        &self,
        symbols: impl ExactSizeIterator<Item = Symbol>,
        is_pinned: bool,
    ) -> impl Iterator<Item = usize> {
        let is_short = symbols.len() <= self.stepped_depth();
        let mut steps = is_short.then(|| Steps::new(self.len, is_pinned));
        let mut column = if is_short { Vec::new() } else { self.first_column() };
        let next = move |(symbol, depth)| match &mut steps {
            Some(steps) => steps.push(self.places(symbol)),
            None => self.advance(&mut column, symbol, depth, is_pinned),
        };
        [self.len].into_iter().chain(symbols.zip(1..).map(next))
    }
}

/// The columns along a path of the trie.
#[derive(Clone)]
pub(super) struct Columns<'i> {
    edits: Arc<Edits<'i>>,
    /// The number of blocks in a column.
    width: usize,
    /// The column of each depth, or only the last if they are too wide to keep.
    blocks: Vec<Block>,
    depth: usize,
}

impl<'i> Columns<'i> {
    pub(super) fn new(edits: Arc<Edits<'i>>) -> Self {
        let blocks = edits.masks().first_column();
        Self { edits, width: blocks.len(), blocks, depth: 0 }
    }

    /// Whether they are too wide to keep for each depth.
    pub(super) fn are_wide(&self) -> bool {
        self.width > MOST_KEPT_BLOCKS
    }

    /// Whether some row of the last column is within the limit, for pieces that start the key.
    fn has_hope(&self) -> bool {
        let (limit, len) = (self.edits.limit, self.edits.classes.len());
        if self.depth <= limit {
            return true;
        }
        let column = &self.blocks[self.blocks.len() - self.width..];
        let value = |row: usize| {
            let (at, rows) = ((row - 1) / 64, u64::MAX >> (63 - (row - 1) % 64));
            let above = at.checked_sub(1).map_or(self.depth, |at| column[at].last);
            above + (column[at].rises & rows).count_ones() as usize
                - (column[at].falls & rows).count_ones() as usize
        };
        // A row is at least as large as its distance from the diagonal.
        (self.depth - limit..=len.min(self.depth + limit)).any(|row| value(row) <= limit)
    }
}

impl Automaton for Columns<'_> {
    #[inline]
    fn rewind(&mut self, depth: usize) -> bool {
        let is_kept = self.width <= MOST_KEPT_BLOCKS && depth <= self.depth;
        if is_kept {
            self.blocks.truncate((depth + 1) * self.width);
            self.depth = depth;
        } else {
            (self.blocks, self.depth) = (self.edits.masks().first_column(), 0);
        }
        is_kept
    }

    #[inline]
    fn step(&mut self, symbol: Symbol) -> Option<bool> {
        let Edits { limit, anchor, .. } = *self.edits;
        if !self.are_wide() {
            self.blocks.extend_from_within(self.depth * self.width..);
        }
        self.depth += 1;
        let start = self.blocks.len() - self.width;
        let column = &mut self.blocks[start..];
        let distance = self.edits.masks().advance(column, symbol, self.depth, anchor.pins_start());
        if distance <= limit {
            return (!anchor.pins_end()).then_some(true);
        }
        (anchor.pins_start() && !self.has_hope()).then_some(false)
    }

    fn finish(&mut self, _: TrieNode) -> bool {
        self.blocks.last().map_or(self.depth, |block| block.last) <= self.edits.limit
    }
}

/// The columns of a long pattern: as steps near the root, and as blocks further down.
#[derive(Clone)]
pub(super) struct WideColumns<'i> {
    steps: Steps,
    /// The symbols that `steps` has read.
    symbols: Vec<Symbol>,
    /// Takes over below the stepped depth. Until then it is at depth 0.
    deep: Columns<'i>,
}

impl<'i> WideColumns<'i> {
    pub(super) fn new(deep: Columns<'i>) -> Self {
        let steps = Steps::new(deep.edits.classes.len(), deep.edits.anchor.pins_start());
        Self { steps, symbols: Vec::new(), deep }
    }

    /// A key with fewer symbols cannot match.
    pub(super) fn least_len(&self) -> usize {
        self.deep.edits.classes.len().saturating_sub(self.deep.edits.limit)
    }
}

impl Automaton for WideColumns<'_> {
    fn rewind(&mut self, depth: usize) -> bool {
        if self.deep.depth > 0 {
            self.deep.rewind(0);
        }
        let is_kept = depth <= self.symbols.len();
        self.symbols.truncate(if is_kept { depth } else { 0 });
        self.steps.truncate(self.symbols.len());
        is_kept
    }

    fn step(&mut self, symbol: Symbol) -> Option<bool> {
        let (edits, masks) = (&self.deep.edits, self.deep.edits.masks());
        if self.symbols.len() < masks.stepped_depth() {
            self.symbols.push(symbol);
            let distance = self.steps.push(masks.places(symbol));
            return (distance <= edits.limit && !edits.anchor.pins_end()).then_some(true);
        }
        if self.deep.depth == 0 {
            // A refusal on the way comes again with `symbol`.
            for &symbol in &self.symbols {
                self.deep.step(symbol);
            }
        }
        self.deep.step(symbol)
    }

    fn finish(&mut self, node: TrieNode) -> bool {
        match self.deep.depth {
            0 => self.steps.distance() <= self.deep.edits.limit,
            _ => self.deep.finish(node),
        }
    }
}
