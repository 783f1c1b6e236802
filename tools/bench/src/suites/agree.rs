//! `ambitrie search` prints exactly what `sort -u` and `grep -F` do.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::patterns::Patterns;
use crate::report::Report;
use crate::{Bench, process};

const PRESENT_LENGTHS: [usize; 6] = [3, 4, 6, 8, 12, 16];
const PRESENT_EACH: usize = 25;
const ABSENT: usize = 50;

pub fn run(bench: &Bench) -> Result<Report> {
    let mut report =
        Report::table(&["corpus", "patterns", "of them absent", "keys printed, all equal"]);
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        let sorted = corpus.derived("sorted");
        process::output(
            Command::new("sort").env("LC_ALL", "C").arg("-uo").arg(&sorted).arg(&corpus.path),
        )?;
        let present = PRESENT_LENGTHS.map(|len| Patterns::present(&corpus, len, PRESENT_EACH));
        let sets =
            present.into_iter().chain([Patterns::absent(&corpus, &corpus.index()?, 16, ABSENT)]);
        let (mut patterns, mut absent, mut lines) = (0, 0, 0);
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for set in sets.flatten() {
            for pattern in set.iter() {
                let mut search = process::ambitrie()?;
                process::time_search(
                    search.arg("search").arg(corpus.derived("ambi")).args(["--", pattern]),
                    &mut ours,
                )?;
                let mut grep = Command::new("grep");
                process::time_search(
                    grep.env("LC_ALL", "C").args(["-aF", "--", pattern]).arg(&sorted),
                    &mut theirs,
                )?;
                ensure!(
                    ours == theirs,
                    "{}: the keys for {pattern:?} differ from grep's",
                    corpus.name
                );
                patterns += 1;
                absent += usize::from(ours.is_empty());
                lines += ours.iter().filter(|&&byte| byte == b'\n').count();
            }
        }
        report.row(&[&corpus.name, &patterns, &absent, &lines]);
    }
    Ok(report)
}
