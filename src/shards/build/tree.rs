//! A tree input, which stays in memory: spelling out its keys to sort them could take quadratic
//! time. To cut it into shards, its whole index is built first and then walked in preorder.

use std::mem;

use super::budget::{Budget, Load};
use super::pieces::{Pieces, Tally};
use crate::alphabet::{AlphabetKind, Label};
use crate::build::{Builder, Prefix};
use crate::error::Result;
use crate::index::Index;
use crate::shards::order;

/// It takes only symbols that have passed through the alphabet's rules.
pub(super) struct Tree {
    builder: Builder,
    load: Load,
    /// By prefix.
    depths: Vec<u32>,
    /// The sort key of the last record that was given whole.
    previous: Vec<u8>,
    code: Vec<u8>,
}

impl Tree {
    pub(super) fn new(builder: Builder) -> Self {
        let mut load = Load::new(builder.alphabet().kind());
        // Records merge only at the end, so any key may yet get a weight.
        load.add_weight(0);
        Self { builder, load, depths: vec![0], previous: Vec::new(), code: Vec::new() }
    }

    fn kind(&self) -> AlphabetKind {
        self.builder.alphabet().kind()
    }

    /// Refuses the tree once it does not fit beside `others` bytes.
    pub(super) fn check(&self, budget: Budget, pieces: &Pieces, others: u64) -> Result<()> {
        let copies = if pieces.wanted > 1 { 2 } else { 1 };
        if others.saturating_add(copies * self.load.peak()) > budget.for_a_shard() {
            return Err(budget.refusal("a tree input, which cannot be sorted on disk,"));
        }
        Ok(())
    }

    pub(super) fn add(&mut self, codes: &[u8], weight: u64, value: Option<&[u8]>) -> Result<()> {
        order::add(&mut self.builder, codes, weight, value)?;
        self.load.add_key(&self.previous, codes);
        self.load.add_record(codes, value);
        codes.clone_into(&mut self.previous);
        Ok(())
    }

    pub(super) fn child(&mut self, parent: Prefix, label: Label<'_>) -> Result<Prefix> {
        let child = self.builder.child(parent, label)?;
        if child.0 as usize == self.depths.len() {
            let depth = self.depths[parent.0 as usize] + 1;
            self.depths.push(depth);
            self.code.clear();
            order::push(self.kind(), label, &mut self.code);
            self.load.add_branch(&self.code, depth.into());
        }
        Ok(child)
    }

    pub(super) fn add_prefix(
        &mut self,
        key: Prefix,
        weight: u64,
        value: Option<&[u8]>,
    ) -> Result<()> {
        self.builder.add_prefix(key, weight, value)?;
        // Without a value, it only adds to its node's weight.
        if value.is_some() {
            self.load.add_record(&[], value);
        }
        Ok(())
    }

    pub(super) fn write(self, pieces: &mut Pieces) -> Result<()> {
        let Self { mut builder, load, depths, .. } = self;
        drop((load, depths));
        if pieces.wanted == 1 {
            return pieces.write(builder);
        }
        pieces.prepare(&mut builder);
        split(&builder.into_index()?, pieces)
    }
}

/// Takes O(1) time for each node, and for each level above a shard's first key.
fn split(whole: &Index<'_>, pieces: &mut Pieces) -> Result<()> {
    let trie = whole.trie();
    let all = Tally { keys: whole.len() as u64, nodes: trie.nodes().len() as u64 - 1 };
    let (mut builder, mut keys) = (pieces.builder(), 0);
    // The labels above the current node, and as many of its prefixes as this shard has.
    let (mut labels, mut prefixes) = (Vec::new(), vec![Prefix::EMPTY]);
    for node in trie.nodes() {
        if let Some(symbol) = trie.label(node) {
            labels.truncate(trie.depth(node) - 1);
            labels.push(whole.label(symbol));
            prefixes.truncate(labels.len());
        }
        let Some(key) = trie.key_at(node) else { continue };
        let mut prefix = prefixes[prefixes.len() - 1];
        for &label in &labels[prefixes.len() - 1..] {
            prefix = builder.child(prefix, label)?;
            prefixes.push(prefix);
        }
        builder.add_prefix(prefix, key.weight(), None)?;
        key.values().try_for_each(|value| builder.add_prefix(prefix, 0, Some(value)))?;
        keys += 1;
        if keys < all.keys && pieces.is_due(Tally { keys, nodes: node.get() as u64 }, all) {
            let full = mem::replace(&mut builder, pieces.builder());
            pieces.write(full)?;
            prefixes.truncate(1);
        }
    }
    pieces.write(builder)
}
