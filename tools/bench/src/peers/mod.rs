//! The other indexes, each set up to be at its best.

pub mod genedex;
pub mod sdsl;
pub mod suffix_array;
