//! Records that people look up by name: places, products, people, titles.
//!
//! A [`Catalog`] answers a search box with [`suggest`](Catalog::suggest), and matches messy names
//! with [`nearest`](Catalog::nearest). Both overlook case, accents and punctuation, and forgive typos.
//! It is one file, which is mapped as an [`Index`] is.
//!
//! ```
//! use ambitrie::catalog::{Catalog, NewRecord, Options};
//!
//! let towns = Catalog::from_records([
//!     NewRecord::new("Munich").with_aliases(["München"]).with_weight(1.5e6),
//!     NewRecord::new("Münchberg").with_weight(1e4),
//! ])?;
//! let found = towns.suggest("munhcen", &Options::new())?;
//! assert_eq!((found[0].record.name(), found[0].matched), ("Munich", "München"));
//! # Ok::<(), ambitrie::Error>(())
//! ```
//!
//! To keep one, add the records to a [`CatalogBuilder`], [`write`](CatalogBuilder::write) it, and
//! [`open`](Catalog::open) the file.

mod builder;
mod encode;
mod highlight;
mod nearest;
mod options;
mod record;
mod rows;
mod score;
mod suggest;
mod tables;
mod terms;
mod typed;
mod verify;
mod walk;

use std::fmt;
use std::path::Path;

pub use builder::{Added, CatalogBuilder, CatalogSummary};
pub use highlight::Suggestion;
pub use nearest::{Near, Sought};
pub use options::Options;
pub use record::{Id, NewRecord, Record};
use tables::Tables;

use crate::error::{Error, Result};
use crate::file::{SectionInfo, Storage};
use crate::index::Index;
use crate::inspect::Rows;
use crate::layout::Layout;

/// The most characters in a text that is looked up.
pub const MAX_TEXT: usize = 1000;

self_cell::self_cell!(
    struct Opened<'a> {
        owner: Index<'a>,
        #[covariant]
        dependent: Tables,
    }
);

/// A catalog, read in place from a mapped file or from any bytes. It is `Send` and `Sync`.
///
/// Opening checks every checksum, since damage could otherwise give wrong answers in silence. That
/// reads the whole file, at several gigabytes a second.
pub struct Catalog<'a>(Opened<'a>);

impl Catalog<'static> {
    /// Builds a catalog in memory, from [`NewRecord`]s or bare names.
    ///
    /// # Errors
    ///
    /// Those of [`CatalogBuilder::add`], and the same for a record with no name.
    pub fn from_records<'r>(records: impl IntoIterator<Item: Into<NewRecord<'r>>>) -> Result<Self> {
        let mut builder = CatalogBuilder::new();
        for (number, record) in records.into_iter().enumerate() {
            if builder.add(record)? == Added::Nameless {
                let problem = format!("record {number} has no name");
                return Err(crate::ErrorKind::BadRecord { problem }.into());
            }
        }
        builder.into_catalog()
    }

    /// Maps the file at `path`, and [verifies](Self::verify) it. As with [`Index::open`], the file
    /// may be replaced while it is open, but not changed in place.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`](crate::ErrorKind::Io), and those of [`from_bytes`](Self::from_bytes).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_unverified(path)?.verified()
    }

    /// Maps the file at `path` in O(1) time. If it is damaged, answers may be wrong, but nothing
    /// can panic, hang or read out of bounds.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open), as far as the header and the sizes of the sections tell.
    pub fn open_unverified(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.is_dir() {
            return Err(Error::not_a_catalog("a folder").at(path));
        }
        Self::new(Index::open_in(path, tables::ALL))
    }

    /// Takes over the bytes of a catalog's file, and verifies them.
    ///
    /// # Errors
    ///
    /// As for [`from_bytes`](Self::from_bytes).
    pub fn from_vec(bytes: Vec<u8>) -> Result<Self> {
        Self::new(Index::new(Storage::Owned(bytes), tables::ALL))?.verified()
    }
}

impl<'a> Catalog<'a> {
    /// Borrows the bytes of a catalog's file, and verifies them. They need no alignment.
    ///
    /// # Errors
    ///
    /// An [`ErrorKind`](crate::ErrorKind) that tells whether the bytes are no catalog, are cut short
    /// or overlong, are damaged, or are of a newer format.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        Self::new(Index::new(Storage::Borrowed(bytes), tables::ALL))?.verified()
    }

    fn new(index: Result<Index<'a>>) -> Result<Self> {
        let opened = index.and_then(|index| {
            Opened::try_new(index, |index| Tables::open(index).map_err(|error| index.named(error)))
        });
        opened.map(Self).map_err(Error::of_catalog)
    }

    fn verified(self) -> Result<Self> {
        self.verify().map(|()| self)
    }

    fn tables(&self) -> &Tables<'_> {
        self.0.borrow_dependent()
    }

    /// Checks every byte of the file against its checksums.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::DamagedSection`](crate::ErrorKind::DamagedSection) for the first that is bad.
    pub fn verify(&self) -> Result<()> {
        self.tables().index.verify().map_err(Error::of_catalog)
    }

    /// The number of records.
    #[must_use]
    pub fn len(&self) -> usize {
        self.tables().len() as usize
    }

    /// Whether there are no records.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// All the records, the heaviest first.
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> {
        let tables = self.tables();
        (0..tables.len()).map(move |rank| Record { tables, rank })
    }

    /// The names of the fields.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = &str> {
        let fields = self.tables().fields;
        (0..fields.len()).map(move |field| fields.get(field))
    }

    /// Whether it was built to take the words of a name in [any order](CatalogBuilder::set_any_order).
    #[must_use]
    pub fn is_any_order(&self) -> bool {
        self.tables().rules.is_any_order != 0
    }

    /// How its index is stored.
    #[must_use]
    pub fn layout(&self) -> Layout {
        self.tables().index.layout()
    }

    /// The path that it was opened from, if it was.
    #[must_use]
    pub fn path(&self) -> Option<&Path> {
        self.tables().index.path()
    }

    /// The whole file.
    #[must_use]
    pub fn as_bytes(&self) -> &[u8] {
        self.tables().index.as_bytes()
    }

    /// The file's sections, in the order in which they lie.
    pub fn sections(&self) -> impl ExactSizeIterator<Item = SectionInfo<'_>> {
        self.tables().index.sections()
    }

    /// Decodes the section called `name`, if there is one, as [`Index::section_rows`] does.
    #[must_use]
    pub fn section_rows(&self, name: &str) -> Option<Rows<'_>> {
        self.tables().rows(name).or_else(|| self.tables().index.section_rows(name))
    }
}

impl fmt::Debug for Catalog<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Catalog");
        debug.field("path", &self.path()).field("records", &self.len()).finish_non_exhaustive()
    }
}
