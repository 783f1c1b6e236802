//! A list of byte strings in one buffer, and their sort in time linear in their bytes.

use super::radix::{self, Item};
use crate::bits::{Scratch, prefetch};

/// The bytes of a string that one sorting word holds. Its last byte says how many there were.
const STEP: usize = 7;

pub(crate) struct Strings {
    bytes: Vec<u8>,
    /// Where each string starts, and where the one being written does.
    starts: Vec<usize>,
}

impl Default for Strings {
    fn default() -> Self {
        Self { bytes: Vec::new(), starts: vec![0] }
    }
}

impl Strings {
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn get(&self, index: u32) -> &[u8] {
        &self.bytes[self.starts[index as usize]..self.starts[index as usize + 1]]
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.starts.array_windows().map(|&[start, end]| &self.bytes[start..end])
    }

    /// Starts to load the strings that come a little after `order[at]`.
    #[inline]
    pub(crate) fn prefetch(&self, order: &[u32], at: usize) {
        if let Some(&far) = order.get(at + 16) {
            prefetch(&self.starts, far as usize);
            prefetch(&self.bytes, self.starts[order[at + 8] as usize]);
        }
    }

    /// Appends to the string being written.
    #[inline]
    pub(crate) fn append(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Ends the string being written.
    #[inline]
    pub(crate) fn commit(&mut self) {
        self.starts.push(self.bytes.len());
    }

    /// Drops the string being written.
    pub(crate) fn discard(&mut self) {
        self.bytes.truncate(self.starts[self.len()]);
    }

    /// Keeps the first `len` strings.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.starts.truncate(len + 1);
        self.discard();
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) {
        self.append(bytes);
        self.commit();
    }

    /// The bytes of all the strings.
    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// The indices of the strings in bytewise order.
    pub(crate) fn sorted(&self) -> Vec<u32> {
        let indices = 0..self.len() as u32;
        if indices.clone().is_sorted_by_key(|index| self.get(index)) {
            return indices.collect();
        }
        let mut storage = Scratch::<Item>::zeroed(self.len());
        let items = &mut *storage;
        items.iter_mut().zip(indices).for_each(|(item, index)| item.id = index);
        let mut spare = Vec::new();
        let mut groups = vec![(0..items.len(), 0)];
        while let Some((range, offset)) = groups.pop() {
            let mut start = range.start;
            let group = &mut items[range];
            group.iter_mut().for_each(|item| item.word = word(&self.get(item.id)[offset..]));
            radix::sort(group, &mut spare);
            for tied in group.chunk_by(|a, b| a.word == b.word) {
                if tied.len() > 1 && usize::from(tied[0].word as u8) > STEP {
                    groups.push((start..start + tied.len(), offset + STEP));
                }
                start += tied.len();
            }
        }
        items.iter().map(|item| item.id).collect()
    }
}

#[inline]
fn word(rest: &[u8]) -> u64 {
    if let Some(&bytes) = rest.first_chunk() {
        return u64::from_be_bytes(bytes) | 0xff;
    }
    let mut word = rest.len() as u64;
    for (at, &byte) in rest.iter().enumerate() {
        word |= u64::from(byte) << (56 - 8 * at);
    }
    word
}
