//! Compares the sections that the builder makes again with those of the file.

use super::require;
use crate::bits::{Packed, Parse, SelectBits};
use crate::error::Result;
use crate::file::{Container, Section, Sink, Source};
use crate::layout::Layout;
use crate::sections::Sections;

/// Takes the builder's sections in the place of a file.
pub(super) struct Comparison<'a> {
    file: Container<'a>,
    /// The sections that are packed rows in this file, and lanes in others.
    packed: Vec<&'static str>,
}

impl<'a> Comparison<'a> {
    pub(super) fn with(&Sections { file, shape, ref links, .. }: &Sections<'a>) -> Self {
        let labels = (shape.layout == Layout::Compact).then_some("trie.labels");
        let entries = (links.run_len() > 1 << 16 && shape.version > 1).then_some("micro.entries");
        Self { file, packed: labels.into_iter().chain(entries).collect() }
    }
}

impl Sink for Comparison<'_> {
    fn section(&mut self, (name, made): &Section) -> Result<()> {
        let found = self.file.find(name).unwrap_or_default();
        require(
            found == made
                || has_same_values(name, found, made)
                || self.packed.contains(name) && agree(found, made, Packed::<1>::is_like),
            name,
            "it does not follow from the trie and its weights, so it or they have changed",
        )
    }
}

/// A writer may choose the widths of packed fields, so sections that have some can differ in their
/// bytes and mean the same.
fn has_same_values(name: &str, found: &[u8], made: &[u8]) -> bool {
    match name {
        "trie.ends" | "samples.nodes" | "la.jumps" | "la.ladders" | "lca.resumed"
        | "lca.sparse" => agree(found, made, Packed::<1>::is_like),
        "trie.segments" | "stree.nodes" | "best.keys" | "best.leaves" | "best.ends" => {
            agree(found, made, Packed::<2>::is_like)
        }
        "la.nodes" | "lca.blocks" | "macro.columns" => agree(found, made, Packed::<3>::is_like),
        "lca.tour" | "micro.lengths" | "micro.runs" => agree(found, made, SelectBits::is_like),
        "macro.table" => agree(found, made, |found: &(Packed, Packed), made| {
            found.0.is_like(&made.0) && found.1.is_like(&made.1)
        }),
        _ => false,
    }
}

fn agree<'a, T: Parse<'a>>(
    mut found: &'a [u8],
    mut made: &'a [u8],
    is_like: impl Fn(&T, &T) -> bool,
) -> bool {
    let views = T::parse(&mut found).zip(T::parse(&mut made));
    views.is_some_and(|(found, made)| is_like(&found, &made))
}
