//! Joins old indexes and new records into one stream, and has that cut into shards.

use super::budget::Budget;
use super::cutter::{self, Plan};
use super::pieces::Pieces;
use super::sorter::Sorter;
use super::stream::{self, Boxed, Ranges};
use super::update::TaskKind;
use super::walk::{Aside, File, Walk};
use crate::error::Result;
use crate::index::Index;
use crate::shards::{ShardedIndex, borders};

/// The records that a builder was given, in order.
pub(super) enum Records {
    Flat(Sorter),
    Tree(Aside),
}

impl Records {
    pub(super) fn stream(&self) -> Boxed<'_> {
        match self {
            Self::Flat(sorter) => sorter.stream(),
            Self::Tree(aside) => Box::new(aside.walk()),
        }
    }
}

/// Checks the checksums of `shard`, and keeps little of it in memory meanwhile.
fn verify(shard: &Index<'_>) -> Result<()> {
    let file = &shard.as_sections().file;
    file.verify_with(|| shard.storage().release()).map_err(|error| shard.named(error))
}

fn walk<'i>(shards: &'i [Index<'static>]) -> Boxed<'i> {
    Box::new(Walk::new(shards.iter().map(File::of).collect()))
}

/// One build: its indexes, which may be none, and the records that change them.
pub(super) struct Work<'w> {
    pub(super) kind: TaskKind,
    pub(super) indexes: &'w [ShardedIndex],
    pub(super) records: &'w Records,
    pub(super) budget: Budget,
}

impl Work<'_> {
    fn apply<'s>(&self, mut old: Vec<Boxed<'s>>, changes: Boxed<'s>) -> Boxed<'s> {
        if self.kind == TaskKind::Remove {
            return stream::without(stream::merge(old), changes);
        }
        old.push(changes);
        stream::merge(old)
    }

    /// Writes all the keys anew, in at least `wanted` shards.
    pub(super) fn write_all(&self, wanted: usize, pieces: &mut Pieces) -> Result<()> {
        self.indexes.iter().flat_map(ShardedIndex::shards).try_for_each(verify)?;
        let on_disk = self.copy_to_disk(pieces)?;
        let stream = || {
            let old = match &on_disk {
                Some(sorter) => vec![sorter.stream()],
                None => self.indexes.iter().map(|index| walk(index.shards())).collect(),
            };
            self.apply(old, self.records.stream())
        };
        let mut plan = Plan::default();
        if wanted > 1 {
            plan = Plan::of(&mut *stream(), pieces.alphabet.kind(), self.budget)?;
            plan.shards = wanted as u64;
        }
        cutter::write(&mut *stream(), plan, self.budget, pieces)
    }

    /// Each index that is being read keeps megabytes of its file resident. So under a limit on memory
    /// several are read one after another, into runs on disk.
    fn copy_to_disk(&self, pieces: &Pieces) -> Result<Option<Sorter>> {
        if self.indexes.len() < 2 || !self.budget.is_limited() {
            return Ok(None);
        }
        let mut sorter = Sorter::new(pieces.folder.clone());
        self.indexes.iter().try_for_each(|index| sorter.push_run(walk(index.shards())))?;
        sorter.sort(self.budget)?;
        Ok(Some(sorter))
    }

    /// Writes the shards of the one index whose keys change, and keeps the others.
    pub(super) fn write_changes(&self, pieces: &mut Pieces) -> Result<()> {
        let shards = self.indexes[0].shards();
        let mut plans = self.plan_changes(pieces)?;
        if !self.budget.is_limited() {
            balance(shards, &mut plans);
        }
        let mut changes = Ranges::new(self.records.stream());
        for (number, plan) in plans.into_iter().enumerate() {
            changes.start(first_key(shards.get(number + 1)))?;
            let Some(plan) = plan else {
                pieces.keep(&shards[number])?;
                continue;
            };
            let mut stream =
                self.apply(vec![walk(&shards[number..=number])], Box::new(&mut changes));
            cutter::write(&mut *stream, plan, self.budget, pieces)?;
        }
        Ok(())
    }

    /// For each shard whose keys change, what it will hold.
    fn plan_changes(&self, pieces: &Pieces) -> Result<Vec<Option<Plan>>> {
        let shards = self.indexes[0].shards();
        let (mut changes, mut plans) = (Ranges::new(self.records.stream()), Vec::new());
        let mut verified = 0;
        for (number, shard) in shards.iter().enumerate() {
            if !changes.start(first_key(shards.get(number + 1)))? {
                plans.push(None);
                continue;
            }
            // The next shard's first key decides which records belong here, so it is read too.
            let end = shards.len().min(number + 2);
            shards[verified.max(number)..end].iter().try_for_each(verify)?;
            verified = end;
            let mut stream =
                self.apply(vec![walk(&shards[number..=number])], Box::new(&mut changes));
            let plan = Plan::of(&mut *stream, pieces.alphabet.kind(), self.budget)?;
            let is_changed = self.kind == TaskKind::Add || plan.keys < shard.len() as u64;
            plans.push(is_changed.then_some(plan));
        }
        Ok(plans)
    }
}

fn first_key(shard: Option<&Index<'_>>) -> Option<Vec<u8>> {
    let key = borders::sort_key_of(shard?, 0);
    shard?.storage().release();
    Some(key)
}

/// Splits each shard that grows past twice the mean size, into parts of about the new mean.
fn balance(shards: &[Index<'_>], plans: &mut [Option<Plan>]) {
    let before = Vec::from_iter(shards.iter().map(|shard| shard.trie().nodes().len() as u64 - 1));
    let after = plans.iter().zip(&before).map(|(plan, &nodes)| plan.map_or(nodes, |it| it.nodes));
    let means = [before.iter().sum::<u64>(), after.sum()].map(|sum| sum / shards.len() as u64);
    for (plan, &nodes) in plans.iter_mut().zip(&before) {
        // A lone shard has no others to be measured by.
        let has_outgrown =
            |plan: &&mut Plan| shards.len() > 1 && plan.nodes > nodes.max(2 * means[0]);
        if let Some(plan) = plan.as_mut().filter(has_outgrown) {
            plan.shards = (plan.nodes / means[1].max(1)).max(2).max(plan.shards);
        }
    }
}
