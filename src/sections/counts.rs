//! The counts of a pattern, each in O(1) time from its span.
//!
//! Each trie node *adds* the keys (or their weight) below it at its leaf, so the sum over a span
//! counts a key once for each of its matches. But a key can hold a pattern twice: `banana` has `an`
//! at `ban` and again at `banan`. So each trie node also lists its amount as *repeated*, at a place
//! that lies strictly inside the span of just those patterns that have matched higher on its path.
//! Taking that off counts each key once.
//!
//! The places run from the last to the first, which is the order in which a build completes them.

use super::{Shape, Span};
use crate::bits::{Monotone, MonotoneWriter, SmallSums, SmallSumsWriter, SparseSums};
use crate::error::Result;
use crate::file::{Section, Source};

pub(crate) const KEY_NAMES: &[&str] = &["counts.added", "counts.repeated"];
pub(crate) const WEIGHT_NAMES: &[&str] = &["counts.weight_added", "counts.weight_repeated"];

pub(crate) struct CountsWriter {
    shape: Shape,
    added: SmallSumsWriter,
    /// Each amount with its place, counted from the last.
    repeated: Vec<(u32, u64)>,
}

impl CountsWriter {
    pub(crate) fn new(shape: Shape) -> Self {
        Self { shape, added: SmallSumsWriter::new(), repeated: Vec::new() }
    }

    /// Takes what each place adds, from the last to the first.
    #[inline]
    pub(crate) fn add(&mut self, amount: u64) {
        self.added.add(amount);
    }

    /// Takes what is repeated at a place that is not the first, once for each, in any order.
    #[inline]
    pub(crate) fn repeat(&mut self, place: u32, amount: u64) {
        if amount != 0 {
            self.repeated.push((self.shape.places - 1 - place, amount));
        }
    }

    /// The memory that the repeats so far will take at the most.
    #[inline]
    pub(crate) fn bytes_of_repeats(&self) -> u64 {
        (self.repeated.len() * (size_of::<(u32, u64)>() + size_of::<u64>())) as u64
    }

    pub(crate) fn finish(self, names: &[&'static str]) -> [Section; 2] {
        let places = self.shape.places;
        let (added, repeated) = (self.added.finish(), SparseSums::encode(places, &self.repeated));
        if self.shape.version > 1 {
            return [(names[0], added), (names[1], repeated)];
        }
        let added = SmallSums::exact(&added, places).expect("it was just encoded");
        let mut earlier = vec![0; places as usize];
        self.repeated.iter().for_each(|&(place, amount)| earlier[place as usize + 1] = amount);
        [
            (names[0], MonotoneWriter::sums((0..places).map(|at| added.between(at, at + 1)))),
            (names[1], MonotoneWriter::sums(earlier)),
        ]
    }
}

#[derive(Clone, Copy)]
enum Sums<'a> {
    Current {
        added: SmallSums<'a>,
        repeated: SparseSums<'a>,
    },
    /// Version 1 has plain prefix sums, and each repeat one place earlier.
    First {
        added: Monotone<'a>,
        repeated: Monotone<'a>,
    },
}

/// The sums for keys, or those for weights, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Counts<'a> {
    sums: Sums<'a>,
    places: u32,
}

impl<'a> Counts<'a> {
    pub(crate) fn open(file: &impl Source<'a>, names: &[&str], shape: Shape) -> Result<Self> {
        let places = shape.places;
        let plain = |name| file.parse_if(name, |it: &Monotone| it.len() == u64::from(places) + 1);
        let sums = match shape.version {
            1 => Sums::First { added: plain(names[0])?, repeated: plain(names[1])? },
            _ => Sums::Current {
                added: file.parse(names[0], |bytes| SmallSums::exact(bytes, places))?,
                repeated: file.parse_if(names[1], |it: &SparseSums| it.len() == places)?,
            },
        };
        Ok(Self { sums, places })
    }

    /// The span's places, counted from the last.
    #[inline(always)]
    fn mirrored(&self, span: Span) -> (u32, u32) {
        (self.places.wrapping_sub(span.end), self.places.wrapping_sub(span.start))
    }

    /// Starts to load what [`every_match`](Self::every_match) reads, or [`once`](Self::once).
    #[inline(always)]
    pub(crate) fn prefetch(&self, span: Span, is_once: bool) {
        let Sums::Current { added, repeated } = &self.sums else { return };
        let (start, end) = self.mirrored(span);
        added.prefetch(start);
        added.prefetch(end);
        if is_once && span.len() != 1 {
            repeated.prefetch(start);
            repeated.prefetch(end);
        }
    }

    /// The total with a key counted for each of its matches.
    #[inline(always)]
    pub(crate) fn every_match(&self, span: Span) -> u64 {
        let (start, end) = self.mirrored(span);
        match &self.sums {
            Sums::Current { added, .. } => added.between(start, end),
            Sums::First { added, .. } => added.between(start, end),
        }
    }

    /// The total with each key counted once.
    #[inline(always)]
    pub(crate) fn once(&self, span: Span) -> u64 {
        let (start, end) = self.mirrored(span);
        let repeated = match &self.sums {
            Sums::Current { .. } if span.len() <= 1 => 0,
            Sums::Current { repeated, .. } => repeated.between(start, end.wrapping_sub(1)),
            Sums::First { repeated, .. } => repeated.between(start, end),
        };
        self.every_match(span).wrapping_sub(repeated)
    }
}
