//! Watches the records of a single build, and says early if it is not going to fit in memory.
//!
//! The peak follows the number of trie nodes, which is the number of distinct prefixes. A
//! HyperLogLog sketch counts one prefix in eight, and starts only once the input is large enough
//! to matter.

use std::cell::LazyCell;
use std::fmt;
use std::hash::{DefaultHasher, Hasher};

use crate::alphabet::{Alphabet, Anchor};
use crate::build::{Builder, Prefix};
use crate::error::Result;
use crate::input::{Collector, available_memory};
use crate::message::{Message, Setting, message};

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

/// The warning that a build of one file is not going to fit. See
/// [`AnyBuilder::on_shortage`](super::AnyBuilder::on_shortage).
///
/// It displays as one line with the cause, and a limit on memory under which shards would fit.
#[derive(Clone, Debug)]
pub struct Shortage(Message);

impl Shortage {
    /// The message, with each [`Setting`] in it as `spell` writes it. See
    /// [`Error::spelled`](crate::Error::spelled).
    #[must_use]
    pub fn spelled(&self, spell: impl Fn(Setting, Option<&str>) -> String) -> String {
        self.0.spelled(spell)
    }
}

impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(Setting::in_rust))
    }
}

pub(super) struct Listener {
    pub(super) share_read: Box<dyn Fn() -> Option<f64> + Send>,
    pub(super) warn: Box<dyn FnOnce(Shortage) + Send>,
}

/// A builder, and what is known of the records that it took.
pub(super) struct Forecast {
    pub(super) builder: Builder,
    listener: Option<Listener>,
    available: LazyCell<Option<u64>>,
    records: u64,
    bytes: u64,
    next_check: u64,
    sketch: Option<Box<Sketch>>,
    sampled_bytes: u64,
    sampled_symbols: u64,
}

impl fmt::Debug for Forecast {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.builder.fmt(f)
    }
}

impl Forecast {
    pub(super) fn new(builder: Builder) -> Self {
        Self {
            builder,
            listener: None,
            available: LazyCell::new(available_memory),
            records: 0,
            bytes: 0,
            next_check: u64::MAX,
            sketch: None,
            sampled_bytes: 0,
            sampled_symbols: 0,
        }
    }

    pub(super) fn watch(&mut self, listener: Listener) {
        (self.listener, self.next_check) = (Some(listener), self.bytes + INTERVAL);
    }

    #[cold]
    fn check(&mut self) {
        let Some(listener) = self.listener.take() else { return };
        match self.shortage(&listener) {
            None => self.watch(listener),
            Some(shortage) => {
                (self.next_check, self.sketch) = (u64::MAX, None);
                (listener.warn)(shortage);
            }
        }
    }

    fn shortage(&mut self, listener: &Listener) -> Option<Shortage> {
        let available = self.available.unwrap_or(u64::MAX) as f64;
        let room = (available / BYTES_PER_NODE).min(MAX_NODES);
        let Some(sketch) = &self.sketch else {
            // The nodes that it misses are a small part of those that fit.
            self.sketch = (self.bytes as f64 > room / 16.0).then(Box::default);
            return None;
        };
        let symbols_per_byte = (self.sampled_symbols + 1) as f64 / (self.sampled_bytes + 1) as f64;
        let nodes = sketch.count() * STRIDE as f64 * symbols_per_byte;
        let stored = self.bytes as f64 + self.records as f64 * BYTES_PER_RECORD;
        let peak = stored.max(nodes * BYTES_PER_NODE);
        // The start of an input says little about the rest.
        let is_telling = peak > available / 4.0 || nodes > MAX_NODES / 4.0;
        let share = (listener.share_read)().filter(|&share| is_telling && share > 0.0);
        let growth = share.map_or(1.0, |share| share.min(1.0).recip());
        let problem = if peak * growth > available {
            let [peak, available] = [peak * growth, available].map(in_units);
            format!("will need {peak} of memory or more, and {available} is available")
        } else if nodes * growth > MAX_NODES {
            "will have more trie nodes than one file holds".to_owned()
        } else {
            return None;
        };
        let advised = ((available.min(MAX_NODES * BYTES_PER_NODE) / 2.0) as u64 >> 20).max(32);
        let remedy = Setting::Memory.to(format!("{advised}M"));
        Some(Shortage(message![
            "at this rate the build ",
            problem,
            "; build shards instead, with ",
            remedy
        ]))
    }
}

fn in_units(bytes: f64) -> String {
    match bytes / f64::from(1 << 20) {
        mebibytes @ ..1024.0 => format!("{mebibytes:.2} MiB"),
        mebibytes => format!("{:.2} GiB", mebibytes / 1024.0),
    }
}

impl Collector for Forecast {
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
