//! The path of one input through unpacking, decoding and parsing.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use super::buffer::Buffer;
use super::decode::decode;
use super::error::{Error, Result};
use super::format::content_extension;
use super::sink::Sink;
use super::table::{self, Columns, Wanted};
use super::unpack::unpack;
use super::{
    Collector, Column, Format, Reader, Report, Texts, counts, edges, fasta, fastq, folded, guess,
    json, lines, xml,
};
use crate::message::{Setting, message};
use crate::{Alphabet, AlphabetKind};

impl Reader {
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
        if builder.removes() && (self.weight.is_some() || self.value.is_some()) {
            return Err(Error::settings(message![
                "a key is removed whole, with all its weight and values; if that is meant, leave out ",
                Setting::Weight,
                " and ",
                Setting::Value
            ]));
        }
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
            .and_then(|()| unpack(Buffer::new(source), path, format, &sink))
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
                lines::read_lines(text, format, self.format, self.markup(), sink)
            }
            (Format::Nul, _) => lines::read_nul(text, sink),
            (Format::Table, Some(key)) if self.is_json(key, path, &mut text) => {
                let mut columns = vec![Some(key), weight, others.first()];
                columns.extend(others.iter().skip(1).map(Some));
                json::read_fields(text, self.records.as_deref(), &columns, sink)
            }
            (Format::Table, Some(key)) => {
                let columns = Columns {
                    key: Wanted::new(key),
                    weight: weight.map(Wanted::new),
                    others: others.iter().map(Wanted::new).collect(),
                };
                let expects_tabs = matches!(content_extension(path).as_str(), "tsv" | "tab");
                table::read(text, self.hints(expects_tabs), columns, self.format.is_some(), sink)
            }
            (Format::Counts, _) => counts::read(text, self.markup(), sink),
            (Format::Fasta, _) => fasta::read(text, sink),
            (Format::Fastq, _) => fastq::read(text, sink),
            (Format::Folded, _) => folded::read(text, sink),
            (Format::Xml, _) => xml::read(text, sink),
            (Format::Json, _) => json::read_paths(text, sink),
            (Format::Edges, _) => edges::read(text, self.hints(true), sink),
        }
    }

    /// Tells whether `key` is a field of JSON records, not a column of a table.
    fn is_json(&self, key: &Column, path: &Path, text: &mut Buffer<'_>) -> bool {
        if let Some(has_fields) = self.has_fields() {
            return has_fields;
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
