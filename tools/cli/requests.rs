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
    for_each_part(path, index, out, u64::MAX, |part, out| answer(part.text, out))
}

/// Some of a line, without the line's end.
pub struct Part<'t> {
    pub text: &'t [u8],
    /// The number of the line, from 1.
    pub line: u64,
    pub is_last: bool,
}

/// Like [`for_each`], but reads at most `max_len` bytes of a line at a time.
pub fn for_each_part(
    path: &Path,
    index: &Index<'_>,
    out: &mut Output,
    max_len: u64,
    mut answer: impl FnMut(Part<'_>, &mut Output) -> Result<()>,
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
    let (mut line, mut is_first) = (1, true);
    loop {
        if !reader.buffer().contains(&b'\n') {
            out.flush()?;
        }
        let read = reader.by_ref().take(max_len).read_until(b'\n', &mut buffer);
        let read = read.with_context(|| name.clone())? as u64;
        if read == 0 && is_first {
            return Ok(());
        }
        let (mut text, is_last) = match &buffer[..] {
            [text @ .., b'\r', b'\n'] | [text @ .., b'\n'] => (text, true),
            text if read < max_len => (text, true),
            // It waits for the next part, which may start with LF.
            [text @ .., b'\r'] | text => (text, false),
        };
        let used = if is_last { buffer.len() } else { text.len() };
        if line == 1 && is_first && is_text {
            if text.starts_with(b"\xff\xfe") || text.starts_with(b"\xfe\xff") {
                bail!("{name}: this is UTF-16, and patterns are UTF-8; save it as UTF-8");
            }
            text = text.strip_prefix(UTF8_MARK).unwrap_or(text);
        }
        answer(Part { text, line, is_last }, out)
            .with_context(|| format!("{name}, line {line}"))?;
        buffer.drain(..used);
        (line, is_first) = (line + u64::from(is_last), is_last);
    }
}
