//! `ambitrie search`

use std::ffi::OsString;

use ambitrie::Count;
use anyhow::Result;

use crate::Outcome;
use crate::args::Common;
use crate::listing::{Flags, Listing};
use crate::matching::Matching;

const EXAMPLES: &str = "\
Examples:
  ambitrie search words.ambi ana                        the keys that hold \"ana\"
  ambitrie search words.ambi ana ban -c                 the number of those with \"ban\" too
  ambitrie search words.ambi -i --suffix ANA            those that end with it, in any case
  ambitrie search words.ambi --regex 'an[dk]$'          those that match a regex
  ambitrie search words.ambi --exact --fuzzy 1 bananna  those within one typo
  ambitrie search words.ambi -- -ish                    a pattern that starts with a dash";

/// Print each key that holds all the patterns, once, in key order
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// The texts to look for
    #[arg(value_name = "PATTERN", required = true)]
    patterns: Vec<OsString>,

    #[command(flatten)]
    matching: Matching,

    #[command(flatten)]
    flags: Flags,

    /// Print the N best keys, best first: the nearest, then the heaviest, then in key order
    #[arg(long, value_name = "N", conflicts_with = "limit", help_heading = "Output")]
    top: Option<usize>,

    /// Add a column after the key, with its number of edits
    #[arg(long, help_heading = "Output")]
    distance: bool,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    args.matching.check(&index)?;
    let patterns = args.patterns.iter().map(|pattern| pattern.as_encoded_bytes());
    let search = || args.matching.search(&index, patterns.clone());
    args.flags.limit = args.flags.limit.or(args.top);
    let mut listing = Listing::new(&index, &args.common, args.flags);
    listing.shows_distance = args.distance;
    let is_counted_at_once = args.matching.is_plain() && args.patterns.len() == 1;
    let found = match args.flags {
        Flags { count: true, limit: Some(limit), .. } if !is_counted_at_once => {
            listing.count(search()?.any_keys(limit).count() as u64)? > 0
        }
        Flags { count: true, .. } => listing.count(search()?.count(Count::Keys)?)? > 0,
        Flags { limit: Some(top), .. } if args.top.is_some() => {
            let best = args.matching.ranked(&index, patterns.clone())?.take(top);
            let search = listing.needs_search().then(search).transpose()?;
            listing.each(search.as_ref(), best.map(|(key, _)| key))?
        }
        _ => listing.keys(&search()?)?,
    };
    listing.finish()?;
    Ok(Outcome::found(found))
}
