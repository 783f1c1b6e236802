//! The build's time and memory for each node, on the shapes that break careless code.

use std::time::Instant;

use ambitrie::{Alphabet, Builder, Prefix};
use anyhow::{Context, Result};
use clap::ValueEnum;

use crate::measure::Timing;
use crate::report::Report;
use crate::{Bench, process};

const SIZES: [u64; 2] = [1_000_000, 10_000_000];

#[derive(ValueEnum, Clone, Copy)]
pub enum Shape {
    #[value(name = "aⁿ")]
    Run,
    #[value(name = "aⁿb")]
    RunThenOther,
    Fibonacci,
    /// b, ab, aab, …
    Caterpillar,
    /// a, ba, bba, …
    Mirror,
    /// A handle of n/2 equal symbols, and n/2 distinct leaves
    Broom,
    Star,
}

/// Gives the builder a trie of about `nodes` nodes, as a tree.
fn grow(builder: &mut Builder, shape: Shape, nodes: u64) -> Result<()> {
    let mut path = |labels: &mut dyn Iterator<Item = u64>| {
        let mut end = Prefix::EMPTY;
        for label in labels {
            end = builder.child(end, label)?;
        }
        anyhow::Ok(end)
    };
    let run = |len: u64| (0..len).map(|_| 0);
    let (hub, leaves) = match shape {
        Shape::Run => (path(&mut run(nodes))?, 0),
        Shape::RunThenOther => (path(&mut run(nodes))?, 1),
        Shape::Fibonacci => {
            let (mut word, mut shorter) = (vec![0u8, 1], 1);
            while (word.len() as u64) < nodes {
                let len = word.len();
                word.extend_from_within(..shorter);
                shorter = len;
            }
            (path(&mut word.into_iter().take(nodes as usize).map(u64::from))?, 0)
        }
        Shape::Broom => (path(&mut run(nodes / 2))?, nodes / 2),
        Shape::Star => (Prefix::EMPTY, nodes),
        Shape::Caterpillar | Shape::Mirror => {
            let along = u64::from(matches!(shape, Shape::Mirror));
            let mut spine = Prefix::EMPTY;
            for _ in 0..nodes / 2 {
                builder.child(spine, 1 - along)?;
                spine = builder.child(spine, along)?;
            }
            (spine, 0)
        }
    };
    Ok((1..=leaves).try_for_each(|leaf| builder.child(hub, leaf).map(drop))?)
}

/// Builds one shape in memory, and prints the seconds and the file's size.
pub fn build(shape: Shape, nodes: u64) -> Result<()> {
    let start = Instant::now();
    let mut builder = Builder::new(Alphabet::ints());
    grow(&mut builder, shape, nodes)?;
    let bytes = builder.into_bytes()?.len();
    println!("{} {bytes}", start.elapsed().as_secs_f64());
    Ok(())
}

pub fn run(bench: &Bench) -> Result<Report> {
    let mut report = Report::table(&[
        "shape",
        "ns per node at 10⁶",
        "at 10⁷",
        "growth",
        "peak bytes per node at 10⁶",
        "at 10⁷",
        "growth",
        "file bytes per node at 10⁷",
    ]);
    for shape in Shape::value_variants().iter().filter_map(ValueEnum::to_possible_value) {
        let (mut samples, mut peaks, mut file) = ([Vec::new(), Vec::new()], [0.0f64; 2], 0.0);
        for _ in 0..bench.repeats.min(3) {
            for (size, nodes) in SIZES.into_iter().enumerate() {
                let cost = process::cost(process::this()?.args([
                    "build-shape",
                    shape.get_name(),
                    &nodes.to_string(),
                ]))?;
                let (seconds, bytes) =
                    cost.stdout.trim().split_once(' ').context("it prints two numbers")?;
                samples[size].push(seconds.parse::<f64>()? * 1e9 / nodes as f64);
                peaks[size] = peaks[size].max(cost.peak_bytes / nodes as f64);
                file = bytes.parse::<f64>()? / nodes as f64;
            }
        }
        let [small, large] = samples.map(Timing::of);
        let time = format!("{small} | {large} | {:.2}×", large.median / small.median);
        let memory = format!("{:.0} | {:.0} | {:.2}×", peaks[0], peaks[1], peaks[1] / peaks[0]);
        report.row(&[&shape.get_name(), &time, &memory, &format!("{file:.1}")]);
    }
    Ok(report)
}
