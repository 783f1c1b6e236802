//! The build's time and memory for each node, on the shapes that break careless code.

use std::process::Command;

use ambitrie::{Alphabet, Builder, Prefix};
use anyhow::Result;
use clap::ValueEnum;

use crate::cells::Sheet;
use crate::{Bench, process};

const SIZES: [(&str, u64); 2] = [("10⁶", 1_000_000), ("10⁷", 10_000_000)];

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

/// Builds one shape in memory.
pub fn build(shape: Shape, nodes: u64) -> Result<()> {
    let mut builder = Builder::new(Alphabet::ints());
    grow(&mut builder, shape, nodes)?;
    std::hint::black_box(builder.into_bytes()?);
    Ok(())
}

pub fn run(bench: &Bench, sheet: &mut Sheet) -> Result<()> {
    for shape in Shape::value_variants().iter().filter_map(ValueEnum::to_possible_value) {
        for (size, nodes) in SIZES {
            let (shape, mut this) = (shape.get_name(), Command::new(std::env::current_exe()?));
            this.args(["build-shape", shape, &nodes.to_string()]);
            let cost = &bench.builds().run(vec![process::build("full", this)])?[0];
            let [time, peak] =
                [cost.seconds * 1e9, cost.bytes as f64].map(|all| all / nodes as f64);
            sheet.fact(&format!("time at {size}"), shape, "full", time, "ns");
            sheet.fact(&format!("peak at {size}"), shape, "full", peak, "bytes");
        }
    }
    Ok(())
}
