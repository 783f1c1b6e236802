//! The flags that say what a command reads its records from, and how.

use std::path::PathBuf;

use ambitrie::input::{Column, Encoding, Format, Reader};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::source::Source;

#[derive(clap::Args)]
pub struct Input {
    /// Files to read, plain or in gzip, zstd, xz or bzip2. With none, or `-`, stdin is read
    #[arg(value_name = "INPUT", default_value = "-", hide_default_value = true)]
    inputs: Vec<PathBuf>,

    /// What a record is [default: by each file's extension, or else lines]
    #[arg(long, value_parser = formats(), ignore_case = true, help_heading = "Input")]
    format: Option<Format>,

    /// Read a table with its keys in COL: a name in the header, or a number from 1 if there is none.
    /// In JSON records, COL is a member, or a JSON Pointer such as /user/name
    #[arg(long, value_name = "COL", help_heading = "Tables")]
    key: Option<Column>,

    /// The column of weights, which are whole numbers [default: each row weighs 1]
    #[arg(long, value_name = "COL", help_heading = "Tables")]
    weight: Option<Column>,

    /// The column of values, which `search --values` gives back
    #[arg(long, value_name = "COL", help_heading = "Tables")]
    value: Option<Column>,

    #[command(flatten)]
    dialect: Dialect,

    #[command(flatten)]
    escape: Escape,
}

/// Not among a query's flags, where `--escape` is about the output.
#[derive(clap::Args)]
pub struct Escape {
    /// Read backslash escapes, as written by `search --escape` and PostgreSQL's COPY. `\N` is an
    /// empty cell, and quotes are text
    #[arg(long, conflicts_with = "quotes", help_heading = "Input")]
    escape: bool,
}

/// How the lines, tables or JSON records of `catalog` and `nearest` are read.
#[derive(clap::Args)]
pub struct Table {
    /// What the input holds [default: by its extension and --key, or else lines]
    #[arg(long, value_parser = flat_formats(), ignore_case = true, help_heading = "Input")]
    format: Option<Format>,

    #[command(flatten)]
    dialect: Dialect,
}

#[derive(clap::Args)]
struct Dialect {
    /// The input's encoding, such as windows-1252, shift_jis, euc-jp or gbk. A byte-order mark
    /// overrides it [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = crate::flags::encoding, help_heading = "Input")]
    encoding: Option<Encoding>,

    /// The character between columns. `\t` is a tab, and `blanks` any run of spaces and tabs
    /// [default: tab, `,`, `;` or `|`, whichever fits]
    #[arg(long, value_name = "C", value_parser = separator, help_heading = "Tables")]
    separator: Option<Separator>,

    /// Take every `"` as text, not as the start of a quoted cell
    #[arg(long, help_heading = "Tables")]
    no_quotes: bool,

    /// Take every cell that starts with `"` as quoted, even between tabs or blanks
    #[arg(long, conflicts_with = "no_quotes", help_heading = "Tables")]
    quotes: bool,

    /// Skip the lines that start with C, such as `#` or `//`
    #[arg(long, value_name = "C", allow_hyphen_values = true, help_heading = "Input")]
    comment: Option<String>,

    /// Take the records of JSON from the array at this JSON Pointer, such as /data
    #[arg(long, value_name = "POINTER", help_heading = "Tables")]
    records: Option<String>,
}

#[derive(Clone, Copy)]
enum Separator {
    Character(char),
    Blanks,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let described = Format::ALL.iter().map(|format| {
        PossibleValue::new(format.name()).help(match format {
            Format::Lines => "A line",
            Format::Nul => "A NUL-ended string, as from `find -print0`",
            Format::Table => "A CSV or TSV row; implied by --key",
            Format::Fasta | Format::Fastq => "A sequence, with its name as the value",
            Format::Folded => "A stack and its samples: main;parse;read 12",
            Format::Xml => "The path to an element or attribute: book/chapter/@id",
            Format::Json => "The path to a member or element, in JSON Lines too: users/[]/name",
            Format::Edges => "A tree node: ID, PARENT and LABEL, with tabs between them",
            Format::Counts => "A line with a count before it, as from `uniq -c`, or after it",
            _ => "",
        })
    });
    PossibleValuesParser::new(described).try_map(|name| name.parse::<Format>())
}

fn flat_formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(["lines", "nul", "table", "json", "counts"])
        .try_map(|name| name.parse())
}

fn separator(text: &str) -> Result<Separator, &'static str> {
    match text {
        "blanks" => Ok(Separator::Blanks),
        r"\t" | "tab" => Ok(Separator::Character('\t')),
        _ => text
            .parse()
            .map(Separator::Character)
            .map_err(|_| r"give one character, \t for a tab, or blanks"),
    }
}

impl Input {
    pub fn sources(&self) -> Vec<Source<'_>> {
        self.inputs.iter().map(|path| Source::new(path)).collect()
    }

    pub fn reader(&self) -> Reader {
        let reader =
            set(self.dialect.reader(self.format, &self.key), &self.weight, Reader::with_weight);
        self.escape.apply(set(reader, &self.value, Reader::with_value))
    }
}

impl Escape {
    pub fn apply(&self, reader: Reader) -> Reader {
        if self.escape { reader.with_escapes() } else { reader }
    }
}

impl Table {
    pub fn reader(&self, key: &Option<Column>) -> Reader {
        self.dialect.reader(self.format, key)
    }
}

impl Dialect {
    fn reader(&self, format: Option<Format>, key: &Option<Column>) -> Reader {
        let mut reader = set(Reader::new(), &format, Reader::with_format);
        reader = set(reader, &self.encoding, Reader::with_encoding);
        reader = set(reader, key, Reader::with_key);
        reader = set(reader, &self.separator, |reader, separator| match separator {
            Separator::Character(character) => reader.with_separator(character),
            Separator::Blanks => reader.with_blanks(),
        });
        reader = set(reader, &self.comment, Reader::with_comment);
        reader = set(reader, &self.records, Reader::with_records);
        match self {
            Self { quotes: true, .. } => reader.with_quotes(),
            Self { no_quotes: true, .. } => reader.without_quotes(),
            _ => reader,
        }
    }
}

fn set<T: Clone>(reader: Reader, flag: &Option<T>, with: fn(Reader, T) -> Reader) -> Reader {
    flag.iter().cloned().fold(reader, with)
}
