//! Whole commands, from the start of the process to the last byte of output.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;
use std::process::Command;

use ambitrie::{Count, Index};
use anyhow::Result;

use crate::corpus::Corpus;
use crate::measure::{Job, Ratios, Timing, race};
use crate::patterns::Patterns;
use crate::report::Report;
use crate::{Bench, process};

/// Commands are short, so they are repeated this many times more than other work.
pub const MORE_REPEATS: usize = 3;

/// Times a search. Its digest is of the set of lines that it prints, in any order.
pub fn search_job<'a>(mut command: Command) -> Job<'a> {
    let mut output = Vec::new();
    Box::new(move || {
        let seconds = process::time_search(&mut command, &mut output)?;
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        Ok((
            output
                .split(|&byte| byte == b'\n')
                .fold(0, |sum, line| hasher.hash_one(line).wrapping_add(sum)),
            seconds,
        ))
    })
}

/// A file of the distinct keys in order, so that the peers print each once and need not sort.
pub fn distinct_keys(corpus: &Corpus) -> Result<PathBuf> {
    let path = corpus.derived("distinct");
    if !path.exists() {
        std::fs::write(
            &path,
            corpus
                .lines()
                .collect::<BTreeSet<_>>()
                .into_iter()
                .flat_map(|key| [key, "\n"])
                .collect::<String>(),
        )?;
    }
    Ok(path)
}

/// plocate's database of the distinct keys, if plocate is installed.
pub fn plocate_database(corpus: &Corpus) -> Result<Option<PathBuf>> {
    let path = corpus.derived("plocate");
    if !process::is_installed("plocate-build", "plocate") {
        return Ok(None);
    }
    if !path.exists() {
        process::output(
            Command::new("plocate-build")
                .args(["-p", "-l", "no"])
                .arg(distinct_keys(corpus)?)
                .arg(&path),
        )?;
    }
    Ok(Some(path))
}

/// A pattern with no match, and those whose matches come closest to each of a few sizes.
fn choose_patterns(corpus: &Corpus, index: &Index<'_>) -> Vec<String> {
    let sets: Vec<_> = [2, 3, 4, 6, 8, 12, 16]
        .into_iter()
        .filter_map(|len| Patterns::present(corpus, len, 2000))
        .collect();
    // plocate would read these as a glob.
    let plain = sets
        .iter()
        .flat_map(Patterns::iter)
        .filter(|pattern| !pattern.contains(['*', '?', '[', '\\']));
    let counted: Vec<_> =
        plain.map(|pattern| (pattern, index.count(pattern, Count::Keys) as f64)).collect();
    let keys = index.len() as f64;
    let nearest = |goal: f64, max_len: usize| {
        let short = counted
            .iter()
            .filter(|(pattern, count)| pattern.chars().count() <= max_len && *count <= keys / 9.0);
        short
            .min_by_key(|(_, count)| ((count / goal).ln().abs() * 1e6) as u64)
            .map(|(pattern, _)| pattern.to_string())
    };
    let absent =
        Patterns::absent(corpus, index, 16, 1).and_then(|set| set.iter().next().map(str::to_owned));
    let mut chosen: Vec<_> = [
        absent,
        nearest(10.0, 16),
        nearest(keys / 100.0, 2),
        nearest(keys / 100.0, 16),
        nearest(keys / 10.0, 16),
    ]
    .into_iter()
    .flatten()
    .collect();
    chosen.dedup();
    chosen
}

pub fn run(bench: &Bench) -> Result<Report> {
    if !process::is_installed("rg", "ripgrep") {
        return Ok(Report::default());
    }
    let repeats = MORE_REPEATS * usize::from(bench.repeats);
    let mut report = Report::table(&[
        "corpus", "pattern", "keys", "`-c`, ms", "peer", "ratio", "list, ms", "peer", "ratio",
    ]);
    let mut ratios = [Ratios::default(), Ratios::default()];
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        let (index, keys, database) =
            (corpus.index()?, distinct_keys(&corpus)?, plocate_database(&corpus)?);
        for pattern in choose_patterns(&corpus, &index) {
            let mut cells = Vec::new();
            for (flags, ratios) in [&["-c"][..], &[]].into_iter().zip(&mut ratios) {
                let (mut ours, mut rg, mut plocate) =
                    (process::ambitrie()?, Command::new("rg"), Command::new("plocate"));
                ours.arg("search").args(flags).arg(corpus.derived("ambi")).args(["--", &pattern]);
                rg.args(["--no-config", "--include-zero", "-aF"])
                    .args(flags)
                    .args(["--", &pattern])
                    .arg(&keys);
                plocate.arg("-d").args(&database).args(flags).args(["--", &pattern]);
                let commands = [ours, rg].into_iter().chain(database.is_some().then_some(plocate));
                let timings = race(repeats, &mut commands.map(search_job).collect::<Vec<_>>())?;
                let (ours, theirs) = (timings[0].scaled(1e3), Timing::best(&timings[1..]));
                let peer = if theirs.median == timings[1].median { "rg" } else { "plocate" };
                let theirs = theirs.scaled(1e3);
                cells.push(format!("{ours} | {theirs} {peer} | {}", ratios.add(ours, theirs)));
            }
            let shown = format!("`{}`", pattern.replace('|', "\\|"));
            report.row(&[
                &corpus.name,
                &shown,
                &index.count(&pattern, Count::Keys),
                &cells[0],
                &cells[1],
            ]);
        }
    }
    let empty = race(repeats, &mut [search_job(Command::new("true"))])?[0].scaled(1e3);
    Ok(report.paragraph(format!(
        "Counts: {}. Lists: {}. An empty process takes {empty} ms.",
        ratios[0], ratios[1]
    )))
}
