//! `ambitrie verify`

use std::path::PathBuf;

use anyhow::Result;
use clap::ColorChoice;

use crate::output::{Object, Output, counted, grouped};
use crate::{Outcome, watch};

/// Check every byte of an index against its checksums
///
/// Prints one line if the index is sound. Otherwise names the damaged file and section, and exits
/// with 2.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ambitrie verify words.ambi")]
pub struct Args {
    /// The index: a file, or a folder of shards
    index: PathBuf,

    /// Also check the structures, which takes nearly the time and memory of a build
    #[arg(long)]
    deep: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = watch::open(&args.index)?;
    if args.deep { index.verify_deep() } else { index.verify() }?;
    let shards = index.shards();
    let sections: usize = shards.iter().map(|shard| shard.sections().len()).sum();
    let bytes: u64 = shards.iter().map(|shard| shard.as_bytes().len() as u64).sum();
    let mut out = Output::new(ColorChoice::Never);
    if args.json {
        let facts =
            Object::default().with("ok", true).with("sections", sections).with("file_bytes", bytes);
        out.json(if index.is_folder() { facts.with("shards", shards.len()) } else { facts })?;
    } else {
        out.text(args.index.as_os_str().as_encoded_bytes()).plain(": ok, ");
        if index.is_folder() {
            out.plain(counted(shards.len() as u64, "shard")).plain(", ");
        }
        out.plain(format_args!("{sections} sections, {} bytes", grouped(bytes))).end_line()?;
    }
    out.flush()?;
    Ok(Outcome::Done)
}
