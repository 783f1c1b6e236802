//! What an index costs before its first query: its build, and its size.

use std::fs;

use anyhow::Result;

use crate::cells::{Sheet, Unit};
use crate::corpus::{Corpus, LAYOUTS};
use crate::peers::{self, SMALL_TABLE, USUAL_SAMPLING};
use crate::{Bench, process};

/// From the text to the synced file, with all cores on both sides.
pub fn build(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let mut contestants = Vec::new();
    for layout in LAYOUTS {
        let command = corpus.build_command(layout, &corpus.derived(layout))?;
        contestants.push(process::build(layout, command));
    }
    let (settings, output) =
        (("condensed", SMALL_TABLE, USUAL_SAMPLING), corpus.derived("genedex"));
    let genedex = peers::genedex_build(bench, corpus, settings, &output)?;
    contestants.push(process::build("genedex", genedex));
    sheet.times("build", "", Unit::Seconds, &bench.builds().run(contestants)?);
    Ok(fs::remove_file(output)?)
}

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let index = corpus.index(LAYOUTS[0])?;
    sheet.fact("symbols", "", "", index.symbols().len() as f64, "");
    sheet.fact("trie nodes", "", "", index.trie().nodes().len() as f64, "");
    let files = [
        ("text", corpus.path.clone()),
        (LAYOUTS[0], corpus.index_path(LAYOUTS[0])?),
        (LAYOUTS[1], corpus.index_path(LAYOUTS[1])?),
        ("plocate", peers::plocate_database(corpus)?),
        ("FTS5", peers::fts5_database(corpus)?),
    ];
    for (who, file) in files {
        sheet.fact("size", "", who, file.metadata()?.len() as f64, "bytes");
    }
    sheet.fact("size", "", "fst", peers::fst(bench, corpus)?.bytes as f64, "bytes");

    // Repeated lines make weights.
    let keys = || Vec::from_iter(index.keys().map(|key| key.to_bytes())).join(&b'\n');
    let distinct =
        index.has_weights().then(|| corpus.variant("keys", || Ok(String::from_utf8(keys())?)));
    let distinct = distinct.transpose()?;
    for layout in LAYOUTS {
        let bytes = distinct.as_ref().unwrap_or(corpus).index_path(layout)?.metadata()?.len();
        sheet.fact("size without weights", "", layout, bytes as f64, "bytes");
    }
    Ok(())
}
