//! The `json` format: the path to each member and array element of any number of documents, or
//! chosen fields of their records.

mod fields;
mod parser;
mod token;

use std::borrow::Cow;

pub(super) use fields::read as read_fields;
use parser::{Parser, Token};

use super::buffer::Buffer;
use super::error::Result;
use super::sink::Sink;
use crate::Prefix;

pub(super) fn read_paths(text: Buffer<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let mut parser = Parser::new(text);
    // The path to each open container, and whether it is an array.
    let mut open: Vec<(Prefix, bool)> = Vec::new();
    let mut node = Prefix::EMPTY;
    while let Some((token, _)) = parser.next()? {
        let line = parser.line();
        match (token, open.last()) {
            (Token::Close, _) => _ = open.pop(),
            (_, None) => node = Prefix::EMPTY,
            (Token::Name, Some(&(parent, _))) => {
                let name = token::unescape(line, parser.raw(), sink);
                node = sink.add_child(line, parent, name)?;
            }
            (_, Some(&(parent, true))) => node = sink.add_child(line, parent, "[]")?,
            (_, Some(_)) => {}
        }
        if let Token::Array | Token::Object = token {
            open.push((node, token == Token::Array));
        }
    }
    Ok(())
}

/// The text of each element but `null`, if `json` is an array that holds no array or object.
pub(super) fn elements<'j>(
    line: u64,
    json: &'j [u8],
    sink: &mut Sink<'_>,
) -> Option<Vec<Cow<'j, [u8]>>> {
    let mut rest = json.trim_ascii().strip_prefix(b"[")?.strip_suffix(b"]")?.trim_ascii();
    let mut elements = Vec::new();
    while !rest.is_empty() {
        let is_string = rest[0] == b'"';
        let len = match is_string {
            true => token::string_len(rest, true).ok()?,
            false => {
                rest.iter().take_while(|&&byte| byte != b',' && !byte.is_ascii_whitespace()).count()
            }
        };
        if is_string {
            elements.push(token::unescape(line, &rest[..len], sink));
        } else if token::word_kind(&rest[..len]).ok()? == Token::Word {
            elements.push(rest[..len].into());
        }
        rest = match rest[len..].trim_ascii_start() {
            [] => break,
            after => after.strip_prefix(b",")?.trim_ascii_start(),
        };
    }
    Some(elements)
}

/// Tells whether `head`, the start of a text, is objects or arrays, with no fault before its last
/// line. It has to name a member or nest, since `[1]` is no rare line.
pub(super) fn looks_like(head: &[u8], is_all: bool) -> bool {
    let mut parser = Parser::new(Buffer::new(head));
    let mut has_structure = false;
    loop {
        match parser.next() {
            Ok(Some((Token::String | Token::Word | Token::Null, 0))) => return false,
            Ok(Some((token, depth))) => {
                has_structure |= depth > 0 && token != Token::Word;
            }
            Ok(None) => return has_structure,
            Err(_) => {
                let lines = memchr::memchr_iter(b'\n', head).count() as u64;
                return has_structure && !is_all && parser.line() > lines;
            }
        }
    }
}
