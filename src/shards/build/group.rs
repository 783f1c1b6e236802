//! Gathers the records of each key in a stream.

use super::budget::Load;
use super::stream::Stream;
use crate::alphabet::AlphabetKind;
use crate::build::Strings;
use crate::error::{ErrorKind, Result};
use crate::shards::order;

/// The records of one key.
#[derive(Default)]
pub(super) struct Group {
    codes: Vec<u8>,
    /// The symbols that it shares with the key before, and the bytes of their codes.
    shared: (usize, usize),
    /// The number of its symbols.
    len: usize,
    pub(super) weight: u64,
    pub(super) values: Strings,
    /// The memory that the values take.
    pub(super) bytes: u64,
}

impl Group {
    /// Starts on the key `codes`, which shares `common` bytes with the last one.
    fn restart(&mut self, kind: AlphabetKind, codes: &[u8], common: usize) {
        let kept = order::whole_symbols(kind, codes, common);
        self.shared = (self.len - order::len(kind, &self.codes[kept..]), kept);
        self.len = self.shared.0 + order::len(kind, &codes[kept..]);
        self.codes.truncate(kept);
        self.codes.extend_from_slice(&codes[kept..]);
        self.weight = 0;
        if self.bytes > 0 {
            (self.values, self.bytes) = (Strings::default(), 0);
        }
    }

    /// The depth at which the key leaves the trie of the keys before it, and its codes from there
    /// on. The first key of a shard has no keys before it.
    pub(super) fn branch(&self, is_first: bool) -> (usize, &[u8]) {
        let (depth, start) = if is_first { (0, 0) } else { self.shared };
        (depth, &self.codes[start..])
    }

    /// The trie nodes that it adds to those of the keys before it.
    pub(super) fn nodes(&self) -> u64 {
        (self.len - self.shared.0) as u64
    }

    pub(super) fn add_to(&self, load: &mut Load, is_first: bool) {
        load.add_nodes(self.branch(is_first).1, self.len as u64);
        load.add_key(self.weight);
        self.values.iter().for_each(|value| load.add_value(value));
    }
}

/// Reads a stream key by key.
pub(super) struct Groups<'s> {
    stream: &'s mut dyn Stream,
    kind: AlphabetKind,
    /// What the stream's record shares with the last group's key, unless the stream has ended.
    next: Option<usize>,
    pub(super) group: Group,
}

impl<'s> Groups<'s> {
    pub(super) fn new(stream: &'s mut dyn Stream, kind: AlphabetKind) -> Result<Self> {
        Ok(Self { next: stream.advance()?, stream, kind, group: Group::default() })
    }

    /// Moves to the next key, if there is one. Calls `watch` whenever that gains a value.
    pub(super) fn advance(&mut self, mut watch: impl FnMut(&Self) -> Result<()>) -> Result<bool> {
        let Some(common) = self.next else { return Ok(false) };
        self.group.restart(self.kind, self.stream.record().key, common);
        loop {
            let record = self.stream.record();
            let weight = self.group.weight.checked_add(record.weight);
            self.group.weight = weight.ok_or(ErrorKind::WeightOverflow)?;
            if let Some(value) = record.value {
                self.group.values.push(value);
                self.group.bytes += (size_of::<usize>() + value.len()) as u64;
                watch(self)?;
            }
            self.next = self.stream.advance()?;
            // A key that is a prefix of the last one is that key again.
            if self.next.is_none_or(|common| common < self.stream.record().key.len()) {
                return Ok(true);
            }
        }
    }

    /// See [`Stream::release`].
    pub(super) fn release(&self) {
        self.stream.release();
    }
}
