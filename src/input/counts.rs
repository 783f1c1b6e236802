//! The `counts` format: a key and its count on each line, in either order.

use super::buffer::{Buffer, SAMPLE};
use super::error::{Error, Result};
use super::lines::{convert_lone_crs, for_each_line};
use super::markup::Markup;
use super::rows::Cell;
use super::sink::Sink;
use super::{Skipped, WarningKind, weight};
use crate::message::{Setting, message};

/// Gives the key and the count of a line.
pub(super) type Split = fn(&[u8]) -> Option<(&[u8], &[u8])>;

pub(super) fn read(mut text: Buffer<'_>, markup: Markup, sink: &mut Sink<'_>) -> Result<()> {
    convert_lone_crs(&mut text)?;
    let (split, place) = choose(text.peek_lines(SAMPLE).0, markup, sink);
    for_each_line(text, |line, text| {
        if text.trim_ascii().is_empty() {
            return sink.add_blank(line);
        }
        if markup.starts_comment(text) {
            sink.skip(Skipped::Comment, 1);
            return Ok(());
        }
        let Some((key, count)) = split(text) else {
            return Err(Error::malformed(
                line,
                message![
                    format!("this line has no whole number {place} its key; skip comments with "),
                    Setting::Comment,
                    ", or read a table that has a header with ",
                    Setting::Key
                ],
            ));
        };
        let key = markup.unescape(key);
        if sink.takes_rows() {
            sink.add_row(line, &[Cell::plain(&key), Cell::plain(count)])
        } else if key.is_empty() {
            sink.skip(Skipped::NoKey, 1);
            Ok(())
        } else {
            if key.ends_with(b" ") && sink.is_text() && !sink.splits_at_space() {
                let doubt =
                    "this key ends with a space, which is kept; trim the keys if it is stray";
                sink.warn(WarningKind::TrailingSpace, line, || doubt);
            }
            sink.add(line, &key, weight::parse(line, "count", count)?, None)
        }
    })
}

/// A key may start or end with a number too, so the first lines decide for all.
fn choose(head: &[u8], markup: Markup, sink: &mut Sink<'_>) -> (Split, &'static str) {
    let lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end);
    let mut lines = lines.filter(|line| !line.is_empty() && !markup.starts_comment(line));
    let [first, last] =
        [count_first as Split, count_last].map(|split| lines.clone().filter_map(split).count());
    if first == last && first > 0 && !lines.any(|line| line[0] == b' ') {
        sink.warn(WarningKind::DoubtfulCounts, 1, || {
            message![
                "the lines start and end with a number, and the first is taken for the count; to \
                 choose, use ",
                Setting::Key,
                " and ",
                Setting::Weight
            ]
        });
    }
    if first >= last { (count_first, "before") } else { (count_last, "after") }
}

/// One blank follows the count. Any further ones are the key's, as in the output of `uniq -c`.
pub(super) fn count_first(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let line = line.trim_ascii_start();
    match line.split_at(line.iter().take_while(|byte| byte.is_ascii_digit()).count()) {
        ([], _) => None,
        (count, [b' ' | b'\t', key @ ..] | key @ []) => Some((key, count)),
        _ => None,
    }
}

pub(super) fn count_last(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let line = line.trim_ascii_end();
    let (key, count) = line.split_at(line.iter().rposition(u8::is_ascii_whitespace)? + 1);
    weight::whole_number(count).map(|_| (key.trim_ascii_end(), count))
}
