//! Cuts a stream of records into shards. A key's records stay together.

use std::mem;

use super::budget::{Budget, Load, Need};
use super::group::{Group, Groups};
use super::pieces::Pieces;
use super::stream::Stream;
use super::walk::Aside;
use crate::alphabet::AlphabetKind;
use crate::build::InOrder;
use crate::error::{ErrorKind, Result};
use crate::shards::order;

const HEAVY_KEY: &str = "one key with all its values";

/// What a stream holds, and into how many shards of about equal size it is to be cut.
#[derive(Clone, Copy, Default)]
pub(super) struct Plan {
    pub(super) keys: u64,
    /// The trie nodes below the root.
    pub(super) nodes: u64,
    /// With fewer than two, a shard ends only where the next key does not fit.
    pub(super) shards: u64,
}

impl Plan {
    /// Reads `stream`, and plans as few shards as fit in `budget`.
    pub(super) fn of(stream: &mut dyn Stream, kind: AlphabetKind, budget: Budget) -> Result<Self> {
        let (mut plan, mut load) = (Self::default(), Load::new(kind));
        let mut groups = Groups::new(stream, kind)?;
        while groups.advance(|groups| check_values(&groups.group, budget))? {
            groups.group.add_to(&mut load, false);
            if plan.keys == 0 || !budget.holds(load.need()) {
                (plan.shards, load) = (plan.shards + 1, Load::new(kind));
                groups.group.add_to(&mut load, true);
            }
            plan.count(&groups.group);
        }
        Ok(plan)
    }

    fn count(&mut self, group: &Group) {
        self.keys += 1;
        self.nodes += group.nodes();
    }

    /// Whether the last of the shards `so_far` has its share of the nodes, or must leave a key for
    /// each of the shards that are still wanted.
    fn is_due(self, so_far: Self) -> bool {
        let share = u128::from(self.nodes) * u128::from(so_far.shards);
        so_far.shards < self.shards
            && (u128::from(so_far.nodes) * u128::from(self.shards) >= share
                || self.keys - so_far.keys <= self.shards - so_far.shards)
    }
}

fn check_values(group: &Group, budget: Budget) -> Result<()> {
    if group.bytes > budget.for_a_shard() / 3 { Err(budget.refusal(HEAVY_KEY)) } else { Ok(()) }
}

/// Writes the records of `stream` as one or more of `pieces`.
pub(super) fn write(
    stream: &mut dyn Stream,
    plan: Plan,
    budget: Budget,
    pieces: &mut Pieces,
) -> Result<()> {
    let kind = pieces.alphabet.kind();
    let so_far = Plan { shards: 1, ..Plan::default() };
    let (shard, load) = (InOrder::new(kind), Load::new(kind));
    let mut cutter = Cutter { pieces, budget, plan, so_far, shard, need: load.need(), load };
    let mut groups = Groups::new(stream, kind)?;
    while groups.advance(|groups| cutter.make_room(groups))? {
        cutter.add(&groups)?;
    }
    cutter.cut(&groups)
}

struct Cutter<'p> {
    pieces: &'p mut Pieces,
    budget: Budget,
    plan: Plan,
    /// It counts the shard that is being filled.
    so_far: Plan,
    shard: InOrder,
    need: Need,
    /// It may count one key more than the shard has.
    load: Load,
}

impl Cutter<'_> {
    /// A key with many values cannot wait beside a full shard, so that is written first.
    fn make_room(&mut self, groups: &Groups<'_>) -> Result<()> {
        check_values(&groups.group, self.budget)?;
        if groups.group.bytes > self.budget.for_a_record() && !self.shard.is_empty() {
            self.cut(groups)?;
        }
        Ok(())
    }

    fn add(&mut self, groups: &Groups<'_>) -> Result<()> {
        let group = &groups.group;
        if !self.shard.is_empty() {
            group.add_to(&mut self.load, false);
            if !self.budget.holds(self.load.need()) || self.plan.is_due(self.so_far) {
                self.cut(groups)?;
            }
        }
        let is_first = self.shard.is_empty();
        if is_first {
            group.add_to(&mut self.load, true);
            if !self.budget.for_any_shape().holds(self.load.need()) {
                return Err(self.budget.refusal(HEAVY_KEY));
            }
        }
        self.need = self.load.need();
        self.so_far.count(group);
        let (kind, (depth, codes)) = (self.pieces.alphabet.kind(), group.branch(is_first));
        self.shard.climb_to(depth);
        if order::is_bytewise(kind, codes) {
            self.shard.push_bytes(codes);
        } else {
            for code in order::split(kind, codes) {
                order::with_label(kind, code, |label| self.shard.push(label));
            }
        }
        self.shard.end_key(group.weight, group.values.iter())
    }

    /// Builds the shard. If that turns out to need more memory than usual keys do, its records
    /// are cut again, into shards that fit whatever their shape.
    fn cut(&mut self, groups: &Groups<'_>) -> Result<()> {
        groups.release();
        self.so_far.shards += 1;
        let kind = self.pieces.alphabet.kind();
        self.load = Load::new(kind);
        let trie = mem::replace(&mut self.shard, InOrder::new(kind)).finish(&self.pieces.alphabet);
        let budget = self.budget.for_any_shape();
        if budget.holds(self.need) {
            return self.pieces.write(trie, u64::MAX);
        }
        let aside = Aside::new(&trie, &self.pieces.folder)?;
        match self.pieces.write(trie, self.budget.spare(self.need)) {
            Err(error) if matches!(error.kind(), ErrorKind::DoesNotFit { .. }) => {
                let plan = Plan::of(&mut aside.walk(), kind, budget)?;
                write(&mut aside.walk(), plan, budget, self.pieces)
            }
            outcome => outcome,
        }
    }
}
