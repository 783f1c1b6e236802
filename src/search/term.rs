//! One pattern of a query, on one strand, read by the rules of one index.

use std::ops::Range;
use std::sync::Arc;

use super::automaton::Automaton;
use super::columns::{Columns, WideColumns};
use super::edits::{Alignments, Edits, Piece};
#[cfg(feature = "regex")]
use super::expression::{Expression, States};
use super::lens::{Lens, Through, View};
use super::narrow::Narrow;
use super::query::Query;
#[cfg(feature = "regex")]
use super::query::Syntax;
use super::seeds::Seeds;
use crate::alphabet::Anchor;
use crate::error::Result;
use crate::ids::{Symbol, TrieNode};
use crate::index::Speller;

pub(super) struct Term<'i> {
    matcher: Matcher<'i>,
    /// The places where it may match.
    pub(super) seeds: Seeds<'i>,
    /// The number of its pattern in the query.
    pub(super) pattern: usize,
    /// Whether it is that pattern's reverse complement.
    pub(super) is_reverse: bool,
}

/// One of the ways in which a pattern is sought.
#[derive(Clone, Copy, Default)]
pub(super) struct Variant {
    /// The text is the pattern's reverse complement.
    pub(super) is_reverse: bool,
    /// The pattern does not say if it is DNA or RNA, so the complement of `A` is `T` or `U`.
    pub(super) may_be_rna: bool,
    /// See [`accents`](super::accents).
    pub(super) is_decomposed: bool,
}

impl Variant {
    /// The other strand starts where the key ends.
    pub(super) fn anchor(self, query: &Query) -> Anchor {
        match query.anchor {
            Anchor::Prefix if self.is_reverse => Anchor::Suffix,
            Anchor::Suffix if self.is_reverse => Anchor::Prefix,
            anchor => anchor,
        }
    }
}

enum Matcher<'i> {
    /// A plain pattern is one that allows no edits.
    Edits(Arc<Edits<'i>>),
    #[cfg(feature = "regex")]
    Expression(Arc<Expression<'i>>),
}

impl<'i> Term<'i> {
    /// `text` comes with the number of its pattern, and may match with up to `limit` edits.
    pub(super) fn new(
        lens: &Arc<Lens<'i>>,
        query: &Query,
        (pattern, text): (usize, &[u8]),
        variant: Variant,
        limit: usize,
    ) -> Result<Self> {
        let (matcher, seeds) = match query.syntax {
            #[cfg(feature = "regex")]
            Syntax::Glob | Syntax::Regex => {
                let (expression, seeds) = Expression::new(lens.clone(), query, text, variant)?;
                (Matcher::Expression(Arc::new(expression)), seeds)
            }
            _ => {
                let edits = Arc::new(Edits::new(lens.clone(), query, text, variant, limit)?);
                let seeds = edits.seeds(query.reads_codes);
                (Matcher::Edits(edits), seeds)
            }
        };
        Ok(Self { matcher, seeds, pattern, is_reverse: variant.is_reverse })
    }

    pub(super) fn edits(&self) -> Option<&Edits<'i>> {
        match &self.matcher {
            Matcher::Edits(edits) => Some(edits),
            #[cfg(feature = "regex")]
            Matcher::Expression(_) => None,
        }
    }

    /// What checks keys against this term, unless every key matches it.
    pub(super) fn machine(&self) -> Option<Machine<'i>> {
        let (machine, lens) = match &self.matcher {
            Matcher::Edits(edits) if edits.matches_all() => return None,
            Matcher::Edits(edits) => (Machine::of_edits(edits), &edits.lens),
            #[cfg(feature = "regex")]
            Matcher::Expression(it) => {
                (Machine::States(Box::new(States::new(it.clone()))), &it.lens)
            }
        };
        Some(match lens.is_clear() {
            true => machine,
            false => Machine::Through(Box::new(Through::new(lens.clone(), machine))),
        })
    }

    /// The units of `view` that match.
    pub(super) fn matches(&self, view: &View) -> Vec<Piece> {
        match &self.matcher {
            Matcher::Edits(edits) => edits.matches(&view.units),
            #[cfg(feature = "regex")]
            Matcher::Expression(expression) => expression.matches(&view.units),
        }
    }

    /// The bytes to highlight in the key of `view`, which `speller` has just spelled.
    pub(super) fn highlights(&self, view: &View, speller: &Speller<'_>) -> Vec<Range<usize>> {
        let pieces = match &self.matcher {
            Matcher::Edits(edits) => edits.highlights(&view.units),
            // A glob has nothing to show, since it covers all that it sees.
            #[cfg(feature = "regex")]
            Matcher::Expression(it) if it.is_glob => Vec::new(),
            // A regex may match a part of a token.
            #[cfg(feature = "regex")]
            Matcher::Expression(it) if it.lens.is_clear() => return it.find_in(speller.text()),
            #[cfg(feature = "regex")]
            Matcher::Expression(it) => it.matches(&view.units),
        };
        pieces.into_iter().map(|(units, _)| speller.byte_range(view.symbols(units))).collect()
    }
}

/// An automaton of any kind.
#[derive(Clone)]
pub(super) enum Machine<'i> {
    Narrow(Narrow),
    Columns(Columns<'i>),
    Wide(Box<WideColumns<'i>>),
    Alignments(Alignments<'i>),
    #[cfg(feature = "regex")]
    States(Box<States<'i>>),
    Through(Box<Through<'i, Self>>),
}

/// Evaluates `$body` with the automaton in `$machine`, so that a loop in it has no dispatch.
macro_rules! with_automaton {
    ($machine:expr, |$it:ident| $body:expr) => {
        match $machine {
            Machine::Narrow($it) => $body,
            Machine::Columns($it) => $body,
            Machine::Alignments($it) => $body,
            Machine::Wide(boxed) => {
                let $it = &mut **boxed;
                $body
            }
            #[cfg(feature = "regex")]
            Machine::States(boxed) => {
                let $it = &mut **boxed;
                $body
            }
            Machine::Through(boxed) => {
                let $it = &mut **boxed;
                $body
            }
        }
    };
}
pub(super) use with_automaton;

impl<'i> Machine<'i> {
    /// The fastest that can check `edits`.
    fn of_edits(edits: &Arc<Edits<'i>>) -> Self {
        if let Some(narrow) = Narrow::new(edits) {
            return Self::Narrow(narrow);
        }
        if !edits.has_columns() {
            return Self::Alignments(Alignments::new(edits.clone()));
        }
        match Columns::new(edits.clone()) {
            columns if columns.are_wide() => Self::Wide(Box::new(WideColumns::new(columns))),
            columns => Self::Columns(columns),
        }
    }
}

impl Automaton for Machine<'_> {
    fn rewind(&mut self, depth: usize) -> bool {
        with_automaton!(self, |it| it.rewind(depth))
    }

    fn step(&mut self, symbol: Symbol) -> Option<bool> {
        with_automaton!(self, |it| it.step(symbol))
    }

    fn finish(&mut self, node: TrieNode) -> bool {
        with_automaton!(self, |it| it.finish(node))
    }
}
