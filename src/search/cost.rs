//! What the plan of a query can cost, told from counts alone.

use super::query::Query;
use crate::index::{Count, Index};

impl Query {
    /// About how many trie nodes the search can read in `index` before it gives a key.
    pub(crate) fn cost(&self, index: &Index<'_>) -> u64 {
        // At worst, a pass over the trie does a step for each node and each word of the patterns.
        let patterns = self.wanted.iter().flatten().chain(&self.unwanted);
        let words = patterns.map(|pattern| pattern.len() as u64 / 64 + 1).sum();
        let pass = index.count("", Count::Paths).saturating_mul(words);
        match &self.wanted[..] {
            _ if !self.is_literal() => pass,
            [_] if self.anchor.pins_start() => 0,
            _ if self.ignores_case || self.has_smart_case => pass,
            [only] => index.count(&only[0], Count::Paths),
            // The rarest pattern gives the keys, and the others check each of those.
            several => {
                let cost = |it| index.count(it, Count::Paths).max(index.count(it, Count::Keys));
                several.iter().flatten().map(cost).fold(pass, u64::min)
            }
        }
    }
}
