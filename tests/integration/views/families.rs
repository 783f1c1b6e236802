//! The paper's bounds, and the families of tries that attain them.

use ambitrie::views::Direction::{Backward, Forward};
use ambitrie::views::Structure::{Cdawg, Dawg, SuffixTree};
use ambitrie::{Alphabet, Builder, Index, Prefix};

/// A path of `handle` zeros, and below it a full tree with these labels on each level.
fn trie(handle: u64, levels: impl IntoIterator<Item = Vec<u64>>) -> Index<'static> {
    let mut builder = Builder::new(Alphabet::ints());
    let hub = (0..handle).fold(Prefix::EMPTY, |end, _| builder.child(end, 0u64).unwrap());
    let mut ends = vec![hub];
    for labels in levels {
        let edges = ends.iter().flat_map(|&end| labels.iter().map(move |&label| (end, label)));
        ends = edges.map(|(end, label)| builder.child(end, label).unwrap()).collect();
    }
    builder.into_index().unwrap()
}

#[test]
fn the_upper_bounds_hold() {
    for oracle in super::sets().filter(|oracle| oracle.prefixes().len() > 1) {
        let index = oracle.index();
        let (sizes, letters) = (index.sizes(), index.symbols().len() as u64 + 1);
        let n = sizes.n();
        for (structure, direction) in super::GRAPHS {
            let (nodes, edges) = match (structure, direction) {
                (SuffixTree, Forward) | (Dawg, Backward) => (n * n, n * n),
                (_, Forward) => (2 * n - 3, letters * (2 * n - 3)),
                (_, Backward) => (2 * n - 3, 2 * n - 4),
            };
            let size = sizes.graph(structure, direction);
            assert!(size.nodes <= nodes && size.edges <= edges, "{structure}({direction})");
        }
        assert_eq!(sizes.suffix_array(Backward).entries, n - 1);
    }
}

#[test]
fn the_broom_has_quadratic_edges_in_a_linear_file() {
    for k in [4, 1000, 100_000] {
        let index = trie(k, [(1..=k).collect()]);
        let sizes = index.sizes();
        // Each of a⁰ … aᵏ⁻¹ and $aᵏ has the k leaves. The rest is the handle, with and without `$`.
        assert_eq!(sizes.graph(Dawg, Forward).edges, k * k + 3 * k + 1);
        assert_eq!(sizes.graph(Cdawg, Forward).edges, k * k + 2 * k + 1);
        let bytes = index.as_bytes().len() as u64;
        assert!(bytes < 4096 + 64 * sizes.n(), "{bytes} bytes for k = {k}");

        let cdawg = index.graph(Cdawg, Forward);
        let [a, last] = [0, k].map(|label| index.symbol(label).unwrap());
        let middle =
            (0..k / 2).fold(cdawg.source(), |state, _| cdawg.edge(state, a).unwrap().target);
        assert_eq!(cdawg.edges(middle).count() as u64, k + 1);
        assert_eq!(cdawg.string(cdawg.edge(middle, last).unwrap().target).len() as u64, k + 2);
    }
}

#[test]
fn a_handle_above_a_binary_tree_has_quadratic_suffixes_over_three_symbols() {
    for height in [2, 7, 13] {
        let k = 1 << height;
        let sizes = trie(k, vec![vec![1, 2]; height]).sizes();
        // Each leaf's path from each of the k + 2 nodes down to the hub, and the shorter words.
        let suffixes = k * (k + 2) + k - 2;
        assert_eq!(sizes.suffix_array(Forward).entries, suffixes);
        for size in [sizes.graph(SuffixTree, Forward), sizes.graph(Dawg, Backward)] {
            assert!(size.nodes > suffixes && size.edges >= suffixes);
        }
    }
}

#[test]
fn the_linear_bounds_are_tight() {
    let path = trie(50, []).sizes();
    let tree = path.graph(SuffixTree, Backward);
    assert_eq!((tree.nodes, tree.edges), (2 * path.n() - 3, 2 * path.n() - 4));

    // With two symbols of its own on each level, no two nodes of the tree merge in the CDAWG.
    let levels = 10;
    let layered = trie(0, (0..levels).map(|level| vec![2 * level, 2 * level + 1])).sizes();
    let cdawg = layered.graph(Cdawg, Backward);
    assert_eq!(cdawg, layered.graph(SuffixTree, Backward));
    assert_eq!(cdawg.nodes, 2 * layered.n() - 2 * levels - 2);
}
