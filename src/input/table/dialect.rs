//! How a table is written: its separator, its quotes and its padding.

use std::fmt;

use super::split::is_line_end;
use crate::input::markup::{Markup, Quoting};

/// The lines that show whether a table is padded.
const SAMPLE_LINES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Byte(u8),
    /// Runs of spaces and tabs. Those at a row's ends are ignored.
    Blanks,
}

impl Separator {
    pub const TAB: Self = Self::Byte(b'\t');

    pub fn new(separator: char) -> Option<Self> {
        let byte = u8::try_from(separator).ok()?;
        (byte.is_ascii() && byte != b'"' && !is_line_end(byte)).then_some(Self::Byte(byte))
    }
}

impl fmt::Display for Separator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Blanks => f.write_str("blanks"),
            Self::TAB => f.write_str("tabs"),
            Self::Byte(byte) => write!(f, "\"{}\"", char::from(byte)),
        }
    }
}

/// The spaces that belong to a separator, not to a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Padding {
    None,
    After,
    Around,
}

#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: Separator,
    /// Whether a cell that starts with `"` is quoted.
    pub quotes: bool,
    pub markup: Markup,
    pub padding: Padding,
    /// Whether a CR before a separator is left over from a line end, as when `paste` or `awk`
    /// adds columns to a CRLF file.
    pub stray_crs: bool,
}

impl Dialect {
    /// Works out the rest of the dialect from `sample`, the table's first rows.
    pub fn new(separator: Separator, markup: Markup, sample: &[u8]) -> Self {
        let quotes = markup.quoting == Quoting::Always;
        let plain = Self { separator, quotes, markup, padding: Padding::None, stray_crs: false };
        let Separator::Byte(byte) = separator else { return plain };
        let ends_no_line =
            |at: usize| sample.get(at + 1).is_none_or(|&b| b == byte || is_line_end(b));
        let stray_crs =
            sample.contains(&b'\n') && memchr::memchr_iter(b'\r', sample).all(ends_no_line);
        if byte == b'|' && is_drawn(sample) {
            return Self { padding: Padding::Around, stray_crs, ..plain };
        }
        let is_blank = byte == b'\t' || byte == b' ';
        let quotes = quotes || markup.quoting == Quoting::Usual;
        let padding = if is_blank { Padding::None } else { padding(byte, quotes, markup, sample) };
        Self { quotes, padding, stray_crs, ..plain }
    }
}

/// A table is padded after its separators if a space follows them wherever text does. It is padded
/// around them if the same holds before them, or if spaces before them make them line up.
fn padding(separator: u8, quotes: bool, markup: Markup, sample: &[u8]) -> Padding {
    let (mut before, mut after) = (Spacing::default(), Spacing::default());
    let mut layouts = Vec::new();
    let mut in_quotes = false;
    let lines = sample
        .split(|&byte| is_line_end(byte))
        .filter(|line| !line.is_empty() && !markup.starts_comment(line));
    for line in lines.filter(|line| !line.starts_with(b"#") && !is_rule(line)).take(SAMPLE_LINES) {
        let (mut columns, mut column, mut start) = (Vec::new(), 0, 0);
        for (at, &byte) in line.iter().enumerate() {
            in_quotes ^= quotes && byte == b'"';
            column += usize::from(byte & 0xc0 != 0x80);
            if byte == separator && !in_quotes {
                let cell = &line[start..at];
                before.note(cell.last().filter(|_| !cell.trim_ascii().is_empty()), separator);
                after.note(line.get(at + 1), separator);
                columns.push(column);
                start = at + 1;
            }
        }
        layouts.extend((!columns.is_empty()).then_some(columns));
    }
    let lines_up = layouts.len() > 1 && layouts.iter().all(|columns| *columns == layouts[0]);
    if before.has_space && (lines_up || (!before.has_text && after.is_padded())) {
        Padding::Around
    } else if after.is_padded() {
        Padding::After
    } else {
        Padding::None
    }
}

/// What touches the separators on one side.
#[derive(Default)]
struct Spacing {
    has_space: bool,
    has_text: bool,
}

impl Spacing {
    fn note(&mut self, neighbour: Option<&u8>, separator: u8) {
        match neighbour {
            Some(b' ') => self.has_space = true,
            Some(&byte) if byte != b'"' && byte != separator => self.has_text = true,
            _ => {}
        }
    }

    fn is_padded(&self) -> bool {
        self.has_space && !self.has_text
    }
}

/// Tells whether `sample` starts as `psql` and `mysql` draw a table: padded names above a rule.
pub fn is_drawn(sample: &[u8]) -> bool {
    let mut lines = sample.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end);
    matches!(lines.next(), Some([b' ', ..] | [b'|', b' ', ..]))
        && lines
            .next()
            .is_some_and(|line| is_rule(line) && line.iter().all(|byte| b"-+".contains(byte)))
}

/// Tells whether a line is one of those that `psql`, `mysql` and Markdown draw in a table.
pub fn is_rule(line: &[u8]) -> bool {
    line.iter().all(|byte| b"-+:| \t,;".contains(byte)) && line.windows(3).any(|run| run == b"---")
}

/// Tells whether a line is like `(12 rows)`, with which a database's client ends a table.
pub fn is_row_count(line: &[u8]) -> bool {
    let [b'(', first @ .., b')'] = line else { return false };
    let digits = first.iter().take_while(|byte| byte.is_ascii_digit()).count();
    digits > 0 && matches!(&first[digits..], b" row" | b" rows" | b" rows affected")
}
