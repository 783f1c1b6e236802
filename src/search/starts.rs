//! The starts of keys that are within some edits of a pattern, as trie nodes with their distances.
//!
//! It is a [search scheme](super::schemes) with the start of the key pinned. Each piece of the
//! pattern in turn is found exactly, and grown to the left in the index until it starts a key. From
//! there it has a single path, so the rest is a walk down the trie, which lists a node's children
//! as the index cannot. No walk branches at the top of the trie, where it is widest.

use std::slice;

use super::cells::{Cell, Course, Metric};
use super::classes::Classes;
use crate::ids::{KeyId, Symbol, TrieNode};
use crate::index::{Cursor, Index, Side};

/// The schemes may take a step for every so many trie nodes. Past that, one walk from the root is
/// quicker, as it reads each node at most once and in order.
const NODES_PER_STEP: usize = 4;
/// Whatever the size of the trie, they may take this many.
const LEAST_STEPS: usize = 1 << 12;
/// Growing a cursor to the left takes about as long as this many steps in the trie.
const STEPS_PER_CURSOR: usize = 4;

/// A trie node whose string is near the pattern.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Start {
    pub(crate) node: TrieNode,
    pub(crate) distance: usize,
}

/// A pattern for the starts of the keys of one index.
pub(crate) struct Starts<'i> {
    index: &'i Index<'i>,
    classes: Classes,
    metric: Metric,
}

/// A part of the pattern, in the order in which it is aligned.
struct Stretch<'p> {
    metric: Metric,
    /// For each place: its class, and the most edits that an alignment may have once it is there.
    places: &'p [(&'p [Symbol], usize)],
    limit: usize,
}

impl Course for Stretch<'_> {
    #[inline]
    fn metric(&self) -> Metric {
        self.metric
    }

    #[inline]
    fn class(&self, places: usize) -> Option<&[Symbol]> {
        self.places.get(places).map(|&(class, _)| class)
    }

    #[inline]
    fn allowed(&self, places: usize) -> usize {
        self.places.get(places).map_or(self.limit, |&(_, allowed)| allowed)
    }
}

/// A depth-first walk over strings that grow by one symbol at a time. `P` is where a string stands.
struct Walk<P> {
    /// The strings to come, each with its last symbol and its level.
    open: Vec<(P, Symbol, usize)>,
    /// The cells of the string at each level of the way to the current one.
    levels: Vec<Vec<Cell>>,
    /// The symbols with which the current string can go on.
    wanted: Vec<Symbol>,
}

/// A string of a walk.
struct Visit<'w, P> {
    at: P,
    cells: &'w [Cell],
    /// The symbols with which it can go on, in order, or `None` if it can with any.
    wanted: Option<&'w [Symbol]>,
    open: &'w mut Vec<(P, Symbol, usize)>,
    level: usize,
}

impl<P> Visit<'_, P> {
    fn go_on(&mut self, to: P, symbol: Symbol) {
        self.open.push((to, symbol, self.level + 1));
    }
}

impl<P: Copy> Walk<P> {
    fn new() -> Self {
        Self { open: Vec::with_capacity(64), levels: vec![Vec::new()], wanted: Vec::new() }
    }

    /// Visits `from` and each string that a visit goes on to, unless it has lost all its cells.
    /// Ends early, with `None`, if a visit does.
    #[inline]
    fn run(
        &mut self,
        stretch: &Stretch<'_>,
        from: P,
        mut visit: impl FnMut(Visit<'_, P>) -> Option<()>,
    ) -> Option<()> {
        let Self { open, levels, wanted } = self;
        open.clear();
        levels[0].clear();
        stretch.add(&mut levels[0], Cell::default());
        let (mut at, mut level) = (from, 0);
        loop {
            let cells = &levels[level][..];
            if !cells.is_empty() {
                wanted.clear();
                let are_spent = cells.iter().all(|&cell| {
                    let symbols = stretch.wanted(cell);
                    symbols.unwrap_or_default().iter().for_each(|&symbol| wanted.push(symbol));
                    symbols.is_some()
                });
                if are_spent && wanted.len() > 1 {
                    wanted.sort_unstable();
                    wanted.dedup();
                }
                visit(Visit { at, cells, wanted: are_spent.then_some(wanted), open, level })?;
            }
            let Some((next, symbol, deeper)) = open.pop() else { return Some(()) };
            (at, level) = (next, deeper);
            if levels.len() == level {
                levels.push(Vec::new());
            }
            let (above, own) = levels.split_at_mut(level);
            own[0].clear();
            stretch.advance(&above[level - 1], symbol, &mut own[0]);
        }
    }
}

/// One search, and what it has found.
struct Run<'s, 'i> {
    pattern: &'s Starts<'i>,
    limit: usize,
    steps: usize,
    found: Vec<Start>,
    down: Walk<TrieNode>,
}

impl<'i> Starts<'i> {
    /// A place of `pattern` is `None` if the index lacks its symbol. A swap is one edit.
    pub(crate) fn new(index: &'i Index<'i>, pattern: &[Option<Symbol>]) -> Self {
        Self { index, classes: Classes::of_symbols(pattern), metric: Metric::Swaps }
    }

    /// The node of the pattern itself, if it starts a key.
    pub(crate) fn exact(&self) -> Option<TrieNode> {
        self.index.node_of(self.classes.plain(0..self.classes.len())?)
    }

    /// Each whole key within `limit` edits, with its distance.
    pub(crate) fn keys_within(&self, limit: usize) -> impl Iterator<Item = (KeyId, usize)> {
        let starts = match limit {
            0 => Vec::from_iter(self.exact().map(|node| Start { node, distance: 0 })),
            _ => self.within(limit, &mut { usize::MAX }),
        };
        let trie = self.index.trie();
        starts.into_iter().filter_map(move |it| Some((trie.key_at(it.node)?.id(), it.distance)))
    }

    /// Each node within `limit` edits, in preorder. The search takes its steps out of `steps`, and
    /// leaves nodes out if it runs out of those.
    pub(crate) fn within(&self, limit: usize, steps: &mut usize) -> Vec<Start> {
        let nodes = self.index.trie().nodes().len();
        let mut run = Run { pattern: self, limit, steps: 0, found: Vec::new(), down: Walk::new() };
        let mut attempt = |most: usize, search: fn(&mut Run<'_, 'i>) -> Option<()>| {
            let allowed = most.min(*steps);
            run.steps = allowed;
            let outcome = search(&mut run);
            *steps -= allowed - run.steps;
            outcome
        };
        let has_pieces = self.classes.len() > limit;
        if !has_pieces || attempt(LEAST_STEPS + nodes / NODES_PER_STEP, |it| it.schemes()).is_none()
        {
            // A node is stepped over once and visited once, unless the file is damaged.
            attempt(nodes.saturating_mul(2), |it| it.walk_all());
        }
        run.found.sort_unstable();
        run.found.dedup_by_key(|start| start.node);
        run.found
    }
}

impl<'s, 'i> Run<'s, 'i> {
    fn stretch<'p>(&self, places: &'p [(&'p [Symbol], usize)], limit: usize) -> Stretch<'p> {
        Stretch { metric: self.pattern.metric, places, limit }
    }

    /// The places from `first` on, with so many edits allowed.
    fn rest(&self, first: usize, allowed: usize) -> Vec<(&'s [Symbol], usize)> {
        self.pattern.classes.iter().skip(first).map(|class| (class, allowed)).collect()
    }

    fn walk_all(&mut self) -> Option<()> {
        let places = self.rest(0, self.limit);
        self.walk_down(&self.stretch(&places, self.limit), TrieNode::ROOT, 0)
    }

    fn schemes(&mut self) -> Option<()> {
        let Starts { index, ref classes, metric } = *self.pattern;
        let (len, pieces) = (classes.len(), self.limit + 1);
        let start_of = |piece: usize| piece * len / pieces;
        let (mut left, mut nodes, mut exact) = (Walk::new(), Vec::new(), Vec::new());
        // The places before the current piece, the nearest first, each with its piece.
        let mut before = Vec::with_capacity(len);
        for piece in 0..pieces {
            self.steps = self.steps.checked_sub(1 + len / 8)?;
            let (first, end) = (start_of(piece), start_of(piece + 1));
            let staircase = before.iter().rev().map(|&(class, own)| (class, piece - own));
            let staircase = Vec::from_iter(staircase);
            // A swap across two pieces counts for the right one, so the left one may end with that.
            for swaps in 0..=usize::from(metric == Metric::Swaps && piece < self.limit) {
                let (pivot, spent) = (end + swaps, piece + swaps);
                let Some(symbols) = classes.plain(first..pivot) else { continue };
                symbols.clone_into(&mut exact);
                exact[end - 1 - first..].reverse();
                nodes.clear();
                if piece == 0 {
                    nodes.extend(index.node_of(&exact));
                } else if let Some(cursor) = index.find_symbols(&exact) {
                    self.grow_left(
                        &mut left,
                        &self.stretch(&staircase, piece),
                        cursor,
                        &mut nodes,
                    )?;
                }
                let places = self.rest(pivot, self.limit - spent);
                let stretch = self.stretch(&places, self.limit - spent);
                nodes.iter().try_for_each(|&node| self.walk_down(&stretch, node, spent))?;
            }
            before.extend((first..end).map(|place| (classes.get(place), piece)));
        }
        Some(())
    }

    /// Adds to `nodes` the starts of keys that are all of `stretch`, with all of its edits, and then
    /// the pattern of `cursor`. One with fewer edits belongs to an earlier piece.
    fn grow_left(
        &mut self,
        walk: &mut Walk<Cursor<'i>>,
        stretch: &Stretch<'_>,
        cursor: Cursor<'i>,
        nodes: &mut Vec<TrieNode>,
    ) -> Option<()> {
        walk.run(stretch, cursor, |mut visit| {
            let Visit { at: cursor, cells, wanted, .. } = visit;
            let waiting = visit.open.len();
            if stretch.complete(cells).is_some_and(|cell| cell.edits == stretch.limit) {
                nodes.extend(cursor.anchor_start().and_then(|start| start.paths().next()));
            }
            match wanted {
                Some(symbols) => symbols.iter().for_each(|&symbol| {
                    cursor.extend_left(symbol).into_iter().for_each(|it| visit.go_on(it, symbol));
                }),
                None => cursor.extensions(Side::Left).for_each(|(by, it)| visit.go_on(it, by)),
            }
            self.steps =
                self.steps.checked_sub(STEPS_PER_CURSOR * (1 + visit.open.len() - waiting))?;
            Some(())
        })
    }

    /// Finds the nodes at or below `from` that all of `stretch` leads to. `edits` are spent already.
    fn walk_down(&mut self, stretch: &Stretch<'_>, from: TrieNode, edits: usize) -> Option<()> {
        let Self { pattern, steps, found, down, .. } = self;
        let trie = pattern.index.trie();
        down.run(stretch, from, |mut visit| {
            let Visit { at: node, cells, wanted, .. } = visit;
            *steps = steps.checked_sub(1)?;
            if let Some(cell) = stretch.complete(cells) {
                found.push(Start { node, distance: edits + cell.edits });
            }
            let last = match wanted {
                Some([]) => return Some(()),
                Some(&[.., last]) => last,
                None => Symbol(u32::MAX),
            };
            for child in trie.children(node) {
                *steps = steps.checked_sub(1)?;
                let Some(symbol) = trie.label(child) else { break };
                if wanted.is_none_or(|wanted| wanted.contains(&symbol)) {
                    visit.go_on(child, symbol);
                }
                if symbol >= last {
                    break;
                }
            }
            Some(())
        })
    }
}

/// The length of the start of `text` that is nearest to `pattern`, if one is within `limit` edits.
/// Of those that are as near it takes the longest.
pub(crate) fn nearest_start(pattern: &[char], text: &[char], limit: usize) -> Option<usize> {
    let units = Vec::from_iter(pattern.iter().map(|&c| Symbol(c.into())));
    let places = Vec::from_iter(units.iter().map(|unit| (slice::from_ref(unit), limit)));
    let stretch = Stretch { metric: Metric::Swaps, places: &places, limit };
    let mut best = None::<(usize, usize)>;
    Walk::new().run(&stretch, 0, |mut visit| {
        let len = visit.at;
        if let Some(cell) = stretch.complete(visit.cells)
            && best.is_none_or(|(_, least)| cell.edits <= least)
        {
            best = Some((len, cell.edits));
        }
        visit.go_on(len + 1, Symbol((*text.get(len)?).into()));
        Some(())
    });
    best.map(|(len, _)| len)
}
