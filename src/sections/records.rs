//! The weight and the values of each key, by key id, in O(1) time each.
//!
//! The sections are absent if every weight is 1, or if no record has a value.

use std::ops::Range;

use crate::bits::{Monotone, MonotoneWriter};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::KeyId;

const WEIGHTS: &str = "weights.sums";
const LISTS: &str = "values.lists";
const STARTS: &str = "values.starts";
const TEXT: &str = "values.text";
pub(crate) const WEIGHT_NAMES: &[&str] = &[WEIGHTS];
pub(crate) const VALUE_NAMES: &[&str] = &[LISTS, STARTS, TEXT];

/// Encodes each key's weight.
pub(crate) fn encode_weights(weights: &[u64]) -> Section {
    (WEIGHTS, MonotoneWriter::sums(weights.iter().copied()))
}

/// Encodes the values, given how many each key has, and then all of them by key.
pub(crate) fn encode_values<'v>(
    counts: impl Iterator<Item = u64>,
    values: impl Iterator<Item = &'v [u8]>,
) -> [Section; 3] {
    let mut text = Vec::new();
    let lengths =
        values.inspect(|value| text.extend_from_slice(value)).map(|value| value.len() as u64);
    [(LISTS, MonotoneWriter::sums(counts)), (STARTS, MonotoneWriter::sums(lengths)), (TEXT, text)]
}

#[derive(Clone, Copy)]
struct Values<'a> {
    lists: Monotone<'a>,
    starts: Monotone<'a>,
    text: &'a [u8],
}

/// The weights and values, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Records<'a> {
    weights: Option<Monotone<'a>>,
    values: Option<Values<'a>>,
}

impl<'a> Records<'a> {
    pub(crate) fn open(file: &impl Source<'a>, keys: u32) -> Result<Self> {
        let by_key =
            |name| file.parse_if(name, |sums: &Monotone| sums.len() == u64::from(keys) + 1);
        let values = || -> Result<_> {
            Ok(Values {
                lists: by_key(LISTS)?,
                starts: file.parse(STARTS, Some)?,
                text: file.parse(TEXT, Some)?,
            })
        };
        Ok(Self {
            weights: file.find(WEIGHTS).map(|_| by_key(WEIGHTS)).transpose()?,
            values: file.find(LISTS).map(|_| values()).transpose()?,
        })
    }

    pub(crate) fn has_weights(&self) -> bool {
        self.weights.is_some()
    }

    pub(crate) fn has_values(&self) -> bool {
        self.values.is_some()
    }

    #[inline]
    pub(crate) fn weight(&self, key: KeyId) -> u64 {
        self.weights.as_ref().map_or(1, |weights| weights.between(key.0, key.0.wrapping_add(1)))
    }

    /// The first of the heaviest of `keys`, which are not none, and its weight.
    pub(crate) fn heaviest(&self, keys: Range<u32>) -> (u64, KeyId) {
        let weights = self.weights.as_ref();
        let (weight, key) =
            weights.map_or((1, keys.start), |it| it.largest_step(keys.start, keys.end));
        (weight, KeyId(key))
    }

    /// The numbers of the values of `key`.
    pub(crate) fn value_numbers(&self, key: KeyId) -> Range<u32> {
        let Some(Values { lists, starts, .. }) = self.values else { return 0..0 };
        let number = |key: u32| lists.get(key).min(starts.len().saturating_sub(1)) as u32;
        number(key.0)..number(key.0.wrapping_add(1))
    }

    pub(crate) fn value(&self, number: u32) -> &'a [u8] {
        let Some(Values { starts, text, .. }) = self.values else { return &[] };
        text.get(starts.get(number) as usize..starts.get(number.wrapping_add(1)) as usize)
            .unwrap_or_default()
    }
}
