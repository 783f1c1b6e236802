//! The searches that are built on the cursor.

mod context;

pub use context::{Extensions, Side};
