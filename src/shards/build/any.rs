//! One builder for programs whose user chooses between a file and a folder of shards.

use std::num::NonZeroUsize;
use std::path::Path;

use super::forecast::{Forecast, Listener, Shortage};
use super::{Progress, ShardedBuilder};
use crate::alphabet::Alphabet;
use crate::build::{Builder, Prefix, Summary};
use crate::error::Result;
use crate::file::Destination;
use crate::input::Collector;
use crate::layout::Layout;
use crate::shards::{ShardedDestination, ShardedSummary};

/// A [`Builder`] or a [`ShardedBuilder`], whichever the settings call for, with their costs.
/// Needs the feature `input`.
///
/// ```
/// use ambitrie::shards::{AnyBuilder, ShardedIndex};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.ambi");
/// for memory in [None, Some(1 << 30)] {
///     let mut builder = AnyBuilder::new(ambitrie::Alphabet::chars(), &path, None, memory)?;
///     builder.collector().add_record(b"banana", 1, None)?;
///     assert_eq!(builder.write()?.keys, 1);
///     assert_eq!(ShardedIndex::open(&path)?.is_folder(), memory.is_some());
/// }
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Debug)]
pub struct AnyBuilder(Target);

#[derive(Debug)]
enum Target {
    File(Box<Forecast>, Destination),
    Sharded(Box<ShardedBuilder>),
}

impl From<ShardedBuilder> for AnyBuilder {
    fn from(builder: ShardedBuilder) -> Self {
        Self(Target::Sharded(builder.into()))
    }
}

impl AnyBuilder {
    /// Checks that an index can be written to `path`. It will be a folder if a number of
    /// [`shards`](ShardedBuilder::set_shards) or a limit on [`memory`](ShardedBuilder::set_memory)
    /// is given, and a file if neither is.
    ///
    /// # Errors
    ///
    /// Those of [`Destination::new`], [`ShardedDestination::new`] and [`ShardedBuilder::set_memory`].
    pub fn new(
        alphabet: Alphabet,
        path: impl AsRef<Path>,
        shards: Option<NonZeroUsize>,
        memory: Option<u64>,
    ) -> Result<Self> {
        if shards.is_none() && memory.is_none() {
            let file = Forecast::new(Builder::new(alphabet));
            return Ok(Self(Target::File(file.into(), Destination::new(path)?)));
        }
        let mut builder = ShardedBuilder::new(alphabet, ShardedDestination::new(path)?);
        builder.set_shards(shards.unwrap_or(NonZeroUsize::MIN));
        builder.set_memory(memory.unwrap_or(u64::MAX))?;
        Ok(builder.into())
    }

    /// The file or folder that a program should remove if a signal ends it.
    #[must_use]
    pub fn temporary_path(&self) -> &Path {
        match &self.0 {
            Target::File(_, destination) => destination.temporary_path(),
            Target::Sharded(builder) => builder.temporary_path(),
        }
    }

    /// Chooses how the index is stored. By default that is [`Layout::Full`].
    pub fn set_layout(&mut self, layout: Layout) -> &mut Self {
        match &mut self.0 {
            Target::File(file, _) => _ = file.builder.set_layout(layout),
            Target::Sharded(builder) => _ = builder.set_layout(layout),
        }
        self
    }

    /// Limits the threads that the build uses. By default there is one for each core.
    pub fn set_threads(&mut self, threads: NonZeroUsize) -> &mut Self {
        match &mut self.0 {
            Target::File(file, _) => _ = file.builder.set_threads(threads),
            Target::Sharded(builder) => _ = builder.set_threads(threads),
        }
        self
    }

    /// Calls `report` as each step of [`write`](Self::write) starts.
    pub fn on_progress(&mut self, mut report: impl FnMut(Progress) + Send + 'static) -> &mut Self {
        match &mut self.0 {
            Target::File(file, _) => {
                file.builder.on_progress(move |stage| report(Progress::File(stage)));
            }
            Target::Sharded(builder) => _ = builder.on_progress(report),
        }
        self
    }

    /// Calls `warn` once, while records are still being added, if a build of one file is not
    /// going to fit in memory or in a file. That is a forecast, so the build goes on.
    ///
    /// `share_read` tells what part of the input has been added, from 0 to 1, if that is known.
    /// It brings the warning forward. Once the input is large, each key is hashed. The memory is
    /// the least of what Linux has free, the container's limit and that of `ulimit`.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let (alphabet, path) = (ambitrie::Alphabet::chars(), folder.path().join("words.ambi"));
    /// let mut builder = ambitrie::shards::AnyBuilder::new(alphabet, path, None, None)?;
    /// builder.on_shortage(|| None, |shortage| eprintln!("warning: {shortage}"));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn on_shortage(
        &mut self,
        share_read: impl Fn() -> Option<f64> + Send + 'static,
        warn: impl FnOnce(Shortage) + Send + 'static,
    ) -> &mut Self {
        if let Target::File(file, _) = &mut self.0 {
            file.watch(Listener { share_read: Box::new(share_read), warn: Box::new(warn) });
        }
        self
    }

    /// What takes the records, from the caller or from a [`Reader`](crate::input::Reader).
    pub fn collector(&mut self) -> &mut (dyn Collector + Send) {
        match &mut self.0 {
            Target::File(file, _) => file.as_mut(),
            Target::Sharded(builder) => builder.as_mut(),
        }
    }

    /// Builds the index and puts it in place. A file counts as one shard.
    ///
    /// # Errors
    ///
    /// Those of [`Builder::write_to`] and [`ShardedBuilder::write`].
    pub fn write(self) -> Result<ShardedSummary> {
        match self.0 {
            Target::File(file, destination) => {
                let Summary { keys, trie_nodes, sigma, file_bytes, .. } =
                    file.builder.write_to(destination)?;
                let (trie_nodes, sigma) = (trie_nodes as u64, Some(sigma));
                Ok(ShardedSummary { shards: 1, keys, trie_nodes, file_bytes, sigma, missing: 0 })
            }
            Target::Sharded(builder) => builder.write(),
        }
    }
}

impl Collector for ShardedBuilder {
    fn alphabet(&self) -> &Alphabet {
        self.alphabet()
    }

    fn add_record(&mut self, key: &[u8], weight: u64, value: Option<&[u8]>) -> Result<()> {
        self.add_record(key, weight, value)
    }

    fn child(&mut self, parent: Prefix, label: &[u8]) -> Result<Prefix> {
        self.child(parent, label)
    }

    fn add_prefix(&mut self, key: Prefix, weight: u64, value: Option<&[u8]>) -> Result<()> {
        self.add_prefix(key, weight, value)
    }

    fn hold(&mut self, bytes: u64) -> Result<()> {
        self.hold(bytes)
    }

    fn removes(&self) -> bool {
        self.task.kind == super::update::TaskKind::Remove
    }
}
