//! Measures ambitrie beside its peers, checks that their answers agree, and writes the docs' figures.
//!
//! A suite yields [`cells`], which are kept in one data file. [`pages`] turns them into tables and plots.

mod cells;
mod corpus;
mod fetch;
mod measure;
mod meilisearch;
mod pages;
mod patterns;
mod peers;
mod plot;
mod process;
mod suites;
mod typists;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::{Parser, Subcommand};

use cells::Cells;
use suites::Suite;

/// Measure ambitrie beside its peers
#[derive(Parser)]
struct Cli {
    /// The suites to run. With none, those from `build` to `spelling`
    #[arg(value_name = "SUITE")]
    suites: Vec<Suite>,

    /// Replace these suites' cells for these corpora in docs/performance.tsv, and render the pages
    #[arg(long)]
    write: bool,

    /// Print every cell, as the data file holds it
    #[arg(long)]
    cells: bool,

    #[command(flatten)]
    bench: Bench,

    #[command(subcommand)]
    task: Option<Task>,
}

/// The settings of a run.
#[derive(clap::Args)]
struct Bench {
    /// The corpora, in place of each suite's own. NAME is the file NAME.txt in the folder
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    corpora: Vec<String>,

    /// Where corpora, indexes and the peers' programs are kept. A missing corpus is fetched
    #[arg(long, env = "AMBITRIE_BENCH_DIR", default_value = "target/bench")]
    folder: PathBuf,

    /// Draws the patterns, and their lengths past 16
    #[arg(long, default_value_t = 1)]
    seed: u64,

    /// The timed turns of each contestant. Commands get three times as many
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    turns: u16,

    /// The patterns of 8 symbols in one turn. Shorter ones are more, and longer ones fewer
    #[arg(long, default_value_t = 40_000, value_parser = clap::value_parser!(u32).range(100..))]
    patterns: u32,

    /// Leave the peers out of the suites of catalogs
    #[arg(long, conflicts_with = "write")]
    alone: bool,
}

#[derive(Subcommand)]
enum Task {
    /// Write the tables and plots of the README and the docs from the data file, measuring nothing
    Render,
    /// Fetch the corpora and build the peers and their indexes, measuring nothing
    Prepare,
    #[command(hide = true)]
    BuildShape { shape: suites::shapes::Shape, nodes: u64 },
}

/// The root of the repository.
fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn main() -> Result<()> {
    let cli = Cli::parse();
    match cli.task {
        Some(Task::Render) => return pages::write(&Cells::load()?),
        Some(Task::BuildShape { shape, nodes }) => return suites::shapes::build(shape, nodes),
        Some(Task::Prepare) | None => {}
    }
    std::fs::create_dir_all(&cli.bench.folder)?;
    if !cli.bench.alone {
        peers::compile(&cli.bench)?;
    }
    if cli.suites.is_empty() {
        peers::prepare(&cli.bench, &Suite::Count.corpora(&cli.bench))?;
    }
    if let Some(Task::Prepare) = cli.task {
        return Ok(());
    }
    ensure!(!cfg!(debug_assertions), "this is a debug build; pass --release to cargo");
    process::build_command()?;
    for &suite in if cli.suites.is_empty() { &Suite::USUAL[..] } else { &cli.suites } {
        let (start, mut measured) = (Instant::now(), Cells::default());
        for corpus in suite.corpora(&cli.bench) {
            eprintln!("{suite} {corpus}");
            let cells = suite.run(&cli.bench, corpus);
            measured.replace(cells.with_context(|| format!("{suite} {corpus}"))?);
        }
        println!("## {suite}, in {:.0} s\n", start.elapsed().as_secs_f64());
        if cli.cells {
            println!("{measured}");
        }
        println!("{}", pages::summary(&measured));
        if cli.write {
            let mut all = Cells::load()?;
            all.replace(measured);
            all.save()?;
            // Read back, so that the pages show the figures as the file has rounded them.
            pages::write(&Cells::load()?)?;
        }
    }
    Ok(())
}
