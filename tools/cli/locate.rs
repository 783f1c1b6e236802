//! `ambitrie locate`

use std::collections::HashMap;

use ambitrie::shards::{ShardedIndex, ShardedKey};
use ambitrie::{Anchor, Hit};
use anyhow::{Context, Result, bail, ensure};

use crate::Outcome;
use crate::args::Common;
use crate::matching::Matching;
use crate::output::{Object, Output, OutputError};
use crate::patterns::{PatternArgs, Patterns};
use crate::requests::Reading;

const EXAMPLES: &str = "\
Examples:
  ambitrie locate words.ambi an          OFFSET and KEY for each match
  ambitrie locate words.ambi an --nodes  NODE and PREFIX for each trie node where one ends
  ambitrie locate reads.ambi GTGYCAGC --iupac --both-strands --mismatches 1 --bed";

/// On a terminal, offsets up to this are aligned.
const USUAL_OFFSET: u64 = 9999;

/// Print the offset and the key of each match, by key and then offset
///
/// Offsets are in symbols, from 0.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    #[command(flatten)]
    patterns: PatternArgs,

    /// Print each trie node where a match ends: its preorder number, and the string from the root
    /// to it. They come in no set order. Needs a single shard, and one plain pattern
    #[arg(long, conflicts_with_all = ["values", "bed"], help_heading = "Output")]
    nodes: bool,

    /// Add a last column with the key's values, on a line for each
    #[arg(long, help_heading = "Output")]
    values: bool,

    /// Print NAME, START, END, PATTERN, DISTANCE and STRAND for each match in each record, whose
    /// value is its NAME
    #[arg(long, conflicts_with_all = ["values", "json"], help_heading = "Output")]
    bed: bool,

    /// With --bed, print the name that a pattern has in its FASTA file, in place of the pattern
    #[arg(long, requires_all = ["bed", "file"], help_heading = "Output")]
    pattern_names: bool,

    /// End each line with NUL
    #[arg(short = '0', long, conflicts_with = "json", help_heading = "Output")]
    null: bool,

    #[command(flatten)]
    matching: Matching,

    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    args.matching.check(&index)?;
    ensure!(
        !args.bed || index.has_values() || index.is_empty(),
        "--bed names each record by its value, and this index has none; \
         build it from FASTA or FASTQ, or with --value"
    );
    let out = args.common.output().null_terminated(args.null);
    let mut out = if args.bed { out.in_cells() } else { out };
    let are_sequences = args.bed || args.matching.reads_bases();
    let patterns = args.patterns.read(&index, args.reading, are_sequences, &mut out)?;
    ensure!(
        !args.pattern_names
            || patterns.texts.is_empty()
            || patterns.names.iter().any(|name| !name.is_empty()),
        "--pattern-names takes the names from FASTA or FASTQ, and these patterns have none; give \
         such a file to -f, with --format fasta if its extension does not say so"
    );
    let found = match args.nodes {
        true => print_nodes(&args, &index, &patterns, &mut out)?,
        false => print_hits(&args, &index, &patterns, &mut out)?,
    };
    out.flush()?;
    if !found {
        args.matching.hint(&index, &patterns.texts);
    }
    Ok(Outcome::found(found))
}

fn print_nodes(
    args: &Args,
    index: &ShardedIndex,
    patterns: &Patterns,
    out: &mut Output,
) -> Result<bool> {
    let shard = args.common.only_shard(index, "--nodes")?;
    let Some(pattern) = patterns.only().filter(|_| args.matching.is_plain()) else {
        bail!("--nodes takes one pattern, and no flag that says how it matches");
    };
    index.alphabet().split(pattern, Anchor::None, |_| ()).context("bad pattern")?;
    let Some(cursor) = shard.find(pattern) else { return Ok(false) };
    let (trie, mut speller, mut any) = (shard.trie(), shard.speller(), false);
    for node in cursor.paths() {
        any = true;
        speller.spell(node);
        if args.common.json {
            out.json(
                Object::default().with("node", node.get()).with_text("prefix", speller.text()),
            )?;
        } else {
            let end = trie.depth(node);
            let matched = speller.byte_range(end.saturating_sub(cursor.len())..end);
            out.column(node.get() as u64, trie.nodes().len() as u64);
            out.highlighted(speller.text(), [matched]).end_line()?;
        }
    }
    Ok(any)
}

fn print_hits(
    args: &Args,
    index: &ShardedIndex,
    patterns: &Patterns,
    out: &mut Output,
) -> Result<bool> {
    let (mut speller, mut any) = (index.speller(), false);
    // Equal patterns are sought once, and may have several names.
    let mut titles = HashMap::<&[u8], Vec<&[u8]>>::new();
    for (text, name) in patterns.texts.iter().zip(&patterns.names).filter(|_| args.pattern_names) {
        titles.entry(text).or_default().push(if name.is_empty() { text } else { name });
    }
    for (key, hit) in args.matching.search(index, patterns.query())?.hits() {
        any = true;
        let (pattern, Hit { symbols, distance, .. }) = (&patterns.texts[hit.pattern], &hit);
        if args.bed {
            let own = [&pattern[..]];
            for title in titles.get(own[0]).map_or(&own[..], Vec::as_slice) {
                for_each_value(key, |name| {
                    out.text(name).plain(format_args!("\t{}\t{}\t", symbols.start, symbols.end));
                    out.text(title).plain(format_args!("\t{distance}\t{}", strand(&hit))).end_line()
                })?;
            }
            continue;
        }
        speller.spell(key);
        if args.common.json {
            out.json(object(args, patterns, key, speller.text(), &hit))?;
            continue;
        }
        let mut line = |value: Option<&[u8]>| {
            out.column(symbols.start as u64, USUAL_OFFSET);
            out.highlighted(speller.text(), [speller.byte_range(symbols.clone())]);
            if let Some(value) = value {
                out.plain('\t').text(value);
            }
            out.end_line()
        };
        if args.values { for_each_value(key, |value| line(Some(value))) } else { line(None) }?;
    }
    Ok(any)
}

fn strand(hit: &Hit) -> &'static str {
    if hit.is_reverse { "-" } else { "+" }
}

/// A key that has no value still gets its line, with an empty one.
fn for_each_value(
    key: ShardedKey<'_>,
    mut line: impl FnMut(&[u8]) -> Result<(), OutputError>,
) -> Result<(), OutputError> {
    if key.values().len() == 0 { line(b"") } else { key.values().try_for_each(line) }
}

/// It has only the members that the flags leave open.
fn object(args: &Args, patterns: &Patterns, key: ShardedKey<'_>, text: &[u8], hit: &Hit) -> Object {
    let mut object = Object::default().with("offset", hit.symbols.start).with_text("key", text);
    if !args.matching.is_plain() {
        object = object.with("end", hit.symbols.end);
    }
    if patterns.only().is_none() {
        object = object.with_text("pattern", &patterns.texts[hit.pattern]);
    }
    if args.matching.has_distances() {
        object = object.with("distance", hit.distance);
    }
    if args.matching.has_strands() {
        object = object.with("strand", strand(hit));
    }
    if args.values {
        object = object.with_texts("values", key.values());
    }
    object
}
