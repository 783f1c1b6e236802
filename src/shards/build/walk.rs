//! The records of an index as a stream, in O(1) time for each trie node and each value.
//!
//! In preorder, the nodes after one key's end and up to the next one's form a path. So a key is a
//! prefix of the last one, and then a run of labels.

use std::ops::Range;
use std::path::Path;

use super::stream::{Record, Stream};
use crate::build::{Finished, common_prefix};
use crate::error::{Error, Result};
use crate::file::{Container, Storage, damaged_section};
use crate::ids::{KeyId, Symbol};
use crate::index::Index;
use crate::layout::Layout;
use crate::sections::records::Records;
use crate::sections::symbols::Symbols;
use crate::sections::trie::Trie;
use crate::shards::order;

/// The pages of a file are given back whenever about this many bytes of records have been read.
const RELEASE_EVERY: usize = 1 << 20;

/// A file that holds a trie and its records.
#[derive(Clone, Copy)]
pub(super) struct File<'f> {
    storage: &'f Storage<'f>,
    layout: Layout,
    path: Option<&'f Path>,
}

impl<'f> File<'f> {
    pub(super) fn of(index: &'f Index<'f>) -> Self {
        Self { storage: index.storage(), layout: index.layout(), path: index.path() }
    }

    fn named(&self, error: Error) -> Error {
        match self.path {
            Some(path) => error.at(path),
            None => error,
        }
    }
}

/// A trie and its records in a nameless file, where they take no memory.
pub(super) struct Aside(Storage<'static>);

impl Aside {
    pub(super) fn new(trie: &Finished, folder: &Path) -> Result<Self> {
        let attempt = || {
            let file = tempfile::tempfile_in(folder)?;
            trie.write_records(&file)?;
            Storage::map_file(&file).map(Self)
        };
        attempt().map_err(|error| error.during("cannot keep the records on disk"))
    }

    pub(super) fn walk(&self) -> Walk<'_> {
        Walk::new(vec![File { storage: &self.0, layout: Layout::Compact, path: None }])
    }
}

/// The file that is being read, and how far.
struct Reading<'f> {
    file: File<'f>,
    symbols: Symbols<'f>,
    /// The codes of the first symbols, as far as each is a single byte.
    bytes: Vec<u8>,
    trie: Trie<'f>,
    records: Records<'f>,
    /// The first node after the last key's.
    node: u32,
    key: u32,
    /// The numbers of that key's values that are still to come.
    values: Range<u32>,
    /// What is left of the file's length for its values. A damaged one could give some bytes many
    /// times over.
    room: usize,
}

impl<'f> Reading<'f> {
    fn open(file: File<'f>) -> Result<Self> {
        let sections = Container::open(file.storage)?;
        let symbols = Symbols::open(&sections)?;
        let trie = Trie::open(&sections, file.layout, symbols.len())?;
        let records = Records::open(&sections, trie.key_count())?;
        let room = file.storage.len();
        let byte = |symbol| {
            let mut code = Vec::new();
            order::push(symbols.alphabet().kind(), symbols.label(Symbol(symbol)), &mut code);
            (code.len() == 1).then(|| code[0])
        };
        let bytes = (0..symbols.len().min(256)).map_while(byte).collect();
        Ok(Self { file, symbols, bytes, trie, records, node: 0, key: 0, values: 0..0, room })
    }

    fn next_value(&mut self) -> Result<Option<&'f [u8]>> {
        let Some(number) = self.values.next() else { return Ok(None) };
        let value = self.records.value(number);
        let overlap = || self.file.named(damaged_section("values.starts", "its sums fall"));
        self.room = self.room.checked_sub(value.len()).ok_or_else(overlap)?;
        Ok(Some(value))
    }
}

/// The records of files whose keys follow each other's.
pub(super) struct Walk<'f> {
    files: std::vec::IntoIter<File<'f>>,
    reading: Option<Reading<'f>>,
    key: Vec<u8>,
    /// The length of `key` down to each depth.
    ends: Vec<usize>,
    /// The part of the last key that this one has replaced.
    replaced: Vec<u8>,
    is_first: bool,
    weight: u64,
    value: Option<&'f [u8]>,
    /// The bytes read since the pages were given back.
    read: usize,
}

impl<'f> Walk<'f> {
    pub(super) fn new(files: Vec<File<'f>>) -> Self {
        Self {
            files: files.into_iter(),
            reading: None,
            key: Vec::new(),
            ends: vec![0],
            replaced: Vec::new(),
            is_first: true,
            weight: 0,
            value: None,
            read: 0,
        }
    }

    /// Moves to the next record of the current file.
    fn advance_within(&mut self) -> Result<Option<usize>> {
        let Self { reading: Some(reading), key, ends, replaced, .. } = self else {
            return Ok(None);
        };
        if let Some(value) = reading.next_value()? {
            (self.weight, self.value) = (0, Some(value));
            return Ok(Some(key.len()));
        }
        let Reading { file, symbols, bytes, trie, records, .. } = &*reading;
        let Some(last) = trie.next_key(reading.node..trie.len()) else { return Ok(None) };
        let damaged = |section, problem| Err(file.named(damaged_section(section, problem)));

        // The root has no label.
        let nodes = reading.node.max(1)..last.0 + 1;
        let depth = (trie.depth(last) as usize).checked_sub(nodes.len());
        let Some(depth) = depth.filter(|&depth| depth < ends.len()) else {
            return damaged("trie.keys", "its keys and the trie's depths disagree");
        };
        let kept = ends[depth];
        key[kept..].clone_into(replaced);
        key.truncate(kept);
        ends.truncate(depth + 1);
        let kind = symbols.alphabet().kind();
        trie.for_each_label(
            nodes,
            #[inline(always)]
            |symbol| {
                match bytes.get(symbol.get()) {
                    Some(&byte) => key.push(byte),
                    None => order::push(kind, symbols.label(symbol), key),
                }
                ends.push(key.len());
            },
        );
        let (new, common) = (&key[kept..], common_prefix(replaced, &key[kept..]));
        if new.get(common) <= replaced.get(common) && !self.is_first {
            return damaged("trie.labels", "its keys are out of order");
        }

        let values = records.value_numbers(KeyId(reading.key));
        if values.start != reading.values.end || values.end < values.start {
            return damaged("values.lists", "its sums fall");
        }
        (self.weight, self.is_first) = (records.weight(KeyId(reading.key)), false);
        self.read += new.len();
        (reading.node, reading.key, reading.values) = (last.0 + 1, reading.key + 1, values);
        self.value = reading.next_value()?;
        Ok(Some(kept + common))
    }
}

impl Stream for Walk<'_> {
    fn advance(&mut self) -> Result<Option<usize>> {
        self.read += size_of::<u64>() + self.value.map_or(0, <[u8]>::len);
        if self.read > RELEASE_EVERY {
            self.release();
            self.read = 0;
        }
        loop {
            if let Some(shared) = self.advance_within()? {
                return Ok(Some(shared));
            }
            self.release();
            self.reading = None;
            let Some(file) = self.files.next() else { return Ok(None) };
            self.reading = Some(Reading::open(file).map_err(|error| file.named(error))?);
        }
    }

    fn record(&self) -> Record<'_> {
        Record { key: &self.key, weight: self.weight, value: self.value }
    }

    fn release(&self) {
        if let Some(reading) = &self.reading {
            reading.file.storage.release();
        }
    }
}
