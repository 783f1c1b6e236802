//! Recognises an input by its first bytes: unpacks what is compressed, and names what is not text.

use std::path::Path;

use super::buffer::Buffer;
use super::codec::{Codec, Streams, cut_off, has_mark};
use super::error::{Error, ErrorKind, Result};
use super::format::{Format, extension, has_packed_extension};
use super::guess::is_binary;
use super::sink::Sink;
use crate::message::{Setting, message};

/// Files that are not unpacked: the offset of a mark, the mark, what it means, and the remedy.
/// In a mark, `#` is any byte.
const FOREIGN: &[(usize, &[u8], &str, &str)] = &[
    (0, b"\x04\x22\x4d\x18", "an LZ4 file", "pipe it through `lz4 -dc`"),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", "unpack it first"),
    (0, b"PK\x03\x04", "a zip archive or a workbook", "unpack it, or save the sheet as CSV"),
    (0, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Office file", "save it as text or CSV"),
    (257, b"ustar\x0000", "a tar archive", "pipe it through `tar -xO`"),
    (257, b"ustar  \0", "a tar archive", "pipe it through `tar -xO`"),
];

/// More of them, which are refused only as text. An index of bytes takes their lines.
const BINARY: &[(usize, &[u8], &str, &str)] = &[
    (0, b"BAM\x01", "a BAM file", "pipe it through `samtools fastq`"),
    (0, b"CRAM\x02", "a CRAM file", "pipe it through `samtools fastq`"),
    (0, b"CRAM\x03", "a CRAM file", "pipe it through `samtools fastq`"),
    (0, b"BCF\x02", "a BCF file", "pipe it through `bcftools view`"),
    (0, b"NCBI.sra\x88", "an SRA archive", "convert it with `fasterq-dump`"),
    (0, b"\x43\x27\x41\x1a", "a 2bit file", "convert it with `twoBitToFa`"),
    (0, b"SQLite format 3\0", "an SQLite database", "export it with `sqlite3 -csv -header`"),
    (8, b"DUCK#\0\0\0", "a DuckDB database", "export a table as CSV"),
    (0, b"PGDMP\x01", "a PostgreSQL archive", "convert it with `pg_restore -f -`"),
    (0, b"PAR1\x15", "a Parquet file", EXPORT),
    (0, b"ARROW1\0\0", "an Arrow or Feather file", EXPORT),
    (0, b"Obj\x01", "an Avro file", EXPORT),
    (0, b"\x89HDF\r\n\x1a\n", "an HDF5 file", EXPORT),
    (0, b"\x93NUMPY", "a NumPy array", "write it as text with `numpy.savetxt`"),
    (0, b"\x80\x04\x95", "a Python pickle", EXPORT),
    (0, b"\x80\x05\x95", "a Python pickle", EXPORT),
    (0, b"\0mlocate", "a database of locate", "pipe in the output of `locate /`"),
    (0, b"\0plocate", "a database of plocate", "pipe in the output of `plocate /`"),
    (0, b"%PDF-#.", "a PDF document", "convert it with `pdftotext`"),
    (0, b"Rar!\x1a\x07", "a RAR archive", "unpack it first"),
    (0, b"\x1f\x9d\x90", "a file of `compress`", "pipe it through `gzip -dc`"),
    (0, b"LZIP\x01", "an lzip file", "pipe it through `lzip -dc`"),
    (0, b"\x7fELF", "a program", "pipe it through `strings`"),
    (0, b"\x89PNG\r\n", "a PNG image", "name a file of text"),
    (0, b"\xff\xd8\xff", "a JPEG image", "name a file of text"),
];

const EXPORT: &str = "export it as CSV, or load it in Python and pass the column";

/// Returns the content of `raw`, with one layer of compression taken off. Once all of it is
/// read, `sink` knows whether it was BGZF that lacks its end.
pub(super) fn unpack<'a>(
    mut raw: Buffer<'a>,
    path: &Path,
    format: Format,
    sink: &Sink<'_>,
) -> Result<Buffer<'a>> {
    let pause = raw.pause;
    if raw.peek(1).is_empty() {
        raw.check()?;
    }
    let codec = Codec::of(&mut raw);
    let mut content = match codec {
        Some(codec) => Buffer::new(Streams::new(codec, raw, sink.end_block())?).pausing_at(pause),
        None if has_packed_extension(path) && Codec::is_cut_mark(raw.data()) => {
            return Err(cut_off("compressed"));
        }
        None => raw,
    };
    // NUL-ended keys may be any bytes.
    if format != Format::Nul
        && let Some(codec) = Codec::of(&mut content)
    {
        let message = format!("this is compressed twice; pipe it through `{} -dcf`", codec.name());
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let head = content.peek(512);
    refuse_foreign(head, format, sink.is_text())?;
    // Plain text under such a name is read, as a browser may unpack what it saves.
    let is_text =
        head.starts_with(b"\xff\xfe") || head.starts_with(b"\xfe\xff") || !is_binary(head);
    if codec.is_none() && has_packed_extension(path) && format != Format::Nul && !is_text {
        let message = format!(
            "this is not text, and not {} data as its name says: its start is damaged; copy or \
             download the file again",
            extension(path)
        );
        return Err(Error::new(ErrorKind::Archive, message));
    }
    Ok(content)
}

fn refuse_foreign(head: &[u8], format: Format, is_text: bool) -> Result<()> {
    let unsupported = |message| Err(Error::new(ErrorKind::Unsupported, message));
    if head.starts_with(&crate::MAGIC) {
        return unsupported(message![
            "this is an ambitrie index or catalog; to build from the keys of an index, use ",
            Setting::KeysOfIndex
        ]);
    }
    // NUL-ended keys may be any bytes, the marks of other files among them.
    if format == Format::Nul {
        return Ok(());
    }
    let has = |at: usize, mark| head.get(at..).is_some_and(|rest| has_mark(rest, mark));
    match FOREIGN
        .iter()
        .chain(if is_text { BINARY } else { &[] })
        .find(|(at, mark, ..)| has(*at, mark))
    {
        Some((.., what, remedy)) => unsupported(format!("this is {what}; {remedy}").into()),
        None => Ok(()),
    }
}
