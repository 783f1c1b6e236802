//! `ambitrie nearest`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use ambitrie::catalog::{Catalog, MAX_TEXT, Near, Options, Sought};
use ambitrie::input::{Column, Row};
use anyhow::Result;
use serde_json::Value;

use super::{Lookup, assignment, print_fields, print_name, with_record};
use crate::Outcome;
use crate::build::{Effort, Progress, Source, Table, Tally, say};
use crate::output::{Object, Output, counted, escape, grouped};

const EXAMPLES: &str = "\
Examples:
  ambitrie nearest places.ambi typed.txt
  ambitrie nearest places.ambi orders.csv --key city --within country=country
  ambitrie nearest words.ambi typos.txt --top 3 --fuzzy 2 --json";

/// Rows are matched together up to these limits, which bound the memory.
const BATCH_ROWS: usize = 1 << 13;
const BATCH_BYTES: usize = 4 << 20;

/// Match each line or row of a file with the catalog's nearest name
///
/// It prints ROW, TEXT, ID, NAME, DISTANCE and the record's fields, with tabs between them. A row
/// with no match gets empty cells, so the output lines up with the input. The distance counts the
/// letters that are added, dropped, changed or swapped, whatever the case, accents and punctuation.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    lookup: Lookup,

    /// The names to match, plain or compressed. With none, or `-`, stdin is read
    #[arg(default_value = "-", hide_default_value = true)]
    file: PathBuf,

    /// Give at most N records for each row
    #[arg(long, value_name = "N", default_value = "1")]
    top: NonZeroUsize,

    #[command(flatten)]
    effort: Effort,

    /// Read a table or JSON records, with the names in COL: a name in the header, a number from 1
    /// if there is none, or a JSON Pointer
    #[arg(long, value_name = "COL", help_heading = "Columns")]
    key: Option<Column>,

    /// Match each row only with the records whose FIELD is what the row has in COL
    #[arg(long, value_name = "FIELD=COL", requires = "key", value_parser = within, help_heading = "Columns")]
    within: Vec<(String, Column)>,

    #[command(flatten)]
    table: Table,
}

fn within(text: &str) -> Result<(String, Column), String> {
    let (field, column) = assignment(text)?;
    Ok((field, column.parse().map_err(|error: ambitrie::input::Error| error.to_string())?))
}

/// A row that waits for its answer.
struct Pending {
    text: String,
    values: Vec<String>,
    is_valid: bool,
}

/// How many rows had each outcome. The last three are among those that did not match.
#[derive(Default)]
struct Counts {
    rows: u64,
    exact: u64,
    near: u64,
    empty: u64,
    too_long: u64,
    invalid: u64,
}

struct Join<'a> {
    catalog: &'a Catalog<'a>,
    args: &'a Args,
    options: Options,
    threads: NonZeroUsize,
    progress: &'a Progress,
    out: Output,
    batch: Vec<Pending>,
    batch_bytes: usize,
    counts: Counts,
}

pub fn run(args: Args) -> Result<Outcome> {
    let (catalog, source) = (args.lookup.open(true)?, Source::new(&args.file));
    let options = args.lookup.options(&catalog, args.top.get())?;
    for (field, _) in &args.within {
        catalog.nearest("", &Options::new().with_filter(field, [""]))?;
    }
    let progress = args.effort.progress(&[source])?;
    let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let mut join = Join {
        catalog: &catalog,
        args: &args,
        options,
        threads: args.effort.threads.unwrap_or_else(cores),
        progress: &progress,
        out: args.lookup.output(),
        batch: Vec::new(),
        batch_bytes: 0,
        counts: Counts::default(),
    };
    let others = Vec::from_iter(args.within.iter().map(|(_, column)| column.clone()));
    let input = progress.track(source.name(), source.open()?);
    let report =
        args.table.reader(&args.key).read_rows(source.name(), input, &others, |row| join.take(row));
    // The rows before a fault still get their answers.
    join.answer()?;
    let (counts, mut tally) = (join.counts, Tally::default());
    tally.add(&report?, &progress);
    drop(progress);
    if counts.invalid > 0 {
        say(&format!(
            "ambitrie: warning: {} not UTF-8; name the file's encoding with --encoding",
            if counts.invalid == 1 {
                "1 row is".to_owned()
            } else {
                format!("{} rows are", grouped(counts.invalid))
            }
        ));
    }
    if !args.effort.quiet {
        say(&format!("{}{}", counts.summary(), tally.skipped_clause()));
    }
    Ok(Outcome::Done)
}

impl Join<'_> {
    fn take(&mut self, row: Row<'_>) -> Result<()> {
        let values = (0..self.args.within.len())
            .map(|at| String::from_utf8_lossy(row.other(at)).into_owned());
        let text = str::from_utf8(row.key());
        let (is_valid, text) =
            (text.is_ok(), text.map_or_else(|_| escape(row.key()), str::to_owned));
        let row = Pending { text, values: values.collect(), is_valid };
        self.batch_bytes += row.text.len() + row.values.iter().map(String::len).sum::<usize>();
        self.batch.push(row);
        // Each row may have as many answers as were asked for.
        if self.batch.len() * self.args.top.get().min(BATCH_ROWS / 256) >= BATCH_ROWS
            || self.batch_bytes >= BATCH_BYTES
        {
            self.answer()?;
        }
        Ok(())
    }

    fn answer(&mut self) -> Result<()> {
        let batch = std::mem::take(&mut self.batch);
        self.batch_bytes = 0;
        let sought = batch.iter().map(|row| {
            let filters = self.args.within.iter().zip(&row.values);
            let text = Sought::new(if row.is_valid { &row.text } else { "" });
            filters.fold(text, |text, ((field, _), value)| text.within(field, value))
        });
        let answers = self.catalog.nearest_many(sought, &self.options, self.threads)?;
        self.progress.suspend(|| {
            for (row, found) in batch.iter().zip(answers) {
                self.counts.add(row, found.first());
                found.iter().try_for_each(|near| self.print(&row.text, Some(near)))?;
                if found.is_empty() {
                    self.print(&row.text, None)?;
                }
            }
            Ok(self.out.flush()?)
        })
    }

    fn print(&mut self, text: &str, near: Option<&Near<'_>>) -> Result<()> {
        let (out, row) = (&mut self.out, self.counts.rows);
        if self.args.lookup.json {
            let object = Object::default().with("row", row).with("text", text);
            let nulls = |object| {
                ["id", "name", "weight", "fields"]
                    .iter()
                    .fold(object, |it: Object, name| it.with(name, Value::Null))
            };
            let object = match near {
                Some(near) => with_record(object, near.record),
                None => nulls(object),
            };
            return Ok(out.json(object.with("distance", near.map(|near| near.distance)))?);
        }
        out.plain(row).plain('\t').text(text.as_bytes()).plain('\t');
        match near {
            Some(&Near { record, distance, .. }) => {
                print_fields(print_name(out, record).plain('\t').plain(distance), record)
            }
            None => Ok(out.plain("\t".repeat(2 + self.catalog.fields().len())).end_line()?),
        }
    }
}

impl Counts {
    fn add(&mut self, row: &Pending, best: Option<&Near<'_>>) {
        self.rows += 1;
        match best {
            Some(Near { distance: 0, .. }) => self.exact += 1,
            Some(_) => self.near += 1,
            None if !row.is_valid => self.invalid += 1,
            None if row.text.trim().is_empty() => self.empty += 1,
            None => self.too_long += u64::from(row.text.chars().nth(MAX_TEXT).is_some()),
        }
    }

    fn summary(&self) -> String {
        let causes =
            [(self.empty, "empty"), (self.too_long, "too long"), (self.invalid, "not valid text")];
        let causes = causes.iter().filter(|(rows, _)| *rows > 0);
        let causes =
            Vec::from_iter(causes.map(|(rows, cause)| format!("{} {cause}", grouped(rows))));
        format!(
            "{}: {} matched exactly, {} nearly, {} not at all{}",
            counted(self.rows, "row"),
            grouped(self.exact),
            grouped(self.near),
            grouped(self.rows - self.exact - self.near),
            if causes.is_empty() { String::new() } else { format!(" ({})", causes.join(", ")) },
        )
    }
}
