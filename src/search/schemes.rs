//! Search schemes: where a pattern may match with at most k edits.
//!
//! Cut the pattern into k + 1 pieces, and in a match take the first piece at which the edits so far
//! are fewer than the pieces so far. If i pieces lie before it, then it has no edit, the nearest j
//! of those have at most j, and all i have exactly i. So each piece in turn is matched exactly,
//! grown to the left under that staircase, and then to the right with at most k − i edits.
//!
//! A string that has grown over the whole pattern is a match, and its keys need no check. Growing
//! may stop before that, wherever checking a cursor's few paths is cheaper than branching on them.

use std::ops::Range;

use super::cells::{Cell, Course, Metric};
use super::edits::Edits;
use super::seeds::Seeds;
use crate::ids::Symbol;
use crate::index::{Count, Cursor, Side};

/// Checking this many paths of short keys costs about as much as branching on the left.
const FEW_PATHS: u64 = 8;
/// A short key has up to this many trie nodes of its own.
const SHORT_KEY: usize = 16;
/// Checking this many keys below one path costs about as much as reaching that path.
const KEYS_PER_PATH: u64 = 4;
/// Whatever the size of the trie, this many steps are allowed.
const LEAST_STEPS: usize = 1 << 12;
/// A step costs about as much as checking this many trie nodes in order.
const NODES_PER_STEP: usize = 32;
/// So much of an exact piece is looked up at once as has at most this many spellings.
const MOST_SPELLINGS: usize = 1 << 10;

/// A string that some key holds, and that may grow into a match.
struct Branch<'i> {
    cursor: Cursor<'i>,
    side: Side,
    /// Their places and edits are those on the side that is growing.
    cells: Vec<Cell>,
}

/// The search that starts with one piece, as it grows on one side.
#[derive(Clone, Copy)]
struct Scheme<'e, 'i> {
    edits: &'e Edits<'i>,
    /// The number of the exact piece, from the left.
    piece: usize,
    /// The end of the exact piece. The places before it are matched leftwards.
    pivot: usize,
    side: Side,
}

/// What the searches of all the pieces share.
struct Found<'i> {
    matches: Vec<Cursor<'i>>,
    candidates: Vec<Cursor<'i>>,
    /// Once these run out, nothing grows any more.
    steps: usize,
}

impl<'i> Edits<'i> {
    /// Whether a match must start the stored key.
    fn starts_key(&self) -> bool {
        self.anchor.pins_start() && self.lens.shows_whole_keys()
    }

    /// Whether a key matches if it holds a string that is near enough, wherever that is.
    fn is_free(&self) -> bool {
        !self.anchor.pins_end() && !self.wants_words && self.lens.shows_whole_keys()
    }

    /// The seeds of a pattern that allows no edits.
    fn seeds_of_spellings(&self, spellings: Vec<Cursor<'i>>) -> Seeds<'i> {
        let (lens, must_end) = (&self.lens, self.anchor.pins_end());
        let paths: u64 = spellings.iter().map(|cursor| u64::from(cursor.most_paths())).sum();
        if self.is_free() || lens.is_clear() && !self.wants_words {
            Seeds::exact(lens.index, spellings, must_end)
        } else if must_end && lens.accents.is_none() {
            Seeds::new(lens.index, Vec::new(), spellings).at_ends()
        } else if lens.is_clear() && self.classes.len() > 0 && paths > FEW_PATHS {
            // Each side of a word is an end of the key, or a symbol that is no word character.
            let bordered = |cursor: Cursor<'i>, side| {
                let longer = cursor.extensions(side);
                longer.filter(|&(symbol, _)| !lens.is_word(symbol)).map(|(_, longer)| longer)
            };
            let starts = spellings
                .into_iter()
                .flat_map(|it| bordered(it, Side::Left).chain(it.anchor_start()));
            let starts = Vec::from_iter(starts);
            let words = starts.iter().flat_map(|&it| bordered(it, Side::Right)).collect();
            Seeds::new(lens.index, words, starts).at_ends()
        } else {
            Seeds::candidates(lens.index, spellings)
        }
    }

    /// The places where the pattern matches, or may. One that `has_codes` can have very many
    /// spellings, so it takes a scheme, which can give up, even with no edits.
    pub(super) fn seeds(&self, has_codes: bool) -> Seeds<'i> {
        let (index, len, limit) = (self.lens.index, self.classes.len(), self.limit);
        if limit == 0 && (!has_codes || len == 0 || self.starts_key()) {
            let spellings = self.classes.spellings(&self.lens, 0..len, self.starts_key());
            return self.seeds_of_spellings(spellings);
        }
        let every_key = || Seeds::candidates(index, vec![index.cursor()]);
        if len <= limit {
            return every_key();
        }
        let steps = LEAST_STEPS + index.trie().nodes().len() / NODES_PER_STEP;
        let mut found = Found { matches: Vec::new(), candidates: Vec::new(), steps };
        // The last piece goes first: it grows only to the left, and is the cheapest.
        for piece in (0..=limit).rev() {
            // Each piece may start with a cell for each edit.
            found.steps = found.steps.saturating_sub(limit / 8);
            if found.steps == 0 {
                return every_key();
            }
            let start_of = |piece: usize| (piece * len).div_ceil(limit + 1);
            // A swap across two pieces counts for the right one, so the left one's last place is open.
            let open = usize::from(self.metric == Metric::Swaps && piece < limit);
            let exact = start_of(piece)..start_of(piece + 1) - open;
            if self.lens.accents.is_some() {
                // A symbol may be several units or none, so strings do not grow place by place.
                found.candidates.extend(self.classes.spellings(&self.lens, exact, false));
            } else {
                Scheme { edits: self, piece, pivot: exact.end, side: Side::Left }
                    .run(exact, &mut found);
            }
        }
        let seeds = Seeds::new(index, found.matches, found.candidates);
        // The paths of matches of one length also tell where those lie, so they are worth gathering.
        if self.has_one_length() && seeds.are_exact() { seeds } else { seeds.or_every_key(index) }
    }
}

impl Course for Scheme<'_, '_> {
    fn metric(&self) -> Metric {
        self.edits.metric
    }

    fn class(&self, places: usize) -> Option<&[Symbol]> {
        self.place(places).map(|place| self.edits.classes.get(place))
    }

    /// An insertion between two pieces counts for the one that is reached later.
    fn allowed(&self, places: usize) -> usize {
        match self.side {
            Side::Left => self.piece - self.piece_of(self.place(places).unwrap_or(0)),
            Side::Right => self.edits.limit - self.piece,
        }
    }
}

impl<'i> Scheme<'_, 'i> {
    /// The piece that holds a place of the pattern. The longer pieces are on the left, where the
    /// staircase helps the least.
    fn piece_of(&self, place: usize) -> usize {
        place * (self.edits.limit + 1) / self.edits.classes.len()
    }

    /// The place of the pattern that comes after `places` others, if there is one.
    fn place(&self, places: usize) -> Option<usize> {
        match self.side {
            Side::Left => self.pivot.checked_sub(places + 1),
            Side::Right => Some(self.pivot + places).filter(|&at| at < self.edits.classes.len()),
        }
    }

    /// The branch that starts to grow on `side`, where `cursor` covers so many `places` exactly.
    fn start(self, cursor: Cursor<'i>, side: Side, places: usize) -> Branch<'i> {
        let mut cells = Vec::new();
        Self { side, ..self }.add(&mut cells, Cell { places, ..Cell::default() });
        Branch { cursor, side, cells }
    }

    /// The branches of the `exact` piece. It is spelled rightwards, which is quick in any layout.
    fn first_branches(self, exact: Range<usize>) -> Vec<Branch<'i>> {
        let Edits { classes, lens, .. } = self.edits;
        let mut spellings = 1;
        let are_few = |&place: &usize| {
            spellings *= classes.get(place).len();
            spellings <= MOST_SPELLINGS
        };
        let places = exact.clone().rev().take_while(are_few).count();
        let cursors = classes.spellings(lens, exact.end - places..exact.end, false);
        cursors.into_iter().map(|cursor| self.start(cursor, Side::Left, places)).collect()
    }

    fn run(self, exact: Range<usize>, found: &mut Found<'i>) {
        let starts_key = self.edits.starts_key();
        let mut open = self.first_branches(exact);
        while let Some(branch) = open.pop() {
            let Branch { cursor, side, .. } = branch;
            let scheme = Self { side, ..self };
            if scheme.complete(&branch.cells).is_some() {
                match side {
                    Side::Right if self.edits.is_free() => found.matches.push(cursor),
                    Side::Right => found.candidates.push(cursor),
                    // One path is left, and the check itself follows it down the trie.
                    Side::Left if starts_key => found.candidates.extend(cursor.anchor_start()),
                    Side::Left => open.push(self.start(cursor, Side::Right, 0)),
                }
                // A longer string has only some of these matches, but it alone may start a key.
                if !starts_key {
                    continue;
                }
            }
            match scheme.longer(&branch, &mut found.steps) {
                Some(longer) => open.extend(longer.into_iter().filter_map(|(symbol, cursor)| {
                    let mut cells = Vec::new();
                    scheme.advance(&branch.cells, symbol, &mut cells);
                    (!cells.is_empty()).then_some(Branch { cursor, side, cells })
                })),
                None => found.candidates.push(cursor),
            }
        }
    }

    /// The extensions of `branch` that may lead to a match, or `None` if they are not worth finding.
    fn longer(&self, branch: &Branch<'i>, steps: &mut usize) -> Option<Vec<(Symbol, Cursor<'i>)>> {
        let Branch { cursor, side, .. } = *branch;
        *steps = steps.checked_sub(1)?;
        let wanted = branch.cells.iter().map(|&cell| self.wanted(cell));
        let longer: Vec<_> = if wanted.clone().all(|symbols| symbols.is_some()) {
            let mut symbols: Vec<_> = wanted.flatten().flatten().copied().collect();
            symbols.sort_unstable();
            symbols.dedup();
            let extend =
                if side == Side::Left { Cursor::extend_left } else { Cursor::extend_right };
            symbols.into_iter().filter_map(|next| Some((next, extend(cursor, next)?))).collect()
        } else {
            // To branch on the right is to try every symbol, or to read every path's children.
            let tries = match side {
                Side::Left => 0,
                Side::Right => {
                    cursor.symbol_table().len().min(cursor.most_paths().saturating_mul(4))
                }
            };
            if self.is_cheap_to_check(cursor, FEW_PATHS + 2 * u64::from(tries)) {
                return None;
            }
            *steps = steps.saturating_sub(tries as usize);
            cursor.extensions(side).collect()
        };
        *steps = steps.saturating_sub(longer.len() * branch.cells.len().div_ceil(8));
        Some(longer)
    }

    /// Whether checking the keys of `cursor` costs no more than so many `paths` of short keys.
    fn is_cheap_to_check(&self, cursor: Cursor<'i>, paths: u64) -> bool {
        // Mismatches branch little, and if all of them are proven, no key is read to locate them.
        if self.edits.has_one_length() && self.edits.is_free() && !self.edits.starts_key() {
            return false;
        }
        let index = self.edits.lens.index;
        let nodes_per_key = index.trie().nodes().len() / index.len().max(1);
        let paths = paths / (nodes_per_key / SHORT_KEY).max(1) as u64;
        let own = u64::from(cursor.most_paths());
        own <= paths && own + cursor.count(Count::Keys) / KEYS_PER_PATH <= paths
    }
}
