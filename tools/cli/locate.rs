//! `ambitrie locate`

use std::ffi::OsString;
use std::ops::Range;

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
    /// to it. They come in no set order. Needs a single shard
    #[arg(long)]
    nodes: bool,

    /// End each line with NUL
    #[arg(short = '0', long, conflicts_with = "json", help_heading = "Output")]
    null: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let trie = args.nodes.then(|| args.common.only_shard(&index, "--nodes")).transpose()?;
    let trie = trie.map(|shard| shard.trie());
    let Some(cursor) = index.find(args::pattern(&index, &args.pattern)?) else {
        return Ok(Outcome::NothingFound);
    };
    let mut out = args.common.output().null_terminated(args.null);
    let (names, max) = match trie {
        Some(trie) => (["node", "prefix"], trie.nodes().len() as u64),
        None => (["offset", "key"], USUAL_OFFSET),
    };
    let (len, mut any) = (cursor.len(), false);
    let mut row = |number: usize, text: &[u8], matched: Range<usize>| {
        any = true;
        if args.common.json {
            return out.json(Object::default().with(names[0], number).with_text(names[1], text));
        }
        out.column(number as u64, max).highlighted(text, [matched]).end_line()
    };
    if let Some((trie, (shard, cursor))) = trie.zip(cursor.in_shards().next()) {
        let mut speller = shard.speller();
        cursor.paths().try_for_each(|node| {
            speller.spell(node);
            let end = trie.depth(node);
            row(node.get(), speller.text(), speller.byte_range(end.saturating_sub(len)..end))
        })?;
    } else {
        let mut speller = index.speller();
        cursor.locations().try_for_each(|(key, offset)| {
            speller.spell(key);
            row(offset, speller.text(), speller.byte_range(offset..offset + len))
        })?;
    }
    out.flush()?;
    Ok(Outcome::found(any))
}
