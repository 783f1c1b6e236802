//! Encodes the tree from its nodes in reverse preorder, the order in which a stack scan finds them.

use super::{
    CHILDREN, KIND_BITS, LARGE, LEAF, LEAVES, NO_TABLE, NODES, SIZE_BITS, SMALL, START, Span,
    TABLE_UNIT, Table,
};
use crate::bits::{BitSet, LaneWidth, PackedWriter};
use crate::error::{Error, Result};
use crate::file::Section;
use crate::ids::{Symbol, TrieNode};

/// The largest subtree that is searched without a child table.
const MAX_SMALL: u32 = 255;
const _: () = assert!(MAX_SMALL < 1 << SIZE_BITS);

/// A node, given after all the nodes below it.
#[derive(Clone, Copy)]
pub(crate) enum Emitted {
    Leaf(TrieNode),
    /// `children` leaves out a child whose edge is `$`, and `size` counts the whole subtree.
    Inner {
        depth: u32,
        size: u32,
        children: u32,
    },
}

/// A tree that can be walked more than once.
pub(crate) trait ReversePreorder {
    /// Gives each node, with the first symbol of the edge above it or `None` for `$`.
    fn walk(&self, visit: impl FnMut(Emitted, Option<Symbol>));
}

/// A finished subtree that waits for its parent.
#[derive(Clone, Copy)]
struct Child {
    symbol: u32,
    node: u32,
    table: u32,
}

pub(crate) fn encode(
    tree: &impl ReversePreorder,
    sigma: u32,
    trie_nodes: u32,
) -> Result<[Section; 3]> {
    let width = LaneWidth::below(sigma.into());
    let (mut len, mut table_bytes, mut max_small_depth) = (0, 0, 0);
    tree.walk(|node, _| {
        len += 1;
        match node {
            Emitted::Leaf(_) => {}
            Emitted::Inner { depth, size: ..=MAX_SMALL, .. } => {
                max_small_depth = depth.max(max_small_depth)
            }
            Emitted::Inner { children, .. } => table_bytes += Table::size(children as usize, width),
        }
    });
    let places = (table_bytes / TABLE_UNIT) as u64;
    if places >= NO_TABLE.into() {
        let limit = u64::from(NO_TABLE) * TABLE_UNIT as u64;
        return Err(Error::too_large("bytes of child tables", limit));
    }
    let max_payload =
        places.max((trie_nodes - 1).into()).max(small_payload(max_small_depth, MAX_SMALL));

    let mut records =
        PackedWriter::new(len, [sigma.saturating_sub(1).into(), max_payload << KIND_BITS]);
    let mut leaves = BitSet::new(len);
    let mut tables = vec![0; table_bytes];
    let mut waiting: Vec<Child> = Vec::new();
    tree.walk(|node, edge| {
        len -= 1;
        let mut table = NO_TABLE;
        let (kind, payload) = match node {
            Emitted::Leaf(trie_node) => {
                leaves.set(len);
                (if edge.is_some() { LEAF } else { START }, trie_node.0.into())
            }
            Emitted::Inner { depth, size, children } => {
                let first = waiting.len() - children as usize;
                let record = if size <= MAX_SMALL {
                    (SMALL, small_payload(depth, size))
                } else {
                    // Filling from the back leaves the tables in preorder.
                    table_bytes -= Table::size(children as usize, width);
                    write_table(
                        &mut tables[table_bytes..],
                        width,
                        depth,
                        &waiting[first..],
                        Span { start: len as u32, end: len as u32 + size },
                    );
                    table = (table_bytes / TABLE_UNIT) as u32;
                    (LARGE, table.into())
                };
                waiting.truncate(first);
                record
            }
        };
        records.set(len, [edge.map_or(0, |symbol| symbol.0.into()), payload << KIND_BITS | kind]);
        if let Some(Symbol(symbol)) = edge {
            waiting.push(Child { symbol, node: len as u32, table });
        }
    });
    Ok([(NODES, records.finish()), (CHILDREN, tables), (LEAVES, leaves.to_rank_bits())])
}

fn small_payload(depth: u32, size: u32) -> u64 {
    u64::from(depth) << SIZE_BITS | u64::from(size)
}

/// `children` come last first.
fn write_table(bytes: &mut [u8], width: LaneWidth, depth: u32, children: &[Child], span: Span) {
    let mut put = |at: usize, value: u32, len: usize| {
        bytes[at..at + len].copy_from_slice(&value.to_le_bytes()[..len]);
    };
    put(0, depth, 4);
    put(4, children.len() as u32, 4);
    put(8, span.start, 4);
    let pairs = Table::pairs_offset(children.len(), width);
    for (index, child) in children.iter().rev().enumerate() {
        put(Table::HEADER + index * width.bytes(), child.symbol, width.bytes());
        put(pairs + 8 * index, child.node, 4);
        put(pairs + 8 * index + 4, child.table, 4);
    }
    put(pairs + 8 * children.len(), span.end, 4);
}
