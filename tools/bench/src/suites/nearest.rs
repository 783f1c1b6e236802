//! Matching messy names: a join with the records' names, and spelling by a frequency list.
//!
//! The peers get the names and the texts folded, so that all must find the same distances.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ambitrie::catalog::{Catalog, NewRecord};
use ambitrie::inspect::Cell;
use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::suggest::build_command;
use crate::cells::{Sheet, Unit};
use crate::corpus::{Corpus, LAYOUTS};
use crate::measure::{Contestant, Outcome, Race};
use crate::typists::{self, with_typo};
use crate::{Bench, peers, process};

pub const TIME: &str = "matching";
pub const RIGHT: &str = "the intended name is first";
pub const WITH_BUILD: &str = "full, with its build";
pub const ONE_THREAD: &str = "full, on one thread";

const EDITS: &str = "2";
const ROWS: usize = 10_000;
/// RapidFuzz is timed on so many of the rows, and its time is scaled up to all.
const SAMPLE: usize = 1000;

/// Each row's best name, and its distance. Both are empty if there is none.
type Answers = Vec<(String, String)>;

fn answers<'t>(lines: impl Iterator<Item = &'t str>, name: usize, distance: usize) -> Answers {
    let cell = |line: &str, at| line.split('\t').nth(at).unwrap_or_default().to_owned();
    lines.map(|line| (cell(line, name), cell(line, distance))).collect()
}

/// The folded names of each record in turn, the heaviest first.
fn folded(catalog: &Catalog<'_>) -> Result<Vec<String>> {
    let entries = catalog.section_rows("catalog.entries").context("a catalog has entries")?;
    let name = |row: Vec<Cell>| match &row[..] {
        [_, _, Cell::Word(kind), Cell::Text(key)] if kind == "name" => {
            String::from_utf8(key.clone()).ok()
        }
        _ => None,
    };
    Ok(entries.range(0..u64::MAX).filter_map(name).collect())
}

/// Falling weights keep the texts in their order. None may be blank.
fn fold<'t>(texts: impl Iterator<Item = &'t String>) -> Result<Vec<String>> {
    let record =
        |(text, at): (&'t String, u32)| NewRecord::new(text).with_weight(1.0 / f64::from(at));
    folded(&Catalog::from_records(texts.zip(1..).map(record))?)
}

fn write_lines(path: PathBuf, lines: impl IntoIterator<Item: AsRef<str>>) -> Result<PathBuf> {
    fs::write(
        &path,
        String::from_iter(lines.into_iter().map(|line| format!("{}\n", line.as_ref()))),
    )?;
    Ok(path)
}

/// Rows to match, and the names that they were meant to be.
struct Task<'a> {
    corpus: &'a Corpus,
    flags: Vec<&'a str>,
    rows: Vec<(String, String)>,
}

impl Task<'_> {
    fn nearest(&self, catalog: &Path, threads: Option<&str>) -> Result<Command> {
        let mut command = process::ambitrie()?;
        command
            .arg("nearest")
            .arg(catalog)
            .arg(self.corpus.derived("rows"))
            .args(["--fuzzy", EDITS]);
        command.args(threads.map(|threads| ["-j", threads]).into_iter().flatten());
        Ok(command)
    }

    /// Measures both layouts, and returns their answers and the full catalog.
    fn ours(&self, bench: &Bench, sheet: &mut Sheet) -> Result<(Answers, Catalog<'static>)> {
        write_lines(self.corpus.derived("rows"), self.rows.iter().map(|(text, _)| text))?;
        let (mut contestants, mut outputs) = (Vec::new(), Vec::new());
        for layout in LAYOUTS {
            let (mut build, path) = build_command(self.corpus, &self.flags, layout)?;
            process::output(&mut build)?;
            outputs.push(String::from_utf8(process::output(&mut self.nearest(&path, None)?)?)?);
            contestants.push(process::build(layout, self.nearest(&path, None)?));
        }
        ensure!(outputs[0] == outputs[1], "the answers of the layouts differ");
        let (build, path) = build_command(self.corpus, &self.flags, LAYOUTS[0])?;
        contestants.push(process::build(ONE_THREAD, self.nearest(&path, Some("1"))?));
        let nearest = self.nearest(&path, None)?;
        contestants.push(Contestant::new(WITH_BUILD, move |()| {
            let (built, matched) = (process::cost(&build)?, process::cost(&nearest)?);
            Ok(Outcome {
                seconds: built.seconds + matched.seconds,
                bytes: built.bytes.max(matched.bytes),
                ..matched
            })
        }));
        let race = Race { allowance: 10.0, ..bench.commands() };
        sheet.times(TIME, "", Unit::Seconds, &race.run(contestants)?);
        let found = answers(outputs[0].lines(), 3, 4);
        self.judge(LAYOUTS[0], &found, sheet)?;
        Ok((found, Catalog::open(path)?))
    }

    fn judge(&self, who: &str, found: &Answers, sheet: &mut Sheet) -> Result<()> {
        let matched = || found.iter().zip(&self.rows).filter(|(it, _)| !it.0.is_empty());
        let (names, meant) =
            (fold(matched().map(|(it, _)| &it.0))?, fold(matched().map(|(_, it)| &it.1))?);
        let right = names.iter().zip(&meant).filter(|(name, meant)| name == meant).count();
        sheet.fact(RIGHT, "", who, 100.0 * right as f64 / found.len() as f64, "%");
        Ok(())
    }

    /// Its ties go to the heavier record, as the names come in that order.
    fn rapidfuzz(
        &self,
        bench: &Bench,
        catalog: &Catalog<'_>,
        sample: usize,
    ) -> Result<(Answers, f64)> {
        let (mut names, mut seen) = (folded(catalog)?, HashSet::new());
        names.retain(|name| seen.insert(name.clone()));
        let texts = fold(self.rows[..sample].iter().map(|(text, _)| text))?;
        let mut command = peers::python(bench, "cdist.py")?;
        command.arg(write_lines(self.corpus.derived("folded-names"), names)?);
        command.arg(write_lines(self.corpus.derived("folded-rows"), texts)?).arg(EDITS);
        let output = String::from_utf8(process::output(&mut command)?)?;
        let mut lines = output.lines();
        let seconds: f64 = lines.next().context("it printed nothing")?.parse()?;
        Ok((answers(lines, 0, 1), seconds * self.rows.len() as f64 / sample as f64))
    }
}

fn check(who: &str, ours: &Answers, theirs: &Answers) -> Result<()> {
    let differing = ours.iter().zip(theirs).position(|(ours, theirs)| ours.1 != theirs.1);
    ensure!(differing.is_none(), "{who} finds another distance in row {differing:?}");
    Ok(())
}

/// A third of the rows are right, a third have a typo, and a third have two.
pub fn join(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let (records, mut random) = (typists::records(corpus)?, Rng::with_seed(bench.seed));
    let rows =
        typists::typists(&records, ROWS, bench.seed).into_iter().enumerate().map(|(at, it)| {
            let twice = || with_typo(&with_typo(&it.text, &mut random)?, &mut random);
            ((at % 3 == 1).then(twice).flatten().unwrap_or(it.text), it.wants.name.clone())
        });
    let task = Task { corpus, flags: typists::flags(&records), rows: rows.collect() };
    let (ours, catalog) = task.ours(bench, sheet)?;
    if !bench.alone {
        let (theirs, seconds) = task.rapidfuzz(bench, &catalog, SAMPLE)?;
        check("RapidFuzz", &ours, &theirs)?;
        sheet.fact(TIME, "", "RapidFuzz", seconds, "s");
    }
    Ok(())
}

/// Real misspellings whose corrections are in the list. Words with an apostrophe are left out of
/// that, since we fold it away and SymSpell does not.
pub fn spelling(bench: &Bench, frequencies: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let corpus = &frequencies.variant("letters", || {
        let is_plain =
            |line: &&str| line.bytes().all(|it| it.is_ascii_alphanumeric() || it == b' ');
        Ok(frequencies
            .text
            .trim_start_matches('\u{feff}')
            .lines()
            .filter(is_plain)
            .flat_map(|it| [it, "\n"])
            .collect())
    })?;
    let words: HashSet<_> = corpus.lines().filter_map(|line| line.split(' ').next()).collect();
    let typos = Corpus::load(bench, "typos")?;
    let rows =
        typos.lines().filter_map(|line| line.split_once('\t')).filter(|it| words.contains(it.1));
    let flags = vec!["--key", "1", "--weight", "2", "--separator", "blanks"];
    let task = Task {
        corpus,
        flags,
        rows: rows.map(|(text, meant)| (text.into(), meant.into())).collect(),
    };
    let (ours, catalog) = task.ours(bench, sheet)?;
    if bench.alone {
        return Ok(());
    }
    let mut symspell = peers::program(bench, "symspell");
    symspell.arg(&corpus.path).arg(corpus.derived("rows")).arg(EDITS);
    let theirs = answers(String::from_utf8(process::output(&mut symspell)?)?.lines(), 0, 1);
    check("SymSpell", &ours, &theirs)?;
    task.judge("SymSpell", &theirs, sheet)?;
    let timings = bench.builds().run(vec![process::build("SymSpell", symspell)])?;
    sheet.times(TIME, "", Unit::Seconds, &timings);
    let (theirs, seconds) = task.rapidfuzz(bench, &catalog, task.rows.len())?;
    check("RapidFuzz", &ours, &theirs)?;
    sheet.fact(TIME, "", "RapidFuzz", seconds, "s");
    task.judge("RapidFuzz", &theirs, sheet)
}
