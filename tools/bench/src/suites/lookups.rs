//! Exact and prefix lookups, which fst is made for.

use std::collections::BTreeSet;

use anyhow::Result;
use fastrand::Rng;
use fst::{IntoStreamer, Set, Streamer};

use crate::Bench;
use crate::corpus::Corpus;
use crate::measure::{Ratios, digest, job};
use crate::report::Report;

/// A prefix lookup lists this many keys at most.
const COMPLETIONS: usize = 10;

pub fn fst_of(corpus: &Corpus) -> Result<Set<Vec<u8>>> {
    Ok(Set::from_iter(corpus.lines().collect::<BTreeSet<_>>())?)
}

pub fn run(bench: &Bench) -> Result<Report> {
    let mut report = Report::table(&[
        "corpus",
        "exact, ns",
        "fst",
        "ratio",
        "ten completions, ns",
        "fst",
        "ratio",
    ]);
    let mut ratios = Ratios::default();
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        let (index, set, lines) =
            (corpus.index()?, fst_of(&corpus)?, Vec::from_iter(corpus.lines()));
        let mut random = Rng::with_seed(1);
        let keys: Vec<String> = (0..bench.patterns / 4)
            .map(|_| lines[random.usize(..lines.len())].to_owned())
            .collect();
        let exact = bench.race_queries(
            keys.len(),
            &mut [
                job(|| digest(keys.iter().map(|key| index.get(key).is_some().into()))),
                job(|| digest(keys.iter().map(|key| set.contains(key).into()))),
            ],
        )?;

        let prefixes =
            || keys.iter().map(|key| &key[..key.ceil_char_boundary(key.len().div_ceil(2))]);
        let mut speller = index.speller();
        let ours = job(|| {
            digest(prefixes().map(|prefix| {
                let keys = index
                    .find(prefix)
                    .and_then(|cursor| cursor.anchor_start())
                    .map(|cursor| cursor.keys());
                digest(
                    keys.into_iter()
                        .flatten()
                        .take(COMPLETIONS)
                        .map(|key| speller.spell(key.node()).len() as u64),
                )
            }))
        });
        let theirs = job(|| {
            digest(prefixes().map(|prefix| {
                let mut stream = set.range().ge(prefix).into_stream();
                let next = || {
                    stream
                        .next()
                        .filter(|key| key.starts_with(prefix.as_bytes()))
                        .map(|key| key.len() as u64)
                };
                digest(std::iter::from_fn(next).take(COMPLETIONS))
            }))
        });
        let prefix = bench.race_queries(keys.len(), &mut [ours, theirs])?;
        let [exact, prefix] = [exact, prefix]
            .map(|both| format!("{} | {} | {}", both[0], both[1], ratios.add(both[0], both[1])));
        report.row(&[&corpus.name, &exact, &prefix]);
    }
    Ok(report)
}
