//! Rows as the records of a catalog.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use super::error::{Error, Result, quote};
use super::rows::{Cell, Kind, Row};
use super::sink::Sink;
use super::{Column, Format, Reader, Report, Skipped, WarningKind, json, weight};
use crate::catalog::{Added, CatalogBuilder, Id, NewRecord};
use crate::message::{Setting, message};

/// The columns of a catalog's records beside the name and the weight, which a [`Reader`] has as its
/// key and its weight. See [`Reader::read_catalog`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RecordColumns {
    id: Option<Column>,
    aliases: Vec<Column>,
    alias_separator: Option<char>,
    fields: Vec<Column>,
}

impl RecordColumns {
    /// No columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the ids from this column. They count as integers if all are written as such.
    pub fn with_id(self, column: Column) -> Self {
        Self { id: Some(column), ..self }
    }

    /// Takes aliases from this column too. A JSON array in it gives several.
    pub fn with_alias(mut self, column: Column) -> Self {
        self.aliases.push(column);
        self
    }

    /// Splits aliases at this character.
    pub fn with_alias_separator(self, separator: char) -> Self {
        Self { alias_separator: Some(separator), ..self }
    }

    /// Keeps this column too, as a field of the name or number that it is given by.
    pub fn with_field(mut self, column: Column) -> Self {
        self.fields.push(column);
        self
    }
}

impl Reader {
    /// Adds the records of `source` to a catalog. With no [key](Self::with_key), each line is a name.
    /// A [weight](Self::with_weight) may have a fraction, and is 0 where it is empty.
    ///
    /// ```
    /// use ambitrie::catalog::{CatalogBuilder, Options};
    /// use ambitrie::input::{Reader, RecordColumns};
    ///
    /// let table = "name,other\nMunich,München\n".as_bytes();
    /// let (reader, mut builder) = (Reader::new().with_key("name".parse()?), CatalogBuilder::new());
    /// let columns = RecordColumns::new().with_alias("other".parse()?);
    /// reader.read_catalog("towns.csv", table, &columns, &mut builder)?;
    /// assert_eq!(builder.into_catalog()?.suggest("munchen", &Options::new())?.len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first fault in the input, such as text that is not UTF-8, or a record that the builder
    /// refuses. The records before it stay in the builder.
    pub fn read_catalog(
        &self,
        name: impl AsRef<Path>,
        source: impl Read,
        columns: &RecordColumns,
        builder: &mut CatalogBuilder,
    ) -> Result<Report> {
        let RecordColumns { id, aliases, fields, .. } = columns;
        let names = Vec::from_iter(fields.iter().map(Column::name));
        names.iter().for_each(|name| _ = builder.add_field(name));
        let others = self.weight.iter().chain(id).chain(fields).chain(aliases);
        let others = Vec::from_iter(others.cloned());
        let has_weight = self.weight.is_some() || self.format == Some(Format::Counts);
        self.take_rows(name.as_ref(), source, &others, &mut |Row { line, cells }, sink| {
            let mut cells = cells.iter().copied();
            let Some(name) = cells.next() else {
                sink.skip(Skipped::Empty, 1);
                return Ok(());
            };
            let mut record = NewRecord::new(single(line, "name", name)?);
            if let Some(cell) = has_weight.then(|| cells.next()).flatten() {
                record = record.with_weight(weight::parse_fraction(line, cell.text)?);
            }
            if let Some(cell) = id.as_ref().and_then(|_| cells.next()) {
                record = record.with_id(id_of(single(line, "id", cell.trimmed())?, cell.kind));
            }
            for (name, cell) in names.iter().zip(&mut cells) {
                record = record.with_field(name, text(line, cell.trimmed().text)?);
            }
            let mut aliases = Vec::new();
            cells.try_for_each(|cell| add_aliases(line, cell, &mut aliases, sink))?;
            for alias in &aliases {
                let alias = text(line, alias)?;
                record = match columns.alias_separator {
                    Some(separator) => record.with_aliases(alias.split(separator).map(str::trim)),
                    None => record.with_aliases([alias]),
                };
            }
            let added = builder.add(record).map_err(|error| Error::refused(line, error))?;
            report(line, added, sink);
            Ok(())
        })
    }
}

fn report(line: u64, added: Added, sink: &mut Sink<'_>) {
    if added == Added::Nameless {
        sink.skip(Skipped::NoName, 1);
        return sink.warn(
            WarningKind::NoName,
            line,
            || "this record has no name, and is skipped like all such",
        );
    }
    sink.count_record();
    if added == Added::OnlySigns {
        sink.warn(
            WarningKind::OnlySigns,
            line,
            || "this name has no letter or digit, so only its punctuation finds it",
        );
    }
}

fn text(line: u64, bytes: &[u8]) -> Result<&str> {
    str::from_utf8(bytes).map_err(|_| {
        let cause = format!("{} is not UTF-8; name the file's encoding with ", quote(bytes));
        let message = message![cause, Setting::Encoding, " (windows-1252, shift_jis, gbk, …)"];
        Error::new(super::ErrorKind::Encoding, message).at(line)
    })
}

/// The text of a cell that must be one value. `what` is its name in an error.
fn single<'r>(line: u64, what: &str, cell: Cell<'r>) -> Result<&'r str> {
    if cell.kind == Kind::Nested {
        let remedy = "name a string inside it with a JSON Pointer, such as /names/0";
        return Err(Error::malformed(
            line,
            format!("the {what} is an array or an object; {remedy}"),
        ));
    }
    text(line, cell.text)
}

/// `007` is text, as it would not come back as it was written.
fn id_of(text: &str, kind: Kind) -> Id<'_> {
    let number = text.parse().ok().filter(|number: &i128| number.to_string() == text);
    number.filter(|_| kind != Kind::String).map_or(Id::Text(text), Id::Integer)
}

fn add_aliases<'r>(
    line: u64,
    cell: Cell<'r>,
    aliases: &mut Vec<Cow<'r, [u8]>>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    // In a table, `[1]` may well be text.
    let may_be_list = cell.kind == Kind::Nested
        || cell.kind == Kind::Plain && (cell.text.contains(&b'"') || cell.text == b"[]");
    match may_be_list.then(|| json::elements(line, cell.text, sink)).flatten() {
        Some(elements) => aliases.extend(elements),
        None => aliases.push(single(line, "alias", cell)?.as_bytes().into()),
    }
    Ok(())
}
