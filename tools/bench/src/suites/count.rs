//! Counting whole patterns, at every length. No turn repeats the patterns of another.

use ambitrie::{Count, Index};
use anyhow::Result;

use crate::Bench;
use crate::cells::{Sheet, Unit};
use crate::corpus::Corpus;
use crate::measure::{Contestant, Outcome, digest};
use crate::patterns::Drawer;
use crate::peers::{self, Batch, DEEP_TABLE, SMALL_TABLE};

pub const SINGLY: &str = "occurrences, singly";
pub const BATCHED: &str = "occurrences, in batches";
pub const KEYS_SINGLY: &str = "keys, singly";
pub const KEYS_BATCHED: &str = "keys, in batches";
/// The longest patterns whose counts genedex's table holds.
pub const TABLE_DEPTH: &str = "table depth";
/// The case in which each pattern has any of the other cases' lengths.
pub const MIXED: &str = "mixed";

/// Each work, what it counts, and whether in a batch.
const WORKS: [(&str, Count, bool); 4] = [
    (SINGLY, Count::Occurrences, false),
    (BATCHED, Count::Occurrences, true),
    (KEYS_SINGLY, Count::Keys, false),
    (KEYS_BATCHED, Count::Keys, true),
];

fn ours<'a>(
    layout: &str,
    index: &'a Index<'_>,
    by: Count,
    is_batch: bool,
) -> Contestant<'a, Batch> {
    Contestant::new(layout, move |batch: &Batch| {
        let patterns = batch.patterns();
        Ok(Outcome::of(index.as_bytes().len(), || match is_batch {
            true => digest(index.count_many(patterns.iter().copied(), by)),
            false => digest(patterns.iter().map(|&pattern| index.count(pattern, by))),
        }))
    })
}

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let indexes = corpus.indexes()?;
    let mut deep = [
        peers::genedex(bench, corpus, "condensed", DEEP_TABLE)?,
        peers::genedex(bench, corpus, "flat", DEEP_TABLE)?,
    ];
    // These are smaller and slower. They are timed once, for the plot of size against time.
    let mut small = [
        peers::genedex(bench, corpus, "condensed", SMALL_TABLE)?,
        peers::sdsl(bench, corpus, "hu-tucker")?,
    ];
    let depth = peers::table_depth(corpus, DEEP_TABLE)?;
    sheet.fact(TABLE_DEPTH, "", "genedex", depth.into(), "symbols");

    let mut drawer = Drawer::new(&corpus.text, bench.seed);
    let lengths = drawer.lengths((1..=16).map(|len| len..=len));
    let cases = lengths.chunks(1).map(|len| (len[0].to_string(), len));
    for (case, lengths) in cases.chain([(MIXED.into(), &lengths[..])]) {
        let mean_len = lengths.iter().sum::<usize>() / lengths.len().max(1);
        let count = bench.patterns as usize * 8 / mean_len.clamp(4, 64);
        for (work, by, is_batch) in WORKS {
            let layouts = indexes.iter().map(|(layout, index)| ours(layout, index, by, is_batch));
            let mut contestants = Vec::from_iter(layouts);
            // An FM-index cannot count keys.
            if by == Count::Occurrences {
                let request = if is_batch { "batch" } else { "single" };
                contestants.extend(deep.iter_mut().map(|peer| peer.contestant(request)));
            }
            if (work, &*case) == (SINGLY, MIXED) {
                contestants.extend(small.iter_mut().map(|peer| peer.contestant("single")));
            }
            let draw = || {
                let pieces = drawer.pieces(lengths, count);
                let lines = drawer.some_changed(&pieces);
                Batch::new(corpus, corpus.narrow(&lines)?, lines)
            };
            let timings = bench.queries().run_on(draw, contestants)?;
            sheet.times(work, &case, Unit::NanosPer(count), &timings);
        }
    }
    Ok(())
}
