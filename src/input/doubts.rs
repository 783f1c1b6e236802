//! Notices what is read as data, but may be meant otherwise: comments, stray spaces and escapes.

use super::markup::{Markup, Quoting};
use super::sink::Sink;
use super::{Format, WarningKind};
use crate::message::{Message, Setting, message};

/// Watches the lines or rows of one input.
#[derive(Default)]
pub(super) struct Doubts {
    rows: u64,
    /// The rows that start as a comment does, and the line and mark of the first.
    marked: u64,
    first_marked: Option<(u64, &'static str)>,
    /// Whether one has a space after its mark, as no hashtag or colour does.
    has_prose: bool,
    first_spaced: Option<u64>,
    first_escaped: Option<u64>,
    has_null: bool,
    /// Whether a backslash starts no escape.
    has_plain_backslash: bool,
}

impl Doubts {
    /// Takes a line, or the first cell of a row.
    #[inline]
    pub fn see_start(&mut self, line: u64, text: &[u8]) {
        self.rows += 1;
        let (mark, is_prose) = match text {
            [b'#'] | [b'#', b' ' | b'\t' | b'#', ..] => ("#", true),
            [b'#', ..] => ("#", false),
            [b'/', b'/', b' ', ..] => ("//", true),
            [b';', b' ', ..] => (";", true),
            [b'!', b' ', ..] => ("!", true),
            _ => return,
        };
        self.marked += 1;
        self.has_prose |= is_prose;
        self.first_marked.get_or_insert((line, mark));
    }

    #[inline]
    pub fn see_key(&mut self, line: u64, key: &[u8]) {
        if let [.., b' ' | b'\t'] | [.., 0xc2, 0xa0] = key {
            self.first_spaced.get_or_insert(line);
        }
    }

    /// Takes a chosen cell of a table.
    #[inline]
    pub fn see_cell(&mut self, line: u64, cell: &[u8]) {
        if memchr::memchr(b'\\', cell).is_none() {
            return;
        }
        self.first_escaped.get_or_insert(line);
        self.has_null |= cell == br"\N";
        // `C:\temp` has no tab.
        self.has_plain_backslash |= matches!(cell, [_, b':', b'\\', next, ..] if *next != b'\\');
        let mut bytes = cell.iter();
        while bytes.any(|&byte| byte == b'\\') {
            self.has_plain_backslash |= !bytes.next().is_some_and(|next| b"\\tnr".contains(next));
        }
    }

    /// Warns of what it saw. Naming `format` is the way to say that all is as it should be.
    pub fn report(self, format: Format, markup: Markup, sink: &mut Sink<'_>) {
        if !sink.is_text() {
            return;
        }
        // Names are compared by their words, and so are tokens.
        let keeps_spaces = !sink.takes_rows() && !sink.splits_at_space();
        let mut warn = |kind, line, doubt: Message| {
            sink.warn(kind, line, || {
                message![doubt, ", or confirm with ", Setting::Format.to(format)]
            });
        };
        let is_odd = self.marked < self.rows && (self.has_prose || 2 * self.marked <= self.rows);
        if let Some((line, mark)) = self.first_marked.filter(|_| is_odd && markup.comment.is_none())
        {
            let doubt = "this looks like a comment, and is read as data; skip all such with ";
            warn(WarningKind::DoubtfulComment, line, message![doubt, Setting::Comment.to(mark)]);
        }
        if let Some(line) = self.first_spaced.filter(|_| keeps_spaces) {
            let doubt = "this key ends with a space, which is kept; trim the keys";
            warn(WarningKind::TrailingSpace, line, doubt.into());
        }
        let is_dump =
            markup.quoting == Quoting::Usual && (self.has_null || !self.has_plain_backslash);
        if let Some(line) = self.first_escaped.filter(|_| is_dump) {
            let doubt = "backslashes are kept, but these look like a database's escapes; use ";
            warn(WarningKind::DoubtfulEscapes, line, message![doubt, Setting::Escape]);
        }
    }
}
