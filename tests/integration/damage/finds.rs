//! Faults that take more than one changed byte or one query to show.

use ambitrie::{Builder, Index};

use super::container::{assemble, section, split};

fn sections_of(keys: &[&str]) -> Vec<super::container::Section> {
    let mut builder = Builder::default();
    keys.iter().try_for_each(|key| builder.add(key)).unwrap();
    split(&builder.into_bytes().unwrap()).unwrap()
}

#[test]
fn a_false_depth_does_not_make_a_speller_grow_from_key_to_key() {
    let mut sections = sections_of(&["aaaa", "bbbb"]);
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
