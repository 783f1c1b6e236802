//! Changes every byte of small files, and asks what verification and the queries make of it.

use ambitrie::catalog::Catalog;
use ambitrie::{Error, ErrorKind, Index, Layout, SectionInfo};
use fastrand::Rng;

use super::container::{assemble, assemble_as, repair, split};
use super::{answers, catalogs, each_change, exercise, specimens};
use crate::oracle::LAYOUTS;

/// The most heap that opening, verifying and querying a file may take. Only the few files of over
/// 32 KiB get more than 1 MiB.
fn most_bytes(file: &[u8]) -> u64 {
    (32 * file.len() as u64).max(1 << 20)
}

pub fn blamed(error: &Error) -> Option<&str> {
    match error.kind() {
        ErrorKind::DamagedSection { section, .. } => Some(section),
        _ => None,
    }
}

#[test]
fn verify_names_the_section_of_every_changed_byte_padding_included() {
    let small = LAYOUTS.map(specimens::of_each_alphabet).concat();
    for file in small.into_iter().chain(LAYOUTS.map(|layout| specimens::deep(250, layout))) {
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
    assert!(heap.bytes_max <= most_bytes(file), "{} bytes", heap.bytes_max);
    verdict
}

/// Changes the bytes of each section under correct checksums: about as many as `most` gives for it,
/// evenly spaced. If `is_queried` holds for the section's name, each changed file is queried too.
fn sweep(file: &[u8], most: fn(SectionInfo<'_>) -> u64, is_queried: fn(&str) -> bool) {
    examine(file, 0, true).unwrap();
    let mut changed = file.to_vec();
    for section in Index::from_bytes(file).unwrap().sections() {
        let name = section.name;
        // A change in these can give other records, from which the rest then does not follow.
        let is_source =
            ["alphabet.", "values.", "weights."].iter().any(|group| name.starts_with(group))
                || ["trie.labels", "trie.heads", "trie.segments", "trie.depths", "trie.keys"]
                    .contains(&name);
        let Some(step) = section.bytes.checked_div(most(section)) else { continue };
        // An odd step comes to every byte of a word in turn.
        let step = step as usize | 1;
        for at in (section.offset as usize..).take(section.bytes as usize).step_by(step) {
            for flip in [1 << (at % 8), 0xff] {
                changed[at] ^= flip;
                repair(&mut changed);
                match examine(&changed, at * 256 + usize::from(flip), is_queried(name)) {
                    Ok(()) => assert!(
                        name.starts_with("alphabet.")
                            || name.starts_with("values.")
                            // A cache may hold other entries, and `examine` has checked the answers.
                            || name == "jump.table"
                            || has_same_rows(file, &changed, name),
                        "byte {at} in {name} passes"
                    ),
                    Err(error) if is_source => assert!(blamed(&error).is_some(), "{error}"),
                    // Both state the number of nodes, and neither has the better claim.
                    Err(error) if name == "stree.nodes" && at < section.offset as usize + 8 => {
                        assert!(matches!(blamed(&error), Some("stree.nodes" | "stree.leaves")))
                    }
                    // It states the sizes of the other sections of the links.
                    Err(error) if name == "macro.columns" => {
                        let group = blamed(&error).and_then(|name| name.split('.').next());
                        assert!(matches!(group, Some("macro" | "micro")), "byte {at}: {error}")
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
fn every_byte_of_a_full_file_of_each_alphabet() {
    for file in specimens::of_each_alphabet(Layout::Full) {
        sweep(&file, |_| u64::MAX, |_| true);
    }
}

#[test]
fn every_byte_of_a_compact_file_of_each_alphabet() {
    for file in specimens::of_each_alphabet(Layout::Compact) {
        sweep(&file, |_| u64::MAX, |_| true);
    }
}

/// Checks that the file has links in a column of bits, in one of bytes and in the macro table.
fn assert_has_each_form_of_links(file: &[u8]) {
    let index = Index::from_bytes(file).unwrap();
    let [all, bytes, bits] = ["micro.entries", "micro.bytes", "micro.bits"]
        .map(|name| index.section_rows(name).unwrap().range(0..u64::MAX).count());
    assert!(bytes > 0 && bits > 0 && all > bytes + bits, "{all}, {bytes}, {bits}");
}

#[test]
fn every_byte_of_a_file_of_deep_keys() {
    for layout in LAYOUTS {
        let file = specimens::deep(250, layout);
        assert_has_each_form_of_links(&file);
        sweep(&file, |_| u64::MAX, |_| true);
    }
}

#[test]
fn bytes_of_a_file_that_fills_every_table() {
    for layout in LAYOUTS {
        let file = specimens::deep(4200, layout);
        assert_has_each_form_of_links(&file);
        let index = Index::from_bytes(&file).unwrap();
        assert!(index.trie().nodes().len() > 64 * 64);
        for section in index.sections().filter(|section| section.name != "jump.table") {
            let mut rows = index.section_rows(section.name).into_iter();
            assert!(rows.any(|rows| rows.range(0..u64::MAX).next().is_some()), "{}", section.name);
        }
        let most = |it: SectionInfo<'_>| if it.bytes < 200 { u64::MAX } else { it.bytes / 97 };
        sweep(&file, most, |name| name == "trie.minima");
    }
}

#[test]
fn bytes_of_a_file_of_many_rare_symbols() {
    let most = |section: SectionInfo<'_>| match section.name {
        "macro.table" | "micro.entries" | "micro.lengths" => 4,
        _ => 0,
    };
    LAYOUTS.into_iter().for_each(|layout| sweep(&specimens::wide(layout), most, |_| true));
}

#[test]
fn bytes_of_a_file_of_version_1() {
    specimens::OF_VERSION_1.iter().for_each(|file| sweep(file, |_| 5, |_| true));
}

#[test]
fn a_file_under_the_number_of_another_version_is_refused() {
    let [full, compact] = LAYOUTS.map(|layout| specimens::deep(250, layout));
    for (file, version) in [(&full[..], 1), (&compact, 1), (specimens::OF_VERSION_1[0], 2)] {
        assert!(Index::from_vec(assemble_as(version, &split(file).unwrap())).is_err());
    }
}

#[test]
fn every_byte_of_the_header_under_a_correct_checksum() {
    for [file, ..] in LAYOUTS.map(specimens::of_each_alphabet) {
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
}

#[test]
fn every_section_missing_emptied_resized_or_from_another_file() {
    let files = LAYOUTS.map(specimens::of_each_alphabet).concat();
    let files = Vec::from_iter(files.iter().map(|file| split(file).unwrap()));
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
                .chain(others.iter().filter(|other| other.0 == *name).map(|other| other.1.clone()))
            {
                changed[at].1 = other;
                _ = examine(&assemble(&changed), at, true);
            }
        }
    }
}

#[test]
fn opening_a_catalog_sees_every_changed_byte() {
    for file in LAYOUTS.map(catalogs::specimen) {
        each_change(&file, |at, changed| {
            assert!(Catalog::from_bytes(changed).is_err(), "byte {at}")
        });
    }
}

#[test]
fn every_byte_of_a_catalog_under_correct_checksums() {
    let (mut opened, mut refused) = (0, 0);
    for file in LAYOUTS.map(catalogs::specimen) {
        let sound = Catalog::from_bytes(&file).unwrap();
        each_change(&file, |at, changed| {
            let within =
                |it: &SectionInfo<'_>| (it.offset..it.offset + it.bytes).contains(&(at as u64));
            let Some(section) = sound.sections().find(within) else { return };
            let mut changed = changed.to_vec();
            repair(&mut changed);
            let Ok(catalog) = Catalog::from_bytes(&changed) else { return };
            opened += 1;
            let heap = allocation_counter::measure(|| catalogs::exercise(&catalog));
            assert!(heap.bytes_max <= most_bytes(&file), "byte {at}: {} bytes", heap.bytes_max);
            match catalog.verify_deep() {
                Ok(()) => {
                    assert!(
                        !["catalog.entries", "catalog.postings", "catalog.holders"]
                            .contains(&section.name)
                    );
                    catalogs::check(&catalog);
                }
                Err(_) => refused += 1,
            }
        });
    }
    assert!(opened > 1000 && refused > opened / 2, "{refused} of {opened}");
}
