//! The explicit tree of an index, which all the views walk.

use crate::build::{self, Builder};
use crate::error::Result;
use crate::file::{Source, Storage};
use crate::index::Full;
use crate::sections::{Opened, Own, Sections, symbols};
use crate::verify;

/// A compact index builds it in memory on first use, in O(n) time, and keeps it.
pub(crate) fn explicit<'i>(sections: &'i Sections<'i>) -> Full<'i> {
    match &sections.own {
        Own::Full(own) => Full::new(sections, own),
        Own::Compact(own) => explicit(own.twin.get_or_init(|| twin(sections)).sections()),
    }
}

/// The same trie in the full layout. A damaged trie gives an index of no keys.
fn twin(sections: &Sections<'_>) -> Opened<'static> {
    let open = |bytes: Result<Vec<u8>>| Opened::open(Storage::Owned(bytes?), &[]);
    let copy = |name| (name, sections.file.find(name).unwrap_or_default().to_vec());
    let alphabet = [copy(symbols::NAMES[0]), copy(symbols::NAMES[1])];
    let outline = verify::read_trie(sections);
    open(outline.and_then(|outline| build::bare_file(outline, sections.shape.sigma, alphabet)))
        .or_else(|_| open(Builder::default().into_bytes()))
        .expect("an index of no keys builds and opens")
}
