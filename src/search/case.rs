//! The symbols of an index that differ from a label only in case, by Unicode's simple folding.

use super::unicode::cases;
use crate::alphabet::Label;
use crate::bits::first_not;
use crate::ids::Symbol;
use crate::index::Symbols;

/// The symbols that fold as `label` does.
pub(super) fn variants(symbols: &Symbols<'_>, label: Label<'_>) -> Vec<Symbol> {
    let labels = match label {
        Label::Token(token) => return token_variants(symbols, token),
        Label::Char(c) => char_variants(c),
        Label::Byte(byte) if byte.is_ascii_alphabetic() => {
            vec![Label::Byte(byte.to_ascii_uppercase()), Label::Byte(byte.to_ascii_lowercase())]
        }
        _ => vec![label],
    };
    labels.into_iter().filter_map(|label| symbols.find(label)).collect()
}

fn char_variants(c: char) -> Vec<Label<'static>> {
    cases(c).into_iter().map(Label::Char).collect()
}

/// A text that is the same for all the cases of `text`.
pub(super) fn folded(text: &[u8]) -> Vec<u8> {
    let mut folded = Vec::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        for c in chunk.valid().chars() {
            let least = if c.is_ascii() { c.to_ascii_uppercase() } else { cases(c)[0] };
            Label::Char(least).write_to(&mut folded);
        }
        folded.extend_from_slice(chunk.invalid());
    }
    folded
}

/// Tokens are sorted, so those that start with one spelling of a prefix are a range. Each character
/// splits the ranges by its variants, and only spellings that some token has are ever tried.
fn token_variants(symbols: &Symbols<'_>, token: &[u8]) -> Vec<Symbol> {
    let after = |symbol: u32, prefix: usize| match symbols.label(Symbol(symbol)) {
        Label::Token(token) => token.get(prefix..).unwrap_or_default(),
        _ => &[],
    };
    let units = token.utf8_chunks().flat_map(|chunk| {
        let strays = chunk.invalid().iter().map(|&byte| vec![Label::Byte(byte)]);
        chunk.valid().chars().map(char_variants).chain(strays)
    });
    // Each range, with the length of the prefix that its tokens share.
    let mut ranges = vec![(0..symbols.len(), 0)];
    for unit in units {
        let mut narrower = Vec::new();
        for (mut range, prefix) in ranges {
            for variant in unit.iter().map(|label| label.to_bytes()) {
                let start = first_not(range.clone(), |symbol| after(symbol, prefix) < &variant[..]);
                range.start = first_not(start..range.end, |symbol| {
                    after(symbol, prefix).starts_with(&variant)
                });
                if start < range.start {
                    narrower.push((start..range.start, prefix + variant.len()));
                }
            }
        }
        ranges = narrower;
    }
    ranges.retain(|(range, prefix)| !range.is_empty() && after(range.start, *prefix).is_empty());
    ranges.into_iter().map(|(range, _)| Symbol(range.start)).collect()
}
