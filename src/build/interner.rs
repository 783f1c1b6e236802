//! Gives each distinct label a provisional code, until all are known and can be ranked.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::radix::invert;
use super::strings::Strings;
use crate::alphabet::{Alphabet, AlphabetKind, Label};
use crate::bits::BitSet;
use crate::file::Section;
use crate::sections::symbols::{self, Stored, with_stored};

/// Characters and bytes are their own codes. Tokens and integers are numbered as they come.
#[derive(Default)]
pub(super) struct Interner {
    texts: Strings,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Interner {
    /// The number of tokens or integers.
    pub(super) fn len(&self) -> usize {
        self.texts.len()
    }

    #[inline]
    pub(super) fn code(&mut self, kind: AlphabetKind, label: Label<'_>) -> u32 {
        let Self { texts, table, hasher } = self;
        with_stored(kind, label, |stored| match stored {
            Stored::Code(code) => code,
            Stored::Text(text) => {
                let hash = hasher.hash_one(text);
                if let Some(&code) = table.find(hash, |&code| texts.get(code) == text) {
                    return code;
                }
                let code = texts.len() as u32;
                texts.push(text);
                table.insert_unique(hash, code, |&code| hasher.hash_one(texts.get(code)));
                code
            }
        })
    }

    /// Sorts the tokens, and returns the code of each in that order, and the place of each code.
    pub(super) fn sort(&self) -> (Vec<u32>, Vec<u32>) {
        let sorted = self.texts.sorted();
        let mut places = vec![0; sorted.len()];
        invert(&sorted, &mut places);
        (sorted, places)
    }

    /// Turns `labels` into dense symbols, and returns σ and the alphabet's sections.
    ///
    /// The labels are codes of characters or bytes, or places in `sorted`.
    pub(super) fn densify(
        self,
        alphabet: &Alphabet,
        sorted: &[u32],
        labels: &mut [u32],
    ) -> (u32, [Section; 2]) {
        let mut used = BitSet::new(labels.iter().max().map_or(0, |&max| max as usize + 1));
        labels.iter().for_each(|&label| used.set(label as usize));
        let mut symbols = vec![0; used.len()];
        let used: Vec<u32> = used.ones().map(|label| label as u32).collect();
        invert(&used, &mut symbols);
        labels.iter_mut().for_each(|label| *label = symbols[*label as usize]);
        let sections = if alphabet.is_split() {
            symbols::encode_texts(
                alphabet,
                used.iter().map(|&place| self.texts.get(sorted[place as usize])),
            )
        } else {
            symbols::encode_codes(alphabet, &used)
        };
        (used.len() as u32, sections)
    }
}
