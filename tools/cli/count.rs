//! `ambitrie count`

use std::ffi::OsString;
use std::path::PathBuf;

use ambitrie::Anchor;
use anyhow::{Context, Result};

use crate::args::{Common, CountBy};
use crate::output::{Object, Output};
use crate::{Outcome, requests};

const EXAMPLES: &str = "\
Examples:
  ambitrie count words.ambi                      the number of keys
  ambitrie count words.ambi an na                the keys that hold \"an\", and those with \"na\"
  ambitrie count words.ambi an --by occurrences  every match
  ambitrie count words.ambi -f patterns.txt      a number for each line";

/// Print how often each pattern occurs
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// The texts to count. With none, the empty pattern is counted
    #[arg(value_name = "PATTERN")]
    patterns: Vec<OsString>,

    /// Count each line of FILE too, empty or not. With `-`, answer each line of stdin at once
    #[arg(short, long)]
    file: Option<PathBuf>,

    #[command(flatten)]
    by: CountBy,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let mut out = args.common.output();
    let answer = |pattern: &[u8], out: &mut Output| {
        let count = index.count(pattern, args.by.get());
        if count == 0 {
            index.alphabet().split(pattern, Anchor::None, |_| ()).context("bad pattern")?;
        }
        Ok(if args.common.json {
            out.json(Object::default().with_text("pattern", pattern).with("count", count))
        } else {
            out.plain(count).end_line()
        }?)
    };
    args.patterns.iter().try_for_each(|pattern| answer(pattern.as_encoded_bytes(), &mut out))?;
    match &args.file {
        Some(file) => requests::for_each(file, &index, &mut out, answer)?,
        None if args.patterns.is_empty() => answer(b"", &mut out)?,
        None => {}
    }
    out.flush()?;
    Ok(Outcome::Done)
}
