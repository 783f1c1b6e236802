//! The symbols are valid and in order, and each is found by its label.

use super::require;
use crate::alphabet::{AlphabetKind, Label};
use crate::bits::Packed;
use crate::error::Result;
use crate::file::Source;
use crate::ids::Symbol;
use crate::sections::Sections;
use crate::sections::symbols::{Stored, with_stored};

const SYMBOLS: &str = "alphabet.symbols";

pub(super) fn check(Sections { file, symbols, .. }: &Sections<'_>) -> Result<()> {
    let alphabet = symbols.alphabet();
    let labels = || (0..symbols.len()).map(|symbol| symbols.label(Symbol(symbol)));
    let is_well_formed = if alphabet.is_split() {
        let (starts, text) = file.parse(SYMBOLS, Some)?;
        are_pieces(starts, text, alphabet.kind())
    } else {
        let (codes, direct) = file.parse(SYMBOLS, Some)?;
        are_codes(codes, labels(), alphabet.kind()) && is_inverse(direct, codes)
    };
    require(is_well_formed, SYMBOLS, "its tables are malformed")?;
    require(labels().is_sorted_by(|a, b| a < b), SYMBOLS, "its symbols are out of order")?;
    // Normalization has no such check, since its result can depend on the version of Unicode.
    let is_lowercase = |label: Label<'_>| label.to_bytes().iter().any(u8::is_ascii_lowercase);
    let breaks_rule = alphabet.is_uppercase() && labels().any(is_lowercase);
    require(!breaks_rule, "alphabet.rules", "it asks for upper case, and a symbol is in lower case")
}

/// Whether `starts` cut all of `text` into tokens or integers.
fn are_pieces(starts: Packed<'_>, text: &[u8], kind: AlphabetKind) -> bool {
    let last = starts.len() - 1;
    let is_piece = |row: u64| match starts.get(row + 1).checked_sub(starts.get(row)) {
        Some(len) => kind != AlphabetKind::Ints || len == size_of::<u64>() as u64,
        None => false,
    };
    starts.is_tidy()
        && (starts.get(0u64), starts.get(last)) == (0, text.len() as u64)
        && (0..last).all(is_piece)
}

/// Whether each code stands for a character or byte. The view makes a label of any number.
fn are_codes<'a>(
    codes: Packed<'_>,
    labels: impl Iterator<Item = Label<'a>>,
    kind: AlphabetKind,
) -> bool {
    let is_code = |(label, row): (Label<'_>, u64)| match label {
        Label::Byte(byte) if kind == AlphabetKind::Chars && byte.is_ascii() => false,
        _ => with_stored(
            kind,
            label,
            |stored| matches!(stored, Stored::Code(code) if u64::from(code) == codes.get(row)),
        ),
    };
    codes.is_tidy() && labels.zip(0..).all(is_code)
}

/// Whether `direct` leads from each code to its symbol, as far as the writer chose to take it.
fn is_inverse(direct: Packed<'_>, codes: Packed<'_>) -> bool {
    let mut passed = 0;
    let is_right = |code: u64| {
        let is_next = passed < codes.len() && codes.get(passed) == code;
        passed += u64::from(is_next);
        direct.get(code) == if is_next { passed } else { 0 }
    };
    direct.is_tidy() && (0..direct.len()).all(is_right)
}
