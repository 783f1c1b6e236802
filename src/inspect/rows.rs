//! A section as a table, decoded on demand.

use std::fmt;
use std::ops::Range;

/// The bytes in a row of a section that is not decoded.
const HEX_ROW: usize = 16;

/// One value in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cell {
    /// The column does not apply to this row.
    Empty,
    /// A number.
    Number(u64),
    /// Words of the decoder's own, such as `hard`. They are printable ASCII.
    Word(String),
    /// The user's text: a label, a key or a value.
    Text(Vec<u8>),
}

/// The cells of a row after its position.
pub(crate) type Row = Vec<Cell>;

/// The contents of a section. See [`Index::section_rows`](crate::Index::section_rows).
///
/// The first column is a *position*, such as a node's number. A position can have one row, several
/// or none.
pub struct Rows<'a> {
    columns: &'static [&'static str],
    positions: u64,
    decode: Box<dyn Fn(u64) -> Vec<Row> + Send + Sync + 'a>,
}

impl<'a> Rows<'a> {
    /// `decode` gives the rows of a position.
    pub(crate) fn new<R: IntoIterator<Item = Row>>(
        columns: &'static [&'static str],
        positions: impl Into<u64>,
        decode: impl Fn(u64) -> R + Send + Sync + 'a,
    ) -> Self {
        let decode = Box::new(move |position| decode(position).into_iter().collect());
        Self { columns, positions: positions.into(), decode }
    }

    pub(super) fn hexadecimal(bytes: &'a [u8]) -> Self {
        Self::new(&["row", "offset", "hex"], bytes.len().div_ceil(HEX_ROW) as u64, move |row| {
            let offset = row as usize * HEX_ROW;
            let pairs = bytes[offset..].iter().take(HEX_ROW).map(|byte| format!("{byte:02x}"));
            [vec![Cell::Number(offset as u64), Cell::Word(pairs.collect::<Vec<_>>().join(" "))]]
        })
    }

    /// The names of the columns.
    #[must_use]
    pub fn columns(&self) -> &[&str] {
        self.columns
    }

    /// The number of positions. They count from 0.
    #[must_use]
    pub fn positions(&self) -> u64 {
        self.positions
    }

    /// The rows of these positions, in order. The range is cut to fit.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let keys = index.section_rows("trie.keys").unwrap();
    /// // Each trie node is a position, and those that end a key have a row.
    /// assert_eq!((keys.positions(), keys.range(0..u64::MAX).count()), (15, 4));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn range(&self, positions: Range<u64>) -> impl Iterator<Item = Vec<Cell>> {
        (positions.start..positions.end.min(self.positions)).flat_map(|position| {
            let rows = (self.decode)(position).into_iter();
            rows.map(move |row| [Cell::Number(position)].into_iter().chain(row).collect())
        })
    }
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("columns", &self.columns).finish_non_exhaustive()
    }
}
