//! Recognises an input by its first bytes: unpacks gzip and zstd, and names what is not text.

use std::io::{self, BufRead, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;

use super::buffer::Buffer;
use super::error::{Error, ErrorKind, Result};
use super::format::{Format, has_packed_extension};

const GZIP: &[u8] = b"\x1f\x8b\x08";
const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";

/// Files that are not unpacked: the offset of a mark, the mark, what it means, and the remedy.
/// In a mark, `#` is any byte.
const FOREIGN: &[(usize, &[u8], &str, &str)] = &[
    (0, b"\xfd7zXZ\0", "an xz file", "pipe it through `xz -dc`"),
    (0, b"BZh#1AY&SY", "a bzip2 file", "pipe it through `bzip2 -dc`"),
    (0, b"\x04\x22\x4d\x18", "an LZ4 file", "pipe it through `lz4 -dc`"),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", "unpack it first"),
    (0, b"PK\x03\x04", "a zip archive or a workbook", "unpack it, or save the sheet as CSV"),
    (0, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Office file", "save it as text or CSV"),
    (257, b"ustar\x0000", "a tar archive", "pipe it through `tar -xO`"),
    (257, b"ustar  \0", "a tar archive", "pipe it through `tar -xO`"),
    (0, GZIP, "compressed twice", "pipe it through `gzip -dcf`"),
    (0, ZSTD, "compressed twice", "pipe it through `zstd -dcf`"),
];

/// Returns the content of `source`, with one layer of gzip or zstd taken off.
pub(super) fn unpack<'a>(
    source: impl Read + 'a,
    path: &Path,
    format: Format,
) -> Result<Buffer<'a>> {
    let mut raw = Buffer::new(source);
    if raw.peek(1).is_empty() {
        raw.check()?;
    }
    let head = raw.peek(ZSTD.len());
    // Parallel zstd compressors start with a skippable frame.
    let is_zstd = head == ZSTD || matches!(head, [0x50..=0x5f, 0x2a, 0x4d, 0x18]);
    let mut content = if head.starts_with(GZIP) {
        Buffer::new(Unpacker { name: "gzip", stream: Members(Some(GzDecoder::new(raw))) })
    } else if is_zstd {
        let stream = zstd_decoder(raw).map_err(|error| Error::io(&error))?;
        Buffer::new(Unpacker { name: "zstd", stream })
    } else if has_packed_extension(path) && (GZIP.starts_with(head) || ZSTD.starts_with(head)) {
        return Err(cut_off("compressed"));
    } else {
        raw
    };
    refuse_foreign(content.peek(512), format)?;
    Ok(content)
}

/// The members of a gzip file. Like `gzip`, and unlike `MultiGzDecoder`, it skips the zeros with
/// which tapes and block devices pad them.
struct Members<'a>(Option<GzDecoder<Buffer<'a>>>);

impl Read for Members<'_> {
    // Only a `Buffer` calls this: never with no room, and never again after an error.
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(out)?;
            if len > 0 {
                return Ok(len);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            match rest.peek(GZIP.len()) {
                [] => self.0 = None,
                head if GZIP.starts_with(head) => {
                    self.0 = self.0.take().map(|member| GzDecoder::new(member.into_inner()));
                }
                _ => return Err(io::Error::other("other data follows its end")),
            }
        }
        Ok(0)
    }
}

fn zstd_decoder(raw: Buffer<'_>) -> io::Result<impl Read> {
    let mut stream = zstd::Decoder::with_buffer(raw)?;
    // The default refuses the large windows of `zstd --long`.
    stream.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
    Ok(stream)
}

fn refuse_foreign(head: &[u8], format: Format) -> Result<()> {
    let unsupported = |message| Err(Error::new(ErrorKind::Unsupported, message));
    if head.starts_with(&crate::MAGIC) {
        return unsupported(
            "this is an ambitrie index; to build from its keys, use \
             `ambitrie dump INDEX --keys -0 | ambitrie build --format nul -o NEW`"
                .to_owned(),
        );
    }
    // NUL-ended keys may be any bytes, the marks of other files among them.
    if format == Format::Nul {
        return Ok(());
    }
    let has = |at: usize, mark: &[u8]| {
        let found = head.get(at..at + mark.len());
        found.is_some_and(|found| found.iter().zip(mark).all(|(a, b)| a == b || *b == b'#'))
    };
    match FOREIGN.iter().find(|(at, mark, ..)| has(*at, mark)) {
        Some((.., what, remedy)) => unsupported(format!("this is {what}; {remedy}")),
        None => Ok(()),
    }
}

fn cut_off(name: &str) -> Error {
    let message = format!("the {name} data is cut off; copy or download the file again");
    Error::new(ErrorKind::Archive, message)
}

/// Tells a decompressor's own errors from those of the source under it.
struct Unpacker<R> {
    name: &'static str,
    stream: R,
}

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.stream.read(out).map_err(|error| {
            io::Error::other(match Error::inside(&error) {
                Some(error) => error,
                None if error.kind() == io::ErrorKind::UnexpectedEof => cut_off(self.name),
                None => Error::new(
                    ErrorKind::Archive,
                    format!(
                        "the {} data is damaged ({error}); copy or download the file again",
                        self.name
                    ),
                ),
            })
        })
    }
}
