//! `ambitrie add` and `ambitrie remove`

use std::path::{Path, PathBuf};

use ambitrie::input::parse_memory;
use ambitrie::shards::ShardedBuilder;
use anyhow::Result;

use super::input::Input;
use super::job::{Effort, Job};
use crate::Outcome;
use crate::output::counted;

const ADD_EXAMPLES: &str = "\
Examples:
  ambitrie add words.ambi more-words.txt
  find /opt -print0 | ambitrie add paths.ambi --format nul
  ambitrie add stock.ambi june.csv --key product --weight units --value sku";

const REMOVE_EXAMPLES: &str = "\
Examples:
  ambitrie remove words.ambi typos.txt
  ambitrie search paths.ambi --prefix /tmp/ -0 | ambitrie remove paths.ambi --format nul";

/// Add records to an index
///
/// They are read as by `build`, with the index's own alphabet. A key that is there already gains
/// the weight and the values. A file is built again as a whole. In a folder, only the shards that
/// change are. After an error the old index stays.
#[derive(clap::Args)]
#[command(after_help = ADD_EXAMPLES)]
pub struct Add {
    #[command(flatten)]
    args: Args,
}

/// Remove keys from an index, with their weights and values
///
/// The keys are read as by `build`, with the index's own alphabet. A key goes whole, so --weight and
/// --value are refused. It says how many it did not
/// find. A file is built again as a whole. In a folder, only the shards that change are. After an
/// error the old index stays.
#[derive(clap::Args)]
#[command(after_help = REMOVE_EXAMPLES)]
pub struct Remove {
    #[command(flatten)]
    args: Args,
}

#[derive(clap::Args)]
struct Args {
    /// The index to change: a file, or a folder of shards
    index: PathBuf,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    effort: Effort,

    /// Keep the peak memory within SIZE, such as 512M or 4G. A file or shard that would need more
    /// is split, so a file can become a folder
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    memory: Option<u64>,
}

pub fn add(Add { args }: Add) -> Result<Outcome> {
    run(&args, "to add", |path| ShardedBuilder::adding(path))
}

pub fn remove(Remove { args }: Remove) -> Result<Outcome> {
    run(&args, "to remove", |path| ShardedBuilder::removing(path))
}

fn run(
    args: &Args,
    purpose: &str,
    start: fn(&Path) -> ambitrie::Result<ShardedBuilder>,
) -> Result<Outcome> {
    let mut job = Job::start(&args.index, args.input.sources(), &args.effort, || {
        let mut builder = start(&args.index)?;
        if let Some(memory) = args.memory {
            builder.set_memory(memory)?;
        }
        Ok(builder.into())
    })?;
    let tally = job.read(&args.input.reader(), "the index stays as it is")?;
    job.finish(&format!("after reading {} {purpose}", counted(tally.records, "record")), &tally)?;
    Ok(Outcome::Done)
}
