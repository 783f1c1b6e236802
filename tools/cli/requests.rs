//! Reads patterns or steps line by line, so that another program can hold a conversation.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use ambitrie::{AlphabetKind, Index};
use anyhow::{Context, Result, bail};

use crate::output::Output;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Calls `answer` with each line of the file at `path`, or of stdin for `-`.
///
/// The answers are flushed before each read that may wait. A line ends with LF or CRLF.
pub fn for_each(
    path: &Path,
    index: &Index<'_>,
    out: &mut Output,
    mut answer: impl FnMut(&[u8], &mut Output) -> Result<()>,
) -> Result<()> {
    let (name, source): (_, Box<dyn Read>) = if path == Path::new("-") {
        ("stdin".to_owned(), Box::new(io::stdin()))
    } else {
        let name = path.display().to_string();
        (name.clone(), Box::new(File::open(path).context(name)?))
    };
    let is_text = index.alphabet().kind() != AlphabetKind::Bytes;
    let mut reader = BufReader::with_capacity(64 << 10, source);
    let mut buffer = Vec::new();
    for number in 1u64.. {
        if !reader.buffer().contains(&b'\n') {
            out.flush()?;
        }
        buffer.clear();
        if reader.read_until(b'\n', &mut buffer).with_context(|| name.clone())? == 0 {
            break;
        }
        let mut line =
            buffer.strip_suffix(b"\r\n").or_else(|| buffer.strip_suffix(b"\n")).unwrap_or(&buffer);
        if number == 1 && is_text {
            if line.starts_with(b"\xff\xfe") || line.starts_with(b"\xfe\xff") {
                bail!("{name}: this is UTF-16, and patterns are UTF-8; save it as UTF-8");
            }
            line = line.strip_prefix(UTF8_MARK).unwrap_or(line);
        }
        answer(line, out).with_context(|| format!("{name}, line {number}"))?;
    }
    Ok(())
}
