//! The folder: its manifest, its faults, and its replacement while others read and write.

use std::fs;
use std::path::Path;

use ambitrie::shards::{ShardedDestination, ShardedIndex};
use ambitrie::{Builder, Count, ErrorKind, Side};

use super::{keys, names, write};
use crate::oracle::COUNTS;

const MANIFEST: &str = "ambitrie.manifest";
const OLD: [&str; 4] = ["banana", "band", "bank", "cabana"];
const NEW: [&str; 3] = ["x", "y", "z"];

/// Writes a single file for 0 shards.
fn replace(path: &Path, keys: &[&str], shards: usize) -> ambitrie::Result<()> {
    if shards > 0 {
        write(path, keys, shards);
        return Ok(());
    }
    let mut builder = Builder::default();
    keys.iter().try_for_each(|key| builder.add(key))?;
    builder.write(path).map(drop)
}

/// The manifest of these shards, as the specification gives it.
fn manifest(folder: &Path, shards: &[String]) -> String {
    let mut text = "ambitrie shards 1\n".to_owned();
    for name in shards {
        let bytes = fs::read(folder.join(name)).unwrap();
        let crc32 = u32::from_le_bytes(bytes[28..32].try_into().unwrap());
        text += &format!("{name} {} {crc32:08x}\n", bytes.len());
    }
    format!("{text}end {:08x}\n", crc32fast::hash(text.as_bytes()))
}

#[test]
fn the_manifest_is_as_specified_and_the_same_records_give_the_same_folder() {
    let [a, b] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    write(a.path(), &OLD, 3);
    write(b.path(), &["bank", "cabana", "band", "banana"], 3);
    assert_eq!(names(&a), names(&b));
    let text = fs::read_to_string(a.path().join(MANIFEST)).unwrap();
    assert_eq!(text, manifest(a.path(), &names(&a)[1..]));
}

#[test]
fn the_frozen_folder_opens_and_is_the_example_of_the_specification() {
    let spec = Path::new(env!("CARGO_MANIFEST_DIR")).join("format-spec");
    let index = ShardedIndex::open(spec.join("frozen/shards")).unwrap();
    index.verify_deep().unwrap();
    assert!(keys(&index) == OLD && index.count("an", Count::Paths) == 3);
    let read = |name| fs::read_to_string(spec.join(name)).unwrap();
    assert!(read("shards.md").contains(&read("frozen/shards/ambitrie.manifest")));
}

#[test]
fn a_missing_foreign_stale_or_damaged_shard_is_named() {
    let [folder, other] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    write(folder.path(), &OLD, 3);
    write(other.path(), &["banana", "band", "bang", "cabana"], 3);
    let path = folder.path().join(&names(&folder)[2]);
    let sound = fs::read(&path).unwrap();
    let stale = names(&other)[1..]
        .iter()
        .map(|name| fs::read(other.path().join(name)).unwrap())
        .collect::<Vec<_>>();
    let mut flipped = sound.clone();
    *flipped.last_mut().unwrap() ^= 1;
    let faults = stale
        .iter()
        .filter(|&bytes| *bytes != sound)
        .map(|bytes| (Some(&bytes[..]), "is stale or foreign"));
    let faults = faults.chain([
        (Some(&b"some text"[..]), "is foreign"),
        (Some(&sound[..sound.len() - 1]), "cut short"),
        (Some(&flipped), "checksum"),
        (None, "is missing"),
    ]);
    for (bytes, cause) in faults {
        bytes.map_or_else(|| fs::remove_file(&path), |bytes| fs::write(&path, bytes)).unwrap();
        let error = ShardedIndex::open(&folder).and_then(|index| index.verify()).unwrap_err();
        assert!(error.path() == Some(&path) && error.to_string().contains(cause), "{error}");
    }
    write(folder.path(), &OLD, 3);
    ShardedIndex::open(&folder).unwrap().verify().unwrap();
}

#[test]
fn any_change_to_the_manifest_is_an_error_that_names_it() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &OLD, 2);
    let (path, shards) = (folder.path().join(MANIFEST), names(&folder).split_off(1));
    let sound = fs::read(&path).unwrap();
    let open = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        let error = ShardedIndex::open(&folder).unwrap_err();
        assert_eq!(error.path(), Some(&*path), "{error}");
        error
    };
    for at in 0..sound.len() {
        open(&sound[..at]);
        open(&[&sound[..at], &[sound[at] ^ 1], &sound[at + 1..]].concat());
    }
    open(&[&sound[..], b"\n"].concat());
    open(manifest(folder.path(), &[]).as_bytes());
    open(manifest(folder.path(), &[shards[0].clone(), shards[0].clone()]).as_bytes());
    open(manifest(folder.path(), &[format!("./{}", shards[0])]).as_bytes());
    assert!(matches!(
        open(b"ambitrie shards 2\nnew\n").kind(),
        ErrorKind::NewerVersion { found: 2, .. }
    ));

    fs::remove_file(&path).unwrap();
    let error = ShardedIndex::open(&folder).unwrap_err();
    assert!(error.to_string().contains("ambitrie.manifest: the manifest is missing"), "{error}");
}

#[test]
fn verify_finds_shards_that_are_out_of_order() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &OLD, 2);
    let mut shards = names(&folder).split_off(1);
    let moved = shards[0].replace("shard-00000", "shard-00002");
    fs::rename(folder.path().join(shards.remove(0)), folder.path().join(&moved)).unwrap();
    shards.push(moved);
    fs::write(folder.path().join(MANIFEST), manifest(folder.path(), &shards)).unwrap();
    let error = ShardedIndex::open(&folder).unwrap().verify().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::BadShard { .. }), "{error}");
    assert!(error.path().unwrap().ends_with(&shards[1]));
}

#[test]
fn damage_within_a_shard_causes_no_panic() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(3));
    write(folder.path(), &OLD, 3);
    let (path, mut opened) = (folder.path().join(&names(&folder)[2]), 0);
    let sound = fs::read(&path).unwrap();
    let body = ambitrie::Index::from_bytes(&sound)
        .unwrap()
        .sections()
        .map(|section| section.offset..section.offset + section.bytes)
        .collect::<Vec<_>>();
    for at in body.into_iter().flatten() {
        let mut bytes = sound.clone();
        bytes[at as usize] ^= random.u8(1..);
        fs::write(&path, bytes).unwrap();
        let Ok(index) = ShardedIndex::open(&folder) else { continue };
        opened += 1;
        let _ = (index.get("band"), index.key(2), index.labels(), index.overlaps("abandon", 1));
        for cursor in ["", "an", "nd"].into_iter().filter_map(|text| index.find(text)) {
            let _ = (COUNTS.map(|by| cursor.count(by)), cursor.drop_left(), cursor.drop_right());
            let _ = (cursor.context(Side::Right, Count::Paths, 9), cursor.locations().count());
        }
    }
    assert!(opened > 100);
}

#[test]
fn files_and_folders_replace_each_other_while_the_old_stays_readable() {
    for (before, after) in [(0, 0), (0, 2), (2, 0), (4, 2), (2, 3), (1, 1)] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("i");
        replace(&path, &OLD, before).unwrap();
        let old = ShardedIndex::open(&path).unwrap();
        // The same keys give the same names, which are in use.
        replace(&path, &OLD, before).unwrap();
        let outcome = replace(&path, &NEW, after);
        if cfg!(windows) && (before, after) == (2, 0) && outcome.is_err() {
            assert_eq!(keys(&ShardedIndex::open(&path).unwrap()), OLD);
            continue;
        }
        outcome.unwrap();
        let new = ShardedIndex::open(&path).unwrap();
        assert!(keys(&old) == OLD && keys(&new) == NEW && old.fingerprint() != new.fingerprint());
        // Windows may keep the old files, under other names, while they are in use.
        if cfg!(windows) {
            drop(old);
        }
        assert_eq!(names(&folder), ["i"]);
        assert!(after == 0 || names(&path).len() == after + 1);
    }
}

#[test]
fn other_files_are_never_removed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("i");
    let foreign = ["notes.txt", "shard-1.ambi"];
    write(&path, &OLD, 2);
    foreign.iter().for_each(|name| fs::write(path.join(name), "mine").unwrap());
    let error = replace(&path, &NEW, 0).unwrap_err();
    assert!(error.to_string().contains("holds other files too"), "{error}");
    write(&path, &NEW, 3);
    assert_eq!(names(&path).len(), 6);

    // A file that comes during the build stops it too.
    let late = folder.path().join("late");
    write(&late, &OLD, 2);
    let destination = ambitrie::Destination::new(&late).unwrap();
    let mut builder = Builder::default();
    let note = late.join(foreign[0]);
    builder.on_progress(move |_| fs::write(&note, "mine").unwrap());
    assert!(matches!(
        builder.write_to(destination).unwrap_err().kind(),
        ErrorKind::BadDestination { .. }
    ));

    let error = ShardedDestination::new(&folder).unwrap_err();
    assert!(error.to_string().contains("a folder of other files"), "{error}");
    assert!(foreign.iter().all(|name| fs::read(path.join(name)).unwrap() == b"mine"));
    assert_eq!((names(&folder).len(), names(&late).len()), (2, 4));
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_a_private_index_stays_private() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [path, link] = ["i", "link"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    symlink("i", &link).unwrap();
    replace(&link, &OLD, 0).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    for keys in [&NEW[..], &OLD] {
        write(&link.join(""), keys, 2);
        assert_eq!(mode(&path), 0o750);
    }
    replace(&link, &NEW, 0).unwrap();
    assert!(link.is_symlink() && mode(&path) == 0o640, "{:o}", mode(&path));
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
#[test]
fn readers_see_a_whole_index_while_builds_race() {
    use std::sync::atomic::{AtomicBool, Ordering};

    let (folder, is_done) = (tempfile::tempdir().unwrap(), AtomicBool::new(false));
    let path = folder.path().join("i");
    write(&path, &OLD, 2);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                let found = keys(&ShardedIndex::open(&path).unwrap());
                assert!(found == OLD || found == NEW, "{found:?}");
            }
        });
        let writers = [1, 2, 3].map(|seed| {
            let (mut random, path) = (fastrand::Rng::with_seed(seed), &path);
            scope.spawn(move || {
                for _ in 0..25 {
                    replace(path, if random.bool() { &OLD } else { &NEW }, random.usize(..4))
                        .unwrap();
                }
            })
        });
        let outcomes = writers.map(|writer| writer.join());
        is_done.store(true, Ordering::Relaxed);
        assert!(outcomes.iter().all(Result::is_ok));
    });
    let index = ShardedIndex::open(&path).unwrap();
    assert_eq!(names(&folder), ["i"]);
    assert!(!index.is_folder() || names(&path).len() == index.shards().len() + 1);
}
