//! `fst KEYS` serves exact lookups in a file of sorted, distinct keys.

use ambitrie_peers::{digest, lines, serve};
use anyhow::{Context, Result};

fn main() -> Result<()> {
    let keys = std::fs::read(std::env::args_os().nth(1).context("usage: fst KEYS")?)?;
    let set = fst::Set::from_iter(lines(&keys))?;
    serve(set.as_fst().size() as u64, |_, keys| {
        digest(keys.iter().map(|key| set.contains(key).into()))
    })
}
