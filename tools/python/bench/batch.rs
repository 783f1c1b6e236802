//! The Rust side of `count_many.py`: `batch INDEX PATTERNS` times `Index::count_many` once for each
//! line of stdin, which names a count. It prints the seconds and the sum of the counts.

use std::error::Error;
use std::time::Instant;
use std::{env, fs, io};

use ambitrie::{Count, Index};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, index, patterns] = &env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: batch INDEX PATTERNS".into());
    };
    let (index, patterns) = (Index::open(index)?, fs::read_to_string(patterns)?);
    let patterns: Vec<_> = patterns.split('\n').collect();
    for request in io::stdin().lines() {
        let by = match request?.as_str() {
            "keys" => Count::Keys,
            "occurrences" => Count::Occurrences,
            other => return Err(format!("{other} is not keys or occurrences").into()),
        };
        let started = Instant::now();
        let counts: Vec<_> = index.count_many(&patterns, by).collect();
        println!("{} {}", started.elapsed().as_secs_f64(), counts.iter().sum::<u64>());
    }
    Ok(())
}
