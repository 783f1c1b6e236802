//! The whole keys of any shard that start a text, or occur anywhere in it.

use super::{ShardedIndex, ShardedKey};
use crate::error::Result;
use crate::index::debug_fields;
use crate::search::{ScanOptions, Walk};

impl ShardedIndex {
    /// The keys that `text` starts with, shortest first, in at most S times the time of
    /// [`Index::prefixes_of`](crate::Index::prefixes_of).
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["an", "ban", "band", "on"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
    /// assert_eq!(index.prefixes_of("bandit")?.last().unwrap().to_bytes(), b"band");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Index::prefixes_of`](crate::Index::prefixes_of).
    pub fn prefixes_of(&self, text: impl AsRef<[u8]>) -> Result<Vec<ShardedKey<'_>>> {
        let mut keys = Vec::new();
        // A prefix sorts before the longer ones.
        for (number, shard) in self.shards.iter().enumerate() {
            let found = shard.prefixes_of(&text)?;
            keys.extend(found.into_iter().map(|key| ShardedKey::new(self, number, key)));
        }
        Ok(keys)
    }

    /// A scanner that finds the whole keys that occur in texts. Making one takes O(S) time.
    ///
    /// # Errors
    ///
    /// Those of [`Index::scanner`](crate::Index::scanner).
    pub fn scanner(&self, options: ScanOptions) -> Result<ShardedScanner<'_>> {
        Ok(ShardedScanner { index: self, walk: Walk::new(&self.shards, options)? })
    }
}

/// Finds the keys that occur in a text, as a [`Scanner`](crate::Scanner) does and at its cost.
///
/// A new step reads only the shards that have keys that start with the stretch so far.
///
/// ```
/// # let mut builder = ambitrie::Builder::default();
/// # ["an", "ban", "band", "on"].iter().try_for_each(|word| builder.add(word))?;
/// # let index = ambitrie::shards::ShardedIndex::from(builder.into_index()?);
/// let mut scanner = index.scanner(ambitrie::ScanOptions::default())?;
/// assert_eq!(scanner.feed("aba")?.count(), 0);
/// assert!(scanner.finish("ndon")?.map(|(offset, _)| offset).eq([1, 1, 2, 5]));
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone)]
pub struct ShardedScanner<'i> {
    index: &'i ShardedIndex,
    walk: Walk<'i>,
}

debug_fields!(ShardedScanner, index);

impl<'i> ShardedScanner<'i> {
    /// Reads a part of the text, and lazily gives the further matches that no later part can change.
    /// Those that are not taken come first the next time.
    ///
    /// # Errors
    ///
    /// As for [`Scanner::feed`](crate::Scanner::feed).
    pub fn feed(
        &mut self,
        part: impl AsRef<[u8]>,
    ) -> Result<impl Iterator<Item = (u64, ShardedKey<'i>)>> {
        self.read(part.as_ref(), false)
    }

    /// Reads the last part of the text, which may be empty or all of it, and lazily gives the
    /// remaining matches. The next part starts a new text.
    ///
    /// # Errors
    ///
    /// As for [`Scanner::feed`](crate::Scanner::feed).
    pub fn finish(
        &mut self,
        part: impl AsRef<[u8]>,
    ) -> Result<impl Iterator<Item = (u64, ShardedKey<'i>)>> {
        self.read(part.as_ref(), true)
    }

    fn read<'s>(
        &'s mut self,
        part: &[u8],
        is_last: bool,
    ) -> Result<impl Iterator<Item = (u64, ShardedKey<'i>)> + use<'s, 'i>> {
        let (index, walk) = (self.index, self.walk.read(part, is_last)?);
        Ok(walk.map(move |(offset, shard, key)| (offset, ShardedKey::new(index, shard, key))))
    }
}
