//! What a reader needs of the builder that it feeds.

use crate::{Alphabet, Builder, Prefix, Result};

/// Takes the records that a [`Reader`](super::Reader) finds. A [`Builder`] and a
/// [`ShardedBuilder`](crate::shards::ShardedBuilder) do so by their methods of the same names. Wrap one to watch or change
/// records on their way.
///
/// ```
/// use ambitrie::input::{Collector, Reader};
///
/// fn read_words(builder: &mut dyn Collector) -> Result<u64, ambitrie::input::Error> {
///     Ok(Reader::new().read("words", &b"banana\nband\n"[..], builder)?.records())
/// }
/// assert_eq!(read_words(&mut ambitrie::Builder::default())?, 2);
/// # Ok::<(), ambitrie::input::Error>(())
/// ```
pub trait Collector {
    /// The rules by which keys are read.
    fn alphabet(&self) -> &Alphabet;

    /// Takes a record of a flat format.
    ///
    /// # Errors
    ///
    /// Any error ends the reading, here and in the other methods.
    fn add_record(&mut self, key: &[u8], weight: u64, value: Option<&[u8]>) -> Result<()>;

    /// Takes a node of a tree.
    fn child(&mut self, parent: Prefix, label: &[u8]) -> Result<Prefix>;

    /// Takes a record whose key is such a node.
    fn add_prefix(&mut self, key: Prefix, weight: u64, value: Option<&[u8]>) -> Result<()>;

    /// Hears that the reader now holds this many bytes of a tree that it cannot pass on yet.
    fn hold(&mut self, bytes: u64) -> Result<()> {
        let _ = bytes;
        Ok(())
    }

    /// Whether it removes the keys that it takes. A reader then refuses to give it a column of weights
    /// or values, as if only those were to go.
    fn removes(&self) -> bool {
        false
    }
}

impl Collector for Builder {
    fn alphabet(&self) -> &Alphabet {
        self.alphabet()
    }

    fn add_record(&mut self, key: &[u8], weight: u64, value: Option<&[u8]>) -> Result<()> {
        self.add_record(key, weight, value)
    }

    fn child(&mut self, parent: Prefix, label: &[u8]) -> Result<Prefix> {
        self.child(parent, label)
    }

    fn add_prefix(&mut self, key: Prefix, weight: u64, value: Option<&[u8]>) -> Result<()> {
        self.add_prefix(key, weight, value)
    }
}
