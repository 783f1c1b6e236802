//! Cuts sorted records into shards. A key's records stay together.

use std::mem;

use super::budget::{Budget, Load};
use super::pieces::{Pieces, Tally};
use super::sorter::Sorter;
use crate::build::{Builder, Strings};
use crate::error::Result;
use crate::shards::order;

const HEAVY_KEY: &str = "one key with all its values";

pub(super) fn write(records: &Sorter, budget: Budget, pieces: &mut Pieces) -> Result<()> {
    let kind = pieces.alphabet.kind();
    let (mut all, mut previous) = (Tally::default(), Vec::new());
    if pieces.wanted > 1 {
        records.for_each(|codes, _, _| {
            if all.keys == 0 || previous != codes {
                all.keys += 1;
                all.nodes += order::len(kind, order::unshared(kind, &previous, codes)) as u64;
                codes.clone_into(&mut previous);
            }
            Ok(())
        })?;
        previous.clear();
    }
    let mut cutter = Cutter {
        builder: pieces.builder(),
        pieces,
        budget,
        load: Load::new(kind),
        is_empty: true,
        previous,
        so_far: Tally::default(),
        all,
    };
    let mut group = None::<Group>;
    records.for_each(|codes, weight, value| {
        let group =
            group.get_or_insert_with(|| Group { codes: codes.to_vec(), ..Group::default() });
        if group.codes != codes {
            cutter.add(group)?;
            group.restart(codes);
        }
        // The builder has checked that the sum of all weights fits.
        group.weight += weight;
        if let Some(value) = value {
            group.values.push(value);
            group.bytes += (size_of::<usize>() + value.len()) as u64;
            cutter.make_room(group)?;
        }
        Ok(())
    })?;
    if let Some(last) = group {
        cutter.add(&last)?;
    }
    cutter.pieces.write(cutter.builder)
}

/// The records of one key.
#[derive(Default)]
struct Group {
    codes: Vec<u8>,
    weight: u64,
    values: Strings,
    /// The memory that the values take.
    bytes: u64,
}

impl Group {
    fn restart(&mut self, codes: &[u8]) {
        codes.clone_into(&mut self.codes);
        self.weight = 0;
        if self.bytes > 0 {
            (self.values, self.bytes) = (Strings::default(), 0);
        }
    }

    /// As few records as carry the weight and the values.
    fn records(&self) -> impl Iterator<Item = (u64, Option<&[u8]>)> {
        let value = |at: u32| ((at as usize) < self.values.len()).then(|| self.values.get(at));
        let later = (1..self.values.len() as u32).map(move |at| (0, value(at)));
        [(self.weight, value(0))].into_iter().chain(later)
    }

    fn add_to(&self, load: &mut Load, previous: &[u8]) {
        load.add_key(previous, &self.codes);
        load.add_weight(self.weight);
        self.records().for_each(|(_, value)| load.add_record(&self.codes, value));
    }
}

struct Cutter<'p> {
    pieces: &'p mut Pieces,
    budget: Budget,
    /// The shard that is being filled.
    builder: Builder,
    load: Load,
    is_empty: bool,
    /// The sort key that was added last.
    previous: Vec<u8>,
    so_far: Tally,
    /// Known only if several shards are wanted.
    all: Tally,
}

impl Cutter<'_> {
    fn cut(&mut self) -> Result<()> {
        (self.load, self.is_empty) = (Load::new(self.pieces.alphabet.kind()), true);
        let full = mem::replace(&mut self.builder, self.pieces.builder());
        self.pieces.write(full)
    }

    /// A key with many values cannot wait beside a full shard, so that is written first.
    fn make_room(&mut self, group: &Group) -> Result<()> {
        if group.bytes > self.budget.for_a_shard() / 3 {
            return Err(self.budget.refusal(HEAVY_KEY));
        }
        if group.bytes > self.budget.for_a_record() && !self.is_empty { self.cut() } else { Ok(()) }
    }

    fn add(&mut self, group: &Group) -> Result<()> {
        let kind = self.pieces.alphabet.kind();
        if !self.is_empty {
            group.add_to(&mut self.load, &self.previous);
            if !self.load.fits(self.budget) || self.pieces.is_due(self.so_far, self.all) {
                self.cut()?;
            }
        }
        if self.is_empty {
            self.is_empty = false;
            group.add_to(&mut self.load, &[]);
            if self.load.peak() > self.budget.for_a_shard() {
                return Err(self.budget.refusal(HEAVY_KEY));
            }
        }
        self.so_far.keys += 1;
        self.so_far.nodes +=
            order::len(kind, order::unshared(kind, &self.previous, &group.codes)) as u64;
        self.previous.clone_from(&group.codes);
        let mut records = group.records();
        records.try_for_each(|(weight, value)| {
            order::add(&mut self.builder, &group.codes, weight, value)
        })
    }
}
