//! The paper's structures, built from its definitions with sets of strings.
//!
//! A trie is here the set of its root-to-leaf paths, and the backward trie is those paths reversed.
//! So one definition serves both directions, and nothing relies on their duality.

use std::collections::{BTreeMap, BTreeSet};

use ambitrie::views::{Direction, Structure};

use crate::oracle::Oracle;

/// A string in the direction of reading. `None` is `$`.
pub type Text = Vec<Option<u32>>;

pub struct Paths {
    paths: Vec<Text>,
    /// What is before each substring, and what is after it.
    around: BTreeMap<Text, [Beside; 2]>,
}

/// The letters on one side of a substring, and whether some path stops there.
type Beside = (BTreeSet<Option<u32>>, bool);

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// An edge as its label, its target's longest string, and whether it is primary.
pub type Arrow = (Text, Text, bool);

#[derive(Debug, Default, PartialEq)]
pub struct Node {
    pub edges: Vec<Arrow>,
    pub suffix_link: Option<Text>,
    pub weiner_links: Vec<Arrow>,
}

impl Paths {
    /// The trie under its auxiliary node. Without `start`, it is the plain trie of section 3.
    pub fn new(oracle: &Oracle, direction: Direction, start: bool) -> Self {
        let prefixes = oracle.prefixes();
        let is_leaf = |prefix: &[u32]| {
            !prefixes.iter().any(|other| other.len() > prefix.len() && other.starts_with(prefix))
        };
        let mut paths = Vec::new();
        for leaf in prefixes.iter().filter(|prefix| is_leaf(prefix)) {
            let letters = start.then_some(None).into_iter().chain(leaf.iter().copied().map(Some));
            paths.push(oriented(letters.collect(), direction));
        }
        let mut around: BTreeMap<Text, [Beside; 2]> = BTreeMap::new();
        for path in &paths {
            for (from, to) in (0..=path.len()).flat_map(|to| (0..=to).map(move |from| (from, to))) {
                let sides = around.entry(path[from..to].to_vec()).or_default();
                for (side, letter) in sides.iter_mut().zip([path[..from].last(), path.get(to)]) {
                    side.0.extend(letter);
                    side.1 |= letter.is_none();
                }
            }
        }
        Self { paths, around }
    }

    pub fn substrings(&self) -> impl Iterator<Item = &Text> {
        self.around.keys()
    }

    pub fn suffixes(&self) -> BTreeSet<Text> {
        self.paths.iter().flat_map(|path| (0..path.len()).map(|at| path[at..].to_vec())).collect()
    }

    /// The shortest extension of `text` on `side` that is maximal there.
    fn grown(&self, text: &[Option<u32>], side: usize) -> Text {
        let mut text = text.to_vec();
        while let (letters, false) = &self.around[&text][side]
            && letters.len() == 1
        {
            text.insert(if side == LEFT { 0 } else { text.len() }, *letters.first().unwrap());
        }
        text
    }

    pub fn left_maximal(&self, text: &[Option<u32>]) -> Text {
        self.grown(text, LEFT)
    }

    pub fn right_maximal(&self, text: &[Option<u32>]) -> Text {
        self.grown(text, RIGHT)
    }

    pub fn maximal(&self, text: &[Option<u32>]) -> Text {
        self.left_maximal(&self.right_maximal(text))
    }

    /// Each node of the graph, by its longest string.
    pub fn graph(&self, structure: Structure) -> BTreeMap<Text, Node> {
        let class = |text: &[Option<u32>]| match structure {
            Structure::SuffixTree => self.right_maximal(text),
            Structure::Dawg => self.left_maximal(text),
            Structure::Cdawg => self.maximal(text),
        };
        let node = |text: &Text| {
            let mut node = Node::default();
            for &letter in &self.around[text][RIGHT].0 {
                let mut longer = [text, &[letter][..]].concat();
                if structure != Structure::Dawg {
                    longer = self.right_maximal(&longer);
                }
                let target = class(&longer);
                node.edges.push((longer[text.len()..].to_vec(), target.clone(), target == longer));
            }
            let mut suffixes = (1..=text.len()).map(|at| &text[at..]);
            if structure == Structure::SuffixTree {
                node.suffix_link = suffixes.next().map(<[_]>::to_vec);
                for &letter in &self.around[text][LEFT].0 {
                    let longer = [&[letter][..], text].concat();
                    node.weiner_links.push((
                        vec![letter],
                        class(&longer),
                        class(&longer) == longer,
                    ));
                }
            } else {
                node.suffix_link = suffixes.map(class).find(|other| other != text);
            }
            node
        };
        let classes: BTreeSet<_> = self.substrings().map(|text| class(text)).collect();
        classes.iter().map(|text| (text.clone(), node(text))).collect()
    }
}

/// Turns a string as the user reads it into the direction of reading, or back.
pub fn oriented(mut text: Text, direction: Direction) -> Text {
    if direction == Direction::Backward {
        text.reverse();
    }
    text
}
