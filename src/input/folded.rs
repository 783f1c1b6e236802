//! The `folded` format: a stack and its sample count on each line, as flame graph tools write them.

use super::buffer::Buffer;
use super::error::{Error, Result};
use super::lines::{convert_lone_crs, for_each_line};
use super::sink::Sink;
use super::weight;

pub(super) fn read(mut text: Buffer<'_>, sink: &mut Sink<'_>) -> Result<()> {
    convert_lone_crs(&mut text)?;
    for_each_line(text, |line, text| {
        let text = text.trim_ascii_end();
        if text.is_empty() || text == b"#" || text.starts_with(b"# ") {
            return Ok(());
        }
        // Frames may hold spaces, so only the last word is the count.
        let Some(space) = text.iter().rposition(u8::is_ascii_whitespace) else {
            let message = "the stack has no sample count; a line is like `main;parse;read 12`";
            return Err(Error::malformed(line, message));
        };
        let samples = weight::parse(line, "sample count", &text[space..])?;
        sink.add(line, text[..space].trim_ascii(), samples, None)
    })
}
