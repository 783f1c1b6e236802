//! Whole commands that allow typos, ignore case, match a regex or find overlaps.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;

use ambitrie::Count;
use anyhow::{Context, Result, ensure};

use crate::cells::{Sheet, Unit};
use crate::corpus::{Corpus, LAYOUTS};
use crate::patterns::Drawer;
use crate::process::{self, digest_lines};
use crate::{Bench, peers};

/// The typical and the frequent pattern are the median and the commonest of this many pieces.
const DRAWN: usize = 2001;
/// The bytes of a text whose overlaps are found.
const OVERLAP_TEXT: usize = 200_000;

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let index = corpus.index(LAYOUTS[0])?;
    let mut drawer = Drawer::new(&corpus.text, bench.seed);
    // A word with a typo or two, or a primer.
    let (len, most_edits) = if corpus.is_dna() { (20, 3) } else { (10, 2) };
    ensure!(drawer.has(len), "few keys have {len} characters");
    let mut pieces = drawer.pieces(&[len], DRAWN);
    // A regex would read the others as operators.
    pieces.retain(|piece| piece.chars().all(|c| c.is_alphanumeric() || "_/- ".contains(c)));
    pieces.sort_by_key(|piece| index.count(piece, Count::Keys));
    let frequent = *pieces.last().context("no piece is plain")?;
    let typical = pieces[pieces.len() / 2];

    let typo = drawer.changed(typical);
    for edits in 1..=most_edits {
        fuzzy(bench, corpus, sheet, "fuzzy, typical", &typo, edits)?;
        fuzzy(bench, corpus, sheet, "fuzzy, frequent", frequent, edits)?;
    }
    for piece in [typical, frequent] {
        let swap_case = |c: char| if c.is_ascii_alphabetic() { (c as u8 ^ 32).into() } else { c };
        let swapped = String::from_iter(piece.chars().map(swap_case));
        beside_ripgrep(bench, corpus, sheet, "ignore case", ["-i", "-aFi"], &swapped)?;
        let (head, tail) = piece.split_at(piece.floor_char_boundary(piece.len() / 2));
        for regex in [format!(r"\S+{piece}.*\w$"), format!(r"{head}\w{{0,3}}{tail}")] {
            beside_ripgrep(bench, corpus, sheet, "regex", ["--regex", "-a"], &regex)?;
        }
    }

    let pieces = drawer.pieces(&[len], OVERLAP_TEXT / len);
    let patchwork = drawer.some_changed(&pieces).replace('\n', "");
    overlap(bench, corpus, sheet, "short matches", &patchwork)?;
    let mut longest = String::new();
    for key in drawer.longest_keys() {
        if longest.len() >= OVERLAP_TEXT {
            break;
        }
        longest.extend([key, "\n"]);
    }
    overlap(bench, corpus, sheet, "the longest keys", &longest)
}

fn fuzzy(
    bench: &Bench,
    corpus: &Corpus,
    sheet: &mut Sheet,
    work: &str,
    pattern: &str,
    edits: usize,
) -> Result<()> {
    let (edits, keys) = (edits.to_string(), corpus.distinct()?);
    let arguments = ["--fuzzy", &edits, "--", pattern];
    let (mut search, mut answer) = (process::ambitrie()?, Vec::new());
    search.arg("search").arg(corpus.index_path(LAYOUTS[0])?).args(arguments);
    process::time_search(&mut search, &mut answer)?;
    let found = HashSet::<_>::from_iter(str::from_utf8(&answer)?.lines());

    let mut contestants = corpus.ours("search", &arguments, process::lines)?;
    let narrow = corpus.cached("distinct-narrow", |path| {
        Ok(fs::write(path, corpus.narrow(&fs::read_to_string(&keys)?)?)?)
    })?;
    for way in ["joined", "apart"] {
        let mut sassy = peers::program(bench, "sassy");
        sassy.args([way, if corpus.is_dna() { "dna" } else { "bytes" }, &edits]);
        sassy.arg(OsStr::from_bytes(&corpus.narrow(pattern)?)).arg(&narrow);
        contestants.push(process::search_with(&format!("sassy {way}"), &narrow, sassy, |output| {
            Ok(digest_lines(corpus.widen(output).as_bytes()))
        }));
    }

    // ugrep allows no edit of the first character, so it may find fewer keys. It is timed anyway.
    let (mut ugrep, mut by_ugrep) = (Command::new("ugrep"), 0);
    ugrep.args(["-aF", &format!("-Z{edits}"), "-e", pattern]).arg(&keys);
    contestants.push(process::search_with("ugrep", &keys, ugrep, |output| {
        let lines = Vec::from_iter(str::from_utf8(output)?.lines());
        let extra = lines.iter().find(|&line| !found.contains(line));
        ensure!(extra.is_none(), "it alone finds {extra:?}");
        by_ugrep = lines.len();
        Ok(digest_lines(&answer))
    }));

    let case = format!("{pattern} within {edits} in {} keys", found.len());
    let timings = bench.commands().run(contestants).with_context(|| case.clone())?;
    sheet.times(work, &case, Unit::Millis, &timings);
    sheet.fact("keys missed", &case, "ugrep", (found.len() - by_ugrep) as f64, "keys");
    Ok(())
}

fn beside_ripgrep(
    bench: &Bench,
    corpus: &Corpus,
    sheet: &mut Sheet,
    work: &str,
    [our_flag, their_flags]: [&str; 2],
    pattern: &str,
) -> Result<()> {
    let mut contestants = corpus.ours("search", &[our_flag, "--", pattern], process::lines)?;
    let (mut ripgrep, keys) = (Command::new("rg"), corpus.distinct()?);
    ripgrep.args(["--no-config", their_flags, "-e", pattern]).arg(&keys);
    contestants.push(process::search("ripgrep", &keys, ripgrep));
    let timings = bench.commands().run(contestants).with_context(|| pattern.to_owned())?;
    sheet.times(work, pattern, Unit::Millis, &timings);
    Ok(())
}

fn overlap(
    bench: &Bench,
    corpus: &Corpus,
    sheet: &mut Sheet,
    case: &str,
    text: &str,
) -> Result<()> {
    let path = corpus.derived("overlap");
    fs::write(&path, text)?;
    let contestants =
        corpus.ours("overlap", &["--min", "8", &path.to_string_lossy()], process::lines)?;
    sheet.times("overlap", case, Unit::Millis, &bench.commands().run(contestants)?);
    Ok(())
}
