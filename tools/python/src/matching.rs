//! The keyword arguments that say how patterns match and how matches are counted.

use ambitrie::{Anchor, Count, Query, Syntax};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::text;

/// The flags of `ambitrie search`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Matching {
    pub anchor: Anchor,
    pub syntax: Syntax,
    pub ignores_case: bool,
}

impl Matching {
    pub fn new(flags: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let mut matching = Self::default();
        for (name, value) in flags.into_iter().flatten() {
            let name = name.extract::<&str>()?;
            // Any text is true, so `search(prefix="ca")` would list every key.
            let is_set = || {
                let expected = "bool, with the pattern as an argument of its own";
                value.extract::<bool>().map_err(|_| text::wrong_type(&value, name, expected))
            };
            match name {
                "prefix" | "suffix" | "exact" | "glob" | "regex" if !is_set()? => {}
                "fuzzy" if value.is_none() => {}
                "prefix" => matching.set_anchor(Anchor::Prefix)?,
                "suffix" => matching.set_anchor(Anchor::Suffix)?,
                "exact" => matching.set_anchor(Anchor::Exact)?,
                "glob" => matching.set_syntax(Syntax::Glob)?,
                "regex" => matching.set_syntax(Syntax::Regex)?,
                "fuzzy" => matching.set_syntax(Syntax::Fuzzy(size(&value, "fuzzy")?))?,
                "ignore_case" => matching.ignores_case = is_set()?,
                _ => {
                    let message = format!("got an unexpected keyword argument '{name}'");
                    return Err(PyTypeError::new_err(message));
                }
            }
        }
        Ok(matching)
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
            return Err(PyValueError::new_err("give only one of glob, regex and fuzzy"));
        }
        self.syntax = syntax;
        Ok(())
    }

    /// Whether no flag is set.
    pub fn is_plain(self) -> bool {
        self == Self::default()
    }

    /// Whether patterns are globs or regexes, and so no strings of symbols.
    pub fn is_expression(self) -> bool {
        matches!(self.syntax, Syntax::Glob | Syntax::Regex)
    }

    /// Whether keys have a distance.
    pub fn is_approximate(self) -> bool {
        matches!(self.syntax, Syntax::Fuzzy(_))
    }

    pub fn query(self, patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Query {
        Query::all(patterns)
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

/// Reads an argument that counts something.
pub fn size(int: &Bound<'_, PyAny>, name: &str) -> PyResult<usize> {
    if int.extract::<i64>().is_ok_and(i64::is_negative) {
        return Err(PyValueError::new_err(format!("{name} must be 0 or more, not {int}")));
    }
    Ok(text::unsigned(int, name)?.try_into().unwrap_or(usize::MAX))
}
