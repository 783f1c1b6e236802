//! genedex, an FM-index.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;
use genedex::text_with_rank_support::TextWithRankSupport;
use genedex::{Alphabet, FmIndex, FmIndexCondensed64, FmIndexConfig, FmIndexFlat64};

use crate::corpus::{Corpus, Narrow};
use crate::measure::{Job, digest, job};

/// The most entries of the lookup table when queries are timed: up to 512 MB of them.
const QUERY_TABLE: usize = 1 << 26;
/// The most entries when the build and the size are compared.
const USUAL_TABLE: usize = 1 << 20;

fn build<R: TextWithRankSupport<i32>>(corpus: &Corpus, table: usize) -> Result<FmIndex<i32, R>> {
    let narrow = Narrow::of(corpus)?;
    let text = narrow.encode(&corpus.text);
    let sigma = narrow.symbols.len();
    let alphabet = Alphabet::from_io_symbols((Narrow::END + 1..).take(sigma), 0);
    let keys = text.split(|&code| code == Narrow::END).filter(|key| !key.is_empty());
    Ok(FmIndexConfig::new()
        .lookup_table_depth(table.ilog(sigma.max(2)) as usize)
        .construct_index(keys, alphabet))
}

fn save<R: TextWithRankSupport<i32>>(index: &FmIndex<i32, R>, path: &Path) -> Result<()> {
    let part = path.with_extension("part");
    let mut writer = BufWriter::with_capacity(1 << 20, File::create(&part)?);
    index.save_to_writer(&mut writer)?;
    writer.flush()?;
    writer.get_ref().sync_all()?;
    Ok(std::fs::rename(part, path)?)
}

/// From the text to the synced file, in the default layout.
pub fn build_file(text: &Path, output: &Path) -> Result<()> {
    let index: FmIndexCondensed64<i32> = build(&Corpus::read(text)?, USUAL_TABLE)?;
    save(&index, output)
}

fn cached<R: TextWithRankSupport<i32>>(
    corpus: &Corpus,
    extension: &str,
) -> Result<FmIndex<i32, R>> {
    let path = corpus.derived(extension);
    if !path.exists() {
        save(&build::<R>(corpus, QUERY_TABLE)?, &path)?;
    }
    Ok(FmIndex::load_from_file(path)?)
}

/// Both of its fast layouts, with deep lookup tables.
pub struct Genedex(FmIndexCondensed64<i32>, FmIndexFlat64<i32>);

impl Genedex {
    pub fn of(corpus: &Corpus) -> Result<Self> {
        Ok(Self(cached(corpus, "genedex-condensed")?, cached(corpus, "genedex-flat")?))
    }

    /// Counts patterns of `len` bytes one by one, in each layout.
    pub fn singly<'a>(&'a self, patterns: &'a [u8], len: usize) -> [Job<'a>; 2] {
        [
            job(move || digest(patterns.chunks(len).map(|pattern| self.0.count(pattern) as u64))),
            job(move || digest(patterns.chunks(len).map(|pattern| self.1.count(pattern) as u64))),
        ]
    }

    pub fn batched<'a>(&'a self, patterns: &'a [u8], len: usize) -> [Job<'a>; 2] {
        [
            job(move || digest(self.0.count_many(patterns.chunks(len)).map(|count| count as u64))),
            job(move || digest(self.1.count_many(patterns.chunks(len)).map(|count| count as u64))),
        ]
    }
}
