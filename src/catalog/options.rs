//! What a caller may ask of a lookup, and its filter as the catalog reads it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::tables::Tables;
use crate::error::{ErrorKind, Result};

/// The choices of [`suggest`](super::Catalog::suggest) and [`nearest`](super::Catalog::nearest).
///
/// ```
/// let options = ambitrie::catalog::Options::new()
///     .with_top(5)
///     .with_filter("country", ["AT", "CH", "DE"])
///     .with_filter("kind", ["city"]);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(super) top: Option<usize>,
    pub(super) fuzzy: Option<usize>,
    filters: Vec<(String, Vec<String>)>,
}

impl Options {
    /// The defaults, which need no tuning.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives at most `top` records. By default `suggest` gives 10, and `nearest` 1.
    pub fn with_top(self, top: usize) -> Self {
        Self { top: Some(top), ..self }
    }

    /// Allows up to so many `typos`. By default that follows from the length of the text. `suggest`
    /// takes more than 8 for 8.
    pub fn with_fuzzy(self, typos: usize) -> Self {
        Self { fuzzy: Some(typos), ..self }
    }

    /// Keeps only the records that have one of `values` in `field`, just as it is written. Another
    /// call for the same field adds alternatives, and one for another field must hold too.
    pub fn with_filter(
        mut self,
        field: &str,
        values: impl IntoIterator<Item: Into<String>>,
    ) -> Self {
        let values = values.into_iter().map(Into::into);
        match self.filters.iter_mut().find(|(name, _)| name == field) {
            Some((_, known)) => known.extend(values),
            None => self.filters.push((field.to_owned(), values.collect())),
        }
        self
    }
}

/// The records that a lookup may give.
#[derive(Clone)]
pub(super) struct Filter<'c> {
    tables: &'c Tables<'c>,
    /// Each field, with the sorted numbers of its allowed values. The rarest comes first.
    fields: Vec<(u32, Vec<u32>)>,
}

impl<'c> Filter<'c> {
    pub(super) fn new(tables: &'c Tables<'c>, options: &Options) -> Result<Self> {
        let mut filter = Self { tables, fields: Vec::new() };
        options.filters.iter().try_for_each(|(name, values)| filter.require(name, values))?;
        Ok(filter)
    }

    /// Lets only the records pass that also have one of `values` in the field `name`.
    pub(super) fn require(&mut self, name: &str, values: &[impl AsRef<str>]) -> Result<()> {
        let tables = self.tables;
        let names = (0..tables.fields.len()).map(|field| tables.fields.get(field));
        let Some(field) = names.clone().position(|known| known == name) else {
            let fields = names.map(str::to_owned).collect();
            return Err(ErrorKind::UnknownField { name: name.to_owned(), fields }.into());
        };
        let known = values.iter().filter_map(|text| tables.find_value(field as u32, text.as_ref()));
        let mut values = Vec::from_iter(known);
        values.sort_unstable();
        values.dedup();
        self.fields.push((field as u32, values));
        self.fields.sort_by_cached_key(|(_, values)| -> usize {
            values.iter().map(|&value| tables.holders(value).len()).sum()
        });
        Ok(())
    }

    pub(super) fn passes_all(&self) -> bool {
        self.fields.is_empty()
    }

    /// Whether it is clear that no record passes.
    pub(super) fn passes_none(&self) -> bool {
        self.tables.len() == 0 || self.fields.iter().any(|(_, values)| values.is_empty())
    }

    #[inline]
    pub(super) fn passes(&self, rank: u32) -> bool {
        let cell = |field| self.tables.cell(field, rank);
        self.fields.iter().all(|(field, values)| values.binary_search(&cell(*field)).is_ok())
    }

    /// Some records in order of rank, among which are all that pass.
    pub(super) fn candidates(&self) -> Box<dyn Iterator<Item = u32> + 'c> {
        let tables = self.tables;
        let Some((_, values)) = self.fields.first() else { return Box::new(0..tables.len()) };
        let head = |start, end| (start < end).then(|| Reverse((tables.holder(start), start, end)));
        let lists = values.iter().map(|&value| tables.holders(value));
        let mut heads = BinaryHeap::from_iter(lists.filter_map(|list| head(list.start, list.end)));
        Box::new(std::iter::from_fn(move || {
            let mut least = heads.peek_mut()?;
            let Reverse((rank, at, end)) = *least;
            match head(at + 1, end) {
                Some(next) => *least = next,
                None => _ = PeekMut::pop(least),
            }
            Some(rank)
        }))
    }
}
