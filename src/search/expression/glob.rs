//! Turns a glob into a regex.
//!
//! In text, `?` takes one character or one stray byte. A regex over bytes cannot tell a stray byte
//! from a part of a character, so a glob's automaton reads each in a two-byte form that UTF-8 lacks.

const ANY_STRAY: &str = r"(?-u:[\xFE\xFF][\x80-\xBF])";

/// How a glob's automaton reads a byte that is not UTF-8.
pub(super) fn stray_form(byte: u8) -> [u8; 2] {
    [0xfe | (byte >> 6 & 1), 0x80 | (byte & 0x3f)]
}

/// A character or byte of a glob.
#[derive(Clone, Copy, PartialEq)]
enum Unit {
    /// A character. In an alphabet of bytes, the byte with its number.
    Plain(char),
    Stray(u8),
}

use Unit::{Plain, Stray};

impl Unit {
    fn to_regex(self) -> String {
        match self {
            Plain(c) => match u8::try_from(c) {
                Ok(byte) => format!(r"\x{byte:02X}"),
                Err(_) => c.to_string(),
            },
            Stray(byte) => {
                let [first, second] = stray_form(byte);
                format!(r"(?-u:\x{first:02X}\x{second:02X})")
            }
        }
    }
}

pub(super) fn to_regex(glob: &[u8], is_unicode: bool) -> String {
    let mut units = Vec::new();
    if is_unicode {
        for chunk in glob.utf8_chunks() {
            units.extend(chunk.valid().chars().map(Plain));
            units.extend(chunk.invalid().iter().copied().map(Stray));
        }
    } else {
        units.extend(glob.iter().map(|&byte| Plain(byte.into())));
    }
    translate(&units, is_unicode)
}

fn translate(mut units: &[Unit], is_unicode: bool) -> String {
    let or_stray = if is_unicode { format!("|{ANY_STRAY}") } else { String::new() };
    let mut regex = String::from(r"\A");
    // Once one set is found open to the end, all later ones are.
    let mut sets_close = true;
    while let Some(&first) = units.split_off_first() {
        match first {
            // With the end left free, a match is known as soon as its last symbol is read.
            Plain('*') if units.is_empty() => return regex,
            Plain('*') => regex += "(?s-u:.*)",
            Plain('?') => regex += &format!("(?s:.{or_stray})"),
            Plain('[') if sets_close => match set(units, is_unicode) {
                Some((set, rest)) => (regex, units) = (regex + &set, rest),
                None => (regex, sets_close) = (regex + &first.to_regex(), false),
            },
            _ => regex += &unescape(first, &mut units).to_regex(),
        }
    }
    regex + r"\z"
}

/// `first`, or if that is a backslash, the unit after it.
fn unescape(first: Unit, rest: &mut &[Unit]) -> Unit {
    if first == Plain('\\') { rest.split_off_first().copied().unwrap_or(first) } else { first }
}

/// The regex of the set whose `[` stands before `units`, and what follows its `]`, if it has one.
fn set(mut units: &[Unit], is_unicode: bool) -> Option<(String, &[Unit])> {
    let is_negated = matches!(units.first(), Some(Plain('!' | '^')));
    units = &units[is_negated.into()..];
    let (mut chars, mut strays) = (String::new(), Vec::new());
    let mut is_first = true;
    loop {
        if let Some((name, rest)) = named_class(units) {
            (chars, units) = (chars + &name, rest);
        } else {
            let first = *units.split_off_first()?;
            if first == Plain(']') && !is_first {
                break;
            }
            let low = unescape(first, &mut units);
            let mut high = low;
            if let [Plain('-'), next, rest @ ..] = units
                && *next != Plain(']')
            {
                units = rest;
                high = unescape(*next, &mut units);
            }
            // Stray bytes sort after all the characters.
            match (low, high) {
                (Plain(_), Plain(_)) => chars += &format!("{}-{}", low.to_regex(), high.to_regex()),
                (Plain(_), Stray(high)) => {
                    chars += &format!("{}-{}", low.to_regex(), char::MAX);
                    strays.push(0x80..=high);
                }
                (Stray(low), Stray(high)) => strays.push(low..=high),
                (Stray(_), Plain(_)) => {}
            }
        }
        is_first = false;
    }
    let mut regex = format!(r"(?:[{}[a&&b]{chars}]", if is_negated { "^" } else { "" });
    if is_negated && strays.is_empty() && is_unicode {
        regex += &format!("|{ANY_STRAY}");
    } else if !strays.is_empty() {
        let is_listed = |byte: &u8| strays.iter().any(|range| range.contains(byte));
        for byte in (0x80..=0xff).filter(|byte| is_listed(byte) != is_negated) {
            regex += &format!("|{}", Stray(byte).to_regex());
        }
    }
    Some((regex + ")", units))
}

/// A class such as `[:digit:]` at the start of `units`, and what follows it.
fn named_class(units: &[Unit]) -> Option<(String, &[Unit])> {
    let rest = units.strip_prefix(&[Plain('['), Plain(':')])?;
    let letters = rest.iter().map_while(|&unit| match unit {
        Plain(c) if c.is_ascii_lowercase() => Some(c),
        _ => None,
    });
    let name: String = letters.collect();
    regex_syntax::ast::ClassAsciiKind::from_name(&name)?;
    Some((format!("[:{name}:]"), rest[name.len()..].strip_prefix(&[Plain(':'), Plain(']')])?))
}
