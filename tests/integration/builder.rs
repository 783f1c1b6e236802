//! What the builder takes, what it refuses, and how it writes.

use std::fs;

use ambitrie::{Alphabet, Anchor, Builder, Count, ErrorKind, Index, Label, Normalization, Prefix};
use fastrand::Rng;

use crate::keysets;
use crate::oracle::Oracle;

fn index_of(alphabet: Alphabet, keys: &[&[u8]]) -> Index<'static> {
    let mut builder = Builder::new(alphabet);
    keys.iter().for_each(|key| builder.add(key).unwrap());
    builder.into_index().unwrap()
}

fn texts(index: &Index<'_>) -> Vec<Vec<u8>> {
    index.keys().map(|key| key.to_bytes()).collect()
}

#[test]
fn whole_keys_trees_and_their_mix_give_the_same_bytes_in_any_order() {
    for oracle in (0..200).map(keysets::small).chain(keysets::large()) {
        let mut random = Rng::with_seed(6);
        let mut records: Vec<_> = oracle.keys.iter().collect();
        for as_tree in [0, 1, 2] {
            random.shuffle(&mut records);
            let mut builder = Builder::new(Alphabet::new(oracle.kind));
            for &(key, &weight) in &records {
                let labels: Vec<_> = key.iter().map(|&number| oracle.text(&[number])).collect();
                if random.u8(..2) < as_tree {
                    let prefix = labels
                        .iter()
                        .try_fold(Prefix::EMPTY, |parent, label| builder.child(parent, label));
                    builder.add_prefix(prefix.unwrap(), weight, None).unwrap();
                } else {
                    builder.add_labels(&labels, weight, None).unwrap();
                }
            }
            assert!(builder.into_bytes().unwrap() == oracle.index().as_bytes());
        }
    }
}

#[test]
fn a_trie_of_parents_and_labels_may_come_in_any_order() {
    let mut builder = Builder::default();
    let parents = [Some(3), Some(4), Some(4), None, Some(5), None];
    let prefixes = builder.add_trie(&parents, &['x', 'd', 'c', 'a', 'b', 'a']).unwrap();
    builder.add_prefix(prefixes[4], 1, None).unwrap();
    assert!(
        builder.into_bytes().unwrap() == Oracle::of(&["ax", "ab", "abc", "abd"]).index().as_bytes()
    );
}

#[test]
fn parents_that_form_no_tree_are_refused_and_add_nothing() {
    let cases: [(&[Option<usize>], &str); 4] = [
        (&[None, Some(1)], "node 1 is its own ancestor"),
        (&[Some(1), Some(0)], "node 1 is its own ancestor"),
        (&[None, Some(2)], "node 1 has an unknown parent"),
        (&[None], "node 1 lacks a parent or a label"),
    ];
    let mut builder = Builder::default();
    for (parents, message) in cases {
        assert_eq!(builder.add_trie(parents, &['a', 'b']).unwrap_err().to_string(), message);
    }
    assert!(builder.into_index().unwrap().is_empty());
}

#[test]
fn a_deep_trie_is_never_spelled_out() {
    let n = 100_000;
    let mut builder = Builder::new(Alphabet::ints());
    let mut handle = Prefix::EMPTY;
    for _ in 0..n {
        handle = builder.child(handle, 0u64).unwrap();
    }
    for leaf in 1..=n {
        builder.child(handle, leaf).unwrap();
    }
    let index = builder.into_index().unwrap();
    assert_eq!(index.count("0 0", Count::Occurrences), n * (n - 1));
    assert_eq!(index.count("0 0", Count::Keys), n);
    assert_eq!(index.count("0 0 77", Count::Paths), 1);
    assert!(index.as_bytes().len() < 80 * index.trie().nodes().len());
}

#[test]
fn values_keep_their_order_and_an_index_without_them_pays_nothing() {
    let mut builder = Builder::default();
    let b = builder.child(Prefix::EMPTY, 'b').unwrap();
    builder.add_record("b", 2, Some(b"first")).unwrap();
    builder.add_record("a", 0, None).unwrap();
    builder.add_prefix(b, 3, Some(b"")).unwrap();
    builder.add_record("b", 1, Some(b"again")).unwrap();
    let index = builder.into_index().unwrap();
    let records: Vec<_> =
        index.keys().map(|key| (key.weight(), key.values().collect::<Vec<_>>())).collect();
    assert_eq!(records, [(0, vec![]), (6, vec![&b"first"[..], b"", b"again"])]);

    let plain = Oracle::of(&["a", "b"]).index();
    assert!(
        plain
            .sections()
            .all(|section| !section.name.contains("weight") && !section.name.contains("values"))
    );
}

#[test]
fn a_refused_record_leaves_no_trace() {
    let mut builder = Builder::new(Alphabet::ints());
    builder.add_record("0", u64::MAX / 2 - 1, None).unwrap();
    for bad in ["7 x", "-1", "+1", "1.5", "18446744073709551616"] {
        assert!(
            matches!(builder.add(bad).unwrap_err().kind(), ErrorKind::BadSymbol { .. }),
            "{bad}"
        );
    }
    assert!(matches!(builder.add("8 8 8").unwrap_err().kind(), ErrorKind::WeightOverflow));
    builder.add("018446744073709551615").unwrap();
    let index = builder.into_index().unwrap();
    assert_eq!(texts(&index), [&b"0"[..], b"18446744073709551615"]);
    assert_eq!(index.symbols().len(), 2);
    assert_eq!(index.count("", Count::Occurrences), u64::MAX - 1);
}

#[test]
fn stray_bytes_are_symbols_that_sort_last_and_come_back() {
    let keys: [&[u8]; 5] = [b"a", "é".as_bytes(), "\u{10ffff}".as_bytes(), b"\xa9x", b"\xc3"];
    let index = index_of(Alphabet::chars(), &keys);
    assert_eq!(texts(&index), keys);
    assert_eq!(index.count(b"\xa9", Count::Keys), 1);
    assert_eq!(index.symbol(0xc3u8).map(|symbol| index.label(symbol)), Some(Label::Byte(0xc3)));
    assert_eq!(index_of(Alphabet::bytes(), &keys).count(b"\xa9", Count::Keys), 2);
}

#[test]
fn tokens_split_at_white_space_or_keep_their_empty_pieces() {
    let index = index_of(Alphabet::tokens(), &[" a\u{3000}\tb ".as_bytes(), b"a\xff c"]);
    assert_eq!(texts(&index), [&b"a b"[..], b"a\xff c"]);

    let keys: [&[u8]; 4] = [b"", b"::", b"::usr::lib", b"usr::::lib::"];
    let index = index_of(Alphabet::tokens().with_delimiter("::").unwrap(), &keys);
    assert_eq!(texts(&index), keys);
    let lengths = |text| {
        [Anchor::None, Anchor::Prefix, Anchor::Suffix, Anchor::Exact]
            .map(|anchor| index.encode(text, anchor).unwrap().len())
    };
    assert_eq!(lengths("::usr::::lib::::"), [3, 4, 5, 6]);
    assert_eq!(lengths("::"), [0, 1, 1, 2]);
}

#[test]
fn patterns_pass_through_the_rules_of_the_keys() {
    let alphabet = Alphabet::chars().with_normalization(Normalization::Nfkc).with_uppercase();
    let index = index_of(alphabet.clone(), &["ﬁe\u{301}".as_bytes()]);
    assert_eq!(index.alphabet(), &alphabet);
    assert_eq!(texts(&index), ["FIé".as_bytes()]);
    assert_eq!(index.count("ie\u{301}", Count::Keys), 1);
}

#[test]
fn a_rebuild_replaces_the_file_whole_and_spares_its_readers() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("keys.ambi");
    Oracle::of(&["old"]).builder().write(&path).unwrap();
    let old = Index::open(&path).unwrap();
    let summary = Oracle::of(&["new", "newer"]).builder().write(&path).unwrap();
    assert_eq!((summary.keys, summary.trie_nodes, summary.sigma), (2, 6, 4));
    assert_eq!(summary.file_bytes, fs::metadata(&path).unwrap().len());
    assert_eq!(texts(&old), [b"old"]);
    drop(old);

    // This overflow shows only after the temporary file was made.
    let mut builder = Builder::default();
    builder.add_record("", u64::MAX, None).unwrap();
    builder.child(Prefix::EMPTY, 'a').unwrap();
    assert!(matches!(builder.write(&path).unwrap_err().kind(), ErrorKind::WeightOverflow));
    assert_eq!(Index::open(&path).unwrap().len(), 2);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_a_mode_is_kept_and_a_folder_is_refused() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (folder.path().join("link"), folder.path().join("target"));
    symlink("target", &link).unwrap();
    Builder::default().write(&link).unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    Builder::default().write(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o640);
    for place in [folder.path().to_owned(), folder.path().join("new/")] {
        assert!(matches!(
            Builder::default().write(place).unwrap_err().kind(),
            ErrorKind::BadDestination { .. }
        ));
    }
}
