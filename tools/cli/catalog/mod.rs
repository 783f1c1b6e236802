//! The commands that make and search a catalog, and what they share.

pub mod make;
pub mod nearest;
pub mod suggest;

use std::path::PathBuf;

use ambitrie::catalog::{Catalog, Options, Record};
use anyhow::Result;
use clap::ColorChoice;
use serde_json::{Map, Value};

use crate::output::{Object, Output};
use crate::watch;

/// What `suggest` and `nearest` both take.
#[derive(clap::Args)]
#[group(skip)]
pub struct Lookup {
    /// The catalog, as `ambitrie catalog` wrote it
    catalog: PathBuf,

    /// Keep only the records with this value. Values of one field are alternatives, and all fields
    /// must hold
    #[arg(long = "where", value_name = "FIELD=VALUE", value_parser = assignment)]
    filters: Vec<(String, String)>,

    /// Allow up to K typos [default: by the length of the text]
    #[arg(long, value_name = "K")]
    fuzzy: Option<usize>,

    /// Print JSON Lines
    #[arg(long, help_heading = "Output")]
    json: bool,

    /// Write a backslash as `\\`. A tab, CR and LF are always `\t`, `\r` and `\n`
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    escape: bool,

    /// When to use colour. `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    color: ColorChoice,

    /// Check the catalog's checksums first, even for a single text
    #[arg(long)]
    verify: bool,

    /// Never check them
    #[arg(long, conflicts_with = "verify")]
    no_verify: bool,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (field, value) = text.split_once('=').ok_or("put `=` after the field's name")?;
    Ok((field.to_owned(), value.to_owned()))
}

impl Lookup {
    /// A catalog that `serves_many` texts is worth checking.
    fn open(&self, serves_many: bool) -> Result<Catalog<'static>> {
        let catalog = watch::open_catalog(&self.catalog)?;
        if self.verify || serves_many && !self.no_verify {
            catalog.verify()?;
        }
        Ok(catalog)
    }

    /// The options, once the catalog is known to have their fields.
    fn options(&self, catalog: &Catalog<'_>, top: usize) -> Result<Options> {
        let mut options = self.fuzzy.into_iter().fold(Options::new(), Options::with_fuzzy);
        for (field, value) in &self.filters {
            options = options.with_filter(field, [value]);
        }
        catalog.nearest("", &options)?;
        Ok(options.with_top(top))
    }

    fn output(&self) -> Output {
        Output::new(self.color).escaped(self.escape).in_cells()
    }
}

/// Adds the members that every record has in JSON.
pub fn with_record(object: Object, record: Record<'_>) -> Object {
    let fields = record.fields().map(|(name, value)| (name.to_owned(), value.into()));
    // Up to here every whole number is exact, and reads better without `.0`.
    let (weight, whole) = (record.weight(), record.weight() as u64);
    let is_whole = whole as f64 == weight && whole <= 1 << f64::MANTISSA_DIGITS;
    object
        .with("id", record.id().to_string())
        .with("name", record.name())
        .with("weight", if is_whole { Value::from(whole) } else { Value::from(weight) })
        .with("fields", Map::from_iter(fields))
}

/// Prints `ID⇥NAME`.
fn print_name<'o>(out: &'o mut Output, record: Record<'_>) -> &'o mut Output {
    out.text(record.id().to_string().as_bytes()).plain('\t').text(record.name().as_bytes())
}

/// Ends a line with the record's fields.
fn print_fields(out: &mut Output, record: Record<'_>) -> Result<()> {
    record.fields().for_each(|(_, value)| _ = out.plain('\t').text(value.as_bytes()));
    Ok(out.end_line()?)
}

/// Prints `ID⇥NAME` and the fields.
pub fn print_record(out: &mut Output, record: Record<'_>) -> Result<()> {
    print_fields(print_name(out, record), record)
}
