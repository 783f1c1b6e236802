//! Growing a pattern from its middle, one symbol to the right and then one to the left.

use ambitrie::{Count, Index, Symbol};
use anyhow::Result;

use crate::Bench;
use crate::corpus::Narrow;
use crate::measure::{Ratios, Timing, digest, job};
use crate::patterns::Patterns;
use crate::peers::sdsl::{self, Sdsl};
use crate::report::Report;

/// The occurrences of a pattern of even length.
#[inline]
pub fn grow(index: &Index<'_>, pattern: &[Symbol]) -> u64 {
    let (left, right) = pattern.split_at(pattern.len() / 2);
    let mut steps = right.iter().zip(left.iter().rev());
    let grown = steps.try_fold(index.cursor(), |cursor, (&right, &left)| {
        cursor.extend_right(right)?.extend_left(left)
    });
    grown.map_or(0, |cursor| cursor.count(Count::Occurrences))
}

pub fn run(bench: &Bench) -> Result<Report> {
    let Some(driver) = sdsl::driver(bench) else { return Ok(Report::default()) };
    let mut report = Report::table(&["corpus", "length", "ns per step", "sdsl-lite", "ratio"]);
    let mut ratios = Ratios::default();
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        let (index, narrow, path) =
            (corpus.index()?, Narrow::of(&corpus)?, corpus.derived("patterns"));
        let mut peers = sdsl::SHAPES
            .iter()
            .map(|shape| Sdsl::start(&driver, &corpus, shape))
            .collect::<Result<Vec<_>>>()?;
        for patterns in [8, 16, 32, 64]
            .into_iter()
            .filter_map(|len| Patterns::present(&corpus, len, bench.patterns * 4 / len))
        {
            let (len, symbols) = (patterns.len, patterns.symbols(&index));
            std::fs::write(&path, patterns.narrow(&narrow))?;
            let mut jobs =
                vec![job(|| digest(symbols.chunks(len).map(|pattern| grow(&index, pattern))))];
            jobs.extend(peers.iter_mut().map(|peer| peer.grow(&path, len)));
            let timings = bench.race_queries(symbols.len(), &mut jobs)?;
            let (ours, theirs) = (timings[0], Timing::best(&timings[1..]));
            report.row(&[&corpus.name, &len, &ours, &theirs, &ratios.add(ours, theirs)]);
        }
    }
    Ok(report.paragraph(format!("Overall: {ratios}.")))
}
