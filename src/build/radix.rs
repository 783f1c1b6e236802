//! Sorts items by a 64-bit word in linear time.

use zerocopy::{FromBytes, Immutable, IntoBytes};

/// Up to this many items are sorted by comparison, at a bounded cost for each.
const COMPARE: usize = 2048;
const DIGIT_BITS: u32 = 11;

/// A word to sort by, and what it stands for.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub(super) struct Item {
    pub(super) word: u64,
    pub(super) id: u32,
    pub(super) extra: u32,
}

/// Sorts by `word`, most significant digit first. The order of equal words is unspecified.
///
/// `spare` is working space, which grows to the length of `items`.
#[inline]
pub(super) fn sort(items: &mut [Item], spare: &mut Vec<Item>) {
    if items.len() <= COMPARE {
        items.sort_unstable_by_key(|item| item.word);
    } else if !items.is_sorted_by_key(|item| item.word) {
        distribute(items, spare);
    }
}

/// Each level of the recursion settles a digit, so there are at most six.
fn distribute(items: &mut [Item], spare: &mut Vec<Item>) {
    let differing = items.iter().fold(0, |bits, item| bits | (item.word ^ items[0].word));
    let shift = (u64::BITS - differing.leading_zeros()).saturating_sub(DIGIT_BITS);
    let digit = |item: &Item| (item.word >> shift) as usize % (1 << DIGIT_BITS);
    let mut next = [0u32; 1 << DIGIT_BITS];
    items.iter().for_each(|item| next[digit(item)] += 1);
    exclusive_sums(&mut next);
    spare.clear();
    spare.extend_from_slice(items);
    for item in spare.iter() {
        items[next[digit(item)] as usize] = *item;
        next[digit(item)] += 1;
    }
    let mut start = 0;
    for end in next.map(|end| end as usize) {
        if end - start > 1 {
            sort(&mut items[start..end], spare);
        }
        start = end;
    }
}

/// Replaces each count by the sum of those before it.
pub(super) fn exclusive_sums(counts: &mut [u32]) {
    let mut sum = 0;
    for count in counts {
        (*count, sum) = (sum, sum + *count);
    }
}

/// Notes in `places` where each number stands in `order`.
pub(super) fn invert(order: &[u32], places: &mut [u32]) {
    for (place, &number) in order.iter().enumerate() {
        places[number as usize] = place as u32;
    }
}
