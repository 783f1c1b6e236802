//! `ambitrie build`

use std::io::Read;
use std::path::PathBuf;

use ambitrie::{Alphabet, Builder, Destination};
use anyhow::{Context, Result};

use crate::Outcome;
use crate::output::grouped;

/// Build an index from files of keys
#[derive(clap::Args)]
pub struct Args {
    /// Files with a key on each line. With none, or `-`, stdin is read
    #[arg(value_name = "INPUT", default_value = "-")]
    inputs: Vec<PathBuf>,

    /// The index file to write
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,

    /// What a symbol is
    #[arg(long, default_value = "chars", value_parser = ["chars", "bytes", "tokens", "ints"])]
    alphabet: String,
}

pub fn run(args: Args) -> Result<Outcome> {
    let destination = Destination::new(&args.output)?;
    let mut builder = Builder::new(match &*args.alphabet {
        "bytes" => Alphabet::bytes(),
        "tokens" => Alphabet::tokens(),
        "ints" => Alphabet::ints(),
        _ => Alphabet::chars(),
    });
    for path in &args.inputs {
        let mut text = Vec::new();
        match path.to_str() {
            Some("-") => std::io::stdin().read_to_end(&mut text),
            _ => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut text)),
        }
        .with_context(|| path.display().to_string())?;
        text.split(|&byte| byte == b'\n')
            .filter(|line| !line.is_empty())
            .try_for_each(|line| builder.add(line))?;
    }
    let summary = builder.write_to(destination)?;
    eprintln!("{} keys, {} bytes", grouped(summary.keys), grouped(summary.file_bytes));
    Ok(Outcome::Done)
}
