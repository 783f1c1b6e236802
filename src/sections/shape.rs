//! The few numbers from which the sizes of the links, the counts and the jump table follow.

use super::Span;
use crate::bits::width_of;
use crate::layout::Layout;

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The format version.
    pub(crate) version: u32,
    pub(crate) layout: Layout,
    pub(crate) sigma: u32,
    /// What spans are ranges of: the tree's nodes in the full layout, and its leaves in the compact.
    pub(crate) places: u32,
}

impl Shape {
    /// The first place that a link by a symbol leads to. The tree's root and the leaf `$` come
    /// before it.
    #[inline]
    pub(crate) fn first_target(self) -> u32 {
        match self.layout {
            Layout::Full => 2,
            Layout::Compact => 1,
        }
    }

    /// The span of the empty pattern.
    #[inline]
    pub(crate) fn whole(self) -> Span {
        Span { start: 0, end: self.places }
    }

    /// The bits that any symbol fits in.
    #[inline]
    pub(crate) fn symbol_bits(self) -> u32 {
        width_of(self.sigma.saturating_sub(1)).max(1)
    }
}
