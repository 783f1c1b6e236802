//! Recognises a format by the start of its text, for a warning where that is read as lines.

use std::collections::HashSet;

use super::buffer::Buffer;
use super::fasta::{is_residue, starts_comment};
use super::folded::split_count;
use super::weight::whole_number;
use super::{Format, counts, json};
use crate::message::{Message, Setting, message};
use crate::{Alphabet, AlphabetKind};

/// The bytes that are looked at.
const HEAD: usize = 64 << 10;

/// Recognises what a pipe, which has no extension, often carries.
pub(super) fn likely_format(text: &mut Buffer<'_>) -> Option<Format> {
    if text.data().ends_with(b"\0") && !text.data().contains(&b'\n') {
        return Some(Format::Nul);
    }
    let head = text.peek(HEAD);
    let (lines, is_all) = (whole_lines(head), head.len() < HEAD);
    if is_fasta(&lines) {
        Some(Format::Fasta)
    } else if is_fastq(&lines) {
        Some(Format::Fastq)
    } else if is_xml(&lines, is_all) {
        Some(Format::Xml)
    } else if json::looks_like(head, is_all) {
        Some(Format::Json)
    } else {
        is_folded(&lines).then_some(Format::Folded)
    }
}

/// Says what `text` looks like, if not lines, and how to read it as that. `is_table` says that its
/// name or the settings call it a table.
pub(super) fn advice(
    text: &mut Buffer<'_>,
    alphabet: &Alphabet,
    is_table: bool,
) -> Option<Message> {
    let format = likely_format(text);
    let head = text.peek(HEAD);
    let lines = whole_lines(head);
    // Tokens are meant to have something between them.
    let has_cells = (is_table && alphabet.delimiter().is_none() && has_cells(&lines))
        || (alphabet.kind() == AlphabetKind::Chars && has_columns(&lines));
    Some(match format {
        Some(Format::Json) => {
            message![
                "JSON; use ",
                Setting::Key,
                " for one field, ",
                Setting::Format.to("json"),
                " for its paths"
            ]
        }
        Some(format) if !(is_table && has_cells) => {
            message!["another format; use ", Setting::Format.to(format)]
        }
        _ if is_binary(head) => "binary data; convert it to text".into(),
        _ if is_counted(&lines) || (!has_cells && has_frequencies(&lines)) => message![
            "counts; use ",
            Setting::Format.to(Format::Counts),
            ", or name a column with ",
            Setting::Key
        ],
        _ if has_cells => message!["a table; name a column with ", Setting::Key],
        _ if is_table && lines.len() > 1 && !alphabet.is_split() => {
            message![
                "a table of one column; if its first line is a header, name that with ",
                Setting::Key
            ]
        }
        _ => return None,
    })
}

/// Returns the lines that are not empty.
fn whole_lines(head: &[u8]) -> Vec<&[u8]> {
    let mut lines: Vec<_> = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end).collect();
    if head.len() == HEAD && lines.len() > 2 {
        lines.pop();
    }
    lines.retain(|line| !line.is_empty());
    lines
}

fn is_sequence(line: &[u8]) -> bool {
    line.iter().all(is_residue) && line.iter().any(u8::is_ascii_alphabetic)
}

fn is_fasta(lines: &[&[u8]]) -> bool {
    let mut lines = lines.iter().filter(|line| !starts_comment(line[0]));
    let (Some([b'>', name @ ..]), Some(first)) =
        (lines.next(), lines.clone().find(|line| line[0] != b'>'))
    else {
        return false;
    };
    // A quotation in a mail has a space after its mark, and ordinary words below.
    let is_prose = name.starts_with(b" ")
        && first.iter().any(|byte| byte.is_ascii_lowercase() && !b"acgtun".contains(byte));
    is_sequence(first)
        && (first.len() >= 20
            || (!is_prose && lines.all(|line| line[0] == b'>' || line.iter().all(is_residue))))
}

fn is_fastq(lines: &[&[u8]]) -> bool {
    let [[b'@', ..], rest @ ..] = lines else { return false };
    let sequence = rest.iter().take_while(|line| is_sequence(line)).count();
    sequence > 0 && rest.get(sequence).is_some_and(|line| line[0] == b'+')
}

fn is_xml(lines: &[&[u8]], is_all: bool) -> bool {
    let (Some(first), Some(last)) = (lines.first(), lines.last()) else { return false };
    let closes = |line: &&[u8]| line.windows(2).any(|pair| pair == b"</" || pair == b"/>");
    let tagged = lines.iter().filter(|line| line.contains(&b'<')).count();
    match first.trim_ascii_start() {
        first if first.starts_with(b"<?xml ") || first.starts_with(b"<!DOCTYPE ") => true,
        // A vocabulary starts with `<s>` and `</s>`, and goes on with words.
        [b'<', next, ..] if next.is_ascii_alphabetic() || b"!?_".contains(next) => {
            lines.iter().any(closes)
                && if is_all { last.ends_with(b">") } else { 3 * tagged > lines.len() }
        }
        _ => false,
    }
}

fn is_folded(lines: &[&[u8]]) -> bool {
    let stacks = || lines.iter().filter(|line| !line.starts_with(b"#"));
    let deep = stacks().filter(|line| line.contains(&b';')).count();
    deep > 0 && 4 * deep >= stacks().count() && stacks().all(|line| split_count(line).is_some())
}

/// Recognises the output of `uniq -c`, whose counts are aligned to the right.
fn is_counted(lines: &[&[u8]]) -> bool {
    let count_end = |line: &[u8]| {
        let word = line.trim_ascii_start();
        let digits = word.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (digits > 0 && word.get(digits).is_none_or(|&byte| byte == b' '))
            .then(|| line.len() - word.len() + digits)
    };
    let has_word = |line: &&[u8]| line.iter().any(|byte| !byte.is_ascii_digit() && *byte != b' ');
    lines.iter().any(|line| line[0] == b' ')
        && lines.iter().any(has_word)
        && lines.iter().all(|line| count_end(line).is_some_and(|end| end >= 4))
}

/// Recognises a frequency list: each line has a count, and words that no other has. Since addresses
/// start with a number too, counts before the words must be sorted.
fn has_frequencies(lines: &[&[u8]]) -> bool {
    let pairs = |split: counts::Split| {
        let pair = |line| split(line).and_then(|(key, count)| Some((key, whole_number(count)?)));
        let pairs: Vec<_> = lines.iter().copied().map(pair).collect::<Option<_>>()?;
        let keys: HashSet<_> = pairs.iter().map(|&(key, _)| key).collect();
        let has_word = |key: &&[u8]| key.iter().any(|it| !it.is_ascii_digit() && *it != b' ');
        (10 * keys.len() >= 9 * pairs.len() && keys.iter().any(has_word)).then_some(pairs)
    };
    lines.len() > 2
        && (pairs(counts::count_last).is_some()
            || pairs(counts::count_first).is_some_and(|it| it.is_sorted_by(|a, b| a.1 >= b.1)))
}

/// Tells whether `head` has far more control characters than any text. Compressed data has 10%.
pub(super) fn is_binary(head: &[u8]) -> bool {
    let controls = head.iter().filter(|byte| matches!(byte, 1..=8 | 0x0e..=0x1a)).count();
    25 * controls > head.len() && str::from_utf8(head).is_err_and(|it| it.error_len().is_some())
}

/// Tells whether reading a table as lines changes anything.
fn has_cells(lines: &[&[u8]]) -> bool {
    lines.iter().any(|line| line[0] == b'"' || line.iter().any(|byte| b"\t,;|".contains(byte)))
}

/// Tells whether all lines have equally many of one separator, with no space after it as in prose.
fn has_columns(lines: &[&[u8]]) -> bool {
    lines.len() > 2
        && b"\t,;".iter().any(|&separator| {
            let count = |line: &[u8]| {
                line.windows(2).filter(|pair| pair[0] == separator && pair[1] != b' ').count()
            };
            let first = count(lines[0]);
            first > 0 && lines.iter().all(|line| count(line) == first)
        })
}
