//! The two shapes that an index file can have.

use std::fmt;

/// How an index is stored. Both layouts give the same answer to every query.
///
/// ```
/// use ambitrie::{Builder, Count, Layout};
///
/// let mut builder = Builder::default();
/// builder.set_layout(Layout::Compact).add("banana")?;
/// let index = builder.into_index()?;
/// assert_eq!(index.layout(), Layout::Compact);
/// assert_eq!(index.count("ana", Count::Occurrences), 2);
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// The paper's index, with its explicit suffix tree. Every step of a cursor is quick.
    #[default]
    Full,
    /// The same index without the tree, in about a third of the room. A step to the left or a
    /// drop searches for the pattern again, and listing a match takes a few more cache misses.
    Compact,
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Full => "full",
            Self::Compact => "compact",
        })
    }
}
