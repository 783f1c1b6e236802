//! The flags of `ambitrie build`, and the alphabet that they describe.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use ambitrie::input::Reader;
use ambitrie::shards::MAX_SHARDS;
use ambitrie::{Alphabet, AlphabetKind, Layout, Normalization};
use anyhow::{Result, bail};

use super::input::Input;
use super::job::Effort;

const EXAMPLES: &str = "\
Examples:
  ambitrie build words.txt -o words.ambi
  find /usr -print0 | ambitrie build --format nul -o paths.ambi
  ambitrie build reads.fastq.gz -o reads.ambi
  ambitrie build stock.csv --key product --weight units --value sku -o stock.ambi
  ambitrie build corpus.jsonl.xz --key text --value id -o corpus.ambi
  sort words.txt | uniq -c | ambitrie build --key 2 --weight 1 --separator blanks -o counts.ambi
  ambitrie build *.csv --key 1 --encoding euc-jp -o dictionary.ambi
  ambitrie build series.txt --alphabet ints --delimiter , -o series.ambi
  ambitrie build crawl.txt.zst --memory 4G -o crawl.ambi";

/// Build an index from word lists, tables, sequences, stacks or trees
///
/// Records may come in any order. Those with equal keys merge: their weights add, and their values
/// keep their order. After an error no index is written, and an old one stays.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    pub input: Input,

    /// The index to write: a file, or with --shards or --memory a folder
    #[arg(short, long, value_name = "INDEX")]
    pub output: PathBuf,

    /// How the index is stored. Every query gives the same answer on both
    #[arg(long, value_enum, default_value = "full", ignore_case = true)]
    pub layout: LayoutName,

    #[command(flatten)]
    pub effort: Effort,

    /// Write a folder of N shards: index files over ranges of the keys
    #[arg(long, value_name = "N", value_parser = shards, help_heading = "Shards")]
    pub shards: Option<NonZeroUsize>,

    /// Keep the peak memory within SIZE, such as 512M or 4G. Records are sorted on disk beside the
    /// index, which is a folder of as many shards as it takes. A tree input must fit as a whole
    #[arg(long, value_name = "SIZE", value_parser = ambitrie::input::parse_memory, help_heading = "Shards")]
    pub memory: Option<u64>,

    /// What a symbol is [default: what the format needs, or else chars]
    #[arg(long, ignore_case = true, help_heading = "Symbols")]
    alphabet: Option<Symbols>,

    /// Split keys into tokens or integers at each D, not at white space. `\t` is a tab
    #[arg(long, value_name = "D", allow_hyphen_values = true, help_heading = "Symbols")]
    delimiter: Option<OsString>,

    /// Normalize the keys, and every later pattern
    #[arg(long, value_name = "FORM", ignore_case = true, help_heading = "Symbols")]
    normalize: Option<Form>,

    /// Put the ASCII letters of the keys, and of every later pattern, in upper case
    #[arg(long, help_heading = "Symbols")]
    uppercase: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum LayoutName {
    /// The fastest at growing a pattern both ways, at typos and at listing many keys
    Full,
    /// About a third of the size, and slower at those
    Compact,
}

impl From<LayoutName> for Layout {
    fn from(name: LayoutName) -> Self {
        match name {
            LayoutName::Full => Self::Full,
            LayoutName::Compact => Self::Compact,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Symbols {
    /// A Unicode character
    Chars,
    /// A byte; nothing is decoded
    Bytes,
    /// A piece between runs of white space, or between delimiters
    Tokens,
    /// An unsigned 64-bit integer, split like tokens
    Ints,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// Join accents to their letters
    Nfc,
    /// Also replace ligatures, full-width letters and the like by plain ones
    Nfkc,
}

pub fn shards(text: &str) -> Result<NonZeroUsize, String> {
    let number = text.parse().ok().filter(|number: &NonZeroUsize| number.get() <= MAX_SHARDS);
    number.ok_or_else(|| format!("give a number from 1 to {MAX_SHARDS}"))
}

impl Args {
    /// The alphabet that the flags and the inputs' formats agree on.
    pub fn alphabet(&self, reader: &Reader, names: &[PathBuf]) -> Result<Alphabet> {
        let mut wanted = self.alphabet.map(|symbols| {
            Alphabet::new(match symbols {
                Symbols::Chars => AlphabetKind::Chars,
                Symbols::Bytes => AlphabetKind::Bytes,
                Symbols::Tokens => AlphabetKind::Tokens,
                Symbols::Ints => AlphabetKind::Ints,
            })
        });
        if let Some(delimiter) = &self.delimiter {
            if let Some(Symbols::Chars | Symbols::Bytes) = self.alphabet {
                bail!("--delimiter makes tokens; drop --alphabet, or choose tokens or ints");
            }
            let delimiter = if delimiter == r"\t" { b"\t" } else { delimiter.as_encoded_bytes() };
            wanted = Some(wanted.unwrap_or_default().with_delimiter(delimiter)?);
        }
        if self.uppercase {
            // Upper case suits any kind of symbol, so the format may still choose that.
            let base = wanted.map_or_else(|| reader.alphabet_for(names.first(), None), Ok)?;
            wanted = Some(base.with_uppercase());
        }
        let alphabet = reader.alphabet_for(names, wanted)?;
        Ok(match self.normalize {
            Some(_) if alphabet.kind() == AlphabetKind::Bytes => {
                bail!("the bytes alphabet decodes nothing; drop --normalize, or use chars")
            }
            Some(Form::Nfc) => alphabet.with_normalization(Normalization::Nfc),
            Some(Form::Nfkc) => alphabet.with_normalization(Normalization::Nfkc),
            None => alphabet,
        })
    }
}
