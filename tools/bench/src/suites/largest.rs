//! The largest corpus, by itself: it has more distinct characters than the FM-indexes take.

use ambitrie::Count;
use anyhow::{Result, ensure};

use crate::corpus::Corpus;
use crate::measure::{digest, job};
use crate::patterns::Patterns;
use crate::report::Report;
use crate::{Bench, process};

pub fn run(bench: &Bench) -> Result<Report> {
    let corpus = Corpus::read(&bench.corpus_path("source")?)?;
    let cost = process::cost(&corpus.build_command()?)?;
    let index = corpus.index()?;
    let mut report =
        Report::table(&["length", "occurrences, ns", "in batches", "keys, ns", "in batches"]);
    for len in [4, 8, 16, 32, 64] {
        let Some(patterns) = Patterns::present(&corpus, len, bench.patterns) else { continue };
        for pattern in patterns.iter().take(2) {
            let scanned = corpus.lines().filter(|line| line.contains(pattern)).count() as u64;
            ensure!(index.count(pattern, Count::Weight) == scanned, "{pattern:?} is miscounted");
        }
        let mut cells = Vec::new();
        for by in [Count::Occurrences, Count::Keys] {
            let singly = job(|| digest(patterns.iter().map(|pattern| index.count(pattern, by))));
            let batched = job(|| digest(index.count_many(patterns.iter(), by)));
            cells.extend(bench.race_queries(patterns.count(), &mut [singly, batched])?);
        }
        report.row(&[&len, &cells[0], &cells[1], &cells[2], &cells[3]]);
    }
    let nodes = index.trie().nodes().len() as f64;
    Ok(report.paragraph(format!(
        "Its {:.0} million trie nodes build in {:.0} s with a peak of {:.1} GB, into a file of {:.1} GB: \
         {:.1} bytes per node.",
        nodes / 1e6,
        cost.seconds,
        cost.peak_bytes / 1e9,
        index.as_bytes().len() as f64 / 1e9,
        index.as_bytes().len() as f64 / nodes,
    )))
}
