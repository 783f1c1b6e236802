//! Sorts records by their sort keys, on disk if they do not fit. Equal keys keep their order.
//!
//! A record's payload is empty for weight 1 and no value. Otherwise it is the weight, and then a
//! zero byte and the value if there is one.

use std::path::PathBuf;

use super::budget::Budget;
use super::runs::{BUFFER, Runs, Visit, read_number, write_number};
use crate::build::Strings;
use crate::error::{Error, Result};

/// The starts of a record's key and payload, and its share of the sort's arrays.
const PER_RECORD: u64 = 16 + 36;

pub(super) struct Sorter {
    folder: PathBuf,
    batch: Batch,
    runs: Option<Runs>,
    /// The bytes of the longest record.
    longest: u64,
    payload: Vec<u8>,
}

/// The records that are in memory.
#[derive(Default)]
struct Batch {
    keys: Strings,
    payloads: Strings,
    bytes: u64,
    /// Empty until they are sorted.
    order: Vec<u32>,
}

impl Batch {
    fn sort(&mut self) {
        self.order = self.keys.sorted();
        // Only values have an order to keep.
        if !self.payloads.bytes_mut().is_empty() {
            let ties = self.order.chunk_by_mut(|&a, &b| self.keys.get(a) == self.keys.get(b));
            ties.for_each(<[u32]>::sort_unstable);
        }
    }

    fn for_each(&self, visit: Visit<'_>) -> Result<()> {
        self.order.iter().enumerate().try_for_each(|(at, &record)| {
            self.keys.prefetch(&self.order, at);
            self.payloads.prefetch(&self.order, at);
            visit(self.keys.get(record), self.payloads.get(record))
        })
    }
}

impl Sorter {
    /// A sorter that may make nameless files in `folder`.
    pub(super) fn new(folder: PathBuf) -> Self {
        Self { folder, batch: Batch::default(), runs: None, longest: 0, payload: Vec::new() }
    }

    /// Adds a record. If more than `room` bytes are held, those go to disk first.
    pub(super) fn push(
        &mut self,
        room: u64,
        key: &[u8],
        weight: u64,
        value: Option<&[u8]>,
    ) -> Result<()> {
        if self.batch.bytes > room || self.batch.keys.len() == u32::MAX as usize - 1 {
            self.spill()?;
        }
        self.payload.clear();
        if weight != 1 || value.is_some() {
            write_number(&mut self.payload, weight)?;
        }
        if let Some(value) = value {
            self.payload.push(0);
            self.payload.extend_from_slice(value);
        }
        self.batch.keys.push(key);
        self.batch.payloads.push(&self.payload);
        let bytes = (key.len() + self.payload.len()) as u64;
        self.batch.bytes += PER_RECORD + bytes;
        self.longest = self.longest.max(bytes);
        Ok(())
    }

    fn spill(&mut self) -> Result<()> {
        let runs = match &mut self.runs {
            Some(runs) => runs,
            none => none.insert(Runs::create(&self.folder, 0).map_err(on_disk)?),
        };
        self.batch.sort();
        runs.push(|visit| self.batch.for_each(visit)).map_err(on_disk)?;
        self.batch = Batch::default();
        Ok(())
    }

    /// Gets ready for [`for_each`](Self::for_each), which will take at most the budget's share for
    /// merging.
    pub(super) fn sort(&mut self, budget: Budget) -> Result<()> {
        let room = budget.for_merging();
        if self.runs.is_none() && self.batch.bytes <= room {
            self.batch.sort();
            return Ok(());
        }
        self.spill()?;
        let fan_in = (room / (BUFFER as u64 + 2 * self.longest)).clamp(2, 1 << 16);
        self.reduce(fan_in as usize).map_err(on_disk)
    }

    /// Merges neighbouring runs until there are at most `fan_in`.
    fn reduce(&mut self, fan_in: usize) -> Result<()> {
        let mut pass = 0;
        while let Some(runs) = self.runs.as_ref().filter(|runs| runs.ranges.len() > fan_in) {
            pass += 1;
            let mut fewer = Runs::create(&self.folder, pass)?;
            for ranges in runs.ranges.chunks(fan_in) {
                fewer.push(|visit| runs.merge(ranges, visit))?;
            }
            self.runs = Some(fewer);
        }
        Ok(())
    }

    /// Calls `visit` with the sort key, weight and value of each record, in order.
    pub(super) fn for_each(
        &self,
        mut visit: impl FnMut(&[u8], u64, Option<&[u8]>) -> Result<()>,
    ) -> Result<()> {
        let visit: Visit<'_> = &mut |key, mut payload| {
            let weight = if payload.is_empty() { 1 } else { read_number(&mut payload)? };
            visit(key, weight, payload.get(1..))
        };
        match &self.runs {
            Some(runs) => runs.merge(&runs.ranges, visit),
            None => self.batch.for_each(visit),
        }
    }
}

fn on_disk(error: impl Into<Error>) -> Error {
    error.into().during("cannot sort the records on disk")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_room_and_fan_in_give_a_stable_sort() {
        for seed in 0..200 {
            let (mut random, folder) =
                (fastrand::Rng::with_seed(seed), tempfile::tempdir().unwrap());
            let (room, mut sorter) = (random.u64(..3000), Sorter::new(folder.path().to_owned()));
            let mut records = Vec::new();
            for number in 0..random.usize(..300) {
                let len = if random.u8(..50) == 0 { BUFFER + 1 } else { random.usize(..5) };
                let key = Vec::from_iter((0..len).map(|_| random.u8(..2)));
                let weight = [0, 1, 1, 300, u64::MAX][random.usize(..5)];
                let value = random.bool().then(|| vec![number as u8; random.usize(..3)]);
                sorter.push(room, &key, weight, value.as_deref()).unwrap();
                records.push((key, weight, value));
            }
            sorter.sort(Budget::UNLIMITED).unwrap();
            sorter.reduce(random.usize(2..6)).unwrap();
            let mut sorted = Vec::new();
            let keep = |key: &[u8], weight, value: Option<&[u8]>| {
                sorted.push((key.to_vec(), weight, value.map(<[u8]>::to_vec)));
                Ok(())
            };
            sorter.for_each(keep).unwrap();
            records.sort_by(|a, b| a.0.cmp(&b.0));
            assert!(sorted == records, "seed {seed}");
            assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
        }
    }
}
