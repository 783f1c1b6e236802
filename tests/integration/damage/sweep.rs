//! Changes every byte of small files, and asks what verification and the queries make of it.

use ambitrie::{Error, ErrorKind, Index};
use fastrand::Rng;

use super::container::{assemble, repair, split};
use super::{answers, each_change, exercise, specimens};

/// The most heap that opening, verifying and querying any of the files may take.
const MOST_BYTES: u64 = 1 << 20;

pub fn blamed(error: &Error) -> Option<&str> {
    match error.kind() {
        ErrorKind::DamagedSection { section, .. } => Some(section),
        _ => None,
    }
}

#[test]
fn verify_names_the_section_of_every_changed_byte_padding_included() {
    for file in specimens::of_each_alphabet().into_iter().chain([specimens::deep(200)]) {
        let sound = Index::from_bytes(&file).unwrap();
        let table_end = 32 + 48 * sound.sections().len();
        each_change(&file, |at, changed| {
            let error = Index::from_bytes(changed).and_then(|index| index.verify()).unwrap_err();
            // Padding belongs to the section after it.
            let mut later = sound.sections().filter(|_| at >= table_end);
            let hit = later.find(|section| (at as u64) < section.offset + section.bytes);
            assert_eq!(blamed(&error), hit.map(|section| section.name), "byte {at}: {error}");
        });
    }
}

/// Queries the file within the limit on memory, and verifies it. If it passes, it must be right.
fn examine(file: &[u8], seed: usize, is_queried: bool) -> Result<(), Error> {
    let (mut random, mut verdict) = (Rng::with_seed(seed as u64), Ok(()));
    let heap = allocation_counter::measure(|| {
        verdict = Index::from_bytes(file).and_then(|index| {
            if is_queried {
                exercise::everything(&index, &mut random);
            }
            index.verify_deep().map(|()| answers::check(&index, &mut random))
        });
    });
    assert!(heap.bytes_max <= MOST_BYTES, "{} bytes", heap.bytes_max);
    verdict
}

/// Changes each `step`-th byte of each section, under correct checksums.
fn sweep(file: &[u8], step: usize, is_queried: bool) {
    examine(file, 0, true).unwrap();
    let mut changed = file.to_vec();
    for section in Index::from_bytes(file).unwrap().sections() {
        let name = section.name;
        // A change in these can give other records, from which the rest then does not follow.
        let is_source =
            ["alphabet.", "values.", "weights."].iter().any(|group| name.starts_with(group))
                || ["trie.labels", "trie.heads", "trie.segments", "trie.keys"].contains(&name);
        let step = if section.bytes < 200 { 1 } else { step };
        for at in (section.offset as usize..).take(section.bytes as usize).step_by(step) {
            for flip in [1 << (at % 8), 0xff] {
                changed[at] ^= flip;
                repair(&mut changed);
                match examine(&changed, at * 256 + usize::from(flip), is_queried) {
                    Ok(()) => assert!(
                        name.starts_with("alphabet.")
                            || name.starts_with("values.")
                            || has_same_rows(file, &changed, name),
                        "byte {at} in {name} passes"
                    ),
                    Err(error) if is_source => assert!(blamed(&error).is_some(), "{error}"),
                    // Both state the number of nodes, and neither has the better claim.
                    Err(error) if name == "stree.nodes" && at < section.offset as usize + 8 => {
                        assert!(matches!(blamed(&error), Some("stree.nodes" | "stree.leaves")))
                    }
                    Err(error) => assert_eq!(blamed(&error), Some(name), "byte {at}: {error}"),
                }
                changed[at] ^= flip;
            }
        }
    }
}

/// So it is if only the width of a field has changed, and all its values still fit.
fn has_same_rows(sound: &[u8], changed: &[u8], name: &str) -> bool {
    let [sound, changed] = [sound, changed].map(|file| {
        let index = Index::from_bytes(file).unwrap();
        index.section_rows(name).unwrap().range(0..u64::MAX).collect::<Vec<_>>()
    });
    sound == changed
}

#[test]
fn every_byte_of_a_file_of_each_alphabet() {
    specimens::of_each_alphabet().iter().for_each(|file| sweep(file, 1, true));
}

#[test]
fn every_byte_of_a_file_of_deep_keys() {
    sweep(&specimens::deep(200), 1, true);
}

#[test]
fn bytes_of_a_file_that_fills_every_table() {
    let file = specimens::deep(3000);
    let index = Index::from_bytes(&file).unwrap();
    for section in index.sections() {
        let mut rows = index.section_rows(section.name).into_iter();
        assert!(rows.any(|rows| rows.range(0..u64::MAX).next().is_some()), "{}", section.name);
    }
    sweep(&file, 97, false);
}

#[test]
fn every_byte_of_the_header_under_a_correct_checksum() {
    let [file, ..] = specimens::of_each_alphabet();
    let table_end = 32 + 48 * split(&file).unwrap().len();
    each_change(&file[..table_end], |at, header| {
        let mut changed = [header, &file[table_end..]].concat();
        repair(&mut changed);
        // Besides a checksum, only the flag of an optional section can change and do no harm.
        if changed != file && examine(&changed, at, true).is_ok() {
            assert_eq!(((at - 32) % 48, changed[at]), (44, 1), "byte {at} passes");
        }
    });
}

#[test]
fn every_section_missing_emptied_resized_or_from_another_file() {
    let files = specimens::of_each_alphabet().map(|file| split(&file).unwrap());
    for (sections, others) in files.iter().zip(files.iter().cycle().skip(1)) {
        for (at, (name, bytes)) in sections.iter().enumerate() {
            let mut changed = sections.clone();
            changed.remove(at);
            let error = examine(&assemble(&changed), at, true).unwrap_err();
            assert_eq!(blamed(&error), Some(&**name), "{error}");

            let cut = |by: usize| bytes[..bytes.len().saturating_sub(by)].to_vec();
            let longer = |by: usize| [&bytes[..], &vec![0; by]].concat();
            let mut changed = sections.clone();
            for other in [cut(1), cut(8), cut(usize::MAX), longer(1), longer(8)] {
                changed[at].1 = other;
                let passes = examine(&assemble(&changed), at, true).is_ok();
                assert!(passes == (changed == *sections) || name == "alphabet.rules", "{name}");
            }
            for other in [0, 0xff]
                .map(|byte| vec![byte; bytes.len()])
                .into_iter()
                .chain([others[at].1.clone()])
            {
                changed[at].1 = other;
                _ = examine(&assemble(&changed), at, true);
            }
        }
    }
}
