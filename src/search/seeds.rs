//! The places where a pattern matches, or may match: some cursors, no two of which share a path.

use crate::alphabet::Anchor;
use crate::ids::TrieNode;
use crate::index::{Count, Cursor, Heaviest, Index, Key, Keys, Trie};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// The keys that end at the paths match.
    At,
    /// The keys at or below the paths match.
    Below,
    /// Only the keys at or below the paths can match.
    Perhaps,
}

#[derive(Clone)]
pub(super) struct Seeds<'i> {
    trie: Trie<'i>,
    cursors: Vec<Cursor<'i>>,
    reach: Reach,
}

impl<'i> Seeds<'i> {
    /// The matches of different strings of one length, as far as `anchor` admits them.
    pub(super) fn exact(index: &'i Index<'i>, cursors: Vec<Cursor<'i>>, anchor: Anchor) -> Self {
        let cursors = match anchor.pins_start() {
            true => cursors.into_iter().filter_map(Cursor::anchor_start).collect(),
            false => cursors,
        };
        let reach = if anchor.pins_end() { Reach::At } else { Reach::Below };
        Self { trie: index.trie(), cursors, reach }
    }

    pub(super) fn everything(index: &'i Index<'i>) -> Self {
        Self::exact(index, vec![index.cursor()], Anchor::None)
    }

    /// Strings of which each matching key holds at least one.
    pub(super) fn candidates(index: &'i Index<'i>, mut cursors: Vec<Cursor<'i>>) -> Self {
        Cursor::keep_outermost(&mut cursors);
        let mut seeds = Self { trie: index.trie(), cursors, reach: Reach::Perhaps };
        if seeds.most_paths() > index.cursor().most_useful_paths() as usize {
            seeds.cursors = vec![index.cursor()];
        }
        seeds
    }

    /// Whether all their keys match, with no further check.
    pub(super) fn are_exact(&self) -> bool {
        self.reach != Reach::Perhaps
    }

    /// Whether one of them is the empty pattern, which stands for every key.
    fn are_everywhere(&self) -> bool {
        self.cursors.iter().any(|cursor| cursor.is_empty() && !cursor.is_anchored())
    }

    /// A bound on the number of their keys, from the O(1) counts.
    pub(super) fn most_keys(&self) -> u64 {
        match self.reach {
            Reach::At => self.sum(Count::Keys).min(self.sum(Count::Paths)),
            Reach::Below | Reach::Perhaps => self.sum(Count::Keys),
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

    fn paths(&self) -> impl Iterator<Item = TrieNode> {
        let paths = self.cursors.iter().flat_map(|cursor| cursor.paths());
        paths.filter(|&node| self.reach != Reach::At || self.trie.key_at(node).is_some())
    }

    pub(super) fn keys(&self) -> Keys<'i> {
        if self.are_everywhere() {
            return self.trie.keys_below(TrieNode::ROOT);
        }
        self.keys_of(self.trie.in_preorder(self.paths(), self.most_paths()))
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
            Reach::Below | Reach::Perhaps => self.trie.keys_below_each(nodes),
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
        let share_no_key =
            self.cursors.len() <= 1 || self.cursors.iter().all(|cursor| cursor.is_anchored());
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
