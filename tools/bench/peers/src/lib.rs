//! What the peers that answer queries have in common. `sdsl.cpp` speaks the same way.

use std::time::Instant;
use std::{fs, io};

use anyhow::{Context, Result};

/// The lines of `text`, without the empty ones.
pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty())
}

/// The benchmark's digest, which depends on each answer and on their order.
#[inline]
pub fn digest(answers: impl Iterator<Item = usize>) -> u64 {
    answers.fold(0, |sum, answer| sum.wrapping_mul(0x100_0000_01b3).wrapping_add(answer as u64))
}

/// Prints the size of the index. Then, for each line `WORK FILE` of stdin, does that work on the
/// lines of the file, and prints the digest of the answers and the seconds that they took.
pub fn serve(bytes: u64, answer: impl Fn(&str, &[&[u8]]) -> u64) -> Result<()> {
    println!("{bytes}");
    for request in io::stdin().lines() {
        let request = request?;
        let (work, path) = request.split_once(' ').context("a request is WORK FILE")?;
        let text = fs::read(path)?;
        let patterns = Vec::from_iter(lines(&text));
        let start = Instant::now();
        let digest = std::hint::black_box(answer(work, &patterns));
        let seconds = start.elapsed().as_secs_f64();
        println!("{digest} {seconds}");
    }
    Ok(())
}
