//! The `table` format: chosen columns of CSV or TSV rows.

mod cells;
mod column;
mod dialect;
mod rows;
mod split;

pub(super) use cells::Cells;
pub use column::Column;
pub(super) use column::Columns;
pub(super) use dialect::{Hints, can_separate};
pub(super) use rows::Rows;

use super::error::{Error, Result};
use super::sink::Sink;
use super::{WarningKind, weight};

pub(super) fn read(mut rows: Rows<'_>, columns: &Columns<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let Some((positions, mut shape)) = find_header(&mut rows, columns)? else {
        return Ok(());
    };
    let separator = rows.separator_name();
    let mut sum = 0u64;
    while let Some((line, row)) = rows.next()? {
        let cell = |at: usize| {
            row.get(at).ok_or_else(|| {
                let message = format!(
                    "the row is short: split at {separator}, it ends after column {} and has no \
                     column {}; if that is the wrong separator, name it with --separator",
                    row.len(),
                    at + 1
                );
                Error::malformed(line, message)
            })
        };
        let key = cell(positions.key)?;
        if key.is_empty() {
            continue;
        }
        let value = positions.value.map(cell).transpose()?;
        let weight = match positions.weight {
            Some(at) => weight::parse(line, "weight", cell(at)?).map_err(|error| match shape {
                None => error.and("if the table has a header, give the columns by name"),
                Some(_) => error,
            })?,
            None => 1,
        };
        let shape = shape.get_or_insert_with(|| Shape::of(line, row));
        if row.len() < shape.filled || row.filled_len() > shape.len {
            sink.warn(WarningKind::UnevenRow, line, || {
                format!(
                    "split at {separator}, this row ends after column {}, but line {} after column \
                     {}; check its quotes, or name the --separator",
                    row.len(),
                    shape.line,
                    shape.len
                )
            });
        }
        if weight == sum && weight > 1 && names_a_total(key) {
            sink.warn(WarningKind::TotalRow, line, || {
                "this looks like a row of totals, and is indexed like any other; delete it if so"
                    .to_owned()
            });
        }
        sum = sum.saturating_add(weight);
        sink.add(line, key, weight, value)?;
    }
    Ok(())
}

fn names_a_total(key: &[u8]) -> bool {
    let key = key.to_ascii_lowercase();
    key.starts_with(b"sum") || memchr::memmem::find(&key, b"total").is_some()
}

/// The width of the header or first row, with and without its empty cells at the end.
struct Shape {
    line: u64,
    len: usize,
    filled: usize,
}

impl Shape {
    fn of(line: u64, row: &Cells) -> Self {
        Self { line, len: row.len(), filled: row.filled_len() }
    }
}

/// Reads up to the header, if a column has a name. Returns `None` if there are no rows at all.
fn find_header(
    rows: &mut Rows<'_>,
    columns: &Columns<'_>,
) -> Result<Option<(column::Positions, Option<Shape>)>> {
    if let Some(positions) = columns.locate(&Cells::default()) {
        return Ok(Some((positions, None)));
    }
    let mut closest: Option<((usize, usize), u64, Cells)> = None;
    while let Some((line, row)) = rows.next_title()? {
        if let Some(positions) = columns.locate(row) {
            columns.check_unique(row).map_err(|error| error.at(line))?;
            return Ok(Some((positions, Some(Shape::of(line, row)))));
        }
        // A title is one cell, and a header is the first row of more.
        let likeness = (columns.found_in(row), row.filled_len().min(2));
        if closest.as_ref().is_none_or(|(best, ..)| likeness > *best) {
            closest = Some((likeness, line, row.clone()));
        }
    }
    closest.map_or(Ok(None), |(_, line, row)| Err(columns.missing_from(&row).at(line)))
}
