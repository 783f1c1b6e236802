//! Deep verification: whether a file is an index of the records that it holds.
//!
//! The alphabet, the trie's shape and labels, and the records say *what* is indexed, and are checked
//! by their invariants. The jump table is a cache whose entries the writer chose, so each is checked
//! against the links. Every other section follows from those: the builder makes it again, and the two
//! are compared.

mod alphabet;
mod compare;
mod jump;
mod records;
mod trie;

use compare::Comparison;
pub(crate) use trie::read as read_trie;

use crate::build;
use crate::error::Result;
use crate::file::damaged_section;
use crate::index::Index;
use crate::sections::Sections;

impl Index<'_> {
    /// Does what [`verify`](Self::verify) does, and checks the structures too. That catches damage
    /// under correct checksums, as from faulty memory during a build or from another program.
    ///
    /// If it passes, every answer is right for the keys, weights and values that the index lists.
    /// It cannot tell whether those are the ones that were meant.
    ///
    /// Takes O(n) time and memory, a little less than the build did, and uses all cores.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # builder.add("banana")?;
    /// let index = builder.into_index()?;
    /// index.verify_deep()?;
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::DamagedSection`](crate::ErrorKind::DamagedSection) for the first that is bad.
    /// If a sound trie and a section that is made from it disagree, it names that section.
    pub fn verify_deep(&self) -> Result<()> {
        self.verify()?;
        check(self.as_sections()).map_err(|error| self.named(error))
    }
}

fn check(sections: &Sections<'_>) -> Result<()> {
    alphabet::check(sections)?;
    let mut outline = trie::read(sections)?;
    outline.weights = records::read_weights(sections, &outline)?;
    records::check_values(sections)?;
    build::derive(outline, sections.shape, sections.weights, &mut Comparison::with(sections))?;
    jump::check(sections)
}

/// Blames `section` unless `holds`.
fn require(holds: bool, section: &str, problem: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(damaged_section(section, problem)) }
}
