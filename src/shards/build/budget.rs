//! How a limit on memory is shared out, and how much the build of a shard will take.
//!
//! A trie's size is known before it is built: sorted keys tell how many nodes each adds. How
//! repetitive it is, and so how much more than the least its build takes, shows only during the
//! build. So a shard is cut for usual keys, and its build gives up before any step that takes more
//! than is spare. Such a shard is cut again, for any shape.
//!
//! The benchmark's `limits` suite holds these rates to the worst shapes.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashSet};

use crate::alphabet::AlphabetKind;
use crate::build::SPARE_FOR_ANY_SHAPE;
use crate::error::{Error, ErrorKind, Result};
use crate::sections::MAX_TRIE_NODES;
use crate::shards::order;

/// The program, its buffers, and the rounding of working arrays to huge pages.
const FIXED: u64 = 16 << 20;
const LEAST: u64 = 32 << 20;

/// What every build takes for each node.
const PER_NODE: u64 = 28;
/// What usual keys take beyond that.
const SPARE_FOR_USUAL_KEYS: u64 = 5;
/// For each node, if some weight is not 1.
const PER_WEIGHTED_NODE: u64 = 8;
/// For each node, if symbols may take more than a byte.
const PER_WIDE_NODE: u64 = 4;
/// For each level of the longest key: several passes keep a stack.
const PER_LEVEL: u64 = 60;
const PER_SYMBOL: u64 = 112;
/// For each key, if some weight is not 1: the keys are sorted by weight.
const PER_WEIGHTED_KEY: u64 = 40;
const PER_VALUE: u64 = 56;
/// Values and tokens are held as they came, in their section, and once more while that grows.
const COPIES: u64 = 3;

/// A limit on the peak, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    bytes: u64,
    /// What a shard must leave spare for each of its nodes.
    spare_per_node: u64,
}

impl Budget {
    pub(super) const UNLIMITED: Self =
        Self { bytes: u64::MAX, spare_per_node: SPARE_FOR_USUAL_KEYS };

    pub(super) fn new(bytes: u64) -> Result<Self> {
        let budget = Self { bytes, ..Self::UNLIMITED };
        if bytes < LEAST { Err(budget.refusal("a build, which needs 32 MiB,")) } else { Ok(budget) }
    }

    pub(super) fn is_limited(self) -> bool {
        self.bytes < u64::MAX
    }

    /// The same limit, for shards whose builds never have to give up.
    pub(super) fn for_any_shape(self) -> Self {
        Self { spare_per_node: SPARE_FOR_ANY_SHAPE, ..self }
    }

    /// For the records that wait to be sorted. The other half is for whoever reads them, and for
    /// buffers that move as they grow.
    pub(super) fn for_sorting(self) -> u64 {
        (self.bytes - FIXED) / 2
    }

    /// For the sorted records, or the buffers that merge them, while the shards are built.
    pub(super) fn for_merging(self) -> u64 {
        self.bytes / 64
    }

    /// For one record, and for the key that waits while the shard before it is built.
    pub(super) fn for_a_record(self) -> u64 {
        self.bytes / 64
    }

    pub(super) fn for_a_shard(self) -> u64 {
        self.bytes - FIXED - self.for_merging() - self.for_a_record()
    }

    /// Whether one file can hold the shard, and can be built within the limit.
    pub(super) fn holds(self, need: Need) -> bool {
        need.nodes.max(need.values) < MAX_TRIE_NODES.into()
            && need.least.saturating_add(self.spare_per_node * need.nodes) <= self.for_a_shard()
    }

    /// What the build of a shard may take beyond the least.
    pub(super) fn spare(self, need: Need) -> u64 {
        self.for_a_shard().saturating_sub(need.least)
    }

    pub(super) fn refusal(self, what: &'static str) -> Error {
        ErrorKind::DoesNotFit { what, memory: self.bytes }.into()
    }
}

/// The size of a shard.
#[derive(Clone, Copy)]
pub(super) struct Need {
    pub(super) nodes: u64,
    values: u64,
    /// The memory that its build takes at the least.
    least: u64,
}

impl Need {
    /// The same shard, beside `bytes` of other things.
    pub(super) fn and(self, bytes: u64) -> Self {
        Self { least: self.least.saturating_add(bytes), ..self }
    }
}

/// What has gone into one shard.
#[derive(Default)]
pub(super) struct Load {
    kind: AlphabetKind,
    nodes: u64,
    height: u64,
    keys: u64,
    values: u64,
    is_weighted: bool,
    /// Hashes of the distinct symbols, apart from single bytes.
    symbols: HashSet<u64>,
    hasher: DefaultHashBuilder,
    /// The bytes of the tokens and the values.
    stored: u64,
}

impl Load {
    pub(super) fn new(kind: AlphabetKind) -> Self {
        Self { kind, ..Self::default() }
    }

    /// Adds a path of nodes with the labels `codes`, whose last has this depth.
    pub(super) fn add_nodes(&mut self, codes: &[u8], depth: u64) {
        self.height = self.height.max(depth);
        if order::is_bytewise(self.kind, codes) {
            self.nodes += codes.len() as u64;
            return;
        }
        for code in order::split(self.kind, codes) {
            self.nodes += 1;
            if self.symbols.insert(self.hasher.hash_one(code)) {
                self.stored += code.len() as u64;
            }
        }
    }

    pub(super) fn add_key(&mut self, weight: u64) {
        self.keys += 1;
        self.is_weighted |= weight != 1;
    }

    pub(super) fn add_value(&mut self, value: &[u8]) {
        self.values += 1;
        self.stored += value.len() as u64;
    }

    pub(super) fn need(&self) -> Need {
        let (is_weighted, symbols) = (u64::from(self.is_weighted), self.symbols.len() as u64);
        let per_node =
            PER_NODE + PER_WEIGHTED_NODE * is_weighted + PER_WIDE_NODE * u64::from(symbols > 128);
        let least = per_node * self.nodes
            + PER_LEVEL * self.height
            + PER_SYMBOL * symbols
            + PER_WEIGHTED_KEY * is_weighted * self.keys
            + PER_VALUE * self.values
            + COPIES * self.stored;
        Need { nodes: self.nodes, values: self.values, least }
    }
}
