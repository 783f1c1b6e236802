//! The structures of an index, each with its encoder beside its zero-copy reader.
//!
//! Opening checks that the sizes of the sections agree with each other, and nothing inside them.
//! So the readers trust no stored value: arithmetic on one wraps or saturates, and each loop makes
//! progress by itself. On a damaged file they give wrong answers, and nothing worse.

pub(crate) mod ancestors;
pub(crate) mod best;
pub(crate) mod counts;
pub(crate) mod jump;
pub(crate) mod lca;
pub(crate) mod links;
pub(crate) mod records;
pub(crate) mod samples;
mod shape;
pub(crate) mod short;
mod span;
pub(crate) mod symbols;
pub(crate) mod tree;
pub(crate) mod trie;

use std::sync::OnceLock;

pub(crate) use shape::Shape;
pub(crate) use span::Span;

use crate::error::{Error, ErrorKind, Result};
use crate::file::{Container, Source, Storage};
use crate::layout::Layout;

/// The most trie nodes in an index. The tree has up to twice as many, numbered in 32 bits.
pub(crate) const MAX_TRIE_NODES: u32 = (1 << 31) - 1;

/// The sections that every index has.
const SHARED: [&[&str]; 5] =
    [symbols::NAMES, trie::NAMES, links::table::NAMES, counts::KEY_NAMES, jump::NAMES];
const FULL: [&[&str]; 4] = [trie::pointers::NAMES, ancestors::NAMES, tree::NAMES, lca::NAMES];
const COMPACT: [&[&str]; 2] = [trie::depths::NAMES, samples::NAMES];
/// The sections of an index in which some key's weight is not 1.
const WEIGHTED: [&[&str]; 2] = [records::WEIGHT_NAMES, counts::WEIGHT_NAMES];
/// The sections of an index in which some record has a value.
const VALUED: [&[&str]; 1] = [records::VALUE_NAMES];

/// A file with this section is a catalog, and its index is only a part of it.
pub(crate) const CATALOG_MARK: &str = "catalog.rules";

/// What the weights of an index serve for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weights {
    /// All are 1, so none is stored.
    Absent,
    /// They rank the keys, and are never summed. So it is in a catalog.
    Ranking,
    Counting,
}

impl Weights {
    pub(crate) fn new(are_stored: bool, is_in_catalog: bool) -> Self {
        match (are_stored, is_in_catalog) {
            (false, _) => Self::Absent,
            (true, true) => Self::Ranking,
            (true, false) => Self::Counting,
        }
    }

    /// The sections that count by weight.
    pub(crate) fn count_names(self) -> &'static [&'static str] {
        if self == Self::Counting { counts::WEIGHT_NAMES } else { counts::KEY_NAMES }
    }
}

/// The sections that an index must have.
pub(crate) fn names(
    version: u32,
    layout: Layout,
    weights: Weights,
    has_values: bool,
) -> impl Iterator<Item = &'static str> + Clone {
    let groups: [&[&[&str]]; 6] = [
        &SHARED,
        if version == 1 { &[] } else { &[links::columns::NAMES, short::NAMES] },
        if layout == Layout::Full { &FULL } else { &COMPACT },
        match weights {
            Weights::Absent => &[],
            Weights::Ranking => &[records::WEIGHT_NAMES],
            Weights::Counting => &WEIGHTED,
        },
        if weights != Weights::Absent && version > 1 { &[best::NAMES] } else { &[] },
        if has_values { &VALUED } else { &[] },
    ];
    groups.into_iter().flatten().copied().flatten().copied()
}

/// All the sections of one file, read in place.
pub(crate) struct Sections<'a> {
    pub(crate) file: Container<'a>,
    pub(crate) symbols: symbols::Symbols<'a>,
    pub(crate) trie: trie::Trie<'a>,
    pub(crate) records: records::Records<'a>,
    pub(crate) links: links::Links<'a>,
    pub(crate) key_counts: counts::Counts<'a>,
    pub(crate) weights: Weights,
    /// The same as `key_counts` unless the weights count.
    pub(crate) weight_counts: counts::Counts<'a>,
    pub(crate) jumps: jump::Jumps<'a>,
    pub(crate) shorts: short::Shorts<'a>,
    /// Absent without weights, and in version 1.
    pub(crate) best: Option<best::Best<'a>>,
    pub(crate) shape: Shape,
    pub(crate) own: Own<'a>,
}

/// The sections that only one layout has.
#[expect(clippy::large_enum_variant, reason = "there is one for each open file")]
pub(crate) enum Own<'a> {
    Full(FullSections<'a>),
    Compact(CompactSections<'a>),
}

/// The explicit tree, and the tables that make steps in it and in the trie O(1).
pub(crate) struct FullSections<'a> {
    pub(crate) ancestors: ancestors::Ancestors<'a>,
    pub(crate) tree: tree::Tree<'a>,
    pub(crate) lca: lca::Lca<'a>,
}

pub(crate) struct CompactSections<'a> {
    pub(crate) samples: samples::Samples<'a>,
    /// The same trie in the full layout, once something has needed the explicit tree.
    pub(crate) twin: OnceLock<Opened<'static>>,
}

self_cell::self_cell!(
    /// The bytes of an index, together with the sections that are read from them.
    pub(crate) struct Opened<'a> {
        owner: Storage<'a>,
        #[covariant]
        dependent: Sections,
    }
);

impl<'a> Opened<'a> {
    /// `catalog` names the sections that a catalog has beside its index. With none, the file must be
    /// an index.
    pub(crate) fn open(storage: Storage<'a>, catalog: &[&str]) -> Result<Self> {
        Self::try_new(storage, |bytes| Sections::open(bytes, catalog))
    }

    #[inline]
    pub(crate) fn sections(&self) -> &Sections<'_> {
        self.borrow_dependent()
    }

    pub(crate) fn storage(&self) -> &Storage<'a> {
        self.borrow_owner()
    }
}

impl<'a> Sections<'a> {
    fn open(bytes: &'a [u8], catalog: &[&str]) -> Result<Self> {
        let file = Container::open(bytes)?;
        let is_catalog = file.find(CATALOG_MARK).is_some();
        if is_catalog == catalog.is_empty() {
            return Err(Error::other_kind(is_catalog));
        }
        let has_any =
            |group: &[&[&str]]| group.concat().iter().any(|name| file.find(name).is_some());
        let is_compact = file.version() > 1 && has_any(&COMPACT);
        let layout = if is_compact { Layout::Compact } else { Layout::Full };
        let weights = Weights::new(has_any(&WEIGHTED), is_catalog);
        let mut names = names(file.version(), layout, weights, has_any(&VALUED));
        let is_known = |name| names.clone().any(|known| known == name) || catalog.contains(&name);
        if let Some(unknown) = file.sections().find(|it| !it.optional && !is_known(it.name)) {
            return Err(ErrorKind::UnknownSection { section: unknown.name.to_owned() }.into());
        }
        names.try_for_each(|name| file.parse(name, |_: &[u8]| Some(())))?;
        // When two sections disagree, only the checksums can tell which of them is damaged.
        Self::read(file, layout, weights).map_err(|error| file.verify().err().unwrap_or(error))
    }

    fn read(file: Container<'a>, layout: Layout, weights: Weights) -> Result<Self> {
        let symbols = symbols::Symbols::open(&file)?;
        let sigma = symbols.len();
        let trie = trie::Trie::open(&file, layout, sigma)?;
        let records = records::Records::open(&file, trie.key_count())?;
        let (places, own) = match layout {
            Layout::Full => {
                let tree = tree::Tree::open(&file, sigma, trie.len())?;
                let ancestors = ancestors::Ancestors::open(&file, trie.len())?;
                let lca = lca::Lca::open(&file, tree.len())?;
                (tree.len(), Own::Full(FullSections { ancestors, tree, lca }))
            }
            Layout::Compact => {
                let samples = samples::Samples::open(&file, trie.len())?;
                (trie.len(), Own::Compact(CompactSections { samples, twin: OnceLock::new() }))
            }
        };
        let shape = Shape { version: file.version(), layout, sigma, places };
        Ok(Self {
            links: links::Links::open(&file, shape)?,
            key_counts: counts::Counts::open(&file, counts::KEY_NAMES, shape)?,
            weights,
            weight_counts: counts::Counts::open(&file, weights.count_names(), shape)?,
            jumps: jump::Jumps::open(&file, shape)?,
            shorts: short::Shorts::open(&file, shape)?,
            best: (records.has_weights() && shape.version > 1)
                .then(|| best::Best::open(&file, trie.key_count(), trie.len()))
                .transpose()?,
            file,
            symbols,
            trie,
            records,
            shape,
            own,
        })
    }
}
