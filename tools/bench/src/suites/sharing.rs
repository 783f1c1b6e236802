//! What the page cache gives: the cost of a file that is not in it, and one copy for many processes.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use ambitrie::{Count, Index};
use anyhow::{Context, Result};

use super::commands::search_job;
use crate::measure::{Job, digest, race};
use crate::patterns::Patterns;
use crate::report::Report;
use crate::{Bench, process};

const PATTERN_LEN: usize = 12;
/// How often a process goes through its patterns.
const PASSES: usize = 10;

pub fn cold(bench: &Bench) -> Result<Report> {
    let mut report = Report::table(&["corpus", "`search -c`, file not in memory, ms", "in memory"]);
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        // Mapped pages cannot be evicted.
        drop(corpus.index()?);
        let path = corpus.derived("ambi");
        let patterns =
            Patterns::present(&corpus, PATTERN_LEN, 1).context("the keys are too short")?;
        let search = || {
            let mut search = process::ambitrie()?;
            search.args(["search", "-c"]).arg(&path).arg("--").args(patterns.iter());
            anyhow::Ok(search_job(search))
        };
        let mut timed = search()?;
        let evicted: Job<'_> = Box::new(|| {
            process::output(
                Command::new("dd")
                    .arg(format!("if={}", path.display()))
                    .args(["iflag=nocache", "count=0"]),
            )?;
            timed()
        });
        let timings = race(bench.repeats.into(), &mut [evicted, search()?])?;
        report.row(&[&corpus.name, &timings[0].scaled(1e3), &timings[1].scaled(1e3)]);
        // The other suites get the file as a build leaves it.
        fs::remove_file(&path)?;
    }
    Ok(report)
}

/// Counts the patterns beside `path`, reports, and keeps its map until its input closes.
pub fn serve(path: &Path) -> Result<()> {
    let (index, patterns) =
        (Index::open(path)?, fs::read_to_string(path.with_extension("patterns"))?);
    let all = (0..PASSES).flat_map(|_| patterns.lines());
    writeln!(
        std::io::stdout(),
        "{}",
        digest(all.map(|pattern| index.count(pattern, Count::Keys)))
    )?;
    Ok(std::io::stdin().read_to_end(&mut Vec::new()).map(drop)?)
}

/// A process's memory, with each shared page divided among its users.
fn proportional_bytes(process: u32) -> Result<f64> {
    let rollup = fs::read_to_string(format!("/proc/{process}/smaps_rollup"))?;
    let line =
        rollup.lines().find_map(|line| line.strip_prefix("Pss:")).context("there is a Pss line")?;
    Ok(1024.0 * line.trim_end_matches("kB").trim().parse::<f64>()?)
}

/// Measures the last of the corpora, which by default is the largest.
pub fn run(bench: &Bench) -> Result<Report> {
    let name = bench.corpora.last().context("there is a corpus")?;
    let corpus = crate::corpus::Corpus::read(&bench.corpus_path(name)?)?;
    let file_bytes = corpus.index()?.as_bytes().len();
    let patterns = Patterns::present(&corpus, PATTERN_LEN, bench.patterns)
        .context("the keys are too short")?;
    fs::write(corpus.derived("patterns"), Vec::from_iter(patterns.iter()).join("\n"))?;

    let mut report =
        Report::table(&["processes", "million counts per second, in all", "memory in all, MB"]);
    for count in [1, 2, 8] {
        let mut memory = 0.0;
        let together: Job<'_> = Box::new(|| {
            let mut serve = process::this()?;
            serve
                .arg("serve")
                .arg(corpus.derived("ambi"))
                .stdin(Stdio::piped())
                .stdout(Stdio::piped());
            let start = Instant::now();
            let mut children = (0..count).map(|_| serve.spawn()).collect::<Result<Vec<_>, _>>()?;
            let mut answers = String::new();
            for stdout in children.iter_mut().filter_map(|child| child.stdout.take()) {
                BufReader::new(stdout).read_line(&mut answers)?;
            }
            let seconds = start.elapsed().as_secs_f64();
            memory =
                children.iter().map(|child| proportional_bytes(child.id())).sum::<Result<f64>>()?;
            children.iter_mut().try_for_each(|child| child.wait().map(drop))?;
            Ok((digest(answers.bytes().map(u64::from)), seconds))
        });
        let seconds = race(bench.repeats.min(3).into(), &mut [together])?[0];
        let rate = seconds
            .scaled((count * PASSES * patterns.count()) as f64 / 1e6 / seconds.median.powi(2));
        report.row(&[&count, &rate, &format!("{:.0}", memory / 1e6)]);
    }
    Ok(report
        .paragraph(format!("The file is that of `{name}`, {:.0} MB.", file_bytes as f64 / 1e6)))
}
