//! Deep verification passes whatever the specification allows, and nothing that the builder refuses.

use ambitrie::{Alphabet, Builder, Index, Layout, Normalization};
use fastrand::Rng;

use super::container::{Section, assemble, section, split};
use super::sweep::blamed;
use super::{answers, specimens};
use crate::keysets;
use crate::oracle::LAYOUTS;

#[track_caller]
fn assert_passes(sections: &[Section]) {
    let index = Index::from_vec(assemble(sections)).unwrap();
    index.verify_deep().unwrap();
    answers::check(&index, &mut Rng::with_seed(1));
}

/// The packed table at the front of `bytes`, with each field three bits wider.
fn widened(bytes: &mut &[u8]) -> Vec<u8> {
    let (header, data) = bytes.split_at(16);
    let rows = u64::from_le_bytes(*header.first_chunk().unwrap()) as usize;
    let widths = header[8..].iter().map(|&width| usize::from(width)).filter(|&width| width > 0);
    let (mut bits, mut read) = (Vec::new(), 0);
    for width in std::iter::repeat_n(widths, rows).flatten() {
        bits.extend((read..read + width).map(|bit| data[bit / 8] >> (bit % 8) & 1).chain([0; 3]));
        read += width;
    }
    *bytes = &data[8 * read.div_ceil(64) + 8..];
    bits.resize(bits.len().next_multiple_of(64) + 64, 0);
    let widths = header[8..].iter().map(|&width| if width == 0 { 0 } else { width + 3 });
    let data = bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, bit| byte << 1 | bit));
    header[..8].iter().copied().chain(widths).chain(data).collect()
}

#[test]
fn all_that_the_builder_makes_passes() {
    let sets = (0..200).map(keysets::small).chain(keysets::edge_cases());
    for oracle in sets.chain(keysets::bad_shapes(300)).chain(keysets::large()) {
        LAYOUTS.into_iter().for_each(|layout| oracle.index_in(layout).verify_deep().unwrap());
    }
}

#[test]
fn wider_fields_pass() {
    for layout in LAYOUTS {
        let mut sections = split(&specimens::deep(4200, layout)).unwrap();
        let shared = "alphabet.symbols macro.table macro.columns micro.lengths micro.runs";
        let own = match layout {
            Layout::Full => {
                "trie.segments trie.ends la.nodes la.jumps la.ladders stree.nodes lca.tour \
             lca.blocks lca.resumed lca.sparse"
            }
            _ => "trie.labels samples.nodes",
        };
        let selects = ["lca.tour", "micro.lengths", "micro.runs"];
        for name in shared.split(' ').chain(own.split(' ')) {
            let bytes = section(&mut sections, name);
            let bits = u64::from_le_bytes(*bytes.first_chunk().unwrap()) as usize;
            let tables =
                bytes.split_off(if selects.contains(&name) { 16 + bits / 64 * 8 } else { 0 });
            let mut rest = &tables[..];
            while !rest.is_empty() {
                bytes.extend(widened(&mut rest));
            }
        }
        assert_passes(&sections);
    }
}

#[test]
fn another_order_of_sections_and_other_caches_pass() {
    for layout in LAYOUTS {
        let mut sections = split(&specimens::deep(1500, layout)).unwrap();
        sections.reverse();
        assert_passes(&sections);

        // The direct table of the alphabet, with no rows.
        let symbols = section(&mut sections, "alphabet.symbols");
        let mut direct = &symbols[..];
        widened(&mut direct);
        symbols.truncate(symbols.len() - direct.len());
        symbols.extend([0u64, 1, 0].map(u64::to_le_bytes).as_flattened());
        assert_passes(&sections);

        // The jump table with one entry in each bucket, and then with no bucket.
        for bucket in section(&mut sections, "jump.table").chunks_exact_mut(64) {
            bucket[4..16].fill(0);
            bucket[32..].fill(0);
        }
        assert_passes(&sections);
        *section(&mut sections, "jump.table") = vec![0; 4];
        assert_passes(&sections);
    }
}

#[test]
fn weights_that_overflow_the_counts_are_refused() {
    for layout in LAYOUTS {
        let [mut long, mut heavy] = [("abcdefgh", 2), ("", u64::MAX / 2)].map(|(key, weight)| {
            let mut builder = Builder::default();
            builder.set_layout(layout).add_record(key, weight, None).unwrap();
            split(&builder.into_bytes().unwrap()).unwrap()
        });
        std::mem::swap(section(&mut long, "weights.sums"), section(&mut heavy, "weights.sums"));
        let error = Index::from_vec(assemble(&long)).unwrap().verify_deep().unwrap_err();
        assert_eq!(blamed(&error), Some("weights.sums"));
    }
}

#[test]
fn a_file_that_lacks_any_one_section_does_not_open() {
    for layout in LAYOUTS {
        let [file, ..] = specimens::of_each_alphabet(layout);
        let sections = split(&file).unwrap();
        for lost in 0..sections.len() {
            let mut rest = sections.clone();
            let (name, _) = rest.remove(lost);
            assert_eq!(blamed(&Index::from_vec(assemble(&rest)).unwrap_err()), Some(&*name));
        }
    }
}

#[test]
fn bytes_are_never_normalized() {
    let mut builder = Builder::new(Alphabet::bytes().with_normalization(Normalization::Nfc));
    builder.add("e\u{301}").unwrap();
    let index = builder.into_index().unwrap();
    assert_eq!(index.key(0).unwrap().to_bytes(), "e\u{301}".as_bytes());

    let mut sections = split(index.as_bytes()).unwrap();
    section(&mut sections, "alphabet.rules")[2] = 1;
    assert_eq!(blamed(&Index::from_vec(assemble(&sections)).unwrap_err()), Some("alphabet.rules"));
}
