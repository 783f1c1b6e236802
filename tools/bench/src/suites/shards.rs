//! Shards: what a query costs as they grow in number, and what a limit on memory costs a build.

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;
use std::thread;

use ambitrie::Count;
use ambitrie::shards::ShardedIndex;
use anyhow::{Result, ensure};

use crate::cells::{Sheet, Unit};
use crate::corpus::{Corpus, LAYOUTS};
use crate::measure::{Contestant, Outcome, Timing, digest};
use crate::patterns::Drawer;
use crate::{Bench, process};

pub const MIB: u64 = 1 << 20;
const SHARDS: [&str; 4] = ["4", "16", "64", "256"];
const PATTERN_LEN: usize = 8;

static CORES: LazyLock<NonZeroUsize> =
    LazyLock::new(|| thread::available_parallelism().unwrap_or(NonZeroUsize::MIN));

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let mut indexes = vec![("one file".to_owned(), corpus.index_path(LAYOUTS[0])?)];
    for shards in SHARDS {
        let path = corpus.derived(&format!("shards-{shards}"));
        process::output(corpus.build_command(LAYOUTS[0], &path)?.args(["--shards", shards]))?;
        indexes.push((format!("`--shards {shards}`"), path));
    }
    queries(bench, corpus, sheet, &indexes)?;
    Ok(indexes[1..].iter().try_for_each(|(_, path)| fs::remove_dir_all(path))?)
}

pub fn largest(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let (file, folder) = (corpus.derived(LAYOUTS[0]), corpus.derived("shards"));
    let costs = [
        process::cost(&corpus.build_command(LAYOUTS[0], &file)?)?,
        build_within(1024 * MIB, corpus.build_command(LAYOUTS[0], &folder)?)?,
    ];
    let index = ShardedIndex::open(&file)?;
    let indexes = [("one file".to_owned(), file), ("`--memory 1G`".to_owned(), folder.clone())];
    for ((case, _), cost) in indexes.iter().zip(costs) {
        sheet.fact("keys", case, "full", index.len() as f64 / 1e6, "millions");
        sheet.fact("building", case, "full", cost.seconds, "s");
        sheet.fact("peak", case, "full", (cost.bytes / MIB) as f64, "MiB");
    }
    queries(bench, corpus, sheet, &indexes)?;
    Ok(fs::remove_dir_all(folder)?)
}

/// Runs a build with `--memory`, and fails if its peak passes that.
pub fn build_within(limit: u64, mut build: Command) -> Result<Outcome> {
    let cost = process::cost(build.args(["--memory", &format!("{}M", limit / MIB)]))?;
    ensure!(cost.bytes <= limit, "{build:?} took {} MiB", cost.bytes / MIB);
    Ok(cost)
}

/// Answers some patterns or keys, and gives the digest.
type Query = fn(&ShardedIndex, &[&str]) -> u64;

/// Each work, its operations for one pattern, and its query.
const QUERIES: [(&str, usize, Query); 5] = [
    ("count", 1, |index, patterns| {
        digest(patterns.iter().map(|&pattern| index.count(pattern, Count::Keys)))
    }),
    ("in batches", 1, |index, patterns| {
        digest(index.count_many(patterns.iter().copied(), Count::Keys))
    }),
    ("on all threads", 1, |index, patterns| {
        digest(index.par_count_many(patterns, Count::Keys, *CORES))
    }),
    ("`get`", 1, |index, keys| {
        digest(keys.iter().filter_map(|&key| index.get(key)).map(|key| key.id() as u64))
    }),
    ("cursor step", PATTERN_LEN, |index, patterns| {
        let empty = index.cursor();
        let grow =
            |text: &&str| text.chars().try_fold(empty.clone(), |cursor, c| cursor.extend_right(c));
        digest(patterns.iter().filter_map(grow).map(|cursor| cursor.count(Count::Keys)))
    }),
];

/// Races the named indexes of one corpus.
fn queries(
    bench: &Bench,
    corpus: &Corpus,
    sheet: &mut Sheet,
    paths: &[(String, PathBuf)],
) -> Result<()> {
    let mut indexes = Vec::new();
    for (case, path) in paths {
        let index = ShardedIndex::open(path)?;
        let bytes: usize = index.shards().iter().map(|shard| shard.as_bytes().len()).sum();
        sheet.fact("shards", case, "full", index.shards().len() as f64, "");
        sheet.fact("files", case, "full", bytes as f64 / 1e6, "MB");
        indexes.push((case, index));
    }
    let (mut drawer, count) = (Drawer::new(&corpus.text, bench.seed), bench.patterns as usize / 4);
    ensure!(drawer.has(PATTERN_LEN), "few keys have {PATTERN_LEN} characters");
    let mut record = |work, unit, timings: Vec<Timing>| {
        for mut timing in timings {
            let case = std::mem::replace(&mut timing.who, "full".into());
            sheet.times(work, &case, unit, &[timing]);
        }
    };
    for (work, operations, query) in QUERIES {
        let contestants = indexes.iter().map(|(case, index)| {
            Contestant::new(case, move |texts: &Vec<&str>| {
                Ok(Outcome::of(0, || query(index, texts)))
            })
        });
        let draw = || match work {
            "`get`" => Ok(drawer.keys(count)),
            _ => Ok(drawer.pieces(&[PATTERN_LEN], count)),
        };
        let timings = bench.queries().run_on(draw, contestants.collect())?;
        record(work, Unit::NanosPer(count * operations), timings);
    }
    let pattern = drawer.pieces(&[PATTERN_LEN], 1);
    let commands = paths.iter().map(|(case, path)| {
        let mut command = process::ambitrie()?;
        command.args(["search", "-c", "--"]).arg(path).args(&pattern);
        Ok(process::search(case, path, command))
    });
    record("`search -c`", Unit::Millis, bench.commands().run(commands.collect::<Result<_>>()?)?);
    Ok(())
}
