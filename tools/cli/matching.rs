//! The flags that say how patterns match, for `search`, `count` and `locate`.

use std::ffi::OsString;
use std::num::NonZeroUsize;

use ambitrie::shards::{ShardedIndex, ShardedRanked, ShardedSearch};
use ambitrie::{AlphabetKind, Anchor, Count, ErrorKind, Query, Syntax};
use anyhow::{Context, Result, bail, ensure};
use either::Either;

use crate::build::say;

#[derive(clap::Args, Clone, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "Matching")]
pub struct Matching {
    /// Leave out the keys that match PATTERN. It may repeat
    #[arg(long, value_name = "PATTERN", help_heading = "Patterns")]
    not: Vec<OsString>,

    /// Read patterns as globs over the whole key: `*`, `?`, `[…]` and `[!…]`
    #[arg(long, group = "syntax", help_heading = "Patterns")]
    #[arg(conflicts_with_all = ["prefix", "suffix", "exact", "word_regexp"])]
    glob: bool,

    /// Read patterns as regular expressions, in the syntax of ripgrep
    #[arg(long, group = "syntax", help_heading = "Patterns")]
    regex: bool,

    /// The match must start the key
    #[arg(long, group = "anchor")]
    prefix: bool,

    /// The match must end the key
    #[arg(long, group = "anchor")]
    suffix: bool,

    /// The match must be the whole key
    #[arg(long, group = "anchor")]
    exact: bool,

    /// The match must have no word character beside it
    #[arg(short, long)]
    word_regexp: bool,

    /// Match only in what follows the key's last `/`
    #[arg(short, long)]
    basename: bool,

    /// Ignore case, by Unicode's simple case folding
    #[arg(short, long, overrides_with = "smart_case")]
    ignore_case: bool,

    /// Ignore case in each pattern that has no upper-case letter
    #[arg(short = 'S', long)]
    smart_case: bool,

    /// Ignore accents, and whether letters are composed
    #[arg(long)]
    ignore_accents: bool,

    /// Allow up to K insertions, deletions and substitutions of symbols
    #[arg(long, value_name = "K", group = "syntax", help_heading = TYPOS)]
    fuzzy: Option<usize>,

    /// With --fuzzy, count two swapped neighbours as one edit
    #[arg(long, help_heading = TYPOS)]
    swaps: bool,

    /// Allow up to K substitutions, and no other edit
    #[arg(long, value_name = "K", group = "syntax", help_heading = TYPOS)]
    mismatches: Option<usize>,

    /// Let a code such as R, Y or N stand for any of its bases
    #[arg(long, conflicts_with_all = ["glob", "regex"], help_heading = TYPOS)]
    iupac: bool,

    /// Look for each pattern's reverse complement too
    #[arg(long, conflicts_with_all = ["glob", "regex"], help_heading = TYPOS)]
    both_strands: bool,
}

const TYPOS: &str = "Typos and sequences";

/// The first of `flags` that is given.
fn first_given<const N: usize>(flags: [(bool, &'static str); N]) -> Option<&'static str> {
    flags.into_iter().find_map(|(is_given, flag)| is_given.then_some(flag))
}

impl Matching {
    /// Whether no flag is given.
    pub fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    pub fn has_distances(&self) -> bool {
        self.fuzzy.or(self.mismatches).is_some()
    }

    pub fn has_strands(&self) -> bool {
        self.both_strands
    }

    /// Whether the patterns are surely sequences.
    pub fn reads_bases(&self) -> bool {
        self.iupac || self.both_strands
    }

    /// Refuses a flag with which matches cannot be counted `by` this.
    pub fn check_count(&self, by: Count) -> Result<()> {
        let of_any_length = first_given([
            (self.glob, "--glob"),
            (self.regex, "--regex"),
            (self.fuzzy.is_some(), "--fuzzy"),
        ]);
        let others = first_given([
            (!self.not.is_empty(), "--not"),
            (self.word_regexp, "-w"),
            (self.basename, "-b"),
            (self.ignore_accents, "--ignore-accents"),
            (self.mismatches.is_some(), "--mismatches"),
            (self.iupac, "--iupac"),
            (self.both_strands, "--both-strands"),
        ]);
        let (name, flag) = match by {
            Count::Occurrences => ("occurrences", of_any_length),
            Count::Paths => ("paths", of_any_length.or(others)),
            _ => return Ok(()),
        };
        match flag {
            Some(flag) => bail!("--by {name} cannot be used with {flag}; count by keys or weight"),
            None => Ok(()),
        }
    }

    /// Refuses a flag that has no meaning alone, or none for the alphabet of `index`.
    pub fn check(&self, index: &ShardedIndex) -> Result<()> {
        ensure!(
            !self.swaps || self.fuzzy.is_some(),
            "--swaps needs --fuzzy, whose edits it counts"
        );
        let (kind, separator) = (index.alphabet().kind(), index.alphabet().separator());
        let (is_ints, is_split) = (kind == AlphabetKind::Ints, !separator.is_empty());
        let case = first_given([(self.ignore_case, "-i"), (self.smart_case, "-S")]);
        let bases = first_given([(self.iupac, "--iupac"), (self.both_strands, "--both-strands")]);
        let has_accents = matches!(kind, AlphabetKind::Chars | AlphabetKind::Tokens);
        let (flag, reason) = match (case, bases) {
            (Some(flag), _) if is_ints => (flag, "which have no case"),
            (_, Some(flag)) if is_split => (flag, "which are not bases"),
            _ if self.ignore_accents && !has_accents => {
                ("--ignore-accents", "which have no accents")
            }
            _ if self.basename && is_split && separator != b"/" => {
                ("-b", "unless their delimiter is `/`")
            }
            _ => return Ok(()),
        };
        let symbols = if is_ints { "integers".into() } else { kind.to_string() };
        bail!("{flag} cannot be used with an index of {symbols}, {reason}")
    }

    /// The query that reads `patterns` by these flags.
    fn apply(&self, patterns: Query) -> Query {
        let anchor = match self {
            Self { prefix: true, .. } => Anchor::Prefix,
            Self { suffix: true, .. } => Anchor::Suffix,
            Self { exact: true, .. } => Anchor::Exact,
            _ => Anchor::None,
        };
        let syntax = match *self {
            Self { glob: true, .. } => Syntax::Glob,
            Self { regex: true, .. } => Syntax::Regex,
            Self { fuzzy: Some(limit), .. } => Syntax::Fuzzy(limit),
            Self { mismatches: Some(limit), .. } => Syntax::Mismatches(limit),
            _ => Syntax::Plain,
        };
        patterns
            .and_none(self.not.iter().map(|pattern| pattern.as_encoded_bytes()))
            .with_anchor(anchor)
            .with_syntax(syntax)
            .with_whole_words(self.word_regexp)
            .with_basename(self.basename)
            .with_ignore_case(self.ignore_case)
            .with_smart_case(self.smart_case)
            .with_ignore_accents(self.ignore_accents)
            .with_swaps(self.swaps)
            .with_iupac(self.iupac)
            .with_both_strands(self.both_strands)
    }

    pub fn search<'i>(
        &self,
        index: &'i ShardedIndex,
        patterns: Query,
    ) -> Result<ShardedSearch<'i>> {
        index.search(&self.apply(patterns)).map_err(blame_pattern)
    }

    /// The count of each pattern, in order.
    pub fn counts(
        &self,
        index: &ShardedIndex,
        patterns: &[&[u8]],
        by: Count,
        threads: NonZeroUsize,
    ) -> impl Iterator<Item = Result<u64>> {
        if !self.is_plain() {
            let queries = patterns.iter().map(|pattern| self.apply(Query::new(pattern)));
            let counts = index.par_count_queries(queries, by, threads);
            return Either::Left(counts.map(|count| count.map_err(blame_pattern)));
        }
        let counts = index.par_count_many(patterns, by, threads).into_iter().zip(patterns);
        Either::Right(counts.map(|(count, pattern)| {
            if count == 0 {
                index.alphabet().split(pattern, Anchor::None, |_| ()).context("bad pattern")?;
            }
            Ok(count)
        }))
    }

    pub fn ranked<'i>(
        &self,
        index: &'i ShardedIndex,
        patterns: Query,
    ) -> Result<ShardedRanked<'i>> {
        index.ranked(&self.apply(patterns)).map_err(blame_pattern)
    }

    /// After `patterns` have found nothing, says where they may not mean what their author thinks.
    pub fn hint(&self, index: &ShardedIndex, patterns: &[impl AsRef<[u8]>]) {
        let texts = |applies: bool| {
            patterns.iter().filter(move |_| applies).map(|it| String::from_utf8_lossy(it.as_ref()))
        };
        let globs = || texts(self.glob);
        let plain = || texts(!(self.glob || self.regex || self.reads_bases()));
        let is_regex = |text: &str| {
            text.starts_with('^')
                || text.ends_with('$')
                || [".*", ".+", r"\d", r"\w", r"\."].iter().any(|sign| text.contains(sign))
        };
        let is_of = |text: &str, letters: &str| {
            text.chars().all(|c| letters.contains(c.to_ascii_uppercase()))
        };
        let lacks = |base: char, text: &str| {
            is_of(text, "ACGTU")
                && text.to_ascii_uppercase().contains(base)
                && index.alphabet().is_uppercase()
                && index.count(base.to_string(), Count::Paths) == 0
        };
        let has_braces = |glob: &str| {
            let mut insides = glob.split('{').skip(1).filter_map(|rest| rest.split_once('}'));
            insides.any(|(inside, _)| inside.contains(','))
        };
        let hints = [
            (
                globs().any(|glob| has_braces(&glob)),
                "in a glob, `{a,b}` stands for itself; give a glob for each choice, with --any",
            ),
            (
                globs().any(|glob| glob.contains("**/")),
                "in a glob, `**/` is `*/`, so its `/` must be in the key; `*` alone crosses folders",
            ),
            (
                plain().any(|text| text.contains(['*', '?']) && !text.contains(".*")),
                "`*` and `?` stand for themselves; to use them as wildcards, add --glob",
            ),
            (
                plain().any(|text| is_regex(&text)),
                "a pattern is plain text; if it is a regular expression, add --regex",
            ),
            (
                texts(!self.iupac).any(|text| lacks('T', &text) || lacks('U', &text)),
                "T and U differ; to match DNA with RNA, add --iupac",
            ),
            (
                texts(self.iupac).any(|text| !is_of(&text, "ACGTURYSWKMBVDHNI-.")),
                "a pattern has a character that is not a base or a code, and stands for itself",
            ),
        ];
        for (_, hint) in hints.into_iter().filter(|&(applies, _)| applies) {
            say(&format!("ambitrie: hint: {hint}"));
        }
    }
}

fn blame_pattern(error: ambitrie::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::BadSymbol { .. } => anyhow::Error::new(error).context("bad pattern"),
        _ => error.into(),
    }
}
