//! The settings for reading, and the path of one input through unpacking, decoding and parsing.

use std::fs::{self, File};
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::Path;

use super::buffer::Buffer;
use super::decode::decode;
use super::error::{Error, Result, quote};
use super::format::content_extension;
use super::sink::Sink;
use super::table::{self, Columns, Hints, Rows};
use super::unpack::unpack;
use super::{
    Collector, Column, Encoding, Format, Report, Texts, edges, fasta, fastq, folded, json, lines,
    xml,
};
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

    /// Reads every input as a table, with its keys in this column.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// let reader = ambitrie::input::Reader::new().with_key("2".parse()?);
    /// reader.read("pets.csv", &b"1,cat\n2,dog\n"[..], &mut builder)?;
    /// assert!(builder.into_index()?.get("dog").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_key(self, column: Column) -> Self {
        Self { key: Some(column), ..self }
    }

    /// Takes a table's weights from this column. Without it, each row weighs 1.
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

    /// Takes a table's values from this column. Without it, rows have none.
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
    /// decide between tab, `,` and `;`.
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
        Self { separator: Some(separator), ..self }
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
    /// Lines, NUL-ended strings and tables take `wanted`, or characters if that is `None`. Other
    /// formats add what they need to it: a delimiter, or upper case.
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
                    return Err(in_file(Error::settings(format!(
                        "this needs the alphabet [{needed}], but {} needs [{alphabet}]; build an \
                         index for each, or make them agree with --format, --delimiter or \
                         --uppercase",
                        other.as_ref().display()
                    ))));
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
        let mut sink = Sink::new(builder, path);
        format
            .check(sink.alphabet())
            .and_then(|()| unpack(Buffer::new(source), path, format, sink.end_block()))
            .and_then(|bytes| decode(bytes, self.encoding, format, &mut sink))
            .and_then(|text| self.parse(text, path, format, &mut sink))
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
            let message = "the bytes alphabet decodes nothing; drop --encoding, or use chars";
            return Err(Error::settings(message));
        }
        Ok(())
    }

    /// Returns the format of `path`, having checked that every setting applies to it.
    fn format_of(&self, path: &Path) -> Result<Format> {
        let implied = if self.key.is_some() { Format::Table } else { Format::from_path(path) };
        let format = self.format.unwrap_or(implied);
        let has_rows = self.key.is_some() || format == Format::Edges;
        let fault = if self.key.is_some() && format != Format::Table {
            format!("--key is for tables, not for --format {format}")
        } else if self.key.is_none() && (self.weight.is_some() || self.value.is_some()) {
            "--weight and --value are columns of a table; name its --key too".to_owned()
        } else if !has_rows && (self.separator.is_some() || self.no_quotes) {
            "--separator and --no-quotes are for the columns of a table; name its --key, or split \
             keys into tokens with --delimiter"
                .to_owned()
        } else if let Some(separator) = self.separator
            && !u8::try_from(separator).is_ok_and(table::can_separate)
        {
            let separator = quote(separator.to_string());
            format!("{separator} cannot be a --separator; use ASCII, and no quote or line end")
        } else {
            return Ok(format);
        };
        Err(Error::settings(fault))
    }

    fn parse(
        &self,
        text: Buffer<'_>,
        path: &Path,
        format: Format,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        match (format, &self.key) {
            (Format::Lines, _) | (Format::Table, None) => {
                lines::read_lines(text, self.format.is_some(), sink)
            }
            (Format::Nul, _) => lines::read_nul(text, sink),
            (Format::Table, Some(key)) => {
                let columns =
                    Columns { key, weight: self.weight.as_ref(), value: self.value.as_ref() };
                let expects_tabs = matches!(content_extension(path).as_str(), "tsv" | "tab");
                table::read(self.rows(text, &columns, expects_tabs)?, &columns, sink)
            }
            (Format::Fasta, _) => fasta::read(text, sink),
            (Format::Fastq, _) => fastq::read(text, sink),
            (Format::Folded, _) => folded::read(text, sink),
            (Format::Xml, _) => xml::read(text, sink),
            (Format::Json, _) => json::read(text, sink),
            (Format::Edges, _) => {
                let last =
                    Column::Number(const { NonZeroUsize::new(edges::COLUMNS.len()).unwrap() });
                let columns = Columns { key: &last, weight: None, value: None };
                edges::read(self.rows(text, &columns, true)?, sink)
            }
        }
    }

    fn rows<'a>(
        &self,
        text: Buffer<'a>,
        columns: &Columns<'_>,
        expects_tabs: bool,
    ) -> Result<Rows<'a>> {
        let separator = self.separator.and_then(|separator| separator.try_into().ok());
        Rows::new(text, &Hints { separator, quotes: !self.no_quotes, expects_tabs, columns })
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
