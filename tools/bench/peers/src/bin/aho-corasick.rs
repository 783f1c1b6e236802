//! `aho-corasick nfa|contiguous|dfa all|longest KEYS TEXT` prints the keys that occur in a text.

use std::io::{self, BufWriter, Write};
use std::{env, fs};

use aho_corasick::{AhoCorasick, AhoCorasickKind, Match, MatchKind};
use ambitrie_peers::lines;
use anyhow::{Result, bail};

fn main() -> Result<()> {
    let [_, kind, mode, keys, text] = &Vec::from_iter(env::args())[..] else {
        bail!("usage: aho-corasick nfa|contiguous|dfa all|longest KEYS TEXT");
    };
    let kind = match kind.as_str() {
        "nfa" => AhoCorasickKind::NoncontiguousNFA,
        "contiguous" => AhoCorasickKind::ContiguousNFA,
        _ => AhoCorasickKind::DFA,
    };
    let is_longest = mode == "longest";
    let automaton = AhoCorasick::builder()
        .kind(Some(kind))
        .match_kind(if is_longest { MatchKind::LeftmostLongest } else { MatchKind::Standard })
        .build(lines(&fs::read(keys)?))?;
    let (text, mut out) = (fs::read(text)?, BufWriter::with_capacity(1 << 16, io::stdout().lock()));
    let print = |found: Match| {
        out.write_all(&text[found.range()])?;
        out.write_all(b"\n")
    };
    match is_longest {
        true => automaton.find_iter(&text).try_for_each(print)?,
        false => automaton.find_overlapping_iter(&text).try_for_each(print)?,
    }
    Ok(out.flush()?)
}
