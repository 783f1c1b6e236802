//! Watches the records of a single build, and says early if it is not going to fit in memory.
//!
//! The peak follows the number of trie nodes, which is the number of distinct prefixes. A
//! HyperLogLog sketch counts one prefix in eight, and starts only once the input is large enough
//! to matter.

use std::cell::LazyCell;
use std::hash::{DefaultHasher, Hasher};

use ambitrie::input::Collector;
use ambitrie::{Alphabet, Anchor, Prefix, Result};
use indicatif::HumanBytes;

use super::memory;
use super::progress::Progress;

/// A usual peak, in either layout: they share the sort. Repetitive keys and large alphabets
/// take more.
const BYTES_PER_NODE: f64 = 32.0;
/// What a record takes while the keys are sorted, beside its own bytes.
const BYTES_PER_RECORD: f64 = 24.0;
/// The most that one file holds.
const MAX_NODES: f64 = i32::MAX as f64;
/// The forecast is made again after this many bytes of records.
const INTERVAL: u64 = 1 << 20;
/// The bytes between the prefixes that are counted.
const STRIDE: usize = 8;
/// One record in this many is split, to learn how many bytes make a symbol.
const SAMPLE: u64 = 61;

pub struct Forecast<'a> {
    builder: &'a mut dyn Collector,
    progress: &'a Progress,
    available: LazyCell<Option<u64>>,
    records: u64,
    bytes: u64,
    next_check: u64,
    sketch: Option<Box<Sketch>>,
    sampled_bytes: u64,
    sampled_symbols: u64,
}

impl<'a> Forecast<'a> {
    pub fn new(builder: &'a mut dyn Collector, progress: &'a Progress) -> Self {
        Self {
            builder,
            progress,
            available: LazyCell::new(memory::available),
            records: 0,
            bytes: 0,
            next_check: INTERVAL,
            sketch: None,
            sampled_bytes: 0,
            sampled_symbols: 0,
        }
    }

    #[cold]
    fn check(&mut self) {
        self.next_check = self.bytes + INTERVAL;
        let available = self.available.unwrap_or(u64::MAX) as f64;
        let room = (available / BYTES_PER_NODE).min(MAX_NODES);
        let Some(sketch) = &self.sketch else {
            // The nodes that it misses are a small part of those that fit.
            self.sketch = (self.bytes as f64 > room / 16.0).then(Box::default);
            return;
        };
        let symbols_per_byte = (self.sampled_symbols + 1) as f64 / (self.sampled_bytes + 1) as f64;
        let nodes = sketch.count() * STRIDE as f64 * symbols_per_byte;
        let stored = self.bytes as f64 + self.records as f64 * BYTES_PER_RECORD;
        let peak = stored.max(nodes * BYTES_PER_NODE);
        // The start of an input says little about the rest.
        let is_telling = peak > available / 4.0 || nodes > MAX_NODES / 4.0;
        let growth = self.progress.share_read().filter(|_| is_telling).map_or(1.0, f64::recip);
        let problem = if peak * growth > available {
            let [peak, available] =
                [peak * growth, available].map(|bytes| HumanBytes(bytes as u64));
            format!("will need {peak} of memory or more, and {available} is available")
        } else if nodes * growth > MAX_NODES {
            "will have more trie nodes than one file holds".to_owned()
        } else {
            return;
        };
        let advised = ((available.min(MAX_NODES * BYTES_PER_NODE) / 2.0) as u64 >> 20).max(32);
        self.progress.say(&format!(
            "ambitrie: warning: at this rate the build {problem}; build shards instead, with \
             --memory {advised}M"
        ));
        (self.next_check, self.sketch) = (u64::MAX, None);
    }
}

impl Collector for Forecast<'_> {
    fn alphabet(&self) -> &Alphabet {
        self.builder.alphabet()
    }

    fn add_record(&mut self, key: &[u8], weight: u64, value: Option<&[u8]>) -> Result<()> {
        if let Some(sketch) = &mut self.sketch {
            sketch.add_prefixes(key);
            if self.records.is_multiple_of(SAMPLE) || self.sampled_bytes == 0 {
                self.sampled_bytes += key.len() as u64;
                self.builder.alphabet().split(key, Anchor::Exact, |_| self.sampled_symbols += 1)?;
            }
        }
        self.records += 1;
        self.bytes += (key.len() + value.map_or(0, <[u8]>::len)) as u64;
        if self.bytes >= self.next_check {
            self.check();
        }
        self.builder.add_record(key, weight, value)
    }

    // Shards would not help a tree to fit.
    fn child(&mut self, parent: Prefix, label: &[u8]) -> Result<Prefix> {
        self.builder.child(parent, label)
    }

    fn add_prefix(&mut self, key: Prefix, weight: u64, value: Option<&[u8]>) -> Result<()> {
        self.builder.add_prefix(key, weight, value)
    }
}

/// Counts distinct prefixes to within a few per cent.
struct Sketch {
    /// For each class of hashes, the most leading zeros seen, plus 1.
    ranks: [u8; Self::CLASSES],
}

impl Default for Sketch {
    fn default() -> Self {
        Self { ranks: [0; Self::CLASSES] }
    }
}

impl Sketch {
    const CLASSES: usize = 4096;

    /// Adds the prefixes that end in the middle of a stride, so that each stands for one.
    fn add_prefixes(&mut self, key: &[u8]) {
        let Some((first, rest)) = key.split_at_checked(STRIDE / 2) else { return };
        let mut hasher = DefaultHasher::new();
        for piece in [first].into_iter().chain(rest.chunks_exact(STRIDE)) {
            hasher.write(piece);
            let hash = hasher.finish();
            let rank = &mut self.ranks[hash as usize % Self::CLASSES];
            *rank = (*rank).max(hash.leading_zeros() as u8 + 1);
        }
    }

    fn count(&self) -> f64 {
        let classes = Self::CLASSES as f64;
        let sum: f64 = self.ranks.iter().map(|&rank| (-f64::from(rank)).exp2()).sum();
        0.7213 * classes * classes / sum
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn the_sketch_counts_trie_nodes() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut sketch, mut keys) = (Sketch::default(), Vec::new());
        for _ in 0..20_000 {
            keys.push(Vec::from_iter((0..random.usize(..60)).map(|_| random.u8(..3))));
        }
        keys.iter().chain(&keys).for_each(|key| sketch.add_prefixes(key));
        let prefixes = keys.iter().flat_map(|key| (1..=key.len()).map(|len| &key[..len]));
        let ratio = sketch.count() * STRIDE as f64 / prefixes.collect::<HashSet<_>>().len() as f64;
        assert!((0.9..1.1).contains(&ratio), "{ratio}");
    }
}
