//! The trie, the suffix tree and its links against their definitions.

use std::collections::{BTreeSet, HashMap};

use ambitrie::{AlphabetKind, Index, Layout, TreeNode, TrieNode, WeinerCase};
use fastrand::Rng;

use crate::keysets;
use crate::oracle::{LAYOUTS, Oracle};

fn all_sets() -> impl Iterator<Item = Oracle> {
    keysets::edge_cases()
        .chain((0..200).map(keysets::small))
        .chain(keysets::bad_shapes(150))
        .chain(keysets::large())
}

#[test]
fn the_trie_is_the_sorted_prefixes() {
    for oracle in all_sets() {
        let prefixes = oracle.prefixes();
        for index in LAYOUTS.map(|layout| oracle.index_in(layout)) {
            let trie = index.trie();
            assert_eq!(trie.nodes().len(), prefixes.len());
            let mut children = vec![Vec::new(); prefixes.len()];
            for (node, prefix) in trie.nodes().zip(&prefixes) {
                assert_eq!(trie.depth(node), prefix.len());
                assert_eq!(
                    trie.label(node),
                    prefix.last().and_then(|&last| oracle.symbol(&index, last))
                );
                assert_eq!(trie.key_at(node).is_some(), oracle.keys.contains_key(*prefix));
                let parent =
                    prefix.split_last().map(|(_, rest)| prefixes.binary_search(&rest).unwrap());
                assert_eq!(trie.parent(node).map(TrieNode::get), parent);
                parent.into_iter().for_each(|parent| children[parent].push(node));
            }
            assert!(
                trie.nodes()
                    .all(|node| trie.children(node).eq(children[node.get()].iter().copied()))
            );
        }
    }
}

#[test]
fn level_ancestors_agree_with_climbing() {
    let plans = [(0, 1), (1, 40), (2, 3000), (3, 20_000)];
    let plans = plans.into_iter().flat_map(|plan| LAYOUTS.map(|layout| (plan, 60_000, layout)));
    // Past 64³ nodes, a search in a compact trie can climb to the third level of its minima.
    for ((seed, reach), len, layout) in plans.chain([((4, 200_000), 300_000, Layout::Compact)]) {
        // Long chains that branch off each other give ladders, jumps and small subtrees.
        let mut random = Rng::with_seed(seed);
        let parent = |node: usize| {
            node.checked_sub(if random.u8(..) == 0 { random.usize(1..=reach) } else { 1 })
        };
        let parents: Vec<_> = (0..len).map(parent).collect();
        let mut builder = ambitrie::Builder::new(ambitrie::Alphabet::ints());
        builder
            .set_layout(layout)
            .add_trie(&parents, &(0..len as u64).collect::<Vec<_>>())
            .unwrap();
        let index = builder.into_index().unwrap();
        let trie = index.trie();
        let mut path = Vec::new();
        for node in trie.nodes() {
            path.truncate(trie.depth(node));
            assert_eq!(trie.parent(node), path.last().copied());
            path.push(node);
            for distance in
                [random.usize(..path.len()), random.usize(..1100), 64, path.len() - 1, path.len()]
            {
                assert_eq!(trie.ancestor(node, distance), path.iter().rev().nth(distance).copied());
            }
        }
    }
}

/// Each tree node's pattern, and whether it is anchored by `$`.
fn strings<'o>(index: &Index<'_>, prefixes: &[&'o [u32]]) -> Vec<(&'o [u32], bool)> {
    let tree = index.suffix_tree();
    let mut leaf = &[][..];
    let mut string = |node| match tree.leaf(node) {
        Some(end) => {
            leaf = prefixes[end.get()];
            assert_eq!(tree.depth(node), leaf.len() + 1);
            (leaf, true)
        }
        None => (&leaf[leaf.len() - tree.depth(node)..], false),
    };
    let mut strings: Vec<_> = tree.nodes().rev().map(&mut string).collect();
    strings.reverse();
    strings
}

#[test]
fn the_tree_has_the_sorted_upward_strings_and_their_branchings() {
    for oracle in all_sets() {
        let (index, prefixes) = (oracle.index(), oracle.prefixes());
        let mut sorted = prefixes.clone();
        sorted.sort_by(|a, b| a.iter().rev().cmp(b.iter().rev()));
        let mut expected: BTreeSet<_> =
            sorted.iter().map(|&leaf| (leaf, true)).chain([(&[][..], false)]).collect();
        for pair in sorted.windows(2) {
            let shared =
                pair[0].iter().rev().zip(pair[1].iter().rev()).take_while(|(a, b)| a == b).count();
            expected.insert((&pair[0][pair[0].len() - shared..], false));
        }
        let mut expected: Vec<_> = expected.into_iter().collect();
        expected.sort_by(|a, b| a.0.iter().rev().cmp(b.0.iter().rev()).then(a.1.cmp(&b.1)));
        assert!(strings(&index, &prefixes) == expected);

        let tree = index.suffix_tree();
        let numbers: HashMap<_, _> = expected.iter().copied().zip(tree.nodes()).collect();
        for (node, &(string, is_leaf)) in tree.nodes().zip(&expected).skip(1) {
            let link =
                string.split_last().map_or(TreeNode::ROOT, |(_, rest)| numbers[&(rest, is_leaf)]);
            assert_eq!(tree.suffix_link(node), Some(link));
        }
    }
}

#[test]
fn lca_agrees_with_climbing() {
    let mut random = Rng::with_seed(5);
    // The last set has a tour that is deep enough for groups of listed positions.
    for oracle in
        all_sets().chain([Oracle::new(AlphabetKind::Ints, [[vec![0; 9000], vec![1]].concat()])])
    {
        let index = oracle.index();
        let tree = index.suffix_tree();
        let nodes: Vec<_> = tree.nodes().collect();
        let mut parents = vec![None; nodes.len()];
        for &node in &nodes {
            tree.children(node).for_each(|child| parents[child.get()] = Some(node));
            assert_eq!(tree.parent(node), parents[node.get()]);
        }
        for _ in 0..nodes.len().min(3000) {
            let first = random.usize(..nodes.len());
            let reach = 1 << random.u8(..20);
            let pair = (nodes[first], nodes[random.usize(first.saturating_sub(reach)..=first)]);
            let (mut a, mut b) = pair;
            while a != b {
                (a, b) = (parents[a.max(b).get()].unwrap(), a.min(b));
            }
            assert_eq!(tree.lca(pair.0, pair.1), a);
        }
    }
}

#[test]
fn the_papers_procedure_equals_the_two_ranks_and_reaches_each_case() {
    let mut cases = BTreeSet::new();
    let mut most_micro_trees = 0;
    for oracle in all_sets() {
        let (index, prefixes) = (oracle.index(), oracle.prefixes());
        let (tree, strings) = (index.suffix_tree(), strings(&index, &prefixes));
        let pairs = tree.nodes().len() * index.symbols().len();
        // Every node with every symbol, where that is affordable, and else with the ones that link.
        let is_exhaustive = pairs < 5_000_000;
        if is_exhaustive {
            most_micro_trees = most_micro_trees.max(tree.nodes().len() / tree.micro_tree_len());
        }
        for node in tree.nodes() {
            let below = index.trie().children(tree.leaf(node).unwrap_or(TrieNode::ROOT)).take(3);
            let symbols: Vec<_> = if is_exhaustive {
                index.symbols().collect()
            } else {
                below
                    .filter_map(|child| index.trie().label(child))
                    .chain(index.symbols().take(2))
                    .collect()
            };
            for symbol in symbols {
                let (link, case) = tree.weiner_link_by_lca(node, symbol);
                assert_eq!(link, tree.weiner_link(node, symbol));
                cases.insert(case);
                if let Some(link) = link {
                    let (source, target) = (strings[node.get()].0, strings[link.target.get()].0);
                    let (&last, rest) = target.split_last().unwrap();
                    assert!(rest.ends_with(source) && oracle.symbol(&index, last) == Some(symbol));
                    assert_eq!(link.is_hard, tree.depth(link.target) == tree.depth(node) + 1);
                }
            }
        }
    }
    use WeinerCase::*;
    assert_eq!(cases, [Hard, AFound, AElsewhere, ANoChild, BFound, BElsewhere].into());
    assert!(most_micro_trees > 50);
}

#[test]
fn the_large_sets_use_every_table_and_every_width() {
    let indexes: Vec<_> = keysets::large().map(|oracle| oracle.index()).collect();
    let sigmas: Vec<_> = indexes.iter().map(|index| index.symbols().len()).collect();
    assert!(sigmas.contains(&256) && sigmas.iter().any(|&sigma| sigma > 65_536), "{sigmas:?}");
    // A section that holds more than in the empty index is in use.
    for empty in
        Oracle::of(&[]).index().sections().filter(|section| section.name != "alphabet.rules")
    {
        let mut sections = indexes.iter().flat_map(Index::sections);
        assert!(
            sections.any(|section| section.name == empty.name && section.bytes > empty.bytes),
            "{}",
            empty.name
        );
    }
}
