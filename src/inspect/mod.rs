//! A look inside an index file: the condition of its sections, and their contents as rows.
//!
//! This is for people. The names of sections and columns follow the file format, and change with it.

mod decode;
mod rows;

pub use crate::file::{Condition, Survey};
use crate::index::Index;
pub use rows::{Cell, Rows};

impl Index<'_> {
    /// Decodes the section called `name`, if there is one. One that this release does not know
    /// comes as bytes in hexadecimal.
    ///
    /// The call takes O(1) time. Each row then takes O(log σ), plus the length of its text.
    ///
    /// ```
    /// use ambitrie::inspect::Cell;
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # builder.add("banana")?;
    /// # let index = builder.into_index()?;
    /// let labels = index.section_rows("trie.labels").unwrap();
    /// assert_eq!(labels.columns(), ["node", "symbol", "label"]);
    /// let third = [Cell::Number(3), Cell::Number(2), Cell::Text(b"n".to_vec())];
    /// assert!(labels.range(3..4).eq([third]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn section_rows(&self, name: &str) -> Option<Rows<'_>> {
        let section = self.sections().find(|section| section.name == name)?;
        let bytes = &self.as_bytes()[section.offset as usize..][..section.bytes as usize];
        Some(decode::section(self.as_sections(), name).unwrap_or_else(|| Rows::hexadecimal(bytes)))
    }
}

impl Survey<'_> {
    /// As much of the section called `name` as the file has, in hexadecimal, in O(1) time.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// let bytes = builder.into_bytes()?;
    /// let survey = ambitrie::inspect::Survey::from_bytes(&bytes)?;
    /// assert_eq!(survey.section_rows("trie.labels").unwrap().columns(), ["row", "offset", "hex"]);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn section_rows(&self, name: &str) -> Option<Rows<'_>> {
        self.find(name).map(Rows::hexadecimal)
    }
}
