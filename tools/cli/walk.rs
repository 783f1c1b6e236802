//! `ambitrie walk`

use std::ffi::OsString;
use std::path::Path;

use ambitrie::{Anchor, Cursor, Index};
use anyhow::{Result, bail};

use crate::args::{Common, CountBy};
use crate::output::{Object, Output};
use crate::{Outcome, requests};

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
}

/// A step, with the text that it adds as one printed label for each symbol.
enum Step {
    AddLeft(Vec<Vec<u8>>),
    AddRight(Vec<Vec<u8>>),
    DropLeft,
    DropRight,
}

impl Step {
    fn parse(index: &Index<'_>, step: &[u8]) -> Result<Self> {
        let labels = |text: &[u8]| {
            let mut labels = Vec::new();
            index
                .alphabet()
                .split(text, Anchor::None, |label| labels.push(label.to_bytes()))
                .map(|()| labels)
        };
        Ok(match step {
            [b'L', b':', text @ ..] => Self::AddLeft(labels(text)?),
            [b'R', b':', text @ ..] => Self::AddRight(labels(text)?),
            b"L-" => Self::DropLeft,
            b"R-" => Self::DropRight,
            _ => bail!(
                "{:?} is not a step; write L:TEXT, R:TEXT, L- or R-",
                String::from_utf8_lossy(step)
            ),
        })
    }

    /// The cursor after the step if some key matches, and the pattern that the step tried.
    fn take<'i>(&self, index: &Index<'_>, cursor: Cursor<'i>) -> (Option<Cursor<'i>>, Vec<u8>) {
        let current = Vec::from_iter((!cursor.is_empty()).then(|| cursor.to_bytes()));
        let join =
            |left: &[Vec<u8>], right| [left, right].concat().join(index.alphabet().separator());
        let dropped = |shorter: Option<Cursor<'i>>| {
            (shorter.or(Some(cursor)), shorter.unwrap_or(cursor).to_bytes())
        };
        match self {
            Self::AddLeft(labels) => {
                let next = labels
                    .iter()
                    .try_rfold(cursor, |cursor, label| cursor.extend_left(index.symbol(label)?));
                (next, join(labels, &current))
            }
            Self::AddRight(labels) => {
                let next = labels
                    .iter()
                    .try_fold(cursor, |cursor, label| cursor.extend_right(index.symbol(label)?));
                (next, join(&current, labels))
            }
            Self::DropLeft => dropped(cursor.drop_left()),
            Self::DropRight => dropped(cursor.drop_right()),
        }
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let steps = args.steps.iter().map(|step| Step::parse(&index, step.as_encoded_bytes()));
    let steps = steps.collect::<Result<Vec<_>>>()?;
    let mut out = args.common.output();
    let mut cursor = index.cursor();
    let max = cursor.count(args.by.get());
    let mut answer = |step: &Step, out: &mut Output| {
        let (next, pattern) = step.take(&index, cursor);
        let count = next.map_or(0, |next| next.count(args.by.get()));
        cursor = next.unwrap_or(cursor);
        Ok(if args.common.json {
            out.json(
                Object::default()
                    .with("count", count)
                    .with_text("pattern", &pattern)
                    .with("taken", next.is_some()),
            )
        } else {
            out.column(count, max).text(&pattern).end_line()
        }?)
    };
    if steps.is_empty() {
        requests::for_each(Path::new("-"), &index, &mut out, |line, out| match line {
            b"" => Ok(()),
            _ => answer(&Step::parse(&index, line)?, out),
        })?;
    }
    steps.iter().try_for_each(|step| answer(step, &mut out))?;
    out.flush()?;
    Ok(Outcome::Done)
}
