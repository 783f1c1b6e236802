//! The suites. Each measures one kind of work on one corpus at a time.

mod changes;
mod commands;
pub mod count;
mod families;
mod flags;
mod grow;
mod limits;
mod lookups;
pub mod nearest;
mod primers;
mod scan;
mod searches;
pub mod shapes;
mod shards;
mod size;
pub mod suggest;
pub mod top;

use std::{fmt, fs, thread};

use anyhow::Result;
use clap::ValueEnum;

use crate::Bench;
use crate::cells::{Cells, Sheet};
use crate::corpus::{self, Corpus};

/// The work of the cell whose case tells how a suite was run.
pub const SETTINGS: &str = "settings";

#[derive(ValueEnum, Clone, Copy)]
pub enum Suite {
    /// The build's time and peak memory, beside genedex
    Build,
    /// The file's size, beside the text and the peers
    Size,
    /// Counting, beside genedex
    Count,
    /// Growing a pattern from its middle, beside sdsl-lite
    Grow,
    /// Exact lookups, beside fst
    Lookups,
    /// Whole commands, beside plocate, ripgrep and SQLite's FTS5
    Commands,
    /// Typos beside sassy and ugrep, case and regexes beside ripgrep, and overlaps
    Searches,
    /// A search in a file that is not in memory, and the pages that it reads
    Cold,
    /// The ten heaviest matches, beside SQLite's FTS5
    Top,
    /// Everyday flags, beside plocate and ripgrep
    Flags,
    /// The keys that occur in a text, beside grep and aho-corasick
    Scan,
    /// Primers in the reads of NAME.fasta.txt, beside seqkit
    Primers,
    /// A search box, beside Meilisearch. A corpus is JSON Lines: id, name, aliases, group and perhaps weight
    Suggest,
    /// The same with fewer records, with filters, and with words that seldom meet
    Strain,
    /// Matching rows with the names of such records, beside RapidFuzz
    Join,
    /// Correcting real misspellings by a list of words and counts, beside SymSpell and RapidFuzz
    Spelling,
    /// Slow: the build on the shapes that break careless code
    Shapes,
    /// Slow: queries as shards grow in number
    Shards,
    /// Slow: merging, adding and removing, beside a build
    Changes,
    /// Slow: the corpus `source`, as one file and built within 1 GiB
    Largest,
    /// Slow: the worst shapes, built within 128 MiB
    Limits,
    /// The sizes of the paper's worst cases
    Families,
}

impl Suite {
    /// The build comes first, as it leaves the indexes for the others.
    pub const USUAL: [Self; 16] = [
        Self::Build,
        Self::Size,
        Self::Count,
        Self::Grow,
        Self::Lookups,
        Self::Commands,
        Self::Searches,
        Self::Cold,
        Self::Top,
        Self::Flags,
        Self::Scan,
        Self::Primers,
        Self::Suggest,
        Self::Strain,
        Self::Join,
        Self::Spelling,
    ];

    pub fn corpora(self, bench: &Bench) -> Vec<&str> {
        match self {
            Self::Shapes | Self::Limits | Self::Families => vec!["generated"],
            Self::Scan => vec!["english"],
            _ if !bench.corpora.is_empty() => bench.corpora.iter().map(String::as_str).collect(),
            Self::Size => [&corpus::USUAL[..], &corpus::LARGE_ALPHABETS].concat(),
            Self::Top => vec!["polish"],
            Self::Flags => vec!["polish", "paths"],
            Self::Primers => vec!["amplicons", "reads"],
            Self::Shards | Self::Changes => vec!["symbols"],
            Self::Suggest => vec!["places", "definitions", "devices"],
            Self::Strain => vec!["places", "definitions"],
            Self::Join => vec!["places"],
            Self::Spelling => vec!["frequencies"],
            Self::Largest => vec!["source"],
            _ => corpus::USUAL.into(),
        }
    }

    pub fn run(self, bench: &Bench, name: &str) -> Result<Cells> {
        let mut sheet = Sheet::new(self.to_string(), name);
        let corpus = || Corpus::load(bench, name);
        sheet.fact(SETTINGS, &settings(bench)?, "", 0.0, "");
        match self {
            Self::Build => size::build(bench, &corpus()?, &mut sheet),
            Self::Size => size::run(bench, &corpus()?, &mut sheet),
            Self::Count => count::run(bench, &corpus()?, &mut sheet),
            Self::Grow => grow::run(bench, &corpus()?, &mut sheet),
            Self::Lookups => lookups::run(bench, &corpus()?, &mut sheet),
            Self::Commands => commands::run(bench, &corpus()?, &mut sheet),
            Self::Searches => searches::run(bench, &corpus()?, &mut sheet),
            Self::Cold => commands::cold(bench, &corpus()?, &mut sheet),
            Self::Top => top::run(bench, &corpus()?, &mut sheet),
            Self::Flags => flags::run(bench, &corpus()?, &mut sheet),
            Self::Scan => scan::run(bench, &corpus()?, &mut sheet),
            Self::Primers => primers::run(bench, &corpus()?, name, &mut sheet),
            Self::Suggest => suggest::run(bench, &corpus()?, &mut sheet),
            Self::Strain => suggest::strain(bench, &corpus()?, &mut sheet),
            Self::Join => nearest::join(bench, &corpus()?, &mut sheet),
            Self::Spelling => nearest::spelling(bench, &corpus()?, &mut sheet),
            Self::Shapes => shapes::run(bench, &mut sheet),
            Self::Shards => shards::run(bench, &corpus()?, &mut sheet),
            Self::Changes => changes::run(bench, &corpus()?, &mut sheet),
            Self::Largest => shards::largest(bench, &corpus()?, &mut sheet),
            Self::Limits => limits::run(bench, &mut sheet),
            Self::Families => families::run(&mut sheet),
        }?;
        Ok(sheet.cells)
    }
}

fn settings(bench: &Bench) -> Result<String> {
    let processors = fs::read_to_string("/proc/cpuinfo")?;
    let model = processors.lines().find_map(|line| line.strip_prefix("model name\t: "));
    let (cores, model) = (thread::available_parallelism()?, model.unwrap_or("unknown"));
    let Bench { seed, turns, patterns, .. } = bench;
    Ok(format!("`--seed {seed} --turns {turns} --patterns {patterns}` on {cores} cores of {model}"))
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
