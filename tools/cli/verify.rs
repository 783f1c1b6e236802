//! `ambitrie verify`

use std::path::PathBuf;

use anyhow::Result;
use clap::ColorChoice;

use crate::output::{Object, Output, grouped};
use crate::{Outcome, watch};

/// Check every byte of an index against its checksums
///
/// Prints one line if the file is sound. Otherwise names the damaged section and exits with 2.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ambitrie verify words.ambi")]
pub struct Args {
    /// The index file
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
    let (sections, bytes) = (index.sections().len(), index.as_bytes().len());
    let mut out = Output::new(ColorChoice::Never);
    if args.json {
        out.json(
            Object::default().with("ok", true).with("sections", sections).with("file_bytes", bytes),
        )?;
    } else {
        out.text(args.index.as_os_str().as_encoded_bytes());
        out.plain(format_args!(": ok, {sections} sections, {} bytes", grouped(bytes)))
            .end_line()?;
    }
    out.flush()?;
    Ok(Outcome::Done)
}
