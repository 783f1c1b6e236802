//! The reader: an index over mapped or borrowed bytes, and the queries on it.

mod batch;
mod compact;
mod count;
mod cursor;
mod dispatch;
mod encode;
mod extensions;
mod find;
mod full;
mod heaviest;
mod keys;
mod locus;
mod lookup;
mod maximal;
mod memo;
mod paths;
mod roll;
mod speller;
mod trail;
mod trie;
mod unsettled;

use std::fmt;
use std::path::{Path, PathBuf};

pub use count::Count;
pub use cursor::Cursor;
pub use extensions::{Extensions, Side};
pub(crate) use full::Full;
pub(crate) use heaviest::Heaviest;
pub use keys::{Key, Keys, Locations};
pub(crate) use locus::Answers;
pub use paths::Paths;
pub use speller::Speller;
pub(crate) use trail::Trail;
pub use trie::Trie;

use crate::alphabet::{Alphabet, Label};
use crate::error::{Error, Result};
use crate::file::{SectionInfo, Storage};
use crate::ids::Symbol;
use crate::layout::Layout;
pub(crate) use crate::sections::symbols::Symbols;
use crate::sections::{Opened, Sections};

/// An index, read in place from a mapped file or from any bytes.
///
/// Opening takes O(1) time and memory: it checks the header and that the sections' sizes agree.
/// [`verify`](Self::verify) checks every byte. A damaged file that was not verified can give wrong
/// answers, but cannot cause a panic, a hang or a read out of bounds.
///
/// An index is `Send` and `Sync`. The lifetime is that of borrowed bytes, and otherwise `'static`.
///
/// ```
/// use ambitrie::{Builder, Count, Index};
///
/// let mut builder = Builder::default();
/// builder.add("banana")?;
/// let bytes = builder.into_bytes()?;
///
/// let index = Index::from_bytes(&bytes)?;
/// index.verify()?;
/// assert_eq!(index.count("ana", Count::Occurrences), 2);
/// # Ok::<(), ambitrie::Error>(())
/// ```
pub struct Index<'a> {
    opened: Opened<'a>,
    path: Option<PathBuf>,
}

impl Index<'static> {
    /// Maps the file at `path`.
    ///
    /// Building a new index at the same path is safe: this one keeps reading the old file. But the
    /// file must not be changed in place while it is open. If another program truncates it or
    /// copies over it, answers may be wrong, and the system may end this process with `SIGBUS`.
    /// Where that can happen, own the bytes: `Index::from_vec(std::fs::read(path)?)`.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("words.ambi");
    /// # ambitrie::Builder::default().write(&path)?;
    /// let index = ambitrie::Index::open(&path)?;
    /// assert!(index.is_empty());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`](crate::ErrorKind::Io), and those of [`from_bytes`](Self::from_bytes).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_in(path.as_ref(), &[])
    }

    /// Maps the index of a file that also has the sections of a `catalog`.
    pub(crate) fn open_in(path: &Path, catalog: &[&str]) -> Result<Self> {
        let index = Storage::map(path).and_then(|storage| Self::new(storage, catalog));
        Ok(Self { path: Some(path.to_owned()), ..index.map_err(|error| error.at(path))? })
    }

    /// Takes over the bytes of an index file.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// let index = ambitrie::Index::from_vec(builder.into_bytes()?)?;
    /// assert_eq!(index.len(), 4);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`from_bytes`](Self::from_bytes).
    pub fn from_vec(bytes: Vec<u8>) -> Result<Self> {
        Self::new(Storage::Owned(bytes), &[])
    }
}

impl<'a> Index<'a> {
    /// Borrows the bytes of an index file. They need no alignment.
    ///
    /// ```
    /// use ambitrie::Index;
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// let bytes = builder.into_bytes()?;
    /// assert_eq!(Index::from_bytes(&bytes)?.as_bytes(), bytes);
    /// assert!(Index::from_bytes(&bytes[..100]).is_err());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// An [`ErrorKind`](crate::ErrorKind) that tells whether the bytes are no index, are cut short
    /// or overlong, have a damaged header or section, or are of a newer format.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        Self::new(Storage::Borrowed(bytes), &[])
    }

    pub(crate) fn new(storage: Storage<'a>, catalog: &[&str]) -> Result<Self> {
        Ok(Self { opened: Opened::open(storage, catalog)?, path: None })
    }

    #[inline]
    pub(crate) fn as_sections(&self) -> &Sections<'_> {
        self.opened.sections()
    }

    pub(crate) fn storage(&self) -> &Storage<'_> {
        self.opened.storage()
    }

    pub(crate) fn symbol_table(&self) -> &Symbols<'_> {
        &self.as_sections().symbols
    }

    /// The checksum of the file's header, which covers those of all the sections.
    pub(crate) fn crc32(&self) -> u32 {
        self.as_sections().file.crc32()
    }

    /// Checks every byte of the file: each section against its CRC-32, and the padding.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// index.verify()?;
    /// let labels = index.sections().find(|section| section.name == "trie.labels").unwrap();
    /// let mut bytes = index.as_bytes().to_vec();
    /// bytes[labels.offset as usize] ^= 1;
    /// assert!(ambitrie::Index::from_vec(bytes)?.verify().is_err());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::DamagedSection`](crate::ErrorKind::DamagedSection) for the first that is bad.
    pub fn verify(&self) -> Result<()> {
        self.as_sections().file.verify().map_err(|error| self.named(error))
    }

    /// Adds the file's path to `error`, if there is a file.
    pub(crate) fn named(&self, error: Error) -> Error {
        match &self.path {
            Some(path) => error.at(path),
            None => error,
        }
    }

    /// The path that it was [opened](Self::open) from, if it was.
    #[must_use]
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The whole file.
    #[must_use]
    pub fn as_bytes(&self) -> &[u8] {
        self.as_sections().file.bytes()
    }

    /// The file's format version.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert!(index.format_version() <= ambitrie::FORMAT_VERSION);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn format_version(&self) -> u32 {
        self.as_sections().file.version()
    }

    /// How the index is stored.
    #[must_use]
    pub fn layout(&self) -> Layout {
        self.as_sections().shape.layout
    }

    /// The file's sections, in the order in which they lie.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let stored: u64 = index.sections().map(|section| section.bytes).sum();
    /// assert!(stored < index.as_bytes().len() as u64);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn sections(&self) -> impl ExactSizeIterator<Item = SectionInfo<'_>> {
        self.as_sections().file.sections()
    }

    /// The number of distinct keys.
    #[must_use]
    pub fn len(&self) -> usize {
        self.as_sections().trie.key_count() as usize
    }

    /// Whether there are no keys.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether some key has a weight other than 1.
    ///
    /// ```
    /// let mut builder = ambitrie::Builder::default();
    /// builder.add("banana")?;
    /// builder.add("banana")?;
    /// let index = builder.into_index()?;
    /// assert!(index.has_weights() && !index.has_values());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn has_weights(&self) -> bool {
        self.as_sections().records.has_weights()
    }

    /// Whether some key has a value.
    #[must_use]
    pub fn has_values(&self) -> bool {
        self.as_sections().records.has_values()
    }

    /// The rules by which keys were read, and patterns are.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(*index.alphabet(), ambitrie::Alphabet::chars());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn alphabet(&self) -> &Alphabet {
        self.as_sections().symbols.alphabet()
    }

    /// The distinct symbols of the keys, in order. Their number is σ.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let letters = index.symbols().flat_map(|symbol| index.label(symbol).to_bytes());
    /// assert!(letters.eq(*b"abcdkn"));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn symbols(
        &self,
    ) -> impl ExactSizeIterator<Item = Symbol> + DoubleEndedIterator + Clone + use<> {
        (0..self.as_sections().symbols.len()).map(Symbol)
    }

    /// The symbol for a character, byte, token or integer, or `None` if no key has it.
    ///
    /// Takes O(log σ) time.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # builder.add("banana")?;
    /// # let index = builder.into_index()?;
    /// let n = index.symbol('n').unwrap();
    /// assert_eq!(index.label(n), ambitrie::Label::Char('n'));
    /// assert_eq!(index.symbol('z'), None);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn symbol<'l>(&self, label: impl Into<Label<'l>>) -> Option<Symbol> {
        let symbols = &self.as_sections().symbols;
        symbols.alphabet().with_label(label.into(), |label| symbols.find(label)).ok()?
    }

    /// What `symbol` stands for, in O(1) time.
    #[must_use]
    pub fn label(&self, symbol: Symbol) -> Label<'_> {
        self.as_sections().symbols.label(symbol)
    }

    /// The cursor of the empty pattern, which every key holds.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.cursor().count(ambitrie::Count::Keys), 4);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::of_span(self.as_sections(), self.as_sections().shape.whole(), 0)
    }

    /// The trie of the keys.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.trie().nodes().len(), 15);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn trie(&self) -> Trie<'_> {
        Trie::new(self.as_sections())
    }
}

impl fmt::Debug for Index<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index")
            .field("path", &self.path)
            .field("alphabet", self.alphabet())
            .field("keys", &self.len())
            .finish_non_exhaustive()
    }
}

/// Gives a handle into an index a `Debug` form that leaves the index out.
macro_rules! debug_fields {
    ($name:ident $(, $field:ident)*) => {
        impl std::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name))$(.field(stringify!($field), &self.$field))*.finish_non_exhaustive()
            }
        }
    };
}
pub(crate) use debug_fields;
