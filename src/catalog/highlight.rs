//! A suggestion, and the parts of its name that the typed text stands for.

use std::cmp::Reverse;
use std::ops::Range;

use super::terms::words;
use super::{Record, score};
use crate::alphabet::fold::Folded;
use crate::search::nearest_start;

/// A record that fits what has been typed. See [`Catalog::suggest`](super::Catalog::suggest).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Suggestion<'c> {
    /// The record.
    pub record: Record<'c>,
    /// The typos that it took to fit.
    pub typos: usize,
    /// The name or alias that fitted best.
    pub matched: &'c str,
    /// The bytes of `matched` that the text stands for. They are in order, and none overlaps another.
    pub highlights: Vec<Range<usize>>,
}

/// Where the text fits a record.
pub(super) struct Where<'c> {
    pub(super) record: Record<'c>,
    pub(super) slot: u32,
    pub(super) typos: usize,
    /// Whether its words were found one by one.
    pub(super) is_apart: bool,
    pub(super) fuzzy: Option<usize>,
}

impl<'c> Suggestion<'c> {
    pub(super) fn new(found: Where<'c>, text: &[char], room: &mut Folded) -> Self {
        let Where { record, slot, typos, is_apart, fuzzy } = found;
        let matched = record.tables.name(record.rank, slot);
        let (name, mut places) = (room.set(matched), Vec::new());
        if is_apart {
            let mut words = Vec::from_iter(words(text));
            words.sort_by_key(|word| Reverse(word.len()));
            for word in words {
                places.extend(locate(
                    word,
                    name,
                    score::word_typos(word, fuzzy).min(typos),
                    &places,
                ));
            }
            places.sort_by_key(|place| place.start);
        } else if !text.is_empty() {
            places.extend(locate(text, name, typos, &[]));
        }
        places.iter_mut().for_each(|place| *place = room.span(place.clone()));
        // One character may fold into several words.
        places.dedup_by(|next, last| {
            let overlaps = next.start < last.end;
            last.end = if overlaps { last.end.max(next.end) } else { last.end };
            overlaps
        });
        Self { record, typos, matched, highlights: places }
    }

    /// The [`highlights`](Self::highlights), counted in characters.
    pub fn char_highlights(&self) -> impl Iterator<Item = Range<usize>> {
        let chars = |bytes: usize| self.matched.get(..bytes).map_or(0, |it| it.chars().count());
        self.highlights.iter().map(move |range| chars(range.start)..chars(range.end))
    }
}

/// The best place of `text` in `name` that is not `taken`: the start of a word, then anywhere, and
/// then the start of a word with the fewest typos.
fn locate(
    text: &[char],
    name: &[char],
    typos: usize,
    taken: &[Range<usize>],
) -> Option<Range<usize>> {
    let is_free = |place: &Range<usize>| {
        taken.iter().all(|it| it.end <= place.start || place.end <= it.start)
    };
    let starts = (0..name.len()).filter(|&at| at == 0 || name[at - 1] == ' ');
    let exact = |at: usize| {
        Some(at..at + text.len()).filter(|it| name[at..].starts_with(text) && is_free(it))
    };
    if let Some(place) = starts.clone().find_map(exact).or_else(|| (0..name.len()).find_map(exact))
    {
        return Some(place);
    }
    (1..=typos).find_map(|limit| {
        starts.clone().find_map(|at| {
            let len = nearest_start(text, &name[at..], limit)?;
            // A typo at the end may stand for a space, which is nothing to show.
            let len = len - usize::from(name[at..at + len].ends_with(&[' ']));
            Some(at..at + len).filter(|place| len > 0 && is_free(place))
        })
    })
}
