//! Holds the records as they come, and turns them into a trie in preorder.

use super::branches::{Branches, Prefix};
use super::flat::FlatKeys;
use super::interner::Interner;
use super::outline::{Outline, too_many_nodes};
use super::radix::exclusive_sums;
use super::strings::Strings;
use crate::alphabet::{Alphabet, AlphabetKind, Anchor, Label};
use crate::error::{Error, ErrorKind, Result};
use crate::file::Section;
use crate::sections::{MAX_TRIE_NODES, records};

/// The most records that are given as whole keys or that have a value.
pub(super) const MAX_RECORDS: usize = u32::MAX as usize - 1;

/// A trie with dense labels, and the sections that need nothing more.
pub(crate) struct Finished {
    pub(super) outline: Outline,
    pub(super) sigma: u32,
    pub(super) alphabet: [Section; 2],
    pub(super) values: Option<[Section; 3]>,
}

/// Where a record's key is kept.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Flat(u32),
    Prefix(Prefix),
}

pub(super) struct Store {
    pub(super) alphabet: Alphabet,
    interner: Interner,
    flat: FlatKeys,
    branches: Branches,
    values: Strings,
    value_owners: Vec<Owner>,
    /// The sum of weight × (length + 1), which bounds every count.
    load: u64,
}

impl Store {
    pub(super) fn new(alphabet: Alphabet) -> Self {
        Self {
            flat: FlatKeys::new(alphabet.kind()),
            alphabet,
            interner: Interner::default(),
            branches: Branches::new(),
            values: Strings::default(),
            value_owners: Vec::new(),
            load: 0,
        }
    }

    pub(super) fn add_text(&mut self, key: &[u8], weight: u64, value: Option<&[u8]>) -> Result<()> {
        let Self { alphabet, interner, flat, .. } = self;
        // Bytes and valid UTF-8 are kept as they are.
        if !alphabet.is_split() {
            let text = alphabet.canonical(key);
            let is_bytewise = alphabet.kind() == AlphabetKind::Bytes || text.is_ascii();
            let len = if is_bytewise {
                Ok(text.len())
            } else {
                str::from_utf8(&text).map(|text| text.chars().count())
            };
            if let Ok(len) = len {
                flat.strings.append(&text);
                return self.end_flat(Ok(len), weight, value);
            }
        }
        let mut len = 0;
        let outcome = alphabet.split(key, Anchor::Exact, |label| {
            flat.append(interner.code(alphabet.kind(), label));
            len += 1;
        });
        self.end_flat(outcome.map(|()| len), weight, value)
    }

    pub(super) fn add_labels<'l>(
        &mut self,
        mut key: impl Iterator<Item = Label<'l>>,
        weight: u64,
        value: Option<&[u8]>,
    ) -> Result<()> {
        let len = key.try_fold(0, |len, label| {
            let code = self.code(label)?;
            self.flat.append(code);
            Ok(len + 1)
        });
        self.end_flat(len, weight, value)
    }

    fn code(&mut self, label: Label<'_>) -> Result<u32> {
        self.alphabet.with_label(label, |label| self.interner.code(self.alphabet.kind(), label))
    }

    /// Ends the flat key being written, or takes it back if it is refused.
    fn end_flat(&mut self, len: Result<usize>, weight: u64, value: Option<&[u8]>) -> Result<()> {
        let owner = Owner::Flat(self.flat.strings.len() as u32);
        len.and_then(|len| self.admit(owner, len, weight, value))
            .inspect_err(|_| self.flat.strings.discard())
    }

    pub(super) fn child(&mut self, parent: Prefix, label: Label<'_>) -> Result<Prefix> {
        let code = self.code(label)?;
        self.branches.child(parent, code)
    }

    pub(super) fn prefix_len(&self, prefix: Prefix) -> Result<usize> {
        Ok(self.branches.depth(prefix)? as usize)
    }

    /// Checks a record against the limits, and adds it.
    pub(super) fn admit(
        &mut self,
        owner: Owner,
        len: usize,
        weight: u64,
        value: Option<&[u8]>,
    ) -> Result<()> {
        if len.max(self.interner.len()) >= MAX_TRIE_NODES as usize {
            return Err(too_many_nodes());
        }
        if self.flat.strings.len().max(self.values.len()) >= MAX_RECORDS {
            return Err(Error::too_large("records", MAX_RECORDS as u64));
        }
        self.load = add_load(self.load, weight, len)?;
        match owner {
            Owner::Flat(_) => self.flat.commit(weight),
            Owner::Prefix(key) => self.branches.add_record(key, weight),
        }
        if let Some(value) = value {
            self.values.push(value);
            self.value_owners.push(owner);
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Finished> {
        let Self { alphabet, interner, mut flat, mut branches, values, value_owners, .. } = self;
        let (sorted, places) = interner.sort();
        // For each flat record, if there are values: its key's id.
        let mut flat_keys = vec![0; if values.len() > 0 { flat.strings.len() } else { 0 }];
        let mut place = |record: u32, key| {
            if let Some(slot) = flat_keys.get_mut(record as usize) {
                *slot = key;
            }
        };
        let (mut outline, prefix_keys) = if branches.is_unused() {
            if alphabet.is_split() {
                flat.renumber(&places);
            }
            (flat.into_outline(place)?, Vec::new())
        } else {
            for record in 0..flat.strings.len() as u32 {
                place(record, graft(&flat, record, &mut branches)?.0);
            }
            drop(flat);
            let (outline, prefix_keys) = branches.into_outline(|code| {
                if alphabet.is_split() { places[code as usize] } else { code }
            });
            flat_keys.iter_mut().for_each(|prefix| *prefix = prefix_keys[*prefix as usize]);
            // Leaves without a record have only now become keys.
            let mut load = 0;
            for (node, &weight) in outline.keys.ones().zip(&outline.weights) {
                load = add_load(load, weight, outline.depths[node] as usize)?;
            }
            (outline, prefix_keys)
        };
        let owners = value_owners.iter().map(|&owner| match owner {
            Owner::Flat(record) => flat_keys[record as usize],
            Owner::Prefix(prefix) => prefix_keys[prefix.0 as usize],
        });
        let values =
            (values.len() > 0).then(|| encode_values(&values, owners, outline.weights.len()));
        let (sigma, alphabet) = interner.densify(&alphabet, &sorted, &mut outline.labels[1..]);
        Ok(Finished { outline, sigma, alphabet, values })
    }
}

/// Adds a record of `len` symbols to the sum of weight × (length + 1).
pub(crate) fn add_load(load: u64, weight: u64, len: usize) -> Result<u64> {
    let more = weight.checked_mul(len as u64 + 1);
    more.and_then(|more| load.checked_add(more)).ok_or_else(|| ErrorKind::WeightOverflow.into())
}

/// Moves a flat record into the trie.
fn graft(flat: &FlatKeys, record: u32, branches: &mut Branches) -> Result<Prefix> {
    let (mut rest, mut prefix) = (flat.strings.get(record), Prefix::EMPTY);
    while !rest.is_empty() {
        let (code, len) = flat.decode(rest);
        (rest, prefix) = (&rest[len..], branches.child(prefix, code)?);
    }
    branches.add_record(prefix, flat.weight(record));
    Ok(prefix)
}

/// Groups the values by key with a counting sort, which keeps their order within each.
fn encode_values(
    values: &Strings,
    owners: impl Iterator<Item = u32> + Clone,
    keys: usize,
) -> [Section; 3] {
    let mut counts = vec![0; keys];
    owners.clone().for_each(|key| counts[key as usize] += 1);
    let mut next = counts.clone();
    exclusive_sums(&mut next);
    let mut order = vec![0; values.len()];
    for (value, key) in (0..).zip(owners) {
        order[next[key as usize] as usize] = value;
        next[key as usize] += 1;
    }
    records::encode_values(
        counts.into_iter().map(u64::from),
        order.into_iter().map(|value| values.get(value)),
    )
}
