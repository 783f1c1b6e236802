//! Whole commands that locate a primer in named reads.

use std::process::Command;

use ambitrie::Count;
use anyhow::{Context, Result};

use crate::cells::{Sheet, Unit};
use crate::corpus::{Corpus, LAYOUTS};
use crate::patterns::Drawer;
use crate::{Bench, process};

const BASES: usize = 20;
/// Where a degenerate primer has codes.
const CODED: [usize; 2] = [5, 12];

pub fn run(bench: &Bench, corpus: &Corpus, name: &str, sheet: &mut Sheet) -> Result<()> {
    if !corpus.is_dna() {
        return Ok(());
    }
    let mut reads = Corpus::load(bench, &format!("{name}.fasta"))?;
    reads.flags = &["--format", "fasta"];
    let index = reads.index(LAYOUTS[0])?;
    let mut pieces = Drawer::new(&corpus.text, bench.seed).pieces(&[BASES], 2000);
    pieces.sort_by_cached_key(|piece| index.count(piece, Count::Keys));
    for (work, primer) in
        [("primer, rare", pieces[0]), ("primer, frequent", pieces[pieces.len() - 1])]
    {
        let (coded, spellings) = &degenerate(primer);
        // seqkit reads both strands unless told not to, and takes no codes with mismatches.
        let races: [(&[&str], &[&[&str]]); 3] = [
            (&[primer], &[&["-Pp", primer]]),
            (&[coded, "--both-strands", "--iupac"], &[&["-dp", coded], &["-p", spellings]]),
            (&[coded, "--both-strands", "--iupac", "--mismatches=2"], &[&["-m2", "-p", spellings]]),
        ];
        for (ours, variants) in races {
            let arguments = [ours, &["--bed"]].concat();
            let mut contestants = reads.ours("locate", &arguments, |bed| digest(bed, false))?;
            for flags in variants {
                let mut seqkit = Command::new("seqkit");
                seqkit.args([
                    "locate",
                    "--bed",
                    "--threads",
                    &std::thread::available_parallelism()?.to_string(),
                ]);
                seqkit.args(*flags).arg(&reads.path);
                let who = format!("seqkit {}", flags[0]);
                contestants
                    .push(process::search_with(&who, &reads.path, seqkit, |bed| digest(bed, true)));
            }
            let case = ours.join(" ");
            let timings = bench.commands().run(contestants).with_context(|| case.clone())?;
            sheet.times(work, &case, Unit::Millis, &timings);
        }
    }
    Ok(())
}

/// `primer` with codes, and all its spellings with commas between them.
fn degenerate(primer: &str) -> (String, String) {
    let with = |text: &str, place, base| format!("{}{base}{}", &text[..place], &text[place + 1..]);
    let (mut coded, mut spellings) = (primer.to_owned(), vec![primer.to_owned()]);
    for place in CODED {
        let is_purine = b"AG".contains(&primer.as_bytes()[place]);
        let (code, bases) = if is_purine { ('R', ['A', 'G']) } else { ('Y', ['C', 'T']) };
        coded = with(&coded, place, code);
        spellings =
            spellings.iter().flat_map(|text| bases.map(|base| with(text, place, base))).collect();
    }
    (coded, spellings.join(","))
}

/// A digest of each hit's read, start, end and strand. seqkit gives no distance, and repeats a hit
/// for each spelling that fits.
fn digest(bed: &[u8], drops_repeats: bool) -> Result<u64> {
    let hit = |line: &str| {
        let columns = line.split('\t').enumerate().filter(|(column, _)| !(3..5).contains(column));
        String::from_iter(columns.flat_map(|(_, text)| [text, "\t"]))
    };
    let mut hits = Vec::from_iter(str::from_utf8(bed)?.lines().map(hit));
    if drops_repeats {
        hits.sort_unstable();
        hits.dedup();
    }
    process::lines(hits.join("\n").as_bytes())
}
