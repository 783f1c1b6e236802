//! The sharded builder: key order in every alphabet, trees, the limit on memory, and pieces.

use std::fs;

use ambitrie::shards::{ShardedDestination, ShardedIndex, sort_key};
use ambitrie::{Alphabet, Builder, ErrorKind, Index, Prefix};
use fastrand::Rng;

use super::{builder, keys, names};
use crate::keysets;

const MEMORY: u64 = 32 << 20;

#[track_caller]
fn assert_same_records(index: &ShardedIndex, single: &Index<'_>) {
    index.verify().unwrap();
    assert_eq!((index.len(), index.alphabet()), (single.len(), single.alphabet()));
    assert_eq!(index.trie_nodes(), single.trie().nodes().len() as u64);
    let mut spellers = (index.speller(), single.speller());
    for (key, expected) in index.keys().zip(single.keys()) {
        assert_eq!(spellers.0.spell(key), spellers.1.spell(expected.node()));
        assert_eq!((key.len(), key.weight()), (expected.len(), expected.weight()));
        assert!(key.values().eq(expected.values()));
    }
}

#[test]
fn awkward_keys_sort_and_merge_as_in_the_single_index() {
    let alphabets = keysets::alphabets();
    let words =
        ["\0", "\x01", "\x02", "/", " ", "a", "A", "i\u{307}", "é", "e\u{301}", "\u{10ffff}"];
    let strays = [&b"\x80"[..], b"\xc3", b"\xff"];
    let text = Vec::from_iter(words.map(str::as_bytes).into_iter().chain(strays));
    let numbers = ["0 ", "9 ", "09 ", "10 ", "256 ", "18446744073709551615 "].map(str::as_bytes);
    let folder = tempfile::tempdir().unwrap();
    for (seed, alphabet) in (0..42).zip(alphabets.iter().cycle()) {
        let mut random = Rng::with_seed(seed);
        let pieces = if *alphabet == Alphabet::ints() { &numbers[..] } else { &text };
        let mut single = Builder::new(alphabet.clone());
        let mut sharded = builder(folder.path(), alphabet.clone(), 1 + seed as usize % 6);
        let mut texts = Vec::new();
        for number in 0..200u8 {
            let key =
                Vec::from_iter((0..random.usize(..4)).map(|_| *random.choice(pieces).unwrap()))
                    .concat();
            let (weight, value) =
                (random.u64(..3), random.bool().then(|| vec![number; random.usize(..3)]));
            single.add_record(&key, weight, value.as_deref()).unwrap();
            sharded.add_record(&key, weight, value.as_deref()).unwrap();
            texts.push(key);
        }
        sharded.write().unwrap();
        let (index, single) = (ShardedIndex::open(&folder).unwrap(), single.into_index().unwrap());
        assert_same_records(&index, &single);
        assert!(index.shards().len() > 1 || index.shards()[0].as_bytes() == single.as_bytes());
        let id = |text: &Vec<u8>| single.get(text).unwrap().id();
        for [a, b] in texts.array_windows() {
            assert_eq!(index.get(a).unwrap().id(), id(a).get());
            let [left, right] = [a, b].map(|text| sort_key(alphabet, text).unwrap());
            assert_eq!(left.cmp(&right), id(a).cmp(&id(b)));
        }
    }
}

#[test]
fn a_tree_is_cut_with_the_whole_keys_that_came_before_and_after() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..30 {
        let (mut random, shards) = (Rng::with_seed(seed), 1 + seed as usize % 5);
        let mut single = Builder::new(Alphabet::tokens());
        let mut sharded = builder(folder.path(), Alphabet::tokens(), shards);
        let mut nodes = vec![(Prefix::EMPTY, Prefix::EMPTY)];
        for number in 0..60u8 {
            let (node, label) =
                (*random.choice(&nodes).unwrap(), ["a", "b", "c"][random.usize(..3)]);
            let value = random.bool().then_some([number]);
            let value = value.as_ref().map(|value| &value[..]);
            match if number < 5 { 0 } else { random.u8(..4) } {
                0 => {
                    single.add_labels([label, "b"], 2, value).unwrap();
                    sharded.add_labels([label, "b"], 2, value).unwrap();
                }
                1 => {
                    single.add_prefix(node.0, 3, value).unwrap();
                    sharded.add_prefix(node.1, 3, value).unwrap();
                }
                _ => nodes.push((
                    single.child(node.0, label).unwrap(),
                    sharded.child(node.1, label).unwrap(),
                )),
            }
        }
        assert_eq!(sharded.write().unwrap().shards, shards);
        assert_same_records(&ShardedIndex::open(&folder).unwrap(), &single.into_index().unwrap());
    }
}

#[test]
fn records_that_do_not_fit_go_through_the_disk_and_keep_their_values_in_order() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), Rng::with_seed(7));
    let path = folder.path().join("i");
    let (mut single, mut sharded) = (Builder::default(), builder(&path, Alphabet::chars(), 1));
    sharded.set_memory(MEMORY).unwrap();
    for number in 0..300_000u32 {
        // One key has so many values that it cannot wait beside a full shard.
        let key = if number % 5 == 0 { 50_000 } else { random.u32(..100_000) }.to_string();
        single.add_record(&key, 1, Some(&number.to_le_bytes())).unwrap();
        sharded.add_record(&key, 1, Some(&number.to_le_bytes())).unwrap();
    }
    assert!(sharded.write().unwrap().shards > 1);
    assert_same_records(&ShardedIndex::open(&path).unwrap(), &single.into_index().unwrap());
    assert_eq!(names(&folder), ["i"]);
}

#[test]
fn what_cannot_be_split_and_does_not_fit_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let start = || {
        let mut builder = builder(&folder.path().join("i"), Alphabet::chars(), 1);
        builder.set_memory(MEMORY).unwrap();
        builder
    };
    let refused = |error: ambitrie::Error, name: &str| {
        assert!(
            matches!(error.kind(), ErrorKind::DoesNotFit { what, .. } if what.contains(name)),
            "{error}"
        );
        assert!(error.to_string().ends_with("; raise `ShardedBuilder::set_memory`"), "{error}");
        assert!(error.spelled(|setting, _| setting.name().into()).ends_with("; raise memory"));
    };
    refused(start().set_memory(MEMORY - 1).unwrap_err(), "32 MiB");
    refused(start().add(vec![b'a'; 400_000]).unwrap_err(), "record");
    refused(start().add_record("a", 1, Some(&vec![0; 1 << 20])).unwrap_err(), "record");

    let mut builder = start();
    (0..2000).for_each(|_| builder.add_record("a", 1, Some(&[0; 4000])).unwrap());
    refused(builder.write().unwrap_err(), "values");

    let mut builder = start();
    let grown = (0..1_000_000).try_fold(Prefix::EMPTY, |node, _| builder.child(node, 'a'));
    refused(grown.unwrap_err(), "tree");
    refused(builder.write().unwrap_err(), "tree");
    assert_eq!(names(&folder), [""; 0]);
}

#[test]
fn weights_must_fit_over_all_shards_and_a_refused_record_is_not_added() {
    let folder = tempfile::tempdir().unwrap();
    let mut builder = builder(folder.path(), Alphabet::chars(), 2);
    builder.add_record("a", u64::MAX / 2 - 1, None).unwrap();
    let error = builder.add_record("b", 2, None).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::WeightOverflow));
    builder.add("ż").unwrap();
    builder.write().unwrap();
    assert_eq!(keys(&ShardedIndex::open(&folder).unwrap()), ["a", "ż"]);
}

#[test]
fn pieces_are_committed_only_if_they_make_one_index() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("i");
    let commit = |chosen: &[&str]| {
        let destination = ShardedDestination::new(&path).unwrap();
        let pieces: [(_, _, &[&str], _); 7] = [
            ("ac", Alphabet::chars(), &["a", "c"], 1),
            ("b", Alphabet::chars(), &["b"], 1),
            ("cd", Alphabet::chars(), &["c", "d"], 1),
            ("e", Alphabet::chars(), &["e"], 1),
            ("none", Alphabet::chars(), &[], 1),
            ("bytes", Alphabet::bytes(), &["x"], 1),
            ("heavy", Alphabet::chars(), &["y"], u64::MAX / 2),
        ];
        for (name, alphabet, keys, weight) in pieces {
            let mut builder = Builder::new(alphabet);
            keys.iter().for_each(|key| builder.add_record(key, weight, None).unwrap());
            builder.write(destination.temporary_path().join(name)).unwrap();
        }
        destination.commit(chosen).map(|summary| summary.shards).map_err(|error| error.to_string())
    };
    assert_eq!(commit(&["none", "none"]), Ok(1));
    assert_eq!(commit(&["e", "none", "ac"]), Ok(2));
    let faults: [(&[&str], _); 7] = [
        (&["ac", "b"], "/b: this shard has keys that do not all follow"),
        (&["cd", "ac"], "/cd: this shard has keys that do not all follow"),
        (&["e", "e"], "/e: this shard has keys that do not all follow"),
        (&["e", "bytes"], "/bytes: this shard has another alphabet"),
        (&["e", "lost"], "/lost: this shard is missing"),
        (&["e", "heavy"], "the weights overflow"),
        (&[], "would list no shard"),
    ];
    for (chosen, cause) in faults {
        let message = commit(chosen).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(keys(&ShardedIndex::open(&path).unwrap()), ["a", "c", "e"]);
    assert_eq!((names(&folder), fs::read_dir(&path).unwrap().count()), (vec!["i".to_owned()], 3));
}

#[test]
fn usual_keys_fill_a_shard_further_than_repetitive_ones() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = Rng::with_seed(1);
    // Both tries have as many nodes.
    for (last_letter, shards) in [('z', 1), ('a', 2)] {
        let mut single = Builder::default();
        let mut sharded = builder(folder.path(), Alphabet::chars(), 1);
        sharded.set_memory(MEMORY).unwrap();
        for number in 0..200u8 {
            let letters = String::from_iter((0..2000).map(|_| random.char('a'..=last_letter)));
            let key = format!("{number:03}{letters}");
            single.add_record(&key, 1, Some(&[number])).unwrap();
            sharded.add_record(&key, 1, Some(&[number])).unwrap();
        }
        assert_eq!(sharded.write().unwrap().shards, shards);
        assert_same_records(&ShardedIndex::open(&folder).unwrap(), &single.into_index().unwrap());
    }
}
