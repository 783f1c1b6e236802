//! Chooses an input's encoding and turns its text into UTF-8.
//!
//! The first of these decides: a byte-order mark, the caller's choice, an XML declaration, the look
//! of UTF-16. No byte is ever replaced. UTF-8 passes through untouched, stray bytes and all, except
//! in XML and JSON; any other text that breaks its encoding is an error.

use std::io::{self, BufRead, Read};

use encoding_rs::DecoderResult;

use super::buffer::Buffer;
use super::encoding::Scheme;
use super::error::{Error, ErrorKind, Result};
use super::sink::Sink;
use super::{Encoding, Format, WarningKind};
use crate::message::{Setting, message};

pub(super) fn decode<'a>(
    mut bytes: Buffer<'a>,
    chosen: Option<Encoding>,
    format: Format,
    sink: &mut Sink<'_>,
) -> Result<Buffer<'a>> {
    // Nothing is guessed of NUL-ended keys: any bytes may start one, and short ones look like UTF-16.
    if !sink.is_text() || (format == Format::Nul && chosen.is_none()) {
        return Ok(bytes);
    }
    let head = bytes.peek(16 << 10);
    let encoding = if let Some((marked, len)) = Encoding::marked(head)? {
        bytes.consume(len);
        marked
    } else if chosen == Some(Encoding(Scheme::Utf16)) {
        Encoding::unmarked_utf16(head).unwrap_or_else(|| {
            let guessed = Encoding::likelier_utf16(head);
            if !head.is_empty() {
                sink.warn(WarningKind::GuessedUtf16, 1, || {
                    message![
                        format!(
                            "no mark tells the byte order, so this was read as {guessed}; name it \
                             with "
                        ),
                        Setting::Encoding.to("utf-16le"),
                        " or utf-16be"
                    ]
                });
            }
            guessed
        })
    } else if let Some(chosen) = chosen {
        chosen
    } else if let Some(guessed) = Encoding::unmarked_utf16(head) {
        sink.warn(WarningKind::GuessedUtf16, 1, || {
            message![
                format!(
                    "there is no byte-order mark, but this looks like {guessed} and was read as \
                     that; confirm or correct it with "
                ),
                Setting::Encoding
            ]
        });
        guessed
    } else if format == Format::Xml {
        Encoding::declared(head)?.unwrap_or(Encoding::UTF_8)
    } else {
        Encoding::UTF_8
    };
    if encoding == Encoding::UTF_8 && !matches!(format, Format::Xml | Format::Json) {
        return Ok(bytes);
    }
    let decoder = encoding.table().new_decoder_without_bom_handling();
    Ok(Buffer::new(Decoder { bytes, encoding, decoder, state: State::Open }))
}

/// A reader of UTF-8 that gives all the text before a bad byte, and then fails.
struct Decoder<'a> {
    bytes: Buffer<'a>,
    encoding: Encoding,
    decoder: encoding_rs::Decoder,
    state: State,
}

enum State {
    Open,
    Ended,
    Failed,
}

impl Read for Decoder<'_> {
    // Only a `Buffer` calls this, and always with room for many characters.
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let State::Open = self.state {
            let mut data = self.bytes.fill_buf()?;
            let last = data.is_empty();
            if self.encoding.0 == Scheme::Ascii && !last {
                data = &data[..encoding_rs::Encoding::ascii_valid_up_to(data)];
                if data.is_empty() {
                    self.state = State::Failed;
                    break;
                }
            }
            let (result, read, written) =
                self.decoder.decode_to_utf8_without_replacement(data, out, last);
            self.bytes.consume(read);
            match result {
                DecoderResult::Malformed(..) => self.state = State::Failed,
                DecoderResult::InputEmpty if last => self.state = State::Ended,
                DecoderResult::InputEmpty | DecoderResult::OutputFull => {}
            }
            if written > 0 {
                return Ok(written);
            }
        }
        if let State::Ended = self.state {
            return Ok(0);
        }
        let message = message![
            format!("this is not valid {}; name the file's encoding with ", self.encoding),
            Setting::Encoding
        ];
        Err(io::Error::other(Error::new(ErrorKind::Encoding, message)))
    }
}
