//! The keys that some typed text matches, in each of the ways that it can.
//!
//! The keys that start alike have neighbouring ids, so nearly every match is a few ranges of ids.

use std::ops::Range;

use super::score;
use super::tables::{Entry, List, Tables};
use super::typed::symbols;
use crate::alphabet::Label;
use crate::alphabet::fold::Folded;
use crate::ids::{Symbol, TrieNode};
use crate::index::{Count, Cursor};
use crate::search::{Start, Starts};

/// Some keys that all fit equally well.
#[derive(Clone)]
pub(super) struct Layer {
    /// In order, and none overlaps another.
    pub(super) keys: Vec<Range<u32>>,
    pub(super) fit: Fit,
}

#[derive(Clone, Copy)]
pub(super) struct Fit {
    pub(super) factor: f64,
    pub(super) typos: usize,
    /// Whether it holds only where the key is a whole name, and not where it is a later word.
    pub(super) needs_name: bool,
}

impl Fit {
    pub(super) fn of_names(factor: f64) -> Self {
        Self { factor, typos: 0, needs_name: true }
    }

    pub(super) fn of_any(factor: f64) -> Self {
        Self { needs_name: false, ..Self::of_names(factor) }
    }

    pub(super) fn with_typos(self, typos: usize) -> Self {
        Self { factor: self.factor * score::typos(typos), typos, ..self }
    }

    pub(super) fn lists(self) -> &'static [List] {
        if self.needs_name { &[List::Names] } else { &[List::Names, List::Words] }
    }
}

impl Layer {
    #[inline]
    fn holds(&self, key: u32) -> bool {
        let next = self.keys.partition_point(|keys| keys.end <= key);
        self.keys.get(next).is_some_and(|keys| keys.start <= key)
    }
}

/// A text as the start of keys.
pub(super) struct Prefix<'c, 't> {
    tables: &'c Tables<'c>,
    chars: &'t [char],
    starts: Starts<'c>,
    node: Option<TrieNode>,
}

impl<'c, 't> Prefix<'c, 't> {
    pub(super) fn new(tables: &'c Tables<'c>, chars: &'t [char]) -> Self {
        let starts = Starts::new(tables.index, &symbols(tables, chars));
        Self { tables, chars, node: starts.exact(), starts }
    }

    /// Whether some key starts with it.
    pub(super) fn is_known(&self) -> bool {
        self.node.is_some()
    }

    /// The term of a word that may stand anywhere among the record's, unless it matches none.
    pub(super) fn term(
        &self,
        is_finished: bool,
        typos: usize,
        steps: &mut usize,
    ) -> Option<Term<'c>> {
        let mut layers = Vec::new();
        let mut add =
            |keys: Vec<_>, fit| layers.extend((!keys.is_empty()).then_some(Layer { keys, fit }));
        if is_finished {
            add(self.keys_of_whole_word(), Fit::of_any(1.0));
        }
        add(self.keys(), Fit::of_any(if is_finished { 1.0 / score::WORD_END } else { 1.0 }));
        let starts = if typos > 0 { self.starts.within(typos, steps) } else { Vec::new() };
        for typos in 1..=typos {
            let near = starts.iter().filter(|it| it.distance <= typos).map(|it| it.node);
            add(keys_below(self.tables, near), Fit::of_any(1.0).with_typos(typos));
        }
        (!layers.is_empty()).then_some(Term::Layers(layers))
    }

    /// The id of the key that is just this text.
    pub(super) fn key(&self) -> Option<u32> {
        Some(self.tables.index.trie().key_at(self.node?)?.id().0)
    }

    pub(super) fn keys(&self) -> Vec<Range<u32>> {
        Vec::from_iter(self.node.map(|node| self.tables.index.trie().ids_below(node)))
    }

    /// The keys in which a word ends with the text. They come first, as no symbol precedes a space.
    pub(super) fn keys_of_whole_word(&self) -> Vec<Range<u32>> {
        let (index, trie) = (self.tables.index, self.tables.index.trie());
        let is_space = |&child: &TrieNode| {
            trie.label(child).is_some_and(|symbol| index.label(symbol) == Label::Char(' '))
        };
        let keys = self.node.map(|node| {
            let start = trie.ids_below(node).start;
            match trie.children(node).next().filter(is_space) {
                Some(child) => start..trie.ids_below(child).end,
                None => start..start + u32::from(trie.key_at(node).is_some()),
            }
        });
        Vec::from_iter(keys.filter(|keys| !keys.is_empty()))
    }

    /// The starts of keys that are within so many `typos`.
    pub(super) fn near(&self, typos: usize, keeps_numbers: bool, steps: &mut usize) -> Vec<Start> {
        let mut starts = self.starts.within(typos, steps);
        let numbers = Vec::from_iter(words(self.chars).filter(|word| is_number(word)));
        if keeps_numbers && !numbers.is_empty() {
            let (mut speller, mut text) = (self.tables.index.speller(), Vec::new());
            starts.retain(|start| {
                text.clear();
                text.extend(String::from_utf8_lossy(speller.spell(start.node)).chars());
                let mut runs = text.split(|c| !c.is_numeric());
                numbers.iter().all(|number| runs.any(|run| run == *number))
            });
        }
        starts
    }
}

/// The keys at or below `nodes`, which are in preorder.
pub(super) fn keys_below(
    tables: &Tables<'_>,
    nodes: impl Iterator<Item = TrieNode>,
) -> Vec<Range<u32>> {
    let (trie, mut ranges, mut end) = (tables.index.trie(), Vec::<Range<u32>>::new(), 0);
    for node in nodes {
        if node.0 >= end {
            end = trie.subtree_end(node);
            let keys = trie.ids_below(node);
            match ranges.last_mut() {
                Some(last) if last.end >= keys.start => last.end = last.end.max(keys.end),
                _ => ranges.push(keys),
            }
        }
    }
    ranges
}

pub(super) fn words(chars: &[char]) -> impl Iterator<Item = &[char]> + Clone {
    chars.split(|&c| c == ' ')
}

pub(super) fn is_number(word: &[char]) -> bool {
    word.iter().all(|c| c.is_numeric())
}

/// A text that may stand anywhere in a name.
pub(super) struct Piece<'c> {
    chars: Vec<char>,
    pub(super) cursor: Cursor<'c>,
    pub(super) fit: Fit,
}

impl<'c> Piece<'c> {
    /// `None` if no key holds it.
    pub(super) fn new(tables: &'c Tables<'c>, chars: Vec<char>, factor: f64) -> Option<Self> {
        let symbols: Vec<Symbol> = symbols(tables, &chars).into_iter().collect::<Option<_>>()?;
        let cursor = tables.index.find_symbols(&symbols)?;
        Some(Self { chars, cursor, fit: Fit::of_names(factor) })
    }
}

/// Something that a record must match: the whole text, or one of its words.
pub(super) enum Term<'c> {
    /// The best fit comes first, and the last layer holds the keys of all.
    Layers(Vec<Layer>),
    /// Its keys are slow to list, so the names themselves are read until they are listed.
    Piece(Piece<'c>, Option<Layer>),
}

/// A name or a word in which a term is found.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) fit: Fit,
    pub(super) entry: Entry,
    /// The entry's place among those of the record.
    pub(super) at: usize,
}

/// The work of reading a byte of a name, where that of a posting is 1.
const BYTE_WORK: usize = 12;
/// That of listing a path. It is the same in both layouts, so that they reach the bound alike.
const PATH_WORK: usize = 64;

impl Term<'_> {
    pub(super) fn best_factor(&self) -> f64 {
        match self {
            Self::Layers(layers) => layers.first().map_or(0.0, |layer| layer.fit.factor),
            Self::Piece(piece, _) => piece.fit.factor,
        }
    }

    /// The work of listing its records, where that of a posting is 1.
    pub(super) fn work(&self, tables: &Tables<'_>) -> usize {
        match self {
            Self::Piece(piece, None) => {
                let [paths, keys] = [Count::Paths, Count::Keys].map(|by| piece.cursor.count(by));
                (paths as usize).saturating_mul(PATH_WORK).saturating_add(keys as usize)
            }
            _ => {
                self.keys().iter().fold(0, |sum, keys| sum.saturating_add(tables.lists(keys).len()))
            }
        }
    }

    /// Makes [`keys`](Self::keys) complete.
    pub(super) fn list_keys(&mut self, tables: &Tables<'_>) {
        if let Self::Piece(Piece { cursor, fit, .. }, layer @ None) = self {
            let nodes = cursor.trie().in_preorder(cursor.paths(), cursor.most_paths() as usize);
            *layer = Some(Layer { keys: keys_below(tables, nodes.into_iter()), fit: *fit });
        }
    }

    pub(super) fn keys(&self) -> &[Range<u32>] {
        self.layers().last().map_or(&[], |layer| &layer.keys)
    }

    fn layers(&self) -> &[Layer] {
        match self {
            Self::Layers(layers) => layers,
            Self::Piece(_, layer) => layer.as_slice(),
        }
    }

    /// Calls `each` for every entry of the record that it matches, and gives the work that took.
    #[inline]
    pub(super) fn find(
        &self,
        tables: &Tables<'_>,
        rank: u32,
        room: &mut Folded,
        mut each: impl FnMut(Found),
    ) -> usize {
        let entries = tables.entries(rank);
        let mut work = entries.len();
        if let Self::Piece(Piece { chars, fit, .. }, None) = self {
            for (at, entry) in entries.enumerate().filter(|(_, entry)| !entry.is_word) {
                let name = tables.name(rank, entry.slot);
                work = work.saturating_add(BYTE_WORK * name.len());
                if room.set(name).windows(chars.len()).any(|piece| piece == chars) {
                    each(Found { fit: *fit, entry, at });
                }
            }
        } else if let Some((widest, better)) = self.layers().split_last() {
            for (at, entry) in entries.enumerate().filter(|(_, entry)| widest.holds(entry.key)) {
                let fit = better.iter().find(|layer| layer.holds(entry.key)).unwrap_or(widest).fit;
                if !(fit.needs_name && entry.is_word) {
                    each(Found { fit, entry, at });
                }
            }
        }
        work
    }
}
