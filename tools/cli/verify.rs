//! `ambitrie verify`

use std::path::PathBuf;

use anyhow::Result;
use clap::ColorChoice;

use crate::Outcome;
use crate::output::{Object, Output, counted, grouped};
use crate::watch::{self, Opened};

/// Check every byte of an index or a catalog against its checksums
///
/// Prints one line if it is sound. Otherwise names the damaged file and section, and exits
/// with 2.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ambitrie verify words.ambi")]
pub struct Args {
    /// The index or the catalog: a file, or a folder of shards
    index: PathBuf,

    /// Also check the structures, which takes nearly the time and memory of a build
    #[arg(long)]
    deep: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let (sections, bytes, shards) = match watch::open_either(&args.index)? {
        Opened::Index(index) => {
            if args.deep { index.verify_deep() } else { index.verify() }?;
            let shards = index.shards();
            let sections = shards.iter().map(|shard| shard.sections().len()).sum();
            let bytes = shards.iter().map(|shard| shard.as_bytes().len() as u64).sum();
            (sections, bytes, index.is_folder().then_some(shards.len()))
        }
        Opened::Catalog(catalog) => {
            if args.deep { catalog.verify_deep() } else { catalog.verify() }?;
            (catalog.sections().len(), catalog.as_bytes().len() as u64, None)
        }
    };
    let mut out = Output::new(ColorChoice::Never);
    if args.json {
        let facts =
            Object::default().with("ok", true).with("sections", sections).with("file_bytes", bytes);
        out.json(shards.into_iter().fold(facts, |facts, it| facts.with("shards", it)))?;
    } else {
        out.text(args.index.as_os_str().as_encoded_bytes()).plain(": ok, ");
        if let Some(shards) = shards {
            out.plain(counted(shards as u64, "shard")).plain(", ");
        }
        out.plain(format_args!("{sections} sections, {} bytes", grouped(bytes))).end_line()?;
    }
    out.flush()?;
    Ok(Outcome::Done)
}
