//! A corpus in memory, its index, and the one-byte form of its text that the peers get.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ambitrie::Index;
use anyhow::{Context, Result, ensure};

use crate::{Bench, fetch, process};

pub struct Corpus {
    pub name: String,
    pub path: PathBuf,
    pub text: String,
}

impl Bench {
    /// The file of the corpus `name`, fetched if need be.
    pub fn corpus_path(&self, name: &str) -> Result<PathBuf> {
        let path = self.folder.join(format!("{name}.txt"));
        if !path.exists() {
            fetch::fetch(name, &path)?;
        }
        Ok(path)
    }

    /// The corpora of the comparisons, loaded one at a time.
    pub fn each_corpus(&self) -> impl Iterator<Item = Result<Corpus>> {
        self.corpora
            .iter()
            .inspect(|name| eprintln!("{name}"))
            .map(|name| Corpus::read(&self.corpus_path(name)?))
    }
}

impl Corpus {
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let bytes = fs::read(path).with_context(|| path.display().to_string())?;
        let text = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        Ok(Self { name, path: path.to_owned(), text })
    }

    /// The records, repeats included.
    pub fn lines(&self) -> impl Iterator<Item = &str> + Clone {
        self.text.lines().filter(|line| !line.is_empty())
    }

    /// The path of a file made from this corpus.
    pub fn derived(&self, extension: &str) -> PathBuf {
        self.path.with_extension(extension)
    }

    /// The command that builds this corpus's index.
    pub fn build_command(&self) -> Result<Command> {
        let mut command = process::ambitrie()?;
        command.arg("build").arg(&self.path).arg("-o").arg(self.derived("ambi"));
        Ok(command)
    }

    /// Maps the index, and builds it first unless the present command did.
    pub fn index(&self) -> Result<Index<'static>> {
        let mut build = self.build_command()?;
        let modified =
            |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
        if modified(&self.derived("ambi"))
            < modified(Path::new(build.get_program())).max(modified(&self.path))
        {
            process::output(&mut build)?;
        }
        Ok(Index::open(self.derived("ambi"))?)
    }
}

/// One byte for each distinct character of a corpus. The peers index bytes, and with this they take
/// one step for each symbol, as we do.
pub struct Narrow {
    codes: Vec<u8>,
    pub symbols: Vec<char>,
}

impl Narrow {
    /// The code that ends a key. The characters' codes follow it.
    pub const END: u8 = 1;

    pub fn of(corpus: &Corpus) -> Result<Self> {
        let mut codes = vec![0; char::MAX as usize + 1];
        corpus.text.chars().for_each(|c| codes[c as usize] = Self::END);
        let present = |&c: &char| codes[c as usize] != 0 && c != '\n';
        let symbols = Vec::from_iter(('\0'..=char::MAX).filter(present));
        ensure!(symbols.len() < 254, "{} has too many characters for the peers", corpus.name);
        symbols.iter().zip(Self::END + 1..).for_each(|(&c, code)| codes[c as usize] = code);
        Ok(Self { codes, symbols })
    }

    /// The codes of `text`, in which a newline is [`Narrow::END`].
    pub fn encode(&self, text: &str) -> Vec<u8> {
        text.chars().map(|c| self.codes[c as usize]).collect()
    }
}
