//! How a query sees a key: all of it or its basename, with or without accents.
//!
//! What it sees is a string of *units*. They are the key's symbols, unless [`Accents`] changes them.
//! Patterns and automata deal in units, so they need not know what the lens does.

use std::ops::Range;
use std::slice;
use std::sync::Arc;

use super::accents::Accents;
use super::automaton::Automaton;
use super::query::Query;
use super::{case, unicode};
use crate::alphabet::Label;
use crate::ids::{Symbol, TrieNode};
use crate::index::{Index, Trail};

pub(super) struct Lens<'i> {
    pub(super) index: &'i Index<'i>,
    pub(super) accents: Option<Box<Accents<'i>>>,
    part: Part,
}

/// The part of a key that is seen.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Whole,
    /// What follows the last of this symbol.
    After(Symbol),
    LastToken,
}

/// A key as a lens shows it.
pub(super) struct View {
    pub(super) units: Vec<Symbol>,
    /// The place in the key of each unit's symbol, and then the key's length.
    places: Vec<usize>,
}

impl<'i> Lens<'i> {
    pub(super) fn new(index: &'i Index<'i>, query: &Query) -> Self {
        let part = match query.in_basename {
            false => Part::Whole,
            true if index.alphabet().is_split() => Part::LastToken,
            true => index.symbol('/').map_or(Part::Whole, Part::After),
        };
        let accents = query.ignores_accents.then(|| Box::new(Accents::new(index.symbol_table())));
        Self { index, accents, part }
    }

    /// Whether it shows each key as it is.
    pub(super) fn is_clear(&self) -> bool {
        self.accents.is_none() && self.shows_whole_keys()
    }

    pub(super) fn shows_whole_keys(&self) -> bool {
        self.part == Part::Whole
    }

    /// The symbol that it never shows, nor anything before it.
    pub(super) fn fence(&self) -> Option<Symbol> {
        if let Part::After(slash) = self.part { Some(slash) } else { None }
    }

    #[inline]
    pub(super) fn units<'u>(&'u self, symbol: &'u Symbol) -> &'u [Symbol] {
        let changed = self.accents.as_ref().and_then(|accents| accents.units(*symbol));
        changed.unwrap_or(slice::from_ref(symbol))
    }

    #[inline]
    pub(super) fn label(&self, unit: Symbol) -> Label<'_> {
        let label = self.accents.as_ref().and_then(|accents| accents.label(unit));
        label.unwrap_or_else(|| self.index.label(unit))
    }

    /// Adds the units that match `label` to `class`.
    pub(super) fn find(&self, label: Label<'_>, ignores_case: bool, class: &mut Vec<Symbol>) {
        let symbols = self.index.symbol_table();
        match ignores_case {
            true => class.extend(case::variants(symbols, label)),
            false => class.extend(symbols.find(label)),
        }
        if let Some(accents) = &self.accents {
            accents.complete(class, label, ignores_case);
        }
    }

    /// Whether `unit` is a word character.
    #[inline]
    pub(super) fn is_word(&self, unit: Symbol) -> bool {
        unicode::is_word(self.label(unit))
    }

    /// Where the part that is seen starts in the symbols or units of a key.
    #[inline]
    fn start(&self, key: &[Symbol]) -> usize {
        match self.part {
            Part::Whole => 0,
            Part::After(slash) => key.iter().rposition(|&it| it == slash).map_or(0, |at| at + 1),
            Part::LastToken => key.len().saturating_sub(1),
        }
    }

    pub(super) fn view(&self, node: TrieNode) -> View {
        let (trie, mut trail, mut symbols) = (self.index.trie(), Trail::default(), Vec::new());
        trail.move_to(trie, node);
        trail.walk(trie, |symbol| {
            symbols.push(symbol);
            None::<()>
        });
        let places = self.start(&symbols)..symbols.len();
        let units = symbols[places.clone()].iter().flat_map(|symbol| self.units(symbol));
        let places = places.flat_map(|at| self.units(&symbols[at]).iter().map(move |_| at));
        View { units: units.copied().collect(), places: places.chain([symbols.len()]).collect() }
    }
}

impl View {
    /// The key's symbols that hold `units`, with the accents that follow them.
    pub(super) fn symbols(&self, units: Range<usize>) -> Range<usize> {
        let start = self.places[units.start];
        if units.is_empty() {
            return start..start;
        }
        start..self.places[units.end].max(self.places[units.end - 1] + 1)
    }
}

/// An automaton that reads keys through a lens.
#[derive(Clone)]
pub(super) struct Through<'i, A> {
    lens: Arc<Lens<'i>>,
    inner: A,
    /// Those of the whole path.
    units: Vec<Symbol>,
    /// Their number at each depth.
    ends: Vec<usize>,
}

impl<'i, A> Through<'i, A> {
    pub(super) fn new(lens: Arc<Lens<'i>>, inner: A) -> Self {
        Self { lens, inner, units: Vec::new(), ends: vec![0] }
    }
}

impl<A: Automaton> Automaton for Through<'_, A> {
    fn rewind(&mut self, depth: usize) -> bool {
        let is_kept = match self.ends.get(depth) {
            Some(&end) => !self.lens.shows_whole_keys() || self.inner.rewind(end),
            None => {
                self.inner.rewind(0);
                false
            }
        };
        self.ends.truncate(if is_kept { depth + 1 } else { 1 });
        self.units.truncate(self.ends[self.ends.len() - 1]);
        is_kept
    }

    #[inline]
    fn step(&mut self, symbol: Symbol) -> Option<bool> {
        let units = self.lens.units(&symbol);
        units.iter().for_each(|&unit| self.units.push(unit));
        self.ends.push(self.units.len());
        // Only the end of a key tells where its basename starts.
        if !self.lens.shows_whole_keys() {
            return None;
        }
        units.iter().find_map(|&unit| self.inner.step(unit))
    }

    fn finish(&mut self, node: TrieNode) -> bool {
        if !self.lens.shows_whole_keys() {
            self.inner.rewind(0);
            let part = &self.units[self.lens.start(&self.units)..];
            if let Some(verdict) = part.iter().find_map(|&unit| self.inner.step(unit)) {
                return verdict;
            }
        }
        self.inner.finish(node)
    }
}
