//! The `xml` format: the path to each element and attribute.
//!
//! The parser reads no DTD and expands no entity, so it opens no other file and its work is linear.
//! It checks that tags match. The rest of well-formedness that bears on paths is checked here.

use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::WarningKind;
use super::buffer::{Buffer, check_depth};
use super::error::{Error, Result, quote};
use super::scanner::Scanner;
use super::sink::Sink;
use crate::Prefix;

pub(super) fn read(text: Buffer<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let mut parser = quick_xml::Reader::from_reader(Scanner::new(text));
    let mut document = Document::default();
    let mut markup = Vec::new();
    loop {
        // Skipped here, text of any length takes no memory.
        let text = parser.get_mut();
        if document.open.is_empty() {
            if text.skip_space()?.is_some_and(|byte| byte != b'<') {
                return Err(outside_root(text.line()));
            }
        } else {
            text.skip_while(|byte| byte != b'<' && byte != b'&')?;
        }
        let line = text.begin("this markup");
        markup.clear();
        match parser.read_event_into(&mut markup) {
            Ok(Event::Start(tag)) => {
                check_depth(document.open.len(), line)?;
                let element = document.add_element(line, &tag, sink)?;
                document.open.push((element, line));
            }
            Ok(Event::Empty(tag)) => _ = document.add_element(line, &tag, sink)?,
            Ok(Event::End(_)) => _ = document.open.pop(),
            Ok(Event::DocType(_)) => document.has_dtd = true,
            Ok(Event::GeneralRef(entity)) => document.check_entity(line, &entity, sink)?,
            Ok(Event::CData(_)) if document.open.is_empty() => return Err(outside_root(line)),
            Ok(Event::Eof) => return document.finish(line),
            Ok(_) => {}
            Err(quick_xml::Error::Io(error)) => return Err(parser.get_ref().failure(&error)),
            Err(error) => return Err(parse_error(line, &error)),
        }
    }
}

#[derive(Default)]
struct Document {
    /// The elements that are not yet closed, and their lines.
    open: Vec<(Prefix, u64)>,
    has_root: bool,
    has_dtd: bool,
    label: String,
}

impl Document {
    fn add_element(
        &mut self,
        line: u64,
        tag: &BytesStart<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Prefix> {
        let parent = match self.open.last() {
            Some(&(parent, _)) => parent,
            None if self.has_root => {
                let cause = "there is a second root element; give each document a file of its own";
                return Err(ill_formed(line, cause));
            }
            None => Prefix::EMPTY,
        };
        self.has_root = true;
        let element = sink.add_child(line, parent, checked_name(line, tag.name().0)?)?;
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| attribute_error(line, &error))?;
            let name = checked_name(line, attribute.key.0)?;
            // A lost quote makes a value swallow the tags after it.
            if attribute.value.contains('<') {
                let cause = format!("the value of {} holds \"<\"; write it as &lt;", quote(name));
                return Err(ill_formed(line, &cause));
            }
            if name != "xmlns" && !name.starts_with("xmlns:") {
                self.label.clear();
                self.label.extend(["@", name]);
                sink.add_child(line, element, &self.label)?;
            }
        }
        Ok(element)
    }

    fn check_entity(&self, line: u64, entity: &BytesRef<'_>, sink: &mut Sink<'_>) -> Result<()> {
        let name: &str = entity;
        let shown = || quote(format!("&{name};"));
        if matches!(name, "lt" | "gt" | "amp" | "apos" | "quot")
            || matches!(entity.resolve_char_ref(), Ok(Some(_)))
        {
            return Ok(());
        }
        if !self.has_dtd || !is_name(name) {
            let cause = format!("{} is no known entity; write a plain \"&\" as &amp;", shown());
            return Err(ill_formed(line, &cause));
        }
        sink.warn(WarningKind::UnexpandedEntity, line, || {
            format!(
                "the entity {} is not expanded; if it holds elements, pipe the file through \
                 `xmllint --noent`",
                shown()
            )
        });
        Ok(())
    }

    fn finish(&self, line: u64) -> Result<()> {
        match self.open.last() {
            Some((_, opened)) => {
                let cause =
                    format!("it is cut off inside the element that starts on line {opened}");
                Err(ill_formed(line, &cause))
            }
            None if self.has_root => Ok(()),
            None => Err(ill_formed(line, "there is no root element")),
        }
    }
}

/// Follows XML's rule for names within ASCII, and takes all other characters but spaces.
fn is_name(name: &str) -> bool {
    let may_start = |c: char| {
        c.is_ascii_alphabetic() || matches!(c, '_' | ':') || !(c.is_ascii() || c.is_whitespace())
    };
    name.starts_with(may_start)
        && name.chars().all(|c| may_start(c) || matches!(c, '0'..='9' | '-' | '.'))
}

fn checked_name(line: u64, name: &str) -> Result<&str> {
    if is_name(name) {
        return Ok(name);
    }
    Err(ill_formed(line, &format!("{} is not a name; write a plain \"<\" as &lt;", quote(name))))
}

fn ill_formed(line: u64, cause: &str) -> Error {
    Error::malformed(line, format!("the XML is not well-formed: {cause}"))
}

fn outside_root(line: u64) -> Error {
    ill_formed(line, "there is text outside the root element")
}

fn attribute_error(line: u64, error: &AttrError) -> Error {
    match error {
        AttrError::Duplicated(..) => ill_formed(line, "an attribute is repeated"),
        _ => ill_formed(line, "an attribute is not written as name=\"value\""),
    }
}

fn parse_error(line: u64, error: &quick_xml::Error) -> Error {
    use quick_xml::Error::{IllFormed, Syntax};
    use quick_xml::errors::IllFormedError::{MismatchedEndTag, UnclosedReference, UnmatchedEndTag};
    let cause = match error {
        IllFormed(MismatchedEndTag { expected, found }) => {
            format!("the element {} is closed as {}", quote(expected), quote(found))
        }
        IllFormed(UnmatchedEndTag(name)) => format!("{} is closed but not open", quote(name)),
        IllFormed(UnclosedReference) => "\"&\" starts no entity; write it as &amp;".to_owned(),
        IllFormed(error) => error.to_string(),
        Syntax(error) => error.to_string(),
        error => error.to_string(),
    };
    ill_formed(line, &cause)
}
