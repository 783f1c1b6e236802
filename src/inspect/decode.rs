//! The rows of each section: what it means where the readers can tell, and otherwise what it stores.

use super::rows::{Cell, Row, Rows};
use crate::bits::{Monotone, Packed, Parse, RankBits, SelectBits};
use crate::file::Source;
use crate::ids::{KeyId, Symbol, TreeNode, TrieNode};
use crate::index::{Speller, Trie};
use crate::layout::Layout;
use crate::sections::Sections;
use crate::sections::Span;
use crate::sections::best::LEAF_BLOCK;
use crate::sections::links::columns;
use crate::sections::symbols::Symbols;
use crate::sections::{Own, Shape};
use crate::views::explicit;
use crate::views::suffix_tree::SuffixTree;

type Columns = &'static [&'static str];

/// Decodes the section called `name`, if it is one of this release's.
pub(super) fn section<'i>(sections: &'i Sections<'i>, name: &str) -> Option<Rows<'i>> {
    match name.split_once('.')?.0 {
        "alphabet" => alphabet(sections, name),
        "trie" => trie(sections, name),
        "stree" if sections.shape.layout == Layout::Full => tree(sections, name),
        "macro" | "micro" => links(sections, name),
        "la" | "lca" => ancestors(sections, name),
        "best" => best(sections, name),
        "samples" => samples(sections, name),
        "jump" if name == "jump.short" => Some(shorts(sections)),
        "jump" => (name == "jump.table" && sections.shape.version > 1).then(|| jumps(sections)),
        "counts" => counts(sections, name),
        "weights" | "values" => records(sections, name),
        _ => None,
    }
}

fn alphabet<'i>(sections: &'i Sections<'i>, name: &str) -> Option<Rows<'i>> {
    let rules = sections.symbols.alphabet();
    Some(match name {
        "alphabet.rules" => {
            Rows::new(&["row", "kind", "delimiter", "uppercase", "normalization"], 1u32, |_| {
                let form = rules.normalization().map(|form| format!("{form:?}").to_lowercase());
                [vec![
                    word(rules.kind()),
                    rules.delimiter().map_or(Cell::Empty, |text| Cell::Text(text.to_vec())),
                    word(if rules.is_uppercase() { "yes" } else { "no" }),
                    form.map_or(Cell::Empty, Cell::Word),
                ]]
            })
        }
        "alphabet.symbols" => Rows::new(&["symbol", "label"], sections.symbols.len(), |symbol| {
            [vec![label(sections, Symbol(symbol as u32))]]
        }),
        _ => return None,
    })
}

fn trie<'i>(sections: &'i Sections<'i>, name: &str) -> Option<Rows<'i>> {
    let (trie, view) = (&sections.trie, Trie::new(sections));
    let by_node = |columns, row: Box<dyn Fn(TrieNode) -> Option<Row> + Send + Sync + 'i>| {
        Some(Rows::new(columns, trie.len(), move |node| row(TrieNode(node as u32))))
    };
    match name {
        "trie.labels" => by_node(
            &["node", "symbol", "label"],
            Box::new(move |node| {
                view.label(node).map(|own| vec![number(own.0), label(sections, own)])
            }),
        ),
        "trie.heads" => ones(sections, name, &["node", "segment"]),
        "trie.minima" => {
            let block = move |block: u64| {
                (block as u32 * 64..trie.len()).take(64).map(|node| trie.depth(TrieNode(node)))
            };
            Some(Rows::new(&["block", "least_depth"], trie.len().div_ceil(64), move |at| {
                [vec![maybe(block(at).min())]]
            }))
        }
        "trie.segments" | "trie.depths" => by_node(
            &["head", "parent", "depth"],
            Box::new(move |node| {
                (trie.segment(node).head == node.0).then(|| {
                    vec![maybe(view.parent(node).map(|parent| parent.0)), number(trie.depth(node))]
                })
            }),
        ),
        "trie.forks" => ones(sections, name, &["node", "fork"]),
        "trie.ends" => {
            let forks: RankBits<'i> = stored(sections, "trie.forks")?;
            by_node(
                &["node", "subtree_end"],
                Box::new(move |node| {
                    forks.get(node.0).then(|| vec![number(trie.subtree_end(node))])
                }),
            )
        }
        "trie.keys" => by_node(
            &["node", "id", "key"],
            Box::new(move |node| {
                let key = view.key_at(node)?;
                Some(vec![
                    number(key.id().0),
                    Cell::Text(Speller::new(sections).spell(node).to_vec()),
                ])
            }),
        ),
        _ => None,
    }
}

fn tree<'i>(sections: &'i Sections<'i>, name: &str) -> Option<Rows<'i>> {
    let (tree, view) = (explicit(sections).tree, SuffixTree::new(explicit(sections)));
    let edge = move |node: TreeNode| {
        let symbol = tree.record(node).edge().filter(|_| node != TreeNode::ROOT);
        symbol.map_or(Cell::Empty, |symbol| label(sections, symbol))
    };
    let trie_node = move |node| maybe(view.leaf(node).map(|leaf| leaf.0));
    Some(match name {
        "stree.nodes" => {
            let columns = &["node", "kind", "edge", "depth", "subtree_end", "trie_node"];
            Rows::new(columns, tree.len(), move |node| {
                let node = TreeNode(node as u32);
                let record = tree.record(node);
                let kind = match (record.leaf(), record.edge()) {
                    (Some(_), None) => "start",
                    (Some(_), Some(_)) => "leaf",
                    (None, _) if record.has_table() => "large",
                    (None, _) => "small",
                };
                let (depth, end) = (view.depth(node) as u64, tree.span(node).end);
                [vec![word(kind), edge(node), number(depth), number(end), trie_node(node)]]
            })
        }
        "stree.children" => Rows::new(&["node", "edge", "child"], tree.len(), move |node| {
            let node = TreeNode(node as u32);
            let most = if tree.record(node).has_table() { sections.symbols.len() + 1 } else { 0 };
            let has_entry = |&child: &TreeNode| tree.record(child).edge().is_some();
            let children = view.children(node).take(most as usize).filter(has_entry);
            children.map(|child| vec![edge(child), number(child.0)]).collect::<Vec<_>>()
        }),
        "stree.leaves" => {
            let leaves: RankBits<'i> = stored(sections, name)?;
            Rows::new(&["node", "rank", "trie_node"], tree.len(), move |node| {
                let node = TreeNode(node as u32);
                leaves.get(node.0).then(|| vec![number(leaves.rank(node.0)), trie_node(node)])
            })
        }
        _ => return None,
    })
}

fn links<'i>(sections: &'i Sections<'i>, name: &str) -> Option<Rows<'i>> {
    let Sections { links, shape, .. } = sections;
    let run = links.run_len();
    match name {
        "macro.table" => Some(macro_nodes(sections, run, |_| true)),
        "macro.starts" => {
            let has_starts = move |&symbol: &Symbol| links.section_of(symbol) == "micro.bytes";
            Some(macro_nodes(sections, columns::RUN, has_starts))
        }
        "macro.columns" => {
            packed::<3>(sections, name, &["column", "symbol", "first_target", "entries"])
        }
        "micro.entries" | "micro.bytes" | "micro.bits" => {
            let run = if name == "micro.entries" { run } else { columns::RUN };
            let (name, columns) =
                (name.to_owned(), &["target", "label", "source", "micro_tree", "place"]);
            Some(Rows::new(columns, shape.places, move |target| {
                let (source, symbol) = links.suffix_link(target as u32)?;
                let numbers = [source, source / run, source % run].map(number);
                let row = [label(sections, symbol)].into_iter().chain(numbers);
                // The paper's section shows all of P_a, wherever it is kept.
                (name == "micro.entries" || links.section_of(symbol) == name).then(|| row.collect())
            }))
        }
        "micro.lengths" | "micro.runs" => {
            bits(sections, name, &["bit", "marks"], ["end of cell", "entry"])
        }
        _ => None,
    }
}

/// The rank of each symbol that `is_shown` at the first of each `run` places, and that macro node's
/// link.
fn macro_nodes<'i>(
    sections: &'i Sections<'i>,
    run: u32,
    is_shown: impl Fn(&Symbol) -> bool + Copy + Send + Sync + 'i,
) -> Rows<'i> {
    let Sections { links, shape, .. } = sections;
    let columns = &["micro_tree", "macro_node", "label", "rank", "link", "target"];
    Rows::new(columns, shape.places.div_ceil(run), move |micro_tree| {
        let node = micro_tree as u32 * run;
        (0..shape.sigma).map(Symbol).filter(is_shown).map(move |symbol| {
            let [first, next] = links.next_targets(symbol, [0, node]);
            let link = links.follow(subtree(sections, node), symbol).map(|span| span.start);
            let is_hard =
                |target| links.suffix_link(target).is_some_and(|(source, _)| source == node);
            let kind = link.map(|target| if is_hard(target) { "hard" } else { "soft" });
            vec![
                number(node),
                label(sections, symbol),
                number(next.wrapping_sub(first)),
                kind.map_or(Cell::Empty, word),
                maybe(link),
            ]
        })
    })
}

/// The span of the tree node or the leaf at `place`.
fn subtree(sections: &Sections<'_>, place: u32) -> Span {
    match &sections.own {
        Own::Full(own) => own.tree.span(TreeNode(place)),
        Own::Compact(_) => Span { start: place, end: place + 1 },
    }
}

fn best<'i>(sections: &'i Sections<'i>, name: &str) -> Option<Rows<'i>> {
    let best = sections.best.as_ref()?;
    match name {
        "best.keys" | "best.leaves" | "best.ends" => {
            packed::<2>(sections, name, &["row", "standing", "key_or_block"])
        }
        "best.shapes" => Some(Rows::new(&["leaf", "height"], sections.trie.len(), |leaf| {
            let height =
                best.heights(leaf as u32 / LEAF_BLOCK).nth(leaf as usize % LEAF_BLOCK as usize);
            [vec![maybe(height.and_then(|height| height.try_into().ok()))]]
        })),
        _ => None,
    }
}

fn samples<'i>(sections: &'i Sections<'i>, name: &str) -> Option<Rows<'i>> {
    match name {
        "samples.marks" => ones(sections, name, &["leaf", "sample"]),
        "samples.nodes" => packed::<1>(sections, name, &["sample", "trie_node"]),
        _ => None,
    }
}

fn ancestors<'i>(sections: &'i Sections<'i>, name: &str) -> Option<Rows<'i>> {
    match name {
        "la.marks" => ones(sections, name, &["node", "skeleton_node"]),
        "la.nodes" => packed::<3>(sections, name, &["skeleton_node", "node", "near_bits", "jumps"]),
        "la.jumps" => packed::<1>(sections, name, &["row", "level_or_rung"]),
        "la.ladders" => packed::<1>(sections, name, &["rung", "node"]),
        "lca.tour" => bits(sections, name, &["step", "move"], ["leave", "enter"]),
        "lca.blocks" => packed::<3>(sections, name, &["block", "level", "least_level", "resumed"]),
        "lca.resumed" => packed::<1>(sections, name, &["row", "node"]),
        "lca.sparse" => packed::<1>(sections, name, &["row", "lowest_block"]),
        _ => None,
    }
}

fn shorts<'i>(sections: &'i Sections<'i>) -> Rows<'i> {
    let Sections { shorts, symbols, shape, .. } = sections;
    Rows::new(&["number", "length", "occurrences", "gram", "keys"], shorts.numbers(), |at| {
        shorts.entry(*shape, at as u32).map(|(gram, tally)| {
            let occurrences = tally.occurrences().map_or(Cell::Empty, number);
            vec![
                number(gram.len() as u64),
                occurrences,
                spelled(symbols, &gram),
                number(tally.keys()),
            ]
        })
    })
}

fn spelled(symbols: &Symbols<'_>, gram: &[Symbol]) -> Cell {
    let labels = Vec::from_iter(gram.iter().map(|&it| symbols.label(it).to_bytes()));
    Cell::Text(labels.join(symbols.alphabet().separator()))
}

fn jumps<'i>(sections: &'i Sections<'i>) -> Rows<'i> {
    let Sections { jumps, symbols, .. } = sections;
    let columns = &["bucket", "length", "node", "occurrences", "gram", "end", "keys"];
    Rows::new(columns, jumps.bucket_count(), |bucket| {
        jumps.entries(bucket as usize).into_iter().flatten().map(|(gram, jump)| {
            let Span { start, end } = jump.span();
            vec![
                number(gram.len() as u64),
                number(start),
                jump.occurrences().map_or(Cell::Empty, number),
                spelled(symbols, &gram),
                number(end),
                number(jump.keys()),
            ]
        })
    })
}

fn counts<'i>(sections: &'i Sections<'i>, name: &str) -> Option<Rows<'i>> {
    let (counts, is_repeated) = match name {
        "counts.added" => (&sections.key_counts, false),
        "counts.repeated" => (&sections.key_counts, true),
        "counts.weight_added" => (&sections.weight_counts, false),
        "counts.weight_repeated" => (&sections.weight_counts, true),
        _ => return None,
    };
    let sum = move |start, end| {
        let (all, once) =
            (counts.every_match(Span { start, end }), counts.once(Span { start, end }));
        number(if is_repeated { all.wrapping_sub(once) } else { all })
    };
    let Shape { places, layout, version, .. } = sections.shape;
    // From version 2 on, a repeat is seen only from a span that starts before it.
    let reach = u32::from(is_repeated && version > 1);
    Some(match layout {
        Layout::Full => Rows::new(&["node", "own", "subtree"], places, move |node| {
            let Span { start, end } = subtree(sections, node as u32);
            [vec![sum(start, end.min(start + 1 + reach)), sum(start, end)]]
        }),
        Layout::Compact => Rows::new(&["leaf", "own"], places, move |leaf| {
            [vec![sum((leaf as u32).saturating_sub(reach), leaf as u32 + 1)]]
        }),
    })
}

fn records<'i>(sections: &'i Sections<'i>, name: &str) -> Option<Rows<'i>> {
    let (records, keys) = (&sections.records, sections.trie.key_count());
    let starts = || stored::<Monotone<'i>>(sections, "values.starts");
    let values = |starts: &Monotone<'_>| starts.len().saturating_sub(1);
    Some(match name {
        "weights.sums" => Rows::new(&["id", "weight"], keys, |key| {
            [vec![number(records.weight(KeyId(key as u32)))]]
        }),
        "values.lists" => Rows::new(&["id", "first_value", "values"], keys, |key| {
            let list = records.value_numbers(KeyId(key as u32));
            [vec![number(list.start), number(list.len() as u64)]]
        }),
        "values.starts" => {
            let starts = starts()?;
            Rows::new(&["value", "offset"], values(&starts), move |value| {
                [vec![number(starts.get(value as u32))]]
            })
        }
        "values.text" => Rows::new(&["value", "text"], values(&starts()?), |value| {
            [vec![Cell::Text(records.value(value as u32).to_vec())]]
        }),
        _ => return None,
    })
}

fn stored<'i, T: Parse<'i>>(sections: &'i Sections<'i>, name: &str) -> Option<T> {
    sections.file.parse(name, Some).ok()
}

/// A row for each set bit, with its rank.
fn ones<'i>(sections: &'i Sections<'i>, name: &str, columns: Columns) -> Option<Rows<'i>> {
    let bits: RankBits<'i> = stored(sections, name)?;
    Some(Rows::new(columns, bits.len(), move |at| {
        bits.get(at as u32).then(|| vec![number(bits.rank(at as u32))])
    }))
}

/// A row for each bit, with what 0 or 1 means.
fn bits<'i>(
    sections: &'i Sections<'i>,
    name: &str,
    columns: Columns,
    meanings: [&'static str; 2],
) -> Option<Rows<'i>> {
    let bits: SelectBits<'i> = stored(sections, name)?;
    Some(Rows::new(columns, bits.len(), move |at| {
        let byte = bits.bytes().get((at / 8) as usize)?;
        Some(vec![word(meanings[usize::from(byte >> (at % 8) & 1)])])
    }))
}

fn packed<'i, const F: usize>(
    sections: &'i Sections<'i>,
    name: &str,
    columns: Columns,
) -> Option<Rows<'i>> {
    let rows: Packed<'i, F> = stored(sections, name)?;
    Some(Rows::new(columns, rows.len(), move |row| [rows.row(row).map(number).to_vec()]))
}

fn number(number: impl Into<u64>) -> Cell {
    Cell::Number(number.into())
}

fn maybe(value: Option<u32>) -> Cell {
    value.map_or(Cell::Empty, number)
}

fn word(word: impl ToString) -> Cell {
    Cell::Word(word.to_string())
}

fn label(sections: &Sections<'_>, symbol: Symbol) -> Cell {
    Cell::Text(sections.symbols.label(symbol).to_bytes())
}
