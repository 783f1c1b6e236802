//! Chosen fields of JSON records. A record is a document, or an element of a document that is an
//! array. Only the fields are kept, so a record may be of any size.

use std::borrow::Cow;

use super::parser::{Parser, Token};
use super::token::unescape;
use crate::input::buffer::{Buffer, MAX_RECORD, reserve, too_long};
use crate::input::error::{Error, Result, quote};
use crate::input::rows::{Cell, Kind};
use crate::input::sink::Sink;
use crate::input::{Column, Skipped, WarningKind, weight};

/// The most members that an error lists.
const SHOWN: usize = 20;

/// `columns` are those of the key, the weight and the value, or else the cells of a row.
pub fn read(text: Buffer<'_>, columns: &[Option<&Column>], sink: &mut Sink<'_>) -> Result<()> {
    let mut parser = Parser::new(text);
    let mut record = Record::new(columns);
    // The containers around a record: 1 in a document that is an array, or else 0.
    let mut outer = 0;
    while let Some((token, depth)) = parser.next()? {
        if depth == 0 && token != Token::Close {
            outer = usize::from(token == Token::Array);
        }
        let Some(depth) = depth.checked_sub(outer) else { continue };
        record.take(token, depth, &parser, sink)?;
        if depth == 0 && !matches!(token, Token::Array | Token::Object) {
            record.finish(sink)?;
        }
    }
    record.check_found()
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

    fn take(&mut self, token: Token, depth: usize, raw: &[u8]) -> Result<()> {
        let is_level = depth == self.path.len();
        if is_level && self.followed == depth && !matches!(token, Token::Name | Token::Close) {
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
        let mut fields = self.fields.iter_mut().flatten();
        fields.try_for_each(|field| field.take(token, depth, raw)).map_err(|error| error.at(line))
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
        match key.token {
            Some(Token::Array | Token::Object) => {
                let message = format!(
                    "the key {} is an array or an object; name a string inside it with a JSON \
                     Pointer, such as /tags/0 or /user/name",
                    quote(&key.name)
                );
                return Err(Error::malformed(line, message));
            }
            None => sink.warn(WarningKind::MissingField, line, || {
                format!("this record has no {}, and is skipped like all such", quote(&key.name))
            }),
            Some(_) => {}
        }
        let Some(key) = key.text(line, sink).filter(|key| !key.is_empty()) else {
            sink.skip(Skipped::NoKey, 1);
            return Ok(());
        };
        let weight = weight.as_ref().map_or(Ok(1), |weight| weight.weight(line, sink))?;
        let value = value.as_ref().and_then(|value| value.text(line, sink));
        sink.add(line, &key, weight, value.as_deref())
    }

    /// Fails if there were records, and a field was in none.
    fn check_found(&self) -> Result<()> {
        let missing = self.fields.iter().flatten().find(|field| !field.was_found);
        let (Some(field), Some((line, members))) = (missing, &self.first) else { return Ok(()) };
        let members = if members.is_empty() { "no members".to_owned() } else { members.join(", ") };
        let message = format!(
            "no record has the field {}; this one has {members}; a field further in takes a JSON \
             Pointer, such as /user/name",
            quote(&field.name)
        );
        Err(Error::settings(message).at(*line))
    }
}
