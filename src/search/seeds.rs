//! The places where a pattern matches, or may match: some cursors, few of which share a path.

use crate::ids::{Symbol, TrieNode};
use crate::index::{Count, Cursor, Heaviest, Index, Key, Keys, Trie};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// The keys that end at the paths match.
    At,
    /// The keys at or below the paths match.
    Below,
    /// Only the keys at or below the paths can match.
    Perhaps,
    /// The same, and only the paths that end a key need to be followed.
    PerhapsAt,
    /// Only the keys that do not have this symbol after such a path can match.
    PerhapsBefore(Symbol),
}

#[derive(Clone)]
pub(super) struct Seeds<'i> {
    trie: Trie<'i>,
    cursors: Vec<Cursor<'i>>,
    reach: Reach,
    /// The keys below so many of the first cursors match, whatever the reach.
    proven: usize,
}

impl<'i> Seeds<'i> {
    /// Strings that match, or that do if they end a key.
    pub(super) fn exact(
        index: &'i Index<'i>,
        mut cursors: Vec<Cursor<'i>>,
        must_end: bool,
    ) -> Self {
        Cursor::keep_outermost(&mut cursors);
        let (reach, proven) = if must_end { (Reach::At, 0) } else { (Reach::Below, cursors.len()) };
        Self { trie: index.trie(), cursors, reach, proven }
    }

    pub(super) fn everything(index: &'i Index<'i>) -> Self {
        Self::exact(index, vec![index.cursor()], false)
    }

    /// Each matching key holds one of the `matches`, which need no check, or of the `candidates`.
    pub(super) fn new(
        index: &'i Index<'i>,
        matches: Vec<Cursor<'i>>,
        mut candidates: Vec<Cursor<'i>>,
    ) -> Self {
        let mut seeds = Self::exact(index, matches, false);
        if !candidates.is_empty() {
            Cursor::keep_outermost(&mut candidates);
            seeds.cursors.append(&mut candidates);
            seeds.reach = Reach::Perhaps;
        }
        seeds
    }

    /// Strings of which each matching key holds at least one.
    pub(super) fn candidates(index: &'i Index<'i>, cursors: Vec<Cursor<'i>>) -> Self {
        Self::new(index, Vec::new(), cursors).or_every_key(index)
    }

    /// These, where a candidate can match only at the end of a key.
    pub(super) fn at_ends(self) -> Self {
        Self { reach: if self.are_exact() { self.reach } else { Reach::PerhapsAt }, ..self }
    }

    /// These, where no match has `fence` anywhere after its start.
    pub(super) fn before(self, fence: Option<Symbol>) -> Self {
        match fence {
            Some(fence) if self.reach == Reach::Perhaps && self.proven == 0 => {
                Self { reach: Reach::PerhapsBefore(fence), ..self }
            }
            _ => self,
        }
    }

    /// These, unless checking every key takes less time than gathering their paths.
    pub(super) fn or_every_key(self, index: &'i Index<'i>) -> Self {
        match self.most_paths() > index.cursor().most_useful_paths() as usize {
            true => Self::new(index, Vec::new(), vec![index.cursor()]),
            false => self,
        }
    }

    /// The places where any of `all` matches.
    pub(super) fn union<'s>(index: &'i Index<'i>, all: impl Iterator<Item = &'s Self>) -> Self
    where
        'i: 's,
    {
        let (mut matches, mut others) = (Vec::new(), Vec::new());
        let (mut all_end, mut are_exact) = (true, true);
        for seeds in all.filter(|seeds| !seeds.are_none()) {
            let (proven, rest) = seeds.cursors.split_at(seeds.proven);
            matches.extend(proven);
            others.extend(rest);
            all_end &= rest.is_empty() || matches!(seeds.reach, Reach::At | Reach::PerhapsAt);
            are_exact &= seeds.are_exact();
        }
        match all_end {
            true if are_exact && matches.is_empty() => Self::exact(index, others, true),
            true => Self::new(index, matches, others).at_ends(),
            false => Self::new(index, matches, others).or_every_key(index),
        }
    }

    pub(super) fn cursors(&self) -> &[Cursor<'i>] {
        &self.cursors
    }

    /// Whether no key can match.
    pub(super) fn are_none(&self) -> bool {
        self.cursors.is_empty()
    }

    /// Whether all their keys match, with no further check.
    pub(super) fn are_exact(&self) -> bool {
        matches!(self.reach, Reach::At | Reach::Below)
    }

    /// Whether one of them is the empty pattern, which stands for every key.
    fn are_everywhere(&self) -> bool {
        self.cursors.iter().any(|cursor| cursor.is_empty() && !cursor.is_anchored())
    }

    /// A bound on the number of their keys, from the O(1) counts.
    pub(super) fn most_keys(&self) -> u64 {
        match self.reach {
            Reach::At => self.sum(Count::Keys).min(self.sum(Count::Paths)),
            _ => self.sum(Count::Keys),
        }
    }

    /// A bound on the number of paths that [`Seeds::keys`] gathers.
    pub(super) fn most_paths(&self) -> usize {
        match self.are_everywhere() {
            true => 1,
            false => self.cursors.iter().map(|cursor| cursor.most_paths() as usize).sum(),
        }
    }

    fn sum(&self, by: Count) -> u64 {
        self.cursors.iter().fold(0, |sum, cursor| sum.saturating_add(cursor.count(by)))
    }

    /// The paths of the proven cursors, and those of the others.
    fn parted_paths(&self) -> [impl Iterator<Item = TrieNode>; 2] {
        let (proven, others) = self.cursors.split_at(self.proven);
        let must_end = matches!(self.reach, Reach::At | Reach::PerhapsAt);
        [(proven, false), (others, must_end)].map(|(cursors, must_end)| {
            let paths = cursors.iter().flat_map(|cursor| cursor.paths());
            paths.filter(move |&node| !must_end || self.trie.key_at(node).is_some())
        })
    }

    fn paths(&self) -> impl Iterator<Item = TrieNode> {
        self.parted_paths().into_iter().flatten()
    }

    pub(super) fn keys(&self) -> Keys<'i> {
        if self.are_everywhere() {
            return self.trie.keys_below(TrieNode::ROOT);
        }
        self.keys_of(self.trie.in_preorder(self.paths(), self.most_paths()))
    }

    /// The keys of seeds that are not exact, and the sorted paths below which all keys do match.
    pub(super) fn keys_and_proven_paths(&self) -> (Keys<'i>, Vec<TrieNode>) {
        if self.proven == 0 || self.are_everywhere() {
            return (self.keys(), Vec::new());
        }
        let [proven, mut all] =
            self.parted_paths().map(|it| self.trie.in_preorder(it, self.most_paths()));
        all.extend(&proven);
        // This sort merges the two runs.
        all.sort();
        (self.keys_of(all), proven)
    }

    /// Their sorted paths, if just the keys below those match.
    pub(super) fn roots(&self) -> Option<Vec<TrieNode>> {
        (self.reach == Reach::Below && !self.are_everywhere())
            .then(|| self.trie.in_preorder(self.paths(), self.most_paths()))
    }

    /// Their keys, best first, if the index has tables for that.
    pub(super) fn heaviest(&self) -> Option<Heaviest<'i>> {
        Heaviest::new(&self.cursors, self.reach == Reach::At)
    }

    /// The keys that the first few paths lead to.
    pub(super) fn some_keys(&self, paths: usize) -> Keys<'i> {
        self.keys_of(self.trie.in_preorder(self.paths().take(paths), paths))
    }

    fn keys_of(&self, nodes: Vec<TrieNode>) -> Keys<'i> {
        match self.reach {
            Reach::At => self.trie.keys_at_each(nodes),
            Reach::PerhapsBefore(fence) => self.trie.keys_before(fence, &nodes),
            _ => self.trie.keys_below_each(nodes),
        }
    }

    /// Counts the matches of seeds that are exact.
    pub(super) fn count(&self, by: Count) -> u64 {
        if self.reach == Reach::At {
            // A key has one end, so it has one match and one path.
            let by =
                if matches!(by, Count::Keys | Count::Paths) { Count::Keys } else { Count::Weight };
            return match self.are_everywhere() {
                true => self.sum(by),
                false => total(self.paths().filter_map(|node| self.trie.key_at(node)), by),
            };
        }
        let is_prefix =
            |cursor: &Cursor<'_>| cursor.is_anchored() && cursor.len() == self.cursors[0].len();
        let share_no_key = self.cursors.len() <= 1 || self.cursors.iter().all(is_prefix);
        match by {
            Count::Keys | Count::Weight if !share_no_key => total(self.keys(), by),
            _ => self.sum(by),
        }
    }
}

/// The weight of `keys` for [`Count::Weight`], and otherwise their number.
pub(super) fn total<'i>(keys: impl Iterator<Item = Key<'i>>, by: Count) -> u64 {
    match by {
        Count::Weight => keys.fold(0, |sum, key| sum.saturating_add(key.weight())),
        _ => keys.count() as u64,
    }
}
