//! `ambitrie man`

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{ColorChoice, Command, CommandFactory, ValueHint};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::output::Output;
use crate::{Cli, Outcome};

const EXAMPLES: &str = "\
Examples:
  ambitrie man search | man -l -              read the page of one command
  ambitrie man --dir ~/.local/share/man/man1  install all the pages";

/// Print a man page, or write all of them to a folder
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The command whose page to print. With none, it is the page that lists the commands
    command: Option<String>,

    /// Write each page to a file in DIR, which is made if it is missing
    #[arg(long, conflicts_with = "command", value_hint = ValueHint::DirPath)]
    dir: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    if let Some(folder) = args.dir {
        fs::create_dir_all(&folder).with_context(|| folder.display().to_string())?;
        for command in root.get_subcommands().chain([&root]) {
            let path = folder.join(Man::new(command.clone()).get_filename());
            fs::write(&path, page(command)?).with_context(|| path.display().to_string())?;
        }
        return Ok(Outcome::Done);
    }
    let command = match args.command {
        None => &root,
        Some(name) => root.find_subcommand(&name).with_context(|| {
            let names: Vec<_> = root.get_subcommands().map(Command::get_name).collect();
            format!("{name:?} is not a command; the commands are {}", names.join(", "))
        })?,
    };
    Output::new(ColorChoice::Never).plain(page(command)?).flush()?;
    Ok(Outcome::Done)
}

/// The page of one command, in roff.
fn page(command: &Command) -> Result<String> {
    let mut page = Vec::new();
    // The generator would run the lines of the examples together.
    Man::new(command.clone().after_help(None).after_long_help(None))
        .source(concat!("ambitrie ", env!("CARGO_PKG_VERSION")))
        .render(&mut page)?;
    let notes = command.get_after_long_help().or(command.get_after_help());
    sections(&notes.map(ToString::to_string).unwrap_or_default()).to_writer(&mut page)?;
    Ok(String::from_utf8(page)?)
}

/// The paragraphs that follow a command's help. One whose first line ends with a colon is a section
/// with that heading, and keeps its lines.
fn sections(notes: &str) -> Roff {
    let mut roff = Roff::new();
    for paragraph in notes.split_terminator("\n\n") {
        match paragraph.split_once(":\n").filter(|(heading, _)| !heading.contains('\n')) {
            Some((heading, lines)) => {
                roff.control("SH", [&*heading.to_uppercase()]).control("nf", []);
                for line in lines.lines() {
                    roff.text([roman(line.strip_prefix("  ").unwrap_or(line))]);
                }
                roff.control("fi", [])
            }
            None => roff.control("PP", []).text([roman(paragraph)]),
        };
    }
    roff
}
