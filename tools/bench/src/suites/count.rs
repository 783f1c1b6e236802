//! Counting whole patterns, in one process with the peer.

use ambitrie::{Count, Index};
use anyhow::{Result, ensure};

use crate::Bench;
use crate::corpus::Narrow;
use crate::measure::{Ratios, Timing, digest, job};
use crate::patterns::Patterns;
use crate::peers::genedex::Genedex;
use crate::peers::suffix_array::SuffixArray;
use crate::plot::{self, Axis, Line, Panel};
use crate::report::Report;

/// The lengths that the goals name. The jump table has a level for each.
const GOAL_LENS: [usize; 5] = [4, 8, 16, 32, 64];
/// Of these it has a level only for the first.
const OTHER_LENS: [usize; 3] = [5, 11, 23];
const ABSENT_LEN: usize = 16;
const LONG: usize = 32;
const LINES: [&str; 4] = ["ambitrie", "genedex", "ambitrie, batches", "genedex, batches"];

/// Times ourselves and the better layout of genedex, in the order of [`LINES`].
fn race(
    bench: &Bench,
    (index, genedex, narrow): (&Index<'_>, &Genedex, &Narrow),
    patterns: &Patterns,
) -> Result<[Timing; 4]> {
    let bytes = patterns.narrow(narrow);
    let count = |pattern| index.count(pattern, Count::Occurrences);
    let mut jobs = vec![job(|| digest(patterns.iter().map(count)))];
    jobs.extend(genedex.singly(&bytes, patterns.len));
    jobs.push(job(|| digest(index.count_many(patterns.iter(), Count::Occurrences))));
    jobs.extend(genedex.batched(&bytes, patterns.len));
    let timings = bench.race_queries(patterns.count(), &mut jobs)?;
    Ok([0..1, 1..3, 3..4, 4..6].map(|ways| Timing::best(&timings[ways])))
}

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
    let [mut goals, mut long, mut others, mut absent] = <[[Ratios; 2]; 4]>::default();
    let mut panels = Vec::new();
    let mut lengths = [&GOAL_LENS[..], &OTHER_LENS].concat();
    lengths.sort_unstable();
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        let (index, narrow, genedex) =
            (corpus.index()?, Narrow::of(&corpus)?, Genedex::of(&corpus)?);
        let mut row = |len: &str, timings: [Timing; 4], ratios: &mut [Ratios; 2]| {
            let [singly, batched] = [0, 1].map(|mode| {
                let (ours, theirs) = (timings[2 * mode], timings[2 * mode + 1]);
                format!("{ours} | {theirs} | {}", ratios[mode].add(ours, theirs))
            });
            report.row(&[&corpus.name, &len, &singly, &batched]);
        };
        let mut lines = LINES.map(|name| Line { name: name.to_owned(), points: Vec::new() });
        for &len in &lengths {
            let Some(patterns) = Patterns::present(&corpus, len, bench.patterns) else { continue };
            let timings = race(bench, (&index, &genedex, &narrow), &patterns)?;
            let ratios = if GOAL_LENS.contains(&len) { &mut goals } else { &mut others };
            row(&len.to_string(), timings, ratios);
            if len >= LONG {
                long[0].add(timings[0], timings[1]);
                long[1].add(timings[2], timings[3]);
            }
            for (line, timing) in lines.iter_mut().zip(timings) {
                line.points.push((len as f64, timing.median));
            }
        }
        if let Some(patterns) = Patterns::absent(&corpus, &index, ABSENT_LEN, bench.patterns) {
            let timings = race(bench, (&index, &genedex, &narrow), &patterns)?;
            row(&format!("{ABSENT_LEN}, absent"), timings, &mut absent);
        }
        panels.push(Panel { title: corpus.name.clone(), lines: lines.into() });
    }
    let line = |name: &str, [singly, batched]: &[Ratios; 2]| {
        format!("- {name}, singly: {singly}. In batches: {batched}.")
    };
    let summary = [
        line(&format!("Lengths {GOAL_LENS:?}"), &goals),
        line(&format!("From length {LONG}"), &long),
        line(&format!("Lengths {OTHER_LENS:?}"), &others),
        line("Absent", &absent),
    ];
    let tick = |value| format!("{value:.0}");
    let x = Axis { name: "pattern length", tick, base: 2.0 };
    let y = Axis { name: "ns per count", tick, base: 10.0 };
    // The last corpora are the ones with long keys.
    let plot = plot::svg(&panels[panels.len().saturating_sub(3)..], &x, &y)?;
    Ok(report.paragraph(summary.join("\n")).image("count.svg", plot))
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
