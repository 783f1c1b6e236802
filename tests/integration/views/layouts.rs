//! A compact index has the views of the full one, which the other tests check by the definitions.

use ambitrie::views::Direction::{Backward, Forward};
use ambitrie::{Alphabet, Builder, Cursor, Index, Layout, Prefix, Side, Symbol, TrieNode};

use super::{GRAPHS, sets};
use crate::keysets;
use crate::oracle::{COUNTS, LAYOUTS, Word};

#[track_caller]
fn assert_same<T: PartialEq + std::fmt::Debug>(
    [full, compact]: &[Index<'static>; 2],
    ask: impl Fn(&Index<'static>) -> T,
) {
    assert_eq!(ask(compact), ask(full));
}

/// The last `len` symbols above `node`, or as many as there are.
fn symbols_above(index: &Index<'_>, node: TrieNode, len: usize) -> Vec<Symbol> {
    let trie = index.trie();
    let upward = std::iter::successors(Some(node), |&node| trie.parent(node));
    let mut symbols = Vec::from_iter(upward.filter_map(|node| trie.label(node)).take(len));
    symbols.reverse();
    symbols
}

/// Compares the sizes, and what is known at about `count` trie nodes and of patterns that end there.
fn compare(indexes: &[Index<'static>; 2], count: usize) {
    assert_same(indexes, |index| {
        let sizes = index.sizes();
        let graphs = GRAPHS.map(|(structure, direction)| sizes.graph(structure, direction));
        (graphs, [Forward, Backward].map(|direction| sizes.suffix_array(direction).entries))
    });
    assert_same(indexes, |index| Vec::from_iter(index.backward_suffix_array().iter()));

    let nodes = Vec::from_iter(indexes[0].trie().nodes());
    let deepest = nodes.iter().max_by_key(|&&node| indexes[0].trie().depth(node));
    for &node in nodes.iter().rev().step_by(nodes.len() / count + 1).chain(deepest) {
        assert_same(indexes, |index| {
            let trie = index.trie();
            let ancestors =
                [1, 64, 300, trie.depth(node), usize::MAX].map(|up| trie.ancestor(node, up));
            (trie.depth(node), ancestors, Vec::from_iter(trie.children(node).take(12)))
        });
        for len in [0, 1, 3, 70, usize::MAX] {
            let pattern = symbols_above(&indexes[0], node, len);
            assert_same(indexes, |index| {
                let found = index.find_symbols(&pattern).unwrap();
                let longer = |side| found.extensions(side).next().map(|(_, longer)| longer);
                let near = [
                    Some(found),
                    Some(found.left_maximal()),
                    found.anchor_start(),
                    found.drop_left(),
                    found.drop_right(),
                    longer(Side::Left),
                    longer(Side::Right),
                ];
                let facts = |it: Cursor<'_>| {
                    let paths = Vec::from_iter(it.paths().take(5));
                    (it.len(), it.node(), COUNTS.map(|by| it.count(by)), paths)
                };
                near.map(|cursor| cursor.map(facts))
            });
        }
    }
}

#[test]
fn small_sets_have_the_same_graphs_arrays_and_nodes() {
    for oracle in sets() {
        let indexes = LAYOUTS.map(|layout| oracle.index_in(layout));
        compare(&indexes, 20);
        for (structure, direction) in GRAPHS {
            assert_same(&indexes, |index| index.graph(structure, direction).drawing().to_string());
        }
        assert_same(&indexes, |index| {
            Vec::from_iter(index.forward_suffix_array().map(|suffix| suffix.to_letters()))
        });
    }
}

#[test]
fn large_sets_have_the_same_sizes_and_nodes() {
    for oracle in keysets::bad_shapes(300).chain(keysets::large()) {
        compare(&LAYOUTS.map(|layout| oracle.index_in(layout)), 20);
    }
}

/// A path with these labels, and the leaves that `twigs` gives for each depth on it.
fn tree(layout: Layout, path: &[u32], twigs: impl Fn(usize) -> Word) -> Index<'static> {
    let (mut builder, mut end) = (Builder::new(Alphabet::ints()), Prefix::EMPTY);
    builder.set_layout(layout);
    for depth in 0..=path.len() {
        for label in twigs(depth) {
            builder.child(end, u64::from(label)).unwrap();
        }
        if let Some(&label) = path.get(depth) {
            end = builder.child(end, u64::from(label)).unwrap();
        }
    }
    builder.into_index().unwrap()
}

/// Their keys would take Θ(n²) symbols to spell, so they are built as trees.
#[test]
fn bad_shapes_agree_past_16_bits_of_depth_and_of_symbols() {
    const N: usize = 66_000;
    let fan = |is_here: bool| Word::from_iter((1..=N as u32).take_while(|_| is_here));
    let shapes: [(Word, &dyn Fn(usize) -> Word); 7] = [
        (vec![0; N], &|_| vec![]),
        ([vec![0; N], vec![1]].concat(), &|_| vec![]),
        (keysets::fibonacci(N), &|_| vec![]),
        (vec![0; N], &|_| vec![1]),
        (vec![1; N], &|_| vec![0]),
        (vec![0; N], &|depth| fan(depth == N)),
        (vec![], &|_| fan(true)),
    ];
    for (path, twigs) in shapes {
        compare(&LAYOUTS.map(|layout| tree(layout, &path, twigs)), 3);
    }
}
