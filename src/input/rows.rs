//! Lines, tables and JSON records as rows of chosen cells, for callers that build no index.

use std::io::Read;
use std::path::Path;

use super::error::{Error, Result};
use super::sink::Sink;
use super::{Column, Format, Reader, Report};
use crate::Builder;
use crate::message::{Setting, message};

/// What stands in one column of a row.
#[derive(Clone, Copy)]
pub(super) struct Cell<'r> {
    pub(super) kind: Kind,
    pub(super) text: &'r [u8],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A line, or a cell of a table.
    Plain,
    /// A string of JSON, or nothing for `null` and a missing member.
    String,
    /// A number of JSON, `true` or `false`.
    Word,
    /// An array or an object, as its JSON.
    Nested,
}

impl<'r> Cell<'r> {
    pub(super) fn plain(text: &'r [u8]) -> Self {
        Self { kind: Kind::Plain, text }
    }

    /// Without the spaces that nobody sees in a table. Those in JSON are meant.
    pub(super) fn trimmed(self) -> Self {
        if self.kind == Kind::Plain { Self::plain(self.text.trim_ascii()) } else { self }
    }
}

/// One row of an input. See [`Reader::read_rows`].
#[derive(Clone, Copy)]
pub struct Row<'r> {
    pub(super) line: u64,
    /// The key, and then the other columns. A blank line has none.
    pub(super) cells: &'r [Cell<'r>],
}

impl<'r> Row<'r> {
    /// The line on which it starts, from 1.
    #[must_use]
    pub fn line(self) -> u64 {
        self.line
    }

    /// The cell of the key, or the whole line if no key is named. It need not be UTF-8.
    #[must_use]
    pub fn key(self) -> &'r [u8] {
        self.cells.first().map_or(&[], |cell| cell.text)
    }

    /// The cell of the other column at this place among those that were asked for.
    #[must_use]
    pub fn other(self, place: usize) -> &'r [u8] {
        self.cells.get(place + 1).map_or(&[], |cell| cell.text)
    }
}

impl std::fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Row").field("line", &self.line).finish_non_exhaustive()
    }
}

/// What takes the rows. It gets the sink to warn and to count by.
pub(super) type Taker<'a> = &'a mut dyn FnMut(Row<'_>, &mut Sink<'_>) -> Result<()>;

impl Reader {
    /// Calls `each` with every row of `source`, an empty one too, so that answers can line up with
    /// the input. A row has the [key](Self::with_key) and the `others` of a table or of JSON records.
    /// With no key, it is a line. Titles and headers are no rows.
    ///
    /// ```
    /// use ambitrie::input::{Error, Reader};
    ///
    /// let (reader, mut towns) = (Reader::new().with_key("town".parse()?), Vec::new());
    /// reader.read_rows("orders.csv", &b"no,town\n1,Oslo\n2,\n"[..], &[], |row| {
    ///     towns.push(row.key().to_vec());
    ///     Ok::<(), Error>(())
    /// })?;
    /// assert_eq!(towns, [&b"Oslo"[..], b""]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first fault in the input, or the first error of `each`.
    pub fn read_rows<E: From<Error>>(
        &self,
        name: impl AsRef<Path>,
        source: impl Read,
        others: &[Column],
        mut each: impl FnMut(Row<'_>) -> std::result::Result<(), E>,
    ) -> std::result::Result<Report, E> {
        let mut failure = None;
        let outcome = self.take_rows(name.as_ref(), source, others, &mut |row, sink| {
            if row.cells.first().is_some_and(|key| key.kind == Kind::Nested) {
                let cause = "the key is an array or an object; name a string inside it with a JSON \
                             Pointer, such as /names/0";
                return Err(Error::malformed(row.line, cause));
            }
            sink.count_record();
            each(row).map_err(|error| {
                failure = Some(error);
                Error::settings("the caller stopped")
            })
        });
        outcome.map_err(|error| failure.unwrap_or_else(|| error.into()))
    }

    pub(super) fn take_rows(
        &self,
        path: &Path,
        source: impl Read,
        others: &[Column],
        taker: Taker<'_>,
    ) -> Result<Report> {
        let format = self.format_of(path)?;
        if self.key.is_none() && !others.is_empty() {
            let cause = "the other columns are those of a table or of JSON records; name its ";
            return Err(Error::settings(message![cause, Setting::Key, " too"]));
        }
        if !matches!(format, Format::Lines | Format::Nul | Format::Table | Format::Counts) {
            return Err(Error::settings(message![
                format!(
                    "this is {format}, and names come from lines, tables or JSON records; name "
                ),
                "the field of the names with ",
                Setting::Key,
                ", or confirm with ",
                Setting::Format.to("lines")
            ])
            .in_file(path));
        }
        // It gets no record, and only stands for the alphabet of plain text.
        let mut builder = Builder::default();
        self.pass(path, source, format, others, Sink::new(&mut builder, path).for_rows(taker))
    }
}
