//! `ambitrie count`

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;

use crate::Outcome;
use crate::args::{Common, CountBy};
use crate::matching::Matching;
use crate::output::{Object, Output};
use crate::patterns::doubt_table;
use crate::requests::Reading;

const EXAMPLES: &str = "\
Examples:
  ambitrie count words.ambi                      the number of keys
  ambitrie count words.ambi an na                the keys that hold \"an\", and those with \"na\"
  ambitrie count words.ambi an --by occurrences  every match
  ambitrie count words.ambi --prefix -i BAN      the keys that start with it, in any case
  ambitrie count words.ambi -f patterns.txt      a number for each line";

/// Print how often each pattern occurs
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// The texts to count. With none, the empty pattern is counted
    #[arg(value_name = "PATTERN")]
    patterns: Vec<OsString>,

    /// Count each line or sequence of FILE too, empty or not. With `-`, answer each line of stdin at
    /// once
    #[arg(short, long)]
    file: Option<PathBuf>,

    /// Use at most N threads, which share the patterns and the shards
    #[arg(short = 'j', long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,

    #[command(flatten)]
    by: CountBy,

    #[command(flatten)]
    matching: Matching,

    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args) -> Result<Outcome> {
    let (by, matching) = (args.by.get(), &args.matching);
    matching.check_count(by)?;
    args.reading.check(args.file.is_some())?;
    let index = args.common.open()?;
    matching.check(&index)?;
    let mut out = args.common.output();
    // On an error, also gives the position of the pattern at fault.
    let answer = |patterns: &[&[u8]], out: &mut Output| {
        let mut answer_one = |pattern: &[u8], count: Result<u64>| -> Result<()> {
            let count = count?;
            if count == 0 && args.file.is_none() {
                matching.hint(&index, &[pattern]);
            }
            Ok(if args.common.json {
                out.json(Object::default().with_text("pattern", pattern).with("count", count))
            } else {
                out.plain(count).end_line()
            }?)
        };
        let mut counts = matching.counts(&index, patterns, by, args.threads).enumerate();
        counts.try_for_each(|(at, count)| {
            answer_one(patterns[at], count).map_err(|error| (at, error))
        })
    };
    let mut patterns: Vec<_> = args.patterns.iter().map(|text| text.as_encoded_bytes()).collect();
    if patterns.is_empty() && args.file.is_none() {
        patterns.push(b"");
    }
    answer(&patterns, &mut out).map_err(|(_, error)| error)?;
    if let Some(file) = &args.file {
        out.flush()?;
        let mut is_first = true;
        args.reading.open(file, index.alphabet())?.for_each_batch(&mut out, |patterns, out| {
            if !patterns.is_empty() && std::mem::take(&mut is_first) {
                doubt_table(&index, file, args.reading, patterns);
            }
            answer(patterns, out)
        })?;
    }
    out.flush()?;
    Ok(Outcome::Done)
}
