//! The flags that say how patterns match, for `search` and `count`.

use ambitrie::shards::{ShardedIndex, ShardedRanked, ShardedSearch};
use ambitrie::{AlphabetKind, Anchor, ErrorKind, Query, Syntax};
use anyhow::{Result, ensure};

#[derive(clap::Args, Clone, Copy, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "Matching")]
pub struct Matching {
    /// The match must start the key
    #[arg(long, group = "anchor")]
    prefix: bool,

    /// The match must end the key
    #[arg(long, group = "anchor")]
    suffix: bool,

    /// The match must be the whole key
    #[arg(long, group = "anchor")]
    exact: bool,

    /// Ignore case, by Unicode's simple case folding
    #[arg(short, long)]
    ignore_case: bool,

    /// Read patterns as globs over the whole key: `*`, `?`, `[…]` and `[!…]`
    #[arg(long, group = "syntax", conflicts_with_all = ["prefix", "suffix", "exact"])]
    glob: bool,

    /// Read patterns as regular expressions, in the syntax of ripgrep
    #[arg(long, group = "syntax")]
    regex: bool,

    /// Allow up to K insertions, deletions and substitutions of symbols
    #[arg(long, value_name = "K", group = "syntax")]
    fuzzy: Option<usize>,
}

impl Matching {
    /// Whether no flag is given.
    pub fn is_plain(self) -> bool {
        self == Self::default()
    }

    /// The flag that chose a syntax, if one did.
    pub fn syntax_flag(self) -> Option<&'static str> {
        let flags =
            [(self.glob, "--glob"), (self.regex, "--regex"), (self.fuzzy.is_some(), "--fuzzy")];
        flags.into_iter().find_map(|(is_given, flag)| is_given.then_some(flag))
    }

    /// Refuses a flag that has no meaning for the alphabet of `index`.
    pub fn check(self, index: &ShardedIndex) -> Result<()> {
        ensure!(
            !self.ignore_case || index.alphabet().kind() != AlphabetKind::Ints,
            "-i cannot be used with an index of integers, which have no case"
        );
        Ok(())
    }

    pub fn query(self, patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Query {
        let anchor = match self {
            Self { prefix: true, .. } => Anchor::Prefix,
            Self { suffix: true, .. } => Anchor::Suffix,
            Self { exact: true, .. } => Anchor::Exact,
            _ => Anchor::None,
        };
        let syntax = match self {
            Self { glob: true, .. } => Syntax::Glob,
            Self { regex: true, .. } => Syntax::Regex,
            _ => self.fuzzy.map_or(Syntax::Plain, Syntax::Fuzzy),
        };
        Query::all(patterns)
            .with_anchor(anchor)
            .with_syntax(syntax)
            .with_ignore_case(self.ignore_case)
    }

    pub fn search<'i>(
        self,
        index: &'i ShardedIndex,
        patterns: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Result<ShardedSearch<'i>> {
        index.search(&self.query(patterns)).map_err(blame_pattern)
    }

    pub fn ranked<'i>(
        self,
        index: &'i ShardedIndex,
        patterns: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Result<ShardedRanked<'i>> {
        index.ranked(&self.query(patterns)).map_err(blame_pattern)
    }
}

fn blame_pattern(error: ambitrie::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::BadSymbol { .. } => anyhow::Error::new(error).context("bad pattern"),
        _ => error.into(),
    }
}
