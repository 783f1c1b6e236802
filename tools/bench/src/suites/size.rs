//! The size of the file, beside the peers'.

use std::path::Path;
use std::process::Command;

use ambitrie::Index;
use anyhow::Result;

use super::commands::{distinct_keys, plocate_database};
use super::lookups::fst_of;
use crate::corpus::Corpus;
use crate::peers::genedex;
use crate::peers::sdsl::{self, Sdsl};
use crate::report::Report;
use crate::{Bench, process};

/// Corpora with more symbols than the FM-indexes take, and the alphabet of each.
const LARGE_ALPHABETS: [(&str, &str); 2] = [("japanese", "chars"), ("glosses", "tokens")];

fn megabytes(bytes: Option<u64>) -> String {
    bytes.map_or("–".to_owned(), |bytes| format!("{:.1}", bytes as f64 / 1e6))
}

fn file_len(path: impl AsRef<Path>) -> Option<u64> {
    Some(path.as_ref().metadata().ok()?.len())
}

pub fn run(bench: &Bench) -> Result<Report> {
    let mut report = Report::table(&[
        "corpus",
        "σ",
        "trie nodes",
        "bytes per node",
        "ambitrie, MB",
        "text",
        "fst",
        "marisa",
        "plocate",
        "genedex",
        "sdsl-lite",
    ]);
    let driver = sdsl::driver(bench);
    let mut row = |corpus: &Corpus, index: Index<'_>, fm_indexes: [Option<u64>; 2]| -> Result<()> {
        let marisa =
            process::is_installed("marisa-build", "marisa").then(|| corpus.derived("marisa"));
        if let Some(path) = &marisa {
            process::output(
                Command::new("marisa-build").arg("-o").arg(path).arg(distinct_keys(corpus)?),
            )?;
        }
        let (bytes, nodes) = (index.as_bytes().len() as u64, index.trie().nodes().len());
        let sizes = [
            Some(bytes),
            file_len(&corpus.path),
            Some(fst_of(corpus)?.as_fst().size() as u64),
            marisa.and_then(file_len),
            plocate_database(corpus)?.and_then(file_len),
        ];
        let sizes: Vec<_> = sizes.into_iter().chain(fm_indexes).map(megabytes).collect();
        let per_node = format!("{:.1}", bytes as f64 / nodes as f64);
        report.row(&[&corpus.name, &index.symbols().len(), &nodes, &per_node, &sizes.join(" | ")]);
        Ok(())
    };
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        if !corpus.derived("genedex").exists() {
            genedex::build_file(&corpus.path, &corpus.derived("genedex"))?;
        }
        let sdsl = driver
            .as_ref()
            .map(|driver| Sdsl::start(driver, &corpus, sdsl::SHAPES[1]))
            .transpose()?;
        row(
            &corpus,
            corpus.index()?,
            [file_len(corpus.derived("genedex")), sdsl.map(|sdsl| sdsl.bytes)],
        )?;
    }
    for (name, alphabet) in LARGE_ALPHABETS {
        let mut corpus = Corpus::read(&bench.corpus_path(name)?)?;
        process::output(corpus.build_command()?.args(["--alphabet", alphabet]))?;
        corpus.name = format!("{name} as {alphabet}");
        row(&corpus, Index::open(corpus.derived("ambi"))?, [None; 2])?;
    }
    Ok(report)
}
