//! How a limit on memory is shared out, and how much the build of a shard will take.
//!
//! A trie's size is known before it is built: sorted keys tell how many nodes each adds. The rates
//! here are those of the worst shapes, which are repetitive enough for the linear sort, so most
//! builds stay well below them. The benchmark's `limits` suite holds them to those shapes.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashSet};

use crate::alphabet::AlphabetKind;
use crate::error::{Error, ErrorKind, Result};
use crate::sections::MAX_TRIE_NODES;
use crate::shards::order;

/// The program, its buffers, and the rounding of working arrays to huge pages.
const FIXED: u64 = 16 << 20;
const LEAST: u64 = 32 << 20;

const PER_NODE: u64 = 60;
/// For each node, if some weight is not 1.
const PER_WEIGHTED_NODE: u64 = 8;
/// For each node, if symbols may take more than a byte.
const PER_WIDE_NODE: u64 = 8;
/// For each node of a trie that is collected node by node.
const PER_BRANCH: u64 = 32;
/// For each level of the longest key: several passes keep a stack.
const PER_LEVEL: u64 = 60;
const PER_SYMBOL: u64 = 112;
const PER_RECORD: u64 = 12;
/// For each record, if some weight is not 1: the keys are sorted by weight.
const PER_WEIGHTED_RECORD: u64 = 32;
const PER_VALUE: u64 = 56;
/// Values and tokens are held as they came, in their section, and once more while that grows.
const COPIES: u64 = 3;

/// A limit on the peak, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Budget(u64);

impl Budget {
    pub(super) const UNLIMITED: Self = Self(u64::MAX);

    pub(super) fn new(bytes: u64) -> Result<Self> {
        let least = Self(bytes).refusal("a build, which needs 32 MiB,");
        if bytes < LEAST { Err(least) } else { Ok(Self(bytes)) }
    }

    /// For the records that wait to be sorted. The other half is for whoever reads them, and for
    /// buffers that move as they grow.
    pub(super) fn for_sorting(self) -> u64 {
        (self.0 - FIXED) / 2
    }

    /// For the sorted records, or the buffers that merge them, while the shards are built.
    pub(super) fn for_merging(self) -> u64 {
        self.0 / 16
    }

    /// For one record, and for the key that waits while the shard before it is built.
    pub(super) fn for_a_record(self) -> u64 {
        self.0 / 64
    }

    pub(super) fn for_a_shard(self) -> u64 {
        self.0 - FIXED - self.for_merging() - self.for_a_record()
    }

    pub(super) fn refusal(self, what: &'static str) -> Error {
        ErrorKind::DoesNotFit { what, memory: self.0 }.into()
    }
}

/// What has gone into one builder.
#[derive(Default)]
pub(super) struct Load {
    kind: AlphabetKind,
    nodes: u64,
    height: u64,
    records: u64,
    is_weighted: bool,
    has_branches: bool,
    /// Hashes of the distinct symbols, apart from single bytes.
    symbols: HashSet<u64>,
    hasher: DefaultHashBuilder,
    /// The cost of the keys', tokens' and values' own bytes.
    stored: u64,
}

impl Load {
    pub(super) fn new(kind: AlphabetKind) -> Self {
        Self { kind, ..Self::default() }
    }

    /// Adds the trie nodes of the sort key `codes` that `previous` lacks.
    pub(super) fn add_key(&mut self, previous: &[u8], codes: &[u8]) {
        self.add_symbols(order::unshared(self.kind, previous, codes));
        if codes.len() as u64 > self.height {
            self.height = self.height.max(order::len(self.kind, codes) as u64);
        }
    }

    /// Adds one node of a tree.
    pub(super) fn add_branch(&mut self, code: &[u8], depth: u64) {
        self.add_symbols(code);
        (self.height, self.has_branches) = (self.height.max(depth), true);
    }

    fn add_symbols(&mut self, codes: &[u8]) {
        self.nodes += order::len(self.kind, codes) as u64;
        if self.kind == AlphabetKind::Bytes || self.kind == AlphabetKind::Chars && codes.is_ascii()
        {
            return;
        }
        for code in order::split(self.kind, codes) {
            if self.symbols.insert(self.hasher.hash_one(code)) {
                self.stored += COPIES * code.len() as u64;
            }
        }
    }

    /// Adds a record. `codes` is its sort key, unless it is kept as a node of a tree.
    pub(super) fn add_record(&mut self, codes: &[u8], value: Option<&[u8]>) {
        self.records += 1;
        self.stored += match self.kind {
            AlphabetKind::Tokens | AlphabetKind::Ints => 4 * order::len(self.kind, codes),
            AlphabetKind::Chars | AlphabetKind::Bytes => codes.len(),
        } as u64;
        self.stored += value.map_or(0, |value| PER_VALUE + COPIES * value.len() as u64);
    }

    pub(super) fn add_weight(&mut self, weight: u64) {
        self.is_weighted |= weight != 1;
    }

    /// A bound on the memory that the build takes.
    pub(super) fn peak(&self) -> u64 {
        let per_node = PER_NODE
            + PER_WEIGHTED_NODE * u64::from(self.is_weighted)
            + PER_WIDE_NODE * u64::from(self.symbols.len() > 128)
            + PER_BRANCH * u64::from(self.has_branches);
        per_node * self.nodes
            + PER_LEVEL * self.height
            + PER_SYMBOL * self.symbols.len() as u64
            + (PER_RECORD + PER_WEIGHTED_RECORD * u64::from(self.is_weighted)) * self.records
            + self.stored
    }

    /// Whether one file can hold it, and can be built within `budget`.
    pub(super) fn fits(&self, budget: Budget) -> bool {
        self.nodes.max(self.records) < MAX_TRIE_NODES.into() && self.peak() <= budget.for_a_shard()
    }
}
