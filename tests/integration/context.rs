//! Extensions and contexts in damaged files.

use std::hint::black_box;

use ambitrie::Side;

use crate::damage::{each_opened, places, samples};
use crate::oracle::COUNTS;

const SIDES: [Side; 2] = [Side::Left, Side::Right];

#[test]
fn damage_gives_no_more_extensions_than_there_are_nodes() {
    for bytes in samples() {
        each_opened(&bytes, |index| {
            for side in SIDES {
                let mut cursor = index.cursor();
                for _ in 0..6 {
                    let context = black_box(cursor.context(side, COUNTS[1], usize::MAX));
                    assert!(context.len() <= places(index));
                    cursor = cursor.extensions(side).last().map_or(cursor, |(_, longer)| longer);
                }
            }
        });
    }
}
