//! Adding, removing and merging, against a fresh build of the records that should be left.

#[cfg(feature = "cli")]
mod command;
mod folders;
#[cfg(feature = "cli")]
mod losses;

use std::fs;
use std::path::Path;

use ambitrie::shards::{ShardedBuilder, ShardedDestination, ShardedIndex, sort_key};
use ambitrie::{Alphabet, Builder, Count, ErrorKind, Index, Layout, Prefix};
use fastrand::Rng;

use crate::keysets;
use crate::oracle::LAYOUTS;

type Record = (Vec<u8>, u64, Option<Vec<u8>>);

fn fresh(alphabet: &Alphabet, layout: Layout, records: &[Record]) -> Vec<u8> {
    let mut builder = Builder::new(alphabet.clone());
    builder.set_layout(layout);
    for (key, weight, value) in records {
        builder.add_record(key, *weight, value.as_deref()).unwrap();
    }
    builder.into_bytes().unwrap()
}

fn feed(mut builder: ShardedBuilder, records: &[Record]) -> ShardedBuilder {
    for (key, weight, value) in records {
        builder.add_record(key, *weight, value.as_deref()).unwrap();
    }
    builder
}

/// Writes a file if `shards` is 0, and else a folder.
fn write(path: &Path, alphabet: &Alphabet, layout: Layout, shards: usize, records: &[Record]) {
    let Ok(shards) = shards.try_into() else {
        return fs::write(path, fresh(alphabet, layout, records)).unwrap();
    };
    let mut builder = ShardedBuilder::new(alphabet.clone(), ShardedDestination::new(path).unwrap());
    builder.set_shards(shards).set_layout(layout);
    feed(builder, records).write().unwrap();
}

/// Each key's text, weight and values.
fn listing(index: &ShardedIndex) -> Vec<(Vec<u8>, u64, Vec<Vec<u8>>)> {
    let row = |key: ambitrie::shards::ShardedKey<'_>| {
        (key.to_bytes(), key.weight(), key.values().map(<[u8]>::to_vec).collect())
    };
    index.keys().map(row).collect()
}

/// Checks that the index at `path` is the file `expected`, or a folder of the same records.
#[track_caller]
fn assert_holds(path: &Path, is_folder: bool, expected: Vec<u8>) {
    let index = ShardedIndex::open(path).unwrap();
    index.verify().unwrap();
    assert_eq!(index.is_folder(), is_folder);
    assert!(is_folder || index.shards()[0].as_bytes() == expected);
    let expected = ShardedIndex::from(Index::from_vec(expected).unwrap());
    assert_eq!((index.alphabet(), index.layout()), (expected.alphabet(), expected.layout()));
    assert_eq!(listing(&index), listing(&expected));
}

/// A seeded alphabet, and a source of short keys that often meet.
struct Case {
    random: Rng,
    alphabet: Alphabet,
    is_plain: bool,
}

impl Case {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        Self {
            alphabet: keysets::alphabets()[seed as usize % 7].clone(),
            is_plain: random.u8(..4) == 0,
            random,
        }
    }

    fn records(&mut self) -> Vec<Record> {
        let Self { random, alphabet, is_plain } = self;
        let words = ["\0", "\x01", "/", " ", "a", "a", "A", "i\u{307}", "é", "ê", "\u{10ffff}"];
        let text = [&words.map(str::as_bytes)[..], &[b"\x80", b"\xc3", b"\xff"]].concat();
        let numbers =
            ["0 ", "9 ", "09 ", "10 ", "256 ", "18446744073709551615 "].map(str::as_bytes);
        let pieces = if *alphabet == Alphabet::ints() { &numbers[..] } else { &text };
        let count = [0, 1, 3, 40, 120][random.usize(..5)];
        let mut record = || {
            let key =
                Vec::from_iter((0..random.usize(..4)).map(|_| *random.choice(pieces).unwrap()));
            let value =
                (!*is_plain && random.bool()).then(|| vec![random.u8(..); random.usize(..3)]);
            (key.concat(), if *is_plain { 1 } else { random.u64(..3) }, value)
        };
        (0..count).map(|_| record()).collect()
    }

    fn layout(&mut self) -> Layout {
        LAYOUTS[self.random.usize(..2)]
    }

    fn shards(&mut self) -> usize {
        [0, 0, 1, 3, 7][self.random.usize(..5)]
    }
}

#[test]
fn adding_and_removing_give_what_a_build_would() {
    for seed in 0..84 {
        let (mut case, folder) = (Case::new(seed), tempfile::tempdir().unwrap());
        let (path, layout, shards) = (folder.path().join("i"), case.layout(), case.shards());
        let mut records = case.records();
        write(&path, &case.alphabet, layout, shards, &records);
        for _ in 0..3 {
            let changes = case.records();
            let mut missing = 0;
            let update = if case.random.bool() {
                records.extend(changes.clone());
                ShardedBuilder::adding(&path)
            } else {
                let keys = |records: &[Record]| {
                    let keys = records.iter().map(|it| sort_key(&case.alphabet, &it.0).unwrap());
                    std::collections::BTreeSet::from_iter(keys)
                };
                let unwanted = keys(&changes);
                missing = unwanted.difference(&keys(&records)).count();
                records.retain(|it| !unwanted.contains(&sort_key(&case.alphabet, &it.0).unwrap()));
                ShardedBuilder::removing(&path)
            };
            let summary = feed(update.unwrap(), &changes).write().unwrap();
            assert_holds(&path, shards > 0, fresh(&case.alphabet, layout, &records));
            let index = ShardedIndex::open(&path).unwrap();
            let expected = (missing, index.len(), index.trie_nodes());
            assert_eq!((summary.missing, summary.keys, summary.trie_nodes), expected, "{seed}");
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        }
    }
}

#[test]
fn merging_gives_what_a_build_would() {
    for seed in 0..84 {
        let (mut case, folder) = (Case::new(seed), tempfile::tempdir().unwrap());
        let (mut paths, mut records, mut layouts) = (Vec::new(), Vec::new(), Vec::new());
        for number in 0..case.random.usize(1..5) {
            let (own, layout, shards) = (case.records(), case.layout(), case.shards());
            paths.push(folder.path().join(number.to_string()));
            write(&paths[number], &case.alphabet, layout, shards, &own);
            records.extend(own);
            layouts.push(layout);
        }
        // It is one of the inputs, or else new.
        let output = folder.path().join(case.random.usize(..5).to_string());
        let mut merge = ShardedBuilder::merging(&paths, &output).unwrap();
        let (mut layout, shards) = (layouts[0], case.shards());
        if case.random.bool() {
            layout = case.layout();
            merge.set_layout(layout);
        }
        if let Ok(shards) = shards.try_into() {
            merge.set_shards(shards);
            merge.set_memory(if case.random.bool() { 32 << 20 } else { u64::MAX }).unwrap();
        }
        let summary = merge.write().unwrap();
        assert_eq!(summary.shards, shards.min(summary.keys).max(1), "{seed}");
        assert_holds(&output, shards > 0, fresh(&case.alphabet, layout, &records));
    }
}

/// Adds the keys aⁱ`leaf` for each i from 1 to `depth`, which have about `depth`² / 2 symbols.
fn caterpillar(depth: usize, leaf: char, mut child: impl FnMut(Prefix, char) -> Prefix) {
    let mut spine = Prefix::EMPTY;
    for _ in 0..depth {
        spine = child(spine, 'a');
        child(spine, leaf);
    }
}

#[test]
fn trees_are_never_spelled_out() {
    // Spelled out, each of these trees would take 5 GB.
    const DEPTH: usize = 100_000;
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["first", "second"].map(|name| folder.path().join(name));
    let tree = |leaves: &str| {
        let mut builder = Builder::default();
        for leaf in leaves.chars() {
            caterpillar(DEPTH, leaf, |parent, label| builder.child(parent, label).unwrap());
        }
        builder.into_bytes().unwrap()
    };
    fs::write(&first, tree("b")).unwrap();
    fs::write(&second, tree("0")).unwrap();
    let mut merge = ShardedBuilder::merging([&first, &second], &first).unwrap();
    merge.set_shards(2.try_into().unwrap());
    merge.write().unwrap();
    for (update, leaf) in
        [(ShardedBuilder::adding(&first), 'c'), (ShardedBuilder::removing(&first), 'b')]
    {
        let mut update = update.unwrap();
        caterpillar(DEPTH, leaf, |parent, label| update.child(parent, label).unwrap());
        assert_eq!(update.write().unwrap().missing, 0);
    }
    ShardedBuilder::merging([&first], &second).unwrap().write().unwrap();
    assert!(fs::read(&second).unwrap() == tree("0c"));
}

#[test]
fn release_1_converts_to_the_very_files_that_are_built_today() {
    let frozen = Path::new(env!("CARGO_MANIFEST_DIR")).join("format-spec/frozen");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("i");
    for name in ["chars.ambi", "bytes.ambi", "tokens.ambi", "ints.ambi", "shards"] {
        for layout in LAYOUTS {
            let mut merge = ShardedBuilder::merging([frozen.join(name)], &path).unwrap();
            merge.set_layout(layout);
            merge.write().unwrap();
            let old = ShardedIndex::open(frozen.join(name)).unwrap();
            let mut builder = Builder::new(old.alphabet().clone());
            builder.set_layout(layout);
            for key in old.keys() {
                builder.add_labels(key.labels(), key.weight(), None).unwrap();
                key.values().for_each(|it| builder.add_labels(key.labels(), 0, Some(it)).unwrap());
            }
            assert_holds(&path, false, builder.into_bytes().unwrap());
        }
    }
}

#[test]
fn racing_updates_all_take_effect_and_readers_keep_their_index() {
    let plain = |key: String| (key.into_bytes(), 1, None);
    for shards in [0, 3] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("i");
        let old = Vec::from_iter((0..12).map(|number| plain(format!("{number} old"))));
        write(&path, &Alphabet::chars(), Layout::Full, shards, &old);
        let reader = ShardedIndex::open(&path).unwrap();
        // All of them start from the same index.
        let updates = (0..12).flat_map(|number| {
            let added = [plain(format!("{number} new")), plain("all".to_owned())];
            let removing = feed(ShardedBuilder::removing(&path).unwrap(), &old[number..=number]);
            [feed(ShardedBuilder::adding(&path).unwrap(), &added), removing]
        });
        std::thread::scope(|scope| {
            for update in Vec::from_iter(updates) {
                scope.spawn(|| update.write().unwrap());
            }
        });
        let index = ShardedIndex::open(&path).unwrap();
        let counts =
            |index: &ShardedIndex| ["old", "new", "all"].map(|it| index.count(it, Count::Weight));
        assert_eq!((counts(&reader), counts(&index)), ([12, 0, 0], [0, 12, 12]));
    }
}

#[test]
fn what_cannot_be_joined_is_refused_and_nothing_changes() {
    let folder = tempfile::tempdir().unwrap();
    let [chars, upper] = ["chars", "upper"].map(|name| folder.path().join(name));
    let heavy = [(b"a".to_vec(), u64::MAX / 2, None)];
    write(&chars, &Alphabet::chars(), Layout::Full, 0, &heavy);
    write(&upper, &Alphabet::chars().with_uppercase(), Layout::Full, 2, &[]);
    let before = fs::read(&chars).unwrap();

    let error = ShardedBuilder::merging([&chars, &upper], &chars).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::CannotMerge { .. }) && error.path() == Some(&upper));
    let error = ShardedBuilder::merging([""; 0], &chars).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::CannotMerge { .. }));
    for copies in [2, 3] {
        let error = ShardedBuilder::merging(vec![&chars; copies], &chars).unwrap().write();
        assert!(matches!(error.unwrap_err().kind(), ErrorKind::WeightOverflow));
    }
    assert!(fs::read(&chars).unwrap() == before);

    // The records were read by the rules of an index that is no longer there.
    let update = feed(ShardedBuilder::adding(&upper).unwrap(), &[(b"b".to_vec(), 1, None)]);
    write(&upper, &Alphabet::chars(), Layout::Full, 2, &[]);
    assert!(matches!(update.write().unwrap_err().kind(), ErrorKind::CannotMerge { .. }));
    assert!(ShardedIndex::open(&upper).unwrap().is_empty());
}
