//! The build, from the text to the synced file, with all cores on both sides.

use anyhow::Result;

use crate::measure::{Job, Ratios, race};
use crate::report::Report;
use crate::{Bench, process};

pub fn run(bench: &Bench) -> Result<Report> {
    let mut report = Report::table(&[
        "corpus",
        "build, s",
        "genedex",
        "ratio",
        "peak MB",
        "beyond the input, bytes per node",
        "genedex, peak MB",
    ]);
    let mut ratios = Ratios::default();
    for corpus in bench.each_corpus() {
        let corpus = corpus?;
        let mut genedex = process::this()?;
        genedex.arg("build-genedex").arg(&corpus.path).arg(corpus.derived("genedex"));
        let commands = [corpus.build_command()?, genedex];
        let mut peaks = [0.0f64; 2];
        let jobs = commands.iter().zip(&mut peaks).map(|(command, peak)| -> Job<'_> {
            Box::new(move || {
                let cost = process::cost(command)?;
                *peak = peak.max(cost.peak_bytes);
                Ok((0, cost.seconds))
            })
        });
        let timings = race(bench.repeats.min(3).into(), &mut jobs.collect::<Vec<_>>())?;
        let per_node =
            (peaks[0] - corpus.text.len() as f64) / corpus.index()?.trie().nodes().len() as f64;
        let [ours, theirs] = peaks.map(|peak| format!("{:.0}", peak / 1e6));
        let ratio = ratios.add(timings[0], timings[1]);
        report.row(&[
            &corpus.name,
            &timings[0],
            &timings[1],
            &ratio,
            &ours,
            &format!("{per_node:.1}"),
            &theirs,
        ]);
    }
    Ok(report.paragraph(format!("Overall: {ratios}.")))
}
