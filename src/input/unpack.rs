//! Recognises an input by its first bytes: unpacks what is compressed, and names what is not text.

use std::path::Path;

use super::buffer::Buffer;
use super::codec::{Codec, EndBlock, Streams, cut_off, has_mark};
use super::error::{Error, ErrorKind, Result};
use super::format::{Format, has_packed_extension};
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

/// Returns the content of `raw`, with one layer of compression taken off. Once all of it is
/// read, `end_block` tells whether it was BGZF that lacks its end.
pub(super) fn unpack<'a>(
    mut raw: Buffer<'a>,
    path: &Path,
    format: Format,
    end_block: EndBlock,
) -> Result<Buffer<'a>> {
    let pause = raw.pause;
    if raw.peek(1).is_empty() {
        raw.check()?;
    }
    let mut content = match Codec::of(&mut raw) {
        Some(codec) => Buffer::new(Streams::new(codec, raw, end_block)?).pausing_at(pause),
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
    refuse_foreign(content.peek(512), format)?;
    Ok(content)
}

fn refuse_foreign(head: &[u8], format: Format) -> Result<()> {
    let unsupported = |message| Err(Error::new(ErrorKind::Unsupported, message));
    if head.starts_with(&crate::MAGIC) {
        return unsupported(message![
            "this is an ambitrie index; to build from its keys, use ",
            Setting::KeysOfIndex
        ]);
    }
    // NUL-ended keys may be any bytes, the marks of other files among them.
    if format == Format::Nul {
        return Ok(());
    }
    let has = |at: usize, mark| head.get(at..).is_some_and(|rest| has_mark(rest, mark));
    match FOREIGN.iter().find(|(at, mark, ..)| has(*at, mark)) {
        Some((.., what, remedy)) => unsupported(format!("this is {what}; {remedy}").into()),
        None => Ok(()),
    }
}
