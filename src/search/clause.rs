//! Terms of which a key must match any one.
//!
//! A few terms each check a key. Of many, each is searched by itself, once, and a key is looked up
//! in what they found. So a long list costs the sum of its searches.

use std::sync::{Arc, OnceLock};

use either::Either;
use hashbrown::HashSet;

use super::accents::has_two_forms;
use super::bases::reverse_complement;
use super::filter::Filter;
use super::lens::Lens;
use super::matches::Matches;
use super::query::Query;
use super::seeds::Seeds;
use super::term::{Term, Variant};
use crate::error::Result;
use crate::ids::TrieNode;
use crate::index::Trie;

const FEW_TERMS: usize = 8;

pub(super) struct Clause<'i> {
    trie: Trie<'i>,
    pub(super) terms: Vec<Term<'i>>,
    /// For many terms: each key with each term that it matches, in order.
    found: OnceLock<Vec<(TrieNode, usize)>>,
}

impl<'i> Clause<'i> {
    /// `patterns` come with their numbers, and may match with up to `limit` edits.
    pub(super) fn new<'p>(
        lens: &Arc<Lens<'i>>,
        query: &Query,
        patterns: impl ExactSizeIterator<Item = (usize, &'p [u8])>,
        limit: usize,
    ) -> Result<Self> {
        let (is_single, mut seen, mut terms) = (patterns.len() == 1, HashSet::new(), Vec::new());
        for (pattern, text) in patterns.filter(|&(_, text)| is_single || seen.insert(text)) {
            let mut add = |text: &[u8], variant| {
                Term::new(lens, query, (pattern, text), variant, limit).map(|it| terms.push(it))
            };
            let usual = Variant::default();
            add(text, usual)?;
            if query.reads_both_strands {
                let may_be_rna = !text.iter().any(|base| b"TUtu".contains(base));
                add(&reverse_complement(text)?, Variant { is_reverse: true, may_be_rna, ..usual })?;
            }
            if query.ignores_accents && has_two_forms(lens.index.alphabet(), text) {
                add(text, Variant { is_decomposed: true, ..usual })?;
            }
        }
        Ok(Self { trie: lens.index.trie(), terms, found: OnceLock::new() })
    }

    pub(super) fn seeds(&self, lens: &Lens<'i>) -> Seeds<'i> {
        let seeds = match &self.terms[..] {
            [only] => only.seeds.clone(),
            terms => Seeds::union(lens.index, terms.iter().map(|term| &term.seeds)),
        };
        seeds.before(lens.fence())
    }

    /// What keeps the keys that match, or those that do not.
    pub(super) fn filter(self: &Arc<Self>, wants_match: bool) -> Filter<'i> {
        match self.terms.len() <= FEW_TERMS {
            true => Filter::of_terms(self.trie, &self.terms, wants_match),
            false => Filter::of_list(self.clone(), wants_match),
        }
    }

    /// The same for about so many `keys`. Gathering a path costs less than checking a key, so the
    /// paths decide if they can and are not many more.
    pub(super) fn filter_for(
        self: &Arc<Self>,
        keys: u64,
        lens: &Lens<'i>,
        wants_match: bool,
    ) -> Filter<'i> {
        let paths: u64 = self.terms.iter().map(|term| term.seeds.most_paths() as u64).sum();
        let is_worth = paths <= keys.saturating_mul(2) || self.terms.len() > FEW_TERMS;
        match is_worth.then(|| self.seeds(lens).roots()).flatten() {
            Some(roots) => Filter::of_subtrees(self.trie, roots, wants_match),
            None => self.filter(wants_match),
        }
    }

    /// Some of the terms, among which are all that match the key at `node`.
    pub(super) fn terms_for(&self, node: TrieNode) -> impl Iterator<Item = &Term<'i>> {
        if self.terms.len() <= FEW_TERMS {
            return Either::Left(self.terms.iter());
        }
        let found = self.found.get_or_init(|| self.search_each());
        let own = found[found.partition_point(|&(key, _)| key < node)..].iter();
        Either::Right(own.take_while(move |&&(key, _)| key == node).map(|&(_, at)| &self.terms[at]))
    }

    fn search_each(&self) -> Vec<(TrieNode, usize)> {
        let mut found = Vec::new();
        for (at, term) in self.terms.iter().enumerate() {
            let filter = || Filter::of_terms(self.trie, std::slice::from_ref(term), true);
            found.extend(Matches::of_seeds(&term.seeds, filter).map(|key| (key.node(), at)));
        }
        found.sort_unstable();
        found
    }
}
