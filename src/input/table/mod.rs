//! The `table` format: chosen columns of CSV or TSV rows.

mod cells;
mod column;
mod dialect;
mod header;
mod heading;
mod layout;
mod look;
mod rows;
mod sample;
mod split;

pub(super) use cells::Cells;
pub use column::Column;
pub(super) use column::{Columns, Wanted, loose};
pub(super) use dialect::Separator;
pub(super) use layout::Hints;
pub(super) use look::is_missing;
pub(super) use rows::{Row, Rows};

use self::look::is_number;
use super::buffer::{Buffer, SAMPLE};
use super::doubts::Doubts;
use super::error::{Error, Result};
use super::rows::Cell;
use super::sink::Sink;
use super::{Format, Skipped, WarningKind, weight};
use crate::message::{Setting, message};

/// Unless the format `is_confirmed`, it warns of rows that may not be meant as data.
pub(super) fn read(
    mut text: Buffer<'_>,
    hints: Hints,
    columns: Columns,
    is_confirmed: bool,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let columns = columns.with_years_as_names(text.peek(SAMPLE), hints.separator);
    let mut rows = Rows::open(text, hints, &columns, sink)?;
    let separator = rows.separator();
    // If a column has a name, a header comes first.
    let mut positions = columns.locate(&Cells::default()).unwrap_or_default();
    let (mut shape, mut sum, mut doubts) = (None, 0u64, Doubts::default());
    let may_cut_phrases = matches!(separator, Separator::Blanks | Separator::Byte(b' '))
        && !(is_confirmed || columns.has_names())
        && positions.others.is_empty();
    while let Some((line, row)) = rows.next(sink)? {
        let row = match row {
            Row::Data(row) => row,
            Row::Header(header) => {
                positions = columns.locate_once(header).map_err(|error| error.at(line))?;
                if let Some((number, named)) = columns.ambiguous_in(header) {
                    sink.warn(WarningKind::DoubtfulHeader, line, || {
                        format!("{number} is taken as a place; for the column of that name, give {named}")
                    });
                }
                (shape, sum) = (Some(Shape::of(line, header)), 0);
                continue;
            }
        };
        let cell = |at: usize| row.get(at).ok_or_else(|| short_row(line, row, at, separator));
        // `uniq -c` counts empty lines too, and to awk a missing word is empty.
        if separator == Separator::Blanks
            && !sink.takes_rows()
            && row.len() == 1
            && positions.key == 1
            && is_number(&row[0])
        {
            sink.skip(Skipped::NoKey, 1);
            continue;
        }
        let key = cell(positions.key)?;
        if may_cut_phrases && cuts_phrase(row, positions.key, positions.weight) {
            sink.warn(WarningKind::DoubtfulCounts, line, || {
                message![
                    "this key is cut at its first space; if it has several words, use ",
                    Setting::Format.to(Format::Counts),
                    " and name no columns, or else confirm with ",
                    Setting::Format.to(Format::Table)
                ]
            });
        } else if let Some(shape) = &shape {
            shape.check(line, row, separator, sink);
        }
        doubts.see_start(line, &row[0]);
        doubts.see_key(line, key);
        let chosen = positions.others.iter().filter_map(|&at| row.get(at));
        chosen.chain([key]).for_each(|cell| doubts.see_cell(line, cell));
        if sink.takes_rows() {
            let places = [&positions.key].into_iter().chain(&positions.others);
            let cells: Vec<_> =
                places.map(|&at| cell(at).map(Cell::plain)).collect::<Result<_>>()?;
            shape.get_or_insert_with(|| Shape::of(line, row));
            sink.add_row(line, &cells)?;
            continue;
        }
        if key.is_empty() {
            sink.skip(Skipped::NoKey, 1);
            continue;
        }
        let value = positions.others.first().copied().map(cell).transpose()?;
        let weight = match positions.weight {
            Some(at) => weight::parse(line, "weight", cell(at)?).map_err(|error| match shape {
                _ if may_cut_phrases && cuts_phrase(row, positions.key, None) => {
                    error.and("if keys have several words, read the lines in the format counts")
                }
                None => error.and("if the table has a header, give the columns by name"),
                Some(_) => error,
            })?,
            None => 1,
        };
        shape.get_or_insert_with(|| Shape::of(line, row));
        if weight == sum && weight > 1 && names_a_total(key) {
            sink.warn(WarningKind::TotalRow, line, || {
                "this looks like a row of totals, and is indexed like any other; delete it if so"
                    .to_owned()
            });
        }
        sum = sum.saturating_add(weight);
        sink.add(line, key, weight, value)?;
    }
    if !is_confirmed {
        doubts.report(Format::Table, hints.markup, sink);
    }
    Ok(())
}

/// Tells whether `row` is a count and several words, of which only the first is the key.
fn cuts_phrase(row: &Cells, key: usize, weight: Option<usize>) -> bool {
    let count = match key {
        0 => row.len() - 1,
        _ => 0,
    };
    row.len() > 2
        && key <= 1
        && weight.is_none_or(|weight| weight == count)
        && is_number(&row[count])
        && (key == 1 || !is_number(&row[1]))
        && !(row[key].is_empty() || is_number(&row[key]))
}

fn short_row(line: u64, row: &Cells, missing: usize, separator: Separator) -> Error {
    let message = message![
        format!(
            "the row is short: split at {separator}, it ends after column {} and has no column \
             {}; if that is the wrong separator, name it with ",
            row.len(),
            missing + 1
        ),
        Setting::Separator,
        " (blanks, for aligned columns)"
    ];
    Error::malformed(line, message)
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

    fn check(&self, line: u64, row: &Cells, separator: Separator, sink: &mut Sink<'_>) {
        if row.len() < self.filled || row.filled_len() > self.len {
            sink.warn(WarningKind::UnevenRow, line, || {
                message![
                    format!(
                        "split at {separator}, this row has a width of {}, but line {} of {}; \
                         check its quotes, or name the ",
                        row.len(),
                        self.line,
                        self.len
                    ),
                    Setting::Separator
                ]
            });
        }
    }
}
