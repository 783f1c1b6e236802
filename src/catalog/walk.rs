//! Goes through records in order of rank, and scores those that match all of some terms.
//!
//! This serves where the best keys are a poor guide: under a filter, and for words that must meet.
//! If matches are common, the first records give enough. If not, the walk stops once it has spent
//! what listing the rarest term's records would cost, lists them, and goes on among those. So it
//! takes about twice the time of the better way, with no guess at which that is.

use std::iter::Peekable;

use super::options::Filter;
use super::score::{self, Score};
use super::tables::{List, Tables};
use super::terms::{Found, Term};
use crate::alphabet::fold::Folded;
use crate::bits::BitSet;

/// The work of reaching a record, where that of a posting is 1.
const RECORD_WORK: usize = 24;
/// A bit set sorts records faster than a list does, once it has one of every so many.
const SPARSEST_SET: usize = 1024;
/// The records that are loaded ahead of the one that is read.
const AHEAD: usize = 4;

/// What the terms of a walk are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Terms {
    /// The whole text, or nothing.
    Text,
    /// Its words, the longest first. Together they may have so many typos.
    Words { typos: usize },
}

pub(super) struct Walk<'c> {
    tables: &'c Tables<'c>,
    terms: Vec<Term<'c>>,
    pub(super) kind: Terms,
    /// What each score is multiplied by, and the most that the factors can come to.
    factor: f64,
    bound: f64,
    records: Peekable<Box<dyn Iterator<Item = u32> + 'c>>,
    /// The work of listing the rarest term's records, unless that is done.
    listing: Option<usize>,
    spent: usize,
    room: Folded,
    /// The entries of the current record that words have taken.
    taken: Vec<usize>,
}

impl<'c> Walk<'c> {
    pub(super) fn new(
        tables: &'c Tables<'c>,
        filter: &Filter<'c>,
        terms: Vec<Term<'c>>,
        kind: Terms,
        factor: f64,
    ) -> Self {
        Self {
            tables,
            kind,
            factor,
            bound: terms.iter().fold(factor, |bound, term| bound * term.best_factor()),
            records: filter.candidates().peekable(),
            listing: terms.iter().map(|term| term.work(tables)).min(),
            terms,
            spent: 0,
            room: Folded::default(),
            taken: Vec::new(),
        }
    }

    /// Says that only the matches whose factors come to at most `bound` are sought.
    pub(super) fn lower_bound_to(&mut self, bound: f64) {
        self.bound = self.bound.min(bound);
    }

    /// The best score that is still to come, unless no record is.
    pub(super) fn bound(&mut self) -> Option<Score> {
        let &rank = self.records.peek()?;
        Some(Score::new(self.tables.merit(rank) * self.bound, rank))
    }

    /// Reads the next record, and takes that out of `work`. If it matches, gives its score and typos.
    pub(super) fn step(&mut self, filter: &Filter<'_>, work: &mut usize) -> Option<(Score, usize)> {
        let before = self.spent;
        // Most walks that get this far need the list in the end, so they do not wait for all its cost.
        if self
            .listing
            .is_some_and(|listing| listing / 2 <= self.spent + RECORD_WORK && listing < *work)
        {
            self.narrow(work);
            return None;
        }
        let rank = self.records.next()?;
        self.spent = self.spent.saturating_add(RECORD_WORK);
        let found = filter.passes(rank).then(|| self.score(rank)).flatten();
        *work = work.saturating_sub(self.spent - before);
        found.map(|(factor, typos)| (Score::new(self.tables.merit(rank) * factor, rank), typos))
    }

    /// The product of the record's factors, and its typos.
    fn score(&mut self, rank: u32) -> Option<(f64, usize)> {
        let (mut factor, mut typos, mut needs_alias) = (self.factor, 0, false);
        self.taken.clear();
        for term in &self.terms {
            let mut best: Option<(f64, Found)> = None;
            let is_exclusive = matches!(term, Term::Layers(_));
            let work = term.find(self.tables, rank, &mut self.room, |found| {
                let own = self.kind.factor(found);
                let is_free = !is_exclusive || !self.taken.contains(&found.at);
                if is_free && best.is_none_or(|(best, _)| own > best) {
                    best = Some((own, found));
                }
            });
            self.spent = self.spent.saturating_add(work);
            let (own, found) = best?;
            self.taken.extend(is_exclusive.then_some(found.at));
            typos += found.fit.typos;
            match self.kind {
                Terms::Text => factor *= own,
                Terms::Words { typos: most } if typos > most => return None,
                Terms::Words { .. } => {
                    factor *= found.fit.factor;
                    needs_alias |= found.entry.slot > 0;
                }
            }
        }
        Some((factor * score::place(List::Names, needs_alias), typos))
    }

    /// The slot of the record's name that has the most terms. Of those it takes the best fit.
    pub(super) fn best_slot(&mut self, rank: u32) -> u32 {
        if self.tables.names(rank).len() == 1 {
            return 0;
        }
        let mut all = Vec::new();
        for (number, term) in self.terms.iter().enumerate() {
            term.find(self.tables, rank, &mut self.room, |found| {
                all.push((found.entry.slot, number, self.kind.factor(found)));
            });
        }
        all.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(b.2.total_cmp(&a.2)));
        all.dedup_by_key(|&mut (slot, term, _)| (slot, term));
        let merit = |terms: &&[(u32, usize, f64)]| {
            (terms.len(), terms.iter().map(|&(.., factor)| factor).product::<f64>().to_bits())
        };
        all.chunk_by(|a, b| a.0 == b.0).rev().max_by_key(merit).map_or(0, |terms| terms[0].0)
    }

    /// Goes on among the records of the rarest term alone, less those that other terms rule out
    /// for less work than reading them would be.
    fn narrow(&mut self, work: &mut usize) {
        let (tables, first) = (self.tables, self.records.peek().copied().unwrap_or(u32::MAX));
        let mut terms = Vec::from_iter(self.terms.iter_mut().map(|term| (term.work(tables), term)));
        terms.sort_by_key(|&(work, _)| work);
        let list = |term: &mut Term<'c>, each: &mut dyn FnMut(&[u32])| {
            term.list_keys(tables);
            tables.for_each_rank(term.keys(), each);
        };
        let Some(((cost, rarest), others)) = terms.split_first_mut() else { return };
        *work = work.saturating_sub(*cost);
        let mut ranks = Vec::new();
        list(rarest, &mut |some| ranks.extend(some.iter().filter(|&&rank| rank >= first)));
        if ranks.len() < tables.len() as usize / SPARSEST_SET {
            ranks.sort_unstable();
            ranks.dedup();
        } else {
            let mut set = BitSet::new(tables.len() as usize);
            ranks.iter().for_each(|&rank| set.set(rank as usize));
            for (cost, other) in others {
                if *cost > ranks.len().saturating_mul(RECORD_WORK).min(*work) {
                    break;
                }
                *work -= *cost;
                ranks.clear();
                list(other, &mut |some| {
                    ranks.extend(some.iter().filter(|&&it| set.get(it as usize)))
                });
                set = BitSet::new(tables.len() as usize);
                ranks.iter().for_each(|&rank| set.set(rank as usize));
            }
            ranks = set.ones().map(|rank| rank as u32).collect();
        }
        let ahead = (0..ranks.len()).map(move |at| {
            ranks.get(at + 2 * AHEAD).inspect(|&&far| tables.prefetch_record(far));
            ranks.get(at + AHEAD).inspect(|&&near| tables.prefetch_entries(near));
            ranks[at]
        });
        self.records = (Box::new(ahead) as Box<dyn Iterator<Item = u32>>).peekable();
        self.listing = None;
    }
}

impl Terms {
    /// How well a term fits where it was `found`. Words that stand apart fit anywhere in a name.
    fn factor(self, Found { fit, entry, .. }: Found) -> f64 {
        let list = if entry.is_word && self == Self::Text { List::Words } else { List::Names };
        fit.factor * score::place(list, entry.slot > 0)
    }
}
