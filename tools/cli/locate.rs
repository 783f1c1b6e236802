//! `ambitrie locate`

use std::ffi::OsString;

use ambitrie::Count;
use anyhow::Result;

use crate::Outcome;
use crate::args::{self, Common};
use crate::output::Object;

const EXAMPLES: &str = "\
Examples:
  ambitrie locate words.ambi an          OFFSET and KEY for each match
  ambitrie locate words.ambi an --nodes  NODE and PREFIX for each trie node where one ends";

/// On a terminal, offsets up to this are aligned.
const USUAL_OFFSET: u64 = 9999;

/// Print each match of a pattern with its offset, by key and then offset
///
/// Offsets are in symbols, from 0.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// The text to look for
    pattern: OsString,

    /// Print each trie node where a match ends: its preorder number, and the string from the root
    /// to it. They come in no set order
    #[arg(long)]
    nodes: bool,

    /// End each line with NUL
    #[arg(short = '0', long, conflicts_with = "json", help_heading = "Output")]
    null: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let Some(cursor) = index.find(args::pattern(&index, &args.pattern)?) else {
        return Ok(Outcome::NothingFound);
    };
    let mut out = args.common.output().null_terminated(args.null);
    let mut speller = index.speller();
    let (names, max) = match args.nodes {
        true => (["node", "prefix"], index.trie().nodes().len() as u64),
        false => (["offset", "key"], USUAL_OFFSET),
    };
    let mut row = |number: usize, node, offset: usize| {
        let text = speller.spell(node);
        if args.common.json {
            return out.json(Object::default().with(names[0], number).with_text(names[1], text));
        }
        let matched = speller.byte_range(offset..offset + cursor.len());
        out.column(number as u64, max).highlighted(speller.text(), [matched]).end_line()
    };
    if args.nodes {
        let offset = |node| index.trie().depth(node).saturating_sub(cursor.len());
        cursor.paths().try_for_each(|node| row(node.get(), node, offset(node)))?;
    } else {
        cursor.locations().try_for_each(|(key, offset)| row(offset, key.node(), offset))?;
    }
    out.flush()?;
    Ok(Outcome::found(cursor.count(Count::Paths) > 0))
}
