//! Whole commands that find the keys that occur in a text.

use std::collections::HashSet;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::cells::{Sheet, Unit};
use crate::corpus::{Corpus, LAYOUTS};
use crate::measure::{Contestant, Outcome, Race};
use crate::{Bench, peers, process};

const KEYS: usize = 1_000_000;
const SHORT_TEXT: usize = 1_000_000;
/// The n of the worst case.
const RUN: usize = 5_000;

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let keys = corpus.variant(&format!("million-{}", bench.seed), || {
        let (filler, own) =
            (Corpus::load(bench, "polish")?, HashSet::<_>::from_iter(corpus.lines()));
        let mut more = Vec::from_iter(filler.lines().filter(|key| !own.contains(key)));
        Rng::with_seed(bench.seed).shuffle(&mut more);
        let mut keys = Vec::from_iter(corpus.lines().chain(more).take(KEYS));
        keys.sort_unstable();
        Ok(keys.join("\n"))
    })?;
    let long = Corpus::load(bench, "glosses")?;
    let short = long.derived("short");
    fs::write(&short, &long.text[..long.text.floor_char_boundary(SHORT_TEXT)])?;
    let worst = corpus.variant(&format!("worst-{RUN}"), || Ok("a".repeat(RUN) + "b"))?;
    let run = worst.derived("run");
    fs::write(&run, "a".repeat(RUN))?;

    for (work, keys, text, is_longest) in [
        ("scan", &keys, &short, false),
        ("scan --longest", &keys, &short, true),
        ("scan, worst", &worst, &run, true),
    ] {
        // The other automata are made from this one, which a short text does not repay.
        let commands = commands(bench, keys, text, is_longest, &["nfa"])?;
        let contestant =
            |(who, command): (String, _)| process::search_with(&who, text, command, digest);
        let timings = bench.commands().run(commands.into_iter().map(contestant).collect());
        sheet.times(work, "", Unit::Millis, &timings.context(work)?);
    }
    let commands = commands(bench, &keys, &long.path, true, &["contiguous", "dfa"])?;
    // The start-up is not timed, so no allowance would limit it.
    let timings =
        Race { turns: 0, ..bench.commands() }.run(commands.into_iter().map(steady).collect())?;
    sheet.times("scan, steady", "", Unit::NanosPer(long.text.len()), &timings);
    Ok(())
}

/// Each contestant's command, with these `kinds` of aho-corasick's automaton.
fn commands(
    bench: &Bench,
    keys: &Corpus,
    text: &Path,
    is_longest: bool,
    kinds: &[&str],
) -> Result<Vec<(String, Command)>> {
    let mut commands = Vec::new();
    for layout in LAYOUTS {
        let mut ours = process::ambitrie()?;
        ours.arg("scan")
            .arg(keys.index_path(layout)?)
            .arg(text)
            .args(is_longest.then_some("--longest"));
        commands.push((layout.into(), ours));
    }
    for &kind in kinds {
        let mut peer = peers::program(bench, "aho-corasick");
        peer.args([kind, if is_longest { "longest" } else { "all" }]).args([&keys.path, text]);
        commands.push((format!("aho-corasick {kind}"), peer));
    }
    if is_longest {
        let mut grep = Command::new("grep");
        grep.env("LC_ALL", "C").arg("-aoFf").args([&keys.path, text]);
        commands.push(("grep".into(), grep));
    }
    Ok(commands)
}

/// A digest of the keys that are found. The peers print no positions.
fn digest(output: &[u8]) -> Result<u64> {
    let keys = output
        .split(|&byte| byte == b'\n')
        .filter_map(|line| line.rsplit(|&byte| byte == b'\t').next());
    Ok(keys.map(process::digest_lines).fold(0, u64::wrapping_add))
}

/// Times a command from its first output to its last, which leaves out its start-up and its exit.
fn steady((who, mut command): (String, Command)) -> Contestant<'static> {
    Contestant::new(&who, move |()| {
        let mut child = command.stdout(Stdio::piped()).spawn()?;
        let mut pipe =
            BufReader::with_capacity(1 << 16, child.stdout.take().context("the output is piped")?);
        let (mut output, mut start, mut seconds) = (Vec::new(), None, 0.0);
        while let part @ [_, ..] = pipe.fill_buf()? {
            seconds = start.get_or_insert_with(Instant::now).elapsed().as_secs_f64();
            output.extend_from_slice(part);
            pipe.consume(pipe.buffer().len());
        }
        ensure!(child.wait()?.success(), "{command:?} failed");
        Ok(Outcome { digest: digest(&output)?, seconds, bytes: 0 })
    })
}
