//! `ambitrie search`

use std::ffi::OsString;

use ambitrie::Count;
use anyhow::Result;

use crate::Outcome;
use crate::args::{self, Common};
use crate::listing::{Flags, Listing};

const EXAMPLES: &str = "\
Examples:
  ambitrie search words.ambi ana          the keys that hold \"ana\"
  ambitrie search -c words.ambi ana       their number
  ambitrie search words.ambi -- -ish      a pattern that starts with a dash";

/// Print each key that holds the pattern, once, in key order
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// The text to look for
    pattern: OsString,

    #[command(flatten)]
    flags: Flags,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let cursor = index.find(args::pattern(&index, &args.pattern)?);
    let mut listing = Listing::new(&index, &args.common, args.flags);
    let limit = args.flags.limit.unwrap_or(usize::MAX);
    let mut found = 0;
    if args.flags.count {
        found = listing.count(cursor.map_or(0, |cursor| cursor.count(Count::Keys)))?;
    } else if let Some(cursor) = cursor {
        let mut locations =
            listing.shows_matches().then(|| cursor.locations()).into_iter().flatten().peekable();
        for key in cursor.keys().take(limit) {
            let offsets =
                std::iter::from_fn(|| locations.next_if(|(other, _)| other.node() == key.node()));
            let matches: Vec<_> =
                offsets.map(|(_, offset)| offset..offset + cursor.len()).collect();
            listing.key(key, &matches)?;
            found += 1;
        }
    }
    listing.finish()?;
    Ok(Outcome::found(found > 0))
}
