//! Reads the patterns or texts of a query. They are opened as inputs are, but handed over as they
//! arrive: an empty line counts, and nothing waits for more than the line that it needs.

mod sequences;
mod split;

use std::io::Read;
use std::path::Path;
use std::{fmt, mem};

use super::buffer::Buffer;
use super::codec::EndBlock;
use super::decode::decode;
use super::error::{Error, Result};
use super::guess::likely_format;
use super::sink::Sink;
use super::unpack::unpack;
use super::{Encoding, Format, Warning, WarningKind};
use crate::message::{Message, Setting, message};
use crate::{Alphabet, AlphabetKind, Builder};
use sequences::Sequences;
use split::Splitter;

/// A text is given in parts once this many of its bytes are there.
const PART_LEN: usize = 64 << 10;

/// The patterns or texts of one source: its lines, NUL-ended strings or sequences.
///
/// [`Reader::texts`](super::Reader::texts) opens it. Only [`wait`](Self::wait) reads the source, so
/// a caller that flushes its answers before that can hold a conversation over a pipe.
///
/// ```
/// use ambitrie::{Alphabet, input::Reader};
///
/// let fasta = &b">first\nAC\nGT\n>second\nTT\n"[..];
/// let mut texts = Reader::new().texts("probes.fa", fasta, &Alphabet::chars())?;
/// let mut patterns = Vec::new();
/// while texts.wait() {
///     while let Some(text) = texts.next_text()? {
///         patterns.push(text.bytes.to_vec());
///     }
/// }
/// assert_eq!(patterns, [&b"ACGT"[..], b"TT"]);
/// assert!(texts.take_warnings().is_empty());
/// # Ok::<(), ambitrie::input::Error>(())
/// ```
pub struct Texts<'a> {
    lines: Splitter<'a>,
    sequences: Option<Sequences>,
    notes: Notes,
    end_block: EndBlock,
}

/// A pattern or text, or a part of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Text<'t> {
    /// Its content, without the line end.
    pub bytes: &'t [u8],
    /// For a sequence, the first word of its header. Otherwise it is empty.
    pub name: &'t [u8],
    /// Its place among the source's texts, from 1. For a line, that is the line's number.
    pub number: u64,
    /// The line where it starts, from 1.
    pub line: u64,
    /// Whether the text ends here.
    pub is_last: bool,
}

impl<'a> Texts<'a> {
    pub(super) fn open(
        path: &Path,
        source: impl Read + 'a,
        alphabet: &Alphabet,
        chosen: Option<Format>,
        encoding: Option<Encoding>,
    ) -> Result<Self> {
        let format = match chosen.unwrap_or_else(|| Format::from_path(path)) {
            format @ (Format::Lines | Format::Nul | Format::Fasta | Format::Fastq) => format,
            _ if chosen.is_none() => Format::Lines,
            other => {
                return Err(Error::settings(message![
                    format!("patterns and texts are not read as {other}; use "),
                    Setting::Format.to("lines"),
                    ", nul, fasta or fastq"
                ]));
            }
        };
        let is_text = alphabet.kind() != AlphabetKind::Bytes;
        // The sink gets no record: it only hears what is doubtful about the encoding.
        let mut builder = Builder::new(alphabet.clone());
        let mut sink = Sink::new(&mut builder, path);
        let end_block = sink.end_block();
        // Bytes, like NUL-ended strings, may start with the mark of any other kind of file.
        let packed = if is_text { format } else { Format::Nul };
        let pause = Some(if format == Format::Nul { 0 } else { b'\n' });
        let bytes = unpack(Buffer::new(source).pausing_at(pause), path, packed, &sink)?;
        let mut text = decode(bytes, encoding, format, &mut sink)?.pausing_at(pause);
        if (chosen, format, is_text) == (None, Format::Lines, true)
            && let Some(likely @ (Format::Nul | Format::Fasta | Format::Fastq)) =
                likely_format(&mut text)
        {
            sink.warn(WarningKind::OtherFormat, 1, || {
                message![
                    "this is read as lines, but looks like another format; say which it is with ",
                    Setting::Format.to(likely),
                    " or ",
                    Setting::Format.to("lines")
                ]
            });
        }
        let warnings = sink.finish().warnings;
        let given = warnings.iter().map(Warning::kind).collect();
        let is_text = is_text && matches!(format, Format::Lines | Format::Nul);
        Ok(Self {
            lines: Splitter::new(text, format == Format::Nul),
            sequences: Sequences::new(format),
            notes: Notes { path: path.into(), is_text, format, warnings, given },
            end_block,
        })
    }

    /// Reads more of the source, which may block. Returns `false` once that has ended.
    ///
    /// Take all the texts that are there before each call, or the last ones are never given.
    pub fn wait(&mut self) -> bool {
        let is_open = self.lines.wait();
        if self.end_block.is_missing() {
            self.notes.warn(WarningKind::NoEndBlock, 1, EndBlock::MISSING);
        }
        is_open
    }

    /// Returns the next text, or `None` if it has not all arrived. Each byte is searched once.
    ///
    /// # Errors
    ///
    /// Fails at a fault in the source, after all the texts before it, and on a text above 1 GiB.
    pub fn next_text(&mut self) -> Result<Option<Text<'_>>> {
        self.next(usize::MAX)
    }

    /// Like [`next_text`](Self::next_text), but gives a long line or FASTA sequence in parts, so
    /// that it takes little memory and has no limit. No part ends inside a character.
    ///
    /// # Errors
    ///
    /// Fails at a fault in the source, after all the parts before it.
    pub fn next_part(&mut self) -> Result<Option<Text<'_>>> {
        self.next(PART_LEN)
    }

    /// Returns the warnings that arose since the last call. Each kind comes only once.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        mem::take(&mut self.notes.warnings)
    }

    fn next(&mut self, part_len: usize) -> Result<Option<Text<'_>>> {
        let Self { lines, sequences, notes, .. } = self;
        match sequences {
            Some(sequences) => sequences.next(lines, part_len),
            None => {
                lines.next(part_len).inspect(|line| line.iter().for_each(|it| notes.inspect(it)))
            }
        }
        .map_err(|error| error.in_file(&notes.path))
    }
}

impl fmt::Debug for Texts<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texts").field("path", &self.notes.path).finish_non_exhaustive()
    }
}

/// Looks for doubtful text.
struct Notes {
    path: Box<Path>,
    is_text: bool,
    format: Format,
    warnings: Vec<Warning>,
    given: Vec<WarningKind>,
}

impl Notes {
    fn inspect(&mut self, &Text { bytes, line, .. }: &Text<'_>) {
        if !self.is_text {
            return;
        }
        if !bytes.is_ascii() && str::from_utf8(bytes).is_err() {
            let message = message![
                "this is not UTF-8 and is sought byte for byte; name the file's encoding with ",
                Setting::Encoding,
                " (windows-1252, shift_jis, gbk, …)"
            ];
            self.warn(WarningKind::NotUtf8, line, message);
        }
        if line > 1 && bytes.starts_with("\u{feff}".as_bytes()) {
            let message = "a byte-order mark starts this line and is kept; were files joined?";
            self.warn(WarningKind::InnerMark, line, message);
        }
        if self.format == Format::Lines && bytes.contains(&b'\r') {
            let message = "a carriage return (CR) is inside this line and is kept; if it ends a \
                           line, pipe the file through `tr '\\r' '\\n'`";
            self.warn(WarningKind::StrayCarriageReturn, line, message);
        }
    }

    fn warn(&mut self, kind: WarningKind, line: u64, message: impl Into<Message>) {
        if !self.given.contains(&kind) {
            self.given.push(kind);
            let (path, message) = (self.path.to_path_buf(), message.into());
            self.warnings.push(Warning { kind, path, line, message });
        }
    }
}
