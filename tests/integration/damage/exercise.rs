//! Calls every kind of query on an index that may hold anything. The fuzz targets use this too.
//!
//! The answers may be wrong. They must come, and be no longer than the file's counts of nodes allow.

use std::fmt::Write;
use std::hint::black_box;

use ambitrie::views::{Direction, Letter, Structure};
use ambitrie::{Anchor, Count, Cursor, Index, Layout, Query, Side, Syntax};
use fastrand::Rng;

const COUNTS: [Count; 4] = [Count::Keys, Count::Weight, Count::Occurrences, Count::Paths];
/// How many of the keys, states, rows and so on are looked at.
const FEW: usize = 6;

/// `random` chooses the places and the patterns.
pub fn everything(index: &Index<'_>, random: &mut Rng) {
    let texts = keys(index, random);
    patterns(index, &texts);
    walk(index, random);
    searches(index, &texts, random);
    nodes(index, random);
    views(index, random);
    for rows in index.sections().filter_map(|section| index.section_rows(section.name)) {
        let start = random.u64(..=rows.positions());
        black_box(rows.range(start..start + 3).take(FEW).count());
    }
}

/// The most that a pattern's span can hold: the tree's nodes, or only its leaves.
pub fn places(index: &Index<'_>) -> usize {
    match index.layout() {
        Layout::Full => index.suffix_tree().nodes().len(),
        _ => index.trie().nodes().len(),
    }
}

/// Runs `items` to their end, which must come after at `most` so many.
#[track_caller]
fn drain(items: impl Iterator, most: usize) {
    assert!(items.take(most + 1).count() <= most);
}

/// Returns the texts of some keys, and some pieces of those.
fn keys(index: &Index<'_>, random: &mut Rng) -> Vec<Vec<u8>> {
    let nodes = index.trie().nodes().len();
    drain(index.keys(), nodes);
    let (mut speller, mut texts) = (index.speller(), vec![Vec::new()]);
    for key in random.choose_multiple(index.keys(), FEW) {
        black_box((index.key(key.id().get()), key.weight(), key.values().take(FEW).last()));
        assert!(key.len() < nodes);
        let mut text = speller.spell(key.node()).to_vec();
        assert!(speller.byte_range(0..usize::MAX).end == text.len());
        text.truncate(200);
        texts.extend([text[random.usize(..=text.len())..].to_vec(), text]);
    }
    texts
}

fn patterns(index: &Index<'_>, texts: &[Vec<u8>]) {
    for by in COUNTS {
        let counts = texts.iter().map(|text| index.count(text, by));
        black_box(index.count_many(texts, by).eq(counts));
    }
    for text in texts {
        black_box((index.get(text), index.find(text).map(Cursor::to_bytes)));
    }
    let text = texts[texts.len() / 2..].join(index.alphabet().separator());
    for piece in [1, 5].map(|least| index.overlaps(&text, least).unwrap_or_default()).concat() {
        assert!(piece.offset as usize + piece.cursor.len() <= text.len() + 1);
    }
    black_box(index.prefixes_of(&text).ok());
    let options = ambitrie::ScanOptions::default();
    #[cfg(feature = "regex")]
    let options = options.with_ignore_case(index.alphabet().kind() != ambitrie::AlphabetKind::Ints);
    let mut scanner = index.scanner(options).unwrap();
    let found = scanner.finish(&text[..text.len().min(60)]).into_iter().flatten();
    drain(found, 61 * 61 * index.trie().nodes().len());
}

fn walk(index: &Index<'_>, random: &mut Rng) {
    let (trie_nodes, places) = (index.trie().nodes().len(), places(index));
    let mut cursor = index.cursor();
    for step in 0..48 {
        let symbol = random.choice(index.symbols());
        let side = if random.bool() { Side::Left } else { Side::Right };
        let moved = match random.u8(..16) {
            0 => cursor.drop_left(),
            1 => cursor.drop_right(),
            2 => cursor.anchor_start(),
            3 => Some(cursor.left_maximal()),
            4 => Some(cursor.right_maximal()),
            5..9 => cursor.extensions(side).last().map(|(_, longer)| longer),
            _ if side == Side::Left => symbol.and_then(|symbol| cursor.extend_left(symbol)),
            _ => symbol.and_then(|symbol| cursor.extend_right(symbol)),
        };
        cursor = moved.unwrap_or(cursor);
        black_box(COUNTS.map(|by| cursor.count(by)));
        if step % 12 == 0 {
            assert!(cursor.to_symbols().len() <= trie_nodes);
            assert!(cursor.context(side, Count::Weight, usize::MAX).len() <= places);
            drain(cursor.paths(), places);
            drain(cursor.keys(), trie_nodes);
            drain(cursor.locations(), trie_nodes * places);
            black_box(cursor.node());
        }
    }
}

fn searches(index: &Index<'_>, texts: &[Vec<u8>], random: &mut Rng) {
    let anchors = [Anchor::None, Anchor::Prefix, Anchor::Suffix, Anchor::Exact];
    for _ in 0..2 {
        let [text, other] = [(); 2].map(|()| &texts[random.usize(..texts.len())][..]);
        let query = Query::new(text).with_anchor(anchors[random.usize(..4)]);
        let query = match random.u8(..8) {
            0 | 1 => query,
            2 => Query::all([text, other]),
            #[cfg(feature = "regex")]
            3 => query.with_ignore_case(true),
            #[cfg(feature = "regex")]
            4 if random.bool() => {
                Query::new([&text[..text.len().min(6)], b"*"].concat()).with_syntax(Syntax::Glob)
            }
            #[cfg(feature = "regex")]
            4 => Query::new(r"(an|LIB|1 2|ab)[a-z/ \x00]*\b").with_syntax(Syntax::Regex),
            _ => query.with_syntax(Syntax::Fuzzy(random.usize(1..4))),
        };
        let search = match index.search(&query) {
            Ok(search) => search,
            // The texts are of any alphabet, and any bytes.
            Err(error) => {
                use ambitrie::ErrorKind::{BadExpression, BadQuery, BadSymbol};
                let is_ints = index.alphabet().kind() == ambitrie::AlphabetKind::Ints;
                match error.kind() {
                    BadQuery { .. } | BadSymbol { .. } if is_ints => continue,
                    BadExpression { expression, .. } if expression.ends_with('*') => continue,
                    _ => panic!("{query:?}: {error}"),
                }
            }
        };
        black_box(search.count(COUNTS[random.usize(..4)]).ok());
        drain(search.keys(), index.trie().nodes().len());
        // A key may come once for each distance.
        drain(index.ranked(&query).into_iter().flatten(), 4 * index.trie().nodes().len());
        for key in search.any_keys(2) {
            let len = key.to_bytes().len();
            assert!(search.highlights(key).iter().all(|range| range.end <= len));
            black_box(search.distance(key));
        }
    }
}

/// Uses the positions that the file gives, which may lie outside it.
fn nodes(index: &Index<'_>, random: &mut Rng) {
    let (trie, tree) = (index.trie(), index.suffix_tree());
    let mut speller = index.speller();
    let mut node = tree.nodes().next().unwrap();
    for _ in 0..3 * FEW {
        let other = tree.node(random.usize(..tree.nodes().len())).unwrap();
        black_box((tree.lca(node, other), tree.parent(other), tree.depth(other)));
        drain(tree.children(other), tree.nodes().len());
        node = tree.suffix_link(other).unwrap_or(other);
        let end = tree.leaf(other).or(random.choice(trie.nodes())).unwrap();
        let above = trie.ancestor(end, random.usize(..=trie.depth(end))).unwrap_or(end);
        black_box((speller.spell(above).len(), trie.key_at(above).map(|key| key.weight())));
        drain(trie.children(above), trie.nodes().len());
        drain(trie.keys_below(above), trie.nodes().len());
        if let Some(symbol) = trie.label(end) {
            black_box((index.label(symbol), tree.child(other, symbol)));
            black_box((tree.weiner_link(other, symbol), tree.weiner_link_by_lca(other, symbol)));
        }
    }
}

fn views(index: &Index<'_>, random: &mut Rng) {
    let structure = [Structure::SuffixTree, Structure::Dawg, Structure::Cdawg][random.usize(..3)];
    let direction = if random.bool() { Direction::Forward } else { Direction::Backward };
    let (sizes, graph) = (index.sizes(), index.graph(structure, direction));
    black_box((sizes.graph(structure, direction), sizes.suffix_array(direction)));
    let mut state = graph.states().take(random.usize(1..200)).last().unwrap_or(graph.source());
    for _ in 0..FEW {
        black_box((graph.string(state).to_bytes(), graph.edge(state, Letter::Start)));
        let link = graph.weiner_links(state).last().map(|(_, link)| link.target);
        let edge = graph.edges(state).last().inspect(|edge| drop(edge.label.to_letters()));
        let ways = [edge.map(|edge| edge.target), link, graph.suffix_link(state)];
        state = ways[random.usize(..3)].unwrap_or(state);
    }
    match random.u8(..4) {
        0 => black_box(write!(Page(2000), "{}", graph.drawing()).is_ok()),
        1 => black_box(write!(Page(2000), "{}", index.trie().drawing()).is_ok()),
        2 => black_box(index.forward_suffix_array().take(40).last().is_some()),
        _ => {
            let array = index.backward_suffix_array();
            black_box(array.get(random.usize(..=array.iter().count())).is_some())
        }
    };
}

/// Takes this many bytes. The picture of a sound index can have Θ(n²).
struct Page(usize);

impl Write for Page {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0 = self.0.checked_sub(text.len()).ok_or(std::fmt::Error)?;
        Ok(())
    }
}
