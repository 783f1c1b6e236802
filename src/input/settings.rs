//! The settings for reading, and which of them go together.

use std::path::Path;

use super::error::{Error, Result, quote};
use super::markup::{Comment, Markup, Quoting};
use super::table::{Hints, Separator};
use super::{Column, Encoding, Format};
use crate::message::{Setting, message};

/// Reads inputs into a [`Builder`](crate::Builder) or another [`Collector`](super::Collector).
/// It holds only settings, so one serves any number of inputs.
///
/// With no settings, the format follows from each input's extension, and the encoding from its
/// first bytes.
///
/// ```
/// use ambitrie::{Alphabet, Builder, input::Reader};
///
/// let reader = Reader::new()
///     .with_key("word".parse()?)
///     .with_weight("count".parse()?)
///     .with_encoding("windows-1252".parse()?);
/// let table = b"Word counts\r\n\r\nWord;Count\r\ncaf\xe9;12\r\nth\xe9;7\r\n";
/// let mut builder = Builder::new(Alphabet::chars());
/// let report = reader.read("counts.csv", &table[..], &mut builder)?;
/// assert_eq!(report.records(), 2);
/// assert!(report.warnings().is_empty());
/// # Ok::<(), ambitrie::input::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    pub(super) format: Option<Format>,
    pub(super) encoding: Option<Encoding>,
    pub(super) key: Option<Column>,
    pub(super) weight: Option<Column>,
    pub(super) value: Option<Column>,
    pub(super) records: Option<String>,
    separator: Option<char>,
    blanks: bool,
    quoting: Quoting,
    comment: Option<String>,
}

impl Reader {
    /// Returns a reader with no settings.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads every input in this format, whatever its extension.
    ///
    /// ```
    /// use ambitrie::input::{Format, Reader};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// Reader::new().with_format(Format::Nul).read("-", &b"one\nkey\0"[..], &mut builder)?;
    /// assert!(builder.into_index()?.get("one\nkey").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Decodes every input that has no byte-order mark from this encoding.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_encoding("euc-jp".parse()?);
    /// reader.read("words", &b"\xc5\xec\xb5\xfe\n"[..], &mut builder)?;
    /// assert!(builder.into_index()?.get("東京").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_encoding(self, encoding: Encoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// Takes the keys from this field of JSON records, or else reads each input as a table with its
    /// keys in this column.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_key("2".parse()?);
    /// reader.read("pets.csv", &b"1,cat\n2,dog\n"[..], &mut builder)?;
    /// let reader = reader.with_key("text".parse()?);
    /// reader.read("pets.jsonl", &br#"{"id": 3, "text": "hen"}"#[..], &mut builder)?;
    /// let index = builder.into_index()?;
    /// assert!(index.get("dog").is_some() && index.get("hen").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_key(self, column: Column) -> Self {
        Self { key: Some(column), ..self }
    }

    /// Takes the weights from this column or field. Without it, each record weighs 1.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_key("1".parse()?).with_weight("2".parse()?);
    /// reader.read("pets.csv", &b"cat,3\ncat,4\n"[..], &mut builder)?;
    /// assert_eq!(builder.into_index()?.get("cat").unwrap().weight(), 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_weight(self, column: Column) -> Self {
        Self { weight: Some(column), ..self }
    }

    /// Takes the values from this column or field. Without it, records have none.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_key("en".parse()?).with_value("pl".parse()?);
    /// reader.read("pets.csv", &b"en,pl\ncat,kot\n"[..], &mut builder)?;
    /// assert!(builder.into_index()?.get("cat").unwrap().values().eq([b"kot"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_value(self, column: Column) -> Self {
        Self { value: Some(column), ..self }
    }

    /// Splits the rows of tables and edges at this ASCII character. Without it, the first rows
    /// decide between tab, `,`, `;` and `|`.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_key("1".parse()?).with_separator('|');
    /// reader.read("pets", &b"cat, black|3\n"[..], &mut builder)?;
    /// assert!(builder.into_index()?.get("cat, black").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_separator(self, separator: char) -> Self {
        Self { separator: Some(separator), blanks: false, ..self }
    }

    /// Splits the rows of tables and edges at runs of spaces and tabs, and ignores those at a row's
    /// ends, as awk does. Quotes are then text.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_key("2".parse()?).with_weight("1".parse()?);
    /// reader.with_blanks().read("counts", &b"    120 cat\n      7 emu\n"[..], &mut builder)?;
    /// assert_eq!(builder.into_index()?.get("emu").unwrap().weight(), 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_blanks(self) -> Self {
        Self { separator: None, blanks: true, ..self }
    }

    /// Takes every `"` in tables and edges as text, not as the start of a quoted cell.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_key("1".parse()?).without_quotes();
    /// reader.read("marks.csv", &b"\",quote\n"[..], &mut builder)?;
    /// assert!(builder.into_index()?.get("\"").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn without_quotes(self) -> Self {
        Self { quoting: Quoting::Never, ..self }
    }

    /// Takes every cell that starts with `"` as quoted, whatever it holds. Without it, quotes are text
    /// in a table split at blanks, and in one with tabs if they are around both a tab and a line end.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_key("2".parse()?).with_quotes();
    /// reader.read("code.tsv", &b"1\t\"if a:\n\tb\"\n"[..], &mut builder)?;
    /// assert!(builder.into_index()?.get("if a:\n\tb").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_quotes(self) -> Self {
        Self { quoting: Quoting::Always, ..self }
    }

    /// Reads the backslash escapes of a database's dump in lines and tables. `\N` is an empty cell,
    /// and quotes are text.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// ambitrie::input::Reader::new().with_escapes().read("-", &br"a\tb"[..], &mut builder)?;
    /// assert!(builder.into_index()?.get("a\tb").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_escapes(self) -> Self {
        Self { quoting: Quoting::Backslashes, ..self }
    }

    /// Skips the lines and rows that start with `mark`, which has 1 to 8 bytes. In a table split at
    /// blanks, a cell that starts with it ends the row.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_comment("#");
    /// assert_eq!(reader.read("-", &b"# Pets\ncat\n"[..], &mut builder)?.records(), 1);
    /// # Ok::<(), ambitrie::input::Error>(())
    /// ```
    #[must_use]
    pub fn with_comment(self, mark: impl Into<String>) -> Self {
        Self { comment: Some(mark.into()), ..self }
    }

    /// Takes the records of JSON from the array at this JSON Pointer in each document.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_records("/data").with_key("name".parse()?);
    /// reader.read("-", &br#"{"data": [{"name": "fig"}]}"#[..], &mut builder)?;
    /// assert!(builder.into_index()?.get("fig").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_records(self, pointer: impl Into<String>) -> Self {
        Self { records: Some(pointer.into()), ..self }
    }

    /// Returns the format of `path`, having checked that every setting applies to it. The fields
    /// of JSON records count as a table here, since they too take any alphabet.
    pub(super) fn format_of(&self, path: &Path) -> Result<Format> {
        let format = match (self.format, &self.key) {
            (None | Some(Format::Json), Some(_)) => Format::Table,
            (format, _) => format.unwrap_or(Format::from_path(path)),
        };
        let is_json = self.has_fields() == Some(true);
        let has_rows = format == Format::Edges || (self.key.is_some() && !is_json);
        let has_lines =
            matches!(format, Format::Lines | Format::Table | Format::Counts) && !is_json;
        let fault = if self.key.is_some() && format != Format::Table {
            message![Setting::Key, " is for tables and JSON, not for ", Setting::Format.to(format)]
        } else if self.key.is_none() && (self.weight.is_some() || self.value.is_some()) {
            message![
                Setting::Weight,
                " and ",
                Setting::Value,
                " are columns of a table or fields of JSON; name its ",
                Setting::Key,
                " too"
            ]
        } else if self.records.is_some()
            && (self.key.is_none() || self.format == Some(Format::Table))
        {
            message![Setting::Records, " is for the records of JSON; name their ", Setting::Key]
        } else if !has_rows && !has_lines && self.has_markup() {
            let format = if is_json { Format::Json } else { format };
            let cause = format!(" are for lines and tables, and this is read as {format}");
            message![Setting::Comment, " and ", Setting::Escape, cause]
        } else if self.comment.is_some() && self.markup().comment.is_none() {
            message![Setting::Comment, " takes 1 to 8 bytes with no white space, such as # or //"]
        } else if !has_rows && self.has_dialect() {
            message![
                Setting::Separator,
                " and ",
                if self.quoting == Quoting::Always { Setting::Quotes } else { Setting::NoQuotes },
                " are for the columns of a table; name its ",
                Setting::Key,
                ", or split keys into tokens with ",
                Setting::Delimiter
            ]
        } else if let Some(separator) = self.separator
            && Separator::new(separator).is_none()
        {
            let separator = quote(separator.to_string());
            message![
                format!("{separator} cannot be a "),
                Setting::Separator,
                "; use ASCII, and no quote or line end"
            ]
        } else {
            return Ok(format);
        };
        Err(Error::settings(fault))
    }

    /// Whether a setting is given that only the cells of a table have.
    fn has_dialect(&self) -> bool {
        self.separator.is_some()
            || self.blanks
            || matches!(self.quoting, Quoting::Never | Quoting::Always)
    }

    /// Whether one is given that only lines and rows have.
    fn has_markup(&self) -> bool {
        self.comment.is_some() || self.quoting == Quoting::Backslashes
    }

    /// Whether the key is a field of JSON records, if the settings alone tell.
    pub(super) fn has_fields(&self) -> Option<bool> {
        let is_json = self.format == Some(Format::Json) || self.records.is_some();
        (is_json || self.format.is_some() || self.has_dialect() || self.has_markup())
            .then_some(is_json)
    }

    pub(super) fn markup(&self) -> Markup {
        Markup { quoting: self.quoting, comment: self.comment.as_deref().and_then(Comment::new) }
    }

    pub(super) fn hints(&self, expects_tabs: bool) -> Hints {
        let separator =
            self.separator.and_then(Separator::new).or(self.blanks.then_some(Separator::Blanks));
        let expects_tabs = expects_tabs || self.quoting == Quoting::Backslashes;
        Hints { separator, markup: self.markup(), expects_tabs }
    }
}
