//! The `ambitrie` command. Each subcommand has a file, and uses only the library's public API.

mod args;
mod build;
mod catalog;
mod completions;
mod context;
mod count;
mod dump;
mod explore;
mod flags;
mod listing;
mod locate;
mod man;
mod matching;
mod output;
mod overlap;
mod patterns;
mod requests;
mod scan;
mod search;
#[cfg_attr(unix, path = "signals/unix.rs")]
#[cfg_attr(windows, path = "signals/windows.rs")]
mod signals;
mod sizes;
mod table;
mod verify;
mod walk;
mod watch;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use output::OutputError;

const EXAMPLES: &str = "\
Examples:
  ambitrie catalog names.txt -o names.ambi
  ambitrie suggest names.ambi 'sao pa'
  ambitrie build words.txt -o words.ambi
  ambitrie search words.ambi ana
  ambitrie walk words.ambi R:an L:b R:d

Take a catalog for names that people type, and an index for substrings of keys just as they are.

Exit status: 0 on success, 1 if a search finds nothing, 2 on any error.";

/// Index a set of strings in one file, and search it for substrings in both directions
#[derive(Parser)]
#[command(name = "ambitrie", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    Catalog(catalog::make::Args),
    Suggest(catalog::suggest::Args),
    Nearest(catalog::nearest::Args),
    Build(build::Args),
    Add(build::update::Add),
    Remove(build::update::Remove),
    Merge(build::merge::Args),
    Search(search::Args),
    Count(count::Args),
    Locate(locate::Args),
    Walk(walk::Args),
    Context(context::Args),
    Overlap(overlap::Args),
    Scan(scan::Args),
    Explore(explore::Args),
    Dump(dump::Args),
    Sizes(sizes::Args),
    Verify(verify::Args),
    Completions(completions::Args),
    Man(man::Args),
}

/// How a command ended, if not with an error.
#[derive(Clone, Copy)]
enum Outcome {
    Done,
    NothingFound,
}

impl Outcome {
    fn found(any: bool) -> Self {
        if any { Self::Done } else { Self::NothingFound }
    }
}

/// Builds only the chosen subcommand's arguments: all of them take longer than most searches.
fn parse() -> Command {
    let mut cli = Cli::command();
    if std::env::args_os().nth(1).is_none_or(|name| cli.find_subcommand(name).is_none()) {
        // The help shows a line of each.
        cli.build();
    }
    Cli::from_arg_matches_mut(&mut cli.get_matches()).unwrap_or_else(|error| error.exit()).command
}

fn main() -> ExitCode {
    let result = match parse() {
        Command::Catalog(args) => catalog::make::run(args),
        Command::Suggest(args) => catalog::suggest::run(args),
        Command::Nearest(args) => catalog::nearest::run(args),
        Command::Build(args) => build::run(args),
        Command::Add(args) => build::update::add(args),
        Command::Remove(args) => build::update::remove(args),
        Command::Merge(args) => build::merge::run(args),
        Command::Search(args) => search::run(args),
        Command::Count(args) => count::run(args),
        Command::Locate(args) => locate::run(args),
        Command::Walk(args) => walk::run(args),
        Command::Context(args) => context::run(args),
        Command::Overlap(args) => overlap::run(args),
        Command::Scan(args) => scan::run(args),
        Command::Explore(args) => explore::run(args),
        Command::Dump(args) => dump::run(args),
        Command::Sizes(args) => sizes::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Completions(args) => completions::run(args),
        Command::Man(args) => man::run(args),
    };
    match result {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::NothingFound) => ExitCode::from(1),
        Err(error) if error.downcast_ref().is_some_and(OutputError::is_closed_pipe) => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            // If stderr fails too, the exit status is all that is left to say.
            let _ = writeln!(
                io::stderr(),
                "ambitrie: {}",
                output::escape(flags::message(&error).as_bytes())
            );
            ExitCode::from(2)
        }
    }
}
