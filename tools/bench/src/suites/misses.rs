//! The instructions and cache misses of a query, as callgrind simulates them. They do not depend on
//! the machine's load, and need no hardware counters.

use std::fs;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use ambitrie::{Anchor, Count, Index, Symbol};
use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use super::grow::grow;
use crate::patterns::Patterns;
use crate::report::Report;
use crate::{Bench, process};

const PATTERNS: usize = 50_000;
/// A first level of 32 KB and a second of 1 MB.
const CACHES: [&str; 2] = ["--D1=32768,8,64", "--LL=1048576,8,64"];

#[derive(ValueEnum, Clone, Copy)]
pub enum Work {
    Count,
    Grow,
}

/// Only what runs inside this function is counted.
#[inline(never)]
fn simulated(work: &dyn Fn() -> u64) -> u64 {
    black_box(work)()
}

/// Does the work on the patterns beside `path`.
pub fn query(path: &Path, work: Work) -> Result<()> {
    let (index, text) = (Index::open(path)?, fs::read_to_string(path.with_extension("patterns"))?);
    let patterns = Vec::from_iter(text.lines());
    let encode = |pattern| index.encode(pattern, Anchor::None).context("a symbol is lost");
    let symbols = patterns.iter().map(encode).collect::<Result<Vec<Vec<Symbol>>>>()?;
    let total = simulated(&|| match work {
        Work::Count => {
            patterns.iter().map(|pattern| index.count(pattern, Count::Occurrences)).sum()
        }
        Work::Grow => symbols.iter().map(|pattern| grow(&index, pattern)).sum(),
    });
    ensure!(total >= patterns.len() as u64, "a pattern was not found");
    Ok(())
}

/// The instructions, the misses of the second cache and the mispredicted branches of some work.
fn simulate(index: &Path, work: &str) -> Result<[f64; 3]> {
    let profile = index.with_extension("callgrind");
    process::output(
        Command::new("valgrind")
            .args(["--tool=callgrind", "--cache-sim=yes", "--branch-sim=yes"])
            .args(CACHES)
            .arg("--toggle-collect=*misses::simulated*")
            .arg(format!("--callgrind-out-file={}", profile.display()))
            .arg(process::this()?.get_program())
            .args(["query", work])
            .arg(index),
    )?;
    let profile = fs::read_to_string(profile)?;
    let fields =
        |name| profile.lines().find_map(|line| line.strip_prefix(name)).unwrap_or_default();
    let events = fields("events:").split_whitespace().zip(fields("totals:").split_whitespace());
    let sum = |names: &[&str]| -> f64 {
        let wanted = events.clone().filter(|(event, _)| names.contains(event));
        wanted.filter_map(|(_, total)| total.parse::<f64>().ok()).sum()
    };
    ensure!(sum(&["Ir"]) > 0.0, "callgrind counted nothing");
    Ok([sum(&["Ir"]), sum(&["DLmr", "DLmw"]), sum(&["Bcm", "Bim"])])
}

pub fn run(bench: &Bench) -> Result<Report> {
    if !process::is_installed("valgrind", "valgrind") {
        return Ok(Report::default());
    }
    let mut report = Report::table(&[
        "corpus",
        "length",
        "a count: instructions",
        "cache misses",
        "mispredictions",
        "a step: instructions",
        "cache misses",
        "mispredictions",
    ]);
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        corpus.index()?;
        for len in [4, 8, 32] {
            let Some(patterns) = Patterns::present(&corpus, len, PATTERNS) else { continue };
            fs::write(corpus.derived("patterns"), Vec::from_iter(patterns.iter()).join("\n"))?;
            let cells = |work, queries: usize| {
                let [instructions, misses, mispredictions] =
                    simulate(&corpus.derived("ambi"), work)?.map(|total| total / queries as f64);
                anyhow::Ok(format!("{instructions:.0} | {misses:.1} | {mispredictions:.1}"))
            };
            let (count, step) = (cells("count", PATTERNS)?, cells("grow", PATTERNS * len)?);
            report.row(&[&corpus.name, &len, &count, &step]);
        }
    }
    Ok(report)
}
