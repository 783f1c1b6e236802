//! A module for each table of docs/performance.md.

mod agree;
mod build;
mod commands;
mod count;
mod families;
mod grow;
mod largest;
mod lookups;
pub mod misses;
pub mod scaling;
mod searches;
mod shards;
pub mod sharing;
mod size;
mod steps;

use std::fmt;

use anyhow::Result;
use clap::ValueEnum;

use crate::Bench;
use crate::report::Report;

#[derive(ValueEnum, Clone, Copy)]
pub enum Suite {
    /// `search` gives the keys of grep and sort
    Agree,
    /// Counting, beside genedex
    Count,
    /// Counting, beside a suffix array
    SuffixArray,
    /// Growing a pattern from its middle, beside sdsl-lite
    Grow,
    /// Instructions and cache misses, simulated
    Misses,
    /// Whole commands, beside plocate and ripgrep
    Commands,
    /// Typos beside tre-agrep, and case and regexes beside ripgrep
    Searches,
    /// The build's time and memory, beside genedex
    Build,
    /// The file's size, beside all the peers
    Size,
    /// The build on the shapes that break careless code
    Scaling,
    /// Exact and prefix lookups, beside fst
    Lookups,
    /// One step as the alphabet grows, and the paper's own procedure
    Steps,
    /// The first query on a file that is not in memory
    Cold,
    /// Several processes on one file
    Sharing,
    /// The build and the counts of `source`
    Largest,
    /// Queries as shards grow, and builds within a limit on memory, for docs/scaling.md
    Shards,
    /// The plot of the paper's worst cases, for docs/theory.md
    Families,
}

impl Suite {
    pub fn all() -> &'static [Self] {
        Self::value_variants()
    }

    pub fn run(self, bench: &Bench) -> Result<Report> {
        match self {
            Self::Agree => agree::run(bench),
            Self::Count => count::beside_genedex(bench),
            Self::SuffixArray => count::beside_suffix_array(bench),
            Self::Grow => grow::run(bench),
            Self::Misses => misses::run(bench),
            Self::Commands => commands::run(bench),
            Self::Searches => searches::run(bench),
            Self::Build => build::run(bench),
            Self::Size => size::run(bench),
            Self::Scaling => scaling::run(bench),
            Self::Lookups => lookups::run(bench),
            Self::Steps => steps::run(bench),
            Self::Cold => sharing::cold(bench),
            Self::Largest => largest::run(bench),
            Self::Sharing => sharing::run(bench),
            Self::Shards => shards::run(bench),
            Self::Families => families::run(),
        }
    }
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
