//! Runs and measures other processes.

use std::env;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::measure::{Contestant, Outcome};

pub fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["build", "--release", "--locked"]);
    cargo
}

/// Builds the command, as an ordinary release.
pub fn build_command() -> Result<()> {
    output(cargo().arg("--manifest-path").arg(crate::root().join("Cargo.toml"))).map(drop)
}

pub fn ambitrie() -> Result<Command> {
    Ok(Command::new(env::current_exe()?.with_file_name("ambitrie")))
}

/// The standard output of a command that must succeed.
pub fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| cannot_run(command))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}

fn cannot_run(command: &Command) -> String {
    let program = command.get_program().display();
    format!("cannot run {program}; docs/performance.md names the packages to install")
}

/// Runs a search with its output piped into `into`, and returns the seconds that it took.
/// Exit status 1, for no match, is no failure.
pub fn time_search(command: &mut Command, into: &mut Vec<u8>) -> Result<f64> {
    into.clear();
    command.stdin(Stdio::null()).stdout(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn().with_context(|| cannot_run(command))?;
    child.stdout.take().context("the output is piped")?.read_to_end(into)?;
    let status = child.wait()?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(matches!(status.code(), Some(0 | 1)), "{command:?}: {status}");
    Ok(seconds)
}

/// A digest of the lines of `text`, in any order.
pub fn digest_lines(text: &[u8]) -> u64 {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    text.split(|&byte| byte == b'\n').fold(0, |sum, line| hasher.hash_one(line).wrapping_add(sum))
}

/// The answer of most commands: the lines that they print.
pub fn lines(output: &[u8]) -> Result<u64> {
    Ok(digest_lines(output))
}

/// A command that searches `file`, and whose answer is the lines that it prints.
pub fn search(name: &str, file: &Path, command: Command) -> Contestant<'static> {
    search_with(name, file, command, lines)
}

/// Like [`search`], for a command whose output needs its own `digest`.
pub fn search_with<'a>(
    name: &str,
    file: &Path,
    mut command: Command,
    mut digest: impl FnMut(&[u8]) -> Result<u64> + 'a,
) -> Contestant<'a> {
    let (file, mut output) = (file.to_owned(), Vec::new());
    Contestant::new(name, move |()| {
        let seconds = time_search(&mut command, &mut output)?;
        Ok(Outcome { digest: digest(&output)?, seconds, bytes: file.metadata()?.len() })
    })
}

/// The time and the peak memory of a command, by GNU time.
pub fn cost(command: &Command) -> Result<Outcome> {
    let mut timed = Command::new("time");
    timed.arg("--format=%M").arg(command.get_program()).args(command.get_args());
    timed.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let start = Instant::now();
    let output = timed.output().with_context(|| cannot_run(&timed))?;
    let seconds = start.elapsed().as_secs_f64();
    let stderr = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?}: {stderr}");
    let kibibytes: u64 = stderr.lines().last().unwrap_or_default().parse()?;
    Ok(Outcome { digest: 0, seconds, bytes: 1024 * kibibytes })
}

/// A contestant whose turn is a whole build.
pub fn build(name: &str, command: Command) -> Contestant<'static> {
    Contestant::new(name, move |()| cost(&command))
}
