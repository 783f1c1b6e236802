//! Sort keys: byte strings that compare as keys do, with no table of symbols.
//!
//! Each symbol has a code that starts no other, and codes sort as symbols do.
//!
//! | symbol | code |
//! |---|---|
//! | a byte | itself |
//! | a character | its UTF-8 |
//! | a stray byte among characters | its top two bits in a lead byte above those of UTF-8, and the rest in a continuation byte |
//! | a token | its bytes, with 0 and 1 written as 1 1 and 1 2, and then 0 |
//! | an integer | eight bytes, the most significant first |

use crate::alphabet::{Alphabet, AlphabetKind, Anchor, Label};
use crate::error::Result;

const STRAY_LEAD: u8 = 0xfc;

/// Bytes that compare as `key` does in an index with this alphabet. Two keys have the same bytes
/// just if they merge.
///
/// Use it to deal records out to the pieces of a [`ShardedDestination`](super::ShardedDestination).
/// Only the order is promised, so do not keep the bytes from one release to the next. Takes O(m)
/// time.
///
/// ```
/// use ambitrie::{Alphabet, shards::sort_key};
///
/// let ints = Alphabet::ints();
/// assert!(sort_key(&ints, "9 7")? < sort_key(&ints, "10")?);
/// assert_eq!(sort_key(&ints, "9 7")?, sort_key(&ints, "09  7")?);
/// # Ok::<(), ambitrie::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::BadSymbol`](crate::ErrorKind::BadSymbol) if a key of integers holds something else.
pub fn sort_key(alphabet: &Alphabet, key: impl AsRef<[u8]>) -> Result<Vec<u8>> {
    let mut codes = Vec::new();
    push_text(alphabet, key.as_ref(), &mut codes).map(|()| codes)
}

/// The [`sort_key`] of a key that is given symbol by symbol, as to [`Builder::add_labels`].
///
/// ```
/// use ambitrie::Alphabet;
/// use ambitrie::shards::{sort_key, sort_key_of_labels};
///
/// let tokens = Alphabet::tokens();
/// assert_eq!(sort_key_of_labels(&tokens, ["to", "be"])?, sort_key(&tokens, "to be")?);
/// # Ok::<(), ambitrie::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::BadSymbol`](crate::ErrorKind::BadSymbol) for a label that is not one symbol of
/// the alphabet.
pub fn sort_key_of_labels<'l>(
    alphabet: &Alphabet,
    key: impl IntoIterator<Item: Into<Label<'l>>>,
) -> Result<Vec<u8>> {
    let mut codes = Vec::new();
    for label in key {
        alphabet.with_label(label.into(), |label| push(alphabet.kind(), label, &mut codes))?;
    }
    Ok(codes)
}

pub(super) fn push_text(alphabet: &Alphabet, key: &[u8], codes: &mut Vec<u8>) -> Result<()> {
    if !alphabet.is_split() {
        let text = alphabet.canonical(key);
        if alphabet.kind() == AlphabetKind::Bytes || str::from_utf8(&text).is_ok() {
            codes.extend_from_slice(&text);
            return Ok(());
        }
    }
    alphabet.split(key, Anchor::Exact, |label| push(alphabet.kind(), label, codes))
}

/// Appends the code of a label that is in the alphabet's own form.
pub(super) fn push(kind: AlphabetKind, label: Label<'_>, codes: &mut Vec<u8>) {
    match label {
        Label::Byte(byte) if kind == AlphabetKind::Chars => {
            codes.extend([STRAY_LEAD | byte >> 6, 0x80 | byte & 0x3f]);
        }
        Label::Byte(_) | Label::Char(_) => label.write_to(codes),
        Label::Int(int) => codes.extend(int.to_be_bytes()),
        Label::Token(token) => {
            for &byte in token {
                if byte <= 1 { codes.extend([1, byte + 1]) } else { codes.push(byte) }
            }
            codes.push(0);
        }
    }
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The number of symbols in the sort key `codes` after those that it shares with `previous`.
pub(super) fn new_symbols(kind: AlphabetKind, previous: &[u8], codes: &[u8]) -> usize {
    let rest = &codes[crate::build::common_prefix(previous, codes)..];
    match (kind, rest) {
        (_, []) => 0,
        (AlphabetKind::Bytes, _) => rest.len(),
        (AlphabetKind::Chars, [_, rest @ ..]) => {
            1 + rest.iter().filter(|&&byte| !is_continuation(byte)).count()
        }
        (AlphabetKind::Tokens, _) => rest.iter().filter(|&&byte| byte == 0).count(),
        (AlphabetKind::Ints, _) => rest.len().div_ceil(size_of::<u64>()),
    }
}
