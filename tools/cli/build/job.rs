//! The steps that every command which writes an index or a catalog takes: checking the output,
//! reading, writing and summing up.

use std::collections::{BTreeMap, HashSet};
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;

use ambitrie::input::{self, Reader, Report, Skipped, WarningKind};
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
    pub quiet: bool,

    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

impl Effort {
    /// Checks the sources, and starts to show how much of them has been read.
    pub fn progress(&self, sources: &[Source<'_>]) -> Result<Progress> {
        let sizes = sources.iter().map(|source| source.size()).collect::<Result<Vec<_>>>()?;
        let is_typed = sources.iter().any(|source| source.is_keyboard());
        if is_typed && !self.quiet {
            let end = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };
            say(&format!(
                "ambitrie: reading from the keyboard; end with {end}, or name a file to read"
            ));
        }
        Ok(Progress::new(!self.quiet && !is_typed, sizes.into_iter().sum()))
    }
}

/// What the inputs held.
#[derive(Default)]
pub struct Tally {
    pub records: u64,
    skipped: BTreeMap<Skipped, u64>,
    warned: HashSet<WarningKind>,
}

impl Tally {
    /// Counts one input, and shows those of its warnings that are of a new kind.
    pub fn add(&mut self, report: &Report, progress: &Progress) {
        self.records += report.records();
        report.skipped().for_each(|(why, rows)| *self.skipped.entry(why).or_default() += rows);
        for warning in report.warnings().iter().filter(|it| self.warned.insert(it.kind())) {
            progress.say(&format!("ambitrie: warning: {}", warning.spelled(crate::flags::spell)));
        }
    }

    /// Returns the end of a summary, which is empty if no row was skipped.
    pub fn skipped_clause(&self) -> String {
        let reasons: Vec<_> =
            self.skipped.iter().map(|(why, &rows)| format!("{} {why}", grouped(rows))).collect();
        match self.skipped.values().sum() {
            0 => String::new(),
            rows => format!("; skipped {}: {}", counted(rows, "row"), reasons.join(", ")),
        }
    }
}

/// `T` is what holds the output's place.
pub struct Job<'a, T = AnyBuilder> {
    output: &'a Path,
    sources: Vec<Source<'a>>,
    target: T,
    progress: Progress,
    is_quiet: bool,
    started: Instant,
}

impl<'a, T> Job<'a, T> {
    /// Checks the sources and the output, before any input is read. `make` gives the target.
    pub fn begin(
        output: &'a Path,
        sources: Vec<Source<'a>>,
        effort: &Effort,
        make: impl FnOnce() -> ambitrie::Result<T>,
        temporary_path: fn(&T) -> &Path,
    ) -> Result<Self> {
        let started = Instant::now();
        allocator::return_large_blocks();
        sources.iter().try_for_each(|source| source.size().map(drop))?;
        if output.as_os_str() == "-" {
            bail!("an index cannot go to standard output; name a file for it");
        }
        let target = crate::signals::guard(make, temporary_path)?;
        // A folder's name may end with `/`, and replaces a file all the same.
        if let Some(source) = sources.iter().find(|it| it.is(output.components().as_path())) {
            bail!(
                "{}: this is also an input ({}), which the index would replace; name another file",
                output.display(),
                source.name().display()
            );
        }
        let progress = effort.progress(&sources)?;
        Ok(Self { output, sources, target, progress, is_quiet: effort.quiet, started })
    }

    /// Reads each source with `read`. If they have no records, it warns of that and of the
    /// `consequence`.
    pub fn read_with(
        &mut self,
        consequence: &str,
        mut read: impl FnMut(&Path, &mut dyn Read, &mut T) -> Result<Report, input::Error>,
    ) -> Result<Tally> {
        let Self { sources, target, progress, .. } = self;
        let mut tally = Tally::default();
        for source in sources {
            let name = source.name();
            tally.add(&read(name, &mut progress.track(name, source.open()?), target)?, progress);
        }
        if tally.records == 0 {
            progress.say(&format!("ambitrie: warning: the input has no records, so {consequence}"));
        }
        Ok(tally)
    }

    /// Calls `write`, which gives what it made in words and its bytes, and sums that up.
    pub fn finish_with(
        self,
        tally: &Tally,
        write: impl FnOnce(T, Progress) -> Result<(String, u64)>,
    ) -> Result<()> {
        let (made, bytes) = write(self.target, self.progress)?;
        if !self.is_quiet {
            say(&format!(
                "{}: {made}; {} in {:.1} s{}",
                self.output.display(),
                DecimalBytes(bytes),
                self.started.elapsed().as_secs_f64(),
                tally.skipped_clause(),
            ));
        }
        Ok(())
    }
}

impl<'a> Job<'a> {
    /// [Begins](Self::begin) an index. `make` gives the builder.
    pub fn start(
        output: &'a Path,
        sources: Vec<Source<'a>>,
        effort: &Effort,
        make: impl FnOnce() -> ambitrie::Result<AnyBuilder>,
    ) -> Result<Self> {
        let mut job = Self::begin(output, sources, effort, make, AnyBuilder::temporary_path)?;
        if let Some(threads) = effort.threads {
            job.target.set_threads(threads);
        }
        job.progress.warn_of_shortage(&mut job.target);
        Ok(job)
    }

    pub fn read(&mut self, reader: &Reader, consequence: &str) -> Result<Tally> {
        self.read_with(consequence, |name, source, it| reader.read(name, source, it.collector()))
    }

    /// Writes the index and sums it up. `origin` says where its keys are from.
    pub fn finish(self, origin: &str, tally: &Tally) -> Result<()> {
        let output = self.output.display();
        self.finish_with(tally, |mut builder, progress| {
            let alphabet = builder.collector().alphabet().clone();
            let made = write(builder, progress)?;
            if made.missing > 0 {
                let missing = counted(made.missing as u64, "key");
                say(&format!("ambitrie: warning: {output}: {missing} not found"));
            }
            let detail = match made.sigma {
                Some(sigma) => counted(sigma as u64, "symbol"),
                None => counted(made.shards as u64, "shard"),
            };
            let (keys, nodes) =
                (counted(made.keys as u64, "key"), counted(made.trie_nodes, "trie node"));
            Ok((format!("{keys} {origin}, {nodes}, {detail} ({alphabet})"), made.file_bytes))
        })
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
