//! Opens some of the shards of an index, so that several machines can share them out.
//!
//! Each border between two shards belongs to the part that holds the later one. So a trie node
//! that several parts have is counted by the first alone, and every kind of count adds up.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::manifest::{self, Entry};
use super::open::{bad_shard, open_listed, until_settled};
use super::{ShardedIndex, borders};
use crate::error::{ErrorKind, Result};
use crate::index::Index;

/// The list of an index's shards at one moment, from which a run of them can be opened as a *part*.
///
/// If parts hold each shard once, their counts add up to those of the whole index, by any
/// [`Count`](crate::Count). Their keys follow each other. Their [ranked](ShardedIndex::ranked)
/// keys merge by distance and weight, and the earlier part wins a tie.
///
/// ```
/// use ambitrie::{Count, shards::Manifest};
///
/// # use ambitrie::shards::{ShardedBuilder, ShardedDestination};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.ambi");
/// # let mut builder = ShardedBuilder::new(ambitrie::Alphabet::chars(), ShardedDestination::new(&path)?);
/// # builder.set_shards(3.try_into()?);
/// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
/// # builder.write()?;
/// let manifest = Manifest::read(&path)?;
/// let (first, rest) = (manifest.open(0..1)?, manifest.open(1..manifest.shard_count())?);
/// assert_eq!(first.count("an", Count::Paths) + rest.count("an", Count::Paths), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Manifest {
    path: PathBuf,
    is_folder: bool,
    entries: Vec<Entry>,
}

impl Manifest {
    /// Reads the manifest of the folder at `path`, and no shard. A file counts as one shard.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadManifest`], and for a file those of [`Index::open`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        until_settled(path, |is_folder| {
            let entries = match is_folder {
                true => manifest::read(path)?,
                false => vec![Entry::new(String::new(), &Index::open(path)?)],
            };
            Ok(Self { path: path.to_owned(), is_folder, entries })
        })
    }

    /// The number of shards. There is at least one.
    #[must_use]
    pub fn shard_count(&self) -> usize {
        self.entries.len()
    }

    /// A hash of the list, in O(S) time. It tells whether two processes have read the same one.
    /// It is not the number that [`ShardedIndex::fingerprint`] gives.
    #[must_use]
    pub fn fingerprint(&self) -> u64 {
        manifest::hash(manifest::encode(&self.entries).into_bytes())
    }

    /// Maps the shards with these numbers. Of the others, it reads only the last key before them.
    ///
    /// The part answers as an index of its own keys does, but its [paths](crate::Count::Paths) and
    /// [trie nodes](ShardedIndex::trie_nodes) leave out those that earlier shards have too.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadQuery`] if the range is empty or passes the last shard, and those of
    /// [`ShardedIndex::open`]. A shard that was replaced since the list was read is such an error.
    pub fn open(&self, shards: Range<usize>) -> Result<ShardedIndex> {
        if shards.is_empty() || shards.end > self.shard_count() {
            let problem = "a part needs one or more of the shards that the manifest lists";
            return Err(ErrorKind::BadQuery { problem }.into());
        }
        if !self.is_folder {
            let file = Index::open(&self.path)?;
            if Entry::new(String::new(), &file) != self.entries[0] {
                return Err(bad_shard(&self.path, "was replaced"));
            }
            return Ok(file.into());
        }
        if shards.start == 0 {
            return Ok(ShardedIndex::new(
                open_listed(&self.path, &self.entries[shards], |_| ())?,
                true,
            ));
        }
        let mut opened =
            open_listed(&self.path, &self.entries[shards.start - 1..shards.end], |_| ())?;
        let borders = borders::index(&opened)?;
        opened.remove(0);
        Ok(ShardedIndex::later_part(opened, borders))
    }
}
