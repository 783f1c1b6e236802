//! One pattern of a query, read by the rules of one index.

use std::ops::Range;
use std::sync::Arc;

use super::classes::Classes;
use super::edits::Edits;
#[cfg(feature = "regex")]
use super::expression::{Expression, States};
use super::filter::{Filter, Machine};
use super::query::{Query, Syntax};
use super::schemes;
use super::seeds::Seeds;
use crate::error::Result;
use crate::index::{Index, Key, Speller, Trie};

#[derive(Clone)]
pub(super) enum Term<'i> {
    /// A plain pattern is one that allows no edits.
    Edits(Arc<Edits<'i>>),
    #[cfg(feature = "regex")]
    Expression(Arc<Expression<'i>>),
}

impl<'i> Term<'i> {
    /// The term, and the places where it may match.
    pub(super) fn new(
        index: &'i Index<'i>,
        query: &Query,
        pattern: &[u8],
    ) -> Result<(Self, Seeds<'i>)> {
        let limit = match query.syntax {
            Syntax::Plain => 0,
            Syntax::Fuzzy(limit) => limit,
            #[cfg(feature = "regex")]
            Syntax::Glob | Syntax::Regex => {
                let (expression, seeds) = Expression::new(index, query, pattern)?;
                return Ok((Self::Expression(Arc::new(expression)), seeds));
            }
        };
        let classes = Classes::read(index, pattern, query.anchor, query.ignores_case)?;
        let seeds = match limit {
            0 => Seeds::exact(index, classes.spellings(index), query.anchor),
            _ => schemes::seeds(index, &classes, limit, query.anchor.pins_start()),
        };
        Ok((Self::Edits(Arc::new(Edits::new(index.trie(), classes, limit, query.anchor))), seeds))
    }

    /// What checks keys against this term, unless every key matches it.
    pub(super) fn filter(&self, trie: Trie<'i>) -> Option<Filter<'i>> {
        let machine = match self {
            Self::Edits(edits) => Machine::from(edits.columns()?),
            #[cfg(feature = "regex")]
            Self::Expression(expression) => {
                Machine::Expression(Box::new(States::new(expression.clone())))
            }
        };
        Some(Filter::new(trie, machine))
    }

    pub(super) fn distance(&self, key: Key<'_>) -> Option<usize> {
        match self {
            Self::Edits(edits) => Some(edits.distance(key.node())),
            #[cfg(feature = "regex")]
            Self::Expression(_) => None,
        }
    }

    /// The bytes that match in `key`, which `speller` has just spelled.
    pub(super) fn highlights(&self, key: Key<'_>, speller: &Speller<'_>) -> Vec<Range<usize>> {
        match self {
            Self::Edits(edits) => {
                let pieces = edits.nearest_pieces(key.node());
                pieces.into_iter().map(|piece| speller.byte_range(piece)).collect()
            }
            #[cfg(feature = "regex")]
            Self::Expression(expression) => expression.matches(speller.text()),
        }
    }
}
