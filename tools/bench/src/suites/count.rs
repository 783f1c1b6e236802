//! Counting whole patterns, in one process with the peer.

use ambitrie::Count;
use anyhow::{Result, ensure};

use crate::Bench;
use crate::corpus::Narrow;
use crate::measure::{Ratios, Timing, digest, job};
use crate::patterns::Patterns;
use crate::peers::genedex::Genedex;
use crate::peers::suffix_array::SuffixArray;
use crate::report::Report;

const ABSENT_LEN: usize = 16;
const LONG: usize = 32;

pub fn beside_genedex(bench: &Bench) -> Result<Report> {
    let mut report = Report::table(&[
        "corpus",
        "length",
        "singly, ns",
        "genedex",
        "ratio",
        "in batches, ns",
        "genedex",
        "ratio",
    ]);
    let [mut all, mut long, mut missing] = [(); 3].map(|()| [Ratios::default(), Ratios::default()]);
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        let (index, narrow, genedex) =
            (corpus.index()?, Narrow::of(&corpus)?, Genedex::of(&corpus)?);
        let present = [4, 8, 16, 32, 64]
            .into_iter()
            .map(|len| (Patterns::present(&corpus, len, bench.patterns), true));
        for (patterns, occur) in
            present.chain([(Patterns::absent(&corpus, &index, ABSENT_LEN, bench.patterns), false)])
        {
            let Some(patterns) = patterns else { continue };
            let (len, bytes) = (patterns.len, patterns.narrow(&narrow));
            let mut jobs = vec![job(|| {
                digest(patterns.iter().map(|pattern| index.count(pattern, Count::Occurrences)))
            })];
            jobs.extend(genedex.singly(&bytes, len));
            jobs.push(job(|| digest(index.count_many(patterns.iter(), Count::Occurrences))));
            jobs.extend(genedex.batched(&bytes, len));
            let timings = bench.race_queries(patterns.count(), &mut jobs)?;
            let [singly, batched] = [0, 1].map(|mode| {
                let (ours, theirs) =
                    (timings[3 * mode], Timing::best(&timings[3 * mode + 1..][..2]));
                if occur && len >= LONG {
                    long[mode].add(ours, theirs);
                }
                format!(
                    "{ours} | {theirs} | {}",
                    if occur { &mut all } else { &mut missing }[mode].add(ours, theirs)
                )
            });
            report.row(&[
                &corpus.name,
                &format!("{len}{}", if occur { "" } else { ", absent" }),
                &singly,
                &batched,
            ]);
        }
    }
    let line = |name: &str, [singly, batched]: &[Ratios; 2]| {
        format!("- {name}, singly: {singly}. In batches: {batched}.")
    };
    let lines = [
        line("All lengths", &all),
        line(&format!("From length {LONG}"), &long),
        line("Absent", &missing),
    ];
    Ok(report.paragraph(lines.join("\n")))
}

pub fn beside_suffix_array(bench: &Bench) -> Result<Report> {
    let mut report = Report::table(&["corpus", "length", "paths, ns", "suffix array", "ratio"]);
    let mut ratios = Ratios::default();
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        let (index, narrow) = (corpus.index()?, Narrow::of(&corpus)?);
        let array = SuffixArray::new(narrow.encode(&corpus.text))?;
        for patterns in [8, 16, 32]
            .into_iter()
            .filter_map(|len| Patterns::present(&corpus, len, bench.patterns))
        {
            let bytes = patterns.narrow(&narrow);
            let ours =
                |by| patterns.iter().map(|pattern| index.count(pattern, by)).collect::<Vec<_>>();
            let theirs = || {
                bytes.chunks(patterns.len).map(|pattern| array.count(pattern)).collect::<Vec<_>>()
            };
            // A suffix array counts occurrences, so the race compares only what was found.
            ensure!(ours(Count::Occurrences) == theirs(), "{}: the counts differ", corpus.name);
            let found = |counts: Vec<u64>| {
                digest(std::hint::black_box(counts).into_iter().map(|count| count.min(1)))
            };
            let timings = bench.race_queries(
                patterns.count(),
                &mut [job(|| found(ours(Count::Paths))), job(|| found(theirs()))],
            )?;
            report.row(&[
                &corpus.name,
                &patterns.len,
                &timings[0],
                &timings[1],
                &ratios.add(timings[0], timings[1]),
            ]);
        }
    }
    Ok(report.paragraph(format!("Overall: {ratios}.")))
}
