//! A folder of shards as the file system sees it: which names in it are ours, and how it is
//! swapped and removed.
//!
//! Nothing is ever removed but by one of the reserved names.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::{Lock, staging};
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

fn is_staging_name(name: &str) -> bool {
    name.strip_prefix(".ambitrie-")
        .and_then(|rest| rest.strip_suffix(".shards"))
        .is_some_and(is_tag)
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
                (Ok(name), true) if is_staging_name(&name) => contents.stagings.push(name),
                // NFS gives such a name to a file that was removed and is still open.
                (Ok(name), false) if name == INNER_LOCK || name.starts_with(".nfs") => {}
                _ => contents.has_foreign = true,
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

pub(super) const NAME_A_FILE: &str = "name a regular file for the index";

/// Moves `file` to `target`. If a folder of shards is there, it removes that.
pub(crate) fn put_file(file: &Path, target: &Path, lock: &mut Lock) -> Result<()> {
    if !target.is_dir() {
        return Ok(fs::rename(file, target)?);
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
    exchange(file, target)?;
    lock.leave_folder();
    // The new index is in place, whatever becomes of the old one.
    for name in contents.shards.iter().map(String::as_str).chain([MANIFEST, INNER_LOCK]) {
        let _ = fs::remove_file(file.join(name));
    }
    // A build that has only just made its folder makes another.
    for name in Contents::of(file).unwrap_or_default().stagings {
        let _ = fs::remove_dir(file.join(name));
    }
    let _ = fs::remove_dir(file);
    Ok(())
}

/// Swaps a file and a folder. Where the system cannot do that in one step, `target` is absent for
/// a moment.
pub(crate) fn exchange(new: &Path, target: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        use rustix::io::Errno;

        match renameat_with(CWD, new, CWD, target, RenameFlags::EXCHANGE) {
            Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => {}
            outcome => return Ok(outcome?),
        }
    }
    exchange_in_steps(new, target)
}

fn exchange_in_steps(new: &Path, target: &Path) -> io::Result<()> {
    let aside = new.with_added_extension("old");
    fs::rename(target, &aside)?;
    if let Err(error) = fs::rename(new, target) {
        let _ = fs::rename(&aside, target);
        return Err(error);
    }
    fs::rename(&aside, new)
}

/// Does nothing where a folder cannot be opened, as on Windows, or is of a kind that has no sync.
pub(crate) fn sync(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};

    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), PermissionDenied | InvalidInput | Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

/// The last step of putting an index in place.
pub(crate) fn sync_after_rename(folder: &Path) -> Result<()> {
    const STEP: &str =
        "the new index is in place, but a crash may undo that: cannot sync its folder";
    sync(folder).map_err(|error| Error::from(error).during(STEP))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exchange_in_steps_swaps_or_leaves_the_target() {
        let root = tempfile::tempdir().unwrap();
        let [new, target] = ["new", "target"].map(|name| root.path().join(name));
        fs::create_dir(&target).unwrap();
        assert!(exchange_in_steps(&new, &target).is_err());
        assert!(target.is_dir());
        fs::write(&new, "").unwrap();
        exchange_in_steps(&new, &target).unwrap();
        assert!(new.is_dir() && target.is_file());
        assert_eq!(fs::read_dir(&root).unwrap().count(), 2);
    }
}
