//! The searches that are built on the cursor.

mod context;
mod overlap;

pub use context::{Extensions, Side};
pub use overlap::{Overlap, OverlapScanner};
