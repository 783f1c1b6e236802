//! `ambitrie dump`

mod dot;
mod overview;
mod section;
mod shards;

use std::ops::Range;

use ambitrie::Query;
use anyhow::{Result, ensure};

use crate::Outcome;
use crate::args::Common;
use crate::listing::{Extras, Flags, Listing};

const EXAMPLES: &str = "\
Examples:
  ambitrie dump words.ambi                                       where the bytes go
  ambitrie dump words.ambi --keys                                all the keys, in order
  ambitrie dump words.ambi --section stree.nodes --range 10..20  ten nodes of the suffix tree
  ambitrie dump words.ambi --dot dawg-ft | dot -Tsvg > dawg.svg  a picture";

/// Show what an index holds
///
/// By default, shows the header and where the bytes go. On a damaged file it shows what it can,
/// marks what is bad, and exits with 2. For a folder it lists the shards; --section and --dot need
/// a single one.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// Print all the keys, as `search` does for the empty pattern
    #[arg(long, conflicts_with_all = ["section", "dot"])]
    keys: bool,

    /// Decode one section into rows
    #[arg(long, value_name = "NAME", conflicts_with = "dot")]
    section: Option<String>,

    /// Keep the rows whose first column is in this range: `5..9` (without 9), `5..`, `..9` or `5`
    #[arg(long, requires = "section", value_parser = section::parse_range)]
    range: Option<Range<u64>>,

    /// Draw a structure for Graphviz. FT is the trie, and BT is the trie read from leaf to root
    ///
    /// On a compact index, all but `trie` first build the suffix tree in memory, which costs about
    /// as much as a full build.
    #[arg(long, value_name = "STRUCTURE", conflicts_with = "json")]
    dot: Option<dot::Subject>,

    /// Leave the suffix links and Weiner links out of the drawing
    #[arg(long, requires = "dot")]
    no_links: bool,

    /// Refuse a drawing with more than N nodes, edges and links together
    #[arg(long, value_name = "N", requires = "dot", default_value_t = 1000)]
    max_size: u64,

    #[command(flatten)]
    flags: Flags,
}

pub fn run(args: Args) -> Result<Outcome> {
    let Args { common, flags, .. } = &args;
    let Flags { count, limit, null, extras: Extras { weights, values } } = *flags;
    ensure!(
        args.keys || !(count || limit.is_some() || null || weights || values),
        "-c, -l, -0, --weights and --values need --keys; --section takes --range, and --dot takes \
         --max-size"
    );
    if args.keys {
        list_keys(common, *flags)?;
    } else if let Some(subject) = args.dot {
        dot::print(common, subject, !args.no_links, args.max_size)?;
    } else {
        // A file is read even if it does not open as an index.
        let is_folder = common.index.is_dir();
        let index = (is_folder || common.verify).then(|| common.open()).transpose()?;
        match (&args.section, index.filter(|_| is_folder)) {
            (Some(name), Some(index)) => {
                let path = common.only_shard(&index, "--section")?.path();
                section::print(common, path.unwrap_or(&common.index), name, args.range.clone())?;
            }
            (Some(name), None) => section::print(common, &common.index, name, args.range.clone())?,
            (None, Some(index)) => shards::print(common, &index)?,
            (None, None) => overview::print(common)?,
        }
    }
    Ok(Outcome::Done)
}

fn list_keys(common: &Common, flags: Flags) -> Result<()> {
    let index = common.open()?;
    let mut listing = Listing::new(&index, common, flags);
    if flags.count {
        listing.count(index.len() as u64)?;
    } else {
        listing.keys(&index.search(&Query::default())?)?;
    }
    listing.finish()
}
