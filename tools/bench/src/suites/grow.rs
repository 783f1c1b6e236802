//! Growing a pattern from its middle, one symbol to the right and then one to the left.

use ambitrie::{Anchor, Count, Index, Symbol};
use anyhow::{Context, Result};

use crate::Bench;
use crate::cells::{Sheet, Unit};
use crate::corpus::Corpus;
use crate::measure::{Contestant, Outcome, digest};
use crate::patterns::Drawer;
use crate::peers::{self, Batch};

/// The occurrences of `pattern`.
fn grow(index: &Index<'_>, pattern: &[Symbol]) -> Option<u64> {
    let (left, right) = pattern.split_at(pattern.len() / 2);
    let (mut cursor, mut left) = (index.cursor(), left.iter().rev());
    for &symbol in right {
        cursor = cursor.extend_right(symbol)?;
        if let Some(&symbol) = left.next() {
            cursor = cursor.extend_left(symbol)?;
        }
    }
    Some(cursor.count(Count::Occurrences))
}

fn ours<'a>(layout: &str, index: &'a Index<'_>, len: usize) -> Contestant<'a, Batch> {
    Contestant::new(layout, move |batch: &Batch| {
        let symbols = index.encode(batch.patterns().concat(), Anchor::None);
        let symbols = symbols.context("the index lacks a symbol of its keys")?;
        Ok(Outcome::of(index.as_bytes().len(), || {
            digest(symbols.chunks(len).map(|pattern| grow(index, pattern).unwrap_or(0)))
        }))
    })
}

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let indexes = corpus.indexes()?;
    let mut peers =
        [peers::sdsl(bench, corpus, "balanced")?, peers::sdsl(bench, corpus, "hu-tucker")?];
    let mut drawer = Drawer::new(&corpus.text, bench.seed);
    for len in drawer.lengths([3..=5, 6..=8, 9..=11, 12..=16]) {
        let count = 2 * bench.patterns as usize / len;
        let layouts = indexes.iter().map(|(layout, index)| ours(layout, index, len));
        let contestants = layouts.chain(peers.iter_mut().map(|peer| peer.contestant("grow")));
        let draw = || {
            let lines = drawer.pieces(&[len], count).join("\n");
            Batch::new(corpus, corpus.narrow(&lines)?, lines)
        };
        let timings = bench.queries().run_on(draw, contestants.collect())?;
        sheet.times("grow", &len.to_string(), Unit::NanosPer(count * len), &timings);
    }
    Ok(())
}
