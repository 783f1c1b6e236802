//! `ambitrie search`

use ambitrie::Count;
use anyhow::Result;

use crate::Outcome;
use crate::args::Common;
use crate::listing::{Flags, Listing};
use crate::matching::Matching;
use crate::patterns::PatternArgs;
use crate::requests::Reading;

const EXAMPLES: &str = "\
Examples:
  ambitrie search words.ambi ana ban                    the keys that hold both
  ambitrie search paths.ambi -bw main --not .o          files named with this word, but no objects
  ambitrie search words.ambi --exact --fuzzy 1 bananna  the keys within one typo
  ambitrie search words.ambi -- -ish                    a pattern that starts with a dash";

/// Print each key that holds all the patterns, once, in key order
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    #[command(flatten)]
    patterns: PatternArgs,

    #[command(flatten)]
    matching: Matching,

    #[command(flatten)]
    flags: Flags,

    /// Print the N best keys: the nearest, then the heaviest, then the earliest
    #[arg(long, value_name = "N", conflicts_with = "limit", help_heading = "Output")]
    top: Option<usize>,

    /// Add a column after the key, with its number of edits
    #[arg(long, help_heading = "Output")]
    distance: bool,

    #[command(flatten)]
    reading: Reading,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    args.matching.check(&index)?;
    let patterns = args.patterns.read(
        &index,
        args.reading,
        args.matching.reads_bases(),
        &mut args.common.output(),
    )?;
    let search = || args.matching.search(&index, patterns.query());
    args.flags.limit = args.flags.limit.or(args.top);
    let mut listing = Listing::new(&index, &args.common, args.flags);
    listing.shows_distance = args.distance;
    let is_counted_at_once = args.matching.is_plain() && patterns.only().is_some();
    let found = match args.flags {
        Flags { count: true, limit: Some(limit), .. } if !is_counted_at_once => {
            listing.count(search()?.any_keys(limit).count() as u64)? > 0
        }
        Flags { count: true, .. } => listing.count(search()?.count(Count::Keys)?)? > 0,
        Flags { limit: Some(top), .. } if args.top.is_some() => {
            let best = args.matching.ranked(&index, patterns.query())?.take(top);
            let search = listing.needs_search().then(search).transpose()?;
            listing.each(search.as_ref(), best.map(|(key, _)| key))?
        }
        _ => listing.keys(&search()?)?,
    };
    listing.finish()?;
    if !found && args.flags.limit != Some(0) {
        args.matching.hint(&index, &patterns.texts);
    }
    Ok(Outcome::found(found))
}
