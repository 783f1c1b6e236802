//! Finds the tree's nodes with one right-to-left stack scan of the LCP array.

use super::order::Order;
use crate::bits::Lane;
use crate::ids::{Symbol, TrieNode};
use crate::sections::tree::{Emitted, ReversePreorder};

/// An inner node whose last children have been emitted.
#[derive(Clone, Copy)]
struct Open {
    depth: u32,
    /// The rank after its last leaf.
    end_rank: u32,
    /// How many nodes were emitted before its last leaf.
    emitted_before: u32,
    children: u32,
}

impl<L: Lane> ReversePreorder for Order<L> {
    #[inline]
    fn walk(&self, mut visit: impl FnMut(Emitted, Option<Symbol>)) {
        let (nodes, shared, splits) = (&*self.nodes, &*self.shared, &*self.splits);
        let mut below = Vec::new();
        let mut top =
            Open { depth: 0, end_rank: nodes.len() as u32, emitted_before: 0, children: 0 };
        let mut emitted = 0;
        for rank in (1..nodes.len()).rev() {
            // Each turn emits a node whose first leaf is `rank`, from the leaf itself upward.
            let mut node = Emitted::Leaf(TrieNode(nodes[rank]));
            let (mut end_rank, mut emitted_before) = (rank as u32 + 1, emitted);
            while top.depth > shared[rank] {
                // The node is the first child of `top`, so only its right neighbour tells its edge.
                let [own, neighbours] = splits[end_rank as usize];
                let edge = (own != neighbours).then(|| Symbol(own.value()));
                visit(node, edge);
                emitted += 1;
                let children = top.children + u32::from(edge.is_some());
                node = Emitted::Inner {
                    depth: top.depth,
                    size: emitted - top.emitted_before + 1,
                    children,
                };
                (end_rank, emitted_before) = (top.end_rank, top.emitted_before);
                top = below.pop().expect("the root has depth 0, and stays");
            }
            if top.depth < shared[rank] {
                below.push(top);
                top = Open { depth: shared[rank], end_rank, emitted_before, children: 0 };
            }
            visit(node, Some(Symbol(splits[rank][1].value())));
            emitted += 1;
            top.children += 1;
        }
        visit(Emitted::Leaf(TrieNode::ROOT), None);
        visit(
            Emitted::Inner { depth: 0, size: emitted + 2, children: top.children },
            Some(Symbol(0)),
        );
    }
}
