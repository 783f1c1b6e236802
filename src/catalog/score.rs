//! How well a record answers a text: its merit, times a factor for each way in which the fit is
//! better or worse than that of a name's start. `docs/catalogs.md` lists them for users.
//!
//! Every factor is a power of two, so no product is rounded, and equal fits keep the order of rank.

use std::cmp::Reverse;

use super::tables::List;
use super::terms::{is_number, words};
use crate::alphabet::fold::is_jamo;

/// The text is in an alias. The file's postings are sorted by this and by [`LATER_WORD`], so those
/// two are part of the format.
pub(super) const ALIAS: f64 = 1.0 / 128.0;
/// It starts a word other than the first.
pub(super) const LATER_WORD: f64 = 1.0 / 8.0;
/// It starts inside a word.
pub(super) const INSIDE: f64 = 1.0 / 256.0;
/// Its words are found apart or in another order.
pub(super) const APART: f64 = 1.0 / 16.0;
/// A space follows a typed word, and the name's word ends there too.
pub(super) const WORD_END: f64 = 16.0;
/// It has typos, and is all of the name.
pub(super) const WHOLE_WITH_TYPOS: f64 = 16.0;

const TYPO: f64 = 1.0 / 4096.0;

/// Text of so many letters may have one typo, and two.
const LETTERS_FOR_TYPOS: [usize; 2] = [4, 9];

/// A text of `len` characters is all of the name. The longer it is, the less is that an accident.
pub(super) fn whole(len: usize) -> f64 {
    const LONGEST: usize = 20;
    f64::from(2u32 << len.min(LONGEST))
}

pub(super) fn typos(count: usize) -> f64 {
    (0..count).fold(1.0, |factor, _| factor * TYPO)
}

/// The typos that a text may have, unless the caller says. Its numbers earn it none. A letter of
/// Hangul counts half, as a syllable has up to five, and a short word is a typo away from dozens.
pub(super) fn allowed_typos(text: &[char]) -> usize {
    let halves = |&c: &char| if is_jamo(c) { 1 } else { 2 };
    let words = words(text).filter(|word| !is_number(word));
    let spaced = words.map(|word| 2 + word.iter().map(halves).sum::<usize>());
    let letters = (spaced.sum::<usize>() / 2).saturating_sub(1);
    LETTERS_FOR_TYPOS.iter().filter(|&&least| letters >= least).count()
}

/// The typos that a word may have where the words stand apart. Even if the caller allows more, most
/// of its letters must be right.
pub(super) fn word_typos(word: &[char], fuzzy: Option<usize>) -> usize {
    match fuzzy {
        Some(typos) => typos.min((word.len() - 1) / 2),
        None => allowed_typos(word),
    }
}

/// The factor for where in the record a key is.
pub(super) fn place(list: List, is_alias: bool) -> f64 {
    (if list == List::Words { LATER_WORD } else { 1.0 }) * if is_alias { ALIAS } else { 1.0 }
}

/// A record's points, and then its rank. Greater is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score(u64, Reverse<u32>);

impl Score {
    /// The bits of numbers from 0 sort as the numbers do.
    pub(super) fn new(points: f64, rank: u32) -> Self {
        Self(points.to_bits(), Reverse(rank))
    }

    pub(super) fn rank(self) -> u32 {
        self.1.0
    }
}
