//! The blind descents of a batch, and their checks against the trie, side by side.

use std::hint::select_unpredictable;

use super::Full;
use crate::ids::{Symbol, TrieNode};
use crate::index::count::Count;
use crate::index::roll::{BATCH, Roll, Search};
use crate::sections::tree::Descent;
use crate::sections::trie::Segment;

/// How far one search has come.
#[derive(Clone, Copy, Default)]
struct Progress {
    descent: Descent,
    /// Where the check against the trie is, and the symbols that it has left.
    node: u32,
    segment: Segment,
    unchecked: usize,
}

pub(in crate::index) struct Descents {
    progress: [Progress; BATCH],
    among_tables: Roll,
    landed: Roll,
    checking: Roll,
}

impl Default for Descents {
    fn default() -> Self {
        let progress = [Progress::default(); BATCH];
        Self { progress, among_tables: Roll::EMPTY, landed: Roll::EMPTY, checking: Roll::EMPTY }
    }
}

impl Descents {
    /// Takes the searches of `jumped`, and moves those that succeed to `found`, with their spans.
    #[inline(always)]
    pub(in crate::index) fn run(
        &mut self,
        Full { sections, tree, trie, .. }: Full<'_>,
        (symbols, searches): (&[Symbol], &mut [Search; BATCH]),
        jumped: &mut Roll,
        found: &mut Roll,
        by: Count,
    ) {
        let Self { progress, among_tables, landed, checking } = self;
        for number in jumped.drain() {
            let descent = Descent::new(tree, searches[number].span, searches[number].probe.len);
            descent.prefetch(tree);
            progress[number].descent = descent;
            among_tables.push_if(number, descent.is_among_tables());
            landed.push_if(number, !descent.is_among_tables());
        }

        // A child table in each round, and then the small subtrees.
        while !among_tables.is_empty() {
            among_tables.retain(
                #[inline(always)]
                |number| {
                    let descent = &mut progress[number].descent;
                    let goes_on =
                        descent.step(tree, &symbols[searches[number].pattern.clone()]).is_some();
                    descent.prefetch(tree);
                    landed.push_if(number, goes_on && !descent.is_among_tables());
                    goes_on && descent.is_among_tables()
                },
            );
        }
        for number in landed.drain() {
            let (search, progress) = (&mut searches[number], &mut progress[number]);
            let pattern = &symbols[search.pattern.clone()];
            let Some((span, is_certain)) = progress.descent.finish(tree, pattern) else { continue };
            by.prefetch(sections, span);
            search.span = span;
            if !is_certain {
                (progress.node, progress.unchecked) = (tree.witness(span).0, pattern.len());
                trie.prefetch(TrieNode(progress.node), pattern.len());
            }
            found.push_if(number, is_certain);
            checking.push_if(number, !is_certain);
        }

        // A segment of the trie in each round.
        while !checking.is_empty() {
            checking.retain(
                #[inline(always)]
                |number| {
                    let Progress { node, segment, unchecked, .. } = &mut progress[number];
                    let symbols = &symbols[..searches[number].pattern.start + *unchecked];
                    let Some(compared) = trie.compare(TrieNode(*node), symbols, *unchecked) else {
                        return false;
                    };
                    (*segment, *unchecked) = compared;
                    let is_done = *unchecked == 0;
                    trie.prefetch_above(select_unpredictable(
                        is_done,
                        Segment::default(),
                        *segment,
                    ));
                    found.push_if(number, is_done);
                    !is_done
                },
            );
            checking.retain(
                #[inline(always)]
                |number| {
                    let Progress { node, segment, unchecked, .. } = &mut progress[number];
                    let Some(parent) = trie.above(*segment) else { return false };
                    *node = parent.0;
                    trie.prefetch(parent, *unchecked);
                    true
                },
            );
        }
    }
}
