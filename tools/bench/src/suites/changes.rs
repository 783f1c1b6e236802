//! `merge`, `add` and `remove`, each beside the build of the same index.

use std::fs;
use std::path::Path;
use std::process::Command;

use ambitrie::shards::ShardedIndex;
use anyhow::{Result, ensure};

use super::shards::{MIB, build_within};
use crate::cells::Sheet;
use crate::corpus::{Corpus, LAYOUTS};
use crate::measure::Outcome;
use crate::patterns::Drawer;
use crate::{Bench, process};

const NEW_KEYS: usize = 1000;
const LIMIT: u64 = 256 * MIB;

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let mut record = |case: &str, cost: Outcome, build: Outcome| {
        sheet.fact("time", case, "full", cost.seconds, "s");
        sheet.fact("÷ the build's", case, "full", cost.seconds / build.seconds, "");
        sheet.fact("peak", case, "full", (cost.bytes / MIB) as f64, "MiB");
    };
    let [file, merged, folder, keys] =
        [LAYOUTS[0], "merged", "shards", "new-keys"].map(|name| corpus.derived(name));
    let fingerprint = |path: &Path| anyhow::Ok(ShardedIndex::open(path)?.fingerprint());

    let half = |parity: usize| {
        let lines = || corpus.lines().skip(parity).step_by(2).flat_map(|line| [line, "\n"]);
        corpus.variant(&format!("half-{parity}"), || Ok(lines().collect()))?.index_path(LAYOUTS[0])
    };
    let halves = [half(0)?, half(1)?];
    let merge = |output: &Path| -> Result<Command> {
        let mut command = process::ambitrie()?;
        command.arg("merge").args(&halves).arg("-o").arg(output);
        Ok(command)
    };
    let build = process::cost(&corpus.build_command(LAYOUTS[0], &file)?)?;
    record("`build`", build, build);
    record("`merge` of its odd and its even lines", process::cost(&merge(&merged)?)?, build);
    ensure!(fingerprint(&merged)? == fingerprint(&file)?, "the merge and the build differ");
    record("the same, with `--memory 256M`", build_within(LIMIT, merge(&folder)?)?, build);

    let build = process::cost(corpus.build_command(LAYOUTS[0], &folder)?.args(["--shards", "64"]))?;
    record("`build --shards 64`", build, build);
    let (before, neighbour) =
        (fingerprint(&folder)?, Drawer::new(&corpus.text, bench.seed).keys(1)[0]);
    fs::write(
        &keys,
        String::from_iter((0..NEW_KEYS).map(|number| format!("{neighbour}~{number}\n"))),
    )?;
    for (case, verb) in
        [("`add` of 1,000 neighbours to those", "add"), ("`remove` of them", "remove")]
    {
        record(case, process::cost(process::ambitrie()?.arg(verb).arg(&folder).arg(&keys))?, build);
        ensure!((fingerprint(&folder)? == before) == (verb == "remove"), "{verb} went wrong");
    }
    [merged, keys].iter().chain(&halves).try_for_each(fs::remove_file)?;
    Ok(fs::remove_dir_all(folder)?)
}
