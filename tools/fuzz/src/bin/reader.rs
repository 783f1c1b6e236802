//! Reads any bytes as an index or a catalog, with their checksums repaired. No query may panic, hang or take
//! much memory, and if deep verification passes the answers must be right.

#![cfg_attr(fuzzing, no_main)]

use std::hint::black_box;

use ambitrie::catalog::Catalog;
use ambitrie::inspect::Survey;
use ambitrie::{Index, Layout};
use ambitrie_fuzz::container::{assemble_as, repair, split};
use ambitrie_fuzz::{answers, catalogs, exercise, specimens};
use fastrand::Rng;
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

fuzz_target!(|bytes: &[u8]| read(bytes));

fuzz_mutator!(|room: &mut [u8], len: usize, most: usize, seed: u32| {
    match mutate(&room[..len], &mut Rng::with_seed(seed.into())) {
        Some(file) if file.len() <= most => {
            room[..file.len()].copy_from_slice(&file);
            file.len()
        }
        _ => fuzzer_mutate(room, len, most),
    }
});

fn read(bytes: &[u8]) {
    black_box(Survey::from_bytes(bytes).map(|survey| survey.sections().count()).ok());
    let mut file = bytes.to_vec();
    repair(&mut file);
    if let Ok(catalog) = Catalog::from_bytes(&file) {
        catalogs::exercise(&catalog);
        catalog.verify_deep().into_iter().for_each(|()| catalogs::check(&catalog));
    }
    let Ok(index) = Index::from_bytes(&file) else { return };
    let mut random = Rng::with_seed(crc32fast::hash(&file).into());
    exercise::everything(&index, &mut random);
    if index.verify_deep().is_ok() {
        answers::check(&index, &mut random);
    }
}

/// Changes one section, mostly within its length, or starts afresh from a sound file. `None` leaves
/// the file to libFuzzer's own changes, which reach the header.
fn mutate(file: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let layout = if random.bool() { Layout::Full } else { Layout::Compact };
    let mut sections = match random.u16(..1000) {
        0 => return random.choice(specimens::of_each_alphabet(layout)),
        1 => return Some(specimens::deep(random.usize(100..600), layout)),
        2 => return Some(specimens::deep(4200, Layout::Compact)),
        3 => return random.choice(specimens::OF_VERSION_1).map(<[u8]>::to_vec),
        4..8 => return Some(catalogs::specimen(layout)),
        8..50 => return None,
        _ => split(file)?,
    };
    let (_, bytes) = random.choice(&mut sections)?;
    let len = bytes.len();
    bytes.resize(len + 16, 0);
    let mutated = fuzzer_mutate(bytes, len, len + 16);
    bytes.truncate(if random.u8(..16) == 0 { mutated } else { len });
    Some(assemble_as(Survey::from_bytes(file).ok()?.format_version(), &sections))
}

#[cfg(not(fuzzing))]
fn main() {
    eprintln!("run this with `cargo fuzz`: see docs/reliability.md");
}
