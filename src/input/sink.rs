//! The one way from a format's reader to the builder.
//!
//! It counts records, places the builder's errors at their lines and looks for doubtful text. ASCII
//! costs one word-wise scan.

use std::borrow::Cow;
use std::path::Path;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::codec::EndBlock;
use super::error::{Error, Result};
use super::rows::{Cell, Row, Taker};
use super::{Collector, Report, Skipped, Warning, WarningKind};
use crate::message::{Message, Setting, message};
use crate::{Alphabet, AlphabetKind, Prefix};

pub(super) struct Sink<'a> {
    builder: &'a mut dyn Collector,
    path: &'a Path,
    report: Report,
    is_text: bool,
    end_block: EndBlock,
    /// If there is one, it gets rows, and the builder gets nothing.
    taker: Option<Taker<'a>>,
}

impl<'a> Sink<'a> {
    pub fn new(builder: &'a mut dyn Collector, path: &'a Path) -> Self {
        let is_text = builder.alphabet().kind() != AlphabetKind::Bytes;
        let (report, end_block) = Default::default();
        Self { builder, path, report, is_text, end_block, taker: None }
    }

    pub fn for_rows(self, taker: Taker<'a>) -> Self {
        Self { taker: Some(taker), ..self }
    }

    pub fn takes_rows(&self) -> bool {
        self.taker.is_some()
    }

    /// Passes a row on, if it [takes rows](Self::takes_rows).
    pub fn add_row(&mut self, line: u64, cells: &[Cell<'_>]) -> Result<()> {
        let Some(taker) = self.taker.take() else { return Ok(()) };
        let outcome = taker(Row { line, cells }, self);
        self.taker = Some(taker);
        outcome
    }

    /// Takes a line or a row that has nothing in it.
    pub fn add_blank(&mut self, line: u64) -> Result<()> {
        if !self.takes_rows() {
            self.skip(Skipped::Empty, 1);
        }
        self.add_row(line, &[])
    }

    pub fn count_record(&mut self) {
        self.report.records += 1;
    }

    pub fn alphabet(&self) -> &Alphabet {
        self.builder.alphabet()
    }

    /// Tells whether the alphabet reads its keys as UTF-8.
    pub fn is_text(&self) -> bool {
        self.is_text
    }

    /// Tells whether white space is no part of any symbol.
    pub fn splits_at_space(&self) -> bool {
        self.alphabet().is_split() && self.alphabet().delimiter().is_none()
    }

    pub fn end_block(&self) -> EndBlock {
        self.end_block.clone()
    }

    pub fn finish(mut self) -> Report {
        if self.end_block.is_missing() {
            self.warn(WarningKind::NoEndBlock, 1, || EndBlock::MISSING.to_owned());
        }
        self.report
    }

    /// Counts rows that give no record.
    pub fn skip(&mut self, reason: Skipped, rows: u64) {
        if rows > 0 {
            *self.report.skipped.entry(reason).or_default() += rows;
        }
    }

    pub fn add(&mut self, line: u64, key: &[u8], weight: u64, value: Option<&[u8]>) -> Result<()> {
        if self.takes_rows() {
            return self.add_row(line, &[Cell::plain(key)]);
        }
        self.inspect_key(line, key);
        self.count(line, value);
        self.builder.add_record(key, weight, value).map_err(|error| Error::refused(line, error))
    }

    /// Returns the tree node `name` under `parent`, with `~` and `/` escaped as in a JSON Pointer.
    pub fn child(&mut self, line: u64, parent: Prefix, name: &[u8]) -> Result<Prefix> {
        self.inspect_key(line, name);
        // NFKC makes `/` and `~` out of other characters, so it has to come before the escaping.
        let name = self.alphabet().canonical(name);
        self.builder.child(parent, &escape(&name)).map_err(|error| Error::refused(line, error))
    }

    /// Makes a tree node a record of weight 1.
    pub fn add_node(&mut self, line: u64, node: Prefix, value: Option<&[u8]>) -> Result<()> {
        self.count(line, value);
        self.builder.add_prefix(node, 1, value).map_err(|error| Error::refused(line, error))
    }

    /// Makes the tree node `name` under `parent` a record, and returns it.
    pub fn add_child(
        &mut self,
        line: u64,
        parent: Prefix,
        name: impl AsRef<[u8]>,
    ) -> Result<Prefix> {
        let node = self.child(line, parent, name.as_ref())?;
        self.add_node(line, node, None)?;
        Ok(node)
    }

    /// Tells the builder how much of a tree the reader holds.
    pub fn hold(&mut self, line: u64, bytes: u64) -> Result<()> {
        self.builder.hold(bytes).map_err(|error| Error::refused(line, error))
    }

    /// Keeps the warning of this kind that has the lowest line.
    pub fn warn<M: Into<Message>>(
        &mut self,
        kind: WarningKind,
        line: u64,
        message: impl FnOnce() -> M,
    ) {
        if self.is_first(kind, line) {
            self.report.warnings.retain(|warning| warning.kind != kind);
            let path = self.path.to_owned();
            self.report.warnings.push(Warning { kind, path, line, message: message().into() });
        }
    }

    pub fn has_warned(&self, kind: WarningKind) -> bool {
        !self.is_first(kind, u64::MAX)
    }

    fn is_first(&self, kind: WarningKind, line: u64) -> bool {
        !self.report.warnings.iter().any(|warning| warning.kind == kind && warning.line <= line)
    }

    fn count(&mut self, line: u64, value: Option<&[u8]>) {
        self.count_record();
        if let Some(value) = value {
            self.non_ascii_text(line, value);
        }
    }

    fn inspect_key(&mut self, line: u64, key: &[u8]) {
        let Some(text) = self.non_ascii_text(line, key) else { return };
        if line > 1 && text.starts_with('\u{feff}') {
            self.warn(WarningKind::InnerMark, line, || {
                "a byte-order mark starts this key and is kept; if files were joined, name each \
                 as an input of its own"
                    .to_owned()
            });
        }
        if self.alphabet().normalization().is_none()
            && self.is_first(WarningKind::Decomposed, line)
            && is_decomposed(text)
        {
            self.warn(WarningKind::Decomposed, line, || {
                message![
                    "an accent is stored apart from its letter, so a pattern typed the usual way \
                     will miss it; join them with ",
                    Setting::Normalize.to("nfc"),
                    " (or nfkc)"
                ]
            });
        }
    }

    /// Returns `bytes` if they are UTF-8 beyond ASCII, and warns if they are not UTF-8 at all.
    fn non_ascii_text<'t>(&mut self, line: u64, bytes: &'t [u8]) -> Option<&'t str> {
        if !self.is_text || bytes.is_ascii() {
            return None;
        }
        let text = str::from_utf8(bytes).ok();
        if text.is_none() {
            self.warn(WarningKind::NotUtf8, line, || {
                message![
                    "this is not UTF-8 and is kept byte for byte; name the file's encoding with ",
                    Setting::Encoding,
                    " (windows-1252, shift_jis, gbk, …)"
                ]
            });
        }
        text
    }
}

/// Tells whether NFC would join characters. It also swaps some one for one, which is no accent.
fn is_decomposed(text: &str) -> bool {
    // Nothing below U+0300, whose first byte is 0xCC, joins the character before it.
    text.bytes().any(|byte| byte >= 0xcc)
        && is_nfc_quick(text.chars()) != IsNormalized::Yes
        && text.nfc().count() < text.chars().count()
}

fn escape(name: &[u8]) -> Cow<'_, [u8]> {
    if memchr::memchr2(b'~', b'/', name).is_none() {
        return Cow::Borrowed(name);
    }
    let pieces = name.iter().flat_map(|byte| match byte {
        b'~' => b"~0",
        b'/' => b"~1",
        other => std::slice::from_ref(other),
    });
    pieces.copied().collect()
}
