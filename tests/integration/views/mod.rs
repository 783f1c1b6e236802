//! The eight views, their sizes and the maximal extensions, against the paper's definitions.

mod definitions;
mod families;
mod layouts;

use std::collections::{BTreeMap, BTreeSet};
use std::hint::black_box;

use ambitrie::AlphabetKind;
use ambitrie::views::Direction::{self, Backward, Forward};
use ambitrie::views::Structure::{self, Cdawg, Dawg, SuffixTree};
use ambitrie::views::{Edge, Graph, Letter, State};
use fastrand::Rng;

use crate::oracle::{LAYOUTS, Oracle};
use crate::{damage, keysets};
use definitions::{Node, Paths, Text, oriented};

pub const GRAPHS: [(Structure, Direction); 6] = [
    (SuffixTree, Forward),
    (SuffixTree, Backward),
    (Dawg, Forward),
    (Dawg, Backward),
    (Cdawg, Forward),
    (Cdawg, Backward),
];

fn sets() -> impl Iterator<Item = Oracle> {
    // These two span several micro trees, and the second is deep enough for the ancestor tables.
    let longer = [(3, 60, 14), (2, 3, 120)].map(|(sigma, keys, len)| {
        Oracle::new(
            AlphabetKind::Ints,
            keysets::random_keys(&mut Rng::with_seed(5), sigma, keys, len),
        )
    });
    keysets::edge_cases()
        .chain((0..250).map(keysets::small))
        .chain(keysets::bad_shapes(6))
        .chain(longer)
}

/// Returns a function that spells letters in the oracle's numbers and the direction of reading.
fn reader(oracle: &Oracle, direction: Direction) -> impl Fn(&[Letter]) -> Text {
    let numbers = Vec::from_iter(oracle.keys.keys().flatten().copied().collect::<BTreeSet<_>>());
    move |letters| {
        let number = |letter: &Letter| match letter {
            Letter::Start => None,
            Letter::Symbol(symbol) => Some(numbers[symbol.get()]),
        };
        oriented(letters.iter().map(number).collect(), direction)
    }
}

/// The states that can be reached from the source, and the number of their edges.
fn walk(graph: &Graph<'_>) -> (BTreeSet<State>, u64) {
    let (mut seen, mut pending, mut edges) = (BTreeSet::new(), vec![graph.source()], 0);
    while let Some(state) = pending.pop() {
        if seen.insert(state) {
            pending.extend(graph.edges(state).inspect(|_| edges += 1).map(|edge| edge.target));
        }
    }
    (seen, edges)
}

#[test]
fn each_graph_is_the_one_that_the_paper_defines() {
    for oracle in sets() {
        let index = oracle.index();
        let letters =
            Vec::from_iter([Letter::Start].into_iter().chain(index.symbols().map(Letter::from)));
        for (structure, direction) in GRAPHS {
            let (graph, read) = (index.graph(structure, direction), reader(&oracle, direction));
            let states: BTreeSet<_> = graph.states().collect();
            let name = |state| {
                assert!(states.contains(&state));
                read(&graph.string(state).to_letters())
            };
            let arrow = |edge: Edge<'_>| {
                let label = read(&edge.label.to_letters());
                assert_eq!(label[..1], read(&[edge.letter]));
                (label, name(edge.target), edge.is_primary)
            };
            let node = |state| {
                let edges: Vec<_> = graph.edges(state).map(arrow).collect();
                let by_letter = letters.iter().filter_map(|&letter| graph.edge(state, letter));
                assert_eq!(by_letter.map(arrow).collect::<Vec<_>>(), edges);
                let link = |&letter| Some((letter, graph.weiner_link(state, letter)?));
                assert!(graph.weiner_links(state).eq(letters.iter().filter_map(link)));
                let weiner_links = (graph.weiner_links(state))
                    .map(|(letter, link)| (read(&[letter]), name(link.target), link.is_hard))
                    .collect();
                Node { edges, suffix_link: graph.suffix_link(state).map(name), weiner_links }
            };
            let found: BTreeMap<_, _> =
                states.iter().map(|&state| (name(state), node(state))).collect();
            let expected = Paths::new(&oracle, direction, true).graph(structure);
            assert_eq!(found, expected, "{graph:?} of {:?}", oracle.keys);
            assert_eq!((graph.states().count(), name(graph.source())), (expected.len(), vec![]));
        }
    }
}

#[test]
fn the_suffix_arrays_are_the_sorted_suffixes() {
    for oracle in sets() {
        let index = oracle.index();
        let read = reader(&oracle, Forward);
        let forward = index.forward_suffix_array().map(|suffix| {
            let text = read(&suffix.to_letters());
            assert_eq!((suffix.len(), suffix.is_anchored()), (text.len(), text[0].is_none()));
            assert_eq!(
                suffix.to_bytes(),
                oracle.text(&Vec::from_iter(text.iter().flatten().copied()))
            );
            text
        });
        assert!(forward.eq(Paths::new(&oracle, Forward, true).suffixes()), "{:?}", oracle.keys);

        let (array, prefixes) = (index.backward_suffix_array(), oracle.prefixes());
        let upward = |node: ambitrie::TrieNode| {
            Text::from_iter(prefixes[node.get()].iter().rev().copied().map(Some).chain([None]))
        };
        assert!(array.iter().map(upward).eq(Paths::new(&oracle, Backward, true).suffixes()));
        assert!((0..prefixes.len() + 70).filter_map(|rank| array.get(rank)).eq(array.iter()));
    }
}

#[test]
fn the_forward_array_stays_sorted_when_its_lists_pass_the_size_of_the_tree() {
    // Each state along the handle has all the broom's leaves waiting.
    let keys = (1..=30).map(|leaf| [vec![0; 30], vec![leaf]].concat());
    let oracle = Oracle::new(AlphabetKind::Ints, keys);
    let (index, read) = (oracle.index(), reader(&oracle, Forward));
    let suffixes = index.forward_suffix_array().map(|suffix| read(&suffix.to_letters()));
    assert!(suffixes.eq(Paths::new(&oracle, Forward, true).suffixes()));
}

#[test]
fn walking_a_view_gives_its_size() {
    for oracle in sets().chain(keysets::bad_shapes(70)).chain(keysets::large().skip(1).take(1)) {
        let index = oracle.index();
        let sizes = index.sizes();
        assert_eq!(sizes.n(), oracle.prefixes().len() as u64 + 1);
        for (structure, direction) in GRAPHS {
            let (graph, size) =
                (index.graph(structure, direction), sizes.graph(structure, direction));
            let (states, edges) = walk(&graph);
            assert_eq!((states.len() as u64, edges), (size.nodes, size.edges), "{graph:?}");
            assert!(graph.states().eq(states));
        }
        let entries =
            [index.forward_suffix_array().count(), index.backward_suffix_array().iter().count()];
        assert_eq!(
            [Forward, Backward].map(|way| sizes.suffix_array(way).entries as usize),
            entries
        );
    }
}

#[test]
fn a_cursor_grows_to_the_shortest_maximal_strings() {
    for oracle in sets() {
        let indexes = LAYOUTS.map(|layout| oracle.index_in(layout));
        let [plain, anchored] = [false, true].map(|start| Paths::new(&oracle, Forward, start));
        let word = |text: &Text| Vec::from_iter(text.iter().flatten().copied());
        let texts = plain.substrings().step_by(1 + plain.substrings().count() / 40);
        for (text, index) in texts.flat_map(|text| indexes.iter().map(move |index| (text, index))) {
            let cursor = index.find(oracle.text(&word(text))).unwrap();
            for (found, expected) in [
                (cursor.left_maximal(), plain.left_maximal(text)),
                (cursor.right_maximal(), plain.right_maximal(text)),
                (cursor.maximal(), plain.maximal(text)),
            ] {
                oracle.check(index, &word(&expected), false, Some(found));
            }
            if let Some(prefix) = cursor.anchor_start() {
                let expected = anchored.maximal(&[&[None][..], text].concat());
                oracle.check(index, &word(&expected), true, Some(prefix.maximal()));
            }
        }
    }
}

#[test]
fn views_survive_damage_and_states_of_other_graphs() {
    for bytes in damage::tokens_samples() {
        let other = keysets::bad_shapes(300).nth(2).unwrap().index();
        let foreign = other.graph(SuffixTree, Forward).states().last().unwrap();
        damage::each_opened(&bytes, |index| {
            let sizes = index.sizes();
            for (structure, direction) in GRAPHS {
                let graph = index.graph(structure, direction);
                black_box(sizes.graph(structure, direction));
                for state in graph.states().step_by(3).chain([foreign]) {
                    black_box((graph.suffix_link(state), graph.weiner_links(state).count()));
                    black_box(graph.edge(state, Letter::Start));
                    black_box(graph.edges(state).last().map(|edge| edge.label.to_bytes()));
                }
            }
            black_box((index.forward_suffix_array().count(), index.backward_suffix_array().get(3)));
            black_box(index.graph(Cdawg, Backward).drawing().to_string());
            black_box(index.trie().drawing().to_string());
            for symbol in index.symbols() {
                black_box(
                    index.cursor().extend_left(symbol).map(|cursor| cursor.maximal().to_bytes()),
                );
            }
        });
    }
}
