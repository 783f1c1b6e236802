//! `ambitrie merge`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use ambitrie::input::parse_memory;
use ambitrie::shards::ShardedBuilder;
use anyhow::Result;

use super::args::{LayoutName, shards};
use super::job::{Effort, Job, Tally};
use crate::Outcome;

const EXAMPLES: &str = "\
Examples:
  ambitrie merge may.ambi june.ambi -o summer.ambi
  ambitrie merge words.ambi --layout compact -o small.ambi
  ambitrie merge crawl.ambi more.ambi --memory 4G -o crawl.ambi";

/// Join indexes into one, or convert one to another layout, to shards or to a file
///
/// They must have the same alphabet. The weights of equal keys add, and their values keep the order
/// of the arguments. After an error no index is written, and an old one stays.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files, or folders of shards
    #[arg(value_name = "INDEX", required = true)]
    indexes: Vec<PathBuf>,

    /// The index to write, which may be one of those: a file, or with --shards or --memory a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// How the index is stored [default: as the first is]
    #[arg(long, value_enum, ignore_case = true)]
    layout: Option<LayoutName>,

    #[command(flatten)]
    effort: Effort,

    /// Write a folder of N shards: index files over ranges of the keys
    #[arg(long, value_name = "N", value_parser = shards, help_heading = "Shards")]
    shards: Option<NonZeroUsize>,

    /// Keep the peak memory within SIZE, such as 512M or 4G, by a folder of as many shards as it takes
    #[arg(long, value_name = "SIZE", value_parser = parse_memory, help_heading = "Shards")]
    memory: Option<u64>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let job = Job::start(&args.output, Vec::new(), &args.effort, || {
        let mut builder = ShardedBuilder::merging(&args.indexes, &args.output)?;
        if let Some(layout) = args.layout {
            builder.set_layout(layout.into());
        }
        if let Some(shards) = args.shards {
            builder.set_shards(shards);
        }
        if let Some(memory) = args.memory {
            builder.set_memory(memory)?;
        }
        Ok(builder.into())
    })?;
    let origin = match args.indexes.len() {
        1 => "from 1 index".to_owned(),
        many => format!("from {many} indexes"),
    };
    job.finish(&origin, &Tally::default())?;
    Ok(Outcome::Done)
}
