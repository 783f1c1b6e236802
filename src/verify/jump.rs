//! Each entry of the jump table is the one for some gram. Which grams have one is the writer's choice.

use super::require;
use crate::error::Result;
use crate::ids::Symbol;
use crate::index::Cursor;
use crate::sections::Sections;
use crate::sections::tree::Landing;
use crate::views::explicit;
use crate::views::suffix_tree::SuffixTree;

/// All the other sections must be sound.
pub(super) fn check(sections: &Sections<'_>) -> Result<()> {
    let is_sound = sections.jumps.is_sound(|landing, len| gram_at(sections, landing, len));
    require(is_sound, "jump.table", "an entry does not agree with the tree")
}

/// The gram of `len` symbols whose node is at `landing`, if there is one, and its occurrences.
fn gram_at(sections: &Sections<'_>, landing: Landing, len: usize) -> Option<(Vec<Symbol>, u64)> {
    let (tree, view) = (explicit(sections).tree, SuffixTree::new(explicit(sections)));
    let node = view.node(tree.landing_node(landing).get())?;
    // A leaf's depth counts its `$`.
    let symbols = view.depth(node) - usize::from(view.leaf(node).is_some());
    let is_locus = view.depth(view.parent(node)?) < len && len <= symbols;
    (is_locus && tree.landing(node) == landing).then(|| {
        let span = tree.span(node);
        (
            Cursor::of_span(sections, span, len as u32).to_symbols(),
            sections.weight_counts.every_match(span),
        )
    })
}
