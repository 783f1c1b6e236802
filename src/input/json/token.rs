//! JSON's strings and words: where they end, whether they are sound, and what they say.

use std::borrow::Cow;

use super::parser::Token;
use crate::input::WarningKind;
use crate::input::sink::Sink;

pub enum Fault {
    /// The token goes on past the slice.
    Incomplete,
    /// The offset of a fault, and its cause.
    At(usize, &'static str),
}

/// Returns the length of the string that starts `data`. `is_last` says that nothing follows `data`.
pub fn string_len(data: &[u8], is_last: bool) -> Result<usize, Fault> {
    let cut_off = if is_last { Fault::At(data.len(), "it is cut off") } else { Fault::Incomplete };
    let is_control = |byte: &u8| *byte < b' ';
    let mut at = 1;
    loop {
        let rest = &data[at..];
        let plain = &rest[..memchr::memchr2(b'"', b'\\', rest).unwrap_or(rest.len())];
        // `min` takes many bytes at a step, as `position` cannot.
        if plain.iter().copied().min().is_some_and(|least| is_control(&least)) {
            let offset = at + plain.iter().take_while(|byte| !is_control(byte)).count();
            return Err(Fault::At(
                offset,
                "a string holds a line end or another control character",
            ));
        }
        at += plain.len();
        at += match &data[at..] {
            [b'"', ..] => return Ok(at + 1),
            [_, b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
            escape if code_unit(escape).is_some() => 6,
            [] | [_] => return Err(cut_off),
            [_, b'u', digits @ ..] if digits.iter().all(u8::is_ascii_hexdigit) => {
                return Err(cut_off);
            }
            _ => return Err(Fault::At(at, "a backslash starts no escape")),
        };
    }
}

/// Reads the escape `\uXXXX` at the start of `text`.
fn code_unit(text: &[u8]) -> Option<u16> {
    let digits = text.strip_prefix(b"\\u")?.get(..4)?;
    digits
        .iter()
        .try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16))
}

/// Returns the text of a sound string, given with its quotes.
pub fn unescape<'a>(line: u64, string: &'a [u8], sink: &mut Sink<'_>) -> Cow<'a, [u8]> {
    let mut rest = &string[1..string.len() - 1];
    if !rest.contains(&b'\\') {
        return Cow::Borrowed(rest);
    }
    let mut text = Vec::with_capacity(rest.len());
    while let Some(at) = memchr::memchr(b'\\', rest) {
        text.extend_from_slice(&rest[..at]);
        rest = &rest[at..];
        let (meaning, len) = match char::decode_utf16(rest.chunks(6).map_while(code_unit)).next() {
            Some(Ok(c)) => (c, 6 * c.len_utf16()),
            Some(Err(_)) => {
                sink.warn(WarningKind::HalfSurrogate, line, || {
                    "an escape is half of a surrogate pair, and is indexed as U+FFFD".to_owned()
                });
                (char::REPLACEMENT_CHARACTER, 6)
            }
            None => (escaped(rest[1]), 2),
        };
        text.extend_from_slice(meaning.encode_utf8(&mut [0; 4]).as_bytes());
        rest = &rest[len..];
    }
    text.extend_from_slice(rest);
    Cow::Owned(text)
}

fn escaped(letter: u8) -> char {
    match letter {
        b'b' => '\x08',
        b'f' => '\x0c',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        other => other.into(),
    }
}

/// Returns the kind of a token without quotes or brackets, or the cause of its fault.
pub fn word_kind(word: &[u8]) -> Result<Token, &'static str> {
    match word {
        b"null" | b"NaN" => Ok(Token::Null),
        b"true" | b"false" | b"Infinity" | b"-Infinity" => Ok(Token::Word),
        _ if after_number(word).is_some_and(<[u8]>::is_empty) => Ok(Token::Word),
        [b'-' | b'0'..=b'9', ..] => Err("this is not a number"),
        _ => Err("this is not an object, an array, a string, a number, true, false or null"),
    }
}

fn after_number(word: &[u8]) -> Option<&[u8]> {
    let unsigned = word.strip_prefix(b"-").unwrap_or(word);
    let mut rest = unsigned.strip_prefix(b"0").or_else(|| after_digits(unsigned))?;
    if let [b'.', fraction @ ..] = rest {
        rest = after_digits(fraction)?;
    }
    match rest {
        [b'e' | b'E', b'+' | b'-', exponent @ ..] | [b'e' | b'E', exponent @ ..] => {
            after_digits(exponent)
        }
        _ => Some(rest),
    }
}

fn after_digits(text: &[u8]) -> Option<&[u8]> {
    let len = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (len > 0).then(|| &text[len..])
}
