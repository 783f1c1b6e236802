//! What the plan of a query can cost, told from counts alone.

use super::query::{Query, Syntax};
use crate::index::{Count, Index};

impl Query {
    /// About how many trie nodes the search can read in `index` before it gives a key.
    pub(crate) fn cost(&self, index: &Index<'_>) -> u64 {
        let is_literal = self.syntax == Syntax::Plain;
        // At worst, a pass over the trie does a step for each node and each word of the patterns.
        let words = self.patterns.iter().map(|pattern| pattern.len() as u64 / 64 + 1).sum();
        let pass = index.count("", Count::Paths).saturating_mul(words);
        match &self.patterns[..] {
            [_] if is_literal && self.anchor.pins_start() => 0,
            _ if !is_literal || self.ignores_case => pass,
            [pattern] => index.count(pattern, Count::Paths),
            // The rarest pattern gives the keys, and the others check each of those.
            several => {
                let cost = |it| index.count(it, Count::Paths).max(index.count(it, Count::Keys));
                several.iter().map(cost).fold(pass, u64::min)
            }
        }
    }
}
