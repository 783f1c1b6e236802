//! The formats: their names, their usual extensions and the alphabets they need.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::error::{Error, Result, quote};
use crate::Alphabet;
use crate::message::{Setting, message};

/// The way in which an input holds its records.
///
/// It parses from and displays as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A record is a line, spaces and all. Empty lines are skipped.
    Lines,
    /// A record is a NUL-ended string, as from `find -print0`. It may be empty.
    Nul,
    /// A record is a CSV or TSV row. With no key column, the table is read as lines.
    Table,
    /// A record is a sequence in upper case. Its value is the first word of its header.
    Fasta,
    /// As [`Fasta`](Self::Fasta), from records with quality scores.
    Fastq,
    /// A record is a stack such as `main;parse;read 12`. Its weight is the sample count.
    Folded,
    /// A record is the path to an element or attribute, such as `book/chapter/@id`.
    Xml,
    /// A record is the path to a member or array element, such as `users/[]/name`, in any number
    /// of JSON documents. With a key column, it is that field of a document or of its elements.
    Json,
    /// A record is a tree node `ID⇥PARENT⇥LABEL`. Its key is its path and its value its ID.
    Edges,
    /// A record is a line with its weight before the key, as from `uniq -c`, or after it, as in a
    /// frequency list. The key may hold spaces.
    Counts,
}

impl Format {
    /// Every format.
    pub const ALL: &'static [Self] = &[
        Self::Lines,
        Self::Nul,
        Self::Table,
        Self::Fasta,
        Self::Fastq,
        Self::Folded,
        Self::Xml,
        Self::Json,
        Self::Edges,
        Self::Counts,
    ];

    /// Returns the format's name, as [`str::parse`] takes it.
    ///
    /// ```
    /// assert_eq!(ambitrie::input::Format::Fasta.name(), "fasta");
    /// ```
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::Lines => "lines",
            Self::Nul => "nul",
            Self::Table => "table",
            Self::Fasta => "fasta",
            Self::Fastq => "fastq",
            Self::Folded => "folded",
            Self::Xml => "xml",
            Self::Json => "json",
            Self::Edges => "edges",
            Self::Counts => "counts",
        }
    }

    /// Guesses the format from a file's extension, in any letter case and under a compressor's.
    ///
    /// ```
    /// use ambitrie::input::Format;
    ///
    /// assert_eq!(Format::from_path("reads.FQ.gz"), Format::Fastq);
    /// assert_eq!(Format::from_path("/usr/share/dict/words"), Format::Lines);
    /// ```
    #[must_use]
    pub fn from_path(path: impl AsRef<Path>) -> Self {
        match content_extension(path.as_ref()).as_str() {
            "nul" => Self::Nul,
            "csv" | "tsv" | "tab" => Self::Table,
            "fa" | "fasta" | "fas" | "fsa" | "fna" | "faa" | "ffn" | "frn" => Self::Fasta,
            "fq" | "fastq" => Self::Fastq,
            "folded" | "collapsed" => Self::Folded,
            "xml" | "xsd" | "xsl" | "xslt" | "xhtml" | "svg" | "rss" | "atom" | "gpx" | "kml" => {
                Self::Xml
            }
            "json" | "jsonl" | "ndjson" | "geojson" => Self::Json,
            "edges" => Self::Edges,
            _ => Self::Lines,
        }
    }

    /// Returns `wanted`, completed with what this format needs: a delimiter, or upper case.
    pub(super) fn alphabet(self, wanted: Option<&Alphabet>) -> Result<Alphabet> {
        let needed = match self {
            Self::Lines | Self::Nul | Self::Table | Self::Counts => {
                return Ok(wanted.cloned().unwrap_or_else(Alphabet::chars));
            }
            Self::Fasta | Self::Fastq => Alphabet::chars().with_uppercase(),
            Self::Folded => delimited(Alphabet::tokens(), b";")?,
            Self::Xml | Self::Json | Self::Edges => delimited(Alphabet::tokens(), b"/")?,
        };
        let Some(wanted) = wanted else {
            return Ok(needed);
        };
        let delimiter_fits = wanted.delimiter().is_none_or(|d| needed.delimiter() == Some(d));
        if wanted.kind() != needed.kind() || !delimiter_fits {
            return Err(self.misfit(&needed, wanted));
        }
        match needed.delimiter() {
            Some(delimiter) => delimited(wanted.clone(), delimiter),
            None => Ok(wanted.clone().with_uppercase()),
        }
    }

    /// Checks that `alphabet` has all that this format needs.
    pub(super) fn check(self, alphabet: &Alphabet) -> Result<()> {
        let needed = self.alphabet(Some(alphabet))?;
        if needed == *alphabet { Ok(()) } else { Err(self.misfit(&needed, alphabet)) }
    }

    fn misfit(self, needed: &Alphabet, given: &Alphabet) -> Error {
        Error::settings(message![
            format!(
                "the {self} format needs the alphabet [{needed}], not [{given}]; build the \
                 index with that alphabet, or choose another format with "
            ),
            Setting::Format
        ])
    }
}

fn delimited(alphabet: Alphabet, delimiter: &[u8]) -> Result<Alphabet> {
    alphabet.with_delimiter(delimiter).map_err(|error| Error::settings(error.to_string()))
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub(super) fn has_packed_extension(path: &Path) -> bool {
    ["gz", "gzip", "bgz", "bgzf", "zst", "zstd", "xz", "bz2", "bzip2"].contains(&&*extension(path))
}

/// Returns the extension in lower case, looking under that of a compressor.
pub(super) fn content_extension(path: &Path) -> String {
    match path.file_stem() {
        Some(stem) if has_packed_extension(path) => extension(Path::new(stem)),
        _ => extension(path),
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|format| format.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|format| format.name()).collect();
            Error::settings(format!("no format is named {}; use {}", quote(name), names.join(", ")))
        })
    }
}
