//! Columns by number or by name, and how a header turns names into positions.

use std::num::NonZeroUsize;
use std::str::FromStr;

use unicode_normalization::UnicodeNormalization;

use super::Cells;
use super::dialect::Separator;
use super::split::is_line_end;
use crate::input::error::{Error, Result, quote};
use crate::input::weight::whole_number;
use crate::message::{Setting, message};

/// A column of a table, or a field of JSON records.
///
/// It parses from digits as a number, and from any other text as a name.
///
/// ```
/// use ambitrie::input::Column;
///
/// assert!(matches!("2".parse()?, Column::Number(n) if n.get() == 2));
/// assert_eq!("word".parse::<Column>()?, Column::Name("word".into()));
/// # Ok::<(), ambitrie::input::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Column {
    /// The column at this place, from 1. If no column has a name, the table has no header. A number
    /// beyond the last column, such as a year, is taken as a name.
    Number(NonZeroUsize),
    /// The column with this name, in any letter case. In JSON, it is the member with just this
    /// name, or a JSON Pointer if it starts with `/`.
    Name(String),
}

impl Column {
    /// The name or the number, as it was given.
    pub(in crate::input) fn name(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Name(name) => name.clone(),
        }
    }
}

impl FromStr for Column {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if !text.trim().bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(Self::Name(text.to_owned()));
        }
        text.trim().parse().map(Self::Number).map_err(|_| {
            Error::settings(format!("{} is no column; give a name or a number from 1", quote(text)))
        })
    }
}

/// How a column is known.
#[derive(Clone)]
pub enum Wanted {
    /// By its place, from 1.
    Number(usize),
    Name {
        given: String,
        loose: String,
    },
    /// By a test of its name in [`loose`] form.
    Like(fn(&str) -> bool),
}

impl Wanted {
    pub fn new(column: &Column) -> Self {
        match column {
            Column::Number(number) => Self::Number(number.get()),
            Column::Name(name) => Self::name(name),
        }
    }

    fn name(name: &str) -> Self {
        Self::Name { given: name.to_owned(), loose: loose(name.as_bytes()) }
    }

    /// Returns this column's positions in `header`. A name that is written just so hides others.
    fn positions(&self, header: &Cells) -> Vec<usize> {
        let find = |test: &dyn Fn(&[u8]) -> bool| -> Vec<usize> {
            (0..header.len()).filter(|&at| test(&header[at])).collect()
        };
        match self {
            Self::Number(number) => {
                let named = named_by_number(*number, header).filter(|_| *number > header.len());
                vec![named.unwrap_or(number - 1)]
            }
            Self::Like(test) => find(&|cell| test(&loose(cell))),
            Self::Name { given, loose } => match find(&|cell| has_name(cell, loose)) {
                // VCF and others mark their header as a comment.
                found if found.is_empty() => match header.get(0).map(bare) {
                    Some([b'#', name @ ..]) if has_name(name, loose) => vec![0],
                    _ => found,
                },
                found if found.len() == 1 => found,
                found => {
                    let exact = find(&|cell| tidy(cell) == tidy(given.as_bytes()));
                    if exact.is_empty() { found } else { exact }
                }
            },
        }
    }
}

fn named_by_number(number: usize, header: &Cells) -> Option<usize> {
    header.iter().position(|cell| whole_number(cell) == Some(number as u64))
}

/// Drops spaces around a name, a byte-order mark before it, and quotes that such a mark hid.
pub fn bare(name: &[u8]) -> &[u8] {
    let Some(name) = name.strip_prefix("\u{feff}".as_bytes()) else { return name.trim_ascii() };
    match name.trim_ascii() {
        [b'"', inside @ .., b'"'] => inside.trim_ascii(),
        name => name,
    }
}

/// Drops what a reader of a header does not see: its padding, a byte-order mark, NFD.
fn tidy(name: &[u8]) -> String {
    let name = String::from_utf8_lossy(bare(name));
    let name =
        name.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    if name.is_ascii() { name.to_owned() } else { name.nfc().collect() }
}

/// Returns a name in lower case, with one space between its words.
pub fn loose(name: &[u8]) -> String {
    tidy(name).to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Compares the [`loose`] form of `cell` with `name`. Most cells differ in their first byte.
fn has_name(cell: &[u8], name: &str) -> bool {
    match (bare(cell).first(), name.as_bytes().first()) {
        (Some(first), Some(wanted))
            if first.is_ascii_graphic()
                && wanted.is_ascii()
                && !first.eq_ignore_ascii_case(wanted) =>
        {
            false
        }
        _ => loose(cell) == name,
    }
}

/// The columns that make a record.
#[derive(Clone)]
pub struct Columns {
    pub key: Wanted,
    pub weight: Option<Wanted>,
    /// The value of a key, or the other cells of a row.
    pub others: Vec<Wanted>,
}

/// Where [`Columns`] are in a row, from 0.
#[derive(Default)]
pub struct Positions {
    pub key: usize,
    pub weight: Option<usize>,
    pub others: Vec<usize>,
}

impl Positions {
    /// Returns the number of cells that a row needs.
    pub fn width(&self) -> usize {
        self.weight.iter().chain(&self.others).fold(self.key, |most, &at| most.max(at)) + 1
    }
}

impl Columns {
    fn iter(&self) -> impl Iterator<Item = &Wanted> {
        [&self.key].into_iter().chain(&self.weight).chain(&self.others)
    }

    fn names(&self) -> impl Iterator<Item = &Wanted> {
        self.iter().filter(|column| !matches!(column, Wanted::Number(_)))
    }

    pub fn has_names(&self) -> bool {
        self.names().next().is_some()
    }

    /// Returns the number of cells that a row needs, if no column has a name.
    pub fn width(&self) -> Option<usize> {
        self.locate(&Cells::default()).map(|positions| positions.width())
    }

    /// Takes each number of four digits or more as a name, unless `head`, the table's start, has a
    /// line with enough separators for it.
    pub fn with_years_as_names(self, head: &[u8], separator: Option<Separator>) -> Self {
        let separates = |byte: &&u8| match separator {
            Some(Separator::Byte(separator)) => **byte == separator,
            Some(Separator::Blanks) => b" \t".contains(byte),
            None => b"\t,;|".contains(byte),
        };
        let widths = || {
            head.split(|&byte| is_line_end(byte))
                .map(|line| line.iter().filter(separates).count() + 1)
        };
        let convert = |column| match column {
            // Without a line end, the first row may go on.
            Wanted::Number(number @ 1000..)
                if widths().count() > 1 && widths().all(|width| width < number) =>
            {
                Wanted::name(&number.to_string())
            }
            other => other,
        };
        Self {
            key: convert(self.key),
            weight: self.weight.map(convert),
            others: self.others.into_iter().map(convert).collect(),
        }
    }

    /// Returns the positions if `header` has every name, as any row does if there are none.
    pub fn locate(&self, header: &Cells) -> Option<Positions> {
        let find = |column: &Wanted| column.positions(header).first().copied();
        Some(Positions {
            key: find(&self.key)?,
            weight: self.weight.as_ref().map_or(Some(None), |column| find(column).map(Some))?,
            others: self.others.iter().map(find).collect::<Option<_>>()?,
        })
    }

    /// Returns the position of each name, if `row` has them all.
    pub fn named_in(&self, row: &Cells) -> Option<Vec<usize>> {
        self.names().map(|column| column.positions(row).first().copied()).collect()
    }

    /// Counts the names that `row` has.
    pub fn count_in(&self, row: &Cells) -> usize {
        self.names().filter(|column| !column.positions(row).is_empty()).count()
    }

    /// Returns the first name whose number of positions in `row` satisfies `test`.
    fn name_where(&self, row: &Cells, test: fn(usize) -> bool) -> Option<String> {
        match self.names().find(|column| test(column.positions(row).len()))? {
            Wanted::Name { given, .. } => Some(quote(given)),
            _ => None,
        }
    }

    /// Returns the positions in a header, which must not have a wanted name twice.
    pub fn locate_once(&self, header: &Cells) -> Result<Positions> {
        match self.name_where(header, |count| count > 1) {
            Some(name) => Err(Error::settings(format!(
                "several columns are named {name}; rename all but one"
            ))),
            None => self.locate(header).ok_or_else(|| self.missing_from(header)),
        }
    }

    /// Returns a number that is a place in `header` and also a name, and the place of that name.
    pub fn ambiguous_in(&self, header: &Cells) -> Option<(usize, usize)> {
        self.iter().find_map(|column| match *column {
            Wanted::Number(number) if number <= header.len() => {
                let named = named_by_number(number, header)? + 1;
                (named != number).then_some((number, named))
            }
            _ => None,
        })
    }

    /// Describes the failure to find a header, given the row that is most like one.
    pub fn missing_from(&self, row: &Cells) -> Error {
        const SHOWN: usize = 20;
        let name = self.name_where(row, |count| count == 0).unwrap_or_default();
        let mut cells: Vec<_> = row.iter().take(SHOWN).map(quote).collect();
        if row.len() > SHOWN {
            cells.push("…".to_owned());
        }
        let remedy = if row.iter().any(|cell| str::from_utf8(cell).is_err()) {
            message!["that is not UTF-8, so name the file's ", Setting::Encoding]
        } else {
            message![
                "use one of those, a number from 1 if there is no header, or another ",
                Setting::Separator,
                ", such as blanks"
            ]
        };
        let cells = cells.join(", ");
        Error::settings(message![
            format!("no column is named {name}; this row has {cells}; "),
            remedy
        ])
    }
}
