//! The places of a layout that hold the matches of one pattern.

/// A range of tree nodes in the full layout, which is one subtree in preorder, and a range of
/// leaves in the compact one. The spans of two patterns are disjoint, or one holds the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn len(self) -> u32 {
        self.end.wrapping_sub(self.start)
    }
}
