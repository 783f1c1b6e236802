//! Seeded patterns, drawn from a corpus's keys.

use std::ops::Range;

use ambitrie::{Anchor, Index, Symbol};
use fastrand::Rng;

use crate::corpus::{Corpus, Narrow};

/// A length is measured only if this many keys reach it.
const MIN_KEYS: usize = 1000;

/// Patterns of one length in symbols, side by side in one buffer.
pub struct Patterns {
    pub len: usize,
    text: String,
    ranges: Vec<Range<usize>>,
}

impl Patterns {
    /// Takes a random piece of a random key, `count` times. Gives `None` if few keys are so long.
    pub fn present(corpus: &Corpus, len: usize, count: usize) -> Option<Self> {
        Self::draw(corpus, len, count, |_, _| true)
    }

    /// Like [`Patterns::present`], with one symbol replaced so that no key holds the result.
    pub fn absent(corpus: &Corpus, index: &Index<'_>, len: usize, count: usize) -> Option<Self> {
        Self::draw(corpus, len, count, |piece, random| {
            let other = corpus.text.floor_char_boundary(random.usize(..corpus.text.len()));
            piece[random.usize(..len)] = corpus.text[other..].chars().next().unwrap_or('\n');
            !piece.contains(&'\n') && index.find(String::from_iter(&*piece)).is_none()
        })
    }

    fn draw(
        corpus: &Corpus,
        len: usize,
        count: usize,
        mut keep: impl FnMut(&mut [char], &mut Rng) -> bool,
    ) -> Option<Self> {
        let keys: Vec<_> =
            corpus.lines().filter(|key| key.len() >= len && key.chars().count() >= len).collect();
        let mut random = Rng::with_seed(len as u64);
        let mut patterns = Self { len, text: String::new(), ranges: Vec::new() };
        for _ in 0..if keys.len() < MIN_KEYS { 0 } else { 20 * count } {
            let mut key: Vec<char> = keys[random.usize(..keys.len())].chars().collect();
            let start = random.usize(..=key.len() - len);
            let piece = &mut key[start..start + len];
            if keep(piece, &mut random) {
                let offset = patterns.text.len();
                patterns.text.extend(&*piece);
                patterns.ranges.push(offset..patterns.text.len());
            }
            if patterns.count() == count {
                return Some(patterns);
            }
        }
        None
    }

    pub fn count(&self) -> usize {
        self.ranges.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.ranges.iter().map(|range| &self.text[range.clone()])
    }

    /// The patterns as the peers take them, `len` bytes each.
    pub fn narrow(&self, narrow: &Narrow) -> Vec<u8> {
        narrow.encode(&self.text)
    }

    /// The patterns as a cursor takes them, `len` symbols each.
    pub fn symbols(&self, index: &Index<'_>) -> Vec<Symbol> {
        index.encode(&self.text, Anchor::None).unwrap_or_default()
    }
}
