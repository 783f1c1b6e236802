//! Prints the lines of a file that hold a pattern within some edits, by sassy's scan on all cores.
//!
//! sassy's own command filters only FASTA and FASTQ. This one spares it the parsing and the
//! alignments. It scans the lines `joined` as one text, which keeps the SIMD lanes full, or `apart`,
//! which reports fewer matches if most lines have one.

use std::fs::File;
use std::io::{self, Write};

use anyhow::{Result, bail};
use memchr::{memchr, memrchr};
use rayon::prelude::*;
use sassy::Searcher;
use sassy::profiles::{Ascii, Dna, Profile};

/// A thread takes about this many bytes at a time.
const CHUNK: usize = 1 << 18;

fn main() -> Result<()> {
    let args = Vec::from_iter(std::env::args_os().skip(1));
    let [way, alphabet, edits, pattern, path] = &args[..] else {
        bail!("usage: sassy joined|apart dna|bytes EDITS PATTERN FILE");
    };
    let (edits, pattern) = (edits.to_string_lossy().parse()?, pattern.as_encoded_bytes());
    // SAFETY: the benchmark does not change the file while a search runs.
    let text = unsafe { memmap2::Mmap::map(&File::open(path)?)? };
    let (mut chunks, mut rest) = (Vec::new(), &text[..]);
    while !rest.is_empty() {
        let (chunk, after) = rest.split_at(line_end(rest, CHUNK.min(rest.len())));
        chunks.push(chunk);
        rest = after;
    }
    let filter = match (way == "joined", alphabet == "dna") {
        (true, true) => joined::<Dna>,
        (true, false) => joined::<Ascii>,
        (false, true) => apart::<Dna>,
        (false, false) => apart::<Ascii>,
    };
    let found: Vec<_> = chunks.par_iter().map(|chunk| filter(chunk, pattern, edits)).collect();
    Ok(found.iter().try_for_each(|lines| io::stdout().write_all(lines))?)
}

/// The place just past the line that holds the byte `at`.
fn line_end(text: &[u8], at: usize) -> usize {
    memchr(b'\n', &text[at..]).map_or(text.len(), |offset| at + offset + 1)
}

fn apart<P: Profile>(text: &[u8], pattern: &[u8], edits: usize) -> Vec<u8> {
    let keys = Vec::from_iter(ambitrie_peers::lines(text));
    let mut searcher = Searcher::<P>::new_fwd().without_trace().only_best_match();
    let mut matches = searcher.search_texts(pattern, &keys, edits);
    matches.dedup_by_key(|found| found.text_idx);
    Vec::from_iter(matches.iter().flat_map(|found| [keys[found.text_idx], b"\n"])).concat()
}

fn joined<P: Profile>(text: &[u8], pattern: &[u8], edits: usize) -> Vec<u8> {
    let mut searcher = Searcher::<P>::new_fwd().without_trace();
    let matches = searcher.search_all(pattern, text, edits);
    let mut ends = Vec::from_iter(matches.iter().map(|found| found.text_end));
    ends.sort_unstable();
    let (mut lines, mut done) = (Vec::new(), 0);
    for end in ends {
        if end <= done || text[end - 1] == b'\n' {
            continue;
        }
        let start = memrchr(b'\n', &text[..end]).map_or(0, |newline| newline + 1);
        done = line_end(text, end);
        let line = &text[start..done];
        // A match near the line's start may have begun in the line before.
        let is_inside = end - start >= pattern.len() + edits;
        let key = line.strip_suffix(b"\n").unwrap_or(line);
        if is_inside || !searcher.search(pattern, key, edits).is_empty() {
            lines.extend_from_slice(line);
        }
    }
    lines
}
