//! The structures of an index, each with its encoder beside its zero-copy reader.
//!
//! Opening checks that the sizes of the sections agree with each other, and nothing inside them.
//! So the readers trust no stored value: arithmetic on one wraps or saturates, and each loop makes
//! progress by itself. On a damaged file they give wrong answers, and nothing worse.

pub(crate) mod ancestors;
pub(crate) mod counts;
pub(crate) mod jump;
pub(crate) mod lca;
pub(crate) mod links;
pub(crate) mod records;
mod span;
pub(crate) mod symbols;
pub(crate) mod tree;
pub(crate) mod trie;

pub(crate) use span::Span;

use crate::error::{ErrorKind, Result};
use crate::file::{Container, Source};

/// The most trie nodes in an index. The tree has up to twice as many, numbered in 32 bits.
pub(crate) const MAX_TRIE_NODES: u32 = (1 << 31) - 1;

/// The sections that every index has.
pub(crate) const REQUIRED: [&[&str]; 8] = [
    symbols::NAMES,
    trie::NAMES,
    ancestors::NAMES,
    tree::NAMES,
    lca::NAMES,
    links::NAMES,
    counts::KEY_NAMES,
    jump::NAMES,
];
/// The sections of an index in which some key's weight is not 1.
pub(crate) const WEIGHTED: [&[&str]; 2] = [records::WEIGHT_NAMES, counts::WEIGHT_NAMES];
/// The sections of an index in which some record has a value.
pub(crate) const VALUED: [&[&str]; 1] = [records::VALUE_NAMES];

/// All the sections of one file, read in place.
pub(crate) struct Sections<'a> {
    pub(crate) file: Container<'a>,
    pub(crate) symbols: symbols::Symbols<'a>,
    pub(crate) trie: trie::Trie<'a>,
    pub(crate) records: records::Records<'a>,
    pub(crate) links: links::Links<'a>,
    pub(crate) key_counts: counts::Counts<'a>,
    /// The same as `key_counts` if every weight is 1.
    pub(crate) weight_counts: counts::Counts<'a>,
    pub(crate) jumps: jump::Jumps<'a>,
    /// The span of the empty pattern.
    pub(crate) whole: Span,
    pub(crate) own: Own<'a>,
}

/// The sections that only one layout has.
pub(crate) enum Own<'a> {
    Full(FullSections<'a>),
}

/// The explicit tree, and the tables that make steps in it and in the trie O(1).
pub(crate) struct FullSections<'a> {
    pub(crate) ancestors: ancestors::Ancestors<'a>,
    pub(crate) tree: tree::Tree<'a>,
    pub(crate) lca: lca::Lca<'a>,
}

impl<'a> Sections<'a> {
    pub(crate) fn open(bytes: &'a [u8]) -> Result<Self> {
        let file = Container::open(bytes)?;
        let is_known = |name| {
            REQUIRED.iter().chain(&WEIGHTED).chain(&VALUED).any(|names| names.contains(&name))
        };
        if let Some(unknown) =
            file.sections().find(|section| !section.optional && !is_known(section.name))
        {
            return Err(ErrorKind::UnknownSection { section: unknown.name.to_owned() }.into());
        }
        // When two sections disagree, only the checksums can tell which of them is damaged.
        Self::read(file).map_err(|error| file.verify().err().unwrap_or(error))
    }

    fn read(file: Container<'a>) -> Result<Self> {
        for group in [&WEIGHTED[..], &VALUED] {
            let mut names = group.iter().copied().flatten();
            if names.clone().any(|name| file.find(name).is_some()) {
                names.try_for_each(|name| file.parse(name, |_: &[u8]| Some(())))?;
            }
        }
        let symbols = symbols::Symbols::open(&file)?;
        let trie = trie::Trie::open(&file, symbols.len())?;
        let tree = tree::Tree::open(&file, symbols.len(), trie.len())?;
        let records = records::Records::open(&file, trie.key_count())?;
        let weight_names =
            if records.has_weights() { counts::WEIGHT_NAMES } else { counts::KEY_NAMES };
        Ok(Self {
            whole: tree.whole(),
            own: Own::Full(FullSections {
                ancestors: ancestors::Ancestors::open(&file, trie.len())?,
                lca: lca::Lca::open(&file, tree.len())?,
                tree,
            }),
            links: links::Links::open(&file, symbols.len(), tree.len())?,
            key_counts: counts::Counts::open(&file, counts::KEY_NAMES, tree.len())?,
            weight_counts: counts::Counts::open(&file, weight_names, tree.len())?,
            jumps: jump::Jumps::open(&file, symbols.len())?,
            file,
            symbols,
            trie,
            records,
        })
    }
}
