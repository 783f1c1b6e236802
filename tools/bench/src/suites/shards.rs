//! Shards: what a query costs as they grow in number, and whether a build keeps to its memory.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use ambitrie::Count;
use ambitrie::shards::ShardedIndex;
use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::commands::{MORE_REPEATS, search_job};
use crate::Bench;
use crate::corpus::Corpus;
use crate::measure::{Job, Timing, digest, job, race};
use crate::patterns::Patterns;
use crate::process::{self, Cost};
use crate::report::Report;

const SHARDS: [usize; 4] = [4, 16, 64, 256];
const PATTERN_LEN: usize = 8;
const MIB: f64 = (1 << 20) as f64;
/// The limit, in MiB, for the largest corpus and for the worst shapes.
const LARGE_LIMIT: f64 = 1024.0;
const SMALL_LIMIT: f64 = 128.0;

pub fn run(bench: &Bench) -> Result<Report> {
    let scratch = bench.folder.join("shards");
    fs::create_dir_all(&scratch)?;
    let shapes = shapes(&scratch)?;
    let mut report = Report::table(&[
        "corpus",
        "shards",
        "size, MB",
        "count, ns",
        "in batches",
        "`get`, ns",
        "cursor step, ns",
        "`search -c`, ms",
    ]);
    let corpus = Corpus::read(&bench.corpus_path("symbols")?)?;
    corpus.index()?;
    let mut paths = vec![corpus.derived("ambi")];
    for shards in SHARDS.map(|shards| shards.to_string()) {
        build(&corpus.path, &scratch.join(&shards), &["--shards", &shards])?;
        paths.push(scratch.join(shards));
    }
    queries(bench, &corpus, &paths, &mut report)?;
    let largest = largest(bench, &scratch, &mut report)?;
    fs::remove_dir_all(scratch)?;
    Ok(report.paragraph(largest).paragraph(shapes.text()))
}

fn build(input: &Path, output: &Path, flags: &[&str]) -> Result<Cost> {
    process::cost(process::ambitrie()?.arg("build").arg(input).arg("-o").arg(output).args(flags))
}

/// Builds with `--memory`, and fails if the peak passes it.
fn build_within(limit: f64, input: &Path, output: &Path, flags: &[&str]) -> Result<Cost> {
    let cost = build(input, output, &[&["--memory", &format!("{limit}M")], flags].concat())?;
    let peak = cost.peak_bytes / MIB;
    ensure!(peak <= limit, "{} took {peak:.0} MiB of {limit}", input.display());
    Ok(cost)
}

fn file_bytes(index: &ShardedIndex) -> f64 {
    index.shards().iter().map(|shard| shard.as_bytes().len() as f64).sum()
}

/// Adds a row for each index of `corpus`, whose answers must agree. Returns the last one's times
/// for a count, singly and in batches.
fn queries(
    bench: &Bench,
    corpus: &Corpus,
    paths: &[impl AsRef<Path>],
    report: &mut Report,
) -> Result<[Timing; 2]> {
    let indexes = paths.iter().map(ShardedIndex::open).collect::<Result<Vec<_>, _>>()?;
    let count = (bench.patterns / 10).max(1);
    let patterns = &Patterns::present(corpus, PATTERN_LEN, count).context("the keys are short")?;
    let (lines, mut random) = (Vec::from_iter(corpus.lines()), Rng::with_seed(1));
    let keys = &Vec::from_iter((0..count).map(|_| lines[random.usize(..lines.len())]));
    let measure = |queries, work: &dyn Fn(&ShardedIndex) -> u64| {
        let jobs = indexes.iter().map(|index| job(move || work(index)));
        bench.race_queries(queries, &mut Vec::from_iter(jobs))
    };
    let singly = measure(count, &|index| {
        digest(patterns.iter().map(|text| index.count(text, Count::Keys)))
    })?;
    let batched = measure(count, &|index| digest(index.count_many(patterns.iter(), Count::Keys)))?;
    let gets = measure(count, &|index| {
        digest(keys.iter().filter_map(|key| index.get(key)).map(|key| key.id() as u64))
    })?;
    let steps = measure(count * PATTERN_LEN, &|index| {
        let empty = index.cursor();
        let grow =
            |text: &str| text.chars().try_fold(empty.clone(), |cursor, c| cursor.extend_right(c));
        digest(patterns.iter().filter_map(grow).map(|cursor| cursor.count(Count::Keys)))
    })?;
    let commands = paths.iter().map(|path| {
        let mut command = process::ambitrie()?;
        command.args(["search", "-c", "--"]).arg(path.as_ref()).args(patterns.iter().take(1));
        Ok(search_job(command))
    });
    let mut commands = commands.collect::<Result<Vec<Job<'_>>>>()?;
    let commands = race(MORE_REPEATS * usize::from(bench.repeats), &mut commands)?;
    for (at, index) in indexes.iter().enumerate() {
        report.row(&[
            &corpus.name,
            &index.shards().len(),
            &format!("{:.0}", file_bytes(index) / 1e6),
            &singly[at],
            &batched[at],
            &gets[at],
            &steps[at],
            &commands[at].scaled(1e3),
        ]);
    }
    Ok([singly[indexes.len() - 1], batched[indexes.len() - 1]])
}

/// Builds the largest corpus both ways, and works out what ten billion such keys would take.
fn largest(bench: &Bench, scratch: &Path, report: &mut Report) -> Result<String> {
    let input = bench.corpus_path("source")?;
    let paths = [input.with_extension("ambi"), scratch.join("source")];
    let single = build(&input, &paths[0], &[])?;
    let sharded = build_within(LARGE_LIMIT, &input, &paths[1], &[])?;
    let [singly, batched] = queries(bench, &Corpus::read(&input)?, &paths, report)?;
    let index = ShardedIndex::open(&paths[1])?;
    let shards = index.shards().len() as f64;

    let mut builds = Report::table(&["`source`", "shards", "build, s", "peak MiB"]);
    for (name, shards, cost) in [("one file", 1.0, &single), ("`--memory 1G`", shards, &sharded)] {
        builds.row(&[
            &name,
            &shards,
            &format!("{:.1}", cost.seconds),
            &format!("{:.0}", cost.peak_bytes / MIB),
        ]);
    }
    let factor = 1e10 / index.len() as f64;
    let builds = builds.paragraph(format!(
        "Within the limit, the build takes {:.2}× the time. The corpus has {:.1} million keys and \
         {:.0} million trie nodes. Ten billion such keys are {factor:.0} times as many:",
        sharded.seconds / single.seconds,
        index.len() as f64 / 1e6,
        index.trie_nodes() as f64 / 1e6,
    ));

    let mut scaled = Report::table(&[
        "ten billion keys",
        "shards",
        "size, TB",
        "build on one machine, hours",
        "count, µs",
        "in batches",
    ]);
    for gibibytes in [1.0, 16.0, 64.0] {
        let growth = factor / gibibytes;
        scaled.row(&[
            &format!("`--memory {gibibytes}G`"),
            &(shards * growth).ceil(),
            &format!("{:.1}", file_bytes(&index) * factor / 1e12),
            &format!("{:.0}", sharded.seconds * factor / 3600.0),
            &format!("{:.0}", singly.median * growth / 1e3),
            &format!("{:.0}", batched.median * growth / 1e3),
        ]);
    }
    Ok(builds.paragraph(scaled.text().trim()).text().trim().to_owned())
}

/// The inputs that take the most memory for each trie node. Each has several shards' worth.
fn shapes(scratch: &Path) -> Result<Report> {
    let lines = |count: u32, line: &mut dyn FnMut(u32) -> String| {
        (0..count).fold(String::new(), |mut text, number| {
            writeln!(text, "{}", line(number)).expect("a string takes every write");
            text
        })
    };
    let (mut shorter, mut fibonacci) = ("a".to_owned(), "ab".to_owned());
    while fibonacci.len() < 50_000 {
        (fibonacci, shorter) = (format!("{fibonacci}{shorter}"), fibonacci);
    }
    let mut random = Rng::with_seed(1);
    let phrase = String::from_iter((0..70_000).map(|_| format!(" {}", random.u32(..))));
    let weighted: &[&str] = &["--key", "1", "--weight", "2"];
    let ints: &[&str] = &["--alphabet", "ints"];
    let shapes = [
        ("aⁿ, many keys", lines(500, &mut |n| format!("{n}{}", "a".repeat(10_000))), &[][..]),
        ("aⁿ, one to a shard", lines(4, &mut |n| format!("{n}{}", "a".repeat(800_000))), &[]),
        (
            "aⁿ, with weights",
            lines(60, &mut |n| format!("{n}{},{}", "a".repeat(80_000), 1u64 << 38)),
            weighted,
        ),
        ("Fibonacci words", lines(70, &mut |n| format!("{n}{fibonacci}")), &[]),
        ("one long phrase of integers", lines(60, &mut |n| format!("{n}{phrase}")), ints),
        ("no integer twice", lines(1_000_000, &mut |n| format!("{n} {}", !n)), ints),
        (
            "no character twice",
            lines(1_000_000, &mut |n| String::from_iter(char::from_u32(n + 0x10000))),
            &[],
        ),
        (
            "a key at every node",
            lines(5_000_000, &mut |n| format!("{n},{}", random.u32(..))),
            weighted,
        ),
        (
            "many values",
            lines(4_000_000, &mut |n| format!("{},{n}", n % 1000)),
            &["--key", "1", "--value", "2"],
        ),
    ];
    let mut report = Report::table(&["worst shapes, `--memory 128M`", "shards", "peak MiB"]);
    let [input, output] = ["shape.txt", "shape"].map(|name| scratch.join(name));
    for (name, text, flags) in shapes {
        fs::write(&input, text)?;
        let cost = build_within(SMALL_LIMIT, &input, &output, flags).context(name)?;
        let shards = ShardedIndex::open(&output)?.shards().len();
        report.row(&[&name, &shards, &format!("{:.0}", cost.peak_bytes / MIB)]);
    }
    Ok(report)
}
