//! Standard output. A terminal gets colour, alignment and escapes; a pipe gets the bytes as they are,
//! unless `--escape` is given.

use std::fmt::{self, Write as _};
use std::io::{self, IsTerminal, Write};
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use clap::ColorChoice;
use serde_json::{Map, Value};

const FLUSH_AT: usize = 64 << 10;
const MATCH_STYLE: &[u8] = b"\x1b[1;31m";
const PLAIN_STYLE: &[u8] = b"\x1b[0m";

/// Why answers were not printed.
#[derive(Debug)]
pub enum OutputError {
    Write(io::Error),
    /// They may be wrong, for the reason given.
    IndexChanged(String),
}

impl OutputError {
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Write(error) if error.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl fmt::Display for OutputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Write(error) => write!(f, "cannot write to standard output: {error}"),
            Self::IndexChanged(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for OutputError {}

/// Builds lines in a buffer. Call [`Output::flush`] at the end, to learn of a failed write.
pub struct Output {
    buffer: Vec<u8>,
    is_terminal: bool,
    has_color: bool,
    /// The bytes of the user's text that get a backslash.
    escapes: &'static [u8],
    terminator: u8,
}

impl Output {
    pub fn new(color: ColorChoice) -> Self {
        let is_terminal = io::stdout().is_terminal();
        let has_color = match color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                is_terminal
                    && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
            }
        };
        // A Windows console shows the codes as text, unless it is asked to obey them.
        #[cfg(windows)]
        let has_color = has_color
            && (ratatui::crossterm::ansi_support::supports_ansi() || color == ColorChoice::Always);
        Self { buffer: Vec::new(), is_terminal, has_color, escapes: b"", terminator: b'\n' }
    }

    /// If `escapes` is set, the user's text has `\\`, `\t`, `\r` and `\n` for those four bytes.
    pub fn escaped(mut self, escapes: bool) -> Self {
        self.escapes = if escapes { b"\\\t\r\n" } else { b"" };
        self
    }

    /// Escapes at least what would end a cell or a line.
    pub fn in_cells(mut self) -> Self {
        if self.escapes.is_empty() {
            self.escapes = b"\t\r\n";
        }
        self
    }

    /// Ends lines with NUL if `null` is set. JSON Lines always end with a newline.
    pub fn null_terminated(mut self, null: bool) -> Self {
        self.terminator = if null { 0 } else { b'\n' };
        self
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    pub fn has_color(&self) -> bool {
        self.has_color
    }

    /// The command's own words and numbers, which need no escaping.
    pub fn plain(&mut self, words: impl fmt::Display) -> &mut Self {
        write!(self.buffer, "{words}").expect("a vector takes every write");
        self
    }

    /// A number and then a tab. On a terminal it is aligned with numbers up to `max`.
    pub fn column(&mut self, number: u64, max: u64) -> &mut Self {
        if self.is_terminal {
            let width = max.checked_ilog10().unwrap_or(0) as usize + 1;
            self.plain(format_args!("{number:>width$}  "))
        } else {
            self.plain(format_args!("{number}\t"))
        }
    }

    /// Text from the user's keys or patterns.
    #[inline]
    pub fn text(&mut self, text: &[u8]) -> &mut Self {
        let text = if self.escapes.is_empty() { text } else { &escape_bytes(text, self.escapes) };
        if self.is_terminal {
            self.buffer.extend_from_slice(escape(text).as_bytes());
        } else {
            if text.contains(&self.terminator) || (self.terminator != 0 && text.ends_with(b"\r")) {
                warn_of_line_end(self.terminator);
            }
            self.buffer.extend_from_slice(text);
        }
        self
    }

    /// One symbol of the user's, which a terminal shows even if it is blank.
    pub fn symbol(&mut self, text: &[u8]) -> &mut Self {
        if self.is_terminal { self.plain(visible(text)) } else { self.text(text) }
    }

    /// One of the command's own words and then a tab. On a terminal it is padded to `width`.
    pub fn word_column(&mut self, word: &str, width: usize) -> &mut Self {
        match self.is_terminal {
            true => self.plain(format_args!("{word:width$}  ")),
            false => self.plain(word).plain('\t'),
        }
    }

    /// Like [`Output::text`], with the byte ranges `matches` in colour. They are sorted by their
    /// start, and may overlap.
    pub fn highlighted(
        &mut self,
        text: &[u8],
        matches: impl IntoIterator<Item = Range<usize>>,
    ) -> &mut Self {
        let mut done = 0;
        if self.has_color {
            for range in matches {
                // A damaged index can spell one key in two ways, and place a match beyond its end.
                let (start, end) = (range.start.max(done), range.end.min(text.len()));
                if start < end {
                    self.text(&text[done..start]).buffer.extend_from_slice(MATCH_STYLE);
                    self.text(&text[start..end]).buffer.extend_from_slice(PLAIN_STYLE);
                    done = end;
                }
            }
        }
        self.text(&text[done..])
    }

    #[inline]
    pub fn end_line(&mut self) -> Result<(), OutputError> {
        self.buffer.push(self.terminator);
        self.flush_if_full()
    }

    /// One line of JSON.
    pub fn json(&mut self, value: impl Into<Value>) -> Result<(), OutputError> {
        let line = value.into().to_string();
        // JSON escapes the ASCII controls, but not the others that a terminal obeys.
        if self.is_terminal {
            for c in line.chars() {
                match is_control(c) {
                    true => self.plain(format_args!("\\u{:04x}", u32::from(c))),
                    false => self.plain(c),
                };
            }
        } else {
            self.buffer.extend_from_slice(line.as_bytes());
        }
        self.buffer.push(b'\n');
        self.flush_if_full()
    }

    #[inline]
    fn flush_if_full(&mut self) -> Result<(), OutputError> {
        if self.buffer.len() < FLUSH_AT {
            return Ok(());
        }
        widen_pipe();
        self.flush()
    }

    pub fn flush(&mut self) -> Result<(), OutputError> {
        let mut stdout = io::stdout().lock();
        let result = match crate::watch::change() {
            Some(message) => Err(OutputError::IndexChanged(message)),
            None => stdout
                .write_all(&self.buffer)
                .and_then(|()| stdout.flush())
                .map_err(OutputError::Write),
        };
        self.buffer.clear();
        result
    }
}

impl Drop for Output {
    /// After an error elsewhere, the answers so far still reach the user.
    fn drop(&mut self) {
        if !self.buffer.is_empty() {
            let _ = self.flush();
        }
    }
}

/// The next program would take one key for two, and might remove others in its place.
#[cold]
fn warn_of_line_end(terminator: u8) {
    static ONCE: std::sync::Once = std::sync::Once::new();
    let (what, flag) = if terminator == 0 {
        ("NUL", "--json")
    } else {
        ("line end", "--null, --escape or --json")
    };
    ONCE.call_once(|| {
        crate::build::say(&format!(
            "ambitrie: warning: a key or value holds a {what}, so it will not read back as one; use {flag}"
        ));
    });
}

/// A pipe usually holds just one of our buffers, so that writer and reader would take turns.
fn widen_pipe() {
    #[cfg(target_os = "linux")]
    {
        static ONCE: std::sync::Once = std::sync::Once::new();
        // It fails on anything but a pipe, and past the user's quota. Neither matters.
        ONCE.call_once(|| _ = rustix::pipe::fcntl_setpipe_size(io::stdout(), 8 * FLUSH_AT));
    }
}

/// A JSON object whose members keep the order in which they are added.
#[derive(Default)]
pub struct Object(Map<String, Value>);

impl Object {
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.0.insert(name.to_owned(), value.into());
        self
    }

    /// Adds the user's text as `name`, or as `name_base64` if it is not UTF-8.
    pub fn with_text(self, name: &str, text: &[u8]) -> Self {
        match str::from_utf8(text) {
            Ok(text) => self.with(name, text),
            Err(_) => self.with(&format!("{name}_base64"), BASE64_STANDARD.encode(text)),
        }
    }

    /// Adds a list as `name`, or all of it as `name_base64` if any of it is not UTF-8.
    pub fn with_texts<'t>(self, name: &str, texts: impl Iterator<Item = &'t [u8]> + Clone) -> Self {
        match texts.clone().map(str::from_utf8).collect::<Result<Vec<_>, _>>() {
            Ok(texts) => self.with(name, texts),
            Err(_) => self.with(
                &format!("{name}_base64"),
                Value::from_iter(texts.map(|text| BASE64_STANDARD.encode(text))),
            ),
        }
    }
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::Object(object.0)
    }
}

/// Whether a terminal would obey `c` rather than show it: a control, or an override of direction.
fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` as it is safe to show on a terminal, with controls and stray bytes escaped.
pub fn escape(text: &[u8]) -> String {
    let mut shown = String::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                _ if !is_control(c) => shown.push(c),
                '\0'..='\x7f' => shown.extend((c as u8).escape_ascii().map(char::from)),
                _ => shown.extend(c.escape_unicode()),
            }
        }
        write!(shown, "{}", chunk.invalid().escape_ascii()).expect("a string takes every write");
    }
    shown
}

/// `text` with an escape for each of the `special` bytes.
fn escape_bytes(text: &[u8], special: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::with_capacity(text.len());
    for &byte in text {
        match special.contains(&byte) {
            true => escaped.extend(byte.escape_ascii()),
            false => escaped.push(byte),
        }
    }
    escaped
}

/// Like [`escape`], for a symbol that stands alone: a blank or empty one gets a sign.
pub fn visible(symbol: &[u8]) -> String {
    match escape(symbol) {
        shown if shown.is_empty() => "∅".to_owned(),
        shown if shown.trim().is_empty() => {
            shown.replace(' ', "␣").chars().map(|c| c.escape_debug().to_string()).collect()
        }
        shown => shown,
    }
}

/// A number with commas between its thousands, for people to read.
pub fn grouped(number: impl fmt::Display) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// A number and its noun, in the singular or the plural.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_and_stray_bytes_are_escaped_and_text_is_not() {
        assert_eq!(escape("żółw \"\\".as_bytes()), "żółw \"\\");
        assert_eq!(
            escape(b"\x1b[2J\n\0\xff\xc2\x9b\xe2\x80\xae"),
            r"\x1b[2J\n\x00\xff\u{9b}\u{202e}"
        );
    }

    #[test]
    fn blank_symbols_get_a_sign() {
        let shown = ["", " ", "\t", "\u{a0}", "a b"].map(|symbol| visible(symbol.as_bytes()));
        assert_eq!(shown, ["∅", "␣", r"\t", r"\u{a0}", "a b"]);
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!([0, 999, 1000, 1234567].map(grouped), ["0", "999", "1,000", "1,234,567"]);
    }
}
