//! The alphabet: its rules, and the sorted table that maps labels to dense symbols and back.
//!
//! A character or byte is found in O(1) through a direct table of O(σ) entries, or by binary
//! search if it lies beyond that. Tokens and integers are found by binary search.

use crate::alphabet::{Alphabet, AlphabetKind, Anchor, Label, Normalization};
use crate::bits::{Packed, first_not, pack};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::Symbol;

const RULES: &str = "alphabet.rules";
const SYMBOLS: &str = "alphabet.symbols";
pub(crate) const NAMES: &[&str] = &[RULES, SYMBOLS];

const KINDS: [AlphabetKind; 4] =
    [AlphabetKind::Chars, AlphabetKind::Bytes, AlphabetKind::Tokens, AlphabetKind::Ints];
const FORMS: [Option<Normalization>; 3] =
    [None, Some(Normalization::Nfc), Some(Normalization::Nfkc)];

/// Among characters, the code of a stray byte is this plus the byte, so that it sorts last.
pub(crate) const STRAY: u32 = char::MAX as u32 + 1;

/// How the table holds a label. Both forms sort as the labels do.
pub(crate) enum Stored<'a> {
    Code(u32),
    Text(&'a [u8]),
}

/// Calls `visit` with the stored form of a label that suits `kind`.
#[inline(always)]
pub(crate) fn with_stored<T>(
    kind: AlphabetKind,
    label: Label<'_>,
    visit: impl FnOnce(Stored<'_>) -> T,
) -> T {
    match label {
        Label::Char(c) => visit(Stored::Code(c.into())),
        Label::Byte(byte) if kind == AlphabetKind::Chars => {
            visit(Stored::Code(STRAY + u32::from(byte)))
        }
        Label::Byte(byte) => visit(Stored::Code(byte.into())),
        Label::Token(token) => visit(Stored::Text(token)),
        Label::Int(int) => visit(Stored::Text(&int.to_be_bytes())),
    }
}

/// Encodes an alphabet of characters or bytes, given their sorted codes.
pub(crate) fn encode_codes(alphabet: &Alphabet, codes: &[u32]) -> [Section; 2] {
    let direct_len =
        codes.last().map_or(0, |&last| (last as usize + 1).min(16 * codes.len() + 256));
    let mut direct = vec![0u32; direct_len];
    for (symbol, &code) in (1..).zip(codes).take_while(|&(_, &code)| (code as usize) < direct_len) {
        direct[code as usize] = symbol;
    }
    let tables = [codes, &direct].map(|table| pack(table.iter().map(|&value| [value])));
    [encode_rules(alphabet), (SYMBOLS, tables.concat())]
}

/// Encodes an alphabet of tokens or integers, given their sorted stored forms.
pub(crate) fn encode_texts<'t>(
    alphabet: &Alphabet,
    texts: impl Iterator<Item = &'t [u8]> + Clone,
) -> [Section; 2] {
    let ends = texts.clone().scan(0, |end, text| {
        *end += text.len() as u64;
        Some([*end])
    });
    let mut bytes = pack([[0]].into_iter().chain(ends));
    texts.for_each(|text| bytes.extend_from_slice(text));
    [encode_rules(alphabet), (SYMBOLS, bytes)]
}

fn encode_rules(alphabet: &Alphabet) -> Section {
    let kind = KINDS.iter().position(|&kind| kind == alphabet.kind());
    let form = FORMS.iter().position(|&form| form == alphabet.normalization());
    let [kind, form] = [kind, form].map(|code| code.expect("the tables are complete") as u8);
    let fixed = [kind, alphabet.is_uppercase().into(), form];
    (RULES, [&fixed, alphabet.delimiter().unwrap_or_default()].concat())
}

fn decode_rules(bytes: &[u8]) -> Option<Alphabet> {
    let (&[kind, uppercase @ 0..=1, form], delimiter) = bytes.split_first_chunk()? else {
        return None;
    };
    let mut alphabet = Alphabet::new(*KINDS.get(usize::from(kind))?);
    if uppercase == 1 {
        alphabet = alphabet.with_uppercase();
    }
    if let Some(form) = *FORMS.get(usize::from(form))? {
        alphabet =
            Some(alphabet.with_normalization(form)).filter(|it| it.normalization().is_some())?;
    }
    if delimiter.is_empty() {
        return Some(alphabet);
    }
    alphabet.is_split().then_some(alphabet)?.with_delimiter(delimiter).ok()
}

enum Table<'a> {
    /// `direct[code]` is the symbol plus 1, or 0 for none.
    Codes {
        codes: Packed<'a>,
        direct: Packed<'a>,
    },
    Texts {
        starts: Packed<'a>,
        text: &'a [u8],
    },
}

/// The alphabet, read in place.
pub(crate) struct Symbols<'a> {
    alphabet: Alphabet,
    table: Table<'a>,
    len: u32,
    /// The symbol of each byte that is one by itself, and otherwise [`NO_SYMBOL`].
    of_byte: [u32; 256],
}

const NO_SYMBOL: u32 = u32::MAX;

impl<'a> Symbols<'a> {
    pub(crate) fn open(file: &impl Source<'a>) -> Result<Self> {
        let alphabet = file.parse(RULES, decode_rules)?;
        let sigma = |len: u64| u32::try_from(len).ok().filter(|&len| len < super::MAX_TRIE_NODES);
        let (len, table) = if alphabet.is_split() {
            file.parse(SYMBOLS, |(starts, text): (Packed, _)| {
                Some((sigma(starts.len().checked_sub(1)?)?, Table::Texts { starts, text }))
            })?
        } else {
            file.parse(SYMBOLS, |(codes, direct): (Packed, _)| {
                Some((sigma(codes.len())?, Table::Codes { codes, direct }))
            })?
        };
        let mut symbols = Self { alphabet, table, len, of_byte: [NO_SYMBOL; 256] };
        symbols.of_byte = std::array::from_fn(|byte| symbols.byte_alone(byte as u8));
        Ok(symbols)
    }

    fn byte_alone(&self, mut byte: u8) -> u32 {
        if self.alphabet.is_uppercase() {
            byte.make_ascii_uppercase();
        }
        let label = match self.alphabet.kind() {
            AlphabetKind::Chars if byte.is_ascii() => Label::Char(byte.into()),
            AlphabetKind::Bytes => Label::Byte(byte),
            _ => return NO_SYMBOL,
        };
        self.find(label).map_or(NO_SYMBOL, |symbol| symbol.0)
    }

    /// Appends the symbols of `text` to `symbols`, or gives `None` if the index lacks one of them.
    pub(crate) fn encode(
        &self,
        text: &[u8],
        anchor: Anchor,
        symbols: &mut Vec<Symbol>,
    ) -> Option<()> {
        let mut all_known = true;
        let split = self.alphabet.split(text, anchor, |label| match self.find(label) {
            Some(symbol) => symbols.push(symbol),
            None => all_known = false,
        });
        (split.is_ok() && all_known).then_some(())
    }

    /// The symbol of a byte. One that is no symbol by itself gives one with the top bit set.
    #[inline(always)]
    pub(crate) fn of_byte(&self, byte: u8) -> Symbol {
        Symbol(self.of_byte[usize::from(byte)])
    }

    /// Encodes `text` into `room`, which has a place for each of its bytes, and gives the number
    /// of symbols. This is the quick way for the commonest text: `None` leaves the matter open.
    #[inline(always)]
    pub(crate) fn encode_quickly(&self, text: &[u8], room: &mut [Symbol]) -> Option<usize> {
        let mut all = 0;
        for (slot, &byte) in room.iter_mut().zip(text) {
            *slot = self.of_byte(byte);
            all |= slot.0;
        }
        // No symbol has the top bit, and `NO_SYMBOL` does.
        if all <= super::MAX_TRIE_NODES { Some(text.len()) } else { self.encode_pairs(text, room) }
    }

    /// The same for characters of up to two bytes, which cover most scripts that have letters.
    fn encode_pairs(&self, mut text: &[u8], room: &mut [Symbol]) -> Option<usize> {
        let Table::Codes { direct, .. } = &self.table else { return None };
        if self.alphabet.kind() != AlphabetKind::Chars || self.alphabet.normalization().is_some() {
            return None;
        }
        let mut len = 0;
        while let Some((&first, rest)) = text.split_first() {
            let symbol = if let (0xc2..=0xdf, &[second @ 0x80..=0xbf, ..]) = (first, rest) {
                text = &rest[1..];
                let code = u32::from(first & 0x1f) << 6 | u32::from(second & 0x3f);
                if u64::from(code) < direct.len() {
                    (direct.get(code) as u32).wrapping_sub(1)
                } else {
                    self.find(Label::Char(char::from_u32(code)?))?.0
                }
            } else {
                text = rest;
                self.of_byte[usize::from(first)]
            };
            *room.get_mut(len)? = Symbol(Some(symbol).filter(|&symbol| symbol < self.len)?);
            len += 1;
        }
        Some(len)
    }

    pub(crate) fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// σ, the number of symbols.
    pub(crate) fn len(&self) -> u32 {
        self.len
    }

    /// The symbol of a label that is in the alphabet's own form.
    #[inline(always)]
    pub(crate) fn find(&self, label: Label<'_>) -> Option<Symbol> {
        with_stored(self.alphabet.kind(), label, |stored| match (&self.table, stored) {
            (Table::Codes { direct, .. }, Stored::Code(code)) if u64::from(code) < direct.len() => {
                Some((direct.get(code) as u32).wrapping_sub(1))
                    .filter(|&symbol| symbol < self.len)
                    .map(Symbol)
            }
            (Table::Codes { codes, .. }, Stored::Code(code)) => {
                self.search(|symbol| codes.get(symbol), code.into())
            }
            (Table::Texts { starts, text }, Stored::Text(wanted)) => {
                self.search(|symbol| piece(starts, text, symbol), wanted)
            }
            _ => None,
        })
    }

    #[inline(never)]
    fn search<T: Ord>(&self, get: impl Fn(u32) -> T, wanted: T) -> Option<Symbol> {
        let place = first_not(0..self.len, |symbol| get(symbol) < wanted);
        (place < self.len && get(place) == wanted).then_some(Symbol(place))
    }

    #[inline(always)]
    pub(crate) fn label(&self, symbol: Symbol) -> Label<'a> {
        match (&self.table, self.alphabet.kind()) {
            (Table::Codes { codes, .. }, AlphabetKind::Chars) => {
                let code = codes.get(symbol.0) as u32;
                char::from_u32(code).map_or(Label::Byte(code as u8), Label::Char)
            }
            (Table::Codes { codes, .. }, _) => Label::Byte(codes.get(symbol.0) as u8),
            (Table::Texts { starts, text }, AlphabetKind::Ints) => {
                Label::Int(piece(starts, text, symbol.0).try_into().map_or(0, u64::from_be_bytes))
            }
            (Table::Texts { starts, text }, _) => Label::Token(piece(starts, text, symbol.0)),
        }
    }
}

fn piece<'a>(starts: &Packed<'_>, text: &'a [u8], symbol: u32) -> &'a [u8] {
    text.get(starts.get(symbol) as usize..starts.get(u64::from(symbol) + 1) as usize)
        .unwrap_or_default()
}
