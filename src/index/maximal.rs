//! The maximal extensions of a pattern: the paper's section 3.

use super::dispatch::with_layout;
use super::locus::Answers;
use super::{Count, Cursor, Side};
use crate::sections::Sections;

impl Cursor<'_> {
    /// Grows the pattern on the left for as long as all its matches agree.
    ///
    /// Takes O(1) time. The compact layout reads the result from the trie.
    /// The result follows two different symbols, or starts a key. It has the same matches.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["unlocked", "unlocking", "relocate"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// let k = index.find("k").unwrap();
    /// assert_eq!(k.left_maximal().to_bytes(), b"unlock");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn left_maximal(self) -> Self {
        Self { at: with_layout!(self.sections, |layout| layout.left_maximal(self.at)), ..self }
    }

    /// Grows the pattern on the right for as long as all its matches agree.
    ///
    /// Two different symbols follow the result, or it ends at a leaf of the trie. As in the paper,
    /// the end of a key that is a prefix of another key does not stop it.
    ///
    /// Each symbol gained takes O(log σ) time. Where a key ends on the way, and at the last step,
    /// it may also take the time of the right [`extensions`](Self::extensions).
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["unlocked", "unlocking", "relocate"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.find("l").unwrap().right_maximal().to_bytes(), b"loc");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn right_maximal(self) -> Self {
        std::iter::successors(Some(self), |cursor| cursor.forced_right()).last().unwrap_or(self)
    }

    /// The shortest extension that is both [left-maximal](Self::left_maximal) and
    /// [right-maximal](Self::right_maximal), at the cost of the two. It is a state of both CDAWGs.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["unlocked", "unlocking", "relocate"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.find("o").unwrap().maximal().to_bytes(), b"loc");
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn maximal(self) -> Self {
        self.left_maximal().right_maximal()
    }

    /// The one extension on the right, if every match has it and none has another.
    fn forced_right(self) -> Option<Self> {
        let Sections { trie, key_counts, .. } = self.sections;
        let child = trie.children(self.some_path()).next()?;
        let longer = self.extend_right(trie.label(child))?;
        if longer.count(Count::Paths) != self.count(Count::Paths) {
            return None;
        }
        // Every leaf of the trie is a key, so another child would take some key with it.
        let keeps_all_keys =
            key_counts.every_match(longer.at.span) == key_counts.every_match(self.at.span);
        (keeps_all_keys || self.extensions(Side::Right).nth(1).is_none()).then_some(longer)
    }
}
