//! The keyword arguments that say how patterns match and how matches are counted.

use std::num::NonZeroUsize;
use std::thread;

use ambitrie::shards::ShardedIndex;
use ambitrie::{Anchor, Count, Query, Syntax};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::{query, text};

/// The flags of `ambitrie search`.
#[derive(Clone, Default, PartialEq)]
pub struct Matching {
    anchor: Anchor,
    syntax: Syntax,
    ignores_case: bool,
    /// The other flags that are true, as places in [`RULES`].
    rules: Vec<usize>,
    excluded: Vec<Vec<u8>>,
}

type Rule = fn(Query, bool) -> Query;

const RULES: [(&str, Rule); 7] = [
    ("smart_case", Query::with_smart_case),
    ("ignore_accents", Query::with_ignore_accents),
    ("whole_words", Query::with_whole_words),
    ("basename", Query::with_basename),
    ("swaps", Query::with_swaps),
    ("iupac", Query::with_iupac),
    ("both_strands", Query::with_both_strands),
];

impl Matching {
    pub fn new(index: &ShardedIndex, flags: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let (mut matching, mut excluded) = (Self::default(), None);
        for (name, value) in flags.into_iter().flatten() {
            let name = name.extract::<&str>()?;
            // Any text is true, so `search(prefix="ca")` would list every key.
            let is_set = || {
                let expected = "bool, with the pattern as an argument of its own";
                value.extract::<bool>().map_err(|_| text::wrong_type(&value, name, expected))
            };
            match name {
                "prefix" | "suffix" | "exact" | "glob" | "regex" if !is_set()? => {}
                "fuzzy" | "mismatches" | "none_of" if value.is_none() => {}
                "prefix" => matching.set_anchor(Anchor::Prefix)?,
                "suffix" => matching.set_anchor(Anchor::Suffix)?,
                "exact" => matching.set_anchor(Anchor::Exact)?,
                "glob" => matching.set_syntax(Syntax::Glob)?,
                "regex" => matching.set_syntax(Syntax::Regex)?,
                "fuzzy" => matching.set_syntax(Syntax::Fuzzy(size(&value, name)?))?,
                "mismatches" => matching.set_syntax(Syntax::Mismatches(size(&value, name)?))?,
                "ignore_case" => matching.ignores_case = is_set()?,
                "none_of" => excluded = Some(value),
                _ => match RULES.iter().position(|&(rule, _)| rule == name) {
                    Some(rule) => matching.rules.extend(is_set()?.then_some(rule)),
                    None => {
                        let message = format!("got an unexpected keyword argument '{name}'");
                        return Err(PyTypeError::new_err(message));
                    }
                },
            }
        }
        if let Some(patterns) = excluded {
            matching.excluded = matching.texts(index, &patterns, "none_of")?;
        }
        Ok(matching)
    }

    /// Reads the argument `name`, which is an iterable of patterns.
    pub fn texts(
        &self,
        index: &ShardedIndex,
        patterns: &Bound<'_, PyAny>,
        name: &str,
    ) -> PyResult<Vec<Vec<u8>>> {
        if text::of_string(patterns)?.is_some() {
            return Err(text::wrong_type(
                patterns,
                name,
                "an iterable of patterns, such as a list",
            ));
        }
        patterns.try_iter()?.map(|it| Ok(query::pattern(index, &it?, self)?.into_owned())).collect()
    }

    fn set_anchor(&mut self, anchor: Anchor) -> PyResult<()> {
        if self.anchor != Anchor::None {
            return Err(PyValueError::new_err("give only one of prefix, suffix and exact"));
        }
        self.anchor = anchor;
        Ok(())
    }

    fn set_syntax(&mut self, syntax: Syntax) -> PyResult<()> {
        if self.syntax != Syntax::Plain {
            return Err(PyValueError::new_err(
                "give only one of glob, regex and fuzzy, or mismatches",
            ));
        }
        self.syntax = syntax;
        Ok(())
    }

    /// Whether no flag is set.
    pub fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    /// Whether patterns are globs or regexes, and so no strings of symbols.
    pub fn is_expression(&self) -> bool {
        matches!(self.syntax, Syntax::Glob | Syntax::Regex)
    }

    /// Whether keys have a distance.
    pub fn is_approximate(&self) -> bool {
        matches!(self.syntax, Syntax::Fuzzy(_) | Syntax::Mismatches(_))
    }

    /// Whether a count reads no keys.
    pub fn is_counted_at_once(&self) -> bool {
        let has_checks = !(self.rules.is_empty() && self.excluded.is_empty());
        self.syntax == Syntax::Plain && self.anchor != Anchor::Suffix && !has_checks
    }

    /// The query that reads `patterns` by these flags.
    pub fn query(&self, patterns: Query) -> Query {
        let query = self.rules.iter().fold(patterns, |query, &rule| RULES[rule].1(query, true));
        query
            .and_none(&self.excluded)
            .with_anchor(self.anchor)
            .with_syntax(self.syntax)
            .with_ignore_case(self.ignores_case)
    }
}

/// Reads the argument `by`.
pub fn count_by(name: &str) -> PyResult<Count> {
    match name {
        "keys" => Ok(Count::Keys),
        "weight" => Ok(Count::Weight),
        "occurrences" => Ok(Count::Occurrences),
        "paths" => Ok(Count::Paths),
        _ => Err(PyValueError::new_err(format!(
            "by must be 'keys', 'weight', 'occurrences' or 'paths', not '{name}'"
        ))),
    }
}

/// Reads the argument `threads`, where `None` stands for all cores.
pub fn threads_or_cores(threads: Option<i64>) -> PyResult<NonZeroUsize> {
    let Some(threads) = threads else {
        return Ok(thread::available_parallelism().unwrap_or(NonZeroUsize::MIN));
    };
    let refuse = |_| PyValueError::new_err(format!("threads must be 1 or more, not {threads}"));
    usize::try_from(threads).and_then(TryInto::try_into).map_err(refuse)
}

/// Reads an argument that counts something.
pub fn size(int: &Bound<'_, PyAny>, name: &str) -> PyResult<usize> {
    if int.extract::<i64>().is_ok_and(i64::is_negative) {
        return Err(PyValueError::new_err(format!("{name} must be 0 or more, not {int}")));
    }
    Ok(text::unsigned(int, name)?.try_into().unwrap_or(usize::MAX))
}
