//! Faults that take more than one changed byte or one query to show.

use ambitrie::{Builder, Index, Layout};

use super::container::{assemble, section, split};
use super::exercise;

fn sections_of(keys: &[&str], layout: Layout) -> Vec<super::container::Section> {
    let mut builder = Builder::default();
    builder.set_layout(layout);
    keys.iter().try_for_each(|key| builder.add(key)).unwrap();
    split(&builder.into_bytes().unwrap()).unwrap()
}

#[test]
fn a_false_depth_does_not_make_a_speller_grow_from_key_to_key() {
    let mut sections = sections_of(&["aaaa", "bbbb"], Layout::Full);
    // Two heads of 8 + 24 bits: each a child of the root, and a million symbols deep.
    let rows = [1_000_000 << 8, 1_000_000 << 8 | 5u32].map(u32::to_le_bytes);
    let header = [2, 24 << 8 | 8u64].map(u64::to_le_bytes);
    *section(&mut sections, "trie.segments") =
        [header.as_flattened(), rows.as_flattened(), &[0; 8]].concat();
    let index = Index::from_vec(assemble(&sections)).unwrap();
    let mut speller = index.speller();
    for key in index.keys().cycle().take(100) {
        assert!(speller.spell(key.node()).len() < index.trie().nodes().len());
    }
}

#[test]
fn any_depths_and_minima_of_a_compact_trie_are_survived() {
    let sound = split(&super::specimens::deep(250, Layout::Compact)).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut sections = sound.clone();
        // Wider than this trie needs, so that a depth can be any number.
        let width = [1, 2, 4][random.usize(..3)];
        for name in ["trie.depths", "trie.minima"] {
            let bytes = section(&mut sections, name);
            let mut widened = |&own: &u8| {
                let depth = [own.into(), 0, u32::MAX, random.u32(..)][random.usize(..4)];
                depth.to_le_bytes().into_iter().take(width)
            };
            *bytes = bytes.iter().flat_map(&mut widened).collect();
        }
        let index = Index::from_vec(assemble(&sections)).unwrap();
        exercise::everything(&index, &mut random);
        assert!(index.verify_deep().is_err());
    }
}
