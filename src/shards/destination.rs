//! Puts a folder of shards in place, whole or not at all.
//!
//! The new folder is completed apart. If no folder is at the target, one rename puts it there.
//! Otherwise its shards move in beside the old ones, whose names differ unless their contents are
//! the same; the rename of the manifest is then the commit, and the old shards go after it.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::borders::{self, Extent};
use super::manifest::{self, Entry, MAX_SHARDS};
use super::open::{OTHER_ALPHABET, bad_shard, open_shard};
use super::order;
use crate::alphabet::Alphabet;
use crate::error::{Error, ErrorKind, Result};
use crate::file::folder::{self, Contents, MANIFEST};
use crate::file::{Lock, Staging, follow_links, inherit, irregular, system};

const NAME_A_FOLDER: &str = "name a new or empty folder for the shards, or an index to replace";

/// A place that a sharded index can be written to, and a temporary folder to make it in.
///
/// A [`ShardedBuilder`](super::ShardedBuilder) fills it in one process. To use many, deal the
/// records out by ranges of their [`sort_key`](super::sort_key), let each process write its range
/// with a [`Builder`](crate::Builder) into the temporary folder, and [`commit`](Self::commit) those
/// pieces. A piece appears whole or not at all, so a task may be retried or run twice.
///
/// ```
/// use ambitrie::Builder;
/// use ambitrie::shards::{ShardedDestination, ShardedIndex};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.ambi");
/// let destination = ShardedDestination::new(&path)?;
/// for (piece, keys) in [("late", ["bank", "cabana"]), ("early", ["band", "banana"])] {
///     let mut builder = Builder::default();
///     keys.iter().try_for_each(|key| builder.add(key))?;
///     builder.write(destination.temporary_path().join(piece))?;
/// }
/// assert_eq!(destination.commit(["late", "early"])?.keys, 4);
/// assert_eq!(ShardedIndex::open(&path)?.key(0).unwrap().to_bytes(), b"banana");
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Debug)]
pub struct ShardedDestination {
    /// The path as it was given, for messages.
    pub(super) path: PathBuf,
    /// The absolute path, with any symbolic links at its end followed.
    pub(super) target: PathBuf,
    staging: Staging,
    lock: Option<Lock>,
}

/// What a sharded build made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShardedSummary {
    /// The number of shards.
    pub shards: usize,
    /// The number of distinct keys.
    pub keys: usize,
    /// The number of nodes, the root included, in the one trie of all the keys.
    pub trie_nodes: u64,
    /// The total length of the shards.
    pub file_bytes: u64,
    /// The number of distinct symbols, if one file was written and no folder.
    pub sigma: Option<usize>,
    /// How many distinct keys that were [to be removed](super::ShardedBuilder::removing) the index
    /// did not have.
    pub missing: usize,
}

impl ShardedDestination {
    /// Checks that `path` is nothing, a regular file, an empty folder or a sharded index, and makes
    /// the temporary folder. A symbolic link is followed.
    ///
    /// It also removes the temporary folders that killed builds on this machine have left in the
    /// same place.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadDestination`] for a pipe, a device or a folder of other things, and
    /// [`ErrorKind::Io`] if the temporary folder cannot be made.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::check(path).map_err(|error| error.at(path))
    }

    fn check(path: &Path) -> Result<Self> {
        // Collecting the components drops a final `/`, behind which no link would be seen.
        let whole = |path: &Path| {
            io::Result::Ok(PathBuf::from_iter(std::path::absolute(path)?.components()))
        };
        let target = whole(&follow_links(&whole(path)?))?;
        folder::check_is_no_part(&target)?;
        let failed = |error| Error::from(error).during("cannot make a folder there");
        let staging = folder::despite_swaps(|| {
            let old = replaceable(&target)?;
            let staging = Staging::create(&target).map_err(failed)?;
            inherit_as_folder(staging.path(), old.as_ref()).map_err(failed)?;
            Ok(staging)
        })?;
        Ok(Self { path: path.to_owned(), target, staging, lock: None })
    }

    /// Waits for other writers, and keeps them out until this value is committed or dropped. What
    /// is read from the index from now on is thus what the commit replaces.
    ///
    /// Fails on a file system without locks.
    pub(crate) fn lock(&mut self) -> Result<()> {
        let lock = Lock::take_from(&mut self.lock, &self.target).and_then(Lock::for_long);
        self.lock = Some(lock.map_err(|error| error.at(&self.path))?);
        Ok(())
    }

    /// Takes the lock for a commit that follows at once, which then does not wait.
    pub(super) fn await_turn(&mut self) -> Result<()> {
        let lock = Lock::take_from(&mut self.lock, &self.target);
        self.lock = Some(lock.map_err(|error| error.at(&self.path))?);
        Ok(())
    }

    /// The temporary folder, as an absolute path. Names in it that start with `.` are reserved.
    ///
    /// It is removed, with all that it holds, when this value is committed or dropped. A program
    /// that may end by a signal should remove it in its handler.
    #[must_use]
    pub fn temporary_path(&self) -> &Path {
        self.staging.path()
    }

    /// Makes one index of `pieces`, which name index files in the temporary folder, in any order.
    /// Empty ones are left out. Takes O(S) time, and copies nothing.
    ///
    /// Readers see the old index or the new, and those that have the old one open keep reading it.
    /// Other files in an old folder stay. It waits while another writer is changing the index, and
    /// of builds that race, the last to commit wins.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadShard`] if a piece is missing, has another alphabet than the first, or has
    /// keys within another's range; [`ErrorKind::BadManifest`] if there are none;
    /// [`ErrorKind::WeightOverflow`], [`ErrorKind::TooLarge`], and those of [`new`](Self::new).
    /// The old index stays as it was, unless only the last step failed: syncing its folder.
    pub fn commit(
        mut self,
        pieces: impl IntoIterator<Item: AsRef<Path>>,
    ) -> Result<ShardedSummary> {
        let paths = pieces.into_iter().map(|name| self.staging.path().join(name));
        let (pieces, summary) = arrange(paths).map_err(|error| error.at(&self.path))?;
        let attempt = || -> Result<_> {
            let lock = Lock::take_from(&mut self.lock, &self.target)?;
            self.place(pieces, &lock).map_err(|error| error.during("cannot write the index"))?;
            Ok(summary)
        };
        attempt().map_err(|error| error.at(&self.path))
    }

    /// Puts one piece in place as a file, with no folder.
    pub(super) fn commit_file(mut self, piece: &str) -> Result<ShardedSummary> {
        let new = self.staging.path().join(piece);
        let mut attempt = || -> Result<_> {
            let (pieces, summary) = arrange(std::iter::once(new.clone()))?;
            let mut lock = Lock::take_from(&mut self.lock, &self.target)?;
            if let Some(old) = self.old_file(replaceable(&self.target)?) {
                inherit_as_shard(&new, &old)?;
            }
            lock.check()?;
            folder::put_file(&new, &self.target, &mut lock)?;
            folder::sync_after_rename(folder::parent(&self.target))?;
            Ok(ShardedSummary { sigma: Some(pieces[0].sigma), ..summary })
        };
        attempt().map_err(|error| error.during("cannot write the index").at(&self.path))
    }

    /// What new files take their mode from: an `old` file, or an old folder's manifest.
    fn old_file(&self, old: Option<Metadata>) -> Option<Metadata> {
        old.filter(Metadata::is_file).or(fs::metadata(self.target.join(MANIFEST)).ok())
    }

    fn place(&self, pieces: Vec<Piece>, lock: &Lock) -> Result<()> {
        let target = &self.target;
        let new = self.temporary_path().join(".index");
        let old = replaceable(target)?;
        let entries = complete(&new, pieces, old.as_ref())?;
        if let Some(old) = self.old_file(old) {
            let mut names = entries.iter().map(|entry| &*entry.name).chain([MANIFEST]);
            names.try_for_each(|name| inherit_as_shard(&new.join(name), &old))?;
        }
        lock.check()?;
        if target.is_dir() {
            return move_in(&new, &entries, target, lock);
        }
        if target.is_file() {
            system::replace_by_folder(&new, target)?;
        } else {
            system::rename(&new, target)?;
        }
        folder::sync_after_rename(folder::parent(target))
    }
}

/// Checks that an index may take the place of `target`, and returns what it inherits its mode from.
fn replaceable(target: &Path) -> Result<Option<Metadata>> {
    let metadata = match fs::metadata(target) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        outcome => outcome?,
    };
    let found = if metadata.is_dir() {
        let contents = Contents::of(target)?;
        (contents.has_foreign && !contents.is_index()).then_some("a folder of other files")
    } else {
        irregular(metadata.file_type())
    };
    match found {
        Some(found) => Err(ErrorKind::BadDestination { found, remedy: NAME_A_FOLDER }.into()),
        None => Ok(Some(metadata)),
    }
}

/// Leaves alone a piece with a second name: it is a shard of the old index, which is still in use.
fn inherit_as_shard(path: &Path, old: &Metadata) -> io::Result<()> {
    let file = File::open(path)?;
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) > 1 {
        return Ok(());
    }
    inherit(&file, old)
}

/// Keeps from `folder` those who could not read `old`.
fn inherit_as_folder(folder: &Path, old: Option<&Metadata>) -> io::Result<()> {
    #[cfg(unix)]
    if let Some(old) = old {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

        let searchers = if old.is_dir() { 0 } else { (old.mode() & 0o044) >> 2 };
        let own = fs::metadata(folder)?.mode();
        let mode = own & 0o2000 | old.mode() & 0o077 | searchers | 0o700;
        // Only a member may choose a group, and some file systems have one mode for all.
        let _ = chown(folder, None, Some(old.gid()));
        let _ = fs::set_permissions(folder, fs::Permissions::from_mode(mode));
    }
    #[cfg(not(unix))]
    let _ = (folder, old);
    Ok(())
}

struct Piece {
    path: PathBuf,
    extent: Extent,
    entry: Entry,
    fingerprint: u64,
    trie_nodes: usize,
    sigma: usize,
}

/// Puts the pieces in key order, and checks that they make one index. One is mapped at a time.
fn arrange(paths: impl Iterator<Item = PathBuf>) -> Result<(Vec<Piece>, ShardedSummary)> {
    let (mut pieces, mut alphabet) = (Vec::new(), None::<Alphabet>);
    for path in paths {
        let shard = open_shard(&path)?;
        if alphabet.get_or_insert_with(|| shard.alphabet().clone()) != shard.alphabet() {
            return Err(bad_shard(&path, OTHER_ALPHABET));
        }
        pieces.push(Piece {
            path,
            extent: Extent::of(&shard),
            entry: Entry::new(String::new(), &shard),
            fingerprint: manifest::fingerprint(std::slice::from_ref(&shard)),
            trie_nodes: shard.trie().nodes().len(),
            sigma: shard.symbols().len(),
        });
    }
    let kind = alphabet.ok_or(ErrorKind::BadManifest { problem: "would list no shard" })?.kind();
    // An empty index keeps one empty shard, which holds its alphabet.
    pieces.sort_by(|a, b| {
        (a.extent.keys == 0, &a.extent.first).cmp(&(b.extent.keys == 0, &b.extent.first))
    });
    pieces.truncate(pieces.partition_point(|piece| piece.extent.keys > 0).max(1));
    if pieces.len() > MAX_SHARDS {
        return Err(too_many_shards());
    }
    borders::check(&Vec::from_iter(pieces.iter().map(|piece| (&*piece.path, &piece.extent))))?;

    let shared = pieces.array_windows().map(|[left, right]| {
        let first = &right.extent.first;
        let own = order::unshared(kind, &left.extent.last, first);
        1 + order::len(kind, &first[..first.len() - own.len()]) as u64
    });
    let nodes: u64 = pieces.iter().map(|piece| piece.trie_nodes as u64).sum();
    let summary = ShardedSummary {
        shards: pieces.len(),
        keys: pieces.iter().map(|piece| piece.extent.keys).sum(),
        trie_nodes: nodes.saturating_sub(shared.sum()),
        file_bytes: pieces.iter().map(|piece| piece.entry.bytes).sum(),
        sigma: None,
        missing: 0,
    };
    Ok((pieces, summary))
}

pub(super) fn too_many_shards() -> Error {
    ErrorKind::TooLarge { what: "shards", limit: MAX_SHARDS as u64, is_per_file: false }.into()
}

/// Makes the folder `new` a whole and durable index of `pieces`.
fn complete(new: &Path, pieces: Vec<Piece>, old: Option<&Metadata>) -> io::Result<Vec<Entry>> {
    fs::create_dir(new)?;
    inherit_as_folder(new, old)?;
    let mut entries = Vec::new();
    for (number, piece) in pieces.into_iter().enumerate() {
        let name = folder::shard_name(number, piece.fingerprint);
        system::rename(piece.path, new.join(&name))?;
        entries.push(Entry { name, ..piece.entry });
    }
    let mut file = File::create_new(new.join(MANIFEST))?;
    file.write_all(manifest::encode(&entries).as_bytes())?;
    system::sync_file(&file)?;
    system::sync_folder(new)?;
    Ok(entries)
}

/// Moves the index in the folder `new` into the folder `target`, and removes the old one's shards.
///
/// A new shard may be a hard link to an old one. If it has that one's name too, its rename does nothing.
fn move_in(new: &Path, entries: &[Entry], target: &Path, lock: &Lock) -> Result<()> {
    let before: HashSet<_> = Contents::of(target)?.shards.into_iter().collect();
    let names = entries.iter().map(|entry| &*entry.name);
    let move_one = |name: &str| system::rename(new.join(name), target.join(name));
    // Without the lock, any shard may be another writer's.
    let remove =
        |name: &str| lock.check().and_then(|()| system::remove_file(&target.join(name), target));
    let commit = || {
        names.clone().try_for_each(move_one)?;
        system::sync_folder(target)?;
        lock.check()?;
        move_one(MANIFEST)
    };
    if let Err(error) = commit() {
        // NFS can report a rename as failed that it has made.
        let is_in_place = manifest::read(target).is_ok_and(|listed| listed == entries);
        for name in names.filter(|&name| !is_in_place && !before.contains(name)) {
            let _ = remove(name);
        }
        return Err(error.into());
    }
    // Until the new manifest is durable, a crash could bring back the old one.
    folder::sync_after_rename(target)?;
    let listed: HashSet<_> = names.collect();
    if cfg!(windows) {
        // A link that stayed behind is in use with its shard, and would keep the temporary folder.
        for name in &listed {
            let _ = system::remove_file(&new.join(name), target);
        }
    }
    for name in before.iter().filter(|name| !listed.contains(name.as_str())) {
        let _ = remove(name);
    }
    Ok(())
}
