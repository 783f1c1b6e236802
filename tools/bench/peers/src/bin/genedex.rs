//! genedex, an FM-index, in its `condensed` or its `flat` layout.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use ambitrie_peers::{digest, lines, serve};
use anyhow::{Result, bail};
use genedex::text_with_rank_support::{
    Block64, CondensedTextWithRankSupport, FlatTextWithRankSupport, TextWithRankSupport,
};
use genedex::{Alphabet, FmIndex, FmIndexConfig};

const USAGE: &str = "usage: genedex condensed|flat INDEX [TEXT TABLE_DEPTH SAMPLING_RATE]";

fn main() -> Result<()> {
    let args = Vec::from_iter(std::env::args().skip(1));
    match args.first().map(String::as_str) {
        Some("condensed") => run::<CondensedTextWithRankSupport<i32, Block64>>(&args[1..]),
        Some("flat") => run::<FlatTextWithRankSupport<i32, Block64>>(&args[1..]),
        _ => bail!(USAGE),
    }
}

/// Builds the index if there is a text, and otherwise serves counts from it.
fn run<R: TextWithRankSupport<i32>>(args: &[String]) -> Result<()> {
    match args {
        [path, text, depth, sampling] => {
            let text = fs::read(text)?;
            let mut is_used = [false; 256];
            text.iter().for_each(|&byte| is_used[usize::from(byte)] = true);
            let symbols = (0..=255).filter(|&byte| byte != b'\n' && is_used[usize::from(byte)]);
            let index = FmIndexConfig::<i32, R>::new()
                .lookup_table_depth(depth.parse()?)
                .suffix_array_sampling_rate(sampling.parse()?)
                .construct_index(lines(&text), Alphabet::from_io_symbols(symbols, 0));
            let mut file = BufWriter::with_capacity(1 << 20, File::create(path)?);
            index.save_to_writer(&mut file)?;
            file.flush()?;
            Ok(file.get_ref().sync_all()?)
        }
        [path] => {
            let index = FmIndex::<i32, R>::load_from_file(path)?;
            serve(fs::metadata(path)?.len(), |work, patterns| match work {
                "batch" => digest(index.count_many(patterns.iter().copied())),
                _ => digest(patterns.iter().map(|pattern| index.count(pattern))),
            })
        }
        _ => bail!(USAGE),
    }
}
