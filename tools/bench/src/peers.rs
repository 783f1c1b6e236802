//! The other tools, each set up to be at its best.
//!
//! Those that are libraries run as the programs of `tools/bench/peers`. They are compiled for this
//! processor, which ambitrie is not, and they time themselves.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{fs, thread};

use anyhow::{Context, Result};

use crate::corpus::{Corpus, is_older};
use crate::measure::{Contestant, Outcome};
use crate::{Bench, process};

/// The most entries of genedex's lookup table when queries are timed: up to 512 MB of them.
pub const DEEP_TABLE: usize = 1 << 26;
/// The most entries when its build is timed, and in its small variant.
pub const SMALL_TABLE: usize = 1 << 20;
/// genedex keeps one in so many entries of its suffix array: by default, and if it need only count.
pub const USUAL_SAMPLING: usize = 4;
const SPARSE_SAMPLING: usize = 1 << 10;

pub fn compile(bench: &Bench) -> Result<()> {
    let source = crate::root().join("tools/bench/peers");
    let mut cargo = process::cargo();
    cargo.env("RUSTFLAGS", "-C target-cpu=native");
    cargo.arg("--manifest-path").arg(source.join("Cargo.toml"));
    process::output(cargo.arg("--target-dir").arg(bench.folder.join("peers")))?;

    let (sdsl, driver) = (source.join("sdsl.cpp"), program(bench, "sdsl"));
    if is_older(driver.get_program().as_ref(), &sdsl) {
        let mut compile = Command::new("c++");
        compile.args(["-std=c++17", "-O3", "-DNDEBUG", "-march=native", "-o"]);
        compile.arg(driver.get_program()).arg(sdsl);
        process::output(compile.args(["-lsdsl", "-ldivsufsort", "-ldivsufsort64"]))
            .context("sdsl-lite needs a C++ compiler and Debian's libsdsl-dev")?;
    }
    Ok(())
}

/// Builds what is missing of the peers' indexes. Most take one core, so the corpora go side by side.
pub fn prepare(bench: &Bench, corpora: &[&str]) -> Result<()> {
    let prepare = |corpus: &Corpus| {
        genedex(bench, corpus, "condensed", DEEP_TABLE)?;
        genedex(bench, corpus, "flat", DEEP_TABLE)?;
        genedex(bench, corpus, "condensed", SMALL_TABLE)?;
        sdsl(bench, corpus, "balanced")?;
        plocate_database(corpus)?;
        fts5_database(corpus)
    };
    let corpora = corpora.iter().map(|name| Corpus::load(bench, name));
    let corpora = corpora.collect::<Result<Vec<_>>>()?;
    thread::scope(|scope| {
        let threads = Vec::from_iter(corpora.iter().map(|corpus| scope.spawn(|| prepare(corpus))));
        threads
            .into_iter()
            .try_for_each(|thread| thread.join().expect("it does not panic").map(drop))
    })
}

/// One of the compiled peers. Its heap gets huge pages, as our mapped file does.
pub fn program(bench: &Bench, name: &str) -> Command {
    let mut command = Command::new(bench.folder.join("peers/release").join(name));
    command.env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
    command
}

/// One of the peers that are scripts, in an environment that has its packages.
pub fn python(bench: &Bench, script: &str) -> Result<Command> {
    let (home, source) = (bench.folder.join("python"), crate::root().join("tools/bench/peers"));
    let python = home.join("bin/python");
    if !python.exists() {
        process::output(Command::new("python3").args(["-m", "venv"]).arg(home))?;
    }
    let mut install = Command::new(&python);
    process::output(
        install.args(["-m", "pip", "install", "-r"]).arg(source.join("requirements.txt")),
    )?;
    let mut command = Command::new(python);
    command.arg(source.join(script));
    Ok(command)
}

/// The patterns of one turn, as lines for us and as a file for the peers.
pub struct Batch {
    lines: String,
    file: PathBuf,
}

impl Batch {
    /// `coded` is the form of `lines` that the peers take.
    pub fn new(corpus: &Corpus, coded: Vec<u8>, lines: String) -> Result<Self> {
        let file = corpus.derived("patterns");
        fs::write(&file, coded)?;
        Ok(Self { lines, file })
    }

    pub fn patterns(&self) -> Vec<&str> {
        self.lines.lines().collect()
    }
}

/// A running peer that holds its index, and answers requests.
pub struct Server {
    name: String,
    child: Child,
    replies: BufReader<ChildStdout>,
    /// The size of its index.
    pub bytes: u64,
}

impl Server {
    fn start(name: String, command: &mut Command) -> Result<Self> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::new(child.stdout.take().context("the output is piped")?);
        let mut server = Self { name, child, replies, bytes: 0 };
        server.bytes = server.reply()?.parse()?;
        Ok(server)
    }

    fn reply(&mut self) -> Result<String> {
        let line = (&mut self.replies).lines().next();
        Ok(line.with_context(|| format!("{} ended", self.name))??)
    }

    pub fn contestant<'a>(&'a mut self, work: &'a str) -> Contestant<'a, Batch> {
        Contestant::new(&self.name.clone(), move |batch: &Batch| {
            let mut requests = self.child.stdin.as_ref().context("the input is piped")?;
            writeln!(requests, "{work} {}", batch.file.display())?;
            let reply = self.reply()?;
            let (digest, seconds) = reply.split_once(' ').context("a reply has two numbers")?;
            Ok(Outcome { digest: digest.parse()?, seconds: seconds.parse()?, bytes: self.bytes })
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.child.wait();
    }
}

/// The records with a byte for each character.
pub fn narrow_text(corpus: &Corpus) -> Result<PathBuf> {
    corpus.cached("narrow", |path| Ok(fs::write(path, corpus.narrow(&corpus.text)?)?))
}

/// The longest patterns that a lookup table of genedex can hold within so many entries.
pub fn table_depth(corpus: &Corpus, entries: usize) -> Result<u32> {
    let mut is_used = [false; 256];
    for code in fs::read(narrow_text(corpus)?)? {
        is_used[usize::from(code)] = code != b'\n';
    }
    Ok(entries.ilog(is_used.iter().filter(|&&is_used| is_used).count().max(2)))
}

pub fn genedex_build(
    bench: &Bench,
    corpus: &Corpus,
    (layout, table, sampling): (&str, usize, usize),
    output: &Path,
) -> Result<Command> {
    let mut command = program(bench, "genedex");
    command.arg(layout).arg(output).arg(narrow_text(corpus)?);
    command.args([table_depth(corpus, table)?.to_string(), sampling.to_string()]);
    Ok(command)
}

/// genedex for counting, in its layout `condensed` or `flat`.
pub fn genedex(bench: &Bench, corpus: &Corpus, layout: &str, table: usize) -> Result<Server> {
    let variant = if table == DEEP_TABLE { layout } else { "small" };
    narrow_text(corpus)?;
    let index = corpus.cached(&format!("genedex-{variant}"), |path| {
        let settings = (layout, table, SPARSE_SAMPLING);
        let mut build = genedex_build(bench, corpus, settings, path)?;
        // Its threads spin while they wait, which is wasteful when builds run side by side.
        process::output(build.env("RAYON_NUM_THREADS", "1")).map(drop)
    })?;
    Server::start(format!("genedex {variant}"), program(bench, "genedex").arg(layout).arg(index))
}

/// sdsl-lite, with a wavelet tree of the shape `balanced` or `hu-tucker`.
pub fn sdsl(bench: &Bench, corpus: &Corpus, shape: &str) -> Result<Server> {
    let text = narrow_text(corpus)?;
    let reversed = corpus.cached("reversed", |path| {
        Ok(fs::write(path, Vec::from_iter(fs::read(&text)?.into_iter().rev()))?)
    })?;
    let mut driver = program(bench, "sdsl");
    Server::start(format!("sdsl-lite {shape}"), driver.args([text, reversed]).arg(shape))
}

pub fn fst(bench: &Bench, corpus: &Corpus) -> Result<Server> {
    Server::start("fst".into(), program(bench, "fst").arg(corpus.distinct()?))
}

pub fn plocate_database(corpus: &Corpus) -> Result<PathBuf> {
    let keys = corpus.distinct()?;
    corpus.cached("plocate", |path| {
        let mut build = Command::new("plocate-build");
        process::output(build.args(["-p", "-l", "no"]).arg(keys).arg(path)).map(drop)
    })
}

pub fn fts5_database(corpus: &Corpus) -> Result<PathBuf> {
    fts5_table(corpus, &corpus.distinct()?, "key")
}

/// An SQLite database with the table `keys`, an FTS5 trigram index in one segment. In `rows`, the
/// unit separator stands between the `columns`.
pub fn fts5_table(corpus: &Corpus, rows: &Path, columns: &str) -> Result<PathBuf> {
    let import = format!(".import '{}' keys", rows.display());
    let steps = [
        "PRAGMA journal_mode = OFF",
        &format!(
            "CREATE VIRTUAL TABLE keys USING fts5({columns}, tokenize = 'trigram case_sensitive 1', columnsize = 0)"
        ),
        // This mode knows no quotes.
        ".mode ascii",
        r#".separator "\037" "\n""#,
        &import,
        "INSERT INTO keys(keys) VALUES ('optimize')",
        "VACUUM",
    ];
    corpus.cached("fts5", |path| {
        process::output(Command::new("sqlite3").arg("-bail").arg(path).args(steps)).map(drop)
    })
}
