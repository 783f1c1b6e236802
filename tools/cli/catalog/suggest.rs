//! `ambitrie suggest`

use std::path::{Path, PathBuf};

use ambitrie::catalog::{Catalog, Options, Suggestion};
use ambitrie::input::{Encoding, Format};
use ambitrie::{Alphabet, ErrorKind};
use anyhow::Result;
use serde_json::Value;

use super::{Lookup, print_fields, with_record};
use crate::Outcome;
use crate::build::say;
use crate::output::{Object, Output};
use crate::requests::Reading;

const EXAMPLES: &str = "\
Examples:
  ambitrie suggest places.ambi 'sao pa'
  ambitrie suggest places.ambi paris --where country=US --top 3 --json
  ambitrie suggest places.ambi -f -";

/// Print the best records of a catalog for what has been typed so far
///
/// Each is ID, NAME and its fields, with tabs between them. Case, accents and punctuation do not
/// matter, the words may come in any order, and longer text may have typos.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    lookup: Lookup,

    /// A name, its start or any piece of it. An empty text gives the heaviest records
    #[arg(required_unless_present = "file")]
    text: Option<String>,

    /// Give at most N records
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,

    /// Answer each line of FILE with one line: a JSON array of records. `-` is stdin, and each
    /// answer is sent at once. The catalog's checksums are checked first
    #[arg(short, long, conflicts_with_all = ["text", "escape"], help_heading = "Input")]
    file: Option<PathBuf>,

    /// The file's encoding, such as windows-1252, shift_jis, euc-jp or gbk. A byte-order mark
    /// overrides it [default: utf-8]
    #[arg(long, value_name = "NAME", requires = "file", value_parser = crate::flags::encoding, help_heading = "Input")]
    encoding: Option<Encoding>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let catalog = args.lookup.open(args.file.is_some())?;
    let (options, mut out) = (args.lookup.options(&catalog, args.top)?, args.lookup.output());
    if let Some(file) = &args.file {
        serve(&catalog, &options, file, args.encoding, &mut out)?;
        return Ok(Outcome::Done);
    }
    let found = catalog.suggest(&args.text.unwrap_or_default(), &options)?;
    for suggestion in &found {
        match args.lookup.json {
            true => out.json(object(suggestion))?,
            false => print(&mut out, suggestion)?,
        }
    }
    out.flush()?;
    Ok(Outcome::found(!found.is_empty()))
}

fn serve(
    catalog: &Catalog<'_>,
    options: &Options,
    file: &Path,
    encoding: Option<Encoding>,
    out: &mut Output,
) -> Result<()> {
    let (reading, mut line) = (Reading { format: Some(Format::Lines), encoding }, 0);
    reading.open(file, &Alphabet::chars())?.for_each_batch(out, |texts, out| {
        for (at, text) in texts.iter().enumerate() {
            line += 1;
            let found = match catalog.suggest(&String::from_utf8_lossy(text), options) {
                // What one user pastes into a search box must not stop the answers to the others.
                Err(error) if matches!(error.kind(), ErrorKind::TextTooLong { .. }) => {
                    say(&format!("ambitrie: warning: line {line}: {error}, and finds nothing"));
                    Vec::new()
                }
                found => found.map_err(|error| (at, error.into()))?,
            };
            out.json(Value::from_iter(found.iter().map(object)))
                .map_err(|error| (at, error.into()))?;
        }
        Ok(())
    })?;
    Ok(out.flush()?)
}

fn object(suggestion: &Suggestion<'_>) -> Object {
    let highlights = suggestion.char_highlights().map(|range| vec![range.start, range.end]);
    with_record(Object::default(), suggestion.record)
        .with("typos", suggestion.typos)
        .with("matched", suggestion.matched)
        .with("highlights", Value::from_iter(highlights))
}

/// A terminal also gets the alias that matched, since the name alone may not show why it did.
fn print(out: &mut Output, suggestion: &Suggestion<'_>) -> Result<()> {
    let &Suggestion { record, matched, ref highlights, .. } = suggestion;
    out.text(record.id().to_string().as_bytes()).plain('\t');
    if matched == record.name() {
        out.highlighted(matched.as_bytes(), highlights.iter().cloned());
    } else if out.text(record.name().as_bytes()).is_terminal() {
        out.plain(" (").highlighted(matched.as_bytes(), highlights.iter().cloned()).plain(')');
    }
    print_fields(out, record)
}
