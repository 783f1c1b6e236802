//! `ambitrie build`, and the other commands that write an index.

mod allocator;
mod args;
mod input;
mod job;
pub mod merge;
mod progress;
mod source;
pub mod update;

use ambitrie::shards::AnyBuilder;
use anyhow::Result;

use crate::Outcome;
use crate::output::counted;
pub use args::{Args, LayoutName};
pub use input::{Escape, Table};
pub use job::{Effort, Job, Tally};
pub use progress::{Progress, say};
pub use source::Source;

pub fn run(args: Args) -> Result<Outcome> {
    let (sources, reader) = (args.input.sources(), args.input.reader());
    let names: Vec<_> = sources.iter().map(|source| source.name().to_owned()).collect();
    let alphabet = args.alphabet(&reader, &names)?;
    let mut job = Job::start(&args.output, sources, &args.effort, || {
        let mut builder = AnyBuilder::new(alphabet, &args.output, args.shards, args.memory)?;
        builder.set_layout(args.layout.into());
        Ok(builder)
    })?;
    let tally = job.read(&reader, "the index is empty")?;
    job.finish(&format!("from {}", counted(tally.records, "record")), &tally)?;
    Ok(Outcome::Done)
}
