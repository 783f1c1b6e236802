//! Which shards an update reads, writes and splits.

use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

use ambitrie::shards::{ShardedBuilder, ShardedDestination, ShardedIndex};
use ambitrie::{Alphabet, ErrorKind, Layout};

use super::{Record, assert_holds, feed, fresh, write};

fn numbered(prefix: &str, numbers: std::ops::Range<u32>) -> Vec<Record> {
    numbers.map(|number| (format!("{prefix}{number:07}").into_bytes(), 1, None)).collect()
}

/// A folder of four shards, whose keys start with a, b, c and d.
fn four_shards(path: &Path) -> Vec<Record> {
    let records = ["a", "b", "c", "d"].map(|prefix| numbered(prefix, 0..100)).concat();
    write(path, &Alphabet::chars(), Layout::Full, 4, &records);
    records
}

fn shard_paths(path: &Path) -> Vec<std::path::PathBuf> {
    let index = ShardedIndex::open(path).unwrap();
    index.shards().iter().map(|shard| shard.path().unwrap().to_owned()).collect()
}

#[cfg(unix)]
#[test]
fn only_shards_whose_keys_change_are_written_and_one_that_outgrows_the_others_is_split() {
    use std::os::unix::fs::MetadataExt;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    let mut records = four_shards(path);
    let inodes = || Vec::from_iter(shard_paths(path).iter().map(|it| it.metadata().unwrap().ino()));
    // For each new shard, whether it is a file of the old index.
    let kept = |update: ambitrie::Result<ShardedBuilder>, changes: &[Record]| {
        let (_held_open, before) = (ShardedIndex::open(path).unwrap(), inodes());
        feed(update.unwrap(), changes).write().unwrap();
        Vec::from_iter(inodes().iter().map(|inode| before.contains(inode)))
    };

    let (few, many) = (numbered("b", 100..110), numbered("b", 110..600));
    assert_eq!(kept(ShardedBuilder::adding(path), &few), [true, false, true, true]);
    assert_eq!(kept(ShardedBuilder::adding(path), &[]), [true; 4]);
    let absent = [numbered("a", 500..501), numbered("d", 0..1)].concat();
    assert_eq!(kept(ShardedBuilder::removing(path), &absent), [true, true, true, false]);
    assert_eq!(kept(ShardedBuilder::adding(path), &many), [true, false, false, true, true]);
    assert_eq!(kept(ShardedBuilder::removing(path), &numbered("a", 0..100)), [true; 4]);

    records.remove(300);
    let left = [&records[100..], &few, &many].concat();
    assert_holds(path, true, fresh(&Alphabet::chars(), Layout::Full, &left));
    assert_eq!(fs::read_dir(path).unwrap().count(), 5);
}

#[test]
fn a_file_stays_one_until_it_outgrows_the_memory_and_is_then_split_evenly() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("i");
    write(&path, &Alphabet::chars(), Layout::Compact, 0, &[]);
    for (numbers, is_folder) in [(0..200_000, false), (200_000..500_000, true)] {
        let mut update = ShardedBuilder::adding(&path).unwrap();
        update.set_memory(32 << 20).unwrap();
        feed(update, &numbered("", numbers.clone())).write().unwrap();
        let expected = fresh(&Alphabet::chars(), Layout::Compact, &numbered("", 0..numbers.end));
        assert_holds(&path, is_folder, expected);
    }
    let index = ShardedIndex::open(&path).unwrap();
    assert!(matches!(index.shards(), [left, right] if left.len().abs_diff(right.len()) < 10));
}

#[test]
fn damage_in_what_is_read_stops_an_update() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("i");
    four_shards(&path);
    let (shards, manifest) = (shard_paths(&path), path.join("ambitrie.manifest"));
    let index = ambitrie::Index::open(&shards[2]).unwrap();
    let labels = index.sections().find(|section| section.name == "trie.labels").unwrap();
    let (mut bytes, at) = (index.as_bytes().to_vec(), labels.offset + labels.bytes - 1);
    drop(index);
    bytes[at as usize] ^= 1;
    fs::write(&shards[2], bytes).unwrap();
    let before = fs::read(&manifest).unwrap();

    // The damaged shard says where the keys of the one before it end.
    let attempts = [
        feed(ShardedBuilder::adding(&path).unwrap(), &numbered("b", 100..101)),
        feed(ShardedBuilder::removing(&path).unwrap(), &numbered("c", 5..6)),
        ShardedBuilder::merging([&path], &path).unwrap(),
    ];
    for attempt in attempts {
        let error = attempt.write().unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::DamagedSection { .. }), "{error}");
        assert_eq!(error.path(), Some(&*shards[2]));
        assert!(fs::read(&manifest).unwrap() == before);
    }
    // A shard that is kept keeps its checksums.
    feed(ShardedBuilder::adding(&path).unwrap(), &numbered("a", 100..101)).write().unwrap();
    assert!(ShardedIndex::open(&path).unwrap().verify().is_err());
}

#[test]
fn an_update_under_a_reader_leaves_no_other_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("i");
    four_shards(&path);
    let reader = ShardedIndex::open(&path).unwrap();
    // The first change keeps the other shards' names, and the second gives them new ones.
    feed(ShardedBuilder::adding(&path).unwrap(), &numbered("b", 100..101)).write().unwrap();
    feed(ShardedBuilder::removing(&path).unwrap(), &numbered("a", 0..100)).write().unwrap();
    assert!(reader.verify().is_ok() && reader.len() == 400);
    drop(reader);
    assert_eq!(ShardedIndex::open(&path).unwrap().len(), 301);
    assert_eq!([folder.path(), &path].map(|it| fs::read_dir(it).unwrap().count()), [1, 4]);
}

#[test]
fn one_shard_of_a_folder_is_not_changed_alone() {
    let folder = tempfile::tempdir().unwrap();
    four_shards(folder.path());
    let shard = &shard_paths(folder.path())[1];
    for refused in [
        ShardedBuilder::adding(shard),
        ShardedBuilder::removing(shard),
        ShardedBuilder::merging([shard], shard),
    ] {
        let error = refused.unwrap_err();
        assert!(error.to_string().contains("name the folder"), "{error}");
    }
}

#[test]
fn a_panic_beside_a_destination_can_be_caught_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let destination = ShardedDestination::new(folder.path().join("index")).unwrap();
    // These compile only while it is `RefUnwindSafe` and `UnwindSafe`, as programs may rely on.
    assert!(catch_unwind(|| destination.temporary_path().is_dir()).unwrap());
    assert!(catch_unwind(move || panic!("with {destination:?}")).is_err());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}
