//! Whether a row looks like the names of the columns below it, or like more of their data.

use super::Cells;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Look {
    Missing,
    Text,
    Year,
    Number,
    Date,
}

/// Tells whether a cell is empty, or is how a database or a data frame writes that.
pub fn is_missing(cell: &[u8]) -> bool {
    let cell = cell.trim_ascii();
    ["", "-", r"\N", "null", "none", "nil", "nan", "na", "n/a", "<na>", "#n/a"]
        .iter()
        .any(|mark| cell.eq_ignore_ascii_case(mark.as_bytes()))
}

pub fn is_number(cell: &[u8]) -> bool {
    matches!(look(cell), Look::Number | Look::Year)
}

fn look(cell: &[u8]) -> Look {
    let cell = cell.trim_ascii();
    let is_made_of = |marks: &[u8]| cell.iter().all(|b| b.is_ascii_digit() || marks.contains(b));
    let is_float = str::from_utf8(cell).is_ok_and(|text| text.parse::<f64>().is_ok());
    match cell {
        _ if is_missing(cell) => Look::Missing,
        _ if !cell.iter().any(u8::is_ascii_digit) => Look::Text,
        [b'1', b'8' | b'9', _, _] | [b'2', b'0', _, _] if is_made_of(b"") => Look::Year,
        [_, rest @ ..] if is_float || (is_made_of(b"-+.,' %$") && !rest.contains(&b'-')) => {
            Look::Number
        }
        _ if is_made_of(b"-+./: TZ") => Look::Date,
        _ => Look::Text,
    }
}

/// Counts the columns of numbers or dates in which `row` stands out from the rows `below`, less
/// those in which it blends in. The `named` columns can only stand out.
pub fn votes(row: &Cells, named: &[usize], below: &[Cells]) -> isize {
    let numbers: Vec<i64> =
        row.iter().filter_map(|cell| str::from_utf8(cell).ok()?.trim().parse().ok()).collect();
    let counts_up =
        numbers.len() > 1 && numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
    let vote = |(at, cell)| {
        let column = column_look(below.iter().filter_map(|row| row.get(at)));
        match (look(cell), column) {
            (Look::Missing, _) | (_, Look::Text) => 0,
            // Years, and numbers that count up, often name columns of numbers.
            (Look::Year, Look::Number) => 0,
            (Look::Number, Look::Number) if counts_up => 0,
            (Look::Number, Look::Year) => -1,
            (cell, column) if cell != column => 1,
            _ if named.contains(&at) => 0,
            _ => -1,
        }
    };
    row.iter().enumerate().map(vote).sum()
}

fn column_look<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Look {
    let looks: Vec<_> = cells.map(look).filter(|&look| look != Look::Missing).collect();
    let most_are = |kinds: &[Look]| {
        3 * looks.iter().filter(|look| kinds.contains(look)).count() > 2 * looks.len()
    };
    if most_are(&[Look::Year]) {
        Look::Year
    } else if most_are(&[Look::Number, Look::Year]) {
        Look::Number
    } else if most_are(&[Look::Date]) {
        Look::Date
    } else {
        Look::Text
    }
}
