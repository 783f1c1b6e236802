//! The sections that a catalog has beside its index, each with its reader.
//!
//! Records are numbered by *rank*: the heaviest first, then the one with the shorter name, then the
//! earlier. The keys of the index are the folded names and their later words. A key leads to records
//! by its *postings*, and a record leads back to keys by its *entries*.
//!
//! As in an index, opening checks only sizes, and no reader trusts a stored value.

use std::ops::Range;

use zerocopy::little_endian::{F64, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::alphabet::fold::FOLDING;
use crate::bits::{Monotone, MonotoneWriter, Packed, Parse, first_not, take};
use crate::error::{ErrorKind, Result};
use crate::file::Source;
use crate::index::Index;
use crate::sections::CATALOG_MARK;

pub(super) const RULES: &str = CATALOG_MARK;
pub(super) const RECORDS: &str = "catalog.records";
pub(super) const WEIGHTS: &str = "catalog.weights";
pub(super) const NAMES: &str = "catalog.names";
pub(super) const IDS: &str = "catalog.ids";
pub(super) const ENTRIES: &str = "catalog.entries";
pub(super) const POSTINGS: &str = "catalog.postings";
pub(super) const FIELDS: &str = "catalog.fields";
pub(super) const VALUES: &str = "catalog.values";
pub(super) const CELLS: &str = "catalog.cells";
pub(super) const HOLDERS: &str = "catalog.holders";
pub(super) const ALL: &[&str] =
    &[RULES, RECORDS, WEIGHTS, NAMES, IDS, ENTRIES, POSTINGS, FIELDS, VALUES, CELLS, HOLDERS];

/// The version of these sections. The container and the index have one of their own.
pub(super) const VERSION: u32 = 1;

/// What holds for the whole catalog.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct Rules {
    pub(super) version: U32,
    pub(super) folding: U32,
    /// What is added to each weight, so that 0 too can be scaled.
    pub(super) floor: F64,
    pub(super) has_integer_ids: u8,
    pub(super) is_any_order: u8,
}

/// The lists of postings that each key has, in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum List {
    /// The key is a name of the record.
    Names,
    /// It is a word of such a name, and not the first.
    Words,
    /// It is such a name with its words sorted. Only `nearest` reads these.
    Sorted,
}

pub(super) const LISTS_PER_KEY: u32 = 3;

#[derive(Clone, Copy)]
pub(super) struct Posting {
    pub(super) rank: u32,
    pub(super) is_alias: bool,
}

/// A name of a record, or a later word of it, as a key.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) key: u32,
    pub(super) is_word: bool,
    /// The name's place among those of the record. All but 0 are aliases.
    pub(super) slot: u32,
}

/// A list of strings.
#[derive(Clone, Copy)]
pub(super) struct Texts<'a> {
    ends: Monotone<'a>,
    bytes: &'a [u8],
}

impl<'a> Parse<'a> for Texts<'a> {
    fn parse(bytes: &mut &'a [u8]) -> Option<Self> {
        let (ends, bytes): (Monotone<'_>, _) = Parse::parse(bytes)?;
        (1..=u32::MAX.into()).contains(&ends.len()).then_some(Self { ends, bytes })
    }
}

impl<'a> Texts<'a> {
    pub(super) fn encode<'t>(texts: impl Iterator<Item = &'t [u8]> + Clone) -> Vec<u8> {
        let mut bytes = MonotoneWriter::sums(texts.clone().map(|text| text.len() as u64));
        texts.for_each(|text| bytes.extend_from_slice(text));
        bytes
    }

    pub(super) fn len(&self) -> u32 {
        self.ends.len() as u32 - 1
    }

    /// One that is damaged reads as empty.
    pub(super) fn get(&self, at: u32) -> &'a str {
        let [start, end] = [at, at.wrapping_add(1)].map(|at| self.ends.get(at) as usize);
        self.bytes.get(start..end).and_then(|text| str::from_utf8(text).ok()).unwrap_or_default()
    }
}

/// `start..end`, cut to end by `len`.
fn within(start: u64, end: u64, len: u64) -> Range<u32> {
    let end = end.min(len).min(u32::MAX.into());
    start.min(end) as u32..end as u32
}

pub(super) struct Tables<'a> {
    pub(super) index: &'a Index<'a>,
    pub(super) rules: Rules,
    /// For each record and one more: its number in the input, its first name and its first entry.
    records: Packed<'a, 3>,
    /// Empty if every weight is 1.
    weights: &'a [F64],
    names: Texts<'a>,
    /// Empty if each id is the record's number.
    pub(super) ids: Texts<'a>,
    entries: Packed<'a, 2>,
    list_ends: Monotone<'a>,
    postings: Packed<'a, 2>,
    pub(super) fields: Texts<'a>,
    /// Where the values of each field end.
    field_ends: Monotone<'a>,
    pub(super) values: Texts<'a>,
    /// Field after field: the value of each record.
    cells: Packed<'a>,
    /// Where the records of each value end.
    holder_ends: Monotone<'a>,
    holders: Packed<'a>,
}

impl<'a> Tables<'a> {
    pub(super) fn open(index: &'a Index<'a>) -> Result<Self> {
        let file = &index.as_sections().file;
        // When two sections disagree, only the checksums can tell which of them is damaged.
        Self::read(index, file).map_err(|error| file.verify().err().unwrap_or(error))
    }

    fn read(index: &'a Index<'a>, file: &impl Source<'a>) -> Result<Self> {
        let numbers = file.parse(RULES, |mut bytes: &[u8]| take::<U32>(&mut bytes, 2))?;
        if numbers[0] > VERSION || numbers[1] > FOLDING {
            let section = format!("{RULES}, version {}, folding {}", numbers[0], numbers[1]);
            return Err(ErrorKind::UnknownSection { section }.into());
        }
        let rules = file.parse(RULES, |bytes| {
            let is_ranked = index.is_empty() || index.has_weights();
            Rules::read_from_bytes(bytes).ok().filter(|it| {
                let are_flags = it.has_integer_ids <= 1 && it.is_any_order <= 1;
                it.version != 0 && it.folding != 0 && are_flags && is_ranked
            })
        })?;
        let records =
            file.parse_if(RECORDS, |it: &Packed<3>| (1..=u32::MAX.into()).contains(&it.len()))?;
        let len = records.len() - 1;
        let (field_ends, fields) = file
            .parse_if(FIELDS, |(ends, names): &(Monotone, Texts)| ends.len() == names.ends.len())?;
        let cell_count = len * u64::from(fields.len());
        let values: Texts<'_> = file.parse(VALUES, Some)?;
        let (holder_ends, holders) =
            file.parse_if(HOLDERS, |(ends, all): &(Monotone, Packed)| {
                ends.len() == values.ends.len() && all.len() == cell_count
            })?;
        let lists = index.len() as u64 * u64::from(LISTS_PER_KEY);
        let (list_ends, postings) = file.parse_if(POSTINGS, |(ends, _): &(Monotone, _)| {
            ends.len() == lists + 1 && lists < u32::MAX.into()
        })?;
        Ok(Self {
            index,
            rules,
            records,
            weights: file.parse(WEIGHTS, |bytes| {
                <[F64]>::ref_from_bytes(bytes)
                    .ok()
                    .filter(|it| [0, len].contains(&(it.len() as u64)))
            })?,
            names: file.parse(NAMES, Some)?,
            ids: file.parse_if(IDS, |ids: &Texts| [0, len].contains(&ids.len().into()))?,
            entries: file.parse(ENTRIES, Some)?,
            list_ends,
            postings,
            fields,
            field_ends,
            values,
            cells: file.parse_if(CELLS, |cells: &Packed| cells.len() == cell_count)?,
            holder_ends,
            holders,
        })
    }

    /// The number of records.
    pub(super) fn len(&self) -> u32 {
        self.records.len() as u32 - 1
    }

    pub(super) fn number(&self, rank: u32) -> u64 {
        self.records.row(rank)[0]
    }

    #[inline]
    pub(super) fn weight(&self, rank: u32) -> f64 {
        self.weights.get(rank as usize).map_or(1.0, |weight| weight.get())
    }

    /// What a record scores before the fit of the text is counted in.
    #[inline]
    pub(super) fn merit(&self, rank: u32) -> f64 {
        self.weight(rank) + self.rules.floor.get()
    }

    /// What the record has of the `column` of `records`, which counts up to `len`.
    #[inline]
    fn part(&self, rank: u32, column: usize, len: u64) -> Range<u32> {
        let [start, end] = [0, 1].map(|next| self.records.row(u64::from(rank) + next)[column]);
        within(start, end, len)
    }

    /// The number of names and aliases of all the records.
    pub(super) fn name_count(&self) -> u32 {
        self.names.len()
    }

    /// The record's name, and then its aliases.
    pub(super) fn names(&self, rank: u32) -> impl ExactSizeIterator<Item = &'a str> + use<'a> {
        let names = self.names;
        self.part(rank, 1, names.len().into()).map(move |at| names.get(at))
    }

    pub(super) fn name(&self, rank: u32, slot: u32) -> &'a str {
        let at = self.part(rank, 1, self.names.len().into()).nth(slot as usize);
        at.map_or("", |at| self.names.get(at))
    }

    /// For each name of the record: its key, and then those of its later words.
    #[inline]
    pub(super) fn entries(&self, rank: u32) -> impl ExactSizeIterator<Item = Entry> {
        let mut names = 0u32;
        self.part(rank, 2, self.entries.len()).map(move |at| {
            let [key, is_word] = self.entries.row(at);
            names += u32::from(is_word == 0);
            Entry { key: key as u32, is_word: is_word != 0, slot: names.saturating_sub(1) }
        })
    }

    /// Starts to load where the record's entries are.
    #[inline]
    pub(super) fn prefetch_record(&self, rank: u32) {
        self.records.prefetch_row(rank);
    }

    /// Starts to load the record's first entries.
    #[inline]
    pub(super) fn prefetch_entries(&self, rank: u32) {
        self.entries.prefetch_row(self.records.row(rank)[2]);
    }

    /// The places of the postings of one list, which has its best first.
    #[inline]
    pub(super) fn list(&self, key: u32, list: List) -> Range<u32> {
        let at = key.wrapping_mul(LISTS_PER_KEY).wrapping_add(list as u32);
        within(self.list_ends.get(at), self.list_ends.get(at.wrapping_add(1)), self.postings.len())
    }

    /// The places of all the postings of `keys`.
    pub(super) fn lists(&self, keys: &Range<u32>) -> Range<u32> {
        let end_before = |key: u32| self.list_ends.get(key.wrapping_mul(LISTS_PER_KEY));
        within(end_before(keys.start), end_before(keys.end), self.postings.len())
    }

    /// The catalog must have a record.
    #[inline]
    pub(super) fn posting(&self, at: u32) -> Posting {
        let [rank, is_alias] = self.postings.row(at);
        Posting { rank: (rank as u32).min(self.len() - 1), is_alias: is_alias != 0 }
    }

    /// Calls `each` with the records of all the postings of `keys`, a few at a time.
    pub(super) fn for_each_rank(&self, keys: &[Range<u32>], each: &mut dyn FnMut(&[u32])) {
        let (mut ranks, mut done) = ([0; 256], 0);
        for postings in keys.iter().map(|keys| self.lists(keys)) {
            // No posting is read twice, even in a damaged file.
            let mut rest = postings.start.max(done)..postings.end;
            done = done.max(postings.end);
            while !rest.is_empty() {
                let ranks = &mut ranks[..rest.len().min(256)];
                ranks
                    .iter_mut()
                    .zip(&mut rest)
                    .for_each(|(rank, at)| *rank = self.posting(at).rank);
                each(ranks);
            }
        }
    }

    /// The number of the value that a record has in `field`.
    #[inline]
    pub(super) fn cell(&self, field: u32, rank: u32) -> u32 {
        self.cells.get(u64::from(field) * u64::from(self.len()) + u64::from(rank)) as u32
    }

    pub(super) fn value(&self, number: u32) -> &'a str {
        self.values.get(number)
    }

    /// The number of a value of `field`, if some record has it.
    pub(super) fn find_value(&self, field: u32, text: &str) -> Option<u32> {
        let [start, end] = [field, field + 1].map(|at| self.field_ends.get(at));
        let values = within(start, end, self.values.len().into());
        let at = first_not(values.clone(), |at| self.values.get(at) < text);
        (values.contains(&at) && self.values.get(at) == text).then_some(at)
    }

    /// The places of the records that have a value, which are in order of rank.
    pub(super) fn holders(&self, value: u32) -> Range<u32> {
        within(self.holder_ends.get(value), self.holder_ends.get(value + 1), self.holders.len())
    }

    /// The catalog must have a record.
    #[inline]
    pub(super) fn holder(&self, at: u32) -> u32 {
        (self.holders.get(at) as u32).min(self.len() - 1)
    }
}
