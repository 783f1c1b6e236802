//! The integration tests: a module for each behaviour, and one brute-force oracle.
//!
//! `suite` holds what every kind of index must answer.

mod builder;
mod catalog;
mod changing;
#[cfg(feature = "cli")]
mod command;
mod context;
#[cfg(feature = "cli")]
mod conventions;
mod counting;
mod cursor;
mod damage;
#[cfg(feature = "cli")]
mod dump;
#[cfg(feature = "cli")]
mod exploring;
mod frozen;
#[cfg(feature = "input")]
mod input;
mod inspect;
mod keysets;
#[cfg(feature = "cli")]
mod manual;
mod oracle;
mod overlap;
#[cfg(all(feature = "cli", unix))]
mod pages;
mod reliability;
#[cfg(feature = "cli")]
mod requests;
#[cfg(feature = "cli")]
mod scan;
mod search;
mod shards;
mod structures;
mod suite;
#[cfg(all(feature = "cli", unix))]
mod terminal;
mod views;
