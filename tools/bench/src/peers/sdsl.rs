//! sdsl-lite's bidirectional FM-index, through the driver beside this file.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result};

use crate::corpus::{Corpus, Narrow};
use crate::measure::Job;
use crate::{Bench, process};

/// The shapes of wavelet tree that its bidirectional search can use.
pub const SHAPES: [&str; 2] = ["balanced", "hu-tucker"];

/// Compiles the driver for this processor, or says why it is left out.
pub fn driver(bench: &Bench) -> Option<PathBuf> {
    let driver = bench.folder.join("sdsl");
    let mut compile = Command::new("c++");
    compile.args(["-O3", "-DNDEBUG", "-march=native", "-o"]).arg(&driver);
    compile.arg(crate::root().join("tools/bench/src/peers/sdsl.cpp")).args([
        "-lsdsl",
        "-ldivsufsort",
        "-ldivsufsort64",
    ]);
    if !driver.exists() && process::output(&mut compile).is_err() {
        eprintln!("sdsl-lite is left out; it needs a C++ compiler and Debian's libsdsl-dev");
        return None;
    }
    Some(driver)
}

/// A running driver.
pub struct Sdsl {
    child: Child,
    replies: BufReader<ChildStdout>,
    /// The size of its two indexes, without samples for locating.
    pub bytes: u64,
}

impl Sdsl {
    pub fn start(driver: &Path, corpus: &Corpus, shape: &str) -> Result<Self> {
        let paths = ["sdsl-forward", "sdsl-backward"].map(|extension| corpus.derived(extension));
        if !paths[1].exists() {
            let mut text = Narrow::of(corpus)?.encode(&corpus.text);
            fs::write(&paths[0], &text)?;
            text.reverse();
            fs::write(&paths[1], &text)?;
        }
        let mut child = Command::new(driver)
            .args(paths)
            .arg(shape)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let replies = BufReader::new(child.stdout.take().context("the output is piped")?);
        let mut sdsl = Self { child, replies, bytes: 0 };
        sdsl.bytes = sdsl.reply()?.parse()?;
        Ok(sdsl)
    }

    fn reply(&mut self) -> Result<String> {
        Ok((&mut self.replies).lines().next().context("the sdsl-lite driver ended")??)
    }

    /// Grows each pattern of `len` bytes in the file at `patterns`.
    pub fn grow<'a>(&'a mut self, patterns: &'a Path, len: usize) -> Job<'a> {
        Box::new(move || {
            writeln!(
                self.child.stdin.as_ref().context("the input is piped")?,
                "{len} {}",
                patterns.display()
            )?;
            let reply = self.reply()?;
            let (digest, seconds) = reply.split_once(' ').context("a reply has two numbers")?;
            Ok((digest.parse()?, seconds.parse()?))
        })
    }
}

impl Drop for Sdsl {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.child.wait();
    }
}
