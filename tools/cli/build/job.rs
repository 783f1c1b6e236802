//! The steps that every command which writes an index takes: checking the output, reading, writing
//! and summing up.

use std::collections::{BTreeMap, HashSet};
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;

use ambitrie::input::{Reader, Skipped};
use ambitrie::shards::{self, AnyBuilder, ShardedSummary};
use anyhow::{Result, bail};
use indicatif::DecimalBytes;

use super::allocator;
use super::progress::{Progress, say};
use super::source::Source;
use crate::output::{counted, grouped};

#[derive(clap::Args)]
pub struct Effort {
    /// Print no progress and no summary, only warnings and errors
    #[arg(short, long)]
    quiet: bool,

    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

/// What the inputs held.
#[derive(Default)]
pub struct Tally {
    pub records: u64,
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

pub struct Job<'a> {
    output: &'a Path,
    sources: Vec<Source<'a>>,
    builder: AnyBuilder,
    progress: Progress,
    is_quiet: bool,
    started: Instant,
}

impl<'a> Job<'a> {
    /// Checks the sources and the output, before any input is read. `make` gives the builder.
    pub fn start(
        output: &'a Path,
        sources: Vec<Source<'a>>,
        effort: &Effort,
        make: impl FnOnce() -> ambitrie::Result<AnyBuilder>,
    ) -> Result<Self> {
        let started = Instant::now();
        allocator::return_large_blocks();
        let sizes = sources.iter().map(|source| source.size()).collect::<Result<Vec<_>>>()?;
        if output.as_os_str() == "-" {
            bail!("an index cannot go to standard output; name a file for it");
        }
        let mut builder = crate::signals::guard(make, AnyBuilder::temporary_path)?;
        // A folder's name may end with `/`, and replaces a file all the same.
        if let Some(source) = sources.iter().find(|it| it.is(output.components().as_path())) {
            bail!(
                "{}: this is also an input ({}), which the index would replace; name another file",
                output.display(),
                source.name().display()
            );
        }
        if let Some(threads) = effort.threads {
            builder.set_threads(threads);
        }

        let is_typed = sources.iter().any(|source| source.is_keyboard());
        if is_typed && !effort.quiet {
            let end = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };
            say(&format!(
                "ambitrie: reading from the keyboard; end with {end}, or name a file to read"
            ));
        }
        let progress = Progress::new(!effort.quiet && !is_typed, sizes.into_iter().sum());
        progress.warn_of_shortage(&mut builder);
        Ok(Self { output, sources, builder, progress, is_quiet: effort.quiet, started })
    }

    /// Reads the sources. If they have no records, it warns of that and of the `consequence`.
    pub fn read(&mut self, reader: &Reader, consequence: &str) -> Result<Tally> {
        let Self { sources, builder, progress, .. } = self;
        let (mut tally, mut warned) = (Tally::default(), HashSet::new());
        for source in sources {
            let name = source.name();
            let report =
                reader.read(name, progress.track(name, source.open()?), builder.collector())?;
            tally.records += report.records();
            report.skipped().for_each(|(why, rows)| *tally.skipped.entry(why).or_default() += rows);
            for warning in report.warnings().iter().filter(|warning| warned.insert(warning.kind()))
            {
                progress
                    .say(&format!("ambitrie: warning: {}", warning.spelled(crate::flags::spell)));
            }
        }
        if tally.records == 0 {
            progress.say(&format!("ambitrie: warning: the input has no records, so {consequence}"));
        }
        Ok(tally)
    }

    /// Writes the index and sums it up. `origin` says where its keys are from.
    pub fn finish(self, origin: &str, tally: &Tally) -> Result<()> {
        let Self { output, mut builder, progress, is_quiet, started, .. } = self;
        let alphabet = builder.collector().alphabet().clone();
        let made = write(builder, progress)?;
        let output = output.display();
        if made.missing > 0 {
            say(&format!(
                "ambitrie: warning: {output}: {} not found",
                counted(made.missing as u64, "key")
            ));
        }
        if !is_quiet {
            let detail = match made.sigma {
                Some(sigma) => counted(sigma as u64, "symbol"),
                None => counted(made.shards as u64, "shard"),
            };
            say(&format!(
                "{output}: {} {origin}, {}, {detail} ({alphabet}); {} in {:.1} s{}",
                counted(made.keys as u64, "key"),
                counted(made.trie_nodes, "trie node"),
                DecimalBytes(made.file_bytes),
                started.elapsed().as_secs_f64(),
                tally.skipped_clause(),
            ));
        }
        Ok(())
    }
}

fn write(mut builder: AnyBuilder, progress: Progress) -> Result<ShardedSummary> {
    let mut show = progress.stages();
    builder.on_progress(move |step| {
        if step == shards::Progress::Commit {
            crate::signals::put_off();
        }
        show(step);
    });
    let outcome = builder.write();
    crate::signals::resume();
    Ok(outcome?)
}
