//! `ambitrie walk`

use std::ffi::OsString;
use std::path::Path;

use ambitrie::Side;
use ambitrie::input::{Encoding, Format};
use ambitrie::shards::{ShardedCursor, ShardedIndex};
use anyhow::{Result, bail};

use crate::Outcome;
use crate::args::{Common, CountBy, Labels, labels};
use crate::output::{Object, Output};
use crate::requests::Reading;

const STEPS: &str = "\
Steps:
  L:TEXT  add TEXT on the left     L-  drop the first symbol
  R:TEXT  add TEXT on the right    R-  drop the last symbol

A step that no key matches prints 0 with the pattern it tried, and is not taken.

Examples:
  ambitrie walk words.ambi R:an L:b R:d R- R:k    an, ban, band, ban, bank
  ambitrie walk words.ambi --by occurrences       read steps from stdin, and answer each at once";

/// Grow and shrink a pattern on either side, and print its count after each step
#[derive(clap::Args)]
#[command(after_help = STEPS)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// The steps, starting from the empty pattern. With none, each line of stdin is one
    #[arg(value_name = "STEP")]
    steps: Vec<OsString>,

    #[command(flatten)]
    by: CountBy,

    /// The encoding of stdin, such as windows-1252. A byte-order mark overrides it [default: utf-8]
    #[arg(long, value_name = "NAME", conflicts_with = "steps", help_heading = "Input")]
    #[arg(value_parser = crate::flags::encoding)]
    encoding: Option<Encoding>,
}

enum Step {
    Add(Side, Labels),
    Drop(Side),
}

impl Step {
    fn parse(index: &ShardedIndex, step: &[u8]) -> Result<Self> {
        Ok(match step {
            [b'L', b':', text @ ..] => Self::Add(Side::Left, labels(index.alphabet(), text)?),
            [b'R', b':', text @ ..] => Self::Add(Side::Right, labels(index.alphabet(), text)?),
            b"L-" => Self::Drop(Side::Left),
            b"R-" => Self::Drop(Side::Right),
            _ => bail!(
                "{:?} is not a step; write L:TEXT, R:TEXT, L- or R-",
                String::from_utf8_lossy(step)
            ),
        })
    }

    /// The pattern after the step if some key matches, and the text that the step tried.
    fn take<'i>(
        &self,
        pattern: &ShardedCursor<'i>,
        separator: &[u8],
    ) -> (Option<ShardedCursor<'i>>, Vec<u8>) {
        match self {
            Self::Add(side, labels) => {
                let add =
                    |pattern: ShardedCursor<'i>, label: &Vec<u8>| pattern.extend(*side, label);
                let own = if pattern.is_empty() { vec![] } else { vec![pattern.to_bytes()] };
                let (longer, parts) = match side {
                    Side::Left => {
                        (labels.iter().try_rfold(pattern.clone(), add), [&labels[..], &own])
                    }
                    Side::Right => {
                        (labels.iter().try_fold(pattern.clone(), add), [&own[..], labels])
                    }
                };
                (longer, parts.concat().join(separator))
            }
            Self::Drop(side) => {
                let shorter = pattern.shorten(*side).unwrap_or_else(|| pattern.clone());
                let text = shorter.to_bytes();
                (Some(shorter), text)
            }
        }
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let steps = args.steps.iter().map(|step| Step::parse(&index, step.as_encoded_bytes()));
    let steps = steps.collect::<Result<Vec<_>>>()?;
    let mut out = args.common.output();
    let mut pattern = index.cursor();
    let max = pattern.count(args.by.get());
    let mut answer = |step: &Step, out: &mut Output| {
        let (next, tried) = step.take(&pattern, index.alphabet().separator());
        let (count, is_taken) =
            (next.as_ref().map_or(0, |next| next.count(args.by.get())), next.is_some());
        if let Some(next) = next {
            pattern = next;
        }
        Ok(if args.common.json {
            out.json(
                Object::default()
                    .with("count", count)
                    .with_text("pattern", &tried)
                    .with("taken", is_taken),
            )
        } else {
            out.column(count, max).text(&tried).end_line()
        }?)
    };
    if steps.is_empty() {
        let reading = Reading { format: Some(Format::Lines), encoding: args.encoding };
        reading.open(Path::new("-"), index.alphabet())?.for_each_batch(
            &mut out,
            |lines, out| {
                for (at, line) in lines.iter().enumerate().filter(|(_, line)| !line.is_empty()) {
                    let answered = Step::parse(&index, line).and_then(|step| answer(&step, out));
                    answered.map_err(|error| (at, error))?;
                }
                Ok(())
            },
        )?;
    }
    steps.iter().try_for_each(|step| answer(step, &mut out))?;
    out.flush()?;
    Ok(Outcome::Done)
}
