//! A folder of shards as the file system sees it: which names in it are ours, and how it is
//! swapped and removed.
//!
//! Nothing is ever removed but by one of the reserved names.

use std::fs;
use std::io;
use std::path::Path;

use super::{Lock, staging, system, temporary};
use crate::error::{Error, ErrorKind, Result};
use crate::message::{Setting, message};

pub(crate) const MANIFEST: &str = "ambitrie.manifest";

pub(super) const INNER_LOCK: &str = ".ambitrie.lock";

pub(crate) fn shard_name(number: usize, fingerprint: u64) -> String {
    format!("shard-{number:05}-{fingerprint:016x}.ambi")
}

pub(crate) fn is_shard_name(name: &str) -> bool {
    let parts = name.strip_prefix("shard-").and_then(|rest| rest.strip_suffix(".ambi"));
    parts.and_then(|parts| parts.split_once('-')).is_some_and(|(number, tag)| {
        number.len() == 5 && number.bytes().all(|byte| byte.is_ascii_digit()) && is_tag(tag)
    })
}

pub(super) fn staging_name(tag: u64) -> String {
    format!(".ambitrie-{tag:016x}.shards")
}

/// The name that Windows keeps a replaced file under, until its last reader ends.
#[cfg(windows)]
pub(super) fn discarded_name(tag: u64) -> String {
    format!(".ambitrie-{tag:016x}.old")
}

pub(super) fn is_tagged(name: &str, ending: &str) -> bool {
    name.strip_prefix(".ambitrie-").and_then(|rest| rest.strip_suffix(ending)).is_some_and(is_tag)
}

/// Whether a file is a lock, or one that was removed and is still open, on Windows or on NFS.
fn is_passing(name: &str) -> bool {
    name == INNER_LOCK || is_tagged(name, ".old") || name.starts_with(".nfs")
}

fn is_tag(text: &str) -> bool {
    text.len() == 16 && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

/// The entries of a folder, by whose they are.
#[derive(Default)]
pub(crate) struct Contents {
    pub(crate) has_manifest: bool,
    pub(crate) shards: Vec<String>,
    /// The temporary folders of builds, running or dead.
    pub(super) stagings: Vec<String>,
    /// The temporary files of builds of other indexes, which also count as foreign.
    pub(super) temporaries: Vec<String>,
    /// Locks, and files that were removed while in use.
    passing: Vec<String>,
    pub(crate) has_foreign: bool,
}

impl Contents {
    pub(crate) fn of(folder: &Path) -> io::Result<Self> {
        let mut contents = Self::default();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
            match (entry.file_name().into_string(), is_folder) {
                (Ok(name), false) if name == MANIFEST => contents.has_manifest = true,
                (Ok(name), false) if is_shard_name(&name) => contents.shards.push(name),
                (Ok(name), true) if is_tagged(&name, ".shards") => contents.stagings.push(name),
                (Ok(name), false) if is_passing(&name) => contents.passing.push(name),
                (name, _) => {
                    contents.has_foreign = true;
                    contents.temporaries.extend(name.ok().filter(|name| temporary::is_name(name)));
                }
            }
        }
        Ok(contents)
    }

    /// Whether the folder is a sharded index, or what is left of one.
    pub(crate) fn is_index(&self) -> bool {
        self.has_manifest || !self.shards.is_empty()
    }
}

/// The folder that holds `path`.
pub(crate) fn parent(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Repeats `look` if it fails, as another writer may be swapping what it looks at. Taking the lock
/// instead could mean a long wait.
pub(crate) fn despite_swaps<T>(look: impl Fn() -> Result<T>) -> Result<T> {
    (0..5).find_map(|_| look().ok()).map_or_else(look, Ok)
}

/// Checks that a file may take the place of `folder`, which must hold an index and nothing else.
pub(super) fn check_dispensable(folder: &Path) -> Result<Contents> {
    let refusal = |found, remedy| Error::from(ErrorKind::BadDestination { found, remedy });
    let contents = Contents::of(folder).unwrap_or_default();
    if !contents.is_index() {
        return Err(refusal("a folder", NAME_A_FILE));
    }
    if contents.has_foreign {
        let found = "a folder of shards that holds other files too";
        let advice =
            message!["move those out, build with ", Setting::Shards, ", or name another path"];
        return Err(refusal(found, "move those out, or name another path").advising(advice));
    }
    Ok(contents)
}

/// Refuses a shard or a manifest, as its folder would no longer open.
pub(crate) fn check_is_no_part(target: &Path) -> Result<()> {
    let name = target.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    if (name == MANIFEST || is_shard_name(name)) && parent(target).join(MANIFEST).exists() {
        let (found, remedy) = ("a part of a folder of shards", "name the folder, or another path");
        return Err(ErrorKind::BadDestination { found, remedy }.into());
    }
    Ok(())
}

pub(super) const NAME_A_FILE: &str = "name a regular file for the index";

/// Moves `file` to `target`. If a folder of shards is there, it removes that.
pub(crate) fn put_file(file: &Path, target: &Path, lock: &mut Lock) -> Result<()> {
    if !target.is_dir() {
        return Ok(system::rename(file, target)?);
    }
    let contents = check_dispensable(target)?;
    if staging::sweep(target) > 0 {
        let found = "a folder of shards that holds another build's temporary folder";
        let remedy = "let that build end, or remove its `.ambitrie-….shards` if it is dead";
        return Err(ErrorKind::BadDestination { found, remedy }.into());
    }
    // Windows moves no folder in which a file is open.
    if cfg!(windows) {
        lock.leave_folder();
    }
    system::exchange(file, target).map_err(|error| match error.kind() {
        io::ErrorKind::PermissionDenied if cfg!(windows) => Error::from(error)
            .during("cannot replace the folder by a file; close the programs that have it open"),
        _ => error.into(),
    })?;
    lock.leave_folder();
    // The new index is in place, whatever becomes of the old one.
    for name in
        contents.shards.iter().chain(&contents.passing).map(String::as_str).chain([MANIFEST])
    {
        let _ = system::remove_file(&file.join(name), parent(target));
    }
    // A build that has only just made its folder makes another.
    for name in Contents::of(file).unwrap_or_default().stagings {
        let _ = fs::remove_dir(file.join(name));
    }
    let _ = fs::remove_dir(file);
    Ok(())
}

/// The last step of putting an index in place.
pub(crate) fn sync_after_rename(folder: &Path) -> Result<()> {
    const STEP: &str =
        "the new index is in place, but a crash may undo that: cannot sync its folder";
    system::sync_folder(folder).map_err(|error| Error::from(error).during(STEP))
}
