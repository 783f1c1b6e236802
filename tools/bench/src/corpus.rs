//! A corpus in memory, and the files that are made from it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ambitrie::Index;
use anyhow::{Context, Result};

use crate::measure::Contestant;
use crate::{Bench, fetch, process};

pub const LAYOUTS: [&str; 2] = ["full", "compact"];
/// The corpora of the comparisons. The last has long keys that share few prefixes.
pub const USUAL: [&str; 6] = ["english", "polish", "paths", "amplicons", "symbols", "reads"];
pub const WORD_LISTS: [&str; 2] = ["english", "polish"];
/// These have more symbols than the FM-indexes take, so only their size is measured.
pub const LARGE_ALPHABETS: [&str; 2] = ["japanese", "glosses"];
/// The corpus that is indexed as tokens.
const SENTENCES: &str = "glosses";

pub struct Corpus {
    pub path: PathBuf,
    pub text: String,
    /// How `build` reads it.
    pub flags: &'static [&'static str],
    /// The characters beyond ASCII, in order.
    pub wide: Vec<char>,
}

impl Corpus {
    /// Reads the corpus `name`, and fetches it first if need be.
    pub fn load(bench: &Bench, name: &str) -> Result<Self> {
        let path = bench.folder.join(format!("{name}.txt"));
        if !path.exists() {
            fetch::fetch(name, &path)?;
        }
        Self::read(path, if name == SENTENCES { &["--alphabet", "tokens"] } else { &[] })
    }

    /// A corpus made from this one, and kept beside it.
    pub fn variant(&self, name: &str, text: impl FnOnce() -> Result<String>) -> Result<Self> {
        let path = self.cached(&format!("{name}.txt"), |path| Ok(fs::write(path, text()?)?))?;
        Self::read(path, self.flags)
    }

    fn read(path: PathBuf, flags: &'static [&'static str]) -> Result<Self> {
        let bytes = fs::read(&path).with_context(|| path.display().to_string())?;
        let text = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        let wide: BTreeSet<_> = text.chars().filter(|c| !c.is_ascii()).collect();
        Ok(Self { path, text, flags, wide: Vec::from_iter(wide) })
    }

    /// The records, repeats included.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.lines().filter(|line| !line.is_empty())
    }

    pub fn is_dna(&self) -> bool {
        self.text.bytes().all(|byte| b"ACGT\n".contains(&byte))
    }

    /// `text` with one byte for each character. Peers that index bytes then take one step for each
    /// symbol, as we do. ASCII stays as it is.
    pub fn narrow(&self, text: &str) -> Result<Vec<u8>> {
        if text.is_ascii() {
            return Ok(text.into());
        }
        let code = |c: char| {
            let code = self.wide.binary_search(&c).map_or(c as usize, |rank| 128 + rank);
            u8::try_from(code).context("the corpus has too many characters for the peers")
        };
        text.chars().map(code).collect()
    }

    /// Undoes [`Corpus::narrow`].
    pub fn widen(&self, codes: &[u8]) -> String {
        let character = |&code: &u8| match code.checked_sub(128) {
            Some(rank) => self.wide[usize::from(rank)],
            None => code.into(),
        };
        codes.iter().map(character).collect()
    }

    /// The path of a file made from this corpus.
    pub fn derived(&self, extension: &str) -> PathBuf {
        self.path.with_extension(extension)
    }

    /// A derived file, which `make` writes unless it is there and no older than the corpus.
    pub fn cached(
        &self,
        extension: &str,
        make: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let (path, part) = (self.derived(extension), self.derived("part"));
        if is_older(&path, &self.path) {
            if part.exists() {
                fs::remove_file(&part)?;
            }
            make(&part)?;
            fs::rename(part, &path)?;
        }
        Ok(path)
    }

    /// A file of the distinct keys in order, so that the peers print each once and need not sort.
    pub fn distinct(&self) -> Result<PathBuf> {
        self.cached("distinct", |path| {
            let keys = BTreeSet::from_iter(self.lines());
            Ok(fs::write(path, String::from_iter(keys.into_iter().flat_map(|key| [key, "\n"])))?)
        })
    }

    /// The command that builds an index of this corpus at `output`.
    pub fn build_command(&self, layout: &str, output: &Path) -> Result<Command> {
        let mut command = process::ambitrie()?;
        command.args(["build", "--layout", layout]).args(self.flags);
        command.arg(&self.path).arg("-o").arg(output);
        Ok(command)
    }

    /// The index's file, which is built first unless the present command built it.
    pub fn index_path(&self, layout: &str) -> Result<PathBuf> {
        let path = self.derived(layout);
        let mut build = self.build_command(layout, &path)?;
        if is_older(&path, &self.path) || is_older(&path, Path::new(build.get_program())) {
            process::output(&mut build)?;
        }
        Ok(path)
    }

    /// `ambitrie COMMAND INDEX ARGUMENTS` on each layout, with the `digest` of its output.
    pub fn ours<'a>(
        &self,
        command: &str,
        arguments: &[&str],
        digest: fn(&[u8]) -> Result<u64>,
    ) -> Result<Vec<Contestant<'a>>> {
        let contestant = |layout| {
            let (mut ambitrie, index) = (process::ambitrie()?, self.index_path(layout)?);
            ambitrie.arg(command).arg(&index).args(arguments);
            Ok(process::search_with(layout, &index, ambitrie, digest))
        };
        LAYOUTS.into_iter().map(contestant).collect()
    }

    /// Maps the index and touches each page, as a peer has its whole index loaded.
    pub fn index(&self, layout: &str) -> Result<Index<'static>> {
        let index = Index::open(self.index_path(layout)?)?;
        std::hint::black_box(index.as_bytes().iter().step_by(4096).max());
        Ok(index)
    }

    /// The index in each layout.
    pub fn indexes(&self) -> Result<Vec<(&'static str, Index<'static>)>> {
        LAYOUTS.into_iter().map(|layout| Ok((layout, self.index(layout)?))).collect()
    }
}

/// A file that is missing is older than any other.
pub fn is_older(path: &Path, other: &Path) -> bool {
    let modified = |path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
    modified(path) < modified(other)
}
