//! Columns by number or by name, and how a header turns names into positions.

use std::num::NonZeroUsize;
use std::str::FromStr;

use unicode_normalization::UnicodeNormalization;

use super::Cells;
use crate::input::error::{Error, Result, quote};

/// A column of a table.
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
    /// The column at this place, from 1. If no column has a name, the table has no header.
    Number(NonZeroUsize),
    /// The column with this name, in any letter case. The header is the first row with every name.
    Name(String),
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

impl Column {
    /// Returns this column's positions in `header`. A name in the same letter case hides others.
    fn positions(&self, header: &Cells) -> Vec<usize> {
        let name = match self {
            Self::Number(number) => return vec![number.get() - 1],
            Self::Name(name) => name.as_bytes(),
        };
        let matches = |form: fn(&[u8]) -> String| {
            let name = form(name);
            (0..header.len()).filter(|&at| form(&header[at]) == name).collect::<Vec<_>>()
        };
        let loose = matches(|name| tidy(name).to_lowercase());
        let exact = if loose.len() > 1 { matches(tidy) } else { Vec::new() };
        if exact.is_empty() { loose } else { exact }
    }

    fn name(&self) -> Option<&str> {
        match self {
            Self::Number(_) => None,
            Self::Name(name) => Some(name),
        }
    }
}

/// Drops what a reader of a header does not see: spaces around it, a byte-order mark, NFD.
fn tidy(name: &[u8]) -> String {
    let name = String::from_utf8_lossy(name);
    let name = name.trim_start_matches('\u{feff}').trim();
    if name.is_ascii() { name.to_owned() } else { name.nfc().collect() }
}

/// The columns that make a record.
pub struct Columns<'a> {
    pub key: &'a Column,
    pub weight: Option<&'a Column>,
    pub value: Option<&'a Column>,
}

/// Where [`Columns`] are in a row, from 0.
#[derive(Clone, Copy)]
pub struct Positions {
    pub key: usize,
    pub weight: Option<usize>,
    pub value: Option<usize>,
}

impl Positions {
    /// Returns the number of cells that a row needs.
    pub fn width(self) -> usize {
        self.weight.max(self.value).unwrap_or(0).max(self.key) + 1
    }
}

impl Columns<'_> {
    fn iter(&self) -> impl Iterator<Item = &Column> {
        [Some(self.key), self.weight, self.value].into_iter().flatten()
    }

    /// Returns the positions if `header` has every name, as any row does if there are none.
    pub fn locate(&self, header: &Cells) -> Option<Positions> {
        let find = |column: &Column| column.positions(header).first().copied();
        let find_optional = |column: Option<_>| column.map_or(Some(None), |c| find(c).map(Some));
        Some(Positions {
            key: find(self.key)?,
            weight: find_optional(self.weight)?,
            value: find_optional(self.value)?,
        })
    }

    /// Counts the names that `row` has.
    pub fn found_in(&self, row: &Cells) -> usize {
        self.iter().filter(|c| c.name().is_some() && !c.positions(row).is_empty()).count()
    }

    /// Returns the first name whose number of positions in `row` satisfies `test`.
    fn name_where(&self, row: &Cells, test: fn(usize) -> bool) -> Option<String> {
        self.iter().find(|column| test(column.positions(row).len()))?.name().map(quote)
    }

    pub fn check_unique(&self, header: &Cells) -> Result<()> {
        self.name_where(header, |count| count > 1).map_or(Ok(()), |name| {
            Err(Error::settings(format!("several columns are named {name}; rename all but one")))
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
            "that is not UTF-8, so name the file's --encoding"
        } else {
            "use one of those, a number from 1 if there is no header, or another --separator"
        };
        let cells = cells.join(", ");
        Error::settings(format!("no column is named {name}; this row has {cells}; {remedy}"))
    }
}
