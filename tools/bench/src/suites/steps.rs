//! One step on random keys as σ grows, and the paper's procedure beside the two ranks.

use ambitrie::{Alphabet, Builder, Cursor, Index, Symbol};
use anyhow::{Context, Result};
use fastrand::Rng;

use super::grow::grow;
use crate::Bench;
use crate::measure::{digest, job};
use crate::report::Report;

const KEYS: usize = 250_000;
const KEY_LEN: usize = 16;

pub fn run(bench: &Bench) -> Result<Report> {
    let mut report = Report::table(&[
        "σ",
        "bytes per node",
        "ns per step",
        "W-link by two ranks, ns",
        "by the paper's procedure",
    ]);
    for sigma in [4, 64, 256, 4096, 65_536, 1 << 20] {
        let mut random = Rng::with_seed(sigma);
        let keys: Vec<u64> = (0..KEYS * KEY_LEN).map(|_| random.u64(..sigma)).collect();
        let mut builder = Builder::new(Alphabet::ints());
        keys.chunks(KEY_LEN)
            .try_for_each(|key| builder.add_labels(key.iter().copied(), 1, None))?;
        let path = bench.folder.join("random.ambi");
        let summary = builder.write(&path)?;
        let index = Index::open(path)?;

        let symbols: Vec<Symbol> = keys
            .iter()
            .map(|&int| index.symbol(int))
            .collect::<Option<_>>()
            .context("a symbol is lost")?;
        let symbols = &symbols[..symbols.len().min(bench.patterns / 4 * KEY_LEN)];
        let step = bench.race_queries(
            symbols.len(),
            &mut [job(|| digest(symbols.chunks(KEY_LEN).map(|key| grow(&index, key))))],
        )?;

        // From the node of a piece of some key, by the symbol that follows it there.
        let link = |key: &[Symbol]| {
            let len = random.usize(1..KEY_LEN / 2);
            Some((index.find_symbols(&key[4..4 + len]).map(Cursor::node)?, key[4 + len]))
        };
        let links: Vec<_> = symbols.chunks(KEY_LEN).filter_map(link).collect();
        let tree = index.suffix_tree();
        let target =
            |link: Option<ambitrie::WeinerLink>| link.map_or(0, |link| link.target.get() as u64);
        let both = bench.race_queries(
            links.len(),
            &mut [
                job(|| {
                    digest(
                        links.iter().map(|&(node, symbol)| target(tree.weiner_link(node, symbol))),
                    )
                }),
                job(|| {
                    digest(
                        links
                            .iter()
                            .map(|&(node, symbol)| target(tree.weiner_link_by_lca(node, symbol).0)),
                    )
                }),
            ],
        )?;
        let per_node = format!("{:.1}", summary.file_bytes as f64 / summary.trie_nodes as f64);
        report.row(&[&summary.sigma, &per_node, &step[0], &both[0], &both[1]]);
    }
    Ok(report)
}
