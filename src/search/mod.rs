//! The searches that are built on the cursor.

mod automaton;
mod best_first;
#[cfg(feature = "regex")]
mod case;
mod classes;
mod context;
mod cost;
mod edits;
#[cfg(feature = "regex")]
mod expression;
mod filter;
mod overlap;
mod plan;
mod query;
mod ranked;
mod scan;
mod schemes;
mod seeds;
mod steps;
mod term;

pub(crate) use context::most_frequent;
pub use overlap::{Overlap, OverlapScanner};
pub use plan::{Matches, Search};
pub use query::{Query, Syntax};
pub use ranked::Ranked;
pub(crate) use ranked::Ranking;
pub(crate) use scan::Walk;
pub use scan::{ScanOptions, Scanner};
