//! The C interface. cbindgen makes `include/ambitrie.h` from the public items and their comments.
//!
//! A pointer that C may leave null is an `Option` of a reference or a box, and an output is a
//! `MaybeUninit`. The header's preface, in `cbindgen.toml`, has the rules that make this sound.

// The header has this order, which the blank lines keep from being sorted.
mod status;

mod arguments;
mod index;
mod query;

mod keys;

mod cursor;

mod catalog;

/// What the header says of threads.
const _: () = {
    const fn is_shared<T: Send + Sync>() {}
    const fn is_sent<T: Send>() {}
    is_shared::<index::Index>();
    is_shared::<query::Query>();
    is_shared::<catalog::Catalog>();
    is_sent::<catalog::CatalogBuilder>();
    is_sent::<keys::Keys>();
    is_sent::<cursor::Cursor>();
};
