//! The `folded` format: a stack and its sample count on each line, as flame graph tools write them.

use std::borrow::Cow;

use super::buffer::{Buffer, SAMPLE};
use super::error::{Error, Result};
use super::lines::{convert_lone_crs, for_each_line};
use super::sink::Sink;
use super::{Skipped, WarningKind, weight};

pub(super) fn read(mut text: Buffer<'_>, sink: &mut Sink<'_>) -> Result<()> {
    convert_lone_crs(&mut text)?;
    let is_differential = is_differential(text.peek_lines(SAMPLE).0);
    for_each_line(text, |line, text| {
        let text = text.trim_ascii_end();
        if text.is_empty() || is_comment(text) {
            sink.skip(if text.is_empty() { Skipped::Empty } else { Skipped::Comment }, 1);
            return Ok(());
        }
        let Some((mut stack, count)) = split_last_word(text) else {
            let message = "the stack has no sample count; a line is like `main;parse;read 12`";
            return Err(Error::malformed(line, message));
        };
        if is_differential {
            sink.warn(WarningKind::TwoCounts, line, || {
                "each stack has two counts, as in a differential profile; the second is its weight"
                    .to_owned()
            });
            let message = "this stack has one count, but those above it have two";
            (stack, _) = split_count(stack).ok_or_else(|| Error::malformed(line, message))?;
        }
        let (samples, is_exact) = weight::parse_rounded(line, "sample count", count)?;
        if !is_exact {
            sink.warn(WarningKind::RoundedCount, line, || {
                "a sample count has a fraction; each is rounded to the nearest whole number"
                    .to_owned()
            });
        }
        sink.add(line, &without_padding(stack.trim_ascii()), samples, None)
    })
}

fn is_comment(line: &[u8]) -> bool {
    line == b"#" || line.starts_with(b"# ")
}

/// Frames may hold spaces, so only the last word can be a count.
fn split_last_word(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let space = line.iter().rposition(u8::is_ascii_whitespace)?;
    Some((line[..space].trim_ascii_end(), &line[space + 1..]))
}

/// Returns a stack and its count, if `line` ends with one.
pub(super) fn split_count(line: &[u8]) -> Option<(&[u8], &[u8])> {
    split_last_word(line).filter(|(_, count)| weight::parse_rounded(0, "count", count).is_ok())
}

/// A frame can end with a number too, so it takes two counts on all the first lines.
fn is_differential(head: &[u8]) -> bool {
    let lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end);
    let mut stacks = lines.filter(|line| !line.is_empty() && !is_comment(line)).peekable();
    let has_two = |line| {
        let first = split_count(line).and_then(|(rest, _)| split_count(rest));
        first.is_some_and(|(stack, _)| !stack.ends_with(b";"))
    };
    stacks.peek().is_some() && stacks.all(has_two)
}

/// If spaces follow a `;`, drops those around each, but not inside brackets, as in Rust's `[u8; 4]`.
fn without_padding(stack: &[u8]) -> Cow<'_, [u8]> {
    if !memchr::memchr_iter(b';', stack).any(|at| stack.get(at + 1) == Some(&b' ')) {
        return Cow::Borrowed(stack);
    }
    let (mut kept, mut depth) = (Vec::with_capacity(stack.len()), 0usize);
    for &byte in stack {
        match byte {
            b'[' | b'(' => depth += 1,
            b']' | b')' => depth = depth.saturating_sub(1),
            b' ' if depth == 0 && kept.last() == Some(&b';') => continue,
            b';' if depth == 0 => kept.truncate(kept.trim_ascii_end().len()),
            _ => {}
        }
        kept.push(byte);
    }
    Cow::Owned(kept)
}
