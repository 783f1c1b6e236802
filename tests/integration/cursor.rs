//! The cursor of one file: that a pattern has one node of the suffix tree, and the cursor's size.

use std::collections::BTreeSet;

use ambitrie::{Cursor, Index};

use crate::keysets;
use crate::oracle::{LAYOUTS, Word};

/// Each pattern of up to five symbols that can be reached is reached in every possible order.
#[test]
fn every_order_of_extension_gives_the_same_cursor() {
    for oracle in keysets::edge_cases().chain((0..60).map(keysets::small)) {
        for index in LAYOUTS.map(|layout| oracle.index_in(layout)) {
            let alphabet: BTreeSet<u32> = oracle.keys.keys().flatten().copied().collect();
            let mut pending = vec![(index.cursor(), Word::new())];
            while let Some((cursor, pattern)) = pending.pop() {
                for &number in alphabet.iter().take(4) {
                    let symbol = oracle.symbol(&index, number).unwrap();
                    let left = (cursor.extend_left(symbol), [&[number], &pattern[..]].concat());
                    let right = (cursor.extend_right(symbol), [&pattern[..], &[number]].concat());
                    for (next, grown) in [left, right] {
                        oracle.check(&index, &grown, false, next);
                        let found = index.find(oracle.text(&grown));
                        assert_eq!(found.map(Cursor::node), next.map(Cursor::node));
                        pending.extend(next.filter(|_| grown.len() < 5).map(|next| (next, grown)));
                    }
                }
            }
        }
    }
}

#[test]
fn an_index_is_shared_between_threads_and_a_cursor_is_small() {
    fn shareable<T: Send + Sync>() {}
    shareable::<Index<'_>>();
    shareable::<Cursor<'_>>();
    assert!(size_of::<Option<Cursor<'_>>>() <= 32);
}
