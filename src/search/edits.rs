//! A pattern that may match with some edits, and the pieces of a key that it matches.
//!
//! [Cells](super::cells) serve every rule. Where a piece may start anywhere or only at the key's
//! start, the bit vectors of [`Narrow`] and [`Masks`] give the same distances faster.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::automaton::Automaton;
use super::cells::{Cell, Course, Metric};
use super::classes::Classes;
use super::columns::Masks;
use super::lens::Lens;
use super::narrow::Narrow;
use super::query::{Query, Syntax};
use super::term::Variant;
use crate::alphabet::Anchor;
use crate::error::Result;
use crate::ids::{Symbol, TrieNode};

/// The cells along a path are kept up to this many, which take 32 MiB.
const MOST_KEPT_CELLS: usize = 1 << 20;

/// Some units of a key, and their distance from the pattern.
pub(super) type Piece = (Range<usize>, usize);

/// A pattern, the most edits that a match may need, and where in a key it must lie.
pub(super) struct Edits<'i> {
    pub(super) lens: Arc<Lens<'i>>,
    pub(super) classes: Classes,
    pub(super) metric: Metric,
    pub(super) limit: usize,
    pub(super) anchor: Anchor,
    pub(super) wants_words: bool,
    /// Those of the pattern, and of its reverse. Most searches need neither.
    masks: [OnceLock<Box<Masks>>; 2],
}

/// The whole pattern from left to right, with some limit.
struct Within<'e, 'i>(&'e Edits<'i>, usize);

impl Course for Within<'_, '_> {
    #[inline]
    fn metric(&self) -> Metric {
        self.0.metric
    }

    #[inline]
    fn class(&self, places: usize) -> Option<&[Symbol]> {
        (places < self.0.classes.len()).then(|| self.0.classes.get(places))
    }

    #[inline]
    fn allowed(&self, _: usize) -> usize {
        self.1
    }
}

impl Within<'_, '_> {
    fn first(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        self.add(&mut cells, Cell::default());
        cells
    }

    /// Sets `next` to what `cells` become after `unit`, the `depth`-th. Returns the cell of a match
    /// that ends before that unit.
    #[inline]
    fn step(
        &self,
        cells: &[Cell],
        unit: Symbol,
        depth: usize,
        next: &mut Vec<Cell>,
    ) -> Option<Cell> {
        let Edits { ref lens, anchor, wants_words, .. } = *self.0;
        let is_border = !wants_words || !lens.is_word(unit);
        next.clear();
        if is_border && !anchor.pins_start() {
            self.add(next, Cell { start: depth, ..Cell::default() });
        }
        self.advance(cells, unit, next);
        self.complete(cells).filter(|_| is_border && !anchor.pins_end())
    }
}

impl<'i> Edits<'i> {
    pub(super) fn new(
        lens: Arc<Lens<'i>>,
        query: &Query,
        pattern: &[u8],
        variant: Variant,
        limit: usize,
    ) -> Result<Self> {
        let metric = match query.syntax {
            Syntax::Mismatches(_) if limit > 0 => Metric::Mismatches,
            Syntax::Fuzzy(_) if limit > 0 && query.counts_swaps => Metric::Swaps,
            _ => Metric::Edits,
        };
        Ok(Self {
            classes: Classes::read(&lens, query, pattern, variant)?,
            metric,
            limit,
            anchor: variant.anchor(query),
            wants_words: query.wants_words && !lens.index.alphabet().is_split(),
            lens,
            masks: Default::default(),
        })
    }

    #[inline]
    pub(super) fn masks(&self) -> &Masks {
        self.masks[0].get_or_init(|| Box::new(Masks::new(self.classes.iter())))
    }

    /// Whether [`Masks`] can measure it.
    pub(super) fn has_columns(&self) -> bool {
        self.metric == Metric::Edits && !self.wants_words
    }

    /// Whether each match has the pattern's length.
    pub(super) fn has_one_length(&self) -> bool {
        self.limit == 0 || self.metric == Metric::Mismatches
    }

    /// Whether the empty piece of every key matches.
    pub(super) fn matches_all(&self) -> bool {
        let deletions = if self.has_one_length() { 0 } else { self.limit };
        self.classes.len() <= deletions && self.anchor != Anchor::Exact && !self.wants_words
    }

    /// The number of places at which `units` differ from the pattern.
    pub(super) fn mismatches(&self, units: &[Symbol]) -> usize {
        self.classes.iter().zip(units).filter(|(class, unit)| !class.contains(unit)).count()
    }

    /// Each place where a piece of `units` may end, with the distance of the best that does.
    fn ends(&self, units: &[Symbol]) -> impl Iterator<Item = (usize, usize)> {
        let distances = self.masks().distances(units.iter().copied(), self.anchor.pins_start());
        distances.enumerate().skip(if self.anchor.pins_end() { units.len() } else { 0 })
    }

    /// Where the longest piece starts that ends `units` and is at this `distance`.
    fn start(&self, units: &[Symbol], distance: usize) -> usize {
        if self.anchor.pins_start() {
            return 0;
        }
        if distance == 0 {
            return units.len().saturating_sub(self.classes.len());
        }
        let reversed =
            self.masks[1].get_or_init(|| Box::new(Masks::new(self.classes.iter().rev())));
        let before = units.iter().rev().copied().take(self.classes.len() + distance);
        let lengths = reversed.distances(before, true).enumerate();
        units.len() - lengths.filter(|&(_, it)| it == distance).last().map_or(0, |(len, _)| len)
    }

    /// For each place where a piece within `limit` ends, the nearest such piece, and of those the
    /// longest.
    fn pieces(&self, units: &[Symbol], limit: usize) -> Vec<Piece> {
        if self.has_columns() && limit > 0 {
            let near = self.ends(units).filter(|&(_, distance)| distance <= limit);
            return near.map(|(end, it)| (self.start(&units[..end], it)..end, it)).collect();
        }
        let course = Within(self, limit);
        let (mut cells, mut next, mut pieces) = (course.first(), Vec::new(), Vec::new());
        for (end, &unit) in units.iter().enumerate() {
            let ended = course.step(&cells, unit, end + 1, &mut next);
            pieces.extend(ended.map(|cell| (cell.start..end, cell.edits)));
            std::mem::swap(&mut cells, &mut next);
        }
        pieces.extend(course.complete(&cells).map(|cell| (cell.start..units.len(), cell.edits)));
        pieces
    }

    /// The distance to the nearest piece of `units`, if the pattern can be aligned with any.
    pub(super) fn distance(&self, units: &[Symbol]) -> Option<usize> {
        if let Some(narrow) = Narrow::new(self) {
            return Some(narrow.distance(units));
        }
        if self.has_columns() {
            return self.ends(units).map(|(_, distance)| distance).min();
        }
        let within = |limit| self.pieces(units, limit).into_iter().map(|(_, it)| it).min();
        within(self.limit).or_else(|| within(usize::MAX))
    }

    /// The pieces of `units` that are worth showing: with edits, only the nearest.
    pub(super) fn highlights(&self, units: &[Symbol]) -> Vec<Piece> {
        let least = if self.has_one_length() { None } else { self.distance(units) };
        self.pieces(units, least.map_or(self.limit, |least| least.min(self.limit)))
    }

    /// The matches in `units`.
    pub(super) fn matches(&self, units: &[Symbol]) -> Vec<Piece> {
        let mut pieces = self.pieces(units, self.limit);
        if self.has_one_length() {
            return pieces;
        }
        // With an edit to spare, a match less its last unit is a match too, but not another one.
        let mut nearest = vec![usize::MAX; units.len()];
        for (piece, distance) in &pieces {
            nearest[piece.clone()].iter_mut().for_each(|it| *it = *distance.min(it));
        }
        pieces.retain(|(piece, distance)| nearest[piece.clone()].iter().all(|it| it == distance));
        pieces.sort_by_key(|(piece, distance)| (piece.start, *distance, Reverse(piece.end)));
        pieces.dedup_by_key(|(piece, _)| piece.start);
        pieces
    }
}

/// The cells along a path of the trie.
#[derive(Clone)]
pub(super) struct Alignments<'i> {
    edits: Arc<Edits<'i>>,
    depth: usize,
    current: Vec<Cell>,
    spare: Vec<Cell>,
    /// The cells at each depth, as far as there is room.
    kept: Vec<Cell>,
    /// Where those of each depth start.
    starts: Vec<usize>,
}

impl<'i> Alignments<'i> {
    pub(super) fn new(edits: Arc<Edits<'i>>) -> Self {
        let current = Within(&edits, edits.limit).first();
        Self { edits, depth: 0, kept: current.clone(), current, spare: Vec::new(), starts: vec![0] }
    }
}

impl Automaton for Alignments<'_> {
    fn rewind(&mut self, depth: usize) -> bool {
        let is_kept = depth < self.starts.len();
        self.depth = if is_kept { depth } else { 0 };
        if let Some(&end) = self.starts.get(self.depth + 1) {
            self.kept.truncate(end);
            self.starts.truncate(self.depth + 1);
        }
        self.current.clear();
        self.current.extend_from_slice(&self.kept[self.starts[self.depth]..]);
        is_kept
    }

    #[inline]
    fn step(&mut self, unit: Symbol) -> Option<bool> {
        self.depth += 1;
        let course = Within(&self.edits, self.edits.limit);
        let ended = course.step(&self.current, unit, self.depth, &mut self.spare);
        std::mem::swap(&mut self.current, &mut self.spare);
        if self.starts.len() == self.depth && self.kept.len() < MOST_KEPT_CELLS {
            self.starts.push(self.kept.len());
            self.current.iter().for_each(|&cell| self.kept.push(cell));
        }
        if ended.is_some() {
            return Some(true);
        }
        (self.edits.anchor.pins_start() && self.current.is_empty()).then_some(false)
    }

    fn finish(&mut self, _: TrieNode) -> bool {
        Within(&self.edits, self.edits.limit).complete(&self.current).is_some()
    }
}
