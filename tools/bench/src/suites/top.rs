//! The ten heaviest keys that match a frequent pattern, as in a search box.

use std::collections::BTreeSet;
use std::fs;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use ambitrie::{Anchor, Count, Index, Query};
use anyhow::{Context, Result};
use fastrand::Rng;

use crate::cells::{Sheet, Unit};
use crate::corpus::Corpus;
use crate::measure::{Contestant, Outcome, digest};
use crate::patterns::Drawer;
use crate::{Bench, peers, process};

/// The work of the cells that tell the size of the sections `best.*`.
pub const TABLES: &str = "tables of best keys";
pub const BY_WEIGHT: &str = "FTS5 by weight";
/// The rows are inserted heaviest first, so FTS5 can stop at the tenth.
pub const BY_ROWID: &str = "FTS5 by rowid";

/// FTS5 gets each key between these, so that it looks up prefixes and suffixes too.
const START: char = '\u{2}';
const END: char = '\u{3}';
/// Our queries in one turn.
const REPEATS: u32 = 200;

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let mut weighted = corpus.variant(&format!("zipf-{}", bench.seed), || {
        let mut keys = Vec::from_iter(BTreeSet::from_iter(corpus.lines()));
        Rng::with_seed(bench.seed).shuffle(&mut keys);
        let row = |(key, rank): (&&str, u64)| format!("{key}\x1f{}\n", 10_u64.pow(12) / rank);
        Ok(keys.iter().zip(1..).map(row).collect())
    })?;
    weighted.flags = &["--key", "1", "--weight", "2", "--separator", "\x1f", "--no-quotes"];
    let rows = weighted.cached("marked", |path| {
        let mark = |row: &str| format!("{START}{}\n", row.replace('\x1f', &format!("{END}\x1f")));
        Ok(fs::write(path, String::from_iter(weighted.lines().map(mark)))?)
    })?;
    let database = peers::fts5_table(&weighted, &rows, "key, weight UNINDEXED")?;
    let indexes = weighted.indexes()?;
    for (layout, index) in &indexes {
        let tables = index.sections().filter(|section| section.name.starts_with("best."));
        let bytes: u64 = tables.map(|section| section.bytes).sum();
        let per_node = bytes as f64 / index.trie().nodes().len() as f64;
        sheet.fact(TABLES, "", layout, per_node, "bytes per node");
    }

    // The patterns are trigrams, which FTS5 finds fastest.
    let keys = Drawer::new(&corpus.text, bench.seed).keys(2000);
    let marked = String::from_iter(keys.iter().map(|key| format!("{START}{key}{END}\n")));
    let trigrams = BTreeSet::from_iter(Drawer::new(&marked, bench.seed).pieces(&[3], 20_000));
    let index = &indexes[0].1;
    for (work, anchor, marks) in [
        ("top, plain", Anchor::None, (false, false)),
        ("top, prefix", Anchor::Prefix, (true, false)),
        ("top, suffix", Anchor::Suffix, (false, true)),
    ] {
        let mut counted = Vec::new();
        for &trigram in
            trigrams.iter().filter(|t| (t.starts_with(START), t.ends_with(END)) == marks)
        {
            let pattern = trigram.trim_matches([START, END]);
            let query = Query::new(pattern).with_anchor(anchor);
            counted.push((index.search(&query)?.count(Count::Keys)?, trigram, pattern, query));
        }
        for goal in [1000, 30, 1].map(|share| index.len() as u64 / share) {
            let nearest =
                counted.iter().enumerate().min_by_key(|(_, (keys, ..))| keys.abs_diff(goal));
            let Some((place, _)) = nearest else { break };
            let (keys, trigram, pattern, query) = counted.remove(place);
            let ours = indexes.iter().map(|(layout, index)| ranked(layout, index, &query));
            let orders = [(BY_WEIGHT, "CAST(weight AS INTEGER) DESC"), (BY_ROWID, "rowid")];
            let theirs = orders.map(|(who, order)| fts5(who, &database, trigram, order));
            let case = format!("{pattern} in {keys} keys");
            let timings = bench.commands().run(ours.chain(theirs).collect());
            sheet.times(work, &case, Unit::Micros, &timings.with_context(|| case.clone())?);
        }
    }
    Ok(())
}

fn ranked<'a>(layout: &str, index: &'a Index<'_>, query: &'a Query) -> Contestant<'a> {
    Contestant::new(layout, move |()| {
        let (start, mut answer) = (Instant::now(), 0);
        for _ in 0..REPEATS {
            let keys = index.ranked(black_box(query))?.take(10).flat_map(|(key, _)| key.to_bytes());
            answer = black_box(digest(keys.map(u64::from)));
        }
        let seconds = (start.elapsed() / REPEATS).as_secs_f64();
        Ok(Outcome { digest: answer, seconds, bytes: index.as_bytes().len() as u64 })
    })
}

/// SQLite runs the query twice, and times the second. Only its processor time has microseconds.
fn fts5<'a>(who: &str, database: &'a Path, trigram: &str, order: &str) -> Contestant<'a> {
    let phrase = trigram.replace('\'', "''").replace('"', "\"\"");
    let query = format!("SELECT key FROM keys('\"{phrase}\"') ORDER BY {order} LIMIT 10;");
    let steps = format!(
        ".output /dev/null\nPRAGMA mmap_size = 2000000000;\n{query}\n.output\n.timer on\n{query}\n"
    );
    Contestant::new(who, move |()| {
        let (script, mut sqlite) = (database.with_extension("sql"), Command::new("sqlite3"));
        fs::write(&script, &steps)?;
        sqlite.args(["-readonly", "-bail", "-init", "/dev/null"]).arg(database);
        let output = String::from_utf8(process::output(sqlite.stdin(fs::File::open(script)?))?)?;
        let (keys, timer) = output.rsplit_once("Run Time:").context("it printed no time")?;
        let seconds =
            timer.split_whitespace().filter_map(|word| word.parse::<f64>().ok()).skip(1).sum();
        let digest = digest(keys.replace([START, END, '\n'], "").bytes().map(u64::from));
        Ok(Outcome { digest, seconds, bytes: database.metadata()?.len() })
    })
}
