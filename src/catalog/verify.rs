//! Deep verification: whether a file is the catalog of the records that it holds.
//!
//! The index is checked as any other is. Then the records are encoded again, and the tables, the keys
//! and their weights are compared with what that gives.

use super::encode::{Encoded, encode};
use super::tables::{NAMES, RECORDS};
use super::{Added, Catalog, CatalogBuilder, NewRecord};
use crate::error::Result;
use crate::file::{Source, damaged_section};

const STRAYS: &str = "it does not follow from the records, so it or they have changed";

impl Catalog<'_> {
    /// Does all that [`verify`](Self::verify) does, and checks the structures too. That takes nearly
    /// the time and the memory of a build.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::DamagedSection`](crate::ErrorKind::DamagedSection) for the first that is bad.
    pub fn verify_deep(&self) -> Result<()> {
        let index = self.tables().index;
        let compared = || self.compare().map_err(|error| index.named(error));
        index.verify_deep().and_then(|()| compared()).map_err(|error| error.of_catalog())
    }

    fn compare(&self) -> Result<()> {
        let Encoded { sections, keys, weights } = self.encode_again()?;
        let index = self.tables().index;
        let file = index.as_sections().file;
        if let Some((name, _)) = sections.iter().find(|(name, made)| file.find(name) != Some(made))
        {
            return Err(damaged_section(name, STRAYS));
        }
        let mut speller = index.speller();
        let are_alike = index.len() == keys.len()
            && *index.alphabet() == crate::Alphabet::chars()
            && index.keys().zip(keys.iter()).all(|(key, made)| speller.spell(key.node()) == made);
        if !are_alike {
            return Err(damaged_section("trie.labels", STRAYS));
        }
        if !index.keys().map(|key| key.weight()).eq(weights) {
            return Err(damaged_section("weights.sums", STRAYS));
        }
        Ok(())
    }

    fn encode_again(&self) -> Result<Encoded> {
        let tables = self.tables();
        let mut records = Vec::from_iter(self.records());
        records.sort_by_key(|record| tables.number(record.rank));
        let names: u64 = records.iter().map(|it| tables.names(it.rank).len() as u64).sum();
        let numbers = Vec::from_iter(records.iter().map(|record| tables.number(record.rank)));
        if names != tables.name_count().into() || !numbers.is_sorted_by(|a, b| a < b) {
            return Err(damaged_section(RECORDS, "two records share a name or a number"));
        }
        let mut builder = CatalogBuilder::new();
        builder.set_any_order(self.is_any_order());
        self.fields().for_each(|field| _ = builder.add_field(field));
        for record in records {
            let mut new = NewRecord::new(record.name()).with_aliases(record.aliases());
            (new.weight, new.fields) = (record.weight(), record.fields().collect());
            new.id = (tables.ids.len() > 0).then(|| record.id());
            if !builder.add(new).is_ok_and(|added| added != Added::Nameless) {
                return Err(damaged_section(NAMES, "a record has no name, or a bad id or weight"));
            }
        }
        builder.records.rows.iter_mut().zip(numbers).for_each(|(row, number)| row.number = number);
        Ok(encode(builder.records, 1))
    }
}
