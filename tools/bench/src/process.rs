//! Runs and measures other processes.

use std::env;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

/// Builds the command, as an ordinary release.
pub fn build_command() -> Result<()> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    output(cargo.args(["build", "--release", "--package", "ambitrie"]).current_dir(crate::root()))
        .map(drop)
}

pub fn ambitrie() -> Result<Command> {
    Ok(Command::new(env::current_exe()?.with_file_name("ambitrie")))
}

/// This program again.
pub fn this() -> Result<Command> {
    Ok(Command::new(env::current_exe()?))
}

/// Whether `program` is on the path. If it is not, says which package has it.
pub fn is_installed(program: &str, package: &str) -> bool {
    let found = env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(program).exists());
    if !found {
        eprintln!("{program} is left out; Debian has it in the package {package}");
    }
    found
}

/// The standard output of a command that must succeed.
pub fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}

/// Runs a search with its output piped into `into`, and returns the seconds that it took.
/// Exit status 1, for no match, is no failure.
pub fn time_search(command: &mut Command, into: &mut Vec<u8>) -> Result<f64> {
    into.clear();
    let start = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
    child.stdout.take().context("the output is piped")?.read_to_end(into)?;
    let status = child.wait()?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(matches!(status.code(), Some(0 | 1)), "{command:?}: {status}");
    Ok(seconds)
}

/// What a process cost.
pub struct Cost {
    pub seconds: f64,
    pub peak_bytes: f64,
    pub stdout: String,
}

/// Runs a command under GNU time.
pub fn cost(command: &Command) -> Result<Cost> {
    let mut timed = Command::new("time");
    timed.arg("--format=%M").arg(command.get_program()).args(command.get_args());
    let start = Instant::now();
    let output =
        timed.output().context("cannot run GNU time; Debian has it in the package time")?;
    let seconds = start.elapsed().as_secs_f64();
    let stderr = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?}: {stderr}");
    let kibibytes: f64 = stderr.lines().last().unwrap_or_default().parse()?;
    Ok(Cost { seconds, peak_bytes: 1024.0 * kibibytes, stdout: String::from_utf8(output.stdout)? })
}
