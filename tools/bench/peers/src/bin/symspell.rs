//! symspell_rs: `symspell FREQUENCIES TEXTS EDITS` prints the best word and its distance for each text.

use std::io::{BufWriter, Write};
use std::{env, fs, io};

use anyhow::{Result, anyhow, bail};
use symspell_rs::{SymSpell, Verbosity};

/// What its manual advises: only this many characters of a word are indexed.
const PREFIX: usize = 7;

fn main() -> Result<()> {
    let [_, frequencies, texts, edits] = &Vec::from_iter(env::args())[..] else {
        bail!("usage: symspell FREQUENCIES TEXTS EDITS");
    };
    let edits = edits.parse()?;
    let mut words = SymSpell::new(edits, None, PREFIX, 1);
    words.load_dictionary(frequencies.as_ref(), 0, 1, " ").map_err(|error| anyhow!("{error}"))?;
    let mut out = BufWriter::new(io::stdout().lock());
    for text in fs::read_to_string(texts)?.lines() {
        match words.lookup(text, Verbosity::Top, edits, &None, Some(1), false).first() {
            Some(best) => writeln!(out, "{}\t{}", best.term, best.distance)?,
            None => writeln!(out, "\t")?,
        }
    }
    // Freeing its tables is no work that a user needs.
    std::mem::forget(words);
    Ok(out.flush()?)
}
