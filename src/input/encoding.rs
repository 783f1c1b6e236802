//! Names of encodings, and the evidence that a text gives of its own.

use std::fmt;
use std::str::FromStr;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use quick_xml::events::Event;

use super::error::{Error, ErrorKind, Result, quote};
use crate::message::{Setting, message};

/// An encoding of the WHATWG Encoding Standard.
///
/// It parses from any of the standard's labels, in any letter case, and from the Windows names
/// `cp932`, `cp936`, `cp949` and `cp950`. Two labels keep their own meaning, not the web's: `ascii`
/// has no byte above 127, and `utf-16` has either byte order.
///
/// ```
/// use ambitrie::input::Encoding;
///
/// assert_eq!("latin1".parse::<Encoding>()?.to_string(), "windows-1252");
/// # Ok::<(), ambitrie::input::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Encoding(pub(super) Scheme);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Scheme {
    Web(&'static encoding_rs::Encoding),
    Ascii,
    /// In the byte order that the text shows.
    Utf16,
}

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let label = name.trim_ascii().to_ascii_lowercase();
        let hyphenated = label.replace('_', "-");
        let alias = match hyphenated.as_str() {
            "ascii" | "us-ascii" | "ansi-x3.4-1968" => return Ok(Self(Scheme::Ascii)),
            "utf-16" | "utf16" | "ucs-2" | "iso-10646-ucs-2" | "unicode" | "csunicode" => {
                return Ok(Self(Scheme::Utf16));
            }
            "utf-8-sig" => "utf-8",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "latin-1" => "latin1",
            "utf16le" | "utf-16-le" => "utf-16le",
            "utf16be" | "utf-16-be" => "utf-16be",
            other => other,
        };
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        find(&label).or_else(|| find(alias)).map(Self::web).ok_or_else(|| {
            let message = message![
                format!("the encoding {} is unknown; give ", quote(name)),
                Setting::Encoding,
                " a WHATWG name such as utf-8, utf-16le, windows-1252, shift_jis, euc-jp or gbk"
            ];
            Error::new(ErrorKind::Encoding, message)
        })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self.0 {
            Scheme::Web(table) => table.name(),
            Scheme::Ascii => "ASCII",
            Scheme::Utf16 => "UTF-16",
        })
    }
}

impl Encoding {
    pub(super) const UTF_8: Self = Self::web(UTF_8);

    const fn web(table: &'static encoding_rs::Encoding) -> Self {
        Self(Scheme::Web(table))
    }

    /// Returns the table that decodes it. That of ASCII accepts more than it should.
    pub(super) fn table(self) -> &'static encoding_rs::Encoding {
        match self.0 {
            Scheme::Web(table) => table,
            Scheme::Ascii => WINDOWS_1252,
            Scheme::Utf16 => UTF_16LE,
        }
    }

    /// Returns the encoding that a byte-order mark names, and the mark's length.
    pub(super) fn marked(head: &[u8]) -> Result<Option<(Self, usize)>> {
        if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
            let message = "this is UTF-32; pipe it through `iconv -f utf-32 -t utf-8`";
            return Err(Error::new(ErrorKind::Encoding, message));
        }
        Ok(encoding_rs::Encoding::for_bom(head).map(|(encoding, len)| (Self::web(encoding), len)))
    }

    /// Returns the encoding that an XML declaration names.
    pub(super) fn declared(head: &[u8]) -> Result<Option<Self>> {
        let mut parser = quick_xml::Reader::from_reader(head.trim_ascii_start());
        let Ok(Event::Decl(declaration)) = parser.read_event() else {
            return Ok(None);
        };
        let Some(Ok(name)) = declaration.encoding() else {
            return Ok(None);
        };
        let declared: Self = name.parse().map_err(|error: Error| error.at(1))?;
        // The declaration was legible as ASCII, so a claim of UTF-16 is left over from a conversion.
        Ok(Some(Self::web(declared.table().output_encoding())))
    }

    /// Recognises UTF-16 without a mark, from a head of even length unless it is the whole text.
    pub(super) fn unmarked_utf16(head: &[u8]) -> Option<Self> {
        if !head.len().is_multiple_of(2) || !head.contains(&0) {
            return None;
        }
        let units = |unit: fn([u8; 2]) -> u16| head.as_chunks().0.iter().map(move |&b| unit(b));
        [(UTF_16LE, units(u16::from_le_bytes)), (UTF_16BE, units(u16::from_be_bytes))]
            .into_iter()
            .find(|(_, units)| reads_as_text(&units.clone().collect::<Vec<_>>(), head))
            .map(|(encoding, _)| Self::web(encoding))
    }

    /// Returns the byte order of UTF-16 in which `head` has more line ends, or else little-endian.
    pub(super) fn likelier_utf16(head: &[u8]) -> Self {
        let count = |unit| head.as_chunks().0.iter().filter(|&&pair| pair == unit).count();
        Self::web(if count([0, b'\n']) > count([b'\n', 0]) { UTF_16BE } else { UTF_16LE })
    }
}

/// Tells whether `units`, the pairs of `bytes`, are likelier text than `bytes` are.
fn reads_as_text(units: &[u16], bytes: &[u8]) -> bool {
    // The head may end inside a surrogate pair.
    let whole = match units {
        [rest @ .., 0xd800..0xdc00] => rest,
        _ => units,
    };
    let is_text = |c: char| !c.is_control() || c.is_ascii_whitespace() || c == '\x1b';
    if !char::decode_utf16(whole.iter().copied()).all(|c| c.is_ok_and(is_text)) {
        return false;
    }
    let ascii = units.iter().filter(|&&unit| unit < 0x80).count();
    let line_ends = units.iter().filter(|unit| matches!(unit, 0x0a | 0x0d)).count();
    let line_end_bytes = bytes.iter().filter(|byte| matches!(byte, 0x0a | 0x0d)).count();
    let is_utf8 = str::from_utf8(bytes).map_or_else(|error| error.error_len().is_none(), |_| true);
    // Other scripts have few zero bytes, so their line ends are the evidence.
    units.len() > 1
        && (3 * ascii > 2 * units.len()
            || 2 * line_ends > line_end_bytes
            || (line_ends > 0 && units.len() >= 32 && !is_utf8))
}
