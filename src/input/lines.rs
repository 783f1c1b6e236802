//! The `lines` and `nul` formats, and the splitting that other formats share with them.
//!
//! Records are slices of the read buffer: each byte is searched once, and none is copied unless its
//! record crosses the end of a block.

use std::io::BufRead;

use super::buffer::{Buffer, MAX_RECORD, too_long};
use super::doubts::Doubts;
use super::error::Result;
use super::markup::Markup;
use super::sink::Sink;
use super::{Format, Skipped, WarningKind, guess};
use crate::message::{Setting, message};

/// Unless lines are `chosen`, they are doubted if the text looks like another format.
pub(super) fn read_lines(
    mut text: Buffer<'_>,
    format: Format,
    chosen: Option<Format>,
    markup: Markup,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let spaces_are_nothing = sink.splits_at_space() || sink.takes_rows();
    let (is_confirmed, mut doubts) = (chosen == Some(Format::Lines), Doubts::default());
    convert_lone_crs(&mut text)?;
    if !is_confirmed
        && sink.is_text()
        && let Some(advice) = guess::advice(&mut text, sink.alphabet(), format == Format::Table)
    {
        sink.warn(WarningKind::OtherFormat, 1, || {
            message![
                "this is read as lines, but looks like ",
                advice,
                ", or confirm with ",
                Setting::Format.to("lines")
            ]
        });
    }
    for_each_line(text, |line, text| {
        if markup.starts_comment(text) {
            sink.skip(Skipped::Comment, 1);
            return Ok(());
        }
        let key = &*markup.unescape(text);
        if key.is_empty() || (spaces_are_nothing && is_blank(key)) {
            return sink.add_blank(line);
        }
        doubts.see_start(line, text);
        doubts.see_key(line, text);
        if sink.is_text() && memchr::memchr(b'\r', text).is_some() {
            sink.warn(WarningKind::StrayCarriageReturn, line, || {
                "a carriage return (CR) is inside this line and is kept; if it ends a line, pipe \
                 the file through `tr '\\r' '\\n'`"
                    .to_owned()
            });
        }
        sink.add(line, key, 1, None)
    })?;
    // In another format, one warning is enough.
    if !is_confirmed && !sink.has_warned(WarningKind::OtherFormat) {
        doubts.report(Format::Lines, markup, sink);
    }
    Ok(())
}

pub(super) fn read_nul(text: Buffer<'_>, sink: &mut Sink<'_>) -> Result<()> {
    split(text, 0, |number, key| sink.add(number, key, 1, None))
}

fn is_blank(line: &[u8]) -> bool {
    !line.first().is_some_and(u8::is_ascii_graphic)
        && str::from_utf8(line).is_ok_and(|line| line.trim_start().is_empty())
}

/// Calls `each` with the number of every line and its text, without the line end.
pub(super) fn for_each_line(
    text: Buffer<'_>,
    mut each: impl FnMut(u64, &[u8]) -> Result<()>,
) -> Result<()> {
    split(text, b'\n', |number, mut line| {
        // A CRLF file that was written in text mode again has two CRs before each LF.
        while let [rest @ .., b'\r'] = line {
            line = rest;
        }
        each(number, line)
    })
}

/// Turns each CR into LF if the text has no LF. To know that, it has to hold all of such a text.
pub(super) fn convert_lone_crs(text: &mut Buffer<'_>) -> Result<()> {
    let mut searched = 0;
    while memchr::memchr(b'\n', &text.data()[searched..]).is_none() {
        searched = text.data().len();
        if searched > MAX_RECORD {
            return Err(too_long("the text before the first line feed").at(1));
        }
        if !text.extend() {
            text.data_mut().iter_mut().filter(|byte| **byte == b'\r').for_each(|cr| *cr = b'\n');
            break;
        }
    }
    Ok(())
}

/// Calls `each` with the number of every record and its bytes.
fn split(
    mut text: Buffer<'_>,
    end: u8,
    mut each: impl FnMut(u64, &[u8]) -> Result<()>,
) -> Result<()> {
    let check = |len, number| match len {
        0..=MAX_RECORD => Ok(()),
        _ => Err(too_long("this record").at(number)),
    };
    let (mut number, mut searched) = (1, 0);
    loop {
        let data = text.data();
        let mut start = 0;
        for stop in memchr::memchr_iter(end, &data[searched..]).map(|at| searched + at) {
            check(stop - start, number)?;
            each(number, &data[start..stop])?;
            (number, start) = (number + 1, stop + 1);
        }
        searched = data.len() - start;
        check(searched, number)?;
        text.consume(start);
        if !text.extend() {
            text.check().map_err(|error| error.at(number))?;
            return if searched == 0 { Ok(()) } else { each(number, text.data()) };
        }
    }
}
