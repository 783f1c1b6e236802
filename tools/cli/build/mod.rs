//! `ambitrie build`

mod allocator;
mod args;
mod progress;
mod source;

use std::collections::HashSet;
use std::path::Path;
use std::time::Instant;

use ambitrie::{Builder, Destination};
use anyhow::{Result, bail};
use indicatif::HumanBytes;

use crate::Outcome;
use crate::output::grouped;
pub use args::Args;
use progress::{Progress, say};
use source::Source;

pub fn run(args: Args) -> Result<Outcome> {
    let started = Instant::now();
    allocator::return_large_blocks();
    let sources: Vec<_> = args.inputs.iter().map(|path| Source::new(path)).collect();
    let names: Vec<_> = sources.iter().map(|source| source.name().to_owned()).collect();
    let reader = args.reader();
    let alphabet = args.alphabet(&reader, &names)?;
    let sizes = sources.iter().map(|source| source.size()).collect::<Result<Vec<_>>>()?;
    let destination = destination(&args.output, &sources)?;

    let is_typed = sources.iter().any(|source| source.is_keyboard());
    if is_typed && !args.quiet {
        say("ambitrie: reading from the keyboard; end with Ctrl-D, or name a file to read");
    }
    let progress = Progress::new(!args.quiet && !is_typed, sizes.into_iter().sum());
    let mut builder = Builder::new(alphabet.clone());
    let (mut records, mut warned) = (0, HashSet::new());
    for source in sources {
        let name = source.name();
        let report = reader.read(name, progress.track(name, source.open()?), &mut builder)?;
        records += report.records();
        for warning in report.warnings().iter().filter(|warning| warned.insert(warning.kind())) {
            progress.say(&format!("ambitrie: warning: {warning}"));
        }
    }
    if records == 0 {
        progress.say("ambitrie: warning: the input has no records, so the index is empty");
    }
    if let Some(threads) = args.threads {
        builder.set_threads(threads);
    }
    builder.on_progress(progress.stages());
    let summary = builder.write_to(destination)?;
    drop(progress);

    if !args.quiet {
        say(&format!(
            "{}: {} from {}, {}, {} ({alphabet}); {} in {:.1} s",
            args.output.display(),
            counted(summary.keys as u64, "key"),
            counted(records, "record"),
            counted(summary.trie_nodes as u64, "trie node"),
            counted(summary.sigma as u64, "symbol"),
            HumanBytes(summary.file_bytes),
            started.elapsed().as_secs_f64(),
        ));
    }
    Ok(Outcome::Done)
}

fn destination(output: &Path, sources: &[Source<'_>]) -> Result<Destination> {
    if output.as_os_str() == "-" {
        bail!("an index cannot go to standard output; name a file with -o");
    }
    #[cfg(unix)]
    let destination = crate::signals::guard(|| Destination::new(output))?;
    #[cfg(not(unix))]
    let destination = Destination::new(output)?;
    if let Some(source) = sources.iter().find(|source| source.is(output)) {
        bail!(
            "{}: this is also an input ({}), which the index would replace; name another file with -o",
            output.display(),
            source.name().display()
        );
    }
    Ok(destination)
}

fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}
