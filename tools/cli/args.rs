//! The arguments that several commands share.

use std::ffi::OsStr;
use std::path::PathBuf;

use ambitrie::shards::ShardedIndex;
use ambitrie::{Anchor, Count, Index};
use anyhow::{Context, Result, bail};
use clap::{ColorChoice, ValueEnum};

use crate::output::Output;
use crate::watch::{self, Opened};

/// What every query takes.
#[derive(clap::Args)]
pub struct Common {
    /// The index: a file, or a folder of shards
    pub index: PathBuf,

    /// Print JSON Lines
    #[arg(long, help_heading = "Output")]
    pub json: bool,

    /// In columns, write a backslash, tab, CR and LF as `\\`, `\t`, `\r` and `\n`
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    pub escape: bool,

    /// When to use colour. `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    pub color: ColorChoice,

    /// Check the index's checksums first
    #[arg(long)]
    pub verify: bool,
}

impl Common {
    pub fn open(&self) -> Result<ShardedIndex> {
        let index = watch::open(&self.index)?;
        if self.verify {
            index.verify()?;
        }
        Ok(index)
    }

    pub fn open_either(&self) -> Result<Opened> {
        let opened = watch::open_either(&self.index)?;
        match &opened {
            Opened::Index(index) if self.verify => index.verify()?,
            Opened::Catalog(catalog) if self.verify => catalog.verify()?,
            _ => {}
        }
        Ok(opened)
    }

    /// The one trie of `index`. `need` names what cannot do without it.
    pub fn only_shard<'i>(
        &self,
        index: &'i ShardedIndex,
        need: &str,
    ) -> Result<&'i Index<'static>> {
        match index.shards() {
            [only] => Ok(only),
            shards => bail!(
                "{}: {need} needs a single trie, and this index has {} shards; name one of them, \
                 such as {}",
                self.index.display(),
                shards.len(),
                shards[0].path().unwrap_or(&self.index).display()
            ),
        }
    }

    pub fn output(&self) -> Output {
        Output::new(self.color).escaped(self.escape)
    }
}

/// The choice among the four counts.
#[derive(clap::Args, Clone, Copy)]
pub struct CountBy {
    /// What to count
    #[arg(long, value_name = "COUNT", default_value = "keys")]
    by: By,
}

#[derive(ValueEnum, Clone, Copy)]
enum By {
    /// Distinct keys that hold the pattern
    Keys,
    /// Their total weight, as `grep -c` gives on the input
    Weight,
    /// Every match in every record, overlaps included, times its weight
    Occurrences,
    /// Trie nodes where a match ends
    Paths,
}

impl CountBy {
    pub fn get(self) -> Count {
        match self.by {
            By::Keys => Count::Keys,
            By::Weight => Count::Weight,
            By::Occurrences => Count::Occurrences,
            By::Paths => Count::Paths,
        }
    }
}

/// The bytes of a pattern, once it is known to be well formed for the index's alphabet.
pub fn pattern<'p>(index: &ShardedIndex, argument: &'p OsStr) -> Result<&'p [u8]> {
    let text = argument.as_encoded_bytes();
    index.alphabet().split(text, Anchor::None, |_| ()).context("bad pattern")?;
    Ok(text)
}

/// A text as one printed label for each symbol, whether or not the index has them.
pub type Labels = Vec<Vec<u8>>;

/// Splits `text` as a pattern.
pub fn labels(alphabet: &ambitrie::Alphabet, text: &[u8]) -> ambitrie::Result<Labels> {
    let mut labels = Vec::new();
    alphabet.split(text, ambitrie::Anchor::None, |label| labels.push(label.to_bytes()))?;
    Ok(labels)
}
