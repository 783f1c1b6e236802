//! Sorts records by their sort keys, on disk if they do not fit. Equal keys keep their order.

use std::path::{Path, PathBuf};

use super::budget::Budget;
use super::runs::{BUFFER, Runs};
use super::stream::{Boxed, Record, Stream};
use crate::build::{Strings, common_prefix};
use crate::error::{Error, Result};

/// The starts of a record's key and payload, and its share of the sort's arrays.
const PER_RECORD: u64 = 16 + 36;

pub(super) struct Sorter {
    folder: PathBuf,
    batch: Batch,
    runs: Option<Runs>,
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

    fn stream(&self) -> Boxed<'_> {
        Box::new(Sorted { batch: self, next: 0, record: Record::unpack(&[], &[]) })
    }
}

struct Sorted<'b> {
    batch: &'b Batch,
    next: usize,
    record: Record<'b>,
}

impl Stream for Sorted<'_> {
    fn advance(&mut self) -> Result<Option<usize>> {
        let Batch { keys, payloads, order, .. } = self.batch;
        let Some(&number) = order.get(self.next) else { return Ok(None) };
        keys.prefetch(order, self.next);
        payloads.prefetch(order, self.next);
        let shared = common_prefix(self.record.key, keys.get(number));
        self.record = Record::unpack(keys.get(number), payloads.get(number));
        self.next += 1;
        Ok(Some(shared))
    }

    fn record(&self) -> Record<'_> {
        self.record
    }
}

impl Sorter {
    /// A sorter that may make nameless files in `folder`.
    pub(super) fn new(folder: PathBuf) -> Self {
        Self { folder, batch: Batch::default(), runs: None, payload: Vec::new() }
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
        Record { key, weight, value }.pack(&mut self.payload)?;
        self.batch.keys.push(key);
        self.batch.payloads.push(&self.payload);
        self.batch.bytes += PER_RECORD + (key.len() + self.payload.len()) as u64;
        Ok(())
    }

    /// Puts the records of `stream` on disk. They count as having come before any that are in memory.
    pub(super) fn push_run(&mut self, stream: Boxed<'_>) -> Result<()> {
        Self::runs(&mut self.runs, &self.folder)?.push(stream).map_err(on_disk)
    }

    fn runs<'r>(runs: &'r mut Option<Runs>, folder: &Path) -> Result<&'r mut Runs> {
        match runs {
            Some(runs) => Ok(runs),
            none => Ok(none.insert(Runs::create(folder).map_err(on_disk)?)),
        }
    }

    fn spill(&mut self) -> Result<()> {
        self.batch.sort();
        Self::runs(&mut self.runs, &self.folder)?.push(self.batch.stream()).map_err(on_disk)?;
        self.batch = Batch::default();
        Ok(())
    }

    /// Gets ready for [`stream`](Self::stream), which will take at most the budget's share for
    /// merging.
    pub(super) fn sort(&mut self, budget: Budget) -> Result<()> {
        let room = budget.for_merging();
        if self.runs.is_none() && self.batch.bytes <= room {
            self.batch.sort();
            return Ok(());
        }
        self.spill()?;
        let longest = self.runs.as_ref().map_or(0, |runs| runs.longest);
        let fan_in = (room / (BUFFER + longest) as u64).clamp(2, 1 << 16);
        self.reduce(fan_in as usize).map_err(on_disk)
    }

    /// Merges neighbouring runs until there are at most `fan_in`.
    fn reduce(&mut self, fan_in: usize) -> Result<()> {
        while let Some(runs) = self.runs.as_ref().filter(|runs| runs.ranges.len() > fan_in) {
            let mut fewer = Runs::create(&self.folder)?;
            for ranges in runs.ranges.chunks(fan_in) {
                fewer.push(runs.merge(ranges))?;
            }
            self.runs = Some(fewer);
        }
        Ok(())
    }

    pub(super) fn stream(&self) -> Boxed<'_> {
        match &self.runs {
            Some(runs) => runs.merge(&runs.ranges),
            None => self.batch.stream(),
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
            let (mut sorted, mut stream) = (Vec::<(Vec<u8>, _, _)>::new(), sorter.stream());
            while let Some(shared) = stream.advance().unwrap() {
                let Record { key, weight, value } = stream.record();
                assert_eq!(shared, sorted.last().map_or(0, |last| common_prefix(&last.0, key)));
                sorted.push((key.to_vec(), weight, value.map(<[u8]>::to_vec)));
            }
            records.sort_by(|a, b| a.0.cmp(&b.0));
            assert!(sorted == records, "seed {seed}");
            assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
        }
    }
}
