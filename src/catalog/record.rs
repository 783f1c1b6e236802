//! A record on its way into a catalog, and one that is read from it.

use std::fmt;

use super::tables::Tables;

/// What a program knows a record by. It displays as the number or the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Id<'a> {
    /// An integer of any of the usual types.
    Integer(i128),
    /// Any text but the empty one.
    Text(&'a str),
}

impl<'a, T: AsRef<str> + ?Sized> From<&'a T> for Id<'a> {
    fn from(text: &'a T) -> Self {
        Self::Text(text.as_ref())
    }
}

macro_rules! ids_from {
    ($($integer:ty),+) => {$(
        impl From<$integer> for Id<'_> {
            fn from(number: $integer) -> Self {
                Self::Integer(number as i128)
            }
        }
    )+};
}
ids_from!(i32, u32, i64, u64, usize);

impl fmt::Display for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// A record to [add](super::CatalogBuilder::add) to a catalog. A bare name converts into one.
///
/// ```
/// use ambitrie::catalog::NewRecord;
///
/// let munich = NewRecord::new("Munich")
///     .with_aliases(["München", "Monaco di Baviera"])
///     .with_id(2867714)
///     .with_weight(1.5e6)
///     .with_field("country", "DE");
/// # ambitrie::catalog::CatalogBuilder::new().add(munich)?;
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct NewRecord<'a> {
    pub(super) name: &'a str,
    pub(super) aliases: Vec<&'a str>,
    pub(super) id: Option<Id<'a>>,
    pub(super) weight: f64,
    pub(super) fields: Vec<(&'a str, &'a str)>,
}

impl<'a> NewRecord<'a> {
    /// A record of weight 1, whose id is its number among those that were added, from 0.
    pub fn new(name: &'a str) -> Self {
        Self { name, aliases: Vec::new(), id: None, weight: 1.0, fields: Vec::new() }
    }

    /// Adds other text that finds the record. Blank aliases are left out.
    pub fn with_aliases<T: AsRef<str> + ?Sized + 'a>(
        mut self,
        aliases: impl IntoIterator<Item = &'a T>,
    ) -> Self {
        self.aliases.extend(aliases.into_iter().map(T::as_ref));
        self
    }

    /// Sets its id. Either every record of a catalog has one, or none has.
    pub fn with_id(self, id: impl Into<Id<'a>>) -> Self {
        Self { id: Some(id.into()), ..self }
    }

    /// Sets its popularity: any finite number from 0.
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// Sets a text that is kept and can be filtered on. Records that lack the field have it empty.
    pub fn with_field(mut self, name: &'a str, value: &'a str) -> Self {
        self.fields.push((name, value));
        self
    }
}

impl<'a, T: AsRef<str> + ?Sized> From<&'a T> for NewRecord<'a> {
    fn from(name: &'a T) -> Self {
        Self::new(name.as_ref())
    }
}

/// A record of a catalog, read in place. Each call takes O(1) time for each text that it gives.
#[derive(Clone, Copy)]
pub struct Record<'c> {
    pub(super) tables: &'c Tables<'c>,
    pub(super) rank: u32,
}

impl std::fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Record")
            .field("id", &self.id())
            .field("name", &self.name())
            .finish_non_exhaustive()
    }
}

impl<'c> Record<'c> {
    /// Its id. That is an integer if the ids of all the records were.
    #[must_use]
    pub fn id(self) -> Id<'c> {
        let Tables { ids, rules, .. } = self.tables;
        if ids.len() == 0 {
            return Id::Integer(self.tables.number(self.rank).into());
        }
        let text = ids.get(self.rank);
        let number = (rules.has_integer_ids != 0).then(|| text.parse().ok()).flatten();
        number.map_or(Id::Text(text), Id::Integer)
    }

    /// Its name, as it was given.
    #[must_use]
    pub fn name(self) -> &'c str {
        self.tables.name(self.rank, 0)
    }

    /// Its aliases, as they were given.
    pub fn aliases(self) -> impl Iterator<Item = &'c str> {
        self.tables.names(self.rank).skip(1)
    }

    /// Its popularity.
    #[must_use]
    pub fn weight(self) -> f64 {
        self.tables.weight(self.rank)
    }

    /// The name of each field of the catalog, with this record's value.
    pub fn fields(self) -> impl ExactSizeIterator<Item = (&'c str, &'c str)> {
        let Self { tables, rank } = self;
        let named = move |field| (tables.fields.get(field), tables.value(tables.cell(field, rank)));
        (0..tables.fields.len()).map(named)
    }

    /// Its value of the field `name`, if the catalog has that field.
    #[must_use]
    pub fn field(self, name: &str) -> Option<&'c str> {
        self.fields().find(|&(field, _)| field == name).map(|(_, value)| value)
    }
}
