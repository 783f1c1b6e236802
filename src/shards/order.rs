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

use std::borrow::Cow;

use crate::alphabet::{Alphabet, AlphabetKind, Anchor, Label};
#[cfg(doc)]
use crate::build::Builder;
use crate::build::common_prefix;
use crate::error::Result;

const STRAY_LEAD: u8 = 0xfc;
const INT: usize = size_of::<u64>();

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
#[inline]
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

/// Calls `visit` with the label whose code is `code`.
pub(super) fn with_label<T>(
    kind: AlphabetKind,
    code: &[u8],
    visit: impl FnOnce(Label<'_>) -> T,
) -> T {
    match (kind, code) {
        (AlphabetKind::Tokens, _) => visit(Label::Token(&token(code))),
        (AlphabetKind::Ints, _) => visit(Label::Int(code.try_into().map_or(0, u64::from_be_bytes))),
        (AlphabetKind::Bytes, _) => visit(Label::Byte(code[0])),
        (AlphabetKind::Chars, &[lead @ STRAY_LEAD..=u8::MAX, rest]) => {
            visit(Label::Byte(lead << 6 | rest & 0x3f))
        }
        (AlphabetKind::Chars, _) => {
            let text = str::from_utf8(code).unwrap_or_default();
            visit(Label::Char(text.chars().next().unwrap_or_default()))
        }
    }
}

/// Whether each byte of `codes` is a symbol, and stands for itself.
pub(super) fn is_bytewise(kind: AlphabetKind, codes: &[u8]) -> bool {
    kind == AlphabetKind::Bytes || kind == AlphabetKind::Chars && codes.is_ascii()
}

fn token(code: &[u8]) -> Cow<'_, [u8]> {
    let escaped = &code[..code.len() - 1];
    if !escaped.contains(&1) {
        return Cow::Borrowed(escaped);
    }
    let (mut token, mut is_escaped) = (Vec::new(), false);
    for &byte in escaped {
        if is_escaped {
            token.push(byte - 1);
        } else if byte != 1 {
            token.push(byte);
        }
        is_escaped = !is_escaped && byte == 1;
    }
    token.into()
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The number of symbols in a sort key.
pub(super) fn len(kind: AlphabetKind, codes: &[u8]) -> usize {
    match kind {
        AlphabetKind::Bytes => codes.len(),
        AlphabetKind::Chars if codes.is_ascii() => codes.len(),
        AlphabetKind::Chars => codes.iter().filter(|&&byte| !is_continuation(byte)).count(),
        AlphabetKind::Tokens => codes.iter().filter(|&&byte| byte == 0).count(),
        AlphabetKind::Ints => codes.len() / INT,
    }
}

/// The code of each symbol in a sort key.
pub(super) fn split(kind: AlphabetKind, mut codes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let len = (1..=codes.len()).find(|&at| is_boundary(kind, codes, at))?;
        codes.split_off(..len)
    })
}

/// The symbols of the sort key `codes` after those that it shares with `previous`.
pub(super) fn unshared<'c>(kind: AlphabetKind, previous: &[u8], codes: &'c [u8]) -> &'c [u8] {
    &codes[whole_symbols(kind, codes, common_prefix(previous, codes))..]
}

/// The bytes of the symbols that lie wholly within the first `len` bytes of a sort key.
pub(super) fn whole_symbols(kind: AlphabetKind, codes: &[u8], len: usize) -> usize {
    (1..=len).rfind(|&at| is_boundary(kind, codes, at)).unwrap_or(0)
}

/// Whether a symbol ends after the first `at` bytes, of which there is at least one.
#[inline]
fn is_boundary(kind: AlphabetKind, codes: &[u8], at: usize) -> bool {
    match kind {
        AlphabetKind::Bytes => true,
        AlphabetKind::Chars => codes.get(at).is_none_or(|&next| !is_continuation(next)),
        AlphabetKind::Tokens => codes[at - 1] == 0,
        AlphabetKind::Ints => at.is_multiple_of(INT),
    }
}
