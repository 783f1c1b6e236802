//! The trie nodes where a pattern ends.

use std::iter::FusedIterator;
use std::ops::Range;

use super::dispatch::with_layout;
use super::locus::Answers;
use super::{Cursor, Trie, debug_fields};
use crate::ids::TrieNode;
use crate::sections::Sections;

/// The places of a span that are read at once, so that their cache misses overlap.
const CHUNK: usize = 256;

/// The trie nodes where a pattern ends. See [`Cursor::paths`].
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Paths<'i> {
    sections: &'i Sections<'i>,
    /// What is left of the pattern's span.
    rest: Range<u32>,
}

debug_fields!(Paths, rest);

impl<'i> Paths<'i> {
    pub(super) fn new(Cursor { sections, at }: Cursor<'i>) -> Self {
        // An index of no keys still has a root, but no match ends there.
        let is_void = at.len == 0 && sections.trie.key_count() == 0;
        Self { sections, rest: if is_void { 0..0 } else { at.span.start..at.span.end } }
    }

    /// The paths among some places.
    pub(super) fn among(sections: &'i Sections<'i>, places: Range<u32>) -> Self {
        Self { sections, rest: places }
    }

    /// The nodes in preorder.
    pub(super) fn into_sorted(self) -> Vec<TrieNode> {
        let (trie, most) = (Trie::new(self.sections), self.rest.len());
        trie.in_preorder(self, most)
    }

    /// Reads as many places as `room` has, and gives the paths among them.
    #[inline]
    fn read<'r>(&mut self, room: &'r mut [TrieNode]) -> &'r [TrieNode] {
        let part = self.rest.start..self.rest.start + self.rest.len().min(room.len()) as u32;
        self.rest.start = part.end;
        let count = with_layout!(self.sections, |layout| layout.paths(part, room));
        &room[..count]
    }
}

impl Iterator for Paths<'_> {
    type Item = TrieNode;

    #[inline]
    fn next(&mut self) -> Option<TrieNode> {
        while !self.rest.is_empty() {
            if let &[path] = self.read(&mut [TrieNode::ROOT]) {
                return Some(path);
            }
        }
        None
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.rest.len()))
    }

    #[inline]
    fn fold<B, F: FnMut(B, TrieNode) -> B>(mut self, mut folded: B, mut combine: F) -> B {
        let mut room = [TrieNode::ROOT; CHUNK];
        while !self.rest.is_empty() {
            folded = self.read(&mut room).iter().copied().fold(folded, &mut combine);
        }
        folded
    }
}

impl FusedIterator for Paths<'_> {}
