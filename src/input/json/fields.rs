//! Chosen fields of JSON records. A record is a document, or an element of an array of records.
//! Only the fields are kept, so a record may be of any size.

use std::borrow::Cow;
use std::mem::take;

use super::elements;
use super::parser::{Parser, Token};
use super::token::unescape;
use crate::input::buffer::{Buffer, MAX_RECORD, reserve, too_long};
use crate::input::error::{Error, Result, quote};
use crate::input::rows::{Cell, Kind};
use crate::input::sink::Sink;
use crate::input::{Column, Skipped, WarningKind, weight};
use crate::message::{Setting, message};

/// The most members that an error lists.
const SHOWN: usize = 20;

/// `columns` are those of the key, the weight and the value, or else the cells of a row. `records`
/// points to the array of records in each document.
pub fn read(
    text: Buffer<'_>,
    records: Option<&str>,
    columns: &[Option<&Column>],
    sink: &mut Sink<'_>,
) -> Result<()> {
    let (mut parser, mut record) = (Parser::new(text), Record::new(columns));
    match records.filter(|pointer| !pointer.is_empty()) {
        Some(pointer) => read_inside(&mut parser, pointer, &mut record, sink),
        None => read_documents(&mut parser, &mut record, sink),
    }?;
    record.check_found()
}

fn read_documents(parser: &mut Parser<'_>, record: &mut Record, sink: &mut Sink<'_>) -> Result<()> {
    let is_numbered = record.fields[0].as_ref().is_some_and(|key| key.path[0].index.is_some());
    // The containers around a record: 1 in a document that is an array of records, or else 0.
    let (mut outer, mut opens_array) = (0, false);
    while let Some((token, depth)) = parser.next()? {
        let is_plain = matches!(token, Token::String | Token::Word | Token::Null);
        if opens_array && is_plain && is_numbered {
            outer = 0;
            record.take(Token::Array, 0, parser, sink)?;
        }
        opens_array = depth == 0 && token == Token::Array;
        if depth == 0 && token != Token::Close {
            outer = usize::from(opens_array);
        }
        if let Some(depth) = depth.checked_sub(outer) {
            record.take(token, depth, parser, sink)?;
        }
    }
    Ok(())
}

fn read_inside(
    parser: &mut Parser<'_>,
    pointer: &str,
    record: &mut Record,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let mut document = Record::new(&[Some(&Column::Name(pointer.to_owned()))]);
    // The containers around a record, while the parser is among the records.
    let (mut outer, mut has_array) = (None, false);
    while let Some((token, depth)) = parser.next()? {
        if let Some(depth) = outer.and_then(|outer| depth.checked_sub(outer)) {
            record.take(token, depth, parser, sink)?;
            continue;
        }
        document.follow(token, depth, parser, sink);
        let is_there = document.fields.iter().flatten().any(|it| it.starts_at(token, depth));
        outer = (is_there && token == Token::Array).then_some(depth + 1);
        has_array |= outer.is_some();
        if is_there && token != Token::Array {
            let cause = format!("{} is not an array of records", quote(pointer));
            return Err(Error::malformed(parser.line(), cause));
        }
        if depth == 0 && !matches!(token, Token::Array | Token::Object) && !take(&mut has_array) {
            let cause = format!("this document has no {}", quote(pointer));
            let members = document.first.filter(|(line, _)| *line == document.line);
            let members = members.map(|(_, members)| format!(", but {}", listed(&members)));
            return Err(Error::settings(cause + &members.unwrap_or_default()).at(document.line));
        }
    }
    Ok(())
}

fn listed(members: &[String]) -> String {
    if members.is_empty() { "no members".to_owned() } else { members.join(", ") }
}

/// One step of a field's path: a member of an object, or an element of an array.
struct Step {
    name: Vec<u8>,
    index: Option<usize>,
}

struct Field {
    /// As the user gave it.
    name: String,
    path: Vec<Step>,
    /// How many steps of `path` the parser's place follows.
    followed: usize,
    /// Its first token in the present record.
    token: Option<Token>,
    /// Its JSON text, without white space.
    raw: Vec<u8>,
    is_open: bool,
    was_found: bool,
}

impl Field {
    fn new(column: &Column) -> Self {
        let name = column.name();
        let index = if let Column::Number(number) = column { Some(number.get() - 1) } else { None };
        let step = |step: &str| Step {
            name: step.replace("~1", "/").replace("~0", "~").into(),
            index: step.parse().ok().filter(|index: &usize| index.to_string() == step),
        };
        let path = match name.strip_prefix('/') {
            Some(pointer) => pointer.split('/').map(step).collect(),
            None => vec![Step { name: name.clone().into(), index }],
        };
        Self {
            name,
            path,
            followed: 0,
            token: None,
            raw: Vec::new(),
            is_open: false,
            was_found: false,
        }
    }

    /// Moves to a member or element `depth` containers into the record.
    fn step(&mut self, depth: usize, is_it: impl Fn(&Step) -> bool) {
        if self.followed + 1 >= depth && depth <= self.path.len() {
            self.followed = if is_it(&self.path[depth - 1]) { depth } else { depth - 1 };
        }
    }

    /// Whether its value starts with this token.
    fn starts_at(&self, token: Token, depth: usize) -> bool {
        depth == self.path.len()
            && self.followed == depth
            && !matches!(token, Token::Name | Token::Close)
    }

    fn take(&mut self, token: Token, depth: usize, raw: &[u8]) -> Result<()> {
        let is_level = depth == self.path.len();
        if self.starts_at(token, depth) {
            // Of two members with one name the last counts, as in Python.
            self.raw.clear();
            (self.token, self.is_open, self.was_found) = (Some(token), true, true);
        }
        if !self.is_open {
            return Ok(());
        }
        if self.raw.len() + raw.len() > MAX_RECORD {
            return Err(too_long("this field"));
        }
        reserve(&mut self.raw, raw.len() + 2)?;
        if token != Token::Close && !matches!(self.raw.last(), None | Some(b'[' | b'{' | b':')) {
            self.raw.push(b',');
        }
        self.raw.extend_from_slice(raw);
        self.raw.extend((token == Token::Name).then_some(b':'));
        self.is_open = !is_level || matches!(token, Token::Array | Token::Object);
        Ok(())
    }

    /// Returns a string's text, or the JSON of any other value but `null`.
    fn text(&self, line: u64, sink: &mut Sink<'_>) -> Option<Cow<'_, [u8]>> {
        match self.token? {
            Token::Null => None,
            Token::String => Some(unescape(line, &self.raw, sink)),
            _ => Some(self.raw.as_slice().into()),
        }
    }

    /// An array gives a key for each element, or one key of them all if they are tokens.
    fn keys(&self, line: u64, sink: &mut Sink<'_>) -> Result<Vec<Cow<'_, [u8]>>> {
        if self.kind() != Kind::Nested {
            return Ok(Vec::from_iter(self.text(line, sink)));
        }
        let Some(elements) = elements(line, &self.raw, sink) else {
            let cause = format!(
                "the key {} is an object, or an array with more than plain values; name a string \
                 inside it with a JSON Pointer, such as /user/name, or an array of records with ",
                quote(&self.name)
            );
            return Err(Error::malformed(line, message![cause, Setting::Records]));
        };
        Ok(match sink.alphabet().separator() {
            [] => elements,
            separator => vec![elements.join(separator).into()],
        })
    }

    fn kind(&self) -> Kind {
        match self.token {
            Some(Token::Array | Token::Object) => Kind::Nested,
            Some(Token::Word) => Kind::Word,
            _ => Kind::String,
        }
    }

    fn weight(&self, line: u64, sink: &mut Sink<'_>) -> Result<u64> {
        let Some(text) = self.text(line, sink) else {
            let message =
                format!("the weight {} is missing or null; write 0 for none", quote(&self.name));
            return Err(Error::malformed(line, message));
        };
        // In JSON, unlike a table, `1.000` can only be one.
        let whole = text.strip_suffix(b".000").filter(|_| self.token == Some(Token::Word));
        weight::parse(line, "weight", whole.unwrap_or(&text))
    }
}

struct Record {
    fields: Vec<Option<Field>>,
    line: u64,
    /// For each open container that a path can reach: the next index, if it is an array.
    indexes: Vec<Option<usize>>,
    /// The line of the first record, and its members.
    first: Option<(u64, Vec<String>)>,
}

impl Record {
    fn new(columns: &[Option<&Column>]) -> Self {
        let fields = Vec::from_iter(columns.iter().map(|column| column.map(Field::new)));
        let reach = fields.iter().flatten().map(|field| field.path.len()).max().unwrap_or(0);
        Self { fields, line: 0, indexes: vec![None; reach], first: None }
    }

    /// Takes a token that is `depth` containers into the record.
    fn take(
        &mut self,
        token: Token,
        depth: usize,
        parser: &Parser<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        self.follow(token, depth, parser, sink);
        for field in self.fields.iter_mut().flatten() {
            field.take(token, depth, parser.raw()).map_err(|error| error.at(parser.line()))?;
        }
        let is_last = depth == 0 && !matches!(token, Token::Array | Token::Object);
        if is_last { self.finish(sink) } else { Ok(()) }
    }

    /// Keeps track of how far each field's path leads to the token.
    fn follow(&mut self, token: Token, depth: usize, parser: &Parser<'_>, sink: &mut Sink<'_>) {
        let (line, raw) = (parser.line(), parser.raw());
        if depth == 0 && token != Token::Close {
            self.line = line;
            self.fields
                .iter_mut()
                .flatten()
                .for_each(|field| (field.token, field.followed) = (None, 0));
        }
        let fields = self.fields.iter_mut().flatten();
        match (token, depth.checked_sub(1).and_then(|level| self.indexes.get_mut(level))) {
            (Token::Name, Some(_)) => {
                let name = unescape(line, raw, sink);
                fields.for_each(|field| field.step(depth, |step| step.name == *name));
                let (first, members) = self.first.get_or_insert((self.line, Vec::new()));
                if depth == 1
                    && *first == self.line
                    && members.len() < SHOWN
                    && !members.contains(&quote(&name))
                {
                    members.push(quote(name));
                }
            }
            (Token::Close, _) => {}
            (_, Some(Some(index))) => {
                fields.for_each(|field| field.step(depth, |step| step.index == Some(*index)));
                *index += 1;
            }
            _ => {}
        }
        if let (Token::Array | Token::Object, Some(index)) = (token, self.indexes.get_mut(depth)) {
            *index = (token == Token::Array).then_some(0);
        }
    }

    fn finish(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        let line = self.line;
        self.first.get_or_insert((line, Vec::new()));
        if sink.takes_rows() {
            let fields = self.fields.iter().flatten();
            let texts = Vec::from_iter(fields.map(|field| (field.kind(), field.text(line, sink))));
            let cells = texts.iter().map(|(kind, text)| Cell {
                kind: *kind,
                text: text.as_deref().unwrap_or_default(),
            });
            return sink.add_row(line, &Vec::from_iter(cells));
        }
        let [Some(key), weight, value] = &self.fields[..] else { return Ok(()) };
        if key.token.is_none() {
            sink.warn(WarningKind::MissingField, line, || {
                format!("this record has no {}, and is skipped like all such", quote(&key.name))
            });
        }
        let mut keys = key.keys(line, sink)?;
        keys.retain(|key| !key.is_empty());
        if keys.is_empty() {
            sink.skip(Skipped::NoKey, 1);
            return Ok(());
        }
        let weight = weight.as_ref().map_or(Ok(1), |weight| weight.weight(line, sink))?;
        let value = value.as_ref().and_then(|value| value.text(line, sink));
        keys.iter().try_for_each(|key| sink.add(line, key, weight, value.as_deref()))
    }

    /// Fails if there were records, and a field was in none.
    fn check_found(&self) -> Result<()> {
        let missing = self.fields.iter().flatten().find(|field| !field.was_found);
        let (Some(field), Some((line, members))) = (missing, &self.first) else { return Ok(()) };
        let cause = format!(
            "no record has the field {}; this one has {}; a field further in takes a JSON \
             Pointer, such as /user/name, and an array of records takes ",
            quote(&field.name),
            listed(members)
        );
        Err(Error::settings(message![cause, Setting::Records]).at(*line))
    }
}
