//! The settings for reading, and the path of one input through unpacking, decoding and parsing.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use super::buffer::Buffer;
use super::decode::decode;
use super::error::{Error, Result, quote};
use super::format::content_extension;
use super::sink::Sink;
use super::table::{self, Columns, Hints, Separator, Wanted};
use super::unpack::unpack;
use super::{
    Collector, Column, Encoding, Format, Report, Texts, edges, fasta, fastq, folded, guess, json,
    lines, xml,
};
use crate::message::{Setting, message};
use crate::{Alphabet, AlphabetKind};

/// Reads inputs into a [`Builder`](crate::Builder) or another [`Collector`]. It holds only
/// settings, so one serves any number of inputs.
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
    format: Option<Format>,
    encoding: Option<Encoding>,
    key: Option<Column>,
    weight: Option<Column>,
    value: Option<Column>,
    separator: Option<char>,
    blanks: bool,
    no_quotes: bool,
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
        Self { no_quotes: true, ..self }
    }

    /// Returns the alphabet in which all of `paths` can be read. It opens none of them.
    ///
    /// Lines, NUL-ended strings, tables and JSON fields take `wanted`, or characters if that is
    /// `None`. Other formats add what they need to it: a delimiter, or upper case.
    ///
    /// # Errors
    ///
    /// Fails if the settings contradict each other, if a format does not fit `wanted`, or if two
    /// inputs need different alphabets.
    ///
    /// ```
    /// use ambitrie::input::Reader;
    ///
    /// let alphabet = Reader::new().alphabet_for(["a.xml", "b.json.gz"], None)?;
    /// assert_eq!(alphabet.delimiter(), Some(&b"/"[..]));
    /// assert!(Reader::new().alphabet_for(["a.xml", "b.fasta"], None).is_err());
    /// # Ok::<(), ambitrie::input::Error>(())
    /// ```
    pub fn alphabet_for<P: AsRef<Path>>(
        &self,
        paths: impl IntoIterator<Item = P>,
        wanted: Option<Alphabet>,
    ) -> Result<Alphabet> {
        let mut first: Option<(P, Alphabet)> = None;
        for path in paths {
            let in_file = |error: Error| error.in_file(path.as_ref());
            let format = self.format_of(path.as_ref())?;
            let needed = format.alphabet(wanted.as_ref()).map_err(in_file)?;
            match &first {
                Some((other, alphabet)) if *alphabet != needed => {
                    return Err(in_file(Error::settings(message![
                        format!(
                            "this needs the alphabet [{needed}], but {} needs [{alphabet}]; build \
                             an index for each, or make them agree with ",
                            other.as_ref().display()
                        ),
                        Setting::Format,
                        ", ",
                        Setting::Delimiter,
                        " or ",
                        Setting::Uppercase
                    ])));
                }
                Some(_) => {}
                None => first = Some((path, needed)),
            }
        }
        match first {
            Some((_, alphabet)) => Ok(alphabet),
            None => self.format_of(Path::new(""))?.alphabet(wanted.as_ref()),
        }
    }

    /// Adds the records of the file at `path` to `builder`, and closes the file.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read), and if the file cannot be opened or is a folder.
    ///
    /// ```
    /// use ambitrie::{Alphabet, Builder, input::Reader};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("words.txt");
    /// std::fs::write(&path, "banana\nband\n")?;
    /// let mut builder = Builder::new(Alphabet::chars());
    /// assert_eq!(Reader::new().read_file(&path, &mut builder)?.records(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read_file(&self, path: impl AsRef<Path>, builder: &mut dyn Collector) -> Result<Report> {
        let path = path.as_ref();
        check_file(path)?;
        let file = File::open(path).map_err(|error| Error::io(&error).in_file(path))?;
        self.read(path, file, builder)
    }

    /// Adds the records of `source` to `builder`. `name` stands for it in messages, and its
    /// extension suggests the format. `source` needs no buffer of its own.
    ///
    /// # Errors
    ///
    /// Fails at the first fault in the input, or if the builder's alphabet does not fit the format;
    /// [`alphabet_for`](Self::alphabet_for) gives one that does. The records that were added
    /// before the fault stay in the builder.
    ///
    /// ```
    /// use ambitrie::{Alphabet, Builder, input::Reader};
    ///
    /// let mut builder = Builder::new(Alphabet::ints());
    /// let error = Reader::new().read("series", &b"1 2 3\n4 x\n"[..], &mut builder).unwrap_err();
    /// assert_eq!(error.line(), Some(2));
    /// ```
    pub fn read(
        &self,
        name: impl AsRef<Path>,
        source: impl Read,
        builder: &mut dyn Collector,
    ) -> Result<Report> {
        let path = name.as_ref();
        let format = self.format_of(path)?;
        self.check_encoding(builder.alphabet())?;
        self.pass(path, source, format, self.value.as_slice(), Sink::new(builder, path))
    }

    /// Takes one input to `sink`. The `others` are the column of the value, or those of a row.
    pub(super) fn pass(
        &self,
        path: &Path,
        source: impl Read,
        format: Format,
        others: &[Column],
        mut sink: Sink<'_>,
    ) -> Result<Report> {
        format
            .check(sink.alphabet())
            .and_then(|()| unpack(Buffer::new(source), path, format, sink.end_block()))
            .and_then(|bytes| decode(bytes, self.encoding, format, &mut sink))
            .and_then(|text| self.parse(text, path, format, others, &mut sink))
            .map_err(|error| error.in_file(path))?;
        Ok(sink.finish())
    }

    /// Opens `source` as patterns or texts for an index with this alphabet. It is unpacked and
    /// decoded as by [`read`](Self::read), and this call waits for its first line.
    ///
    /// Of the settings, only the format and the encoding apply. A file whose extension names none of
    /// `nul`, `fasta` and `fastq` is read as lines. [`Texts`] has an example.
    ///
    /// # Errors
    ///
    /// Fails if another format is chosen, or an encoding for bytes, or if `source` is not text.
    pub fn texts<'a>(
        &self,
        name: impl AsRef<Path>,
        source: impl Read + 'a,
        alphabet: &Alphabet,
    ) -> Result<Texts<'a>> {
        let path = name.as_ref();
        self.check_encoding(alphabet)?;
        Texts::open(path, source, alphabet, self.format, self.encoding)
            .map_err(|error| error.in_file(path))
    }

    fn check_encoding(&self, alphabet: &Alphabet) -> Result<()> {
        if self.encoding.is_some() && alphabet.kind() == AlphabetKind::Bytes {
            let message = message![
                "the bytes alphabet decodes nothing; drop ",
                Setting::Encoding,
                ", or use chars"
            ];
            return Err(Error::settings(message));
        }
        Ok(())
    }

    /// Returns the format of `path`, having checked that every setting applies to it. The fields
    /// of JSON records count as a table here, since they too take any alphabet.
    pub(super) fn format_of(&self, path: &Path) -> Result<Format> {
        let format = match (self.format, &self.key) {
            (None | Some(Format::Json), Some(_)) => Format::Table,
            (format, _) => format.unwrap_or(Format::from_path(path)),
        };
        let has_rows =
            format == Format::Edges || (self.key.is_some() && self.format != Some(Format::Json));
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
        } else if !has_rows && self.has_dialect() {
            message![
                Setting::Separator,
                " and ",
                Setting::NoQuotes,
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

    pub(super) fn has_key(&self) -> bool {
        self.key.is_some()
    }

    pub(super) fn weight_column(&self) -> Option<&Column> {
        self.weight.as_ref()
    }

    fn has_dialect(&self) -> bool {
        self.separator.is_some() || self.blanks || self.no_quotes
    }

    fn parse(
        &self,
        mut text: Buffer<'_>,
        path: &Path,
        format: Format,
        others: &[Column],
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        // In a row, a weight is a cell like any other.
        let weight = self.weight.as_ref().filter(|_| !sink.takes_rows());
        match (format, &self.key) {
            (Format::Lines, _) | (Format::Table, None) => {
                lines::read_lines(text, format, self.format, sink)
            }
            (Format::Nul, _) => lines::read_nul(text, sink),
            (Format::Table, Some(key)) if self.has_fields(key, path, &mut text) => {
                let mut columns = vec![Some(key), weight, others.first()];
                columns.extend(others.iter().skip(1).map(Some));
                json::read_fields(text, &columns, sink)
            }
            (Format::Table, Some(key)) => {
                let columns = Columns {
                    key: Wanted::new(key),
                    weight: weight.map(Wanted::new),
                    others: others.iter().map(Wanted::new).collect(),
                };
                let expects_tabs = matches!(content_extension(path).as_str(), "tsv" | "tab");
                table::read(text, self.hints(expects_tabs), columns, sink)
            }
            (Format::Fasta, _) => fasta::read(text, sink),
            (Format::Fastq, _) => fastq::read(text, sink),
            (Format::Folded, _) => folded::read(text, sink),
            (Format::Xml, _) => xml::read(text, sink),
            (Format::Json, _) => json::read_paths(text, sink),
            (Format::Edges, _) => edges::read(text, self.hints(true), sink),
        }
    }

    /// Tells whether `key` is a field of JSON records, not a column of a table.
    fn has_fields(&self, key: &Column, path: &Path, text: &mut Buffer<'_>) -> bool {
        if self.format.is_some() || self.has_dialect() {
            return self.format == Some(Format::Json);
        }
        let head = text.peek(4 << 10).trim_ascii_start();
        if Format::from_path(path) == Format::Json {
            return head.split(|&byte| byte == b'\n').any(|line| matches!(line, [b'{' | b'[', ..]));
        }
        // No header starts as an object does, and a fault further on is best told as one of JSON.
        let is_object =
            matches!(head, [b'{', rest @ ..] if rest.trim_ascii_start().starts_with(b"\""));
        matches!(key, Column::Name(_))
            && (is_object || guess::likely_format(text) == Some(Format::Json))
    }

    fn hints(&self, expects_tabs: bool) -> Hints {
        let separator =
            self.separator.and_then(Separator::new).or(self.blanks.then_some(Separator::Blanks));
        Hints { separator, quotes: !self.no_quotes, expects_tabs }
    }
}

/// Checks that `path` exists and is no folder, and returns its size if it is a regular file.
///
/// It opens nothing, so a named pipe keeps its data. Call it on every input before the long work.
///
/// ```
/// use ambitrie::input::check_file;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.txt");
/// std::fs::write(&path, "banana\n")?;
/// assert_eq!(check_file(&path)?, Some(7));
/// assert!(check_file(path.parent().unwrap()).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Fails if `path` is missing, out of reach or a folder.
pub fn check_file(path: impl AsRef<Path>) -> Result<Option<u64>> {
    let path = path.as_ref();
    let metadata = fs::metadata(path).map_err(|error| Error::io(&error).in_file(path))?;
    if metadata.is_dir() {
        return Err(Error::folder().in_file(path));
    }
    Ok(metadata.is_file().then_some(metadata.len()))
}
