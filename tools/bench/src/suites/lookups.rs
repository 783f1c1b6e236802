//! Exact lookups, which fst is made for.

use anyhow::Result;

use crate::Bench;
use crate::cells::{Sheet, Unit};
use crate::corpus::Corpus;
use crate::measure::{Contestant, Outcome, digest};
use crate::patterns::Drawer;
use crate::peers::{self, Batch};

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let (indexes, mut fst) = (corpus.indexes()?, peers::fst(bench, corpus)?);
    let layouts = indexes.iter().map(|(layout, index)| {
        Contestant::new(layout, move |batch: &Batch| {
            let keys = batch.patterns();
            Ok(Outcome::of(index.as_bytes().len(), || {
                digest(keys.iter().map(|&key| index.get(key).is_some().into()))
            }))
        })
    });
    let contestants = layouts.chain([fst.contestant("get")]).collect();

    let mean_len = corpus.text.len() / corpus.lines().count().max(1);
    let count = (bench.patterns as usize * 32 / mean_len.max(16)).max(1);
    let mut drawer = Drawer::new(&corpus.text, bench.seed);
    let draw = || {
        let keys = drawer.keys(count);
        let lines = drawer.some_changed(&keys);
        Batch::new(corpus, lines.clone().into(), lines)
    };
    sheet.times("get", "", Unit::NanosPer(count), &bench.queries().run_on(draw, contestants)?);
    Ok(())
}
