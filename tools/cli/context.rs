//! `ambitrie context`

use std::ffi::OsString;

use ambitrie::Side;
use anyhow::Result;

use crate::Outcome;
use crate::args::{self, Common, CountBy};
use crate::output::Object;

const EXAMPLES: &str = "\
Examples:
  ambitrie context words.ambi an                        the letters before and after \"an\"
  ambitrie context text.ambi 'in the' --right -l 10     the ten most usual next words
  ambitrie context stacks.ambi read --left --by weight  the callers of read, by samples";

/// Print the symbols that stand to the left and right of a pattern, with counts
///
/// Each line has the side, the count of the pattern extended by the symbol, and the symbol. A side
/// comes by falling count. The start or end of a key gives no line.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// The text to look around
    pattern: OsString,

    /// Print only the left side
    #[arg(long, conflicts_with = "right")]
    left: bool,

    /// Print only the right side
    #[arg(long)]
    right: bool,

    #[command(flatten)]
    by: CountBy,

    /// Keep the first N symbols of each side
    #[arg(short, long, value_name = "N", help_heading = "Output")]
    limit: Option<usize>,

    /// End each line with NUL
    #[arg(short = '0', long, conflicts_with = "json", help_heading = "Output")]
    null: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let Some(pattern) = index.find(args::pattern(&index, &args.pattern)?) else {
        return Ok(Outcome::NothingFound);
    };
    let limit = args.limit.unwrap_or(usize::MAX);
    let sides = [("left", Side::Left, args.right), ("right", Side::Right, args.left)].map(
        |(name, side, is_left_out)| match is_left_out {
            true => (name, Vec::new()),
            false => (name, pattern.context(side, args.by.get(), limit)),
        },
    );
    let max = sides.iter().filter_map(|(_, context)| Some(context.first()?.1)).max();
    let mut out = args.common.output().null_terminated(args.null);
    for (name, context) in sides {
        for (label, count) in context {
            let symbol = label.to_bytes();
            if args.common.json {
                let object = Object::default().with("side", name).with("count", count);
                out.json(object.with_text("symbol", &symbol))?;
            } else {
                out.word_column(name, "right".len()).column(count, max.unwrap_or(0));
                out.symbol(&symbol).end_line()?;
            }
        }
    }
    out.flush()?;
    Ok(Outcome::found(max.is_some()))
}
