//! The `json` format: the path to each member and array element of any number of documents.
//!
//! Strings and numbers are checked and skipped, not stored. Memory is one entry for each open
//! container.

use struson::reader::{
    JsonReader, JsonReaderPosition, JsonStreamReader, ReaderError, ReaderSettings, SyntaxErrorKind,
    ValueType,
};

use super::buffer::Buffer;
use super::error::{Error, Result};
use super::scanner::Scanner;
use super::sink::Sink;
use crate::Prefix;

type Parser<'a> = JsonStreamReader<Scanner<'a>>;

#[derive(Clone, Copy)]
enum Container {
    Array(Prefix),
    Object(Prefix),
}

pub(super) fn read(text: Buffer<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let mut text = Scanner::new(text);
    // The parser wants at least one document, but JSON Lines may have none.
    if text.skip_space()?.is_none() {
        return Ok(());
    }
    let lines = Lines { first: text.line() };
    let settings = ReaderSettings {
        allow_multiple_top_level: true,
        track_path: false,
        max_nesting_depth: None,
        restrict_number_values: false,
        ..ReaderSettings::default()
    };
    let mut parser = JsonStreamReader::new_custom(text, settings);
    loop {
        let first = lines.of(&parser.current_position(false));
        // A line of JSON Lines that is cut off is noticed only on a later one.
        read_document(&mut parser, lines, sink).map_err(|error| {
            let is_far = first > lines.first && error.line() > Some(first);
            if is_far { error.and(&format!("its document starts on line {first}")) } else { error }
        })?;
        if !parser.has_next().map_err(|error| lines.failure(error))? {
            return Ok(());
        }
    }
}

fn read_document(parser: &mut Parser<'_>, lines: Lines, sink: &mut Sink<'_>) -> Result<()> {
    let failure = |error| lines.failure(error);
    let mut open = Vec::new();
    let mut node = Prefix::EMPTY;
    loop {
        parser.reader_mut().begin("this value");
        open.extend(enter(parser, node).map_err(failure)?);
        let parent = loop {
            match open.last() {
                None => return Ok(()),
                Some(&parent) if parser.has_next().map_err(failure)? => break parent,
                Some(Container::Array(_)) => parser.end_array().map_err(failure)?,
                Some(Container::Object(_)) => parser.end_object().map_err(failure)?,
            }
            open.pop();
        };
        let line = lines.of(&parser.current_position(false));
        node = match parent {
            Container::Array(parent) => sink.add_child(line, parent, "[]")?,
            Container::Object(parent) => {
                parser.reader_mut().begin("this name");
                sink.add_child(line, parent, parser.next_name().map_err(failure)?)?
            }
        };
    }
}

/// Opens the next value, whose path is `node`, if it is a container, and skips it if not.
fn enter(
    parser: &mut Parser<'_>,
    node: Prefix,
) -> std::result::Result<Option<Container>, ReaderError> {
    match parser.peek()? {
        ValueType::Array => parser.begin_array().map(|()| Some(Container::Array(node))),
        ValueType::Object => parser.begin_object().map(|()| Some(Container::Object(node))),
        _ => parser.skip_value().map(|()| None),
    }
}

/// Turns the parser's positions into lines of the input.
#[derive(Clone, Copy)]
struct Lines {
    /// The line on which the parser started.
    first: u64,
}

impl Lines {
    fn of(self, position: &JsonReaderPosition) -> u64 {
        self.first + position.line_pos.map_or(0, |position| position.line)
    }

    fn failure(self, error: ReaderError) -> Error {
        match error {
            ReaderError::IoError { error, location } => Error::io(&error).at(self.of(&location)),
            ReaderError::SyntaxError(error) => {
                let column = error.location.line_pos.map_or(0, |position| position.column) + 1;
                let message =
                    format!("the JSON is malformed at column {column}: {}", cause(error.kind));
                Error::malformed(self.of(&error.location), message)
            }
            error => Error::malformed(self.first, format!("the JSON is malformed: {error}")),
        }
    }
}

fn cause(kind: SyntaxErrorKind) -> &'static str {
    use SyntaxErrorKind as Kind;
    match kind {
        Kind::IncompleteDocument => "it is cut off",
        Kind::CommentsNotEnabled => "JSON has no comments",
        Kind::TrailingCommaNotEnabled => "a comma comes before a closing bracket",
        Kind::UnexpectedComma => "a comma is out of place",
        Kind::UnexpectedColon => "a colon is out of place",
        Kind::UnexpectedClosingBracket => "a closing bracket is out of place",
        Kind::MissingComma => "a comma or a closing bracket is missing",
        Kind::MissingColon => "a colon is missing",
        Kind::ExpectingMemberNameOrObjectEnd => "a name in double quotes or \"}\" is missing",
        Kind::MalformedNumber | Kind::TrailingDataAfterNumber => "this is not a number",
        Kind::NotEscapedControlCharacter => {
            "a string holds a line end or another control character"
        }
        Kind::UnknownEscapeSequence | Kind::MalformedEscapeSequence => {
            "a backslash starts no escape"
        }
        Kind::UnpairedSurrogatePairEscapeSequence => "an escape is half of a surrogate pair",
        _ => "this is not an object, an array, a string, a number, true, false or null",
    }
}
