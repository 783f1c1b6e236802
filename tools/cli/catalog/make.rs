//! `ambitrie catalog`

use std::path::PathBuf;

use ambitrie::Destination;
use ambitrie::catalog::CatalogBuilder;
use ambitrie::input::{Column, Reader, RecordColumns};
use anyhow::{Result, ensure};

use crate::Outcome;
use crate::build::{Effort, Escape, Job, LayoutName, Source, Table};
use crate::output::counted;

const EXAMPLES: &str = "\
Examples:
  ambitrie catalog names.txt -o names.ambi
  ambitrie catalog products.csv --key title --id sku --weight sales --field brand -o products.ambi
  ambitrie catalog places.jsonl --key name --alias aliases --weight population -o places.ambi";

/// Build a catalog: records that people look up by name, with `suggest` or `nearest`
///
/// With no flags, each line is a name. Records with equal names stay apart. After an error no
/// catalog is written, and an old one stays.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files to read, plain or in gzip, zstd, xz or bzip2. With none, or `-`, stdin is read
    #[arg(value_name = "INPUT", default_value = "-", hide_default_value = true)]
    inputs: Vec<PathBuf>,

    /// The file to write
    #[arg(short, long, value_name = "CATALOG")]
    output: PathBuf,

    /// Let `nearest` take a name's words in any order, so that "Smith, John" is "John Smith"
    #[arg(long)]
    any_order: bool,

    /// How the catalog's index is stored. Both give the same answers
    #[arg(long, value_enum, default_value = "full", ignore_case = true)]
    layout: LayoutName,

    #[command(flatten)]
    effort: Effort,

    /// The column of names: a name in the header, or a number from 1 if there is none. In JSON
    /// records, COL is a member, or a JSON Pointer such as /user/name
    #[arg(long, value_name = "COL", help_heading = "Columns")]
    key: Option<Column>,

    /// A column of other text that finds the record. It may repeat. A JSON array gives several
    #[arg(long, value_name = "COL", requires = "key", help_heading = "Columns")]
    alias: Vec<Column>,

    /// Split aliases at this character
    #[arg(long, value_name = "C", requires = "alias", help_heading = "Columns")]
    alias_separator: Option<char>,

    /// The column of ids, each of which must come once [default: the record's number, from 0]
    #[arg(long, value_name = "COL", requires = "key", help_heading = "Columns")]
    id: Option<Column>,

    /// The column of popularity: any number from 0. An empty cell is 0 [default: 1 for all]
    #[arg(long, value_name = "COL", requires = "key", help_heading = "Columns")]
    weight: Option<Column>,

    /// A column that is kept, printed and can be filtered on. It may repeat
    #[arg(long, value_name = "COL", requires = "key", help_heading = "Columns")]
    field: Vec<Column>,

    #[command(flatten)]
    table: Table,

    #[command(flatten)]
    escape: Escape,

    #[arg(long, alias = "memory", hide = true)]
    shards: Option<String>,
}

impl Args {
    fn columns(&self) -> RecordColumns {
        let mut columns =
            self.id.iter().cloned().fold(RecordColumns::new(), RecordColumns::with_id);
        columns = self.alias.iter().cloned().fold(columns, RecordColumns::with_alias);
        columns =
            self.alias_separator.into_iter().fold(columns, RecordColumns::with_alias_separator);
        self.field.iter().cloned().fold(columns, RecordColumns::with_field)
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    ensure!(
        args.shards.is_none(),
        "a catalog is one file, and is built in memory; drop --shards and --memory. For a smaller \
         one use --layout compact, and for shards of plain keys use `ambitrie build`"
    );
    let reader = args
        .weight
        .iter()
        .cloned()
        .fold(args.escape.apply(args.table.reader(&args.key)), Reader::with_weight);
    let (columns, mut builder) = (args.columns(), CatalogBuilder::new());
    builder.set_layout(args.layout.into()).set_any_order(args.any_order);
    args.effort.threads.inspect(|&threads| _ = builder.set_threads(threads));

    let sources = args.inputs.iter().map(|path| Source::new(path)).collect();
    let make = || Destination::new(&args.output);
    let mut job =
        Job::begin(&args.output, sources, &args.effort, make, Destination::temporary_path)?;
    let tally = job.read_with("the catalog is empty", |name, source, _| {
        reader.read_catalog(name, source, &columns, &mut builder)
    })?;
    job.finish_with(&tally, |destination, progress| {
        builder.on_progress(progress.stages());
        let made = builder.write_to(destination)?;
        let (records, names) =
            (counted(made.records as u64, "record"), counted(made.names as u64, "name"));
        Ok((format!("{records} with {names}"), made.file_bytes))
    })?;
    Ok(Outcome::Done)
}
