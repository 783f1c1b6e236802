//! Measures ambitrie beside its peers, checks that their answers agree, and prints Markdown tables.

mod corpus;
mod fetch;
mod measure;
mod patterns;
mod peers;
mod plot;
mod process;
mod report;
mod suites;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Parser, Subcommand};

use suites::Suite;

/// Measure ambitrie beside its peers
#[derive(Parser)]
struct Cli {
    /// The suites to run. With none, all of them
    #[arg(value_name = "SUITE")]
    suites: Vec<Suite>,

    /// Put the tables into docs/performance.md and docs/scaling.md, and the plots beside them
    #[arg(long)]
    write: bool,

    #[command(flatten)]
    bench: Bench,

    #[command(subcommand)]
    child: Option<Child>,
}

/// The settings of a run.
#[derive(clap::Args)]
pub struct Bench {
    /// The corpora of the comparisons
    #[arg(long, value_delimiter = ',', default_value = "english,polish,paths,amplicons,symbols")]
    corpora: Vec<String>,

    /// Where corpora and indexes are kept. A corpus NAME is the file NAME.txt, fetched if missing
    #[arg(long, env = "AMBITRIE_BENCH_DIR", default_value = "target/bench")]
    folder: PathBuf,

    /// How often each measurement is repeated
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    repeats: u16,

    /// The patterns of each length
    #[arg(long, default_value_t = 200_000)]
    patterns: usize,
}

/// Work that a suite measures as a process of its own.
#[derive(Subcommand)]
enum Child {
    #[command(hide = true)]
    BuildShape { shape: suites::scaling::Shape, nodes: u64 },
    #[command(hide = true)]
    BuildGenedex { text: PathBuf, output: PathBuf },
    #[command(hide = true)]
    Serve { index: PathBuf },
    #[command(hide = true)]
    Query { work: suites::misses::Work, index: PathBuf },
}

/// The root of the repository.
fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn main() -> Result<()> {
    let cli = Cli::parse();
    match cli.child {
        Some(Child::BuildShape { shape, nodes }) => return suites::scaling::build(shape, nodes),
        Some(Child::BuildGenedex { text, output }) => {
            return peers::genedex::build_file(&text, &output);
        }
        Some(Child::Serve { index }) => return suites::sharing::serve(&index),
        Some(Child::Query { work, index }) => return suites::misses::query(&index, work),
        None => {}
    }
    anyhow::ensure!(!cfg!(debug_assertions), "this is a debug build; pass --release to cargo");
    std::fs::create_dir_all(&cli.bench.folder)?;
    process::build_command()?;
    for suite in if cli.suites.is_empty() { Suite::all() } else { &cli.suites } {
        let report = suite.run(&cli.bench)?;
        println!("## {suite}\n\n{}", report.text());
        if cli.write {
            report.publish(&suite.to_string())?;
        }
    }
    Ok(())
}
