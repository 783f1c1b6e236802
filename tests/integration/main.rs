//! The integration tests: a module for each behaviour, and one brute-force oracle.

mod builder;
#[cfg(feature = "cli")]
mod command;
mod context;
#[cfg(feature = "cli")]
mod conventions;
mod counting;
mod cursor;
mod damage;
#[cfg(feature = "input")]
mod input;
mod keysets;
mod oracle;
mod structures;
