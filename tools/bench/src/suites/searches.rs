//! Whole commands that allow typos, ignore case or match a regex.

use std::process::Command;

use ambitrie::{Count, Index};
use anyhow::{Context, Result, ensure};

use super::commands::{MORE_REPEATS, distinct_keys, search_job};
use crate::corpus::Corpus;
use crate::measure::{Ratios, Timing, race};
use crate::patterns::Patterns;
use crate::report::Report;
use crate::{Bench, process};

/// The length of the patterns, in characters.
const LEN: usize = 12;
/// The pattern is the one of this many whose count is the median.
const DRAWN: usize = 201;

/// One search, as each side is asked for it.
struct Case {
    flags: &'static [&'static str],
    peer: Peer,
    peer_flags: &'static [&'static str],
    pattern: String,
}

#[derive(Clone, Copy)]
enum Peer {
    Agrep,
    Ripgrep,
}

impl Peer {
    /// The program, and the Debian package that has it.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Agrep => ("tre-agrep", "tre-agrep"),
            Self::Ripgrep => ("rg", "ripgrep"),
        }
    }
}

/// A piece of a key that is neither the rarest nor the most common, and has no regex operator.
fn typical_piece(corpus: &Corpus, index: &Index<'_>) -> Option<Vec<char>> {
    let drawn = Patterns::present(corpus, LEN, DRAWN)?;
    let is_plain = |piece: &&str| piece.chars().all(|c| c.is_alphanumeric() || "_/- ".contains(c));
    let mut pieces: Vec<_> = drawn.iter().filter(is_plain).collect();
    pieces.sort_by_key(|piece| index.count(piece, Count::Keys));
    Some(pieces.get(pieces.len() / 2)?.chars().collect())
}

fn cases(piece: &[char]) -> [Case; 4] {
    let text = |places: std::ops::Range<usize>| String::from_iter(&piece[places]);
    let typo = format!("{}x{}", text(0..LEN / 2), text(LEN / 2 + 1..LEN));
    let case = |flags, peer, peer_flags, pattern| Case { flags, peer, peer_flags, pattern };
    let upper = piece.iter().map(char::to_ascii_uppercase).collect();
    [
        case(&["--fuzzy", "1"], Peer::Agrep, &["-k", "-1"], typo.clone()),
        case(&["--fuzzy", "2"], Peer::Agrep, &["-k", "-2"], typo),
        case(&["-i"], Peer::Ripgrep, &["--no-config", "-aFi"], upper),
        case(
            &["--regex"],
            Peer::Ripgrep,
            &["--no-config", "-a"],
            format!(r"\S+{}.*\w$", text(1..LEN - 1)),
        ),
    ]
}

pub fn run(bench: &Bench) -> Result<Report> {
    let repeats = MORE_REPEATS * usize::from(bench.repeats);
    let mut report = Report::table(&["corpus", "search", "keys", "ms", "peer", "ratio"]);
    let is_installed = [Peer::Agrep, Peer::Ripgrep].map(|peer| {
        let (program, package) = peer.names();
        process::is_installed(program, package)
    });
    let mut ratios = [Ratios::default(), Ratios::default()];
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        let (index, keys) = (corpus.index()?, distinct_keys(&corpus)?);
        let Some(piece) = typical_piece(&corpus, &index) else { continue };
        for case in cases(&piece).iter().filter(|case| is_installed[case.peer as usize]) {
            let (program, _) = case.peer.names();
            let (mut ours, mut theirs) = (process::ambitrie()?, Command::new(program));
            ours.arg("search")
                .args(case.flags)
                .arg(corpus.derived("ambi"))
                .args(["--", &case.pattern]);
            // In this locale tre-agrep counts characters, as we do.
            theirs
                .env("LC_ALL", "C.UTF-8")
                .args(case.peer_flags)
                .args(["-e", &case.pattern])
                .arg(&keys);
            let search = format!("`{} {}`", case.flags.join(" "), case.pattern);
            let mut lines = Vec::new();
            process::time_search(&mut ours, &mut lines)?;
            let timings = compare(case.peer, repeats, ours, theirs)
                .with_context(|| format!("{}: {search}", corpus.name))?;
            let [ours, theirs] = timings.map(|timing| timing.scaled(1e3));
            report.row(&[
                &corpus.name,
                &search,
                &lines.iter().filter(|&&byte| byte == b'\n').count(),
                &ours,
                &format!("{theirs} {program}"),
                &ratios[case.peer as usize].add(ours, theirs),
            ]);
        }
    }
    Ok(report.paragraph(format!(
        "Beside tre-agrep, which is run once: {}. Beside ripgrep: {}.",
        ratios[0], ratios[1]
    )))
}

/// Times both commands, and checks that they print the same keys.
fn compare(peer: Peer, repeats: usize, ours: Command, theirs: Command) -> Result<[Timing; 2]> {
    let mut jobs = [ours, theirs].map(search_job);
    if let Peer::Ripgrep = peer {
        let timings = race(repeats, &mut jobs)?;
        return Ok([timings[0], timings[1]]);
    }
    // One run of tre-agrep on a large corpus takes the better part of a minute.
    let (digest, seconds) = jobs[1]()?;
    ensure!(digest == jobs[0]()?.0, "the answers differ");
    Ok([race(repeats, &mut jobs[..1])?[0], Timing::of(vec![seconds])])
}
