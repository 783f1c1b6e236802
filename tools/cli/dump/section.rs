//! `ambitrie dump --section`

use std::ops::Range;
use std::path::Path;

use ambitrie::inspect::{Cell, Rows, Survey};
use anyhow::{Result, bail};
use serde_json::Value;

use super::File;
use crate::args::Common;
use crate::output::{Object, Output, visible};
use crate::table::Table;

/// On a terminal, this many rows are aligned at a time.
const PAGE: usize = 1000;

pub fn parse_range(text: &str) -> Result<Range<u64>, String> {
    let number = |text: &str, default: Option<u64>| match default {
        Some(default) if text.is_empty() => Ok(default),
        _ => text.parse().map_err(|_| "expected a range such as 5..9, 5.., ..9 or 5".to_owned()),
    };
    let range = match text.split_once("..") {
        Some((start, end)) => number(start, Some(0))?..number(end, Some(u64::MAX))?,
        None => number(text, None).map(|only| only..only.saturating_add(1))?,
    };
    if range.start > range.end { Err("it ends before it starts".to_owned()) } else { Ok(range) }
}

pub fn print(common: &Common, path: &Path, name: &str, range: Option<Range<u64>>) -> Result<()> {
    let (survey, index) = (Survey::open(path)?, File::open(path));
    let rows = match &index {
        Ok(File::Index(index)) => index.section_rows(name),
        Ok(File::Catalog(catalog)) => catalog.section_rows(name),
        Err(_) => survey.section_rows(name),
    };
    let file = path.display();
    if let Some(rows) = &rows {
        if let Some(Range { start, .. }) = range
            && start >= rows.positions().max(1)
            && index.is_ok()
        {
            let (column, end) = (rows.columns()[0], rows.positions());
            bail!("{file}: the range starts past the end of {name}, whose {column} is in 0..{end}");
        }
        let mut out = common.output();
        print_rows(rows, range.unwrap_or(0..u64::MAX), common.json, &mut out)?;
        out.flush()?;
    }
    let is_found = rows.is_some();
    drop(rows);
    // Rows draw on other sections too, so damage anywhere is worth a word.
    index?.verify()?;
    if !is_found {
        let names: Vec<_> = survey.sections().map(|(section, _)| section.name).collect();
        bail!("{file}: there is no section {name:?}; the sections are {}", names.join(", "));
    }
    Ok(())
}

fn print_rows(rows: &Rows<'_>, range: Range<u64>, json: bool, out: &mut Output) -> Result<()> {
    let (columns, mut rows) = (rows.columns(), rows.range(range).peekable());
    if json {
        return Ok(rows.try_for_each(|row| out.json(object(columns, row)))?);
    }
    if out.is_terminal() {
        let first = rows.peek().map_or(&[][..], Vec::as_slice);
        let side = |at| {
            if matches!(first.get(at), Some(Cell::Word(_) | Cell::Text(_))) { '<' } else { '>' }
        };
        let mut table =
            Table::new((0..).zip(columns).map(|(at, name)| format!("{}{name}", side(at))));
        for (count, row) in (1..).zip(rows) {
            table.row(row.into_iter().map(shown));
            if count % PAGE == 0 {
                table.print(out)?;
            }
        }
        return table.print(out);
    }
    out.plain(columns.join("\t")).end_line()?;
    for row in rows {
        for (at, cell) in row.iter().enumerate() {
            out.plain(if at == 0 { "" } else { "\t" });
            match cell {
                Cell::Empty => &mut *out,
                Cell::Number(number) => out.plain(number),
                Cell::Word(word) => out.plain(word),
                Cell::Text(text) => out.text(text),
            };
        }
        out.end_line()?;
    }
    Ok(())
}

fn object(columns: &[&str], row: Vec<Cell>) -> Object {
    columns.iter().zip(row).fold(Object::default(), |object, (name, cell)| match cell {
        Cell::Empty => object.with(name, Value::Null),
        Cell::Number(number) => object.with(name, number),
        Cell::Word(word) => object.with(name, word),
        Cell::Text(text) => object.with_text(name, &text),
    })
}

/// A cell on a terminal.
fn shown(cell: Cell) -> String {
    match cell {
        Cell::Empty => String::new(),
        Cell::Number(number) => number.to_string(),
        Cell::Word(word) => word,
        Cell::Text(text) => visible(&text),
    }
}
