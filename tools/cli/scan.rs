//! `ambitrie scan`

use std::path::PathBuf;

use ambitrie::ScanOptions;
use ambitrie::shards::{ShardedKey, ShardedSpeller};
use anyhow::{Context, Result};

use crate::Outcome;
use crate::args::Common;
use crate::listing::Extras;
use crate::output::{Object, Output};
use crate::requests::Reading;

const EXAMPLES: &str = "\
Examples:
  ambitrie scan blocked.ambi access.log              each key in each line
  ambitrie scan names.ambi news.txt -w --values      names as whole words, with their values
  echo bandana | ambitrie scan words.ambi --longest  a text cut into the longest words";

/// On a terminal, lines and offsets up to this are aligned.
const USUAL_NUMBER: u64 = 9999;

/// Print each whole key that occurs in a text
///
/// Each line has the number of the text's line or sequence (from 1), the offset in symbols (from 0)
/// and the key. They come by line, offset and length. The empty key is left out.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// The text. With `-`, each line of stdin is answered at once
    #[arg(default_value = "-")]
    file: PathBuf,

    /// Keep the leftmost longest matches, which do not overlap
    #[arg(long, help_heading = "Matching")]
    longest: bool,

    /// The match must have no word character beside it
    #[arg(short, long, help_heading = "Matching")]
    word_regexp: bool,

    /// Ignore case, by Unicode's simple case folding
    #[arg(short, long, help_heading = "Matching")]
    ignore_case: bool,

    #[command(flatten)]
    extras: Extras,

    #[command(flatten)]
    reading: Reading,
}

/// Spells keys, and remembers the short ones, as a text has the same keys again and again.
struct Spellings<'i> {
    speller: ShardedSpeller<'i>,
    /// The id and text of the last key that fell into each slot.
    slots: Vec<(Option<usize>, Vec<u8>)>,
}

impl<'i> Spellings<'i> {
    const SLOTS: usize = 16_381;
    const MOST_BYTES: usize = 128;

    fn new(speller: ShardedSpeller<'i>) -> Self {
        Self { speller, slots: vec![Default::default(); Self::SLOTS] }
    }

    fn spell(&mut self, key: ShardedKey<'_>) -> &[u8] {
        let id = key.id();
        let (owner, kept) = &mut self.slots[id % Self::SLOTS];
        if *owner != Some(id) {
            let text = self.speller.spell(key);
            if text.len() > Self::MOST_BYTES {
                return text;
            }
            *owner = Some(id);
            text.clone_into(kept);
        }
        kept
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let options = ScanOptions::default()
        .with_longest(args.longest)
        .with_whole_words(args.word_regexp)
        .with_ignore_case(args.ignore_case);
    let mut scanner = index.scanner(options).context("-i cannot be used with this index")?;
    let (mut out, mut speller, mut any) =
        (args.common.output(), Spellings::new(index.speller()), false);
    let mut print = |out: &mut Output, line: u64, (offset, key): (u64, ShardedKey<'_>)| {
        any = true;
        let text = speller.spell(key);
        if args.common.json {
            let place = Object::default().with("line", line).with("offset", offset);
            return out.json(args.extras.add_to(place.with_text("key", text), key));
        }
        args.extras.print(out, key, |out| {
            out.column(line, USUAL_NUMBER).column(offset, USUAL_NUMBER).text(text);
        })
    };
    args.reading.open(&args.file, index.alphabet())?.for_each_part(&mut out, |part, out| {
        let print = |found| print(out, part.number, found);
        Ok(match part.is_last {
            true => scanner.finish(part.bytes)?.try_for_each(print),
            false => scanner.feed(part.bytes)?.try_for_each(print),
        }?)
    })?;
    out.flush()?;
    Ok(Outcome::found(any))
}
