//! The IUPAC codes for the bases of DNA and RNA. A code keeps its case.

use crate::alphabet::Label;
use crate::error::{ErrorKind, Result};

/// Each code, its complement, and the letters of a key that it matches.
const CODES: [(u8, u8, &[u8]); 17] = [
    (b'A', b'T', b"A"),
    (b'C', b'G', b"C"),
    (b'G', b'C', b"G"),
    (b'T', b'A', b"TU"),
    (b'U', b'A', b"TU"),
    (b'R', b'Y', b"RAG"),
    (b'Y', b'R', b"YCTU"),
    (b'S', b'S', b"SCG"),
    (b'W', b'W', b"WATU"),
    (b'K', b'M', b"KGTU"),
    (b'M', b'K', b"MAC"),
    (b'B', b'V', b"BCGTU"),
    (b'V', b'B', b"VACG"),
    (b'D', b'H', b"DAGTU"),
    (b'H', b'D', b"HACTU"),
    (b'N', b'N', b"NACGTURYSWKMBVDHI"),
    // Inosine pairs with any base.
    (b'I', b'I', b"IACGTU"),
];

fn code(letter: u8) -> Option<(u8, u8, &'static [u8])> {
    CODES.into_iter().find(|&(code, ..)| code == letter.to_ascii_uppercase())
}

fn in_case_of(model: u8, letter: u8) -> u8 {
    if model.is_ascii_lowercase() { letter.to_ascii_lowercase() } else { letter }
}

pub(super) fn is_thymine(label: Label<'_>) -> bool {
    matches!(label, Label::Char('T' | 't') | Label::Byte(b'T' | b't'))
}

/// The labels that `label` matches, if it is a code.
pub(super) fn matched_by(label: Label<'_>) -> Option<impl Iterator<Item = Label<'static>> + use<>> {
    let (letter, is_char) = match label {
        Label::Char(c) => (u8::try_from(c).ok()?, true),
        Label::Byte(byte) => (byte, false),
        _ => return None,
    };
    let (_, _, letters) = code(letter)?;
    let letters = letters.iter().map(move |&it| in_case_of(letter, it));
    Some(letters.map(move |it| if is_char { Label::Char(it.into()) } else { Label::Byte(it) }))
}

/// What the other strand reads where one reads `pattern`. That of RNA is RNA, and gaps stay.
pub(super) fn reverse_complement(pattern: &[u8]) -> Result<Vec<u8>> {
    let has = |base: u8| pattern.iter().any(|letter| letter.eq_ignore_ascii_case(&base));
    let is_rna = has(b'U') && !has(b'T');
    let complement = |(at, &letter): (usize, &u8)| match code(letter) {
        Some((b'A', ..)) if is_rna => Ok(in_case_of(letter, b'U')),
        Some((_, complement, _)) => Ok(in_case_of(letter, complement)),
        None if matches!(letter, b'-' | b'.') => Ok(letter),
        None => {
            let found = String::from_utf8_lossy(&pattern[at..]).chars().take(1).collect();
            let expected = "a base or an IUPAC code, so it has no other strand";
            Err(ErrorKind::BadSymbol { found, expected }.into())
        }
    };
    let mut other = pattern.iter().enumerate().map(complement).collect::<Result<Vec<_>>>()?;
    other.reverse();
    Ok(other)
}
