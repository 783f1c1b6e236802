//! Damaged and foreign files: clear errors, and no panic or hang without verification.

mod answers;
mod catalogs;
#[cfg(feature = "cli")]
mod command;
mod container;
mod deep;
mod exercise;
mod finds;
mod specimens;
mod sweep;

use ambitrie::shards::ShardedBuilder;
use ambitrie::{AlphabetKind, ErrorKind, FORMAT_VERSION, Index};
use fastrand::Rng;

use crate::keysets::random_keys;
use crate::oracle::{COUNTS, LAYOUTS, Oracle};

pub use exercise::places;

/// A small file of characters, in each layout.
pub fn chars_samples() -> [Vec<u8>; 2] {
    let oracle = Oracle::new(AlphabetKind::Chars, random_keys(&mut Rng::with_seed(7), 3, 8, 100));
    LAYOUTS.map(|layout| oracle.index_in(layout).as_bytes().to_vec())
}

/// A smaller file of tokens with weights and values, in each layout.
pub fn tokens_samples() -> [Vec<u8>; 2] {
    let oracle = Oracle::new(AlphabetKind::Tokens, random_keys(&mut Rng::with_seed(8), 5, 9, 6));
    LAYOUTS.map(|layout| {
        let mut builder = oracle.builder();
        builder.set_layout(layout).add_record("some value", 5, Some(b"value")).unwrap();
        builder.into_bytes().unwrap()
    })
}

/// Small files that have every section between them.
pub fn samples() -> impl Iterator<Item = Vec<u8>> {
    chars_samples().into_iter().chain(tokens_samples())
}

/// Calls `visit` with `bytes` changed at each offset in turn.
pub fn each_change(bytes: &[u8], mut visit: impl FnMut(usize, &[u8])) {
    let mut changed = bytes.to_vec();
    for at in 0..bytes.len() {
        for flip in [1 << (at % 8), 0xff] {
            changed[at] ^= flip;
            visit(at, &changed);
            changed[at] ^= flip;
        }
    }
}

/// Calls `visit` with each change of `bytes` that still opens, of which there must be many.
pub fn each_opened(bytes: &[u8], mut visit: impl FnMut(&Index<'_>)) {
    let mut opened = 0;
    each_change(bytes, |_, changed| {
        if let Ok(index) = Index::from_bytes(changed) {
            opened += 1;
            visit(&index);
        }
    });
    assert!(opened > bytes.len() / 4, "only {opened} changes of {} bytes opened", bytes.len());
}

#[test]
fn every_wrong_length_fails_at_open() {
    for mut bytes in chars_samples() {
        for len in 1..bytes.len() {
            let error = Index::from_bytes(&bytes[..len]).unwrap_err();
            assert!(error.to_string().contains("cut short"), "{len}: {error}");
        }
        bytes.push(0);
        assert!(Index::from_bytes(&bytes).unwrap_err().to_string().contains("overlong"));
    }
}

#[test]
fn foreign_files_are_named_for_what_they_are() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    let message = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        let error = Index::open(&path).unwrap_err();
        assert_eq!(error.path(), Some(&*path));
        error.to_string()
    };
    assert!(message(b"").contains("an empty file"));
    assert!(message(b"banana\nband\n").contains("not an ambitrie index"));
    let [mut bytes, _] = chars_samples();
    bytes[40] ^= 1;
    assert!(message(&bytes).contains("header is damaged"));
    bytes[8] += 1;
    assert!(message(&bytes).contains(&format!("format version {}", FORMAT_VERSION + 1)));
    assert!(Index::open(folder.path()).unwrap_err().to_string().contains("a folder"));
}

#[test]
fn an_unknown_section_is_skipped_only_if_it_is_optional() {
    for mut bytes in tokens_samples() {
        let index = Index::from_bytes(&bytes).unwrap();
        let of_values =
            index.sections().enumerate().filter(|(_, it)| it.name.starts_with("values."));
        let entries = Vec::from_iter(of_values.map(|(number, _)| 32 + 48 * number));
        drop(index);
        for optional in [0, 1] {
            for &entry in &entries {
                (bytes[entry], bytes[entry + 44]) = (b'x', optional);
            }
            container::repair(&mut bytes);
            match Index::from_bytes(&bytes) {
                Ok(index) => assert!(optional == 1 && !index.has_values()),
                Err(error) => {
                    assert!(
                        optional == 0 && matches!(error.kind(), ErrorKind::UnknownSection { .. })
                    )
                }
            }
        }
    }
}

#[test]
fn merging_damage_under_correct_checksums_gives_an_error_or_a_sound_index() {
    let folder = tempfile::tempdir().unwrap();
    let [damaged, merged] = ["damaged", "merged"].map(|name| folder.path().join(name));
    let (mut refused, mut passed) = (0, 0);
    for file in LAYOUTS.into_iter().flat_map(specimens::of_each_alphabet) {
        let index = Index::from_bytes(&file).unwrap();
        let is_read = |name: &str| {
            ["alphabet.s", "trie.", "weights.s", "values."].iter().any(|it| name.starts_with(it))
        };
        let sections = index.sections().filter(|section| is_read(section.name));
        for at in sections.flat_map(|it| it.offset..it.offset + it.bytes).step_by(5) {
            let mut changed = file.clone();
            changed[at as usize] ^= 1 << (at % 3);
            container::repair(&mut changed);
            std::fs::write(&damaged, changed).unwrap();
            match ShardedBuilder::merging([&damaged], &merged).and_then(ShardedBuilder::write) {
                Ok(_) => {
                    Index::open(&merged).unwrap().verify_deep().unwrap();
                    passed += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 0 && passed > 0);
}

#[test]
fn bytes_need_no_alignment() {
    for bytes in chars_samples() {
        let shifted = [&[0], &bytes[..]].concat();
        let counts =
            |bytes| COUNTS.map(|by| Index::from_bytes(bytes).unwrap().count("\0\u{1}", by));
        assert_eq!(counts(&shifted[1..]), counts(&bytes));
    }
}
