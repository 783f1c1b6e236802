//! A tree input, which is collected in memory: spelling out its keys to sort them could take
//! quadratic time.

use std::path::Path;

use super::budget::{Budget, Load};
use super::walk::Aside;
use crate::alphabet::{Alphabet, AlphabetKind, Label};
use crate::build::{Builder, Prefix};
use crate::error::Result;
use crate::shards::order;

/// What a node takes while the tree is collected and sorted, beyond what it takes in a build.
const PER_BRANCH: u64 = 32;

/// It takes only symbols that have passed through the alphabet's rules.
pub(super) struct Tree {
    builder: Builder,
    load: Load,
    /// By prefix.
    depths: Vec<u32>,
    code: Vec<u8>,
}

impl Tree {
    pub(super) fn new(kind: AlphabetKind) -> Self {
        let mut load = Load::new(kind);
        // Records merge only at the end, so any key may yet get a weight.
        load.add_key(0);
        Self { builder: Builder::new(Alphabet::new(kind)), load, depths: vec![0], code: Vec::new() }
    }

    fn kind(&self) -> AlphabetKind {
        self.builder.alphabet().kind()
    }

    /// Refuses the tree once it does not fit beside `others` bytes.
    pub(super) fn check(&self, budget: Budget, others: u64) -> Result<()> {
        let need = self.load.need();
        if !budget.for_any_shape().holds(need.and(others.saturating_add(PER_BRANCH * need.nodes))) {
            return Err(budget.refusal("a tree input, which cannot be sorted on disk,"));
        }
        Ok(())
    }

    /// Adds a record whose key is given whole, by its sort key.
    pub(super) fn add(&mut self, codes: &[u8], weight: u64, value: Option<&[u8]>) -> Result<()> {
        let kind = self.kind();
        let key = order::split(kind, codes).try_fold(Prefix::EMPTY, |parent, code| {
            order::with_label(kind, code, |label| self.child(parent, label))
        })?;
        self.add_prefix(key, weight, value)
    }

    pub(super) fn child(&mut self, parent: Prefix, label: Label<'_>) -> Result<Prefix> {
        let child = self.builder.child(parent, label)?;
        if child.0 as usize == self.depths.len() {
            let depth = self.depths[parent.0 as usize] + 1;
            self.depths.push(depth);
            self.code.clear();
            order::push(self.kind(), label, &mut self.code);
            self.load.add_nodes(&self.code, depth.into());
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
        if let Some(value) = value {
            self.load.add_value(value);
        }
        Ok(())
    }

    /// Sorts the tree, and moves it out of memory into a file in `folder`.
    pub(super) fn set_aside(self, folder: &Path) -> Result<Aside> {
        let Self { builder, load, depths, .. } = self;
        drop((load, depths));
        Aside::new(&builder.finish()?, folder)
    }
}
