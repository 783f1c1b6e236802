//! Builds within a limit on memory, of the inputs that take the most for each trie node.

use std::fmt::Write;
use std::fs;

use ambitrie::shards::ShardedIndex;
use anyhow::{Context, Result};
use fastrand::Rng;

use super::shards::{MIB, build_within};
use crate::cells::Sheet;
use crate::{Bench, process};

const LIMIT: u64 = 128 * MIB;

/// Each input has several shards' worth.
pub fn run(bench: &Bench, sheet: &mut Sheet) -> Result<()> {
    let lines = |count: u32, line: &mut dyn FnMut(u32) -> String| {
        (0..count).fold(String::new(), |mut text, number| {
            writeln!(text, "{}", line(number)).expect("a string takes every write");
            text
        })
    };
    let (mut shorter, mut fibonacci) = ("a".to_owned(), "ab".to_owned());
    while fibonacci.len() < 50_000 {
        (fibonacci, shorter) = (format!("{fibonacci}{shorter}"), fibonacci);
    }
    let mut random = Rng::with_seed(1);
    let phrase = String::from_iter((0..70_000).map(|_| format!(" {}", random.u32(..))));
    let mut letters = |len: usize, of: &str| {
        String::from_iter((0..len).map(|_| char::from(of.as_bytes()[random.usize(..of.len())])))
    };
    let printable = String::from_iter('!'..='~');
    let noise = lines(200_000, &mut |_| letters(40, &printable));
    let twice = lines(20_000, &mut |_| letters(200, "01").repeat(2));
    let bits = lines(140, &mut |_| letters(60_000, "01"));
    let weighted: &[&str] = &["--key", "1", "--weight", "2"];
    let ints: &[&str] = &["--alphabet", "ints"];
    let shapes = [
        ("aⁿ, many keys", lines(500, &mut |n| format!("{n}{}", "a".repeat(10_000))), &[][..]),
        ("aⁿ, one to a shard", lines(4, &mut |n| format!("{n}{}", "a".repeat(800_000))), &[]),
        (
            "aⁿ, with weights",
            lines(60, &mut |n| format!("{n}{},{}", "a".repeat(80_000), 1u64 << 38)),
            weighted,
        ),
        ("random characters", noise, &[]),
        ("long random bits", bits, &[]),
        ("random bits, twice over", twice, &[]),
        ("Fibonacci words", lines(70, &mut |n| format!("{n}{fibonacci}")), &[]),
        ("one long phrase of integers", lines(60, &mut |n| format!("{n}{phrase}")), ints),
        ("no integer twice", lines(1_000_000, &mut |n| format!("{n} {}", !n)), ints),
        (
            "no character twice",
            lines(1_000_000, &mut |n| String::from_iter(char::from_u32(n + 0x10000))),
            &[],
        ),
        (
            "a key at every node",
            lines(5_000_000, &mut |n| format!("{n},{}", random.u32(..))),
            weighted,
        ),
        (
            "many values",
            lines(4_000_000, &mut |n| format!("{},{n}", n % 1000)),
            &["--key", "1", "--value", "2"],
        ),
    ];
    let [input, output] = ["limits.input", "limits.shards"].map(|name| bench.folder.join(name));
    for (name, text, flags) in shapes {
        fs::write(&input, text)?;
        let mut build = process::ambitrie()?;
        build.arg("build").arg(&input).arg("-o").arg(&output).args(flags);
        let cost = build_within(LIMIT, build).context(name)?;
        sheet.fact("shards", name, "full", ShardedIndex::open(&output)?.shards().len() as f64, "");
        sheet.fact("peak", name, "full", (cost.bytes / MIB) as f64, "MiB");
    }
    fs::remove_file(input)?;
    Ok(fs::remove_dir_all(output)?)
}
