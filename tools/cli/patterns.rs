//! The patterns of `search` and `locate`, from the command line and from files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use ambitrie::shards::ShardedIndex;
use ambitrie::{AlphabetKind, Count, Query};
use anyhow::Result;

use crate::build::say;
use crate::output::{Output, escape};
use crate::requests::Reading;

#[derive(clap::Args)]
#[group(skip)]
pub struct PatternArgs {
    /// The texts to look for
    #[arg(value_name = "PATTERN", required_unless_present = "file")]
    patterns: Vec<OsString>,

    /// A key must match any pattern, and not all
    #[arg(long, help_heading = "Patterns")]
    any: bool,

    /// A key must match any line or sequence of FILE. `-` is stdin
    #[arg(short, long, help_heading = "Patterns")]
    file: Vec<PathBuf>,
}

/// The patterns of the command line, and then those of the files.
pub struct Patterns {
    pub texts: Vec<Vec<u8>>,
    /// The name of each, which is empty unless it is a sequence of a file.
    pub names: Vec<Vec<u8>>,
    /// How many of the first must all match, if some others are a list of which any will do.
    list_start: Option<usize>,
}

impl PatternArgs {
    /// If the patterns `are_sequences`, an empty line of a file is none.
    pub fn read(
        &self,
        index: &ShardedIndex,
        reading: Reading,
        are_sequences: bool,
        out: &mut Output,
    ) -> Result<Patterns> {
        reading.check(!self.file.is_empty())?;
        let mut texts =
            Vec::from_iter(self.patterns.iter().map(|it| it.as_encoded_bytes().to_vec()));
        let mut names = vec![Vec::new(); texts.len()];
        let list_start = if self.any { Some(0) } else { self.file.first().map(|_| texts.len()) };
        for file in &self.file {
            let (first, mut empty) = (texts.len(), None);
            reading.open(file, index.alphabet())?.for_each_text(out, |text| {
                empty = empty.or(text.bytes.is_empty().then_some(text.line));
                if !(are_sequences && text.bytes.is_empty()) {
                    texts.push(text.bytes.to_vec());
                    names.push(text.name.to_vec());
                }
            })?;
            if let Some(line) = empty {
                let effect = if are_sequences { "is skipped" } else { "is in every key" };
                warn(file, &format!(", line {line}: this pattern is empty, and {effect}"));
            }
            doubt_table(index, file, reading, &texts[first..]);
        }
        Ok(Patterns { texts, names, list_start })
    }
}

/// Warns if the first `lines` of `file` have cells, split at a character that no key has.
pub fn doubt_table(
    index: &ShardedIndex,
    file: &Path,
    reading: Reading,
    lines: &[impl AsRef<[u8]>],
) {
    let alphabet = index.alphabet();
    let is_flat = matches!(alphabet.kind(), AlphabetKind::Chars | AlphabetKind::Bytes);
    let rows = || lines.iter().take(100).map(AsRef::as_ref).filter(|line| !line.is_empty());
    let is_table = |&separator: &u8| {
        // A phrase has spaces, but a sequence has none.
        (separator != b' ' || alphabet.is_uppercase())
            && 2 * rows().filter(|row| row.contains(&separator)).count() > rows().count()
            && index.count([separator], Count::Paths) == 0
    };
    if reading.format.is_none() && is_flat && b"\t,; ".iter().any(is_table) {
        let doubt = ": this looks like a table, but each whole line is a pattern; pipe in one column, \
                     as from `cut -f2`, or confirm with --format lines";
        warn(file, doubt);
    }
}

fn warn(file: &Path, rest: &str) {
    let name = if file == Path::new("-") { b"stdin" } else { file.as_os_str().as_encoded_bytes() };
    say(&format!("ambitrie: warning: {}{rest}", escape(name)));
}

impl Patterns {
    /// The pattern, if there is just one.
    pub fn only(&self) -> Option<&[u8]> {
        match (&self.texts[..], self.list_start) {
            ([only], None | Some(0)) => Some(only),
            _ => None,
        }
    }

    /// Its patterns are numbered as `texts` are.
    pub fn query(&self) -> Query {
        match self.list_start {
            Some(start) => Query::all(&self.texts[..start]).and_any(&self.texts[start..]),
            None => Query::all(&self.texts),
        }
    }
}
