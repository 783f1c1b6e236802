//! A look inside an index file: the condition of its sections, and their contents as rows.
//!
//! This is for people. The names of sections and columns follow the file format, and change with it.

mod decode;
mod rows;

pub use crate::file::{Condition, Survey};
pub use rows::{Cell, Rows};
