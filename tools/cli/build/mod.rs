//! `ambitrie build`

mod allocator;
mod args;
mod progress;
mod source;

use std::collections::{BTreeMap, HashSet};
use std::time::Instant;

use ambitrie::Alphabet;
use ambitrie::input::{Collector, Reader, Skipped};
use ambitrie::shards::{self, AnyBuilder, ShardedSummary};
use anyhow::{Result, bail};
use indicatif::DecimalBytes;

use crate::Outcome;
use crate::output::{counted, grouped};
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
    let mut builder = prepare(&args, &alphabet, &sources)?;

    let is_typed = sources.iter().any(|source| source.is_keyboard());
    if is_typed && !args.quiet {
        say("ambitrie: reading from the keyboard; end with Ctrl-D, or name a file to read");
    }
    let progress = Progress::new(!args.quiet && !is_typed, sizes.into_iter().sum());
    progress.warn_of_shortage(&mut builder);
    let job = Job { sources, reader, progress };
    let tally = job.read(builder.collector())?;
    let made = job.write(builder)?;

    if !args.quiet {
        let detail = match made.sigma {
            Some(sigma) => counted(sigma as u64, "symbol"),
            None => counted(made.shards as u64, "shard"),
        };
        say(&format!(
            "{}: {} from {}, {}, {} ({alphabet}); {} in {:.1} s{}",
            args.output.display(),
            counted(made.keys as u64, "key"),
            counted(tally.records, "record"),
            counted(made.trie_nodes, "trie node"),
            detail,
            DecimalBytes(made.file_bytes),
            started.elapsed().as_secs_f64(),
            tally.skipped_clause(),
        ));
    }
    Ok(Outcome::Done)
}

/// Checks the output, before any input is read.
fn prepare(args: &Args, alphabet: &Alphabet, sources: &[Source<'_>]) -> Result<AnyBuilder> {
    let output = &args.output;
    if output.as_os_str() == "-" {
        bail!("an index cannot go to standard output; name a file with -o");
    }
    let make = || AnyBuilder::new(alphabet.clone(), output, args.shards, args.memory);
    #[cfg(unix)]
    let mut builder = crate::signals::guard(make, AnyBuilder::temporary_path)?;
    #[cfg(not(unix))]
    let mut builder = make()?;
    // A folder's name may end with `/`, and replaces a file all the same.
    if let Some(source) = sources.iter().find(|source| source.is(output.components().as_path())) {
        bail!(
            "{}: this is also an input ({}), which the index would replace; name another file with -o",
            output.display(),
            source.name().display()
        );
    }
    builder.set_layout(args.layout.into());
    if let Some(threads) = args.threads {
        builder.set_threads(threads);
    }
    Ok(builder)
}

/// What the inputs held.
#[derive(Default)]
struct Tally {
    records: u64,
    skipped: BTreeMap<Skipped, u64>,
}

impl Tally {
    /// Returns the end of a summary, which is empty if no row was skipped.
    fn skipped_clause(&self) -> String {
        let reasons: Vec<_> =
            self.skipped.iter().map(|(why, &rows)| format!("{} {why}", grouped(rows))).collect();
        match self.skipped.values().sum() {
            0 => String::new(),
            rows => format!("; skipped {}: {}", counted(rows, "row"), reasons.join(", ")),
        }
    }
}

struct Job<'a> {
    sources: Vec<Source<'a>>,
    reader: Reader,
    progress: Progress,
}

impl Job<'_> {
    fn write(self, mut builder: AnyBuilder) -> Result<ShardedSummary> {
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
        Ok(outcome?)
    }

    fn read(&self, builder: &mut dyn Collector) -> Result<Tally> {
        let Self { sources, reader, progress, .. } = self;
        let (mut tally, mut warned) = (Tally::default(), HashSet::new());
        for source in sources {
            let name = source.name();
            let report = reader.read(name, progress.track(name, source.open()?), builder)?;
            tally.records += report.records();
            report.skipped().for_each(|(why, rows)| *tally.skipped.entry(why).or_default() += rows);
            for warning in report.warnings().iter().filter(|warning| warned.insert(warning.kind()))
            {
                progress
                    .say(&format!("ambitrie: warning: {}", warning.spelled(crate::flags::spell)));
            }
        }
        if tally.records == 0 {
            progress.say("ambitrie: warning: the input has no records, so the index is empty");
        }
        Ok(tally)
    }
}
