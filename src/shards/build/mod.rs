//! The builder of a sharded index, which also changes and merges indexes: records → sorted runs →
//! one stream, together with any old indexes → a shard at a time.

#[cfg(feature = "input")]
mod any;
mod budget;
mod cutter;
#[cfg(feature = "input")]
mod forecast;
mod group;
mod pieces;
mod runs;
mod sorter;
mod stream;
mod tree;
mod update;
mod walk;
mod work;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::{fmt, mem};

#[cfg(feature = "input")]
pub use any::AnyBuilder;
use budget::{Budget, Load};
use cutter::Plan;
#[cfg(feature = "input")]
pub use forecast::Shortage;
use pieces::Pieces;
use sorter::Sorter;
use tree::Tree;
use update::{Task, TaskKind};
use work::{Records, Work};

use super::destination::too_many_shards;
use super::{MAX_SHARDS, ShardedDestination, ShardedIndex, ShardedSummary, order};
use crate::alphabet::{Alphabet, Label};
use crate::build::{Prefix, Stage, add_load};
#[cfg(doc)]
use crate::error::ErrorKind;
use crate::error::Result;
use crate::layout::Layout;

/// A record of up to this many bytes fits in any budget.
const SHORT_RECORD: usize = 4096;

/// A step of a sharded build, for [`ShardedBuilder::on_progress`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// Sorting the last of the records.
    Sort,
    /// Building a shard.
    #[non_exhaustive]
    Shard {
        /// Its number, from 0.
        shard: usize,
        /// The stage of its build.
        stage: Stage,
    },
    /// Putting the index in place. This is quick, and leaves files behind if it is cut short.
    Commit,
    /// A stage of a build that writes one file and no folder.
    File(Stage),
    /// Waiting for other updates to end, and then checking the old indexes.
    Check,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sort => f.write_str("sorting the records"),
            Self::Shard { shard, stage } => write!(f, "shard {shard}: {stage}"),
            Self::Commit => f.write_str("putting the index in place"),
            Self::File(stage) => stage.fmt(f),
            Self::Check => f.write_str("locking and checking the index"),
        }
    }
}

/// Collects records in any order, as a [`Builder`](crate::Builder) does, and writes a folder of
/// shards. It also [adds](Self::adding) to an index, [removes](Self::removing) from one and
/// [merges](Self::merging) several, be they folders or files.
///
/// Dropping it leaves no file behind, and an old index as it was.
///
/// ```
/// use ambitrie::Alphabet;
/// use ambitrie::shards::{ShardedBuilder, ShardedDestination};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("numbers.ambi");
/// let mut builder = ShardedBuilder::new(Alphabet::chars(), ShardedDestination::new(&path)?);
/// builder.set_memory(32 << 20)?;
/// for number in 0..600_000 {
///     builder.add(number.to_string())?;
/// }
/// let summary = builder.write()?;
/// assert!(summary.keys == 600_000 && summary.shards > 1);
/// # Ok::<(), ambitrie::Error>(())
/// ```
pub struct ShardedBuilder {
    records: Sorter,
    /// Once there is one, it has all the records.
    tree: Option<Box<Tree>>,
    pieces: Pieces,
    task: Task,
    /// The number of shards, if one was asked for.
    wanted: Option<NonZeroUsize>,
    budget: Budget,
    /// The memory in which the caller holds a tree.
    held: u64,
    /// The sum of weight × (length + 1), which bounds every count.
    total: u64,
    codes: Vec<u8>,
    destination: ShardedDestination,
}

impl fmt::Debug for ShardedBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardedBuilder")
            .field("alphabet", self.alphabet())
            .field("destination", &self.destination)
            .finish_non_exhaustive()
    }
}

impl ShardedBuilder {
    /// A builder with no records, which reads keys by the rules of `alphabet`.
    #[must_use]
    pub fn new(alphabet: Alphabet, destination: ShardedDestination) -> Self {
        let folder = destination.temporary_path();
        Self {
            records: Sorter::new(folder.to_owned()),
            tree: None,
            pieces: Pieces::new(alphabet, folder.to_owned()),
            task: Task::default(),
            wanted: None,
            budget: Budget::UNLIMITED,
            held: 0,
            total: 0,
            codes: Vec::new(),
            destination,
        }
    }

    /// The rules by which keys are read.
    #[must_use]
    pub fn alphabet(&self) -> &Alphabet {
        &self.pieces.alphabet
    }

    /// The folder that a program should remove if a signal ends it. See
    /// [`ShardedDestination::temporary_path`].
    #[must_use]
    pub fn temporary_path(&self) -> &Path {
        self.destination.temporary_path()
    }

    /// Asks for this many shards, with about as many trie nodes in each. The default is 1.
    ///
    /// There are fewer if there are fewer keys, and more if the limit on memory or the size of a
    /// file calls for it.
    pub fn set_shards(&mut self, shards: NonZeroUsize) -> &mut Self {
        self.wanted = Some(shards);
        self
    }

    /// Keeps the build's peak memory within `bytes`, of which 16 MiB are left to the rest of the
    /// program. Call it before the first record.
    ///
    /// Records that do not fit are sorted on disk, in the destination's temporary folder. Shards
    /// are cut where the next key would make their build too large. A tree must fit as a whole.
    ///
    /// The bound assumes an allocator that gives large blocks back when they are freed. With glibc,
    /// `MALLOC_MMAP_THRESHOLD_=1048576` in the environment makes sure of that.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::DoesNotFit`] for less than 32 MiB.
    pub fn set_memory(&mut self, bytes: u64) -> Result<&mut Self> {
        self.budget = Budget::new(bytes)?;
        Ok(self)
    }

    /// Chooses how each shard is stored. By default that is [`Layout::Full`].
    pub fn set_layout(&mut self, layout: Layout) -> &mut Self {
        self.pieces.layout = Some(layout);
        self
    }

    /// Limits the threads that each shard's build uses. By default there is one for each core.
    pub fn set_threads(&mut self, threads: NonZeroUsize) -> &mut Self {
        self.pieces.threads = Some(threads);
        self
    }

    /// Calls `report` as each step of [`write`](Self::write) starts.
    pub fn on_progress(&mut self, report: impl FnMut(Progress) + Send + 'static) -> &mut Self {
        self.pieces.report = Arc::new(Mutex::new(report));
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

    /// Adds a record. A call that fails adds none.
    ///
    /// # Errors
    ///
    /// Those of [`Builder::add_record`](crate::Builder::add_record), [`ErrorKind::DoesNotFit`] for a
    /// record too large for the memory, and [`ErrorKind::Io`] if the records cannot go to disk.
    pub fn add_record(
        &mut self,
        key: impl AsRef<[u8]>,
        weight: u64,
        value: Option<&[u8]>,
    ) -> Result<()> {
        self.codes.clear();
        order::push_text(&self.pieces.alphabet, key.as_ref(), &mut self.codes)?;
        self.admit(weight, value)
    }

    /// Adds a record whose key is given symbol by symbol, as
    /// [`Builder::add_labels`](crate::Builder::add_labels) does.
    ///
    /// # Errors
    ///
    /// As for that call and for [`add_record`](Self::add_record).
    pub fn add_labels<'l>(
        &mut self,
        key: impl IntoIterator<Item: Into<Label<'l>>>,
        weight: u64,
        value: Option<&[u8]>,
    ) -> Result<()> {
        self.codes = order::sort_key_of_labels(self.alphabet(), key)?;
        self.admit(weight, value)
    }

    /// Adds the record whose sort key is in `codes`.
    fn admit(&mut self, weight: u64, value: Option<&[u8]>) -> Result<()> {
        let (weight, value) =
            if self.task.kind == TaskKind::Remove { (1, None) } else { (weight, value) };
        self.check_length(value)?;
        if self.tree.is_some() {
            let codes = mem::take(&mut self.codes);
            return self.tree()?.add(&codes, weight, value);
        }
        let total = add_load(self.total, weight, order::len(self.alphabet().kind(), &self.codes))?;
        let pushed = self.records.push(self.budget.for_sorting(), &self.codes, weight, value);
        pushed.map_err(|error| error.at(&self.destination.path))?;
        self.total = total;
        Ok(())
    }

    fn check_length(&self, value: Option<&[u8]>) -> Result<()> {
        let bytes = self.codes.len() + value.map_or(0, <[u8]>::len);
        let fits_alone = || {
            let kind = self.alphabet().kind();
            let mut load = Load::new(kind);
            load.add_nodes(&self.codes, order::len(kind, &self.codes) as u64);
            load.add_value(value.unwrap_or_default());
            self.budget.for_any_shape().holds(load.need())
        };
        let fits =
            bytes <= SHORT_RECORD || (bytes as u64 <= self.budget.for_a_record() && fits_alone());
        if fits { Ok(()) } else { Err(self.budget.refusal("this record")) }
    }

    /// The prefix that is `parent` followed by `label`, as from
    /// [`Builder::child`](crate::Builder::child).
    ///
    /// From the first such call on, all the records stay in memory until they are sorted.
    ///
    /// # Errors
    ///
    /// Those of that call, and [`ErrorKind::DoesNotFit`] once the tree has outgrown the memory.
    pub fn child<'l>(&mut self, parent: Prefix, label: impl Into<Label<'l>>) -> Result<Prefix> {
        self.tree()?;
        let tree = self.tree.as_mut().expect("it has just been made");
        self.pieces.alphabet.with_label(label.into(), |label| tree.child(parent, label))?
    }

    /// Adds a record whose key is a prefix that [`child`](Self::child) gave.
    ///
    /// # Errors
    ///
    /// Those of [`Builder::add_prefix`](crate::Builder::add_prefix), and [`ErrorKind::DoesNotFit`].
    pub fn add_prefix(&mut self, key: Prefix, weight: u64, value: Option<&[u8]>) -> Result<()> {
        self.tree()?.add_prefix(key, weight, value)
    }

    /// Counts `bytes` against the limit, as long as the caller holds a tree in them.
    #[cfg(feature = "input")]
    pub(crate) fn hold(&mut self, bytes: u64) -> Result<()> {
        self.held = bytes;
        self.tree().map(drop)
    }

    /// The tree, if it still fits. The records that came before it move into it.
    fn tree(&mut self) -> Result<&mut Tree> {
        let Self { records, tree, pieces, budget, held, destination, .. } = self;
        let tree = match tree {
            Some(tree) => tree,
            None => {
                let mut new = Box::new(Tree::new(pieces.alphabet.kind()));
                records.sort(*budget)?;
                let mut earlier = records.stream();
                while earlier.advance()?.is_some() {
                    let record = earlier.record();
                    new.check(*budget, *held)?;
                    new.add(record.key, record.weight, record.value)?;
                }
                drop(earlier);
                *records = Sorter::new(destination.temporary_path().to_owned());
                tree.insert(new)
            }
        };
        tree.check(*budget, *held)?;
        Ok(tree)
    }

    /// Builds the shards one after another, and [commits](ShardedDestination::commit) them.
    ///
    /// It takes about the time of a single build. The same records and settings give the same files.
    ///
    /// # Errors
    ///
    /// Those of the commit, and [`ErrorKind::DoesNotFit`] for a tree, or for a key with more values
    /// than fit in the memory. For the indexes that it starts from, those of
    /// [`ShardedIndex::verify`] too. An old index stays as it was.
    pub fn write(mut self) -> Result<ShardedSummary> {
        let unwanted = self.write_pieces().map_err(|error| error.at(&self.destination.path))?;
        // The command holds signals back from this report on, so any wait comes before it.
        self.destination.await_turn()?;
        self.pieces.report(Progress::Commit);
        let mut summary = match &self.pieces.written[..] {
            [piece] if self.pieces.wants_file => self.destination.commit_file(piece),
            pieces => self.destination.commit(pieces),
        }?;
        if let Some(Unwanted { listed, among }) = unwanted {
            summary.missing = listed.saturating_sub(among.saturating_sub(summary.keys));
        }
        Ok(summary)
    }

    /// Fills the temporary folder, and closes every other file.
    fn write_pieces(&mut self) -> Result<Option<Unwanted>> {
        let wanted = self.wanted.map_or(1, usize::from);
        if wanted > MAX_SHARDS {
            return Err(too_many_shards());
        }
        let records = self.sort()?;
        let indexes = self.open_indexes()?;
        self.pieces.wants_file = self.wants_file(&indexes)?;
        let Self { pieces, task: Task { kind, .. }, budget, .. } = self;
        let is_converted = self.wanted.is_some() || pieces.layout.is_some();
        pieces.layout = pieces.layout.or(indexes.first().map(ShardedIndex::layout));
        let work = Work { kind: *kind, indexes: &indexes, records: &records, budget: *budget };
        match kind {
            TaskKind::Add | TaskKind::Remove if !is_converted => work.write_changes(pieces)?,
            _ => work.write_all(wanted, pieces)?,
        }
        if *kind != TaskKind::Remove {
            return Ok(None);
        }
        let listed = Plan::of(&mut *records.stream(), pieces.alphabet.kind(), *budget)?.keys;
        Ok(Some(Unwanted { listed: listed as usize, among: indexes[0].len() }))
    }

    fn sort(&mut self) -> Result<Records> {
        self.pieces.report(Progress::Sort);
        if let Some(tree) = self.tree.take() {
            tree.check(self.budget, 0)?;
            return tree.set_aside(&self.pieces.folder).map(Records::Tree);
        }
        let mut sorter = mem::replace(&mut self.records, Sorter::new(self.pieces.folder.clone()));
        sorter.sort(self.budget)?;
        Ok(Records::Flat(sorter))
    }
}

/// The number of distinct keys to remove, and the number that the index had.
struct Unwanted {
    listed: usize,
    among: usize,
}
