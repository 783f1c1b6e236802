//! Whole commands, from the start of the process to the last byte of output.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use ambitrie::{Count, Index};
use anyhow::{Context, Result};

use crate::cells::{Sheet, Unit};
use crate::corpus::{Corpus, LAYOUTS};
use crate::measure::Contestant;
use crate::patterns::Drawer;
use crate::{Bench, peers, process};

/// Each contestant, and the file that it searches.
fn files(corpus: &Corpus) -> Result<[(&'static str, PathBuf); 5]> {
    Ok([
        (LAYOUTS[0], corpus.index_path(LAYOUTS[0])?),
        (LAYOUTS[1], corpus.index_path(LAYOUTS[1])?),
        ("ripgrep", corpus.distinct()?),
        ("plocate", peers::plocate_database(corpus)?),
        ("FTS5", peers::fts5_database(corpus)?),
    ])
}

/// The command of `who` that lists the keys that hold `pattern`, or counts them.
fn search(who: &str, file: &Path, pattern: &str, counts: bool) -> Result<Contestant<'static>> {
    let flags = counts.then_some("-c");
    let mut command;
    match who {
        "ripgrep" => {
            command = Command::new("rg");
            command.args(["--no-config", "--include-zero", "-aF"]).args(flags);
            command.args(["--", pattern]).arg(file);
        }
        "plocate" => {
            command = Command::new("plocate");
            command.arg("-d").arg(file).args(flags).args(["--", pattern]);
        }
        "FTS5" => {
            command = Command::new("sqlite3");
            command.args(["-readonly", "-init", "/dev/null"]).arg(file).arg(query(pattern, counts));
        }
        _ => {
            command = process::ambitrie()?;
            command.arg("search").args(flags).arg(file).args(["--", pattern]);
        }
    }
    Ok(process::search(who, file, command))
}

fn query(pattern: &str, counts: bool) -> String {
    let (column, text) = (if counts { "count(*)" } else { "key" }, pattern.replace('\'', "''"));
    // Trigrams cannot find less than three characters.
    if pattern.chars().count() < 3 {
        return format!("SELECT {column} FROM keys WHERE instr(key, '{text}')");
    }
    format!("SELECT {column} FROM keys WHERE keys MATCH '\"{}\"'", text.replace('"', "\"\""))
}

/// Of many drawn patterns, those whose numbers of keys come closest to each of `goals`.
fn choose(bench: &Bench, corpus: &Corpus, index: &Index<'_>, goals: &[usize]) -> Vec<String> {
    let mut drawer = Drawer::new(&corpus.text, bench.seed);
    let lengths = Vec::from_iter((2..=16).filter(|&len| drawer.has(len)));
    let pieces = drawer.pieces(&lengths, 20_000);
    let lines = drawer.some_changed(&pieces);
    // plocate would read these as a glob.
    let plain = lines.lines().filter(|pattern| !pattern.contains(['*', '?', '[', '\\']));
    let counted = Vec::from_iter(plain.map(|text| (text, index.count(text, Count::Keys))));
    let nearest = |&goal: &usize| {
        let nearest = counted.iter().min_by_key(|(_, keys)| keys.abs_diff(goal as u64));
        nearest.map(|(pattern, _)| pattern.to_string())
    };
    let mut chosen = Vec::from_iter(goals.iter().filter_map(nearest));
    chosen.sort();
    chosen.dedup();
    chosen
}

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let (files, index) = (files(corpus)?, corpus.index(LAYOUTS[0])?);
    let goals = [0, 10, index.len() / 1000, index.len() / 100, index.len() / 10];
    for pattern in choose(bench, corpus, &index, &goals) {
        let case = format!("{pattern} in {} keys", index.count(&pattern, Count::Keys));
        for (work, counts) in [("search -c", true), ("search", false)] {
            let contestants = files.iter().map(|(who, file)| search(who, file, &pattern, counts));
            let timings = bench.commands().run(contestants.collect::<Result<_>>()?)?;
            sheet.times(work, &case, Unit::Millis, &timings);
        }
    }
    Ok(())
}

/// Lists about ten keys from files that are not in memory. It works on copies, so that the other
/// suites find the indexes as a build leaves them.
pub fn cold(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let pattern = choose(bench, corpus, &corpus.index(LAYOUTS[0])?, &[10]).pop();
    let pattern = pattern.context("no pattern suits plocate")?;
    let (mut contestants, mut copies) = (Vec::new(), Vec::new());
    for (who, file) in files(corpus)? {
        let copy = corpus.derived(&format!("cold-{who}"));
        fs::copy(file, &copy)?;
        // Only clean pages can be evicted.
        File::open(&copy)?.sync_all()?;
        let mut search = search(who, &copy, &pattern, false)?;
        let mut evict = Command::new("dd");
        evict.arg(format!("if={}", copy.display())).args(["iflag=nocache", "count=0"]);
        contestants.push(Contestant::new(who, move |()| {
            process::output(&mut evict)?;
            (search.turn)(&())
        }));
        copies.push((who, copy));
    }
    sheet.times("cold search", &pattern, Unit::Millis, &bench.commands().run(contestants)?);
    for (who, copy) in copies {
        let mut resident = Command::new("fincore");
        let pages = process::output(resident.args(["--noheadings", "--output=PAGES"]).arg(&copy))?;
        sheet.fact("pages read", &pattern, who, str::from_utf8(&pages)?.trim().parse()?, "pages");
        fs::remove_file(copy)?;
    }
    Ok(())
}
