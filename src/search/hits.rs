//! Where in its keys a query matches.
//!
//! If the seeds of a term are exactly its matches, their paths tell where those end, and no key is
//! read. Any other term reads each key that the search gives.

use std::iter::Peekable;
use std::ops::Range;
use std::sync::Arc;
use std::vec;

use super::clause::Clause;
use super::lens::Lens;
use super::plan::Search;
use super::term::Term;
use crate::ids::TrieNode;
use crate::index::Key;

/// One match in a key. See [`Search::hits`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// The symbols of the key that match, counted from 0.
    pub symbols: Range<usize>,
    /// The pattern's number, from 0, in the order in which the query got its patterns. Those that
    /// must not match have none.
    pub pattern: usize,
    /// The number of edits or mismatches.
    pub distance: usize,
    /// Whether it is the pattern's reverse complement that matches.
    pub is_reverse: bool,
}

/// The state of a walk through the keys of a search.
struct Sweep<'i> {
    lens: Arc<Lens<'i>>,
    /// The clauses that have a term which must read the keys.
    readers: Vec<Arc<Clause<'i>>>,
    /// The hit of each seed, as if it started the key, and whether it must end that.
    shapes: Vec<(Hit, bool)>,
    /// The paths that the walk has not reached, each with its place in `shapes`.
    ahead: Peekable<vec::IntoIter<(TrieNode, u32)>>,
    /// The hits on the way to the current key, each with the end of its subtree.
    on_path: Vec<(Hit, u32)>,
}

impl Term<'_> {
    /// Whether each path of its seeds is the end of one match, and each match has one.
    fn is_located(&self) -> bool {
        self.seeds.are_exact()
            && self.edits().is_some_and(|it| it.has_one_length() && it.lens.is_clear())
    }

    fn hit(&self, symbols: Range<usize>, distance: usize) -> Hit {
        Hit { symbols, pattern: self.pattern, distance, is_reverse: self.is_reverse }
    }
}

impl<'i> Sweep<'i> {
    fn new(search: &Search<'i>) -> Self {
        let (mut shapes, mut paths) = (Vec::new(), Vec::new());
        let terms = search.clauses.iter().flat_map(|clause| &clause.terms);
        for (term, edits) in
            terms.filter(|term| term.is_located()).filter_map(|it| Some((it, it.edits()?)))
        {
            for &cursor in term.seeds.cursors() {
                let distance =
                    if edits.limit == 0 { 0 } else { edits.mismatches(&cursor.to_symbols()) };
                let sorted =
                    cursor.trie().in_preorder(cursor.paths(), cursor.most_paths() as usize);
                paths.extend(sorted.into_iter().map(|node| (node, shapes.len() as u32)));
                shapes.push((term.hit(0..cursor.len(), distance), edits.anchor.pins_end()));
            }
        }
        // This sort merges the runs that are sorted already.
        paths.sort_by_key(|&(node, _)| node);
        let reads = |clause: &&Arc<Clause<'i>>| !clause.terms.iter().all(Term::is_located);
        Self {
            lens: search.lens.clone(),
            readers: search.clauses.iter().filter(reads).cloned().collect(),
            shapes,
            ahead: paths.into_iter().peekable(),
            on_path: Vec::new(),
        }
    }

    fn leave_subtrees_before(&mut self, node: TrieNode) {
        while self.on_path.pop_if(|&mut (_, end)| end <= node.0).is_some() {}
    }

    /// Adds the hits of the key at `node`, in no order. Keys must come in order.
    fn gather(&mut self, node: TrieNode, hits: &mut Vec<Hit>) {
        let trie = self.lens.index.trie();
        while let Some((path, shape)) = self.ahead.next_if(|&(path, _)| path <= node) {
            self.leave_subtrees_before(path);
            let ((shape, ends_key), end) = (&self.shapes[shape as usize], trie.depth(path));
            let hit = Hit { symbols: end.saturating_sub(shape.symbols.len())..end, ..*shape };
            self.on_path.push((hit, if *ends_key { path.0 + 1 } else { trie.subtree_end(path) }));
        }
        self.leave_subtrees_before(node);
        hits.extend(self.on_path.iter().map(|(hit, _)| hit.clone()));
        if self.readers.is_empty() {
            return;
        }
        let view = self.lens.view(node);
        let terms = self.readers.iter().flat_map(|clause| clause.terms_for(node));
        for term in terms.filter(|term| !term.is_located() && !term.seeds.are_none()) {
            let pieces = term.matches(&view).into_iter();
            hits.extend(pieces.map(|(units, distance)| term.hit(view.symbols(units), distance)));
        }
    }
}

impl<'i> Search<'i> {
    /// Each match in each of the [`keys`](Self::keys): by key, start, end, pattern and strand.
    ///
    /// Matches of one length all come, overlapping or not. A regex gives those that do not overlap,
    /// and a glob all that it covers. A fuzzy pattern leaves out a piece that overlaps a nearer
    /// one, and of those that start together gives the longest.
    ///
    /// The call gathers and sorts the paths of the patterns. For plain patterns, codes and
    /// mismatches that is mostly all; other rules also read each key that matches.
    ///
    /// ```
    /// use ambitrie::{Query, Syntax};
    ///
    /// # let mut builder = ambitrie::Builder::default();
    /// # builder.add("GGATCAATAC")?;
    /// # let index = builder.into_index()?;
    /// let query = Query::new("GTAT").with_syntax(Syntax::Mismatches(1)).with_both_strands(true);
    /// let hits = index.search(&query)?.hits().map(|(_, hit)| (hit.symbols, hit.distance, hit.is_reverse));
    /// assert!(hits.eq([(0..4, 1, false), (6..10, 0, true)]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn hits(&self) -> impl Iterator<Item = (Key<'i>, Hit)> + use<'i> {
        let (mut sweep, mut keys) = (Sweep::new(self), self.keys());
        // The hits of the current key that are still to come, the first at the end.
        let (mut key, mut hits) = (None, Vec::<Hit>::new());
        std::iter::from_fn(move || {
            while hits.is_empty() {
                sweep.gather(key.insert(keys.next()?).node(), &mut hits);
                hits.sort_by_key(|it| {
                    (it.symbols.start, it.symbols.end, it.pattern, it.is_reverse, it.distance)
                });
                // Both forms of a pattern may match one piece.
                hits.dedup_by_key(|it| (it.symbols.clone(), it.pattern, it.is_reverse));
                hits.reverse();
            }
            key.zip(hits.pop())
        })
    }
}
