//! Parts of an index: their counts add up to those of one file.

use ambitrie::shards::{Manifest, ShardedIndex};
use ambitrie::{Anchor, Builder, Count, ErrorKind, Query, Side};

use super::{keys, write};

const COUNTS: [Count; 4] = [Count::Keys, Count::Weight, Count::Occurrences, Count::Paths];

/// One count, by each way that there is to get it.
fn counts(index: &ShardedIndex, pattern: &str, by: Count) -> Vec<u64> {
    let cursor = index.find(pattern);
    let mut counts = vec![
        index.count(pattern, by),
        index.count_many([pattern], by).sum(),
        index.par_count_many(&[pattern; 600], by, 2.try_into().unwrap())[0],
        cursor.as_ref().map_or(0, |cursor| cursor.count(by)),
    ];
    for side in [Side::Left, Side::Right] {
        let context = cursor.iter().flat_map(|cursor| cursor.context(side, by, usize::MAX));
        counts.push(context.map(|(_, count)| count).sum());
    }
    for anchor in [Anchor::None, Anchor::Prefix, Anchor::Suffix, Anchor::Exact] {
        let query = Query::new(pattern).with_anchor(anchor);
        counts.push(index.search(&query).unwrap().count(by).unwrap());
        counts.extend(
            index.par_count_queries([query], by, 2.try_into().unwrap()).map(Result::unwrap),
        );
    }
    counts
}

#[test]
fn parts_add_up_wherever_they_are_cut() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    for round in 0..16 {
        let mut word =
            |most| String::from_iter((0..random.usize(..=most)).map(|_| random.char('a'..='b')));
        let words = Vec::from_iter((0..=round).map(|_| word(7)));
        let patterns = Vec::from_iter((0..8).map(|_| word(3)));
        let mut builder = Builder::default();
        words.iter().for_each(|word| builder.add(word).unwrap());
        let whole = ShardedIndex::from(builder.into_index().unwrap());

        write(folder.path(), &Vec::from_iter(words.iter().map(String::as_str)), 6);
        let manifest = Manifest::read(&folder).unwrap();
        let mut cuts =
            Vec::from_iter((0..manifest.shard_count()).filter(|&at| at == 0 || random.bool()));
        cuts.push(manifest.shard_count());
        let parts =
            Vec::from_iter(cuts.windows(2).map(|cut| manifest.open(cut[0]..cut[1]).unwrap()));
        assert_eq!(Vec::from_iter(parts.iter().flat_map(keys)), keys(&whole));
        assert_eq!(parts.iter().map(ShardedIndex::trie_nodes).sum::<u64>(), whole.trie_nodes());
        for (pattern, by) in patterns.iter().flat_map(|pattern| COUNTS.map(|by| (pattern, by))) {
            let add = |a: Vec<u64>, b: Vec<u64>| a.iter().zip(b).map(|(a, b)| a + b).collect();
            let sums = parts.iter().map(|part| counts(part, pattern, by)).reduce(add).unwrap();
            assert_eq!(sums, counts(&whole, pattern, by), "{pattern} by {by:?}, cut at {cuts:?}");
        }
    }
}

#[test]
fn a_list_opens_only_the_index_that_it_was_read_from() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    let as_file = |key: &str| {
        let mut builder = Builder::default();
        builder.add(key).unwrap();
        builder.write(&path).unwrap();
    };
    let as_folder = |key: &str| write(&path, &[key, "z"], 2);
    for build in [&as_file as &dyn Fn(&str), &as_folder] {
        build("old");
        let manifest = Manifest::read(&path).unwrap();
        assert_eq!(keys(&manifest.open(0..1).unwrap()), ["old"]);
        assert_eq!(manifest.fingerprint(), Manifest::read(&path).unwrap().fingerprint());
        for range in [1..1, 0..3] {
            assert!(matches!(manifest.open(range).unwrap_err().kind(), ErrorKind::BadQuery { .. }));
        }
        build("new");
        assert!(matches!(manifest.open(0..1).unwrap_err().kind(), ErrorKind::BadShard { .. }));
        assert_ne!(manifest.fingerprint(), Manifest::read(&path).unwrap().fingerprint());
    }
}
