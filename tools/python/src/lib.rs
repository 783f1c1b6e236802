//! `ambitrie._native`, the compiled part of the Python package in `python/ambitrie`.
//!
//! A doc comment on a class or a method here is its docstring. The types are in `_native.pyi`.

mod alphabet;
mod batch;
mod build;
mod catalog;
mod cells;
mod cursor;
mod errors;
mod gauge;
mod index;
mod job;
mod limits;
mod matching;
mod patterns;
mod query;
mod reader;
mod records;
mod results;
mod shared;
mod text;

/// The compiled part of ambitrie. Import `ambitrie` itself.
#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        alphabet::Alphabet,
        build::{Builder, Staging},
        catalog::{Catalog, CatalogBuilder, load_catalog, open_catalog, reopen_catalog},
        cursor::{Cursor, refind},
        index::{Index, open, open_part, read_manifest, reopen},
        reader::Reader,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
