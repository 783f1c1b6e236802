//! A trie that is given node by node. A node's number is greater than its parent's.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::outline::{Outline, too_many_nodes};
use super::radix::{self, Item};
use crate::bits::BitSet;
use crate::error::{ErrorKind, Result};
use crate::sections::MAX_TRIE_NODES;

/// A node of the trie that a [`Builder`](super::Builder) is collecting: a prefix of some key.
///
/// It has a meaning only for the builder that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Prefix(pub(crate) u32);

impl Prefix {
    /// The empty prefix: the root of the trie.
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy, Default)]
struct Node {
    parent: u32,
    code: u32,
    depth: u32,
    is_key: bool,
    weight: u64,
}

pub(super) struct Branches {
    nodes: Vec<Node>,
    /// Each node but the root, found by its parent and code.
    children: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Branches {
    pub(super) fn new() -> Self {
        Self {
            nodes: vec![Node::default()],
            children: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    pub(super) fn is_unused(&self) -> bool {
        self.nodes.len() == 1 && !self.nodes[0].is_key
    }

    pub(super) fn depth(&self, prefix: Prefix) -> Result<u32> {
        let unknown =
            || ErrorKind::BadTree { node: prefix.0 as usize, problem: "is from another builder" };
        Ok(self.nodes.get(prefix.0 as usize).ok_or_else(unknown)?.depth)
    }

    pub(super) fn child(&mut self, parent: Prefix, code: u32) -> Result<Prefix> {
        let depth = self.depth(parent)? + 1;
        let Self { nodes, children, hasher } = self;
        let edge =
            |nodes: &[Node], node: u32| (nodes[node as usize].parent, nodes[node as usize].code);
        let hash = hasher.hash_one((parent.0, code));
        if let Some(&node) = children.find(hash, |&node| edge(nodes, node) == (parent.0, code)) {
            return Ok(Prefix(node));
        }
        let node = nodes.len() as u32;
        if node == MAX_TRIE_NODES {
            return Err(too_many_nodes());
        }
        nodes.push(Node { parent: parent.0, code, depth, ..Node::default() });
        children.insert_unique(hash, node, |&node| hasher.hash_one(edge(nodes, node)));
        Ok(Prefix(node))
    }

    pub(super) fn add_record(&mut self, key: Prefix, weight: u64) {
        let node = &mut self.nodes[key.0 as usize];
        node.is_key = true;
        node.weight += weight;
    }

    /// Puts the nodes in preorder, with siblings in the order of `label(code)`.
    /// Also returns the key id of each prefix that is a key.
    pub(super) fn into_outline(self, label: impl Fn(u32) -> u32) -> (Outline, Vec<u32>) {
        let Self { nodes, children, .. } = self;
        drop(children);
        let mut sizes = vec![1u32; nodes.len()];
        for (id, node) in nodes.iter().enumerate().skip(1).rev() {
            sizes[node.parent as usize] += sizes[id];
        }
        let edge = |(id, node): (u32, &Node)| Item {
            word: u64::from(node.parent) << 32 | u64::from(label(node.code)),
            id,
            extra: node.depth,
        };
        let mut edges: Vec<Item> = (0..).zip(&nodes).skip(1).map(edge).collect();
        radix::sort(&mut edges, &mut Vec::new());

        let mut outline = Outline::root();
        outline.labels.resize(nodes.len(), 0);
        outline.depths.resize(nodes.len(), 0);
        let mut places = vec![0u32; nodes.len()];
        let mut in_preorder = vec![0u32; nodes.len()];
        for siblings in edges.chunk_by(|a, b| a.word >> 32 == b.word >> 32) {
            let mut place = places[(siblings[0].word >> 32) as usize] + 1;
            for edge in siblings {
                places[edge.id as usize] = place;
                in_preorder[place as usize] = edge.id;
                outline.labels[place as usize] = edge.word as u32;
                outline.depths[place as usize] = edge.extra;
                place += sizes[edge.id as usize];
            }
        }

        let mut key_ids = places;
        outline.keys = BitSet::new(nodes.len());
        for (place, id) in in_preorder.into_iter().map(|id| id as usize).enumerate() {
            if nodes[id].is_key || (sizes[id] == 1 && id != 0) {
                key_ids[id] = outline.weights.len() as u32;
                outline.keys.set(place);
                outline.weights.push(if nodes[id].is_key { nodes[id].weight } else { 1 });
            }
        }
        (outline, key_ids)
    }
}

/// Orders the nodes of a forest so that each comes after its parent.
pub(super) fn parents_first(parents: &[Option<usize>]) -> Result<Vec<usize>> {
    let mut order = Vec::with_capacity(parents.len());
    // For each node, 1 + the node whose climb reached it first.
    let mut reached_from = vec![0; parents.len()];
    for start in 0..parents.len() {
        let climb = order.len();
        let mut next = Some(start);
        while let Some(node) = next.filter(|&node| reached_from[node] == 0) {
            reached_from[node] = start + 1;
            order.push(node);
            next = parents[node];
            let problem = match next.map(|parent| reached_from.get(parent)) {
                Some(None) => "has an unknown parent",
                Some(Some(&from)) if from == start + 1 => "is its own ancestor",
                _ => continue,
            };
            return Err(ErrorKind::BadTree { node, problem }.into());
        }
        order[climb..].reverse();
    }
    Ok(order)
}
