//! The one place that tells a header from the other rows that hold a column's name: a title, a
//! line of a preamble, or data.
//!
//! The first row with every name is the header, unless it looks like data below others of its
//! kind, or a later one fits the table where it does not. A close call comes with a doubt.

use std::collections::{BTreeMap, HashSet};

use super::column::loose;
use super::look::votes;
use super::sample::Sample;
use super::{Cells, Columns};
use crate::input::error::Error;

/// The rows below a candidate that show what its table is like.
pub const WITNESSES: usize = 20;
/// How many rows of its own width a header may have below it and still turn out to be a preamble.
const LONGEST_PREAMBLE: usize = 40;
/// The same for a header of one cell, which may be a title above notes.
const LONGEST_NOTES: usize = 1000;
/// A name that is in this many rows is data.
const MOST_CANDIDATES: usize = 200;

pub struct Header<'a> {
    /// A cursor at the header.
    pub place: Sample<'a>,
    /// The rows above it, without the empty ones.
    pub rows_above: usize,
    pub doubt: Option<&'static str>,
}

/// A row that has every name, and what speaks for and against it.
struct Candidate<'a> {
    cells: &'a Cells,
    /// Above 0 it looks like a header, and below 0 like data.
    score: isize,
    /// Whether most rows below are as wide as it is.
    fits: bool,
    follows_gap: bool,
    /// Whether the row just above is no sign that it is in the middle of a table.
    starts_block: bool,
    /// Whether the row just above looks like the data below.
    follows_data: bool,
}

pub fn find<'a>(mut sample: Sample<'a>, columns: &Columns) -> Option<Header<'a>> {
    let mut best: Option<Header<'a>> = None;
    // The rows so far, by their number of filled cells. Comments are left out.
    let mut widths = BTreeMap::<usize, usize>::new();
    let (mut previous, mut rows_above, mut candidates) = (Cells::default(), 0, 0);
    // The rows since the best header that would be its data.
    let mut between = 0;
    while between < LONGEST_NOTES && candidates < MOST_CANDIDATES && sample.advance(true) {
        let row = sample.row();
        if let Some(named) = columns.named_in(row) {
            candidates += 1;
            let candidate = Candidate::new(&sample, &named, &previous);
            let header = |doubt| Some(Header { place: sample.clone(), rows_above, doubt });
            match &mut best {
                None => {
                    let peers = widths.range(row.filled()..).map(|(_, rows)| rows).sum();
                    if peers == 0 || candidate.score >= 0 {
                        best = header(candidate.doubt(peers));
                    }
                }
                Some(first) if repeats(first.place.row(), row) => break,
                Some(first) if candidate.displaces(first.place.row(), between) => {
                    let is_title = first.place.row().filled() == 1 && between == 0;
                    best = header((!is_title).then_some("a row above it has the same name"));
                    between = 0;
                }
                Some(first) if candidate.rivals(between) => {
                    first.doubt = Some("a row below it has the same name, and is read as data");
                }
                Some(_) => {}
            }
        }
        if !is_comment(row) {
            *widths.entry(row.filled()).or_default() += 1;
            let is_below = |best: &Header<'_>| best.rows_above < rows_above;
            between += usize::from(best.as_ref().is_some_and(is_below));
        }
        previous.clone_from(row);
        rows_above += 1;
    }
    best
}

impl<'a> Candidate<'a> {
    fn new(sample: &'a Sample<'_>, named: &[usize], previous: &Cells) -> Self {
        let cells = sample.row();
        let mut below = sample.below(WITNESSES);
        let fits = 2 * below.iter().filter(|row| is_as_wide(cells, row)).count() > below.len();
        let starts_block =
            sample.follows_gap || previous.filled() < cells.filled() || is_comment(previous);
        if below.is_empty() {
            below.push(previous.clone());
        }
        // Two names in one row are seldom an accident.
        let has_two = named.iter().any(|&at| at != named[0]);
        let score = votes(cells, named, &below);
        Self {
            cells,
            score: if has_two { score.max(starts_block.into()) } else { score },
            fits,
            follows_gap: sample.follows_gap,
            starts_block,
            follows_data: !starts_block && votes(previous, &[], &below) < 0,
        }
    }

    /// Says what speaks against it as the first candidate, below `peers` rows that are as full.
    fn doubt(&self, peers: usize) -> Option<&'static str> {
        let has_only_title = peers == 0 || (peers == 1 && self.follows_gap);
        if self.score < 0 {
            Some("it looks like data")
        } else if !has_only_title && (self.score == 0 || self.follows_data) {
            Some("the rows above it, which are skipped, look like rows of the same table")
        } else {
            None
        }
    }

    /// Tells whether this may as well be the header as the one `between` rows further up.
    fn rivals(&self, between: usize) -> bool {
        let may_end_preamble = self.follows_gap || (between < 3 && self.cells.filled() > 1);
        self.score > 0 || (self.score == 0 && may_end_preamble)
    }

    /// Tells whether this is the header and not `first`, which is `between` rows further up.
    fn displaces(&self, first: &Cells, between: usize) -> bool {
        if self.score < 0 || (between > LONGEST_PREAMBLE && first.filled() > 1) {
            false
        } else if !is_as_wide(first, self.cells) {
            self.fits && (self.starts_block || self.score > 0 || between == 0)
        } else if self.cells.filled() == 1 {
            between == 0 && (self.follows_gap || is_comment(first))
        } else {
            self.score > 0 && (self.follows_gap || between == 0)
        }
    }
}

pub fn is_comment(row: &Cells) -> bool {
    row.get(0).is_some_and(|cell| cell.starts_with(b"#"))
}

/// Tells whether `row` has a cell for each of the header's, and nothing beyond them.
fn is_as_wide(header: &Cells, row: &Cells) -> bool {
    (row.filled_len()..=row.len()).contains(&header.filled_len())
}

/// Tells whether `row` is a header again: it has the names in `header`, two at least, in any order.
/// It may have more columns or fewer.
pub fn repeats(header: &Cells, row: &Cells) -> bool {
    let names = |row: &Cells| -> HashSet<_> {
        row.iter().map(loose).filter(|name| !name.is_empty()).collect()
    };
    let first = names(header);
    let shared = first.intersection(&names(row)).count();
    shared >= 2 && (shared == first.len() || shared == row.len())
}

/// Describes the failure to find a header, and returns the offset of the row most like one.
pub fn missing(mut sample: Sample<'_>, columns: &Columns) -> (Option<usize>, Error) {
    let mut closest: Option<(_, usize, Cells)> = None;
    let mut is_in_data = false;
    while sample.advance(true) {
        let row = sample.row();
        if closest.is_some() && columns.named_in(row).is_some() {
            is_in_data = true;
            continue;
        }
        // A title is one cell, and a header is the first row of more.
        let likeness = (columns.count_in(row), !is_comment(row), row.filled().min(2));
        if closest.as_ref().is_none_or(|(best, ..)| likeness > *best) {
            closest = Some((likeness, sample.start, row.clone()));
        }
    }
    let (start, row) = closest.map(|(_, start, row)| (Some(start), row)).unwrap_or_default();
    let error = columns.missing_from(&row);
    let clause = "a later row has the name but looks like data; if that is the header, delete \
                  the rows above it";
    (start, if is_in_data { error.and(clause) } else { error })
}
