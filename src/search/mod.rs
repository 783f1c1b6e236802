//! The searches that are built on the cursor.

mod accents;
mod automaton;
mod bases;
mod best_first;
mod case;
mod cells;
mod classes;
mod clause;
mod columns;
mod context;
mod cost;
mod edits;
#[cfg(feature = "regex")]
mod expression;
mod filter;
mod hits;
mod lens;
mod matches;
mod narrow;
mod overlap;
mod plan;
mod query;
mod ranked;
mod scan;
mod schemes;
mod seeds;
mod starts;
mod steps;
mod term;
mod unicode;

pub(crate) use context::most_frequent;
pub use hits::Hit;
pub use matches::Matches;
pub use overlap::{Overlap, OverlapScanner};
pub use plan::Search;
pub use query::{Query, Syntax};
pub use ranked::Ranked;
pub(crate) use ranked::Ranking;
pub(crate) use scan::Walk;
pub use scan::{ScanOptions, Scanner};
pub(crate) use starts::{Start, Starts, nearest_start};
