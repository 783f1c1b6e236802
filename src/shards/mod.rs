//! An index in several files, for key sets that one build cannot hold in memory.
//!
//! A sharded index is a folder of ordinary index files over disjoint ranges of keys, and a
//! manifest that lists them. A [`ShardedIndex`] opens such a folder, or a single file as an index
//! of one shard, and gives the same keys, counts and contexts for both.
//!
//! ```
//! use ambitrie::shards::{ShardedBuilder, ShardedDestination, ShardedIndex};
//! use ambitrie::{Alphabet, Count};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("words.ambi");
//! let mut builder = ShardedBuilder::new(Alphabet::chars(), ShardedDestination::new(&path)?);
//! builder.set_shards(2.try_into()?);
//! for word in ["cabana", "banana", "band", "bank"] {
//!     builder.add(word)?;
//! }
//! builder.write()?;
//!
//! let index = ShardedIndex::open(&path)?;
//! assert_eq!(index.shards().len(), 2);
//! assert_eq!(index.count("an", Count::Keys), 4);
//! assert_eq!(index.count("an", Count::Paths), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each shard numbers its own symbols and nodes, so these types speak in text and
//! [`Label`](crate::Label)s. A substring can be in any shard, so with S shards a query costs about
//! S times what it does in one file.

mod borders;
mod build;
mod cursor;
mod destination;
mod index;
mod keys;
mod manifest;
mod open;
mod order;
mod overlap;
mod parallel;
mod parts;
mod ranked;
mod scan;
mod search;

#[cfg(feature = "input")]
pub use build::{AnyBuilder, Shortage};
pub use build::{Progress, ShardedBuilder};
pub use cursor::ShardedCursor;
pub use destination::{ShardedDestination, ShardedSummary};
pub use index::ShardedIndex;
pub use keys::{ShardedKey, ShardedKeys, ShardedLocations, ShardedSpeller};
pub use manifest::MAX_SHARDS;
pub use order::{sort_key, sort_key_of_labels};
pub use overlap::{ShardedOverlap, ShardedOverlapScanner};
pub use parts::Manifest;
pub use ranked::ShardedRanked;
pub use scan::ShardedScanner;
pub use search::ShardedSearch;
