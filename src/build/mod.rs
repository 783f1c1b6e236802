//! The offline builder: records → trie → sorted nodes → sections.
//!
//! From the trie on, the work and the space are O(n) for any alphabet, and nothing recurses on
//! the trie's depth. The same records give the same bytes, whatever the number of threads.

mod best;
mod branches;
mod compact;
mod counts;
mod flat;
mod full;
mod in_order;
mod interner;
mod job;
mod jump;
mod links;
mod order;
mod outline;
mod parallel;
mod pipeline;
mod radix;
mod range_min;
mod repeats;
mod report;
mod shape;
pub(crate) mod short;
mod strings;
mod trie;

use std::fmt;
use std::io::{Cursor, Seek, Write};
use std::num::NonZeroUsize;
use std::path::Path;

pub use branches::Prefix;
pub(crate) use flat::common_prefix;
pub(crate) use in_order::InOrder;
pub(crate) use job::{SPARE_FOR_ANY_SHAPE, Settings};
pub(crate) use jump::Sources;
pub(crate) use outline::Outline;
pub(crate) use parallel::{for_each, join};
pub(crate) use pipeline::{bare_file, derive};
pub use report::{Stage, Summary};
pub(crate) use strings::Strings;
pub(crate) use trie::{Finished, add_load};
use trie::{Owner, Store};

use crate::alphabet::{Alphabet, Label};
use crate::error::{ErrorKind, Result};
use crate::file::Destination;
use crate::layout::Layout;

/// Collects records in any order, and writes their index.
///
/// A record is a key, a weight and perhaps a value. Records with equal keys merge: their weights
/// add, and their values keep the order in which they came. A call that fails adds no record.
///
/// ```
/// use ambitrie::{Builder, Count, Index};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.ambi");
/// let mut builder = Builder::default();
/// for word in ["cabana", "banana", "band", "bank", "banana"] {
///     builder.add(word)?;
/// }
/// builder.write(&path)?;
///
/// let index = Index::open(&path)?;
/// assert_eq!(index.count("an", Count::Keys), 4);
/// assert_eq!(index.count("an", Count::Weight), 5);
/// # Ok::<(), ambitrie::Error>(())
/// ```
pub struct Builder {
    store: Store,
    settings: Settings,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new(Alphabet::default())
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("alphabet", self.alphabet()).finish_non_exhaustive()
    }
}

impl Builder {
    /// A builder with no records, which reads keys by the rules of `alphabet`.
    #[must_use]
    pub fn new(alphabet: Alphabet) -> Self {
        Self { store: Store::new(alphabet), settings: Settings::default() }
    }

    /// The rules by which keys are read.
    #[must_use]
    pub fn alphabet(&self) -> &Alphabet {
        &self.store.alphabet
    }

    /// Chooses how the index is stored. By default that is [`Layout::Full`].
    pub fn set_layout(&mut self, layout: Layout) -> &mut Self {
        self.settings.layout = layout;
        self
    }

    /// Limits the threads that the build uses. By default there is one for each core.
    pub fn set_threads(&mut self, threads: NonZeroUsize) -> &mut Self {
        self.settings.threads = threads.get();
        self
    }

    /// Calls `report` as each stage of the build starts.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// let (sender, stages) = std::sync::mpsc::channel();
    /// builder.set_threads(std::num::NonZeroUsize::MIN);
    /// builder.on_progress(move |stage| sender.send(stage).unwrap());
    /// builder.into_bytes()?;
    /// assert!(stages.try_iter().count() > 1);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn on_progress(&mut self, report: impl FnMut(Stage) + Send + 'static) -> &mut Self {
        self.settings.report = Box::new(report);
        self
    }

    /// Adds a record with weight 1 and no value.
    ///
    /// # Errors
    ///
    /// As for [`add_record`](Self::add_record).
    pub fn add(&mut self, key: impl AsRef<[u8]>) -> Result<()> {
        self.add_record(key, 1, None)
    }

    /// Adds a record.
    ///
    /// ```
    /// let mut builder = ambitrie::Builder::default();
    /// builder.add_record("ACGT", 3, Some(b"read-1"))?;
    /// builder.add_record("ACGT", 4, Some(b"read-2"))?;
    ///
    /// let index = builder.into_index()?;
    /// let key = index.get("ACGT").unwrap();
    /// assert_eq!(key.weight(), 7);
    /// assert!(key.values().eq([b"read-1", b"read-2"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadSymbol`] if a key of integers holds something else,
    /// [`ErrorKind::WeightOverflow`], or [`ErrorKind::TooLarge`].
    pub fn add_record(
        &mut self,
        key: impl AsRef<[u8]>,
        weight: u64,
        value: Option<&[u8]>,
    ) -> Result<()> {
        self.store.add_text(key.as_ref(), weight, value)
    }

    /// Adds a record whose key is given symbol by symbol.
    ///
    /// A token is taken as it is, even if it holds the delimiter or white space. Such a token
    /// cannot be written in a text pattern: look it up with [`Index::symbol`](crate::Index::symbol).
    ///
    /// ```
    /// use ambitrie::{Alphabet, Builder, Count};
    ///
    /// let mut builder = Builder::new(Alphabet::ints());
    /// builder.add_labels([0, u64::MAX, 7], 1, None)?;
    /// assert_eq!(builder.into_index()?.count("18446744073709551615 7", Count::Keys), 1);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`add_record`](Self::add_record), and [`ErrorKind::BadSymbol`] for any label that is
    /// not one symbol of the alphabet.
    pub fn add_labels<'l>(
        &mut self,
        key: impl IntoIterator<Item: Into<Label<'l>>>,
        weight: u64,
        value: Option<&[u8]>,
    ) -> Result<()> {
        self.store.add_labels(key.into_iter().map(Into::into), weight, value)
    }

    /// The prefix that is `parent` followed by `label`. With it a tree goes in node by node, in
    /// O(1) expected time each, and its keys are never spelled out.
    ///
    /// Equal labels under one parent give the same prefix. A prefix becomes a key through
    /// [`add_prefix`](Self::add_prefix). One that ends up with no child and no record is a key of
    /// weight 1, as every leaf of the trie is a key.
    ///
    /// ```
    /// use ambitrie::{Alphabet, Builder, Count, Prefix};
    ///
    /// let mut builder = Builder::new(Alphabet::tokens().with_delimiter("/")?);
    /// let book = builder.child(Prefix::EMPTY, "book")?;
    /// let chapter = builder.child(book, "chapter")?;
    /// builder.add_prefix(book, 1, None)?;
    /// builder.add_prefix(chapter, 12, None)?;
    /// assert_eq!(builder.into_index()?.count("book", Count::Weight), 13);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadSymbol`], [`ErrorKind::TooLarge`], or [`ErrorKind::BadTree`] if `parent` is
    /// unknown to this builder.
    pub fn child<'l>(&mut self, parent: Prefix, label: impl Into<Label<'l>>) -> Result<Prefix> {
        self.store.child(parent, label.into())
    }

    /// Adds a record whose key is a prefix that [`child`](Self::child) gave.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::WeightOverflow`], [`ErrorKind::TooLarge`], or [`ErrorKind::BadTree`] if `key`
    /// is unknown to this builder.
    pub fn add_prefix(&mut self, key: Prefix, weight: u64, value: Option<&[u8]>) -> Result<()> {
        self.store.admit(Owner::Prefix(key), self.store.prefix_len(key)?, weight, value)
    }

    /// Adds a trie given as parents and labels, in any order, and returns each node's prefix.
    ///
    /// Node `i` hangs by `labels[i]` under node `parents[i]`, or under the root if that is `None`.
    /// Its leaves become keys, as with [`child`](Self::child).
    ///
    /// ```
    /// let mut builder = ambitrie::Builder::default();
    /// builder.add_trie(&[Some(2), Some(2), None], &['x', 'y', 'a'])?;
    /// let index = builder.into_index()?;
    /// assert!(index.keys().map(|key| key.to_bytes()).eq([b"ax", b"ay"]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadTree`] for a parent out of range, a cycle, or slices of different lengths,
    /// and the errors of [`child`](Self::child).
    pub fn add_trie<'l>(
        &mut self,
        parents: &[Option<usize>],
        labels: &[impl Into<Label<'l>> + Copy],
    ) -> Result<Vec<Prefix>> {
        if parents.len() != labels.len() {
            let node = parents.len().min(labels.len());
            return Err(ErrorKind::BadTree { node, problem: "lacks a parent or a label" }.into());
        }
        let order = branches::parents_first(parents)?;
        labels.iter().try_for_each(|&label| self.alphabet().with_label(label.into(), |_| ()))?;
        let mut prefixes = vec![Prefix::EMPTY; parents.len()];
        for node in order {
            let parent = parents[node].map_or(Prefix::EMPTY, |parent| prefixes[parent]);
            prefixes[node] = self.child(parent, labels[node])?;
        }
        Ok(prefixes)
    }

    /// Builds the index and writes it to `path`. The file appears whole or not at all, and
    /// processes that have an older one open keep reading that.
    ///
    /// # Errors
    ///
    /// Those of [`Destination::new`] and [`write_to`](Self::write_to).
    pub fn write(self, path: impl AsRef<Path>) -> Result<Summary> {
        self.write_to(Destination::new(path)?)
    }

    /// Like [`write`](Self::write), to a place that was checked before the records were read.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`], [`ErrorKind::WeightOverflow`] or [`ErrorKind::TooLarge`]. An old file at
    /// the destination stays as it was, unless only the last step failed: syncing its folder.
    pub fn write_to(self, destination: Destination) -> Result<Summary> {
        destination.replace(|file| self.build(file))
    }

    /// Builds the index in memory, and returns the bytes of its file.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::WeightOverflow`] or [`ErrorKind::TooLarge`].
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let mut bytes = Cursor::new(Vec::new());
        self.build(&mut bytes)?;
        Ok(bytes.into_inner())
    }

    /// Changes the alphabet to another of the same kind. Symbols that have passed through its
    /// rules go in while there are none, as a second pass could change them again.
    pub(crate) fn set_rules(&mut self, alphabet: Alphabet) {
        self.store.alphabet = alphabet;
    }

    /// Sorts the records into a trie, and builds no more.
    pub(crate) fn finish(self) -> Result<Finished> {
        self.store.finish()
    }

    fn build(mut self, out: impl Write + Seek) -> Result<Summary> {
        (self.settings.report)(Stage::Trie);
        self.store.finish()?.write(self.settings, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The direct methods run under a budget, and the linear ones take over when it is spent.
    #[test]
    fn the_bytes_depend_on_neither_the_budgets_nor_the_threads() {
        for seed in 0..300 {
            let build = |threads, use_budget: bool| {
                let mut random = fastrand::Rng::with_seed(seed);
                let mut builder = Builder::new(Alphabet::ints());
                builder.set_layout([Layout::Full, Layout::Compact][seed as usize % 2]);
                builder.settings.threads = threads;
                builder.settings.budget = if use_budget { u64::MAX >> 40 } else { 0 };
                let sigma = [1, 2, 3, 20, 300][seed as usize % 5];
                let nodes = if seed < 3 { 100_000 } else { random.usize(..400) };
                let reach = if seed < 3 { nodes } else { [1, 2, 5, 100][random.usize(..4)] };
                let mut prefixes = vec![Prefix::EMPTY];
                for _ in 0..nodes {
                    let parent = prefixes
                        [random.usize(prefixes.len().saturating_sub(reach)..prefixes.len())];
                    prefixes.push(builder.child(parent, random.u64(..sigma)).unwrap());
                }
                builder.into_bytes().unwrap()
            };
            let direct = build(1, true);
            assert!(direct == build(1, false), "seed {seed}");
            assert!(direct == build(3, true), "seed {seed}");
        }
    }
}
