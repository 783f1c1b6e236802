//! Collects records, checks each as it comes, and writes the catalog.

use std::fmt::{self, Write as _};
use std::hash::BuildHasher;
use std::io::{Cursor, Seek, Write};
use std::num::NonZeroUsize;
use std::path::Path;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::encode::{Encoded, Gathered, encode};
use super::{Catalog, Id, NewRecord};
use crate::alphabet::fold::Folded;
use crate::build::{Builder, Settings, Stage};
use crate::error::{Error, ErrorKind, Result};
use crate::file::Destination;
use crate::layout::Layout;

/// The most names, words and cells together. It keeps every number of the file within 32 bits.
const MOST_PARTS: usize = 1 << 30;

/// What became of a record that was [added](CatalogBuilder::add).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Added {
    /// It is in the catalog.
    Named,
    /// It is in the catalog, but has no letter or digit. Only its punctuation finds it.
    OnlySigns,
    /// Its name and all its aliases are blank, so it is left out. It still takes up a number.
    Nameless,
}

/// What a build made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CatalogSummary {
    /// The number of records.
    pub records: usize,
    /// The number of their names and aliases.
    pub names: usize,
    /// The length of the file.
    pub file_bytes: u64,
}

/// Collects records and writes their [`Catalog`]. The same records in the same order give the same
/// bytes. All of them are held in memory.
#[derive(Default)]
pub struct CatalogBuilder {
    pub(super) records: Gathered,
    /// The records by their ids.
    by_id: HashTable<u32>,
    hasher: DefaultHashBuilder,
    /// The number of records so far, the nameless included.
    count: u64,
    parts: usize,
    folded: Folded,
    text: String,
    settings: Settings,
}

impl fmt::Debug for CatalogBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CatalogBuilder").field("records", &self.count).finish_non_exhaustive()
    }
}

fn refusal(problem: String) -> Error {
    ErrorKind::BadRecord { problem }.into()
}

impl CatalogBuilder {
    /// A builder with no records.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses how the catalog's index is stored. By default that is [`Layout::Full`].
    pub fn set_layout(&mut self, layout: Layout) -> &mut Self {
        self.settings.layout = layout;
        self
    }

    /// Limits the threads that the build uses. By default there is one for each core.
    pub fn set_threads(&mut self, threads: NonZeroUsize) -> &mut Self {
        self.settings.threads = threads.get();
        self
    }

    /// Lets [`Catalog::nearest`] take the words of a name in any order, so that `Smith, John` is
    /// `John Smith`. [`Catalog::suggest`] always does.
    pub fn set_any_order(&mut self, is_any_order: bool) -> &mut Self {
        self.records.is_any_order = is_any_order;
        self
    }

    /// Calls `report` as each stage of the build starts.
    pub fn on_progress(&mut self, report: impl FnMut(Stage) + Send + 'static) -> &mut Self {
        self.settings.report = Box::new(report);
        self
    }

    /// Gives the catalog this field, even if no record has it. Fields keep the order in which they
    /// are first named, here or by a record.
    pub fn add_field(&mut self, name: &str) -> &mut Self {
        self.records.field(name);
        self
    }

    /// Adds a record. If its name is blank, its first alias takes that place. A call that fails
    /// adds nothing.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadRecord`] for a weight that is negative or not finite, and for an id that is
    /// empty, has come before, or is missing where others have one. The same if the catalog is full.
    pub fn add<'r>(&mut self, record: impl Into<NewRecord<'r>>) -> Result<Added> {
        let record = record.into();
        if !(record.weight >= 0.0 && record.weight.is_finite()) {
            return Err(refusal(format!("the weight {} is not a number from 0", record.weight)));
        }
        let first = self.records.names.len();
        let outcome = self.add_names(&record).and_then(|added| match added {
            Added::Nameless => Ok(added),
            _ => self.add_id(record.id).map(|()| added),
        });
        match outcome {
            Err(_) => self.records.drop_names_from(first),
            Ok(Added::Nameless) => self.count += 1,
            Ok(_) => {
                self.records.end_record(self.count, first, &record);
                self.count += 1;
            }
        }
        outcome
    }

    fn add_names(&mut self, record: &NewRecord<'_>) -> Result<Added> {
        let (mut added, mut parts) = (Added::Nameless, self.records.fields.len());
        for name in [&record.name].into_iter().chain(&record.aliases) {
            let folded = self.folded.set(name);
            if folded.is_empty() {
                continue;
            }
            parts += 2 + folded.iter().filter(|&&c| c == ' ').count();
            self.text.clear();
            self.text.extend(folded);
            self.records.names.push(name.as_bytes());
            self.records.folded.push(self.text.as_bytes());
            if added != Added::Named {
                added = if self.folded.has_only_signs() { Added::OnlySigns } else { Added::Named };
            }
        }
        if self.parts + parts > MOST_PARTS {
            let problem = format!("a catalog holds at most {MOST_PARTS} names, words and values");
            return Err(refusal(problem));
        }
        self.parts += parts;
        Ok(added)
    }

    fn add_id(&mut self, id: Option<Id<'_>>) -> Result<()> {
        let Self { records, by_id, hasher, text, .. } = self;
        let Some(id) = id else {
            return match records.ids.len() {
                0 => Ok(()),
                _ => Err(refusal("this record has no id, though those before it do".to_owned())),
            };
        };
        text.clear();
        write!(text, "{id}").expect("a string takes every write");
        if text.trim().is_empty() {
            return Err(refusal("the id is empty".to_owned()));
        }
        if records.ids.len() < records.rows.len() {
            return Err(refusal(format!(
                "this record has the id {text:?}, but an earlier has none"
            )));
        }
        let ids = &records.ids;
        let entry = by_id.entry(
            hasher.hash_one(text.as_bytes()),
            |&other| ids.get(other) == text.as_bytes(),
            |&other| hasher.hash_one(ids.get(other)),
        );
        match entry {
            Entry::Vacant(entry) => entry.insert(ids.len() as u32),
            Entry::Occupied(entry) => {
                let name = records.name_of(*entry.get());
                return Err(refusal(format!("the id {text:?} comes twice; {name:?} has it too")));
            }
        };
        records.ids.push(text.as_bytes());
        records.has_text_ids |= matches!(id, Id::Text(_));
        Ok(())
    }

    /// Builds the catalog and writes it to `path`. The file appears whole or not at all, and
    /// processes that have an older one open keep reading that.
    ///
    /// # Errors
    ///
    /// Those of [`Destination::new`] and [`write_to`](Self::write_to).
    pub fn write(self, path: impl AsRef<Path>) -> Result<CatalogSummary> {
        self.write_to(Destination::new(path)?)
    }

    /// Like [`write`](Self::write), to a place that was checked before the records were read.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`], or those of [`into_bytes`](Self::into_bytes).
    pub fn write_to(self, destination: Destination) -> Result<CatalogSummary> {
        destination.replace(|file| self.build(file))
    }

    /// Builds the catalog in memory, and returns the bytes of its file.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadRecord`] if the names make more trie nodes than a file holds.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let mut bytes = Cursor::new(Vec::new());
        self.build(&mut bytes)?;
        Ok(bytes.into_inner())
    }

    /// Builds the catalog in memory and opens it, with no file.
    ///
    /// # Errors
    ///
    /// As for [`into_bytes`](Self::into_bytes).
    pub fn into_catalog(self) -> Result<Catalog<'static>> {
        Catalog::from_vec(self.into_bytes()?)
    }

    fn build(self, out: impl Write + Seek) -> Result<CatalogSummary> {
        let Self { records, mut settings, .. } = self;
        let counts = (records.rows.len(), records.names.len());
        (settings.report)(Stage::Trie);
        let Encoded { sections, keys, weights } = encode(records, settings.threads);
        let mut index = Builder::default();
        let added =
            keys.iter().zip(weights).try_for_each(|(key, it)| index.add_record(key, it, None));
        drop(keys);
        let trie = added.and_then(|()| index.finish());
        // The index's own advice, to use shards, does not hold for a catalog.
        let trie =
            trie.map_err(|_| refusal("the names are too many for one catalog".to_owned()))?;
        settings.is_in_catalog = true;
        let file_bytes = trie.write_after(sections, settings, out)?.file_bytes;
        Ok(CatalogSummary { records: counts.0, names: counts.1, file_bytes })
    }
}
