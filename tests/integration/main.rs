//! The integration tests: a module for each behaviour, and one brute-force oracle.

mod builder;
mod cursor;
mod damage;
mod keysets;
mod oracle;
mod structures;
