//! Builds that start from indexes: adding, removing and merging.

use std::path::{Path, PathBuf};

use super::ShardedBuilder;
use crate::alphabet::Alphabet;
use crate::error::{Error, ErrorKind, Result};
use crate::file::Destination;
use crate::shards::{ShardedDestination, ShardedIndex};

/// What a build does with its records, and with which indexes.
#[derive(Default)]
pub(super) struct Task {
    pub(super) kind: TaskKind,
    /// They are opened only once the destination is locked.
    pub(super) indexes: Vec<PathBuf>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum TaskKind {
    #[default]
    Build,
    Add,
    Remove,
    Merge,
}

impl ShardedBuilder {
    /// A builder whose records are added to the index at `path`, which is a file or a folder.
    ///
    /// [`write`](Self::write) makes a new index with the old one's alphabet and layout, and swaps it
    /// in. A key that is there already gains the weight, and its new values follow the old ones.
    /// Updates of one index run one after another, so all of them take effect.
    ///
    /// That takes about the time of a build. In a folder, only the shards that gain records are
    /// built again. A shard is split once it outgrows the [memory](Self::set_memory), or with no
    /// such limit, twice the mean size of the shards. A file becomes a folder only if it must be split.
    /// Setting the layout or the number of shards converts the whole index.
    ///
    /// ```
    /// use ambitrie::shards::ShardedBuilder;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("words.ambi");
    /// # ambitrie::Builder::default().write(&path)?;
    /// let mut update = ShardedBuilder::adding(&path)?;
    /// update.add_record("bandana", 3, None)?;
    /// update.write()?;
    /// assert_eq!(ambitrie::Index::open(&path)?.get("bandana").unwrap().weight(), 3);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`ShardedIndex::open`] and [`ShardedDestination::new`], and
    /// [`ErrorKind::BadDestination`] for one shard of a folder.
    pub fn adding(path: impl AsRef<Path>) -> Result<Self> {
        Self::starting_from(TaskKind::Add, &[path.as_ref()], path.as_ref())
    }

    /// Like [`adding`](Self::adding), but its records list the keys to remove, which go with their
    /// weights and values. The summary counts those that were [missing](crate::shards::ShardedSummary::missing).
    ///
    /// ```
    /// use ambitrie::shards::ShardedBuilder;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("words.ambi");
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band"].iter().try_for_each(|word| builder.add(word))?;
    /// # builder.write(&path)?;
    /// let mut unwanted = ShardedBuilder::removing(&path)?;
    /// unwanted.add("band")?;
    /// unwanted.add("bond")?;
    /// assert_eq!(unwanted.write()?.missing, 1);
    /// assert!(ambitrie::Index::open(&path)?.get("band").is_none());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`adding`](Self::adding).
    pub fn removing(path: impl AsRef<Path>) -> Result<Self> {
        Self::starting_from(TaskKind::Remove, &[path.as_ref()], path.as_ref())
    }

    /// A builder that joins `indexes` into one at `output`, which may be one of them. Weights add,
    /// and values keep the order of the list. Records that the builder is given come last.
    ///
    /// The layout is the first index's, unless one is [set](Self::set_layout). The result is a file,
    /// unless the [shards](Self::set_shards) or the [memory](Self::set_memory) are set, or one file
    /// cannot hold it. So merging one index converts it. A file has the very bytes that a build of
    /// the same records would give it, and takes about as long.
    ///
    /// ```
    /// use ambitrie::shards::ShardedBuilder;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let [may, june, both] = ["may", "june", "both"].map(|name| folder.path().join(name));
    /// # for (path, word) in [(&may, "banana"), (&june, "band")] {
    /// #     let mut builder = ambitrie::Builder::default();
    /// #     builder.add(word)?;
    /// #     builder.write(path)?;
    /// # }
    /// let mut merge = ShardedBuilder::merging([may, june], &both)?;
    /// merge.set_layout(ambitrie::Layout::Compact);
    /// assert_eq!(merge.write()?.keys, 2);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`adding`](Self::adding), and [`ErrorKind::CannotMerge`] if the alphabets differ
    /// or there is no index.
    pub fn merging(
        indexes: impl IntoIterator<Item: AsRef<Path>>,
        output: impl AsRef<Path>,
    ) -> Result<Self> {
        let indexes = Vec::from_iter(indexes);
        let paths = Vec::from_iter(indexes.iter().map(AsRef::as_ref));
        Self::starting_from(TaskKind::Merge, &paths, output.as_ref())
    }

    fn starting_from(kind: TaskKind, paths: &[&Path], output: &Path) -> Result<Self> {
        let mut alphabet = None;
        for path in paths {
            let index = open(path, alphabet.as_ref())?;
            alphabet = Some(index.alphabet().clone());
        }
        let nothing = || ErrorKind::CannotMerge { problem: "no index is named".to_owned() };
        let alphabet = alphabet.ok_or_else(nothing)?;
        let indexes = paths.iter().map(std::path::absolute).collect::<Result<_, _>>()?;
        let destination = ShardedDestination::new(output)?;
        Ok(Self { task: Task { kind, indexes }, ..Self::new(alphabet, destination) })
    }

    /// Locks the destination, if the build starts from indexes, and opens those.
    pub(super) fn open_indexes(&mut self) -> Result<Vec<ShardedIndex>> {
        if self.task.kind != TaskKind::Build {
            self.pieces.report(super::Progress::Check);
            // A merge to a new path can lose no other update.
            if self.task.kind != TaskKind::Merge || self.destination.target.exists() {
                self.destination.lock()?;
            }
        }
        self.task.indexes.iter().map(|path| open(path, Some(self.alphabet()))).collect()
    }

    /// Whether the result is to be a file, if one is enough.
    pub(super) fn wants_file(&self, indexes: &[ShardedIndex]) -> Result<bool> {
        let is_wanted = self.wanted.is_none()
            && match self.task.kind {
                TaskKind::Build => false,
                TaskKind::Add | TaskKind::Remove => !indexes[0].is_folder(),
                TaskKind::Merge => !self.budget.is_limited(),
            };
        if is_wanted {
            // A file may not go everywhere that a folder may.
            Destination::new(&self.destination.path)?;
            if self.temporary_path().starts_with(&self.destination.target) {
                let (found, remedy) = ("a folder that no file can replace", "name another path");
                return Err(ErrorKind::BadDestination { found, remedy }.into());
            }
        }
        Ok(is_wanted)
    }
}

/// Opens an index, which must have `alphabet` if one is given.
fn open(path: &Path, alphabet: Option<&Alphabet>) -> Result<ShardedIndex> {
    let index = ShardedIndex::open_with(path, |shard| shard.storage().release())?;
    if let Some(wanted) = alphabet.filter(|&wanted| wanted != index.alphabet()) {
        let problem = format!("this index has the alphabet [{}], not [{wanted}]", index.alphabet());
        return Err(Error::from(ErrorKind::CannotMerge { problem }).at(path));
    }
    Ok(index)
}
