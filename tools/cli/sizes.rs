//! `ambitrie sizes`

use ambitrie::Index;
use ambitrie::views::Direction::{self, Backward, Forward};
use ambitrie::views::Sizes;
use ambitrie::views::Structure::{self, Cdawg, Dawg, SuffixTree};
use anyhow::Result;
use indicatif::DecimalBytes;
use serde_json::{Value, json};

use crate::Outcome;
use crate::args::Common;
use crate::output::{Output, grouped};
use crate::table::Table;

/// Count the nodes and edges of the suffix trees, DAWGs, CDAWGs and suffix arrays of the trie
///
/// This is Table 1 of Inenaga's paper for your own keys. The counts are exact, and take linear time
/// even where a structure is quadratic. FT is the trie of the keys, and BT is that trie read from
/// leaf to root. "If stored" is the size of plain arrays of 4-byte words. On a compact index,
/// this first builds the suffix tree in memory, which costs about as much as a full build.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ambitrie sizes words.ambi")]
pub struct Args {
    #[command(flatten)]
    common: Common,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let index = args.common.only_shard(&index, "`sizes`")?;
    let (sizes, mut out) = (index.sizes(), args.common.output());
    if args.common.json {
        let [forward, backward] = [Forward, Backward].map(|direction| describe(&sizes, direction));
        out.json(json!({ "n": sizes.n(), "forward": forward, "backward": backward }))?;
    } else {
        print_table(index, &sizes, &mut out)?;
    }
    out.flush()?;
    Ok(Outcome::Done)
}

fn describe(sizes: &Sizes, direction: Direction) -> Value {
    let graph = |structure| {
        let size = sizes.graph(structure, direction);
        json!({ "nodes": size.nodes, "edges": size.edges })
    };
    json!({
        "suffix_tree": graph(SuffixTree),
        "dawg": graph(Dawg),
        "cdawg": graph(Cdawg),
        "suffix_array": sizes.suffix_array(direction).entries,
    })
}

/// The paper's bounds on the nodes and on the edges.
fn bounds(structure: Structure, direction: Direction) -> [&'static str; 2] {
    match (structure, direction) {
        (SuffixTree, Forward) | (Dawg, Backward) => ["O(n²)", "O(n²)"],
        (Dawg | Cdawg, Forward) => ["2n − 3", "O(σn)"],
        (SuffixTree | Cdawg, Backward) => ["2n − 3", "2n − 4"],
    }
}

fn print_table(index: &Index<'_>, sizes: &Sizes, out: &mut Output) -> Result<()> {
    let file_bytes = index.as_bytes().len() as u64;
    let cost = |bytes| {
        [DecimalBytes(bytes).to_string(), format!("{:.2}", bytes as f64 / file_bytes as f64)]
    };
    let mut table =
        Table::new(["<structure", ">nodes", "<bound", ">edges", "<bound", ">if stored", ">× file"]);
    for direction in [Forward, Backward] {
        for structure in [SuffixTree, Dawg, Cdawg] {
            let size = sizes.graph(structure, direction);
            let [node_bound, edge_bound] = bounds(structure, direction);
            let (nodes, edges) = (grouped(size.nodes), grouped(size.edges));
            let [bytes, ratio] = cost(size.explicit_bytes);
            let name = format!("{structure}({direction})");
            table.row([&*name, &nodes, node_bound, &edges, edge_bound, &bytes, &ratio]);
        }
        let size = sizes.suffix_array(direction);
        let bound = if direction == Forward { "O(n²)" } else { "n − 1" };
        let [bytes, ratio] = cost(size.explicit_bytes);
        let name = format!("SA({direction})");
        table.row([&*name, &grouped(size.entries), bound, "", "", &bytes, &ratio]);
    }
    let (n, sigma) = (grouped(sizes.n()), grouped(index.symbols().len()));
    out.plain(format_args!("n = {n}, σ = {sigma}. The file has {}.\n", DecimalBytes(file_bytes)));
    out.end_line()?;
    table.print(out)
}
