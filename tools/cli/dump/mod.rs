//! `ambitrie dump`

use ambitrie::{Index, Query};
use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::Outcome;
use crate::args::Common;
use crate::listing::{Flags, Listing};
use crate::output::{Output, grouped};

const EXAMPLES: &str = "\
Examples:
  ambitrie dump words.ambi             the header, and the sections with their sizes
  ambitrie dump words.ambi --keys      all the keys, in order";

/// Show what an index holds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// Print all the keys, as `search` does for the empty pattern
    #[arg(long)]
    keys: bool,

    #[command(flatten)]
    flags: Flags,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let Flags { count, limit, null, weights, values } = args.flags;
    if args.keys {
        let mut listing = Listing::new(&index, &args.common, args.flags);
        if count {
            listing.count(index.len() as u64)?;
        } else {
            listing.keys(&index.search(&Query::default())?)?;
        }
        listing.finish()?;
        return Ok(Outcome::Done);
    }
    ensure!(
        !(count || limit.is_some() || null || weights || values),
        "-c, -l, -0, --weights and --values need --keys"
    );
    let mut out = args.common.output();
    if args.common.json {
        out.json(describe(&index))?;
    } else {
        print_table(&index, &mut out)?;
    }
    out.flush()?;
    Ok(Outcome::Done)
}

fn describe(index: &Index<'_>) -> Value {
    let sections = index.sections().map(|section| {
        json!({ "name": section.name, "offset": section.offset, "bytes": section.bytes, "crc32": section.crc32 })
    });
    json!({
        "version": index.format_version(),
        "file_bytes": index.as_bytes().len(),
        "alphabet": index.alphabet().kind().to_string(),
        "sigma": index.symbols().len(),
        "keys": index.len(),
        "trie_nodes": index.trie().nodes().len(),
        "tree_nodes": index.suffix_tree().nodes().len(),
        "sections": Value::from_iter(sections),
    })
}

fn print_table(index: &Index<'_>, out: &mut Output) -> Result<()> {
    let (file_bytes, nodes) = (index.as_bytes().len(), index.trie().nodes().len());
    let facts = [
        ("format", format!("version {}", index.format_version())),
        ("alphabet", format!("{}, {} symbols", index.alphabet(), grouped(index.symbols().len()))),
        ("keys", grouped(index.len())),
        ("trie nodes", grouped(nodes)),
        ("tree nodes", grouped(index.suffix_tree().nodes().len())),
        (
            "file",
            format!(
                "{} bytes, {:.2} per trie node",
                grouped(file_bytes),
                file_bytes as f64 / nodes as f64
            ),
        ),
    ];
    for (name, fact) in facts {
        out.plain(format_args!("{name:<12}")).text(fact.as_bytes()).end_line()?;
    }
    out.plain(format_args!(
        "\n{:<24}{:>15}{:>15}{:>10}  crc32",
        "section", "offset", "bytes", "per node"
    ))
    .end_line()?;
    for section in index.sections() {
        let (offset, bytes) = (grouped(section.offset), grouped(section.bytes));
        let per_node = section.bytes as f64 / nodes as f64;
        out.plain(format_args!(
            "{:<24}{offset:>15}{bytes:>15}{per_node:>10.2}  {:08x}",
            section.name, section.crc32
        ));
        out.end_line()?;
    }
    Ok(())
}
