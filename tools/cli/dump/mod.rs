//! `ambitrie dump`

mod dot;
mod overview;
mod section;
mod shards;

use std::ops::Range;
use std::path::Path;

use ambitrie::catalog::Catalog;
use ambitrie::{Index, Query};
use anyhow::{Context, Result, ensure};

use crate::Outcome;
use crate::args::Common;
use crate::catalog::{print_record, with_record};
use crate::listing::{Extras, Flags, Listing};
use crate::output::Object;
use crate::watch::Opened;

const EXAMPLES: &str = "\
Examples:
  ambitrie dump words.ambi                                       where the bytes go
  ambitrie dump words.ambi --keys                                all the keys, in order
  ambitrie dump words.ambi --section stree.nodes --range 10..20  ten nodes of the suffix tree
  ambitrie dump words.ambi --dot dawg-ft | dot -Tsvg > dawg.svg  a picture";

/// Show what an index or a catalog holds
///
/// By default, shows the header and where the bytes go. On a damaged file it shows what it can,
/// marks what is bad, and exits with 2. For a folder it lists the shards; --section and --dot need
/// a single one.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// Print all the keys, as `search` does for the empty pattern, or all the records of a catalog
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

/// One file, of either kind.
enum File {
    Index(Box<Index<'static>>),
    Catalog(Box<Catalog<'static>>),
}

impl File {
    fn open(path: &Path) -> ambitrie::Result<Self> {
        match Index::open(path) {
            Err(error) if error.is_catalog() => {
                Ok(Self::Catalog(Catalog::open_unverified(path)?.into()))
            }
            index => Ok(Self::Index(index?.into())),
        }
    }

    fn verify(&self) -> ambitrie::Result<()> {
        match self {
            Self::Index(index) => index.verify(),
            Self::Catalog(catalog) => catalog.verify(),
        }
    }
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
        let index = match (is_folder || common.verify).then(|| common.open_either()).transpose()? {
            Some(Opened::Index(index)) if is_folder => Some(index),
            _ => None,
        };
        match (&args.section, index) {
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
    let index = match common.open_either()? {
        Opened::Index(index) => index,
        Opened::Catalog(catalog) => return list_records(common, flags, &catalog),
    };
    let mut listing = Listing::new(&index, common, flags);
    if flags.count {
        listing.count(index.len() as u64)?;
    } else {
        listing.keys(&index.search(&Query::default())?)?;
    }
    listing.finish()?;
    // People rescue their data so. They get what there is, and learn if it can be trusted.
    if !(common.verify || flags.count || flags.limit.is_some()) {
        index.verify().context("the keys above may be wrong")?;
    }
    Ok(())
}

fn list_records(common: &Common, flags: Flags, catalog: &Catalog<'_>) -> Result<()> {
    ensure!(
        !(flags.extras.weights || flags.extras.values),
        "--weights and --values are for an index; --json prints all that a record has"
    );
    // This is how people get their data back, so it must not pass damage on.
    catalog.verify()?;
    let mut out = common.output().in_cells().null_terminated(flags.null);
    if flags.count {
        out.plain(catalog.len()).end_line()?;
    }
    for record in
        catalog.records().take(if flags.count { 0 } else { flags.limit.unwrap_or(usize::MAX) })
    {
        if common.json {
            let aliases = Vec::from_iter(record.aliases());
            out.json(with_record(Object::default(), record).with("aliases", aliases))?;
        } else {
            print_record(&mut out, record)?;
        }
    }
    Ok(out.flush()?)
}
