//! `ambitrie completions`

use anyhow::Result;
use clap::{ColorChoice, CommandFactory};
use clap_complete::Shell;

use crate::output::Output;
use crate::{Cli, Outcome};

const EXAMPLES: &str = "\
Examples:
  ambitrie completions bash > ~/.local/share/bash-completion/completions/ambitrie
  ambitrie completions zsh > ~/.zfunc/_ambitrie
  ambitrie completions fish > ~/.config/fish/completions/ambitrie.fish";

/// Print a shell's script for completing commands and flags
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: Args) -> Result<Outcome> {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "ambitrie", &mut script);
    Output::new(ColorChoice::Never).plain(String::from_utf8(script)?).flush()?;
    Ok(Outcome::Done)
}
