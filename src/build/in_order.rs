//! A trie whose keys come in order, each as a branch off the one before.

use super::interner::Interner;
use super::outline::{Outline, too_many_nodes};
use super::strings::Strings;
use super::trie::{Finished, MAX_RECORDS, add_load};
use crate::alphabet::{Alphabet, AlphabetKind, Label};
use crate::bits::BitSet;
use crate::error::{Error, Result};
use crate::sections::{MAX_TRIE_NODES, records};

/// It takes only symbols that have passed through the alphabet's rules.
pub(crate) struct InOrder {
    kind: AlphabetKind,
    interner: Interner,
    /// Its keys are in `key_nodes` until the end.
    outline: Outline,
    key_nodes: Vec<u32>,
    /// The length of the key being written.
    depth: u32,
    values: Strings,
    /// By key id, up to the last key that has a value.
    value_counts: Vec<u32>,
    /// The sum of weight × (length + 1), which bounds every count.
    load: u64,
}

impl InOrder {
    pub(crate) fn new(kind: AlphabetKind) -> Self {
        Self {
            kind,
            interner: Interner::default(),
            outline: Outline::root(),
            key_nodes: Vec::new(),
            depth: 0,
            values: Strings::default(),
            value_counts: Vec::new(),
            load: 0,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.key_nodes.is_empty()
    }

    /// Starts a key with the first `depth` symbols of the last one.
    pub(crate) fn climb_to(&mut self, depth: usize) {
        self.depth = depth as u32;
    }

    pub(crate) fn push(&mut self, label: Label<'_>) {
        self.depth += 1;
        self.outline.labels.push(self.interner.code(self.kind, label));
        self.outline.depths.push(self.depth);
    }

    /// Pushes bytes, or characters of ASCII.
    pub(crate) fn push_bytes(&mut self, bytes: &[u8]) {
        let first = self.depth + 1;
        self.depth += bytes.len() as u32;
        self.outline.labels.extend(bytes.iter().map(|&byte| u32::from(byte)));
        self.outline.depths.extend(first..self.depth + 1);
    }

    pub(crate) fn end_key<'v>(
        &mut self,
        weight: u64,
        values: impl ExactSizeIterator<Item = &'v [u8]>,
    ) -> Result<()> {
        if self.outline.labels.len() > MAX_TRIE_NODES as usize {
            return Err(too_many_nodes());
        }
        if self.values.len() + values.len() > MAX_RECORDS {
            return Err(Error::too_large("records", MAX_RECORDS as u64));
        }
        self.load = add_load(self.load, weight, self.depth as usize)?;
        if values.len() > 0 {
            self.value_counts.resize(self.key_nodes.len(), 0);
            self.value_counts.push(values.len() as u32);
            values.for_each(|value| self.values.push(value));
        }
        self.key_nodes.push(self.outline.labels.len() as u32 - 1);
        self.outline.weights.push(weight);
        Ok(())
    }

    pub(crate) fn finish(self, alphabet: &Alphabet) -> Finished {
        let Self { interner, mut outline, key_nodes, values, mut value_counts, .. } = self;
        outline.keys = BitSet::new(outline.labels.len());
        key_nodes.iter().for_each(|&node| outline.keys.set(node as usize));
        let values = (values.len() > 0).then(|| {
            value_counts.resize(key_nodes.len(), 0);
            records::encode_values(value_counts.into_iter().map(u64::from), values.iter())
        });
        let (sorted, places) = interner.sort();
        let labels = &mut outline.labels[1..];
        if alphabet.is_split() {
            labels.iter_mut().for_each(|label| *label = places[*label as usize]);
        }
        let (sigma, alphabet) = interner.densify(alphabet, &sorted, labels);
        Finished { outline, sigma, alphabet, values }
    }
}
