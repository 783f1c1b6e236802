//! `ambitrie build`

mod allocator;
mod args;
mod forecast;
mod memory;
mod progress;
mod source;

use std::collections::HashSet;
use std::time::Instant;

use ambitrie::input::{Collector, Reader};
use ambitrie::shards::{self, ShardedBuilder, ShardedDestination};
use ambitrie::{Alphabet, Builder, Destination};
use anyhow::{Result, bail};
use indicatif::DecimalBytes;

use crate::Outcome;
use crate::output::counted;
pub use args::Args;
use forecast::Forecast;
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
    let target = Target::check(&args, &sources)?;

    let is_typed = sources.iter().any(|source| source.is_keyboard());
    if is_typed && !args.quiet {
        say("ambitrie: reading from the keyboard; end with Ctrl-D, or name a file to read");
    }
    let progress = Progress::new(!args.quiet && !is_typed, sizes.into_iter().sum());
    let job = Job { args: &args, sources, reader, alphabet: alphabet.clone(), progress };
    let made = match target {
        Target::File(destination) => job.write_file(destination),
        Target::Shards(destination) => job.write_shards(destination),
    }?;

    if !args.quiet {
        say(&format!(
            "{}: {} from {}, {}, {} ({alphabet}); {} in {:.1} s",
            args.output.display(),
            counted(made.keys as u64, "key"),
            counted(made.records, "record"),
            counted(made.trie_nodes, "trie node"),
            made.detail,
            DecimalBytes(made.file_bytes),
            started.elapsed().as_secs_f64(),
        ));
    }
    Ok(Outcome::Done)
}

enum Target {
    File(Destination),
    Shards(ShardedDestination),
}

impl Target {
    fn check(args: &Args, sources: &[Source<'_>]) -> Result<Self> {
        let output = &args.output;
        if output.as_os_str() == "-" {
            bail!("an index cannot go to standard output; name a file with -o");
        }
        let make = || match args.shards.is_some() || args.memory.is_some() {
            true => ShardedDestination::new(output).map(Self::Shards),
            false => Destination::new(output).map(Self::File),
        };
        #[cfg(unix)]
        let target = crate::signals::guard(make, |target| match target {
            Self::File(destination) => destination.temporary_path(),
            Self::Shards(destination) => destination.temporary_path(),
        })?;
        #[cfg(not(unix))]
        let target = make()?;
        // A folder's name may end with `/`, and replaces a file all the same.
        if let Some(source) = sources.iter().find(|source| source.is(output.components().as_path()))
        {
            bail!(
                "{}: this is also an input ({}), which the index would replace; name another file with -o",
                output.display(),
                source.name().display()
            );
        }
        Ok(target)
    }
}

struct Job<'a> {
    args: &'a Args,
    sources: Vec<Source<'a>>,
    reader: Reader,
    alphabet: Alphabet,
    progress: Progress,
}

/// What the summary tells.
struct Made {
    records: u64,
    keys: usize,
    trie_nodes: u64,
    detail: String,
    file_bytes: u64,
}

impl Job<'_> {
    fn write_file(self, destination: Destination) -> Result<Made> {
        let mut builder = Builder::new(self.alphabet.clone());
        let records = self.read(&mut Forecast::new(&mut builder, &self.progress))?;
        if let Some(threads) = self.args.threads {
            builder.set_threads(threads);
        }
        builder.on_progress(self.progress.stages());
        let summary = builder.write_to(destination)?;
        Ok(Made {
            records,
            keys: summary.keys,
            trie_nodes: summary.trie_nodes as u64,
            detail: counted(summary.sigma as u64, "symbol"),
            file_bytes: summary.file_bytes,
        })
    }

    fn write_shards(self, destination: ShardedDestination) -> Result<Made> {
        let mut builder = ShardedBuilder::new(self.alphabet.clone(), destination);
        if let Some(shards) = self.args.shards {
            builder.set_shards(shards);
        }
        if let Some(bytes) = self.args.memory {
            builder.set_memory(bytes)?;
        }
        if let Some(threads) = self.args.threads {
            builder.set_threads(threads);
        }
        let records = self.read(&mut builder)?;
        let mut show = self.progress.stages();
        builder.on_progress(move |step| {
            #[cfg(unix)]
            if step == shards::Progress::Commit {
                crate::signals::put_off();
            }
            show(step);
        });
        let outcome = builder.write();
        #[cfg(unix)]
        crate::signals::resume();
        let summary = outcome?;
        Ok(Made {
            records,
            keys: summary.keys,
            trie_nodes: summary.trie_nodes,
            detail: counted(summary.shards as u64, "shard"),
            file_bytes: summary.file_bytes,
        })
    }

    /// Returns the number of records.
    fn read(&self, builder: &mut dyn Collector) -> Result<u64> {
        let Self { sources, reader, progress, .. } = self;
        let (mut records, mut warned) = (0, HashSet::new());
        for source in sources {
            let name = source.name();
            let report = reader.read(name, progress.track(name, source.open()?), builder)?;
            records += report.records();
            for warning in report.warnings().iter().filter(|warning| warned.insert(warning.kind()))
            {
                progress.say(&format!("ambitrie: warning: {warning}"));
            }
        }
        if records == 0 {
            progress.say("ambitrie: warning: the input has no records, so the index is empty");
        }
        Ok(records)
    }
}
