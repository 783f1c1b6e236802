//! A substring index of a set of strings, or of a labeled tree, in one memory-mapped file.
//!
//! A [`Builder`] writes the file. Any number of processes then open it as an [`Index`], with
//! nothing deserialized, and search it for substrings. A [`Cursor`] grows and shrinks a pattern
//! on either side, and knows at each step how often it occurs.
//!
//! ```
//! use ambitrie::{Builder, Count, Index};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("words.ambi");
//! let mut builder = Builder::default();
//! for word in ["banana", "band", "bank", "cabana"] {
//!     builder.add(word)?;
//! }
//! builder.write(&path)?;
//!
//! let index = Index::open(&path)?;
//! let an = index.find("an").unwrap();
//! assert_eq!(an.count(Count::Keys), 4);
//!
//! let bana = an.prepend("b").and_then(|ban| ban.append("a")).unwrap();
//! assert!(bana.keys().map(|key| key.to_bytes()).eq([b"banana", b"cabana"]));
//! assert!(bana.append("z").is_none());
//! # Ok::<(), ambitrie::Error>(())
//! ```
//!
//! For a search box, or to match messy names, take a [`catalog`]: it holds records, and overlooks
//! case, accents and typos.
//!
//! # Which type to take
//!
//! | the index is | open it as | build it with |
//! |---|---|---|
//! | always one file | [`Index`], whose cursor is `Copy` and which also shows the trie and the suffix tree | [`Builder`] |
//! | a file or a folder of shards, as your user chooses | [`shards::ShardedIndex`], which gives the same answers for both | `shards::AnyBuilder` |
//! | too large to build in memory | [`shards::ShardedIndex`] | [`shards::ShardedBuilder`] |
//!
//! To change an index, [`adding`](shards::ShardedBuilder::adding),
//! [`removing`](shards::ShardedBuilder::removing) and [`merging`](shards::ShardedBuilder::merging)
//! write a new one from the old. They serve files as well as folders.
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `input` | the module `input`, which reads text, tables, sequences and trees, and `shards::AnyBuilder` |
//! | `regex` | globs, regexes, whole words, and ignoring case or accents, in a [`Query`] |
//! | `cli` (default) | both of those, and the command `ambitrie` |
//!
//! # Costs
//!
//! The index is the one of S. Inenaga, "Towards a Complete Perspective on Labeled Tree Indexing"
//! (<https://doi.org/10.2197/ipsjjip.29.1>), in either of two [`Layout`]s.
//! In the costs that these pages state, n is the number of nodes in the trie of the keys, σ the
//! number of distinct symbols, and m the length of a pattern. The file and the build are O(n) for
//! any σ.

mod alphabet;
mod bits;
mod build;
pub mod catalog;
mod error;
mod file;
mod ids;
mod index;
#[cfg(feature = "input")]
pub mod input;
pub mod inspect;
mod layout;
mod message;
mod search;
mod sections;
pub mod shards;
mod verify;
pub mod views;

pub use alphabet::{Alphabet, AlphabetKind, Anchor, Label, Normalization};
pub use build::{Builder, Prefix, Stage, Summary};
pub use error::{Error, ErrorKind, Result};
#[doc(hidden)]
pub use file::prepare_to_exit;
pub use file::{Destination, FORMAT_VERSION, MAGIC, SectionInfo};
pub use ids::{KeyId, Symbol, TreeNode, TrieNode};
pub use index::{
    Count, Cursor, Extensions, Index, Key, Keys, Locations, Paths, Side, Speller, Trie,
};
pub use layout::Layout;
pub use message::Setting;
pub use search::{
    Hit, Matches, Overlap, OverlapScanner, Query, Ranked, ScanOptions, Scanner, Search, Syntax,
};
pub use views::suffix_tree::SuffixTree;
pub use views::weiner::{WeinerCase, WeinerLink};

// Here, so that the builder and the reader need not know each other.
impl Builder {
    /// Builds the index in memory and opens it, with no file.
    ///
    /// ```
    /// let mut builder = ambitrie::Builder::default();
    /// builder.add("banana")?;
    /// assert!(builder.into_index()?.find("nan").is_some());
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`into_bytes`](Self::into_bytes).
    pub fn into_index(self) -> Result<Index<'static>> {
        Index::from_vec(self.into_bytes()?)
    }
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/catalogs.md")]
struct Catalogs;

#[cfg(doctest)]
#[doc = include_str!("../docs/inspecting.md")]
struct Inspecting;

#[cfg(doctest)]
#[doc = include_str!("../docs/reliability.md")]
struct Reliability;

#[cfg(doctest)]
#[doc = include_str!("../docs/searching.md")]
struct Searching;
