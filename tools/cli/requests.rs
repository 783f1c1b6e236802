//! Reads patterns or steps line by line, so that another program can hold a conversation.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use ambitrie::AlphabetKind;
use ambitrie::shards::ShardedIndex;
use anyhow::{Context, Result, bail};

use crate::output::Output;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Calls `answer` with each line of the file at `path`, or of stdin for `-`.
///
/// The answers are flushed before each read that may wait. A line ends with LF or CRLF.
pub fn for_each(
    path: &Path,
    index: &ShardedIndex,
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
    index: &ShardedIndex,
    out: &mut Output,
    max_len: u64,
    mut answer: impl FnMut(Part<'_>, &mut Output) -> Result<()>,
) -> Result<()> {
    let (name, mut reader) = open(path)?;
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
        if line == 1 && is_first {
            text = without_mark(text, index, &name)?;
        }
        answer(Part { text, line, is_last }, out)
            .with_context(|| format!("{name}, line {line}"))?;
        buffer.drain(..used);
        (line, is_first) = (line + u64::from(is_last), is_last);
    }
}

/// Like [`for_each`], with all the lines that have arrived in one call. An error comes with the
/// position in the batch of the line at fault.
pub fn for_each_batch(
    path: &Path,
    index: &ShardedIndex,
    out: &mut Output,
    mut answer: impl FnMut(&[&[u8]], &mut Output) -> Result<(), (usize, anyhow::Error)>,
) -> Result<()> {
    let (name, mut reader) = open(path)?;
    let (mut text, mut answered) = (Vec::new(), 0);
    loop {
        out.flush()?;
        text.clear();
        if reader.read_until(b'\n', &mut text).with_context(|| name.clone())? == 0 {
            return Ok(());
        }
        let whole_lines =
            reader.buffer().iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        text.extend_from_slice(&reader.buffer()[..whole_lines]);
        reader.consume(whole_lines);
        let lines = text.split_inclusive(|&byte| byte == b'\n');
        let mut lines = Vec::from_iter(lines.map(|line| match line {
            [text @ .., b'\r', b'\n'] | [text @ .., b'\n'] | text => text,
        }));
        if answered == 0 {
            lines[0] = without_mark(lines[0], index, &name)?;
        }
        answer(&lines, out)
            .map_err(|(at, error)| error.context(format!("{name}, line {}", answered + at + 1)))?;
        answered += lines.len();
    }
}

/// The input at `path`, and its name for messages.
fn open(path: &Path) -> Result<(String, BufReader<Box<dyn Read>>)> {
    let (name, source): (_, Box<dyn Read>) = if path == Path::new("-") {
        ("stdin".to_owned(), Box::new(io::stdin()))
    } else {
        let name = path.display().to_string();
        (name.clone(), Box::new(File::open(path).context(name)?))
    };
    Ok((name, BufReader::with_capacity(64 << 10, source)))
}

/// The start of an input without its byte-order mark, which is data only for an index of bytes.
fn without_mark<'t>(text: &'t [u8], index: &ShardedIndex, name: &str) -> Result<&'t [u8]> {
    if index.alphabet().kind() == AlphabetKind::Bytes {
        return Ok(text);
    }
    if text.starts_with(b"\xff\xfe") || text.starts_with(b"\xfe\xff") {
        bail!("{name}: this is UTF-16, and patterns are UTF-8; save it as UTF-8");
    }
    Ok(text.strip_prefix(UTF8_MARK).unwrap_or(text))
}
