//! Each entry of the jump table is the one for some gram. Which grams have one is the writer's choice.

use super::require;
use crate::error::Result;
use crate::ids::Symbol;
use crate::index::{Cursor, SuffixTree};
use crate::sections::Sections;
use crate::sections::tree::Landing;

/// All the other sections must be sound.
pub(super) fn check(index: &Sections<'_>) -> Result<()> {
    let is_sound = index.jumps.is_sound(|landing, len| gram_at(index, landing, len));
    require(is_sound, "jump.table", "an entry does not agree with the tree")
}

/// The gram of `len` symbols whose node is at `landing`, if there is one, and its occurrences.
fn gram_at(index: &Sections<'_>, landing: Landing, len: usize) -> Option<(Vec<Symbol>, u64)> {
    let (tree, view) = (&index.tree, SuffixTree::new(index));
    let node = view.node(tree.landing_node(landing).get())?;
    // A leaf's depth counts its `$`.
    let symbols = view.depth(node) - usize::from(view.leaf(node).is_some());
    let is_locus = view.depth(view.parent(node)?) < len && len <= symbols;
    (is_locus && tree.landing(node) == landing).then(|| {
        let span = tree.span(node);
        (Cursor::new(index, span, len as u32).to_symbols(), index.weight_counts.every_match(span))
    })
}
