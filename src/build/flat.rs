//! Keys that were given whole, kept as byte strings that sort as their symbols do.
//!
//! A byte is itself. A character is its UTF-8, and a stray byte follows a mark above all of that.
//! A token or integer is its code in four bytes, most significant first.

use super::outline::{Outline, too_many_nodes};
use super::strings::Strings;
use crate::alphabet::AlphabetKind;
use crate::bits::BitSet;
use crate::error::Result;
use crate::sections::MAX_TRIE_NODES;
use crate::sections::symbols::STRAY;

const STRAY_MARK: u8 = 0xff;

pub(super) struct FlatKeys {
    kind: AlphabetKind,
    pub(super) strings: Strings,
    /// Each record's weight, up to the last that is not 1.
    weights: Vec<u64>,
}

impl FlatKeys {
    pub(super) fn new(kind: AlphabetKind) -> Self {
        Self { kind, strings: Strings::default(), weights: Vec::new() }
    }

    /// Appends one symbol to the key being written.
    #[inline]
    pub(super) fn append(&mut self, code: u32) {
        match (self.kind, char::from_u32(code)) {
            (AlphabetKind::Bytes, _) => self.strings.append(&[code as u8]),
            (AlphabetKind::Chars, Some(c)) => {
                self.strings.append(c.encode_utf8(&mut [0; 4]).as_bytes())
            }
            (AlphabetKind::Chars, None) => self.strings.append(&[STRAY_MARK, code as u8]),
            _ => self.strings.append(&code.to_be_bytes()),
        }
    }

    /// Ends the key being written.
    #[inline]
    pub(super) fn commit(&mut self, weight: u64) {
        if weight != 1 {
            self.weights.resize(self.strings.len(), 1);
            self.weights.push(weight);
        }
        self.strings.commit();
    }

    pub(super) fn weight(&self, record: u32) -> u64 {
        self.weights.get(record as usize).copied().unwrap_or(1)
    }

    /// The code of the first symbol of `bytes`, and its length.
    #[inline]
    pub(super) fn decode(&self, bytes: &[u8]) -> (u32, usize) {
        let lead = bytes[0];
        match (self.kind, lead) {
            (AlphabetKind::Bytes, _) | (AlphabetKind::Chars, ..0x80) => (lead.into(), 1),
            (AlphabetKind::Chars, STRAY_MARK) => (STRAY + u32::from(bytes[1]), 2),
            (AlphabetKind::Chars, _) => {
                let len = lead.leading_ones() as usize;
                let mut code = u32::from(lead & (0x7f >> len));
                for byte in &bytes[1..len] {
                    code = code << 6 | u32::from(byte & 0x3f);
                }
                (code, len)
            }
            _ => (u32::from_be_bytes([lead, bytes[1], bytes[2], bytes[3]]), 4),
        }
    }

    /// Replaces the code of each token or integer by `places[code]`.
    pub(super) fn renumber(&mut self, places: &[u32]) {
        for code in self.strings.bytes_mut().as_chunks_mut().0 {
            *code = places[u32::from_be_bytes(*code) as usize].to_be_bytes();
        }
    }

    /// Sorts the keys into a trie. `place` is told each record's number and its key's id.
    pub(super) fn into_outline(self, mut place: impl FnMut(u32, u32)) -> Result<Outline> {
        let order = self.strings.sorted();
        let mut outline = Outline::root();
        let mut key_nodes: Vec<u32> = Vec::new();
        // Where each symbol of the previous key ends, after a 0 for the root.
        let mut ends = vec![0];
        let mut previous: Option<&[u8]> = None;
        for (at, &record) in order.iter().enumerate() {
            self.strings.prefetch(&order, at);
            let key = self.strings.get(record);
            let shared = common_prefix(previous.unwrap_or_default(), key);
            if shared < key.len() || previous.is_none() {
                while ends[ends.len() - 1] > shared {
                    ends.pop();
                }
                let mut offset = ends[ends.len() - 1];
                while offset < key.len() {
                    let (code, len) = self.decode(&key[offset..]);
                    offset += len;
                    outline.labels.push(code);
                    outline.depths.push(ends.len() as u32);
                    ends.push(offset);
                }
                if outline.labels.len() > MAX_TRIE_NODES as usize {
                    return Err(too_many_nodes());
                }
                key_nodes.push(outline.labels.len() as u32 - 1);
                outline.weights.push(0);
            }
            let id = key_nodes.len() - 1;
            outline.weights[id] += self.weight(record);
            place(record, id as u32);
            previous = Some(key);
        }
        outline.keys = BitSet::new(outline.labels.len());
        key_nodes.iter().for_each(|&node| outline.keys.set(node as usize));
        Ok(outline)
    }
}

#[inline]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let (a_words, b_words) = (a.as_chunks::<8>().0, b.as_chunks::<8>().0);
    let start = 8 * a_words.iter().zip(b_words).take_while(|(a, b)| a == b).count();
    start + a[start..].iter().zip(&b[start..]).take_while(|(a, b)| a == b).count()
}
